"""The sun's place in the sky, by the Astronomical Almanac's short formulas. They hold to about 0.01°."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import DAY, Array, Mask, Site

_NOON_OF_2000 = 946_728_000.0  # Unix seconds
_SOLAR_CONSTANT = 1366.1  # W/m²


@dataclass(frozen=True)
class Sun:
    """A unit vector towards the sun at each moment. `up` is the cosine of the zenith angle."""

    east: Array
    north: Array
    up: Array
    in_space: Array  # W/m², above the air

    def __getitem__(self, moments: Mask | slice) -> "Sun":
        return Sun(self.east[moments], self.north[moments], self.up[moments], self.in_space[moments])


def sun_at(time: Array, site: Site) -> Sun:
    """`time` is in Unix seconds. Refraction is left out: it matters only at the horizon."""
    days = (time - _NOON_OF_2000) / DAY
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * days)
    declination = np.arcsin(np.sin(obliquity) * np.sin(longitude))
    ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    hour_angle = np.radians(280.46061837 + 360.98564736629 * days + site.longitude) - ascension
    latitude = np.radians(site.latitude)
    to_pole, to_meridian = np.sin(declination), np.cos(declination) * np.cos(hour_angle)
    return Sun(
        east=-np.cos(declination) * np.sin(hour_angle),
        north=np.cos(latitude) * to_pole - np.sin(latitude) * to_meridian,
        up=np.sin(latitude) * to_pole + np.cos(latitude) * to_meridian,
        in_space=_SOLAR_CONSTANT / (1.00014 - 0.01671 * np.cos(anomaly)) ** 2,
    )
