"""A simulated camera: where it is, and which ground each pixel sees."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Shot:
    """The camera looks at the point `east`, `north` from `height` metres up. Angles are in degrees."""

    east: float
    north: float
    height: float = 20.0
    yaw: float = 0.0
    pitch: float = -90.0
    irradiance: float = 800.0
    air_temp: float = 24.0
    size: tuple[int, int] = (640, 512)
    field_of_view: float = 45.0

    @property
    def focal_pixels(self) -> float:
        return self.size[0] / 2 / math.tan(math.radians(self.field_of_view) / 2)

    def axes(self) -> NDArray[np.float64]:
        """The picture's right, its down and the optical axis, in east, north and up."""
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        forward = np.array([math.cos(pitch) * math.sin(yaw), math.cos(pitch) * math.cos(yaw), math.sin(pitch)])
        right = np.array([math.cos(yaw), -math.sin(yaw), 0.0])
        return np.array([right, np.cross(forward, right), forward])

    def position(self) -> NDArray[np.float64]:
        forward = self.axes()[2]
        return np.asarray(np.array([self.east, self.north, 0.0]) + forward * self.height / forward[2])

    def ground_to_pixels(self) -> NDArray[np.float64]:
        """The homography from east and north to pixels, whose centres are whole numbers."""
        (width, height), focal = self.size, self.focal_pixels
        lens = np.array([[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])
        return np.asarray(lens @ self.axes() @ np.column_stack([[1, 0, 0], [0, 1, 0], -self.position()]))

    def project(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        pixels = np.column_stack([points, np.ones(len(points))]) @ self.ground_to_pixels().T
        return np.asarray(pixels[:, :2] / pixels[:, 2:])
