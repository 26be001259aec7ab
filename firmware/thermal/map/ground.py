"""The earth near one point, taken as flat."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84.


@dataclass(frozen=True)
class Ground:
    """Metres east and north of a point. Degrees are longitude, then latitude."""

    longitude: float
    latitude: float

    def to_metres(self, degrees: ArrayLike) -> Points:
        return _wrapped(np.subtract(degrees, (self.longitude, self.latitude))) * self._metres_per_degree()

    def to_degrees(self, metres: ArrayLike) -> Points:
        return _wrapped(np.divide(metres, self._metres_per_degree()) + np.array([self.longitude, self.latitude]))

    def ring(self, metres: ArrayLike) -> tuple[tuple[float, float], ...]:
        return tuple((longitude, latitude) for longitude, latitude in self.to_degrees(metres).round(8).tolist())

    def _metres_per_degree(self) -> Points:
        latitude = math.radians(self.latitude)
        squash = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
        across = math.radians(_EQUATOR_RADIUS) / math.sqrt(squash)
        return np.array([across * math.cos(latitude), across * (1 - _ECCENTRICITY_SQUARED) / squash])


def depth_inside(outline: ArrayLike, point: ArrayLike) -> float:
    """The distance to the outline, negative outside it."""
    return cv2.pointPolygonTest(np.subtract(outline, point).astype(np.float32), (0, 0), measureDist=True)


def shared(one: Points, other: Points) -> float:
    """The share of the smaller of two convex outlines that lies in the other."""
    a, b = one.astype(np.float32), other.astype(np.float32)
    return cv2.intersectConvexConvex(a, b)[0] / max(min(cv2.contourArea(a), cv2.contourArea(b)), 1e-9)


def _wrapped(degrees: Points) -> Points:
    return degrees - 360 * np.round(degrees / 360)
