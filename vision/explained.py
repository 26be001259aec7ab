"""Which module each pixel shows, and the PV surface that no module accounts for."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.faces import paint_faces
from vision.labelling import bounding_boxes, label_runs
from vision.outlines import Outlines
from vision.results import Box
from vision.segmentation import NOTABLE, SURE_ODDS, Maps

ENOUGH_EXPLAINED = 0.85  # Slivers of tables at the frame's border seldom take more than the rest.
_WITH_GAPS = 1.2  # The gaps between a table's modules are PV surface too. They take up to a fifth of one.


class Explained(NamedTuple):
    """`share` is None in a frame with no PV to speak of. `gaps` are boxes around the larger parts of the rest."""

    share: float | None
    gaps: tuple[Box, ...]


def module_numbers(maps: Maps, modules: Outlines) -> NDArray[np.int32]:
    """At the maps' resolution, and -1 off the modules. A gap belongs to the nearer module."""
    numbers = np.full(maps.core.shape, -1, np.int32)
    for scale in np.linspace(_WITH_GAPS, 1, 3):
        paint_faces(numbers, modules.resized(scale) / maps.stretch, 0)
    return numbers


def explain(maps: Maps, numbers: NDArray[np.int32]) -> Explained:
    surface, least = maps.surface > SURE_ODDS, NOTABLE * numbers.size
    rest = surface & (numbers < 0)
    total, missed = np.count_nonzero(surface), np.count_nonzero(rest)
    if missed < least:
        return Explained(float(1 - missed / total) if total > missed else None, ())
    solid = np.asarray(cv2.morphologyEx(rest.view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)), np.uint8)
    boxes = bounding_boxes(*label_runs(solid))
    boxes, share = boxes[boxes[:, 2] * boxes[:, 3] > least], float(1 - missed / total)
    if share < ENOUGH_EXPLAINED and not len(boxes):  # Much is missed, in many small parts.
        boxes = np.array([cv2.boundingRect(rest.view(np.uint8))])
    return Explained(share, tuple(Box(*box) for box in np.rint(boxes * (maps.stretch * 2)).astype(int).tolist()))
