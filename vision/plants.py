"""Plants at a module, in the colour photo that was taken with a thermal frame."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

Colour = NDArray[np.uint8]  # Blue, green and red.
Shares = tuple[float, float, float, float]  # A box's x, y, width and height, in shares of the thermal frame.

_WIDTH = 160  # Pixels across the thermal frame, where the two are compared.
_LENSES = np.geomspace(1, 3, 38).tolist()  # How many times as wide as the thermal frame the photo may be.
_OFF_CENTRE = 0.12  # Of the frame. The lenses point the same way, but do not fire at the same moment.
_ALIKE, _PLAINLY_ALIKE = 0.25, 0.35  # A real flight's pairs score 0.39 to 0.54.
_AROUND = 0.02  # Of the frame. Plants that shade a module mostly stand beside it.
_GREEN, _ENOUGH_GREEN = 6, 0.1  # Levels of colour, and a share of the pixels.


@dataclass(frozen=True, eq=False)
class PhotoFit:
    """`photo` is cut to what the thermal frame shows."""

    photo: Colour
    wider: float

    def shows_plants(self, box: Shares) -> bool:
        (left, top), (right, bottom) = self._corners(box)
        blue, green, red = cv2.split(self.photo[top : bottom + 1, left : right + 1].astype(np.int16))
        return bool(np.mean(green - np.maximum(blue, red - _GREEN) > _GREEN) > _ENOUGH_GREEN)

    def marked(self, box: Shares) -> Colour:
        first, last = self._corners(box)
        return np.asarray(cv2.rectangle(self.photo.copy(), first, last, (255, 0, 255), 2), np.uint8)

    def _corners(self, box: Shares) -> list[list[int]]:
        size = np.array(self.photo.shape[1::-1])
        corners = np.array([np.subtract(box[:2], _AROUND), np.add(box[:2], box[2:]) + _AROUND]) * size
        return list(corners.astype(int).clip(0, size - 1).tolist())


def fit_photo(thermal: Colour, photo: Colour, like: PhotoFit | None = None) -> PhotoFit | None:
    """By the edges that both show. None if they do not match. The lenses of a fit `like` it are tried first."""
    wanted = _edges(thermal, (_WIDTH, max(round(_WIDTH * thermal.shape[0] / thermal.shape[1]), 1)))
    for tried, needed in (([like.wider] if like else [], _PLAINLY_ALIKE), (_LENSES, _ALIKE)):
        score, wider, left, top = max((_match(wanted, photo, wider) for wider in tried), default=(0, 0, 0, 0))
        if score >= needed:
            zoom = wider * _WIDTH / photo.shape[1]
            move = np.array([[zoom, 0, -left], [0, zoom, -top]]) * thermal.shape[1] / _WIDTH
            return PhotoFit(np.asarray(cv2.warpAffine(photo, move, thermal.shape[1::-1]), np.uint8), wider)
    return None


def _match(wanted: NDArray[np.float32], photo: Colour, wider: float) -> tuple[float, float, int, int]:
    """The score, `wider`, and where the frame's corner then lies."""
    size, reach = np.array(wanted.shape[1::-1]), round(_OFF_CENTRE * _WIDTH)
    width, height = round(wider * _WIDTH), max(round(wider * _WIDTH * photo.shape[0] / photo.shape[1]), 1)
    left, top = (((width, height) - size) // 2 - reach).tolist()
    cut = np.array([[1, 0, -left], [0, 1, -top]], float)
    scene = cv2.warpAffine(_edges(photo, (width, height)), cut, (size + 2 * reach).tolist())
    _, score, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(scene, wanted, cv2.TM_CCORR_NORMED))
    return score, wider, left + x, top + y


def _edges(picture: NDArray[np.generic], size: tuple[int, int]) -> NDArray[np.float32]:
    """Each edge's direction, as a doubled angle: what is brighter in one picture may be darker in the other."""
    small = cv2.resize(np.asarray(picture, np.uint8), size, interpolation=cv2.INTER_AREA).astype(np.float32)
    dx, dy = (cv2.Sobel(small, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, yy, xy = (cv2.transform(each, np.ones((1, 3))) for each in (dx * dx, dy * dy, dx * dy))
    strength = xx + yy + np.mean(xx + yy) + 1e-6
    return np.asarray(cv2.merge([(xx - yy) / strength, 2 * xy / strength]), np.float32)
