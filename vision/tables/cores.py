"""First guesses at modules: a four-sided figure around each core in the network's map, in the map's pixels."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.faces import number_faces, sample_faces
from vision.heat import Field
from vision.jit import kernel
from vision.labelling import LABEL, START, STOP, bounding_boxes, label_runs
from vision.medians import mean_of_known
from vision.outlines import NEIGHBOURS, USUAL_SHAPE, are_alike, nearest_points
from vision.quads import Points, fit_quads, meet, short_side_first, sizes_of
from vision.segmentation import NOTHING, core_margin

_NARROWEST = 2.0  # Pixels of core: the fewest that have a shape.
_LEAST_UPRIGHT = 0.7  # The sine of a corner's angle: 45°.
# These were chosen by eye, on the outlines of the real frames.
_SEAM_ODDS, _OTHER_ODDS = 0.7, (-0.3, 0.7, 2.0)
_MAX_MISFIT = 0.05  # Of the short side.
_LEAST_SEAM = 0.4  # The mean chance of a seam around a module.
_SETTLED = 0.9  # Of all the cores' area.

_ON_EDGES = np.array(
    [place for edge in (0, 1) for along in (0.25, 0.5, 0.75) for place in ((edge, along), (along, edge))]
)


class Cores(NamedTuple):
    """Figures that reach to their module's edge. Those that are `cut` touch the border, so their shape means little."""

    whole: Points
    cut: Points
    area: float  # Of all that does not touch the border, with a figure or not.


def first_cores(core: Field) -> Cores:
    return _find(core, core - np.float32(_SEAM_ODDS))


def layers_of_cores(core: Field, first: Cores, *, narrow: bool) -> list[Points]:
    """Faint seams join modules, and half-cut lines part them. Where cores are unusual, other odds are tried."""
    settled = first.whole[(like_neighbours(first.whole) > 1) & has_usual_shape(first.whole)]
    if sizes_of(settled).prod(axis=1).sum() > _SETTLED * first.area:
        return [first.whole]
    rest = np.where(number_faces(core.shape, settled, 0) < 0, core, NOTHING)
    if narrow:  # Blur leaves thin bridges between such cores.
        rest = np.asarray(cv2.morphologyEx(rest, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)), np.float32)
    return [first.whole, *(_find(core, rest - np.float32(odds)).whole for odds in _OTHER_ODDS)]


def like_neighbours(cores: Points) -> NDArray[np.int64]:
    """How many of the nearest figures are like each."""
    nearest = nearest_points(cores.mean(axis=1), NEIGHBOURS)
    return np.asarray(are_alike(cores, cores, nearest).sum(axis=1))


def has_usual_shape(cores: Points) -> NDArray[np.bool_]:
    width, length = sizes_of(cores).T
    return np.asarray((length > USUAL_SHAPE[0] * width) & (length < USUAL_SHAPE[1] * width))


def _find(core: Field, odds: Field) -> Cores:
    runs, count = label_runs((odds > 0).view(np.uint8))
    quads, misfits = fit_quads(odds, runs, count)
    x, y, across, down = bounding_boxes(runs, count).T
    cut = (x == 0) | (y == 0) | (x + across == odds.shape[1]) | (y + down == odds.shape[0])
    sizes = sizes_of(quads)
    width, areas = sizes.min(axis=1), np.bincount(runs[:, LABEL], runs[:, STOP] - runs[:, START], count)
    # The border can take a corner off a module, which leaves five sides and any angles.
    sound = (misfits < _MAX_MISFIT * width * (1 + cut)) & (width > _NARROWEST)
    sound &= areas > np.where(cut, 0.5, _LEAST_UPRIGHT) * sizes.prod(axis=1)
    corners = _grown(short_side_first(quads[sound]))
    # At high odds, any wrinkle in the map parts a core. A module has a seam or an edge around most of it.
    bounded = mean_of_known(1 / (1 + np.exp(sample_faces(core, corners, _ON_EDGES)))) > _LEAST_SEAM
    area = sizes_of(corners[~cut[sound]]).prod(axis=1).sum() + areas[~sound & ~cut].sum()
    return Cores(corners[bounded & ~cut[sound]], corners[bounded & cut[sound]], float(area))


@kernel
def _grown(cores: Points) -> Points:
    corners, lines = cores.copy(), np.empty((4, 4))
    for quad in corners:
        width = np.hypot(quad[1, 0] - quad[0, 0], quad[1, 1] - quad[0, 1])
        margin = core_margin(width + 2 * core_margin(width))
        for side in range(4):
            dx, dy = quad[(side + 1) % 4, 0] - quad[side, 0], quad[(side + 1) % 4, 1] - quad[side, 1]
            length = np.sqrt(dx * dx + dy * dy) + 1e-9
            lines[side, 0], lines[side, 1] = quad[side, 0] + margin * dy / length, quad[side, 1] - margin * dx / length
            lines[side, 2], lines[side, 3] = dx / length, dy / length
        meet(lines, quad)
    return corners
