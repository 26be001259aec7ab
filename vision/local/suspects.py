"""Where to look for local faults.

There are two witnesses. The network knows what a hot cell looks like, and a module's peers show what is ordinary.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.comparison import ACROSS, ALONG, INNER, PLACES, ComparedFaces
from vision.faces import place_on_face, points_on_face
from vision.heat import WARMEST, Field, Heat
from vision.jit import kernel
from vision.local.spots import Spot, measure_spots
from vision.outlines import CELLS_ACROSS
from vision.reflections import Glare
from vision.segmentation import Maps

BOX_FLOOR = 1.8  # Kelvin. The standard's 3 K for a junction box at 1000 W/m² is this at 600.
_FLOOR = 2.5  # Kelvin. A cell that is 10 K hot at 1000 W/m² shows this at 350, when blur takes a quarter.
_TWO_CELLS = 8  # Samples of a face.
# These were chosen on the tuning parts of the hot-spot and tracker frames, and on the flight.
LOOK_ODDS = -1.0
_UNUSUAL = 11.0  # Times the scatter between peers.
_LEAST_CONTRAST = 1.5
_WHITE_NOISE = 1.0  # Kelvin: what JPEG does to a flat white.
_SPECK = 0.4  # Of a cell's area. Undoing a palette leaves specks on sharp edges.


class Suspect(NamedTuple):
    """A spot, the odds that it lies `on_pv`, and how many of its pixels are `clipped` to the picture's white.

    `place` is on its module. `usual` is how warm its peers are there, if it has any. It is `unusual` if it is far
    warmer than they are, on a face that is otherwise like theirs.
    """

    spot: Spot
    on_pv: float
    clipped: int
    module: int | None = None
    place: tuple[float, float] = (math.nan, math.nan)
    usual: float | None = None
    unusual: bool = False

    @property
    def is_on_face(self) -> bool:
        return all(0 < each < 1 for each in self.place)


def suspects(
    heat: Heat, maps: Maps, compared: ComparedFaces, numbers: NDArray[np.int32], glare: Glare
) -> list[Suspect]:
    """`numbers` are the modules at each of the maps' pixels."""
    unusual = _unusual_places(compared) & ~glare.beside[:, None, None]
    white = math.inf if heat.radiometric else float(maps.heat.max()) - _WHITE_NOISE
    look = _where_to_look(maps, compared, numbers, unusual, white) & ~glare.pixels
    look = cv2.morphologyEx(look.view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8)).view(bool)
    found = []
    for spot in measure_spots(heat.values, maps, look):
        if spot.peak > _FLOOR and spot.contrast > _LEAST_CONTRAST:
            x, y, width, height = spot.box
            column, row = (int(each / stretch) for each, stretch in zip(spot.box.centre, maps.stretch, strict=True))
            # The spot itself lowers the odds of PV, so they are taken around it.
            on_pv = float(maps.surface[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3].max())
            suspect = Suspect(spot, on_pv, int(np.count_nonzero(heat.values[y : y + height, x : x + width] > white)))
            module = int(numbers[row, column])
            found.append(suspect if module < 0 else _on_module(suspect, module, compared, unusual))
    return found


def _where_to_look(
    maps: Maps, compared: ComparedFaces, numbers: NDArray[np.int32], unusual: NDArray[np.bool_], white: float
) -> NDArray[np.bool_]:
    """What is far above its module, or white, is looked at whatever the witnesses say."""
    limits = np.minimum(compared.levels + WARMEST, np.maximum(white, compared.levels + _FLOOR - _WHITE_NOISE))
    look = (maps.fault > LOOK_ODDS) | _above(maps.heat, maps.core, numbers, np.where(compared.in_view, limits, np.inf))
    for module in np.flatnonzero(unusual.any(axis=(1, 2))).tolist():
        points = points_on_face(compared.modules.corners[module], PLACES[unusual[module].ravel()]) / maps.stretch
        x, y = points.astype(int).clip(0, np.subtract(look.shape[::-1], 1)).T
        look[y, x] = True
    return np.asarray(look)


def _unusual_places(compared: ComparedFaces) -> NDArray[np.bool_]:
    if not compared.has_peers.any():
        return np.zeros(compared.faces.shape, bool)
    limit = max(BOX_FLOOR, _UNUSUAL * compared.scatter)
    unusual = (compared.faces - compared.ordinary > limit) & compared.has_peers[:, None, None]
    for module in np.flatnonzero(unusual.any(axis=(1, 2))).tolist():
        excess = compared.excess[module]
        # An outline that takes in a cold gap takes in the hot ground behind it too.
        has_gap = np.count_nonzero(excess[INNER] < -limit) >= _TWO_CELLS
        if has_gap or np.count_nonzero(np.abs(excess) > limit) >= excess.size / 4:
            unusual[module] = False
    return np.asarray(unusual)


def _on_module(suspect: Suspect, module: int, compared: ComparedFaces, unusual: NDArray[np.bool_]) -> Suspect:
    u, v = place_on_face(compared.modules.corners[module], *suspect.spot.box.centre)
    suspect = suspect._replace(module=module, place=(u, v))
    if not (compared.has_peers[module] and math.isfinite(u + v)):
        return suspect
    row, column = min(max(round(v * ALONG), 1), ALONG - 1), min(max(round(u * ACROSS), 1), ACROSS - 1)
    around = np.s_[module, row - 1 : row + 1, column - 1 : column + 1]
    speck = suspect.spot.area < _SPECK * (compared.modules.sizes[module, 0] / CELLS_ACROSS) ** 2
    return suspect._replace(
        usual=float(compared.usual[around].max()), unusual=bool(unusual[around].any() and not speck)
    )


@kernel
def _above(heat: Field, core: Field, numbers: NDArray[np.int32], limits: Field) -> NDArray[np.bool_]:
    """The pixels of glass that are over their module's limit."""
    above = np.zeros(heat.shape, np.bool_)
    for y in range(heat.shape[0]):
        for x in range(heat.shape[1]):
            if numbers[y, x] >= 0:
                above[y, x] = core[y, x] > 0 and heat[y, x] > limits[numbers[y, x]]
    return above
