"""The grid of slots, the yields that a log allows, and doubts about its hours."""

from datetime import UTC, timedelta, timezone

import numpy as np
import pytest

from telemetry import Day, Unit
from telemetry.plant.plausibility import doubt_about_hours
from telemetry.plant.slots import Slots
from telemetry.plant.yields import Yields
from telemetry.samples import prepare
from tests.telemetry.plant.ideal import (
    START,
    as_input,
    codes,
    ideal,
    samples_of,
    times,
    totals,
    unlit,
    when,
    with_columns,
)
from tests.telemetry.simulated import PEAK, SITE, judged

WELL = ideal(2, minutes=60)


def later(readings, hours):
    return with_columns(readings, time=readings.time + 3600 * hours)


@pytest.mark.parametrize(("minutes", "start"), [(60, 300), (5, 0)])
def test_slots_begin_with_the_readings_of_a_slow_log_and_on_the_quarter_hour_in_a_fast_one(minutes, start):
    assert Slots.covering([samples_of(later(ideal(1, minutes), 1 / 12))]).start[0] == START + start


def test_each_monthly_total_is_one_slot_of_its_own_length():
    months = with_columns(totals(np.ones(4)), time=START + 86_400 * np.array([0, 30, 61, 92]))
    assert Slots.covering([samples_of(months)]).hours[:3].tolist() == [30 * 24, 31 * 24, 31 * 24]


@pytest.mark.parametrize(("known", "mean"), [(2, 1), (1, np.nan)])
def test_a_slots_mean_needs_readings_for_most_of_it(known, mean):
    samples = samples_of(ideal(1, minutes=5))
    values = np.where(np.arange(samples.time.size) % 3 < known, 1, np.nan)
    assert Slots.covering([samples]).mean(samples, values) == pytest.approx(mean, nan_ok=True)


def yields(readings, peak_power=PEAK):
    return Yields(prepare(Unit("a", peak_power), readings, UTC), ~when(readings))


def first_day(readings, peak_power=PEAK):
    return yields(readings, peak_power).over(Day, samples_of(readings).days, {})[0]


@pytest.mark.parametrize(("dc", "is_known"), [(1.05, True), (0.5, False)], ids=["all inputs", "some inputs"])
def test_dc_power_under_the_ac_gives_no_array_yield(dc, is_known):
    day = first_day(with_columns(WELL, dc_power=dc * WELL.ac_power))
    assert (day.array_yield is not None, day.system_loss is not None) == (is_known, is_known)
    assert day.final_yield == pytest.approx(day.reference_yield)


def test_an_input_has_an_array_yield_but_no_final_yield_or_system_loss():
    day = first_day(as_input(WELL))
    assert (day.array_yield, day.final_yield, day.system_loss) == (pytest.approx(day.reference_yield), None, None)


@pytest.mark.filterwarnings("error")
def test_a_unit_with_no_nameplate_has_no_yield():
    assert first_day(WELL, None).final_yield is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("constant", [{"ac_power": 1}, {"irradiance": 1}], ids=["power", "irradiance"])
def test_a_column_that_never_moves_does_not_show_a_wrong_scale(constant):
    assert not yields(with_columns(WELL, **constant)).is_mis_scaled()


def test_the_site_tells_night_more_finely_than_the_clock():
    evening = samples_of(later(times(WELL, 0, when(WELL, hours=(14, 24))), 8.25))
    assert doubt_about_hours(evening, None) is None
    assert doubt_about_hours(evening, SITE)


def test_with_no_site_night_is_told_by_the_local_clock():
    assert doubt_about_hours(prepare(Unit("a"), WELL, timezone(timedelta(hours=12))), None)


@pytest.mark.parametrize(("readings", "doubts_column"), [(WELL, False), (unlit(WELL), True)], ids=["sun", "no sun"])
def test_output_at_night_puts_the_column_in_doubt_unless_the_sensor_saw_sun_then(readings, doubts_column):
    assert ("the column" in doubt_about_hours(samples_of(later(readings, 12)), None)) == doubts_column


@pytest.mark.parametrize(("readings", "charted"), [(WELL, {"a"}), (unlit(WELL), set())], ids=["sensor", "none"])
def test_only_a_unit_that_was_charted_has_a_check(readings, charted):
    assert set(judged(readings).checks) == charted


@pytest.mark.parametrize(("has_sensor", "code"), [(True, "under_own_level"), (False, "under_own_past")])
def test_a_lone_units_fall_is_set_against_the_sensor_or_else_its_past(has_sensor, code):
    fallen = totals(np.repeat([1, 0.4], 28))
    assert code in [codes(fault)[0] for fault in judged(fallen if has_sensor else unlit(fallen)).faults]
