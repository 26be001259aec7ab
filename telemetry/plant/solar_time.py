"""The sun that a log's readings saw. A stamp may mark either end of its interval, or be in the wrong time zone."""

import numpy as np

from telemetry.arrays import filled, moving_quantile
from telemetry.inputs import DAY, Array, Site
from telemetry.plant.slots import Slots
from telemetry.sky import sun_at

_DAWN = 10.0  # W/m²
_WHOLE_DAY = 0.8  # of the time from sunrise to sunset
_NEARBY_DAYS = 7


def clock_error(slots: Slots, irradiance: Array, site: Site) -> Array:
    """For each of the days, the seconds by which the middle of a slot is ahead of the sun that it saw.

    Dawn and dusk lie evenly about the sun's noon in any weather. The error is a whole number of half slots.
    """
    middle, errors = (slots.start + slots.end) / 2, np.full(len(slots.days), np.nan)
    minutes = np.arange(-DAY / 2, DAY / 2, 120)
    for number, day in enumerate(slots.days.values()):
        if (lit := middle[day][irradiance[day] > _DAWN]).size:
            up = sun_at((lit[0] + lit[-1]) / 2 + minutes, site).up
            if np.ptp(lit) + slots.step >= _WHOLE_DAY * DAY * np.mean(up > 0) and up.min() < 0:
                errors[number] = -minutes[up.argmax()]
    usual = np.nan_to_num(filled(moving_quantile(errors, 0.5, _NEARBY_DAYS)))
    return np.asarray(np.round(usual / (slots.step / 2)) * slots.step / 2)
