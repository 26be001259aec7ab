"""Tables whose lattice is twice too coarse or too fine.

Where a seam is faint, two modules end to end pass for one. Where the line across a half-cut module is plain, one
passes for two. No module has either shape, and the whole table together shows which lines are seams.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vision.faces import FACE, points_on_face, sample_faces
from vision.heat import Field
from vision.medians import mean_of_known, median
from vision.outlines import USUAL_SHAPE, Outlines, joined
from vision.quads import Points
from vision.segmentation import Maps

_FAINTER = 0.7  # The ratio of two lines' contrasts, or the difference of their log-odds. Chosen on drawn frames.
_HALVES = np.concatenate([FACE, np.add(FACE, (0, 1))]) / (1, 2)
_ALONG = np.linspace(0.2, 0.8, 5)
_ACROSS_SEAM = np.linspace(0.9, 1.1, 7)


def with_whole_modules(maps: Maps, found: Outlines) -> Outlines:
    shapes = found.table_mean(found.sizes[:, 1] / found.sizes[:, 0])
    odd = found.whole & ((shapes < USUAL_SHAPE[0]) | (shapes > USUAL_SHAPE[1]))
    odd &= found.seen_in_table > 1
    if not odd.any():
        return found
    mended = [found[~odd]]
    for number in np.unique(found.tables[odd]):
        own = found.tables == number
        too_long = shapes[own][0] > USUAL_SHAPE[1]
        mended.append(_parted(maps.core, found[own]) if too_long else _paired(maps.heat, found[own]))
    return joined(mended)


def _on_lines(values: Field, table: Outlines, axis: int, lines: ArrayLike) -> Points:
    """For each module, the mean along each line on which u (axis 0) or v has one of these values."""
    places = np.stack(np.meshgrid(lines, _ALONG, indexing="ij"), axis=-1).reshape(-1, 2)
    samples = sample_faces(values, table.corners, np.ascontiguousarray(places[:, :: 1 - 2 * axis]))
    return mean_of_known(samples.reshape(-1, len(_ALONG))).reshape(len(table), -1)


def _parted(core: Field, table: Outlines) -> Outlines:
    first, middle, last = _on_lines(core, table, 1, _ALONG[1:4])[table.seen].mean(axis=0)
    if middle > min(first, last) - _FAINTER:
        return table
    twice = table[np.arange(len(table)).repeat(2)]
    corners = np.concatenate([points_on_face(each, _HALVES) for each in table.corners]).reshape(-1, 4, 2)
    return replace(twice, corners=corners, places=twice.places * (1, 2) + np.tile([(0, 0), (0, 1)], (len(table), 1)))


def _paired(heat: Field, table: Outlines) -> Outlines:
    """Of the four ways to pair the halves, the one whose middle lines are by far the faintest, if there is one."""
    at = {tuple(place): module for module, place in enumerate(table.places.tolist())}
    ways = []
    for axis, step in enumerate(np.eye(2, dtype=np.int64)):
        contrasts = np.ptp(_on_lines(heat, table, axis, _ACROSS_SEAM), axis=1)
        following = np.array([at.get(tuple(place), -1) for place in (table.places + step).tolist()])
        for parity in (0, 1):
            if len(firsts := np.flatnonzero((following >= 0) & (table.places[:, axis] % 2 == parity))):
                ways.append((median(contrasts[firsts]), axis, firsts, following[firsts]))
    ways.sort(key=lambda way: way[0])
    if len(ways) < 2 or ways[0][0] > _FAINTER * ways[1][0]:
        return table
    _, axis, firsts, seconds = ways[0]
    corners = np.where(FACE[:, axis, None], table.corners[seconds], table.corners[firsts])
    places = table.places[firsts] // (2 - axis, 1 + axis)
    if axis == 0:  # A short side comes first.
        corners, places = np.roll(corners, -1, axis=1), places[:, ::-1] * (1, -1)
    return replace(table[firsts], corners=corners, places=places, seen=table.seen[firsts] | table.seen[seconds])
