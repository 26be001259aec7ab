"""The levels that a unit with no sensor is seen to have had."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry.plant.seasons import Past
from tests.telemetry.plant.ideal import everywhere, group_of, totals, unlit


def levels(readings):
    group = group_of(unlit(readings))
    return Past(group, 0, everywhere(group), None).level


def test_six_weeks_are_enough_to_show_a_fall():
    found = levels(totals(np.repeat([1, 0.4], 21)))
    assert found == pytest.approx(np.repeat([1, 0.4], 21), abs=0.1)


def test_a_log_that_is_mostly_of_months_has_no_levels():
    readings = totals(np.repeat([1, 0.4], [88, 28]))
    days = np.cumsum(np.repeat([30, 1], [60, 56]))
    assert (levels(replace(readings, time=readings.time[0] + 86_400 * days)) == 1).all()


def test_no_more_than_six_steps_are_sought():
    shares = np.repeat(0.6 ** np.arange(9), 56)
    assert np.unique(levels(totals(shares))).size == 7
