"""When a unit has fallen behind its peers, or under its own level."""

from types import SimpleNamespace

import numpy as np
import pytest

from telemetry import Cause
from telemetry.plant.best_units import BestUnits
from telemetry.plant.lasting import _needs_direct_sun, behind_peers, under_own_level, under_own_past
from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import (
    START,
    capped,
    codes,
    dimmed,
    everywhere,
    group_of,
    ideal,
    times,
    totals,
    under_a_level_sensor,
    unlit,
    when,
)
from tests.telemetry.simulated import EAST, PEAK, on

WELL = unlit(ideal(20))
FORTY = ideal(40, minutes=60)
LATER = when(WELL, range(8, 21))


def behind(*plant, taken=False, **described):
    """The first unit's faults."""
    comparison = Comparison.of(group_of(*plant, **described))
    free = np.ones(comparison.group.output.shape, bool)
    free[0] ^= taken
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


def test_a_unit_of_unknown_size_that_faces_a_little_another_way_is_not_judged_by_its_peers():
    weak = times(times(WELL, 0.5), 0.7, when(WELL, range(15, 21)))
    assert behind(weak, WELL, WELL, peak_power=None)
    assert not behind(times(weak, 0.7, when(WELL, hours=(0, 9))), WELL, WELL, peak_power=None)


def test_a_loss_in_slots_that_another_cause_has_taken_is_not_found_again():
    assert not behind(times(WELL, 0.7, LATER), WELL, WELL, taken=LATER)
    group = group_of(times(ideal(20), 0.7, LATER))
    assert list(under_own_level(group, 0, everywhere(group)))
    assert not list(under_own_level(group, 0, ~LATER))


def test_a_loss_in_dim_light_does_not_put_a_unit_behind_its_peers():
    dull = dimmed(ideal(20), 0.08, LATER)
    assert not behind(times(dull, 0.5, LATER), dull, dull)


def test_daily_totals_are_set_against_the_peers_on_dark_days_too():
    sky = np.repeat([1, 0.08], [14, 6])
    assert behind(totals(sky * np.repeat([1, 0.5], [14, 6])), totals(sky), totals(sky))


def test_a_unit_at_its_own_limit_is_not_behind_peers_that_have_none():
    assert not behind(capped(WELL, 0.75, True), WELL, WELL)


@pytest.mark.parametrize(("share", "strings", "count"), [(0.96, 25, 1), (0.96, None, 0), (0.955, 33, 0)])
def test_a_standing_loss_under_5_percent_is_found_only_where_it_is_a_whole_string(share, strings, count):
    assert len(behind(times(WELL, share), WELL, WELL, strings=strings)) == count


def test_a_step_of_one_string_in_many_is_found_against_a_single_peer():
    (fault,) = behind(times(WELL, 0.96, when(WELL, range(15, 21))), WELL, strings=25)
    assert fault.facts[1].values == {"count": 1, "total": 25}


def test_a_unit_of_known_size_that_comes_down_to_its_peers_has_no_fault():
    better = times(WELL, 1.08, ~when(WELL, range(15, 21)))
    assert not behind(better, WELL, WELL)


@pytest.mark.parametrize(("days", "count"), [(3, 1), (21, 0)])
def test_a_week_or_more_of_scatter_between_days_raises_the_fall_that_counts(days, count):
    shares = np.r_[np.resize([1, 0.85], days), 0.7, 0.5, 0.7]
    group = group_of(totals(shares))
    assert len(list(under_own_level(group, 0, everywhere(group)))) == count


@pytest.mark.parametrize(("days", "found"), [(2, []), (3, [(21, 23)])])
def test_a_deep_fall_at_the_end_of_the_log_needs_three_days(days, found):
    assert falls((1, 20), (0.5, days)) == found


def falls_through_the_day(readings, taken=False):
    group = group_of(readings)
    return len(list(under_own_level(group, 0, everywhere(group) ^ taken)))


def test_brighter_days_that_a_unit_clips_are_no_fall():
    sky = dimmed(ideal(20), 0.6, ~LATER)
    assert not falls_through_the_day(capped(sky, 0.6, True))


def test_dark_days_are_no_fall():
    assert not falls_through_the_day(times(dimmed(ideal(20), 0.14, LATER), 0.6, LATER))


@pytest.mark.parametrize(("light", "share", "count"), [(1, 0.83, 1), (1, 0.88, 0), (0.5, 0.83, 0), (0.5, 0.6, 1)])
def test_against_transposed_light_a_fall_must_be_deeper_and_under_cloud_plain(light, share, count):
    well = ideal(20, minutes=60)
    late = when(well, range(15, 21))
    assert falls_through_the_day(under_a_level_sensor(times(dimmed(well, light, late), share, late))) == count


@pytest.mark.parametrize(
    ("days", "after", "count"), [(30, 0, 1), (30, 30, 0), (80, 30, 1)], ids=["going on", "ended soon", "long"]
)
def test_with_no_sensor_a_fall_that_ended_must_have_outlasted_any_snow(days, after, count):
    level = np.repeat([1, 0.5, 1], [30, days, after])
    group = group_of(unlit(totals(level)))
    assert len(list(under_own_past(group, 0, SimpleNamespace(level=level), everywhere(group)))) == count


def test_a_fall_against_the_units_past_expects_nothing_of_slots_that_are_taken():
    level = np.repeat([1, 0.5], 30)
    group, free = group_of(unlit(totals(level))), np.arange(60) != 40
    (fall,) = under_own_past(group, 0, SimpleNamespace(level=level), free)
    assert (np.isfinite(fall.expected) == free).all()


@pytest.mark.parametrize(("days", "advice"), [(10, ["cause_array"]), (3, [])])
def test_a_fall_gets_advice_only_once_its_shape_tells_a_cause(days, advice):
    group = group_of(totals(np.repeat([1, 0.5], [20, days])))
    (fall,) = under_own_level(group, 0, everywhere(group))
    assert codes(fall.fault) == ["under_own_level", *advice]


def test_a_few_dull_hours_do_not_show_that_a_loss_needs_direct_sun():
    well, cloud = with_a_cloud_each_day(15)
    assert behind(times(well, 0.85, ~cloud), well, well)


def test_a_day_needs_four_hours_of_output_to_be_judged():
    day = when(WELL, [10])
    glimpse = times(WELL, np.where(when(WELL, hours=(11, 13)), 0.5, np.nan), day)
    assert not behind(glimpse, WELL, WELL)


def test_a_slight_loss_that_clipping_hides_for_most_of_the_day_is_no_fault():
    clipped = capped(WELL, 0.6, True)
    assert not behind(capped(times(WELL, 0.92), 0.6, True), clipped, clipped)


def needs_direct_sun(cloud, in_cloud):
    """Of a unit that gives 0.8 in the sun for 40 days. A cloud leaves a third of the light."""
    expected = np.where(cloud, 1 / 3, 1) * FORTY.irradiance / 1000
    return _needs_direct_sun(group_of(FORTY), expected * np.where(cloud, in_cloud, 0.8), expected, slice(0, cloud.size))


def test_only_clouds_under_a_high_sun_with_the_output_logged_show_that_a_loss_needs_direct_sun():
    most_days = ~when(FORTY, [1])
    noon, dawn = (when(FORTY, hours=hours) & most_days for hours in ((10, 14), (6, 7)))
    assert needs_direct_sun(noon, 0.955)
    assert not needs_direct_sun(dawn, 1)
    assert not needs_direct_sun(noon, np.where(when(FORTY, [2]), 1, np.nan))


def test_slots_that_are_taken_do_not_make_a_dull_days_loss_plain():
    well = ideal(20, minutes=60)
    late = when(well, range(15, 21))
    taken = late & when(well, hours=(11, 13))
    readings = times(times(dimmed(well, 0.5, late), 0.83, late), 0.1, taken)
    assert not falls_through_the_day(under_a_level_sensor(readings), taken)


def test_scatter_between_days_is_weighed_as_a_share_of_their_level():
    group = group_of(totals(np.r_[np.resize([1, 0.95], 20), np.full(3, 0.5)]))
    assert len(list(under_own_level(group, 0, everywhere(group)))) == 1


def test_days_that_are_taken_do_not_tell_the_cause_of_a_fall():
    group = group_of(totals(np.repeat([1, 0.5], [20, 5])))
    (fall,) = under_own_level(group, 0, ~np.isin(np.arange(25), [21, 23]))
    assert fall.fault.cause is None
