"""Annotated frames."""

import math
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

import vision
from firmware.thermal.pipeline import FrameResult, GradedSpot
from vision.medians import quantile

Picture = NDArray[np.uint8]

_MIN_WIDTH, _CLOSE_UP = 640, 192
_CAPTION_HEIGHT = 24
SCALE_HEIGHT = 54  # Under a whole frame, which a report prints small.
_BOX_MARGIN = 3
_SPAN_SAMPLES = 10_000
_WHITE, _BLACK, _GREY = (255, 255, 255), (0, 0, 0), (200, 200, 200)
# No iron or grey palette has green or cyan in it.
_GREEN, _CYAN = (80, 255, 80), (255, 255, 0)
_FONT, _FONT_SCALE = cv2.FONT_HERSHEY_SIMPLEX, 0.45


def annotate(result: FrameResult, *, wordless: bool = False) -> Picture:
    """The frame with its modules and spots, over a line on how it was taken.

    A `wordless` one has only figures, for a report that says the rest in its own language.
    """
    frame = vision.to_picture(result.frame.pixels, span=(span := _celsius_span(result.frame.pixels)))
    zoom = min(math.ceil(_MIN_WIDTH / max(frame.shape)), 16)
    picture = np.asarray(cv2.resize(frame, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC), np.uint8)
    outlines = np.rint(np.multiply([module.polygon for module in result.found.modules], zoom)).astype(np.int32)
    cv2.polylines(picture, list(outlines), True, _CYAN, 1, cv2.LINE_AA)
    gaps = [np.multiply(box.corners, zoom, dtype=np.int32) for box in result.unseen]
    cv2.polylines(picture, gaps, True, _GREY, 2)
    for box in () if wordless else result.unseen:
        _write(picture, "not inspected", box.x * zoom + 6, box.y * zoom + 16, _GREY)
    for graded in result.hotspots:
        _mark(picture, graded, zoom, _label(graded, wordless))
    picture = _with_scale(picture, span, SCALE_HEIGHT if wordless else _CAPTION_HEIGHT)
    if wordless:
        return picture
    caption = np.zeros((_CAPTION_HEIGHT, picture.shape[1], 3), np.uint8)
    _write(caption, _caption(result), 6, 16, _GREY if result.verdict.passed else _WHITE)
    return np.vstack([picture, caption])


def save_picture(picture: Picture, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # OpenCV's own writer fails on accents in a Windows path, and fails silently.
    path.write_bytes(cv2.imencode(path.suffix, picture)[1].tobytes())


def close_up(pixels: NDArray[Any], box: tuple[int, int, int, int]) -> Picture:
    """A spot and its surroundings, small enough for a thin link."""
    x, y, width, height = box
    reach = max(width, height) // 2 + _CLOSE_UP // 4
    left, top = max(0, x + width // 2 - reach), max(0, y + height // 2 - reach)
    values = pixels[top : top + 2 * reach, left : left + 2 * reach].copy()
    part = vision.to_picture(values, span=(span := _celsius_span(values)))
    zoom = _CLOSE_UP / max(part.shape[:2])
    picture = np.asarray(cv2.resize(part, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC), np.uint8)
    corner = np.array([x - left, y - top]) * zoom - _BOX_MARGIN
    opposite = corner + np.array([width, height]) * zoom + 2 * _BOX_MARGIN
    cv2.rectangle(picture, corner.astype(int).tolist(), opposite.astype(int).tolist(), _GREEN)
    return _with_scale(picture, span, _CAPTION_HEIGHT)


def to_jpeg(picture: Picture) -> bytes:
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 85])[1].tobytes()


def _celsius_span(pixels: NDArray[Any]) -> tuple[float, float] | None:
    """From the coldest percent to the hottest pixel. Some thousand pixels are enough to tell the first."""
    if pixels.dtype != np.float32 or not (known := pixels[np.isfinite(pixels)]).size:
        return None
    return quantile(known[:: known.size // _SPAN_SAMPLES | 1], 0.01), float(known.max())


def _with_scale(picture: Picture, span: tuple[float, float] | None, height: int) -> Picture:
    """Under the picture, so that it hides nothing: the coldest colour's °C, the colours, and the hottest's."""
    if span is None:
        return picture
    width, (low, high) = max(picture.shape[1] * _CAPTION_HEIGHT // height, 1), (f"{each:.1f}" for each in span)
    strip = np.zeros((_CAPTION_HEIGHT, width, 3), np.uint8)
    left, right = _width(low) + 8, width - _width(f"{high}  C") - 10
    if right > left:
        strip[6:18, left:right] = vision.to_picture(np.arange(right - left, dtype=float)[None], span=(0, right - left))
    _write(strip, low, 3, 16, _WHITE)
    _write(strip, f"{high}  C", right + 5, 16, _WHITE)
    cv2.circle(strip, (right + 2 + _width(f"{high}  C") - _width("C"), 8), 2, _WHITE)  # The font has no degree sign.
    return np.vstack([picture, cv2.resize(strip, (picture.shape[1], height), interpolation=cv2.INTER_CUBIC)])


def _width(text: str) -> int:
    return cv2.getTextSize(text, _FONT, _FONT_SCALE, 1)[0][0]


def _mark(picture: Picture, graded: GradedSpot, zoom: int, label: str) -> None:
    x, y, width, height = (side * zoom for side in graded.spot.box)
    left, top, right, bottom = x - _BOX_MARGIN, y - _BOX_MARGIN, x + width + _BOX_MARGIN, y + height + _BOX_MARGIN
    iec_class = graded.severity.iec_class
    colour = _GREY if iec_class is vision.IecClass.NORMAL else _GREEN
    cv2.rectangle(picture, (left, top), (right, bottom), colour, 3 if iec_class is vision.IecClass.SAFETY else 1)
    if label:
        _write(picture, label, left, top - 6 if top > 18 else bottom + 15, colour)


def _label(graded: GradedSpot, wordless: bool) -> str:
    label = "" if wordless else graded.spot.pattern.replace("_", " ")
    if graded.spot.delta_t is not None:
        label += f" +{graded.spot.delta_t:.1f} K"
    if graded.severity.iec_class:
        label += f", {'IEC' if wordless else 'class'} {graded.severity.iec_class}"
    return label.strip(", ")


def _caption(result: FrameResult) -> str:
    verdict = result.verdict
    irradiance = "irradiance unverified" if verdict.irradiance is None else f"{verdict.irradiance:.0f} W/m2"
    angle = "angle unverified" if verdict.view_angle is None else f"seen at {verdict.view_angle:.0f} deg"
    counts = f"modules: {len(result.found.modules)}, spots: {len(result.hotspots)}"
    refused = ", ".join(refusal.code.replace("_", " ") for refusal in verdict.refusals)
    return " | ".join([f"REFUSED: {refused}" if refused else counts, irradiance, angle])


def _write(picture: Picture, text: str, x: int, y: int, colour: tuple[int, int, int]) -> None:
    (width, height), _ = cv2.getTextSize(text, _FONT, _FONT_SCALE, 1)
    x = max(0, min(x, picture.shape[1] - width))
    cv2.rectangle(picture, (x - 1, y - height - 1), (x + width + 1, y + 3), _BLACK, cv2.FILLED)
    cv2.putText(picture, text, (x, y), _FONT, _FONT_SCALE, colour, 1, cv2.LINE_AA)
