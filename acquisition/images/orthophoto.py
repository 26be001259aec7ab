"""A thermal orthophoto, as overlapping pieces that each look like a frame taken straight down."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np

from acquisition.frame import Frame, Orientation, Position
from acquisition.images.limits import FormatError
from acquisition.images.tiff import Window, read_window

if TYPE_CHECKING:
    from tifffile import TiffPage

MAX_SIDE = 200_000  # Pixels: 6 km at 3 cm.
_PIECE = (512, 640)  # The frame of the usual camera.
_OVERLAP = 2.5  # Metres, so that each module is whole in some piece.
_PIECES_AT_ONCE = 16  # A strip is as wide as the whole image, and is not decoded again for each piece.
_LEAST_KNOWN = 256  # Pixels; an emptier piece holds no module.
_HEIGHT = 3.0  # Of the camera that would see a piece, in its widths.
_USER_DEFINED = 32767
_PIXEL_IS_POINT = 2


@dataclass(frozen=True)
class MosaicPiece:
    index: int | None  # None if it is the whole image.
    window: Window
    origin: tuple[int, int]
    placed: Callable[[Frame], Frame]


class _Georeference:
    """Raises ValueError with the reason if it is of no use."""

    def __init__(self, keys: dict[str, Any]) -> None:
        from pyproj import Geod, Transformer
        from pyproj.exceptions import ProjError

        code = int(keys.get("ProjectedCSTypeGeoKey") or keys.get("GeographicTypeGeoKey") or _USER_DEFINED)
        if code == _USER_DEFINED:
            raise ValueError("it names no EPSG code")
        try:
            self._to_degrees = Transformer.from_crs(code, 4326, always_xy=True).transform
        except ProjError:
            raise ValueError(f"EPSG:{code} is not known") from None
        if "ModelTransformation" in keys:
            self._matrix = np.reshape(keys["ModelTransformation"], (4, 4))[:2, [0, 1, 3]]
        elif "ModelPixelScale" in keys and "ModelTiepoint" in keys:
            wide, tall = keys["ModelPixelScale"][:2]
            x, y, _, east, north = np.ravel(keys["ModelTiepoint"])[:5].tolist()
            self._matrix = np.array([[wide, 0, east - x * wide], [0, -tall, north + y * tall]])
        else:
            raise ValueError("it has no pixel size")
        if not (np.abs(self._matrix) < 1e9).all():
            raise ValueError("its pixels are not on the Earth")
        self._shift = 0.5 * (keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT)
        self._earth = Geod(ellps="WGS84")
        _, wide, tall = self.step(0, 0)
        if not (1e-4 < wide < 100 and wide / 8 < tall < 8 * wide):
            raise ValueError("its pixels are not on the Earth")

    def degrees(self, x: float, y: float) -> tuple[float, float]:
        longitude, latitude = self._to_degrees(*self._matrix @ [x - self._shift, y - self._shift, 1])
        return float(longitude), float(latitude)

    def step(self, x: float, y: float) -> tuple[float, float, float]:
        """The bearing of the picture's up, and a pixel's width and height in metres."""
        here = self.degrees(x, y)
        bearing, _, tall = self._earth.inv(*here, *self.degrees(x, y - 100))
        return bearing, self._earth.inv(*here, *self.degrees(x + 100, y))[2] / 100, tall / 100

    def place(self, frame: Frame, left: int, top: int) -> Frame:
        height, width = frame.pixels.shape[:2]
        centre = left + width / 2, top + height / 2
        (longitude, latitude), (bearing, wide, tall) = self.degrees(*centre), self.step(*centre)
        if abs(tall / wide - 1) > 0.02:  # A grid of degrees has oblong pixels.
            size = width, max(1, round(height * min(tall / wide, 8)))
            frame = replace(frame, pixels=cv2.resize(frame.pixels, size, interpolation=cv2.INTER_NEAREST))
        return replace(
            frame,
            position=Position(latitude, longitude, _HEIGHT * width * wide),
            orientation=Orientation(-90, bearing),
            field_of_view=math.degrees(2 * math.atan(0.5 / _HEIGHT)),
        )


def pieces(page: TiffPage, wanted: Callable[[int], bool]) -> Iterator[MosaicPiece]:
    """Row by row. Their numbers count the empty ones too, which are left out."""
    height, width = page.shaped[2:4]
    if not 0 < min(height, width) <= max(height, width) <= MAX_SIDE:
        raise FormatError(f"{width} × {height} pixels is past the limit of {MAX_SIDE:,} a side")
    place, metres = _placing(page)
    tops, lefts = (_starts(whole, size, _OVERLAP / metres) for whole, size in zip((height, width), _PIECE, strict=True))
    is_whole, is_empty = len(tops) * len(lefts) == 1, True
    for row, top in enumerate(tops):
        rows = slice(top, min(top + _PIECE[0], height))
        for first in range(0, len(lefts), _PIECES_AT_ONCE):
            numbered = enumerate(lefts[first : first + _PIECES_AT_ONCE], row * len(lefts) + first)
            if not (batch := [(index, left) for index, left in numbered if is_whole or wanted(index)]):
                is_empty = False
                continue
            start = batch[0][1]
            band = read_window(page, rows, slice(start, min(batch[-1][1] + _PIECE[1], width)))
            for index, left in batch:
                window = band.part(slice(None), slice(left - start, left - start + _PIECE[1]))
                if window.known.sum() >= min(_LEAST_KNOWN, window.known.size):
                    is_empty = False
                    yield MosaicPiece(
                        None if is_whole else index, window, (left, top), partial(place, left=left, top=top)
                    )
    if is_empty:
        raise FormatError("every pixel is transparent")


def _placing(page: TiffPage) -> tuple[Callable[..., Frame], float]:
    """What puts a piece on the Earth, and a pixel's size in metres."""
    try:
        reference = _Georeference(page.geotiff_tags or {})
    except (ValueError, TypeError) as error:
        warning = f"the orthophoto gives no positions: {error}"
        return lambda frame, **_: replace(frame, warnings=(*frame.warnings, warning)), 0.02
    return reference.place, min(reference.step(0, 0)[1:])


def _starts(whole: int, size: int, overlap: float) -> list[int]:
    """Evenly spread, so that the last piece is as large as the others."""
    count = math.ceil((whole - size) / (size - np.clip(overlap, size / 8, size / 2))) + 1
    return np.linspace(0, whole - size, count).round().astype(int).tolist() if whole > size else [0]
