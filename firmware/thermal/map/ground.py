"""The earth near one point, taken as flat."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]
Pair = tuple[float, float]

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84.
_AIM_ERROR = 1.0  # Metres, even with perfect GPS.
_TILE = 0.0005  # Degrees: about 50 m.


@dataclass(frozen=True)
class Ground:
    """Metres east and north of a point. Degrees are longitude, then latitude."""

    longitude: float
    latitude: float

    @property
    def degrees(self) -> Pair:
        return self.longitude, self.latitude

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


def gps_reach(gps_error: float) -> float:
    """How many metres two projections of one place may differ."""
    return 2.5 * gps_error + _AIM_ERROR


def tiles(ground: Ground, points: Points, margin: float) -> list[str]:
    """The names of the squares of the earth that lie under these points, to file things by."""
    low, high = ground.to_degrees([points.min(axis=0) - margin, points.max(axis=0) + margin])
    (west, south), (east, north) = np.floor([low / _TILE, high / _TILE]).astype(int).tolist()
    around = round(360 / _TILE)
    # Modulo, so that the date line is no edge. No frame or table is 64 tiles wide.
    columns = [(west + column) % around for column in range(min((east - west) % around + 1, 64))]
    return [f"tile:{column}:{row}" for column in columns for row in range(south, min(north + 1, south + 64))]


def depth_inside(outline: ArrayLike, point: ArrayLike) -> float:
    """The distance to the outline, negative outside it."""
    return cv2.pointPolygonTest(np.subtract(outline, point).astype(np.float32), (0, 0), measureDist=True)


def shared(one: Points, other: Points) -> float:
    """The share of the smaller of two convex outlines that lies in the other."""
    a, b = one.astype(np.float32), other.astype(np.float32)
    return cv2.intersectConvexConvex(a, b)[0] / max(min(cv2.contourArea(a), cv2.contourArea(b)), 1e-9)


def _wrapped(degrees: Points) -> Points:
    return degrees - 360 * np.round(degrees / 360)
