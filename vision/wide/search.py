"""All the wide faults of a frame, one to a module."""

import numpy as np
from numpy.typing import NDArray

from vision.causes import Causes
from vision.comparison import INNER, ComparedFaces
from vision.heat import Heat
from vision.medians import quantile
from vision.results import Box, Hotspot
from vision.wide.fault import FLOOR, WideFault
from vision.wide.groups import warm_groups
from vision.wide.patchworks import patchworks
from vision.wide.substrings import substrings

_PICTURE_FLOOR = 0.6  # Five grey levels: the faintest diodes in the tuning part of the tracker frames.


def wide_hotspots(heat: Heat, compared: ComparedFaces, causes: Causes, clear: NDArray[np.bool_]) -> list[Hotspot]:
    """Only among the modules that are `clear` of reflections."""
    if not len(compared.modules):
        return []
    floor = FLOOR if heat.radiometric else _PICTURE_FLOOR
    # Of a module's two patterns, the later one is kept.
    faults = (*patchworks(compared, floor), *substrings(compared, floor))
    on_faces = {fault.modules: fault for fault in faults if clear[fault.modules] and not _is_overruled(fault, causes)}
    levels = compared.levels.copy()
    for module in on_faces:  # It is compared by its healthy part.
        levels[module] += quantile(compared.excess[module][INNER], 0.25)
    warm = warm_groups(compared, levels, radiometric=heat.radiometric)
    groups = (fault for fault in warm if clear[list(fault.modules)].mean() > 0.5)
    return [_as_hotspot(heat, fault) for fault in ({fault.modules: fault for fault in groups} | on_faces).values()]


def _is_overruled(fault: WideFault, causes: Causes) -> bool:
    """A doubtful pattern yields to the classifier's sure "healthy"."""
    return fault.rise < 2 * fault.floor and causes.are_healthy(fault.modules)


def _as_hotspot(heat: Heat, fault: WideFault) -> Hotspot:
    box = Box.around(fault.outline.clip(0, heat.values.shape[::-1]).tolist())
    return Hotspot(box, fault.pattern, fault.rise, fault.rise, fault.modules)
