"""Which suspects to believe."""

import math

import numpy as np

from vision.heat import WARMEST, Field, Heat
from vision.local.spots import Spot
from vision.local.suspects import LOOK_ODDS, Suspect
from vision.segmentation import SURE_ODDS

# These were chosen on the tuning parts of the hot-spot and tracker frames, and on the flight.
_ENOUGH_WITH_PEERS = 3.0  # The network's log-odds, plus the logarithm of the contrast.
_CLEAR_CONTRAST = 2.0
_CLIPPED_ODDS, _CLIPPED_PIXELS = -4.0, 12
_CLOSE_UP = 40  # With fewer modules than this, a picture's gain follows its hottest spot.
_MILD, _MILD_IF_LARGE = 0.65, 0.25  # Of that spot's rise.
_LARGE = 0.003  # Of the frame.


def credible(heat: Heat, suspects: list[Suspect], modules_with_peers: int) -> list[Suspect]:
    on_pv = [each for each in suspects if each.is_on_face or _is_on_pv(each, heat.values)]
    close_up = modules_with_peers < _CLOSE_UP
    sure = [each.spot.peak for each in on_pv if each.spot.odds > 0]
    hottest = max(sure, default=0) if close_up and not heat.radiometric else 0
    return [each for each in on_pv if _network_is_sure(each, heat, hottest, close_up) or _is_plain_to_see(each, heat)]


def _is_on_pv(suspect: Suspect, values: Field) -> bool:
    """Off a module's face, the surface must be PV: surely so, unless the spot is just beside an outline."""
    sure = suspect.on_pv > (SURE_ODDS if suspect.module is None else 0)
    return sure and (suspect.spot.odds > SURE_ODDS or _is_a_peak(values, suspect.spot))


def _network_is_sure(suspect: Suspect, heat: Heat, hottest: float, close_up: bool) -> bool:
    spot = suspect.spot
    if suspect.usual is not None:
        return spot.odds + math.log(spot.contrast) > _ENOUGH_WITH_PEERS
    # Beside a far hotter spot, a mild one is most often a junction box or dirt.
    mild = _MILD_IF_LARGE if spot.area > _LARGE * heat.values.size else _MILD
    return spot.odds > (LOOK_ODDS if close_up else 0) and spot.peak > mild * hottest


def _is_plain_to_see(suspect: Suspect, heat: Heat) -> bool:
    """These count although the network doubts them, so that its errors lose no hazard."""
    spot = suspect.spot
    measured_hot = heat.radiometric and spot.peak > WARMEST
    # A flat top at the picture's white hides how hot a spot is, however mild it looks.
    clipped = suspect.clipped > max(_CLIPPED_PIXELS, spot.area / 2)
    clipped &= spot.odds > _CLIPPED_ODDS or spot.area > _LARGE * heat.values.size
    clear = (measured_hot or suspect.unusual) and spot.contrast > _CLEAR_CONTRAST
    return suspect.is_on_face and (clear or clipped) and _is_a_peak(heat.values, spot)


def _is_a_peak(values: Field, spot: Spot) -> bool:
    """Hot ground that an outline takes in is as hot beyond it. A hot cell has cooler pixels all round."""
    x, y, width, height = spot.box
    reach = max(2, min(width, height) // 2)
    window = values[max(y - reach, 0) : y + height + reach, max(x - reach, 0) : x + width + reach]
    rim = np.sort(np.concatenate([window[0], window[-1], window[:, 0], window[:, -1]]))
    return bool(values[y : y + height, x : x + width].max() - rim[-len(rim) // 8] > spot.peak / 2)
