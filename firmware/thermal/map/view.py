"""A frame as a survey sees it: laid on the ground, with one sighting for each faulty module."""

import hashlib
import zlib
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

import cv2
import numpy as np

from firmware.records import stable_id
from firmware.thermal.map.ground import Points
from firmware.thermal.map.projection import project
from firmware.thermal.pipeline import FrameResult, GradedSpot
from vision import Box, IecClass, Pattern
from vision.matching import TEXTURE_SIZE, Texture, Warmth, ground_texture, texture

CLEARLY = 1.1  # How much stronger a stream's sighting must be to replace the best, lest noise does so for ever.
SHORTEST_GAP = 0.5  # Seconds between a stream's frames that count.

SMALL = (Pattern.CELL, Pattern.MULTI_CELL, Pattern.POINT, Pattern.JUNCTION_BOX)
_BARE = 0.9  # The share of a frame that is modules.
_GROUND_PIXELS = 160  # Across a frame. At 128, the shift between real frames is less plain.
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
        return self.graded.spot.pattern in SMALL

    @property
    def is_mild(self) -> bool:
        return self.graded.severity.iec_class is IecClass.NORMAL

    @property
    def is_safety(self) -> bool:
        return self.graded.severity.iec_class is IecClass.SAFETY


class View:
    def __init__(self, result: FrameResult, zone: tzinfo) -> None:
        self.result, self.frame = result, result.frame
        self.projection = project(self.frame)
        self.span = self.projection.span
        self.step, self.tolerance = self.span / TEXTURE_SIZE, self.span * _NEAR
        self.ground_step = self.span / _GROUND_PIXELS
        time = self.time = self.frame.time  # `date_view` corrects this and `survey`.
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
        pixels = np.ascontiguousarray(self.frame.pixels).data
        # A live frame never comes twice, and its time tells it apart, so a quick checksum will do.
        digest = hashlib.blake2b(zlib.crc32(pixels).to_bytes(4) if self.frame.live else pixels, digest_size=12)
        digest.update(repr((taken, self.frame.position)).encode())
        return digest.hexdigest()

    @cached_property
    def outcome(self) -> str:
        """Starts with `s` if the frame was seen, and `r` if refused. New settings can give a frame a new outcome."""
        verdict = self.result.verdict
        spots = [(tuple(graded.spot.box), graded.severity.iec_class) for graded in self.result.hotspots]
        return stable_id("s", spots, verdict.irradiance is None) if verdict.passed else "r"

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
    def _ground(self) -> Texture:
        overview = self.result.found.overview
        return ground_texture(overview, _GROUND_PIXELS) if overview else np.zeros((1, 1), np.float32)

    @cached_property
    def _warmth(self) -> Warmth:
        return Warmth(self.frame.pixels, self.result.found)

    def cut(self, centre: Points, size: tuple[int, int], step: float) -> Texture:
        """The texture around a point of the plane, with `step` from one pixel to the next."""
        return self._from_above(self._texture, centre - step * (np.array(size) - 1) / 2, size, step * np.eye(2))

    def ground_from_above(self, step: float, change: Points) -> tuple[Texture, Points]:
        """The texture of all the ground in view, and the point of the plane that its first pixel shows.

        The matrix `change` turns and stretches the plane first.
        """
        footprint, centre = self.projection.footprint, self.projection.to_plane(np.divide(self.projection.size, 2))
        footprint, centre, undone = footprint @ change, centre @ change, np.linalg.inv(change)
        low, high = np.clip([footprint.min(axis=0), footprint.max(axis=0)], centre - self.span, centre + self.span)
        width, height = np.rint((high - low) / step).astype(int).clip(1, 2 * _GROUND_PIXELS).tolist()
        return self._from_above(self._ground, low @ undone, (width, height), step * undone), low

    def _from_above(self, picture: Texture, corner: Points, size: tuple[int, int], steps: Points) -> Texture:
        scale_y, scale_x = np.divide(picture.shape, self.frame.pixels.shape[:2])
        to_texture = np.array([[scale_x, 0, -0.5], [0, scale_y, -0.5], [0, 0, 1]])
        to_plane = np.vstack([np.column_stack([*steps, corner]), (0, 0, 1)])
        matrix = to_texture @ self.projection.inverse @ to_plane
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpPerspective(picture, matrix, size, flags=flags), np.float32)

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
