"""Where a frame's pixels lie on the ground."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from acquisition import Frame
from firmware.thermal.map.ground import Ground, Points

_MIN_HEIGHT = 1.0  # Metres.
_MIN_DEPRESSION = math.sin(math.radians(8))  # Nearer the horizon, a degree of pitch is tens of metres.
_ANGLE_ERROR = math.radians(2)  # Of a gimbal and its compass.
_HEIGHT_ERROR = 2.0  # Metres: heights are above take-off, not above the modules.
_USUAL_HEIGHT = 30.0


@dataclass(frozen=True, eq=False)
class Projection:
    """From pixels to a plane with north up, whose origin is under the camera.

    With a full pose the plane is `metric`, in metres. Without one it is the picture itself, in widths of the frame.
    """

    matrix: Points
    size: tuple[int, int]
    ground: Ground | None
    height: float | None
    metric: bool

    def to_plane(self, pixels: ArrayLike) -> Points:
        return _transform(self.matrix, pixels)

    def to_pixels(self, points: ArrayLike) -> Points:
        return _transform(self.inverse, points)

    def to_shares(self, points: ArrayLike) -> Points:
        """From 0 to 1 across the frame."""
        return _transform(self.inverse / np.array([*self.size, 1])[:, None], points)

    @cached_property
    def inverse(self) -> Points:
        return np.asarray(np.linalg.inv(self.matrix), np.float64)

    @cached_property
    def footprint(self) -> Points:
        return self.to_plane(_corners(self.size))

    @cached_property
    def span(self) -> float:
        """The frame's longer side on the plane, at the scale of its centre."""
        centre = np.divide(self.size, 2)
        origin, right = self.to_plane(centre + np.array([[0, 0], [1, 0]]))
        return math.dist(origin, right) * max(self.size)

    def direction(self, point: Points) -> Points:
        """Which way the camera looks to see a point, as tangents. A frame is about a radian wide."""
        return point / self.height if self.metric and self.height else point

    def uncertainty(self, point: Points, gps_error: float) -> float:
        """Metres, as a root mean square. Without a full pose, all that is known is where the camera was."""
        height = max(self.height or _USUAL_HEIGHT, _MIN_HEIGHT)
        if not self.metric:
            return math.hypot(gps_error, height)
        aside = math.hypot(*point)
        return math.hypot(gps_error, _ANGLE_ERROR * (height + aside**2 / height), _HEIGHT_ERROR * aside / height)


def project(frame: Frame) -> Projection:
    size, position, pose = (frame.pixels.shape[1], frame.pixels.shape[0]), frame.position, frame.orientation
    ground, height = (Ground(position.longitude, position.latitude), position.height) if position else (None, None)
    centred = np.array([[1, 0, -size[0] / 2], [0, 1, -size[1] / 2], [0, 0, 1]])
    if pose and pose.yaw is not None and frame.field_of_view and height and height >= _MIN_HEIGHT:
        focal = size[0] / 2 / math.tan(math.radians(frame.field_of_view) / 2)
        rays = _axes(pose.yaw, pose.pitch, pose.roll).T @ np.diag([1, 1, focal]) @ centred
        corners = np.column_stack([_corners(size), np.ones(4)]) @ rays.T
        if (-corners[:, 2] > _MIN_DEPRESSION * np.linalg.norm(corners, axis=1)).all():
            return Projection(np.diag([height, height, -1]) @ rays, size, ground, height, metric=True)
    turn = _axes(pose.yaw or 0, -90, pose.roll) if pose else _axes(0, -90, 0)
    return Projection(turn.T @ np.diag([1, 1, -max(size)]) @ centred, size, ground, height, metric=False)


def _axes(yaw: float, pitch: float, roll: float) -> Points:
    """The picture's right, its down and the optical axis, in east, north and up."""
    yaw, pitch, roll = np.radians([yaw, pitch, roll])
    forward = np.array([math.cos(pitch) * math.sin(yaw), math.cos(pitch) * math.cos(yaw), math.sin(pitch)])
    level = np.array([math.cos(yaw), -math.sin(yaw), 0.0])
    down = np.array([math.sin(pitch) * math.sin(yaw), math.sin(pitch) * math.cos(yaw), -math.cos(pitch)])
    cos, sin = math.cos(roll), math.sin(roll)
    return np.array([level * cos + down * sin, down * cos - level * sin, forward])


def _corners(size: tuple[int, int]) -> Points:
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float64) * size


def _transform(matrix: Points, points: ArrayLike) -> Points:
    if not (given := np.asarray(points, np.float64)).size:
        return given
    return np.asarray(cv2.perspectiveTransform(given.reshape(1, -1, 2), matrix), np.float64).reshape(given.shape)
