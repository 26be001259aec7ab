"""Output at hours when the sun gives none: a sign of a wrong column, or of a wrong time zone."""

from datetime import datetime

import numpy as np

from telemetry.inputs import DAY, HOUR, Site
from telemetry.samples import Samples
from telemetry.sky import sun_at

_IN_THE_DARK = 0.05  # of the energy
_TWILIGHT = -0.1  # the cosine of the zenith angle
_NIGHT_HOURS = (22.5, 3.5)  # by the clock, dark nearly anywhere that has solar plants
_DARK = 2.0  # W/m²


def doubt_about_hours(samples: Samples, site: Site | None) -> str | None:
    if samples.step >= DAY or np.ptp(samples.time) < 12 * HOUR:
        return None
    lit = np.flatnonzero(samples.power > 0)
    energy, time = (samples.power * samples.hours)[lit], samples.time[lit]
    if site:
        at_night = np.maximum(*(sun_at(time + shift, site).up for shift in (-samples.step, samples.step))) < _TWILIGHT
    else:
        offset = datetime.fromtimestamp(samples.time[0], samples.timezone).utcoffset()
        hour = (time + (offset.total_seconds() if offset else 0)) % DAY / HOUR
        at_night = (hour >= _NIGHT_HOURS[0]) | (hour < _NIGHT_HOURS[1])
    if energy[at_night].sum() <= _IN_THE_DARK * energy.sum():
        return None
    is_sunny = np.mean(samples.sunshine[lit][at_night] > _DARK) > 0.5
    what = "timezone in [site]" if is_sunny else "timezone in [site], and that the column is the PV output"
    return f"much of its energy is logged at night; check {what}"
