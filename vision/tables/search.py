"""The tables of a frame: lattices of one module size and a plausible shape."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vision.faces import PLACES_3X3, number_faces, sample_faces
from vision.heat import Heat
from vision.medians import mean_of_known, median
from vision.outlines import SAME_SIZE, USUAL_SHAPE, Outlines, are_alike
from vision.quads import Points, sizes_of
from vision.segmentation import SURE_ODDS, Maps, segment
from vision.tables.cores import Cores, first_cores, has_usual_shape, layers_of_cores, like_neighbours
from vision.tables.halves import with_whole_modules
from vision.tables.lattice import COLUMN, CORE, TABLE, TIER, grow_tables

_NARROWEST = 8.0  # In the maps' pixels. The network was trained to outline modules down to this width.
_PLAIN = 0.7  # Of the surface. Chosen on simulated frames from 30 and 40 m.
# These were chosen so that the substation, the car park and the farmland have no table.
_ENOUGH_CORES = 4
_SLIVER = 0.35  # Of the network's guess at a module's width.
_CLOSE_UP = 0.03  # Of the frame.


def find_tables(heat: Heat) -> tuple[Maps, Outlines]:
    """A first look is at a small copy of the frame. If it cannot make out the modules, a second is at a larger one."""
    maps = segment(heat)
    cores = first_cores(maps.core)
    if _needs_closer_look(maps, cores):
        maps = segment(heat, closer=True)
        cores = first_cores(maps.core)
    found = with_whole_modules(maps, _lattices(maps, cores))
    inside = ((found.corners > -1) & (found.corners < np.add(maps.core.shape[::-1], 1))).all(axis=(1, 2))
    found = replace(found, whole=found.whole & inside)
    found = found[_are_modules(maps, found)]
    return maps, replace(found, corners=found.corners * maps.stretch)


def _needs_closer_look(maps: Maps, cores: Cores) -> bool:
    """The network's guess at a width that it cannot resolve is up to twice too large, so the cores decide."""
    if maps.module_width > 2 * _NARROWEST or min(maps.stretch) <= 1:
        return False
    sizes = sizes_of(cores.whole[has_usual_shape(cores.whole)])
    outlined = sizes.prod(axis=1).sum() + sizes_of(cores.cut).prod(axis=1).sum()
    plain = outlined > _PLAIN * np.count_nonzero(maps.surface > SURE_ODDS)
    return not (plain and len(sizes) and median(sizes[:, 0]) > _NARROWEST)


def _lattices(maps: Maps, first: Cores) -> Outlines:
    layers = layers_of_cores(maps.core, first, narrow=maps.module_width < 2 * _NARROWEST)
    starts, cores = np.cumsum([0, *map(len, layers)]), np.concatenate(layers)
    core_at = np.stack([number_faces(maps.core.shape, each, at) for each, at in zip(layers, starts, strict=False)])
    corners, modules = grow_tables(maps.heat, maps.core, maps.surface, cores, core_at, _most_typical_first(cores))
    # What the border cuts and no lattice reaches stands alone.
    covered = (number_faces(maps.core.shape, corners, 0) >= 0).astype(np.float32)
    alone = first.cut[mean_of_known(sample_faces(covered, first.cut, PLACES_3X3)) < SAME_SIZE]
    return Outlines(
        np.concatenate([corners, alone]),
        whole=np.arange(len(corners) + len(alone)) < len(corners),
        seen=np.concatenate([modules[:, CORE] >= 0, np.ones(len(alone), bool)]),
        tables=np.concatenate([modules[:, TABLE], len(cores) + np.arange(len(alone))]),
        places=np.concatenate([modules[:, [COLUMN, TIER]], np.zeros((len(alone), 2), np.int64)]),
    )


def _most_typical_first(cores: Points) -> NDArray[np.int64]:
    """A table takes its module size from its first core, so that should have a usual shape and many like it around."""
    votes = (like_neighbours(cores) + 1) * (1 + 2 * has_usual_shape(cores))
    return np.argsort(-(votes**2) * np.sqrt(sizes_of(cores).prod(axis=1)))


def _are_modules(maps: Maps, found: Outlines) -> NDArray[np.bool_]:
    """Roofs, cars and paving have four-sided parts too. Modules repeat, or fill much of the frame."""
    sure = found.table_mean(mean_of_known(sample_faces(maps.surface, found.corners, PLACES_3X3))) > SURE_ODDS
    shaped = found.table_mean(found.sizes[:, 1] / found.sizes[:, 0]) < 2 * USUAL_SHAPE[1]
    shaped &= found.table_mean(found.sizes[:, 0]) > _SLIVER * min(maps.module_width, maps.core.shape[0])
    many = found.seen_in_table >= _ENOUGH_CORES
    areas = found.sizes.prod(axis=1)
    large = found.table_mean(areas) > _CLOSE_UP * maps.core.size
    accepted = sure & shaped & many
    if areas[sure & shaped & large].sum() > areas[accepted & ~large].sum():
        accepted = sure & shaped & large
    rest, known = np.flatnonzero(~accepted & sure & found.seen), np.flatnonzero(accepted & found.whole)
    if len(rest) and len(known):
        # A short table, or the sliver of one, counts if its modules are like the nearest that do.
        own, centres = found[rest], found.centres[known]
        nearest = known[((centres**2).sum(axis=1) - 2 * own.centres @ centres.T).argmin(axis=1)]
        smaller = (own.sizes < (1 + SAME_SIZE) * found.sizes[nearest]).all(axis=1)
        fits = np.where(own.whole, are_alike(own.corners, found.corners, nearest.reshape(-1, 1))[:, 0], smaller)
        accepted |= np.isin(found.tables, own.tables[fits])
    return np.asarray(accepted)
