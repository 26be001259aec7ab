"""The light on each unit's modules, from a sensor in their plane or in another."""

from dataclasses import dataclass, replace

import numpy as np

from telemetry.arrays import Indices, column_quantile, divide, moving_quantile
from telemetry.inputs import DAY, HOUR, Array, Mask, Mount, Site, SiteContext, TrackerAxis
from telemetry.plant.group import UnitGroup
from telemetry.plant.likeness import TRACKING, Shapes, breadth, unlikeness
from telemetry.plant.orientation import Fit
from telemetry.plant.solar_time import clock_error
from telemetry.results import Note, Reference
from telemetry.samples import Samples
from telemetry.sky import clear_sky, facing, from_plane, on_plane, sun_at

_BRIGHT = 200.0  # W/m²
_HIGH_SUN = 0.25  # the cosine of the zenith angle; lower, rows shade one another
_MOST_DAYS, _LEAST_SLOTS = 60, 12  # to fit a mount to
_GOOD_FIT = 0.08  # the misfit of a mount that is believed
_FAR_BETTER = 0.5  # of a given mount's misfit, for another to take its place
_OTHER_PLANE = 3.0  # in `unlikeness`: a sensor may be turned a little, or its clock a few minutes out
_SEASON = 45  # days, in which the sun's height changes too little to matter

_WITHHELD = "not checked against the weather, except for outages: "
_NO_SITE = "the irradiance sensor is level, so give latitude and longitude in [site]"
_NO_MOUNT = (
    "the irradiance sensor is level, and no plane fits the output; give tilt and azimuth, or tracker, in [array]"
)
_NOT_IN_PLANE = (
    "the irradiance sensor faces another way; give latitude and longitude in [site], "
    "the sensor's tilt and azimuth in [array], and the modules' in [[unit]]"
)


@dataclass(frozen=True)
class Lighting:
    group: UnitGroup  # with the irradiance in each unit's plane
    mounts: dict[int, Mount]  # by row, for those whose light was transposed
    notes: list[Note]


def light_units(group: UnitGroup, context: SiteContext) -> Lighting:
    """Units that face the same way get one verdict, from their median output."""
    units, mounts, notes = list(group.units), {}, []
    for number in np.unique(group.family):
        for sensor in (Reference.PLANE_SENSOR, Reference.LEVEL_SENSOR):
            rows = np.array([row for row in np.flatnonzero(group.family == number) if units[row].sensor is sensor])
            if not rows.size:
                continue
            family = _Family(group, rows, context)
            mount, note = family.choose()
            for row in rows.tolist():
                if mount:
                    units[row], mounts[row] = family.transposed(units[row], mount), mount
                elif note:
                    units[row] = replace(units[row], sensor=None)
                notes += [Note(units[row].unit.id, note)] if note else []
    return Lighting(group.with_weather_of(units), mounts, notes)


def is_turned_from_sensor(group: UnitGroup, row: int) -> bool:
    """Even a little: enough for a morning or an evening to pass for shade."""
    return unlikeness(_against_sensor(group, row), broader=np.inf) > 1


def _against_sensor(group: UnitGroup, row: int) -> Array:
    return Shapes(group.slots, group.sun[row]).of(_unclipped(group, row))


class _Family:
    def __init__(self, group: UnitGroup, rows: Indices, context: SiteContext) -> None:
        self._group, self._rows, self._site = group, rows, context.site
        self._row = row = int(max(rows, key=lambda row: np.isfinite(group.irradiance[row]).sum()))
        self._is_level = group.units[row].sensor is Reference.LEVEL_SENSOR
        self._sensor = Mount(0, 180) if self._is_level else context.sensor_mount
        self._given = group.units[row].unit.mount
        self._errors = np.zeros(len(group.slots.days))

    def choose(self) -> tuple[Mount | None, str]:
        """The mount to transpose to, and a note. A note with no mount withholds the sensor."""
        group, given, site = self._group, self._given, self._site
        if self._is_level and given.tilt == 0 and not given.tracker:
            return None, ""
        if not self._is_level:
            apart = min(unlikeness(_against_sensor(group, row)) for row in self._rows[:3])
            # A tracker that does not follow its sensor has stuck.
            if (given.tracker and self._sensor.tracker) or apart <= (1 if given != self._sensor else _OTHER_PLANE):
                return None, ""
            if not (site and _is_known(self._sensor)):
                return None, _WITHHELD + _NOT_IN_PLANE if apart > _OTHER_PLANE else ""
        if not site:
            is_brief = group.slots.day_numbers[-1] < _SEASON and not group.holds_totals
            return None, "" if is_brief and unlikeness(_against_sensor(group, self._row)) <= 1 else _WITHHELD + _NO_SITE
        return self._fitted(site)

    def _fitted(self, site: Site) -> tuple[Mount | None, str]:
        given = self._given
        if not (fit := None if self._group.holds_totals else self._fit(site)):
            return (given, "") if _is_known(given) else (None, _WITHHELD + _NO_MOUNT)
        # A tracker that was stuck for much of the log fits a fixed plane well, but its best days give it away.
        is_turning = given == Mount() and breadth(self._group.slots, self._group.output[self._row]) > TRACKING
        mount = fit.best(Mount(tracker=TrackerAxis()) if is_turning else given)
        if given.tracker or fit.misfit(mount) <= _GOOD_FIT:
            return mount, "" if _is_known(given) else _inferred(mount)
        free = fit.best(Mount())
        if _is_known(given) and fit.misfit(free) > _FAR_BETTER * fit.misfit(mount):
            return mount, ""
        if fit.misfit(free) > _GOOD_FIT:
            return None, _WITHHELD + (_NO_MOUNT if self._is_level else _NOT_IN_PLANE)
        return free, _inferred(free)

    def _fit(self, site: Site) -> Fit | None:
        group, slots, row = self._group, self._group.slots, self._row
        irradiance = group.irradiance[row]
        self._errors = clock_error(slots, irradiance, site)
        sun = sun_at((slots.start + slots.end) / 2 - self._errors[slots.day], site)
        output = column_quantile(np.array([_unclipped(group, each) for each in self._rows]), 0.5)
        usable: Mask = (irradiance >= _BRIGHT) & (sun.up >= _HIGH_SUN) & (output > 0) & (group.sun[row] > 0)
        light = slots.by_day(irradiance * usable)
        clear = np.flatnonzero((light > 0) & (light >= moving_quantile(light, 0.6, 10)))
        usable &= np.isin(slots.day, clear[:: 1 + clear.size // _MOST_DAYS])
        if usable.sum() < _LEAST_SLOTS:
            return None
        sun, irradiance = sun[usable], irradiance[usable]
        level = irradiance if self._is_level else from_plane(irradiance, sun, facing(self._sensor, sun))
        known, yielded = np.isfinite(level), output[usable] * irradiance / group.sun[row, usable]
        return Fit(level[known], sun[known], yielded[known], slots.day[usable][known]) if known.any() else None

    def transposed(self, samples: Samples, mount: Mount) -> Samples:
        assert self._site
        slots, middle = self._group.slots, samples.time + samples.hours * HOUR / 2
        if samples.holds_totals:
            irradiance = samples.irradiance * _daily_gain(middle, samples.irradiance, self._site, mount)
        else:
            # A reading stands for the time after it, in its slot as here, so both have the same error.
            sun = sun_at(middle - self._errors[slots.day[slots.at(samples.time)]], self._site)
            level = samples.irradiance
            level = level if self._is_level else from_plane(level, sun, facing(self._sensor, sun))
            irradiance = on_plane(level, sun, facing(mount, sun))
        sensor = Reference.LEVEL_SENSOR if self._is_level else Reference.OTHER_PLANE_SENSOR
        return replace(samples.with_readings(irradiance=irradiance), sensor=sensor)


def _daily_gain(middle: Array, mean_level: Array, site: Site, mount: Mount) -> Array:
    """A plane's light over the level light, on a day of even cloud that has this mean."""
    sun = sun_at(middle[:, None] + np.arange(-DAY / 2, DAY / 2, HOUR / 2), site)
    level = clear_sky(sun)
    level = level * divide(mean_level, level.mean(axis=1))[:, None]
    return np.nan_to_num(divide(on_plane(level, sun, facing(mount, sun)).mean(axis=1), mean_level), nan=1)


def _unclipped(group: UnitGroup, row: int) -> Array:
    return np.where(group.at_limit(row), np.nan, group.output[row])


def _is_known(mount: Mount) -> bool:
    return bool(mount.tracker) or mount.tilt == 0 or None not in (mount.tilt, mount.azimuth)


def _inferred(mount: Mount) -> str:
    return f"the output fits {_described(mount)}, so that is used; [array] or [[unit]] can give the mount"


def _described(mount: Mount) -> str:
    if tracker := mount.tracker:
        backtracking = f"backtracks at a ground cover of {tracker.ground_cover:g}" if tracker.ground_cover else ""
        return f"a tracker that turns to {tracker.max_angle:g}° and {backtracking or 'does not backtrack'}"
    return f"a tilt of {mount.tilt:g}° at an azimuth of {mount.azimuth:g}°"
