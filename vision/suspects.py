"""Where to look for local faults, and which of the regions measured there to believe.

There are two witnesses. The network knows what a hot cell looks like, and a module's peers show what is ordinary.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.comparison import ACROSS, ALONG, PLACES, Comparison
from vision.faces import place_on_face, points_on_face
from vision.heat import WARMEST, Field, Heat
from vision.jit import kernel
from vision.outlines import CELLS_ACROSS
from vision.reflections import Glare
from vision.segmentation import SURE_ODDS, Maps
from vision.spots import Spot, measure_spots

BOX_FLOOR = 1.8  # Kelvin. The standard's 3 K for a junction box at 1000 W/m² is this at 600.
_FLOOR = 2.5  # Kelvin. A cell that is 10 K hot at 1000 W/m² shows at least this at 350, when blur takes a quarter.
# These were chosen on the tuning parts of the hot-spot and tracker frames, and on the flight.
_LOOK_ODDS = -1.0
_ENOUGH_WITH_PEERS = 3.0  # The network's log-odds, plus the logarithm of the contrast.
_ENOUGH_ALONE = -0.5
_MILD, _LARGE = 0.65, 0.003  # Of the hottest spot's rise, and of the frame.
_UNUSUAL = 10.0  # Times the scatter between peers.
_LEAST_CONTRAST, _CLEAR_CONTRAST = 1.5, 2.0
_WHITE_NOISE = 1.0  # Kelvin: what JPEG does to a flat white.
_CLIPPED_ODDS, _CLIPPED_PIXELS = -4.0, 12
_SPECK = 0.4  # Of a cell's area. Undoing a palette leaves specks on sharp edges.


class Suspect(NamedTuple):
    """A spot, and its `place` on its module. `usual` is how warm its peers are there, if it has any.

    It is `unusual` if it is far warmer than theirs, on a face that is otherwise like them.
    """

    spot: Spot
    module: int | None = None
    place: tuple[float, float] = (math.nan, math.nan)
    usual: float | None = None
    unusual: bool = False

    @property
    def is_on_face(self) -> bool:
        return all(0 < each < 1 for each in self.place)


def suspects(heat: Heat, maps: Maps, compared: Comparison, numbers: NDArray[np.int32], glare: Glare) -> list[Suspect]:
    """The credible spots on modules, or on what is surely PV. `numbers` are at the maps' resolution."""
    unusual = _unusual_places(compared, BOX_FLOOR if heat.radiometric else _FLOOR) & ~glare.beside[:, None, None]
    white = math.inf if heat.radiometric else float(maps.heat.max()) - _WHITE_NOISE
    # What is far above its module is looked at whatever the network says, so that its errors lose no hazard.
    limits = np.minimum(compared.levels + WARMEST, np.maximum(white, compared.levels + _FLOOR - _WHITE_NOISE))
    look = (maps.fault > _LOOK_ODDS) | _above(maps.heat, maps.core, numbers, np.where(compared.in_view, limits, np.inf))
    for module in np.flatnonzero(unusual.any(axis=(1, 2))).tolist():
        points = points_on_face(compared.modules.corners[module], PLACES[unusual[module].ravel()]) / maps.stretch
        x, y = points.astype(int).clip(0, np.subtract(look.shape[::-1], 1)).T
        look[y, x] = True
    look = cv2.morphologyEx((look & ~glare.pixels).view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8)).view(
        bool
    )
    found = []
    for spot in measure_spots(heat.values, maps, look):
        x, y = spot.box.centre
        at = int(y / maps.stretch[1]), int(x / maps.stretch[0])
        if spot.peak > _FLOOR and spot.contrast > _LEAST_CONTRAST:
            suspect = _on_module(spot, int(numbers[at]), compared, unusual) if numbers[at] >= 0 else Suspect(spot)
            if suspect.is_on_face or _is_on_pv(suspect, heat, maps.surface, at):
                found.append(suspect)
    hottest = 0 if heat.radiometric else max((each.spot.peak for each in found if each.spot.odds > 0), default=0)
    return [each for each in found if _is_credible(each, heat, hottest) or _is_clipped(heat.values, each, white)]


def _is_on_pv(suspect: Suspect, heat: Heat, surface: Field, at: tuple[int, int]) -> bool:
    """Off a module's face, the surface must be PV: surely so, unless the spot is just beside an outline."""
    row, column = at
    odds = surface[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3].max()  # The spot itself lowers them.
    sure = odds > (SURE_ODDS if suspect.module is None else 0)
    return bool(sure and (suspect.spot.odds > SURE_ODDS or _is_a_peak(heat.values, suspect.spot)))


def _is_credible(suspect: Suspect, heat: Heat, hottest: float) -> bool:
    spot = suspect.spot
    if suspect.usual is None:
        # A picture's gain is unknown. Beside a far hotter spot, a small mild one is most often a junction box or dirt.
        return spot.odds > _ENOUGH_ALONE and (spot.peak > _MILD * hottest or spot.area > _LARGE * heat.values.size)
    if spot.odds + math.log(spot.contrast) > _ENOUGH_WITH_PEERS:
        return True
    clear = spot.contrast > _CLEAR_CONTRAST
    return suspect.unusual and suspect.is_on_face and clear and _is_a_peak(heat.values, spot)


def _is_clipped(values: Field, suspect: Suspect, white: float) -> bool:
    """A flat top at the picture's white hides how hot a spot is, so it counts however mild it looks."""
    spot, (x, y, width, height) = suspect.spot, suspect.spot.box
    flat = int(np.count_nonzero(values[y : y + height, x : x + width] > white)) > max(_CLIPPED_PIXELS, spot.area / 2)
    return flat and suspect.is_on_face and spot.odds > _CLIPPED_ODDS and _is_a_peak(values, spot)


def _is_a_peak(values: Field, spot: Spot) -> bool:
    """Hot ground that an outline takes in is as hot beyond it. A hot cell has cooler pixels all round."""
    x, y, width, height = spot.box
    reach = max(2, min(width, height) // 2)
    window = values[max(y - reach, 0) : y + height + reach, max(x - reach, 0) : x + width + reach]
    rim = np.sort(np.concatenate([window[0], window[-1], window[:, 0], window[:, -1]]))
    return bool(values[y : y + height, x : x + width].max() - rim[-len(rim) // 8] > spot.peak / 2)


def _unusual_places(compared: Comparison, floor: float) -> NDArray[np.bool_]:
    if not compared.has_peers.any():
        return np.zeros(compared.faces.shape, bool)
    limit = max(floor, _UNUSUAL * compared.scatter)
    otherwise_alike = compared.has_peers & (
        np.count_nonzero(np.abs(compared.excess) > limit, axis=(1, 2)) < len(PLACES) / 4
    )
    return np.asarray((compared.faces - compared.ordinary > limit) & otherwise_alike[:, None, None])


def _on_module(spot: Spot, module: int, compared: Comparison, unusual: NDArray[np.bool_]) -> Suspect:
    u, v = place_on_face(compared.modules.corners[module], *spot.box.centre)
    if not compared.has_peers[module]:
        return Suspect(spot, module, (u, v))
    row, column = min(max(round(v * ALONG), 1), ALONG - 1), min(max(round(u * ACROSS), 1), ACROSS - 1)
    around = np.s_[module, row - 1 : row + 1, column - 1 : column + 1]
    speck = spot.area < _SPECK * (compared.modules.sizes[module, 0] / CELLS_ACROSS) ** 2
    return Suspect(spot, module, (u, v), float(compared.usual[around].max()), bool(unusual[around].any() and not speck))


@kernel
def _above(heat: Field, core: Field, numbers: NDArray[np.int32], limits: Field) -> NDArray[np.bool_]:
    """The pixels of glass that are over their module's limit."""
    above = np.zeros(heat.shape, np.bool_)
    for y in range(heat.shape[0]):
        for x in range(heat.shape[1]):
            if numbers[y, x] >= 0:
                above[y, x] = core[y, x] > 0 and heat[y, x] > limits[numbers[y, x]]
    return above
