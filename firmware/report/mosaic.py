"""The tables' thermal pictures, laid side by side."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from firmware.records import MappedTable, TableMosaic

# A stored grey of 128 is a healthy module's. The tones bend gently, so that the ground keeps some detail too.
_TONES = 150 + 105 * np.tanh((np.arange(256) - 128) / 55)
_UNSEEN = 255
_MOST_PIXELS = 4_000_000  # Of one table's picture.
_AROUND = 0.05  # The weight of the ground around a table, against that of its modules.

Points = NDArray[np.float64]
Projection = Callable[[Points], Points]  # From modules along and up a table, to pixels.


@dataclass(frozen=True)
class PicturedTable:
    device: str
    table: MappedTable
    picture: TableMosaic | None


def draw_mosaic(tables: Iterable[tuple[PicturedTable, Projection]], size: tuple[int, int]) -> str | None:
    """A JPEG in Base64. None if no table has a picture that can be read."""
    total = np.zeros((*size[::-1], 2), np.float32)
    for table, to_pixels in tables:
        if table.picture and (layers := _weighted(table.table, table.picture)) is not None:
            _paint(total, *layers, np.array(table.picture.before), to_pixels)
    if not total.any():
        return None
    grey = np.interp(total[..., 0] / total[..., 1].clip(1e-9), np.arange(256), _TONES)
    jpeg = cv2.imencode(
        ".jpg", np.where(total[..., 1] > 0, grey, _UNSEEN).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 75]
    )[1]
    return b64encode(jpeg.tobytes()).decode()


def _weighted(table: MappedTable, picture: TableMosaic) -> tuple[NDArray[Any], Points] | None:
    """Grey times weight, and weight, for each pixel; and the pixels along each side of a module."""
    grey, weights = _decoded(picture.jpeg), _decoded(picture.weights)
    if grey is None or weights is None:
        return None
    (left, low), share = picture.before, np.full_like(weights, _AROUND)
    share[low : low + table.tiers, left : left + table.columns] = 1
    spread = cv2.resize(weights * share, grey.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return np.dstack([grey * spread, spread]), np.divide(grey.shape, weights.shape)[::-1]


def _paint(total: NDArray[Any], layers: NDArray[Any], pixels: Points, before: Points, to_pixels: Projection) -> None:
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * layers.shape[1::-1]
    drawn = to_pixels(corners / pixels - before)
    low, high = np.clip([np.floor(drawn.min(axis=0)), np.ceil(drawn.max(axis=0))], 0, total.shape[1::-1]).astype(int)
    if (high > low).all():
        matrix = cv2.getAffineTransform(*((each[:3] - 0.5).astype(np.float32) for each in (corners, drawn - low)))
        total[low[1] : high[1], low[0] : high[0]] += cv2.warpAffine(layers, matrix, (high - low).tolist())


def _decoded(text: str) -> NDArray[np.float32] | None:
    try:
        with Image.open(BytesIO(b64decode(text)), formats=["JPEG", "PNG"]) as image:
            return np.asarray(image.convert("L"), np.float32) if image.width * image.height <= _MOST_PIXELS else None
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
