"""The default method: find the modules, then what is abnormal on them."""

from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.checks import GLINT_ODDS, find_modules
from vision.classifier import classify_modules, crop_module
from vision.cropped import is_explained, take_grid
from vision.faces import sample_faces
from vision.heat import Heat, to_heat
from vision.local_patterns import local_faults
from vision.medians import median
from vision.outlines import CELLS_ACROSS, Outlines
from vision.palettes import Palette
from vision.results import Box, Hotspot, Inspection, Module, Pattern
from vision.suspects import credible_spots
from vision.wide_patterns import wide_faults

_NINE_PLACES = np.array([(u, v) for u in (0.2, 0.5, 0.8) for v in (0.15, 0.5, 0.85)])
_HOTTER_THAN_PATTERN = 2.0
_BY_GRAVITY = ["string", "module", "patchwork", "substring", "multi_cell", "cell", "point", "junction_box"]


def inspect(
    image: NDArray[Any], *, grid: tuple[int, int] | None = None, palette: Palette | NDArray[np.uint8] | None = None
) -> Inspection:
    """Find modules and hot spots in °C as float32, in raw counts as uint16, or in an 8-bit grey or BGR picture.

    `grid` says that the frame is cropped to that many rows and columns of modules. `palette` is a picture's palette,
    by name or as BGR colours from cold to hot; without it the palette is recognised.
    """
    heat = to_heat(image, palette)
    if heat is None:
        return Inspection(thermal=False)
    maps, outlines = take_grid(heat, grid) if grid else find_modules(heat)
    glinting = sample_faces(maps.glint, outlines.corners / maps.stretch, _NINE_PLACES).max(axis=1) > GLINT_ODDS

    # The glow around a reflection reaches the next modules.
    near_reflection = glinting | glinting[outlines.neighbours[:, :4]].any(axis=1)
    wide = _wide_hotspots(heat, outlines, np.flatnonzero(outlines.whole & ~near_reflection & _in_view(heat, outlines)))
    local = local_faults(heat, maps, outlines, credible_spots(heat, maps, outlines))
    hotspots = sorted(wide + [spot for spot in local if not _is_part_of(spot, wide)], key=lambda spot: spot.box[1::-1])
    if not heat.radiometric:
        hotspots = [spot for spot in hotspots if not (grid and is_explained(heat, outlines, spot))]
        hotspots = [replace(spot, delta_t=None, mean_delta_t=None) for spot in hotspots]

    modules, hotspots = _report_modules(heat, outlines, hotspots, label_all=grid is not None)
    widths = outlines.sizes[outlines.whole, 0]
    return Inspection(
        modules,
        tuple(hotspots),
        pixels_per_cell=median(widths) / CELLS_ACROSS if len(widths) else None,
        surface=cv2.countNonZero((maps.surface > 0).view(np.uint8)) / maps.surface.size,
        glinting_modules=int(glinting.sum()),
        palette=heat.palette,
    )


def _is_part_of(spot: Hotspot, wide: list[Hotspot]) -> bool:
    """A wide fault's own warmth can look like a spot. What is much hotter still is a fault of its own."""
    return any(
        (fault.box.contains(*spot.box.centre) or (fault.pattern is Pattern.PATCHWORK and fault.modules == spot.modules))
        and (spot.delta_t or 0) < _HOTTER_THAN_PATTERN * (fault.delta_t or 0) + 2
        for fault in wide
    )


def _in_view(heat: Heat, outlines: Outlines) -> NDArray[np.bool_]:
    if heat.hidden is None:
        return np.ones(len(outlines), bool)
    return np.asarray(sample_faces(heat.hidden.astype(np.float32), outlines.corners, _NINE_PLACES).mean(axis=1) < 50)


def _wide_hotspots(heat: Heat, outlines: Outlines, comparable: NDArray[np.int64]) -> list[Hotspot]:
    modules = Outlines(outlines.corners[comparable], outlines.whole[comparable])
    height, width = heat.values.shape
    return [
        Hotspot(
            Box.around(fault.outline.clip(0, (width, height)).tolist()),
            fault.pattern,
            fault.rise,
            fault.rise,
            tuple(comparable[list(fault.modules)].tolist()),
        )
        for fault in wide_faults(heat, modules)
    ]


def _report_modules(
    heat: Heat, outlines: Outlines, hotspots: list[Hotspot], *, label_all: bool
) -> tuple[tuple[Module, ...], list[Hotspot]]:
    """The modules, and the spots renumbered to them. One that is cut off is left out unless it is suspect or alone."""
    by_gravity = sorted(hotspots, key=lambda spot: -_BY_GRAVITY.index(spot.pattern))
    patterns = {module: spot.pattern for spot in by_gravity for module in spot.modules}
    whole, alone = outlines.whole.tolist(), not outlines.whole.any()
    shown = [module for module in range(len(outlines)) if whole[module] or alone or module in patterns]
    suspects = [module for module in shown if whole[module] and (label_all or module in patterns)]
    crops = [crop_module(heat.levels, outlines.corners[module]) for module in suspects]
    causes = dict(zip(suspects, classify_modules(crops), strict=True))
    polygons = outlines.corners.round(1).tolist()
    modules = tuple(
        Module(
            tuple(map(tuple, polygons[module])),
            patterns.get(module, Pattern.HEALTHY),
            causes.get(module),
            whole[module],
        )
        for module in shown
    )
    place = {module: index for index, module in enumerate(shown)}
    return modules, [replace(spot, modules=tuple(place[module] for module in spot.modules)) for spot in hotspots]
