"""Plants with no noise under the same sun every day, so that a test decides each slot."""

from dataclasses import replace
from datetime import UTC

import numpy as np

from telemetry import Mount, Readings, Unit
from telemetry.plant.group import UnitGroup
from telemetry.samples import prepare
from tests.telemetry.simulated import PEAK, on

START = on(6, 1).timestamp()


def ideal(days, minutes=15):
    """The sun is up from 6 to 18, and the unit gives its nameplate at noon."""
    seconds = np.arange(0.0, days * 86_400, minutes * 60)
    light = np.maximum(0, -np.cos(2 * np.pi * (seconds + 30 * minutes) / 86_400))
    return Readings(START + seconds, irradiance=1000 * light, ac_power=PEAK * light)


def totals(shares, irradiance=250.0):
    """A row for each day, in which the unit gave this share of what the light allowed."""
    light = np.full(len(shares), irradiance)
    return Readings(START + 86_400 * np.arange(light.size), irradiance=light, ac_power=PEAK * light / 1000 * shares)


def when(readings, days=None, hours=(0, 24)):
    """Days count from 1."""
    day, hour = np.divmod((readings.time - START) / 3600, 24)
    return (hour >= hours[0]) & (hour < hours[1]) & (days is None or np.isin(day + 1, days))


def times(readings, factor, rows=True):
    return replace(readings, ac_power=readings.ac_power * np.where(rows, factor, 1))


def capped(readings, ceiling, rows):
    return replace(readings, ac_power=np.minimum(readings.ac_power, np.where(rows, ceiling * PEAK, np.inf)))


def dimmed(readings, factor, rows):
    """By a cloud, which the sensor sees too."""
    return replace(times(readings, factor, rows), irradiance=readings.irradiance * np.where(rows, factor, 1))


def unlit(readings):
    return replace(readings, irradiance=None)


def as_input(readings):
    return replace(readings, ac_power=None, dc_power=readings.ac_power)


def under_a_level_sensor(readings):
    return replace(readings, irradiance=None, horizontal_irradiance=readings.irradiance)


def with_columns(readings, **constants):
    """With a column for each of these, which may be one value."""
    return replace(readings, **{name: np.zeros(readings.time.size) + value for name, value in constants.items()})


def samples_of(readings):
    return prepare(Unit("a", PEAK), readings, UTC)


def group_of(*plant, peak_power=PEAK, strings=None, **mounts):
    """The units are named a, b, c and so on."""
    units = (Unit(name, peak_power, strings=strings, mount=mounts.get(name, Mount())) for name in "abcdef")
    return UnitGroup.of([prepare(unit, readings, UTC) for unit, readings in zip(units, plant, strict=False)])


def everywhere(group):
    return np.ones(group.plant.size, bool)


def codes(fault):
    return [fact.code for fact in fault.facts]
