from datetime import UTC

import numpy as np
import pytest

from telemetry import Limits
from telemetry.residuals import Monitor
from telemetry.residuals.chart import ChartSample, EwmaChart
from tests.telemetry.residuals.plants import check, injected, only, simulated, sized

UNIT = sized(strings=5)


@pytest.fixture(scope="module")
def readings():
    plant = injected(injected(simulated(days=6, minutes=15), 58, 85, voltage=10 / 12), 107, current=0.8)
    plant.irradiance[240] = plant.dc_voltage[242] = plant.ac_power[244] = np.nan
    return only(plant, np.arange(plant.time.size) % 37 > 0)


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 7, 200])
def test_any_chunking_with_restarts_gives_the_same_faults(readings, size):
    whole = check(UNIT, readings)
    monitor, latest = Monitor(UNIT, whole.calibration, UTC, Limits()), {}
    for first in range(0, readings.time.size, size):
        latest |= {fault.start: fault for fault in monitor.update(only(readings, slice(first, first + size)))}
        monitor = Monitor.restore(UNIT, monitor.state(), UTC, Limits())
    assert [fault.kind for fault in whole.faults] == ["shorted_modules", "open_string"]
    assert list(latest.values()) == whole.faults


def test_samples_seen_before_change_nothing(readings):
    monitor = Monitor(UNIT, check(UNIT, readings).calibration, UTC, Limits())
    _, ongoing = monitor.update(readings)
    state = monitor.state()
    assert monitor.update(readings) == [ongoing]
    assert monitor.state() == state


@pytest.mark.parametrize("state", ["", "{}", '{"calibration": 1'])
def test_a_damaged_state_is_refused(state):
    with pytest.raises(ValueError, match="'inv' is damaged"):
        Monitor.restore(UNIT, state, UTC, Limits())


def feed(chart, residuals):
    """Chart a residual every 10 minutes against 1200 W, and return the alarms that ended."""
    ended = [
        chart.update(ChartSample(600 * n, 1 / 6, 1200 * (1 + r), 1200, 200 * n), r) for n, r in enumerate(residuals)
    ]
    return list(filter(None, ended))


def test_the_average_follows_the_formula():
    chart = EwmaChart(weight=0.1, limit=0.0498)
    feed(chart, [0.1, -0.05])
    assert chart.average == pytest.approx(0.1 * -0.05 + 0.9 * 0.01)


def test_an_episode_runs_from_the_first_low_sample_to_the_last():
    (episode,) = feed(EwmaChart(0.1, 0.0498), [0] * 10 + [-0.1] * 20 + [0] * 20)
    assert (episode.start, episode.end, episode.depth, episode.due) == (6000, 18000, 0.1, 4000)


def test_a_few_wild_samples_raise_nothing():
    chart = EwmaChart(0.1, 0.0498)
    assert feed(chart, [0, -0.9, -0.9, -0.9] + [0] * 30) == []
    assert chart.alarm is None
