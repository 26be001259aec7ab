"""A table and the ground around it, drawn along its own lattice. It tells like tables apart, and makes the mosaic."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Annotated, Any

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

from firmware.thermal.map.ground import Pair
from firmware.thermal.map.tables.places import Cell, Cells, Raster, Recount
from vision.matching import Texture

PIXELS = 6  # Along each side of a place.
DETAIL = 2  # The same, where pictures are compared. At this size the seams between modules fade.
MODULE_GREY, GREY_PER_KELVIN = 128, 5

_FADED = 1e-3  # The weight that an older survey keeps, so that it shows only where the newer one did not look.
_COARSE, _SURROUNDINGS = (1.5, 0.01), (6.0, 1.0)  # Blurs along and across a table, in pixels of detail.


def flat(values: NDArray[Any]) -> NDArray[Any]:
    """The places' squares side by side, as one picture."""
    return values.transpose(0, 2, 1, 3).reshape(len(values) * values.shape[2], -1)


def _as_jpeg(grey: Raster) -> tuple[Cell, str]:
    jpeg = cv2.imencode(".jpg", cv2.convertScaleAbs(flat(grey.values)), [cv2.IMWRITE_JPEG_QUALITY, 90])[1]
    return grey.origin, b64encode(jpeg.tobytes()).decode()


def _from_jpeg(stored: Any) -> Raster:
    (left, low), text = stored
    grey = np.asarray(cv2.imdecode(np.frombuffer(b64decode(text), np.uint8), cv2.IMREAD_GRAYSCALE), np.float32)
    return Raster((left, low), grey.reshape(len(grey) // PIXELS, PIXELS, -1, PIXELS).transpose(0, 2, 1, 3))


@dataclass(frozen=True, eq=False)
class TablePicture:
    """A place that no frame showed has no weight."""

    grey: Annotated[Raster, PlainValidator(_from_jpeg), PlainSerializer(_as_jpeg)]
    weights: Raster
    survey: str

    def moved(self, move: Recount) -> "TablePicture":
        return TablePicture(self.grey.moved(move), self.weights.moved(move), self.survey)

    def __add__(self, other: "TablePicture") -> "TablePicture":
        survey = max(self.survey, other.survey)
        (one, its_weights), (two, weights) = (each._weighted(survey) for each in (self, other))
        total, weights = one + two, its_weights + weights
        mean = (total.values + MODULE_GREY * 1e-12) / (weights.values[..., None, None] + 1e-12)
        return TablePicture(Raster(total.origin, mean), weights, survey)

    def texture(self, box: Cells, long: int) -> Texture:
        """What is this table's own in the picture, and 0 elsewhere. `long` is the axis on which its `box` is longest.

        All that other tables show too is left out: its ends, what runs along it, and what each module repeats.
        """
        size, part, along = self.weights.size, PIXELS // DETAIL, self.weights.places[..., long]
        grey = self.grey.values.reshape(*size, DETAIL, part, DETAIL, part).mean(axis=(3, 5))
        weights = self.weights.values * (along > box[0, long]) * (along < box[1, long])
        seen = np.broadcast_to((weights > 10 * _FADED * weights.max())[..., None, None], grey.shape).astype(np.float32)
        grey = flat(grey - (grey * seen).sum(long, keepdims=True) / seen.sum(long, keepdims=True).clip(1))
        seen = flat(seen)

        def smooth(values: NDArray[Any], blur: Pair) -> NDArray[Any]:
            y, x = blur[::-1] if long else blur
            blurred, share = (cv2.GaussianBlur(each, (0, 0), x, sigmaY=y) for each in (values * seen, seen))
            return np.asarray(blurred / (share + 1e-6))

        detail = grey - smooth(grey, _COARSE)
        return np.asarray(seen * (detail / np.sqrt(smooth(detail**2, _SURROUNDINGS) + 1)).clip(-1.5, 1.5), np.float32)

    def _weighted(self, survey: str) -> tuple[Raster, Raster]:
        weights = self.weights.values * np.float32(1 if survey == self.survey else _FADED)
        return Raster(self.grey.origin, self.grey.values * weights[..., None, None]), Raster(self.grey.origin, weights)
