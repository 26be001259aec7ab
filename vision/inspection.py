"""The default method: find the tables, then their modules, then what is abnormal on them."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vision.causes import Causes
from vision.comparison import ComparedFaces
from vision.compiling import Use, load_kernels
from vision.cropped import take_grid
from vision.explained import explain, module_numbers
from vision.heat import WARMEST, Heat, to_heat
from vision.local.credibility import credible
from vision.local.patterns import local_faults
from vision.local.suspects import suspects
from vision.medians import median
from vision.outlines import CELLS_ACROSS, Outlines
from vision.palettes import Palette
from vision.quads import short_side_first
from vision.reflections import Glare, find_glare
from vision.results import Hotspot, Inspection, Module, Overview, Pattern
from vision.segmentation import Maps
from vision.tables.search import find_tables
from vision.wide.search import wide_hotspots

_BY_GRAVITY = ["string", "module", "patchwork", "substring", "multi_cell", "cell", "point", "junction_box"]


def inspect(
    image: NDArray[Any], *, grid: tuple[int, int] | None = None, palette: Palette | NDArray[np.uint8] | None = None
) -> Inspection:
    """Find modules and hot spots in °C as float32, in raw counts as uint16, or in an 8-bit grey or BGR picture.

    `grid` says that the frame is cropped to that many rows and columns of modules. `palette` is a picture's palette,
    by name or as BGR colours from cold to hot; without it the palette is recognised.
    """
    load_kernels({Use.FRAMES, Use.PICTURES} if image.dtype == np.uint8 else {Use.FRAMES})
    heat = to_heat(image, palette)
    if heat is None:
        return Inspection(thermal=False)
    maps, outlines = take_grid(heat, grid) if grid else find_tables(heat)
    numbers, causes = module_numbers(maps, outlines), Causes(heat, outlines)
    compared = ComparedFaces(heat, outlines)
    glare = find_glare(maps, compared, numbers)
    hotspots = _hotspots(heat, maps, compared, numbers, glare, causes)
    if not heat.radiometric:
        hotspots = [
            replace(spot, delta_t=None, mean_delta_t=None)
            for spot in hotspots
            if not (grid and _is_a_cool_edge(spot, causes))
        ]
    elif heat.gain > 1:
        hotspots = [_unstretched(spot, heat.gain) for spot in hotspots]

    shown, on_pv = _worth_showing(outlines, hotspots), maps.surface > 0
    modules, hotspots = _report_modules(heat, outlines, shown, hotspots, causes, label_all=grid is not None)
    widths, explained = outlines.sizes[outlines.whole, 0], explain(maps, numbers)
    small, levels, peaks = (each / heat.gain for each in (maps.heat, compared.levels[shown], compared.peaks[shown]))
    return Inspection(
        modules,
        tuple(hotspots),
        pixels_per_cell=median(widths) / CELLS_ACROSS if len(widths) else None,
        surface=np.count_nonzero(on_pv) / on_pv.size,
        glinting_modules=int(glare.modules.sum()),
        palette=heat.palette,
        explained=explained.share,
        unexplained=explained.gaps,
        overview=Overview(small, on_pv, levels, peaks, glare.modules[shown]),
    )


def _hotspots(
    heat: Heat, maps: Maps, compared: ComparedFaces, numbers: NDArray[np.int32], glare: Glare, causes: Causes
) -> list[Hotspot]:
    """The wide and the local faults."""
    wide = wide_hotspots(heat, compared, causes, clear=~glare.beside)
    believed = credible(heat, suspects(heat, maps, compared, numbers, glare), int(compared.has_peers.sum()))
    local = local_faults(compared.modules, believed, radiometric=heat.radiometric)
    hotspots = wide + [spot for spot in local if not any(_is_part_of(spot, fault) for fault in wide)]
    return sorted(hotspots, key=lambda spot: spot.box[1::-1])


def _unstretched(spot: Hotspot, gain: float) -> Hotspot:
    return replace(spot, delta_t=(spot.delta_t or 0) / gain, mean_delta_t=(spot.mean_delta_t or 0) / gain)


def _is_part_of(spot: Hotspot, wide: Hotspot) -> bool:
    """The warm parts of a face can look like spots. What is clearly hotter than they are is a fault of its own."""
    on_face = wide.pattern in (Pattern.SUBSTRING, Pattern.PATCHWORK) and spot.modules == wide.modules
    rise, peak = wide.delta_t or 0, spot.delta_t or 0
    return on_face and wide.box.contains(*spot.box.centre) and peak < max(min(2 * rise + 2, WARMEST), rise + 2)


def _is_a_cool_edge(spot: Hotspot, causes: Causes) -> bool:
    """With no ground in view a picture's gain is high, and a cool edge makes the glass beside it look hot."""
    return (
        spot.pattern not in (Pattern.MODULE, Pattern.STRING)
        and (spot.delta_t or 0) < WARMEST
        and causes.are_healthy(spot.modules)
    )


def _worth_showing(outlines: Outlines, hotspots: list[Hotspot]) -> list[int]:
    """A module that is cut off is left out, unless it is suspect or no other is whole."""
    suspect = {module for spot in hotspots for module in spot.modules}
    return sorted(suspect.union(np.flatnonzero(outlines.whole).tolist() or range(len(outlines))))


def _report_modules(
    heat: Heat, outlines: Outlines, shown: list[int], hotspots: list[Hotspot], causes: Causes, *, label_all: bool
) -> tuple[tuple[Module, ...], list[Hotspot]]:
    """The modules that are `shown`, and the spots renumbered to them."""
    by_gravity = sorted(hotspots, key=lambda spot: -_BY_GRAVITY.index(spot.pattern))
    patterns = {module: spot.pattern for spot in by_gravity for module in spot.modules}
    whole = outlines.whole.tolist()
    labelled = shown if label_all else list(patterns)
    labels = dict(zip(labelled, causes.of(labelled), strict=True))
    polygons = short_side_first(outlines.corners[shown]).clip(0, heat.values.shape[::-1]).round(1).tolist()
    modules = tuple(
        Module(
            tuple(map(tuple, polygon)),
            patterns.get(module, Pattern.HEALTHY),
            labels.get(module),
            whole[module],
        )
        for module, polygon in zip(shown, polygons, strict=True)
    )
    place = {module: index for index, module in enumerate(shown)}
    return modules, [replace(spot, modules=tuple(place[module] for module in spot.modules)) for spot in hotspots]
