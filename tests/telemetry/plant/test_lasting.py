"""When a unit has fallen behind its peers, or under its own level."""

import numpy as np
import pytest

from telemetry import Cause
from telemetry.plant.best_units import BestUnits
from telemetry.plant.lasting import behind_peers, under_own_level
from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import START, dimmed, everywhere, group_of, ideal, times, totals, unlit, when
from tests.telemetry.simulated import EAST, PEAK, on

WELL = unlit(ideal(20))
LATER = when(WELL, range(8, 21))


def behind(*plant, **described):
    """The first unit's faults."""
    comparison = Comparison.of(group_of(*plant, **described))
    free = np.ones(comparison.group.output.shape, bool)
    return [each.fault for each in behind_peers(comparison, BestUnits.of(comparison, free), 0, free[0])]


def test_a_unit_under_other_clouds_is_not_judged_by_its_peers():
    weak = times(WELL, 0.5, LATER)
    clouds = np.random.default_rng(0).uniform(0.2, 1, LATER.size)
    assert behind(weak, WELL, WELL)
    assert not behind(times(weak, clouds), WELL, WELL)


@pytest.mark.parametrize(
    ("size", "peak_power", "is_assumed"),
    [(1, None, True), (1, PEAK, False), (0.5, None, False)],
    ids=["alike", "rated", "smaller"],
)
def test_a_finding_says_so_only_where_it_takes_the_units_to_be_of_one_size(size, peak_power, is_assumed):
    weak = times(times(WELL, size), 0.8, when(WELL, range(15, 21)))
    (fault,) = behind(weak, WELL, WELL, WELL, peak_power=peak_power)
    assert ("if_same_size" in [fact.code for fact in fault.facts]) == is_assumed


@pytest.mark.parametrize("others", [[], [times(WELL, 0.8, LATER)]], ids=["alone", "with a unit that faces east"])
def test_a_fall_for_most_of_the_log_is_borne_out_by_the_units_one_peer(others):
    (fault,) = behind(times(WELL, 0.8, LATER), WELL, *others, peak_power=None, c=EAST)
    assert fault.start.date() == on(6, 8).date()


def with_a_cloud_each_day(days):
    """The readings, and the cloud's rows."""
    clear = ideal(days, minutes=60)
    day, hour = np.divmod((clear.time - START) / 3600, 24)
    cloud = hour == 10 + day % 4
    return unlit(dimmed(clear, 0.3, cloud)), cloud


@pytest.mark.parametrize("days", [range(1, 31), range(71, 101)], ids=["at first", "at last"])
def test_a_season_of_loss_that_cloud_takes_away_is_another_tilt_and_no_fault(days):
    well, cloud = with_a_cloud_each_day(100)
    assert len(behind(times(well, 0.85, when(well, days)), well, well)) == 1
    assert behind(times(well, 0.85, when(well, days) & ~cloud), well, well) == []


def test_a_loss_at_set_hours_is_a_finding_though_cloud_takes_it_away():
    well, cloud = with_a_cloud_each_day(40)
    shaded = times(well, 0.7, when(well, hours=(7, 11)) & ~cloud)
    assert [fault.cause for fault in behind(shaded, well, well)] == [Cause.SHADE]


def falls(*stretches, irradiance=250.0):
    """Each stretch is a share and its days. The first and the last day of each fall, counted from 1."""
    group = group_of(totals(np.repeat(*zip(*stretches, strict=True)), irradiance))
    return [(each.spell.start + 1, each.spell.stop) for each in under_own_level(group, 0, everywhere(group))]


def test_daily_totals_are_judged_in_a_dull_climate_too():
    assert falls((1, 20), (0.7, 10), irradiance=100.0) == [(21, 30)]


@pytest.mark.parametrize(
    ("stretches", "found"),
    [
        ([(0.88, 5)], [(21, 25)]),
        ([(0.92, 5)], []),
        ([(0.88, 4)], []),
        ([(0.88, 2), (1, 1), (0.88, 2)], []),
    ],
    ids=["five days", "too slight", "four days", "a good day among them"],
)
def test_a_fall_of_a_tenth_needs_five_low_days_in_a_row(stretches, found):
    assert falls((1, 20), *stretches) == found


@pytest.mark.parametrize(("back", "found"), [(3, [(21, 26), (30, 35)]), (2, [(21, 34)])])
def test_three_good_days_end_a_fall(back, found):
    assert falls((1, 20), (0.7, 6), (1, back), (0.7, 6)) == found


def test_a_poor_hour_on_the_last_day_does_not_prolong_a_fall_that_has_ended():
    well = ideal(18)
    mended = times(times(well, 0.7, when(well, range(11, 17))), 0.96, when(well, [17]))
    group = group_of(times(mended, 0.5, when(well, [18], (7, 8))))
    (fall,) = under_own_level(group, 0, everywhere(group))
    assert fall.fault.end.date() == on(6, 16).date()
