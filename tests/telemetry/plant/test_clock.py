"""Which days' irradiance is moved to the inverter's time."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry.plant.clock import synchronise
from tests.telemetry.plant.ideal import dimmed, ideal, samples_of, times, when


def logged(minutes_late, clear=()):
    """The true readings, and those of a weather station that is late by so many minutes on each day."""
    true = ideal(len(minutes_late), minutes=5)
    clouds = np.random.default_rng(0).choice([1, 0.6, 0.3], true.time.size // 3).repeat(3)
    true = dimmed(true, clouds, ~when(true, clear))
    days = zip(true.irradiance.reshape(len(minutes_late), -1), minutes_late, strict=True)
    return true, replace(true, irradiance=np.concatenate([np.roll(day, late // 5) for day, late in days]))


@pytest.mark.parametrize(
    ("minutes_late", "clear"),
    [([60], []), ([60] * 5 + [0] * 4, [5]), ([10] * 4 + [0] + [10] * 4, [5])],
    ids=["a single day", "a clear day before the clock was set", "a clear day between small offsets"],
)
def test_each_day_gets_the_offset_that_fits_it(minutes_late, clear):
    true, readings = logged(minutes_late, clear)
    moved = synchronise(samples_of(readings))[0].irradiance
    assert np.nan_to_num(moved) == pytest.approx(true.irradiance)


@pytest.mark.filterwarnings("error")
def test_a_day_with_no_power_tells_no_offset():
    true, readings = logged([0, 0])
    samples, faults = synchronise(samples_of(times(readings, 0, when(readings, [2]))))
    assert (samples.irradiance == true.irradiance).all()
    assert faults == []
