"""What is a stop or a gap, and whether it is over."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Fault, FaultKind
from telemetry.plant.daylight import Daylight
from telemetry.plant.expectation import Expectation
from telemetry.plant.gaps import find_gaps
from telemetry.plant.outages import find_outages
from telemetry.plant.recovery import with_recovery
from tests.telemetry.plant.ideal import dimmed, everywhere, group_of, ideal, times, totals, when
from tests.telemetry.readings import only
from tests.telemetry.simulated import on


def outages(*plant):
    """The first unit's."""
    group = group_of(*plant)
    daylight, excused = Daylight(group.slots, group.plant), ~everywhere(group)
    expected = Expectation.of(group, 0, daylight.usual_output(group.slots.start), excused, 0.8)
    return find_outages(group, 0, daylight, expected, excused).faults


def test_power_that_is_logged_too_seldom_to_fill_a_slot_is_no_outage():
    readings = ideal(2, minutes=5)
    assert outages(times(readings, np.nan, np.arange(readings.time.size) % 3 > 0)) == []


@pytest.mark.parametrize(("light", "count"), [(1, 1), (0.1, 0)], ids=["in sun", "in dim light"])
def test_a_late_start_each_day_needs_more_proof_than_one_peer(light, count):
    well = ideal(7)
    early = when(well, hours=(0, 8))
    assert len(outages(times(dimmed(well, light, early), 0, early), well)) == count


def test_missing_days_of_a_dark_season_are_a_gap_in_daily_totals():
    readings = totals(np.repeat([1, 0.15], 20))
    group = group_of(only(readings, ~when(readings, [33, 34, 35])))
    gaps = find_gaps(group, 0, Daylight(group.slots, group.plant), group.units[0].power)
    assert [(gap.start, gap.end) for gap in gaps] == [(on(7, 3), on(7, 6))]


@pytest.mark.filterwarnings("error")
def test_a_single_reading_does_not_show_that_a_fault_is_over():
    readings, fault = ideal(1), Fault(FaultKind.OUTAGE, "a", on(6, 1, 8), on(6, 1, 9), None, None, "")
    assert with_recovery(fault, readings) == replace(fault, over=True)
    assert with_recovery(fault, only(readings, when(readings, hours=(12, 12.25)))) == fault
