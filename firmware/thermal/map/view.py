"""A frame as a survey sees it: laid on the ground, with one sighting for each faulty module."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

import cv2
import numpy as np

from firmware.thermal.map.ground import Points
from firmware.thermal.map.projection import project
from firmware.thermal.pipeline import FrameResult, GradedSpot
from vision import Box, IecClass, Pattern
from vision.matching import TEXTURE_SIZE, Texture, Warmth, texture

_SMALL = (Pattern.CELL, Pattern.MULTI_CELL, Pattern.POINT, Pattern.JUNCTION_BOX)
_BARE = 0.9  # The share of a frame that is modules.
_NEAR = 0.012  # Of the frame's span: how well a matched place is known.


@dataclass(frozen=True, eq=False)
class Sighting:
    """`point` and `outline`, which is that of the modules concerned, are on the view's plane."""

    graded: GradedSpot
    point: Points
    outline: Points
    rank: tuple[float, ...]  # The greater is the better evidence.

    @property
    def is_small(self) -> bool:
        return self.graded.spot.pattern in _SMALL

    @property
    def is_mild(self) -> bool:
        return self.graded.severity.iec_class is IecClass.NORMAL


class View:
    def __init__(self, result: FrameResult, zone: tzinfo) -> None:
        self.result, self.frame = result, result.frame
        self.projection = project(self.frame)
        self.span = self.projection.span
        self.step, self.tolerance = self.span / TEXTURE_SIZE, self.span * _NEAR
        time = self.frame.time
        self.survey = time.astimezone(zone).date().isoformat() if time else ""
        self.seconds = time.astimezone(UTC).timestamp() if time else self.frame.elapsed
        self.camera = f"{self.frame.pixels.shape}{self.frame.pixels.dtype}"
        self.is_stream = self.frame.live or self.frame.index is not None
        # Neither a pose nor any ground in view: nothing tells one module from another.
        self.is_bare = not self.projection.metric and (result.found.surface or 1) > _BARE

    @cached_property
    def digest(self) -> str:
        """What identifies the frame: cameras reuse file names, users move files, and time zones get corrected."""
        taken = self.frame.time and self.frame.time.replace(tzinfo=None)
        content = self.frame.pixels.tobytes() + repr((taken, self.frame.position)).encode()
        return hashlib.blake2b(content, digest_size=12).hexdigest()

    @cached_property
    def sightings(self) -> list[Sighting]:
        """A module is repaired or replaced as a whole, so its worst spot stands for the others."""
        worst: dict[object, Sighting] = {}
        for sighting in sorted(map(self._sighting, self.result.hotspots), key=lambda sighting: sighting.rank):
            worst[sighting.graded.spot.modules or sighting] = sighting
        return list(worst.values())

    @cached_property
    def _texture(self) -> Texture:
        return texture(self.frame.pixels, self.result.found.modules)

    @cached_property
    def _warmth(self) -> Warmth:
        return Warmth(self.frame.pixels, self.result.found)

    def cut(self, centre: Points, size: tuple[int, int], step: float) -> Texture:
        """The texture around a point of the plane, with `step` from one pixel to the next."""
        corner = centre - step * (np.array(size) - 1) / 2
        scale_y, scale_x = np.divide(self._texture.shape, self.frame.pixels.shape[:2])
        to_texture = np.array([[scale_x, 0, -0.5], [0, scale_y, -0.5], [0, 0, 1]])
        to_plane = np.array([[step, 0, corner[0]], [0, step, corner[1]], [0, 0, 1]])
        matrix = to_texture @ np.linalg.inv(self.projection.matrix) @ to_plane
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpPerspective(self._texture, matrix, size, flags=flags), np.float32)

    def warmth(self, point: Points) -> float | None:
        """How far the hottest pixel near a point stands out. None off the modules."""
        reach = 2 * self.tolerance * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        return self._warmth.within(Box.around(self.projection.to_pixels(point + reach).tolist()))

    def _sighting(self, graded: GradedSpot) -> Sighting:
        spot, (width, height) = graded.spot, self.projection.size
        x, y, across, down = spot.box
        corners = [corner for module in spot.modules for corner in self.result.found.modules[module].polygon]
        outline = cv2.convexHull(self.projection.to_plane(corners or spot.box.corners).astype(np.float32)).reshape(
            -1, 2
        )
        iec_class = graded.severity.iec_class or 1.5  # Ungraded: worse than mild, and less sure than graded.
        whole = min(x, y, width - x - across, height - y - down) > 0
        strength = graded.severity.delta_t_1000 or spot.delta_t or across * down / (width * height)
        rank = (iec_class, len(spot.modules) if spot.pattern is Pattern.STRING else 0, whole, strength)
        return Sighting(graded, self.projection.to_plane(spot.box.centre), outline.astype(float), rank)
