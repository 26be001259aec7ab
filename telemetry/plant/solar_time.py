"""The sun that a log's readings saw. A stamp may mark either end of its interval, or be in the wrong time zone."""

import numpy as np

from telemetry.arrays import clusters, filled, moving_quantile
from telemetry.inputs import DAY, HOUR, Array, Site
from telemetry.plant.slots import Slots
from telemetry.sky import sun_at

_DAWN = 10.0  # W/m²
_EDGE = 0.02  # of a day's light
_WHOLE_DAY = 0.8  # of the time from sunrise to sunset
_NEARBY_DAYS = 7
_SHORTEST_NIGHT = 3 * HOUR


def clock_error(slots: Slots, irradiance: Array, site: Site) -> Array:
    """For each of the days, the seconds by which the middle of a slot is ahead of the sun that it saw.

    The first and the last of a day's light lie evenly about the sun's noon, in any weather. The error is a whole
    number of half slots, and changes only by whole hours, as a clock does for the summer.
    """
    middle, errors = (slots.start + slots.end) / 2, np.full(len(slots.days), np.nan)
    minutes = np.arange(-DAY / 2, DAY / 2, 120)
    for lit in clusters(np.flatnonzero(irradiance > _DAWN), middle, _SHORTEST_NIGHT):
        edges, light = np.append(slots.start[lit[0]], slots.end[lit]), np.append(0, irradiance[lit].cumsum())
        up = sun_at(np.interp([_EDGE, 1 - _EDGE], light / light[-1], edges).mean() + minutes, site).up
        if _WHOLE_DAY * DAY * np.mean(up > 0) <= np.ptp(edges) < DAY:
            errors[slots.day[lit[0]]] = -minutes[up.argmax()]
    nearby = np.nan_to_num(filled(moving_quantile(errors, 0.5, _NEARBY_DAYS)))
    changes = HOUR * np.round((nearby - np.quantile(nearby, 0.5, method="nearest")) / HOUR)
    return np.asarray(changes + slots.step / 2 * np.round(np.median(nearby - changes) / (slots.step / 2)))
