"""Text, logos and markers, told from hot spots by their shape. Brightness alone never makes an overlay."""

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel
from vision.labelling import LABEL, ROW, START, STOP, bounding_boxes, label_runs
from vision.overlays.ink import FOREIGN

# The traits of a connected patch of ink. The last four are means over its runs.
_AREA, _RUNS, _SHARPNESS, _WHITENESS, _OUTLINED, _FOREIGN = range(6)
_MIN_HEIGHT = 6
_MIN_SHARPNESS = 0.55  # The share of the way to white that a stroke rises within two pixels.
_MIN_WHITENESS = 150  # Of its weakest channel.
_LINE_SLACK, _DESCENDER_SLACK = 0.08, 0.3  # Of a glyph's height.
_SIDE = 0.36  # Of the frame, from its middle.
_PLATE_STEP = 25
_HALO = 2  # Pixels of anti-aliasing, outline and ringing.


def mask_drawings(
    picture: NDArray[np.uint8], ink: NDArray[np.uint8], luma: NDArray[np.uint8], annotated: bool
) -> NDArray[np.uint8] | None:
    """255 on the ink that is drawn, or None. A frame known to be `annotated` may have lone glyphs near its sides."""
    runs, count = label_runs(ink)
    boxes = bounding_boxes(runs, count).astype(np.int64)
    traits = _traits(runs, count, picture.reshape(*luma.shape, -1), ink, luma)
    glyphs, markers = _classify(boxes, traits, max(luma.shape) // 10)
    text = np.zeros(count, bool)
    if glyphs.any():
        text[glyphs] = _is_text(boxes[glyphs], traits[glyphs], luma.shape, annotated)
    if not (annotated or text.any()):  # A sharpened picture gives hot lines a dark outline too.
        markers &= traits[:, _FOREIGN] > 0.5
    if not (text | markers).any():
        return None
    mask = np.zeros_like(luma)
    for glyph in np.flatnonzero(text).tolist():
        mask[_with_plate(luma, *_with_halo(*_word(boxes, traits, glyph)))] = 255
    for x, y, width, height in boxes[markers].tolist():
        window = _with_halo(x, y, x + width, y + height)
        mask[window] |= _thin_strokes(ink[window])
    return mask


def _is_text(
    boxes: NDArray[np.int64], traits: NDArray[np.float32], shape: tuple[int, ...], annotated: bool
) -> NDArray[np.bool_]:
    """A patchwork of hot cells can look like one glyph, so it takes two in line, or a whole logo in a corner."""
    near_side = np.abs((boxes[:, :2] + boxes[:, 2:] / 2) / shape[::-1] - 0.5) > _SIDE
    strokes_a_row = traits[:, _RUNS] / boxes[:, 3]
    logo = near_side.all(axis=1) & (strokes_a_row >= 2.5) & (boxes[:, 2] >= 2 * boxes[:, 3])
    if not (annotated or logo.any() or _paired(boxes, _LINE_SLACK).any()):
        return np.zeros(len(boxes), bool)
    thin = traits[:, _AREA] <= traits[:, _RUNS] * boxes[:, 3] / 3
    return np.asarray(_paired(boxes, _DESCENDER_SLACK) | (near_side.any(axis=1) & (thin | (strokes_a_row >= 1.25))))


def _with_halo(left: int, top: int, right: int, bottom: int) -> tuple[slice, slice]:
    return slice(max(top - _HALO, 0), bottom + _HALO), slice(max(left - _HALO, 0), right + _HALO)


def _with_plate(luma: NDArray[np.uint8], rows: slice, columns: slice) -> tuple[slice, slice]:
    """A word's window, grown to the edges of the dark plate behind it, which some palettes would read as hot."""
    size = rows.stop - rows.start
    rows = _grown(luma[:, columns], rows, size)
    return rows, _grown(luma[rows].T, columns, size)


def _grown(strip: NDArray[np.uint8], span: slice, limit: int) -> slice:
    before = _plate_depth(np.ascontiguousarray(strip[span.start :: -1][:limit]))
    return slice(span.start - before, span.stop + _plate_depth(np.ascontiguousarray(strip[span.stop - 1 :][:limit])))


@kernel
def _plate_depth(lines: NDArray[np.uint8]) -> int:
    """How many lines follow the first before the whole line turns lighter. Anything else lighter is no plate's edge."""
    for line in range(1, len(lines)):
        lighter = 0
        for x in range(lines.shape[1]):
            lighter += int(np.int32(lines[line, x]) - np.int32(lines[0, x]) > _PLATE_STEP)
        if lighter > lines.shape[1] // 8:
            return line - 1 if lighter >= 0.6 * lines.shape[1] else 0
    return 0


def _thin_strokes(ink: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A marker is often put on the hottest spot, so whatever is thicker than its lines stays in view."""
    drawn = (ink > 0).astype(np.uint8)
    thickness = min(int(np.median(sums[sums > 0])) for sums in (drawn.sum(axis=0), drawn.sum(axis=1)))
    square = np.ones((min(thickness, 4) + 1,) * 2, np.uint8)
    solid = cv2.dilate(cv2.erode(drawn, square, anchor=(0, 0), borderValue=(0,)), square, anchor=(len(square) - 1,) * 2)
    strokes = cv2.dilate(drawn - solid, np.ones((2 * _HALO + 1,) * 2, np.uint8))
    return np.asarray((strokes > solid) * 255, np.uint8)


@kernel
def _traits(
    runs: NDArray[np.int32], count: int, picture: NDArray[np.uint8], ink: NDArray[np.uint8], luma: NDArray[np.uint8]
) -> NDArray[np.float32]:
    traits = np.zeros((count, 6), np.float32)
    last = luma.shape[1] - 1
    for run in range(len(runs)):
        y, start, stop, patch = runs[run, ROW], runs[run, START], runs[run, STOP], runs[run, LABEL]
        middle = (start + stop - 1) // 2
        rim = (np.int32(luma[y, max(start - 1, 0)]), np.int32(luma[y, min(stop, last)]))
        flank = (min(rim[0], luma[y, max(start - 2, 0)]), min(rim[1], luma[y, min(stop + 1, last)]))
        beyond = np.int32(min(luma[y, max(start - 4, 0)], luma[y, min(stop + 3, last)]))
        inner = max(luma[y, start], luma[y, min(start + 1, stop - 1)])
        traits[patch, _AREA] += stop - start
        traits[patch, _RUNS] += 1
        traits[patch, _SHARPNESS] += (inner - max(flank)) / (256 - min(flank))
        traits[patch, _WHITENESS] += min(picture[y, middle, 0], picture[y, middle, -1], luma[y, middle])
        traits[patch, _OUTLINED] += max(flank) < 0.5 * beyond
        traits[patch, _FOREIGN] += ink[y, middle] == FOREIGN
    for patch in range(count):
        for trait in range(_SHARPNESS, 6):
            traits[patch, trait] /= traits[patch, _RUNS]
    return traits


@kernel
def _classify(
    boxes: NDArray[np.int64], traits: NDArray[np.float32], tallest: int
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which patches may be glyphs, and which are thin lines that are outlined or in a foreign colour."""
    glyphs, markers = np.zeros(len(boxes), np.bool_), np.zeros(len(boxes), np.bool_)
    for patch in range(len(boxes)):
        w, h = boxes[patch, 2], boxes[patch, 3]
        fill, foreign = traits[patch, _AREA] / (w * h), traits[patch, _FOREIGN] > 0.5
        if foreign or (traits[patch, _SHARPNESS] >= _MIN_SHARPNESS and traits[patch, _WHITENESS] >= _MIN_WHITENESS):
            # A hot cell is solid, and every row crosses it once.
            bent = (traits[patch, _RUNS] >= 1.25 * h and fill < 0.8) or (fill < 0.55 and 3 * w >= h)
            glyphs[patch] = bent and _MIN_HEIGHT <= h <= tallest and w <= 5 * h
            wiry = max(w, h) >= 8 and (fill < 0.45 or min(w, h) <= 2)
            markers[patch] = wiry and (foreign or traits[patch, _OUTLINED] > 0.6)
    return glyphs, markers


@kernel
def _paired(glyphs: NDArray[np.int64], looseness: float) -> NDArray[np.bool_]:
    """Which boxes, in reading order, stand on a line beside another of their height."""
    x, y, w, h = glyphs[:, 0], glyphs[:, 1], glyphs[:, 2], glyphs[:, 3]
    paired = np.zeros(len(glyphs), np.bool_)
    for one in range(len(glyphs)):
        slack = 1 + int(h[one] * looseness)
        for other in range(one + 1, len(glyphs)):
            if y[other] - y[one] > slack:
                break
            gap = max(x[one] - x[other] - w[other], x[other] - x[one] - w[one])
            if abs(y[one] + h[one] - y[other] - h[other]) <= slack and -1 <= gap <= 1.2 * h[one]:
                paired[one] = paired[other] = True
    return paired


@kernel
def _word(boxes: NDArray[np.int64], traits: NDArray[np.float32], glyph: int) -> tuple[int, int, int, int]:
    """The left, top, right and bottom of a glyph with the points, signs and plain strokes beside it."""
    left, top, height = boxes[glyph, 0], boxes[glyph, 1], boxes[glyph, 3]
    right, bottom, reach = left + boxes[glyph, 2], top + height, height // 3 + 1
    first = glyph
    while first and boxes[first - 1, 1] >= top - reach:
        first -= 1
    highest, lowest = top, bottom
    for _ in range(4):
        for patch in range(first, len(boxes)):
            x, y, w, h = boxes[patch, 0], boxes[patch, 1], boxes[patch, 2], boxes[patch, 3]
            if y > bottom:
                break
            stroke = traits[patch, _AREA] < 0.7 * w * h or max(w, h) >= 2.5 * min(w, h)
            gap = max(left - x - w, x - right)
            beside = gap <= 2 * reach if stroke else gap <= reach and max(w, h) <= reach
            if beside and y + h <= bottom + reach and w <= 2 * height:
                left, right, highest, lowest = min(left, x), max(right, x + w), min(highest, y), max(lowest, y + h)
    return left, highest, right, lowest
