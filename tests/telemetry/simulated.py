"""Plants under a real sky, made with pvlib by other models than pvscout's own."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from telemetry import Mount, Readings, Site, SiteContext, TrackerAxis, Unit, diagnose
from telemetry.plant.group import UnitGroup
from telemetry.samples import prepare
from tests.telemetry.readings import between

SITE = Site(38, 0)
KNOWN_SITE = SiteContext(SITE)
SOUTH, EAST, WEST = Mount(30, 180), Mount(25, 90), Mount(25, 270)
TRACKER = Mount(tracker=TrackerAxis(55, 0.35))
NOT_GIVEN = Mount()
PEAK = 100_000
FOR_GOOD = datetime(2040, 1, 1, tzinfo=UTC)
CLEAR = {"cloudy": 0}
WINTER = {"start": datetime(2025, 1, 1, tzinfo=UTC), "cloudy": 0}


def on(month, day, hour=0, year=2025):
    return datetime(year, month, day, tzinfo=UTC) + timedelta(hours=hour)


@cache
def _sky(start, days, minutes, seed, site, cloudy):
    random = np.random.default_rng(seed)
    times = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min")
    middle = times + pd.Timedelta(minutes=minutes / 2)
    sun = pvlib.solarposition.ephemeris(middle, site.latitude, site.longitude)
    in_space = pvlib.irradiance.get_extra_radiation(middle)
    clear = pvlib.clearsky.simplified_solis(sun.apparent_elevation, dni_extra=in_space).fillna(0)
    by_day = np.repeat(random.choice([0, 0.5, 1], days, p=[1 - cloudy, cloudy * 0.6, cloudy * 0.4]), 1440 // minutes)
    gusts = np.convolve(random.normal(0, 1, times.size + 2), np.ones(3) / 3**0.5, "valid")
    cover = np.clip(by_day * (1 + 0.5 * gusts), 0, 1)
    dni, dhi = clear.dni * (1 - cover), clear.dhi + 0.2 * cover * clear.ghi
    ghi = dhi + dni * np.maximum(np.cos(np.radians(sun.apparent_zenith)), 0)
    season = -np.cos(2 * np.pi * (middle.day_of_year - 15) / 365) * np.sign(site.latitude)
    air = 18 + 9 * season + np.repeat(random.normal(0, 1.5, days), 1440 // minutes) + clear.ghi / 200
    return times, sun, dni, ghi, dhi, in_space, air + random.normal(0, 0.1, times.size)


def simulate(
    mount=SOUTH, *, start=None, days=30, minutes=15, seed=0, site=SITE, cloudy=0.4, sensor="plane", stuck=None, unit=0
):
    """`sensor` is "plane", "level", a Mount or None. `stuck` is a tracker's angle, and from when to when it stands."""
    times, sun, dni, ghi, dhi, in_space, air = _sky(start or on(6, 1), days, minutes, seed, site, cloudy)
    zenith, seconds = sun.apparent_zenith, np.array([time.timestamp() for time in times])

    def light(mount, stuck=None):
        tilt, azimuth = mount.tilt, mount.azimuth
        if axis := mount.tracker:
            turned = pvlib.tracking.singleaxis(zenith, sun.azimuth, 0, 180, axis.max_angle, True, axis.ground_cover)
            angle = turned.tracker_theta.fillna(0).to_numpy()
            if stuck:
                angle = np.where((times >= stuck[1]) & (times < stuck[2]), stuck[0], angle)
            tilt, azimuth = np.abs(angle), np.where(angle > 0, 270, 90)
        parts = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, zenith, sun.azimuth, dni, ghi, dhi, in_space, model="perez", albedo=0.2
        ).fillna(0)
        through_glass = pvlib.iam.ashrae(pvlib.irradiance.aoi(tilt, azimuth, zenith, sun.azimuth))
        return parts.poa_global.to_numpy(), (parts.poa_direct * through_glass + 0.96 * parts.poa_diffuse).to_numpy()

    on_plane, in_cells = light(mount, stuck)
    power = 0.92 * pvlib.pvsystem.pvwatts_dc(
        in_cells, pvlib.temperature.faiman(on_plane, air.to_numpy()), PEAK, -0.0037
    )
    power *= np.random.default_rng([seed, unit]).normal(1, 0.01, power.size)
    readings = Readings(seconds, air_temp=air.to_numpy(), ac_power=power)
    if sensor == "level":
        return replace(readings, horizontal_irradiance=ghi.to_numpy())
    return replace(readings, irradiance=light(mount if sensor == "plane" else sensor)[0]) if sensor else readings


def fleet(count, mount=SOUTH, **how):
    return {name: simulate(mount, unit=number, **how) for number, name in enumerate("abcdefghijkl"[:count])}


def judged(plant, context=KNOWN_SITE, mount=NOT_GIVEN, peak_power=PEAK, strings=None):
    """`plant` is readings by name, or one unit's. `mount` may be by name too."""
    plant = plant if isinstance(plant, dict) else {"a": plant}
    mounts = mount if isinstance(mount, dict) else dict.fromkeys(plant, mount)
    units = {Unit(name, peak_power, strings=strings, mount=mounts[name]): each for name, each in plant.items()}
    return diagnose(units, UTC, context=context)


def causes(diagnosis):
    """Of the findings but low PR, which stands beside its cause."""
    return [(f.units or f.unit, f.kind, f.cause) for f in diagnosis.faults if f.kind != "low_pr"]


def with_power(readings, power):
    return replace(readings, ac_power=power)


def hours(readings):
    return readings.time / 3600 % 24


def energy(readings):
    return np.nansum(readings.ac_power) * (readings.time[1] - readings.time[0]) / 3600


def losses(diagnosis):
    """The first unit's, without crumbs."""
    return {cause: lost for cause, lost in diagnosis.summaries[0].losses.items() if lost > 0.05 * PEAK}


def each_of(plant, spoil):
    return {name: spoil(readings) for name, readings in plant.items()}


def on_days(readings, *days):
    return np.isin((readings.time - readings.time[0]) // 86400 + 1, days)


def held(readings, days, ceiling=0.4):
    limit = np.where(on_days(readings, *days), ceiling * PEAK, np.inf)
    return with_power(readings, np.minimum(readings.ac_power, limit))


def freezing(readings, temperature=-5.0):
    """The air is colder, and the modules give more for it."""
    cooling = readings.air_temp.mean() - temperature
    return replace(readings, air_temp=readings.air_temp - cooling, ac_power=readings.ac_power * (1 + 0.0037 * cooling))


def snowed(readings, start=None, end=None, least=0.02):
    """It slides off slowly."""
    start, end = start or on(1, 10), end or on(1, 12, 13)
    clear = np.interp(readings.time, [start.timestamp(), end.timestamp()], [least, 0.6])
    return with_power(readings, readings.ac_power * np.where(between(readings, start, end), clear, 1))


def by_day(readings):
    per_day = round(86400 / (readings.time[1] - readings.time[0]))
    means = {name: v.reshape(-1, per_day).mean(axis=1) for name, v in vars(readings).items() if v is not None}
    return Readings(**means | {"time": readings.time[::per_day]})


def grouped(plant):
    return UnitGroup.of([prepare(Unit(name, PEAK), readings, UTC) for name, readings in plant.items()])
