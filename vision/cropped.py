"""Frames that are cropped to a grid of modules. The network has no context there, and no ground to rule out."""

from dataclasses import replace

import cv2
import numpy as np

from vision.faces import number_faces
from vision.heat import Field, Heat
from vision.outlines import CELLS_ACROSS, Outlines, grid_outlines
from vision.segmentation import NOTHING, Maps, segment

# These were chosen on Raptor Maps' crops of single modules.
_GLASS, _FACE = 0.86, 0.93  # Of a module's sides: clear of its cool frame, and of hot ground in its gaps.
_WIDEST_SPOT = 2.6  # Cells.
_EVEN_ODDS_AT, _ODDS_A_KELVIN = 2.5, 2.0  # Kelvin over what lies around.


def take_grid(heat: Heat, grid: tuple[int, int]) -> tuple[Maps, Outlines]:
    maps, outlines = segment(heat), grid_outlines(heat.values.shape, grid)
    core, face = (_inner(maps, outlines, share) for share in (_GLASS, _FACE))
    side = int(_WIDEST_SPOT * outlines.sizes[0, 0] / CELLS_ACROSS / maps.stretch[0]) | 1
    # A top hat is the rise of whatever is narrower than its square.
    rise = cv2.morphologyEx(maps.heat, cv2.MORPH_TOPHAT, np.ones((side, side), np.uint8))
    fault = np.maximum(maps.fault, np.minimum(face, _ODDS_A_KELVIN * (rise - _EVEN_ODDS_AT)))
    everywhere = np.full_like(core, -NOTHING)
    return replace(maps, core=core, fault=fault.astype(np.float32), surface=everywhere, glint=-everywhere), outlines


def _inner(maps: Maps, outlines: Outlines, share: float) -> Field:
    numbers = number_faces(maps.core.shape, outlines.resized(share) / maps.stretch, 0)
    return np.where(numbers < 0, NOTHING, -NOTHING)
