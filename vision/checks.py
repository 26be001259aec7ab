"""The network's maps, held against the frame where an error of theirs would hide a fault."""

from dataclasses import replace

import numpy as np

from vision.heat import Heat
from vision.labelling import bounding_boxes, label_runs
from vision.medians import median
from vision.outlines import Outlines, find_outlines
from vision.segmentation import NOTHING, Maps, segment

GLINT_ODDS = -1.0

_LEAST_GLINT = 7.5  # Kelvin over the modules. A wide fault is up to 7 K warm.
_UNSURE_ODDS, _UNSURE_SHARE = 2.0, 0.5


def find_modules(heat: Heat) -> tuple[Maps, Outlines]:
    maps = segment(heat)
    outlines = find_outlines(maps)
    if outlines.are_few and _is_unsure(maps):
        # Smooth ground that is hotter than the modules looks like glass. In the negative it does not.
        negative = segment(replace(heat, values=-heat.values))
        if (others := find_outlines(negative)).whole.sum() > max(2, 2 * outlines.whole.sum()):
            maps, outlines = replace(maps, core=negative.core, surface=negative.surface), others
    return _without_false_glint(maps), outlines


def _is_unsure(maps: Maps) -> bool:
    core = maps.core[::4, ::4]
    return bool((np.abs(core) < _UNSURE_ODDS).sum() > _UNSURE_SHARE * (core > -_UNSURE_ODDS).sum())


def _without_false_glint(maps: Maps) -> Maps:
    """Nothing is looked for in the sun's reflection, so what is not much hotter than the modules is none."""
    shining = maps.glint > GLINT_ODDS
    if not shining.any() or not (glass := maps.core[::2, ::2] > 0).any():
        return maps
    level, glint = median(maps.heat[::2, ::2][glass]), maps.glint.copy()
    for x, y, width, height in bounding_boxes(*label_runs(shining.view(np.uint8))).tolist():
        box = np.s_[y : y + height, x : x + width]
        heats = np.sort(maps.heat[box][shining[box]])
        if heats[int(0.8 * len(heats))] < level + _LEAST_GLINT:
            glint[box] = NOTHING
    return replace(maps, glint=glint)
