"""Which days raise the alarm on a low performance ratio, and what they are said to have cost."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Loss, Reference
from telemetry.plant.account import Account
from telemetry.plant.low_pr import low_pr
from tests.telemetry.plant.ideal import codes, everywhere, group_of, ideal, times, totals, when
from tests.telemetry.simulated import PEAK, energy

WELL = ideal(4)
SECOND = when(WELL, [2])


def alarms(readings, sensor=Reference.PLANE_SENSOR, loss=Loss.UNEXPLAINED, taken=False):
    group = group_of(readings)
    group = replace(group, units=[replace(group.units[0], sensor=sensor)])
    account = Account(group, 0, PEAK)
    account.claim(loss, everywhere(group) & taken)
    return list(low_pr(group, 0, account, [], 0.8))


@pytest.mark.parametrize(
    ("share", "sensor", "count"),
    [
        (0.75, Reference.PLANE_SENSOR, 1),
        (0.75, Reference.LEVEL_SENSOR, 0),
        (0.6, Reference.LEVEL_SENSOR, 1),
        (0.6, None, 0),
    ],
)
def test_transposed_light_leaves_a_margin_and_a_withheld_sensor_gives_no_alarm(share, sensor, count):
    assert len(alarms(times(WELL, share, SECOND), sensor)) == count


@pytest.mark.parametrize(("until", "count"), [(13, 1), (12, 0)])
def test_a_day_needs_three_hours_of_daylight_with_power_logged(until, count):
    assert (
        len(alarms(times(WELL, np.where(when(WELL, hours=(10, until)) | (WELL.irradiance == 0), 0.5, np.nan), SECOND)))
        == count
    )


def test_the_night_does_not_count_as_daylight():
    brief = when(WELL, hours=(10, 12))
    assert not alarms(replace(times(WELL, 0.5 * brief), irradiance=np.where(brief, WELL.irradiance, 10)))


@pytest.mark.parametrize(("taken", "share"), [(False, 1), (when(WELL, hours=(0, 12)), 0.5)], ids=["free", "half taken"])
def test_the_loss_is_that_of_the_low_days_slots_that_no_cause_has_taken(taken, share):
    (fault,) = alarms(times(WELL, 0.5, SECOND), taken=taken)
    assert fault.energy_lost == pytest.approx(share * 0.3 * energy(WELL) / 4)


@pytest.mark.parametrize(("days", "code"), [([2], "low_pr_one_day"), ([2, 3], "low_pr_days")])
def test_the_finding_counts_its_days_only_if_there_are_several(days, code):
    (fault,) = alarms(times(WELL, 0.5, when(WELL, days)))
    assert codes(fault)[0] == code


@pytest.mark.parametrize(("days", "count"), [(1, 0), (2, 1)])
def test_in_a_long_log_a_slightly_low_pr_needs_two_days(days, count):
    assert len(alarms(totals(np.repeat([1, 0.75, 1], [10, days, 10])))) == count


def test_the_margin_for_scatter_is_a_share_of_the_usual_pr():
    usual = np.resize([0.85, 0.8], 10)
    assert not alarms(totals(np.r_[usual, 0.665, 0.665, usual]))
