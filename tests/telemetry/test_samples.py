"""How long a reading stands for, what is made of it, and which units get only a note."""

from dataclasses import replace
from datetime import UTC, date

import numpy as np
import pytest

from telemetry import Loss, Readings, Reference, SiteContext, Summary, Unit, diagnose, in_module_plane
from telemetry.ageing import Ageing, year_on_year
from telemetry.diagnosis import _note_on_limits, _worded
from telemetry.facts import Phrasebook
from telemetry.physics import module_temperature
from telemetry.results import Note
from telemetry.samples import prepare
from tests.telemetry.plant.ideal import as_input, ideal, samples_of, times, with_columns
from tests.telemetry.simulated import PEAK, SITE, SOUTH, simulate

WELL = ideal(2, minutes=60)


@pytest.mark.parametrize(
    ("steps", "hours"),
    [
        ([2, 2], [2, 2, 2]),
        ([24, 24], [24, 24, 0.25]),
        ([6, 6], [0.25, 0.25, 0.25]),
        ([2], [0.25, 0.25]),
    ],
    ids=["a slower rate", "daily totals", "two like gaps", "one gap"],
)
def test_a_long_step_is_a_gap_unless_the_loggers_rate_was_changed(steps, hours):
    time = 3600 * np.cumsum([0.25] * 8 + steps)
    assert samples_of(Readings(time)).hours[7:].tolist() == hours


@pytest.mark.parametrize(("peak_power", "idle"), [(PEAK, [True, True, False]), (None, [True, False, False])])
def test_a_unit_is_idle_under_a_sliver_of_its_nameplate_or_else_of_its_best(peak_power, idle):
    readings = Readings(np.arange(3.0), ac_power=np.array([2.0, 100, 1000]))
    assert prepare(Unit("a", peak_power), readings, UTC).idle.tolist() == idle


def test_a_meters_offset_at_night_is_no_negative_power():
    assert samples_of(with_columns(WELL, ac_power=WELL.ac_power - 20)).power.min() == 0


def test_the_air_stands_in_only_where_the_modules_temperature_is_unknown():
    readings = with_columns(Readings(np.arange(2.0)), irradiance=800, air_temp=20, module_temp=np.array([60, np.nan]))
    assert samples_of(readings).temperature.tolist() == [60, 45]


def test_wind_cools_the_modules():
    calm, windy = module_temperature(20, np.full(2, 800.0), np.array([1.0, 8]))
    assert windy < calm == 45


def test_a_rate_of_ageing_that_may_be_0_takes_nothing():
    assert (Ageing(-0.01, (-0.03, 0.01)).profile(400) == 1).all()


@pytest.mark.parametrize(("day", "rate"), [(530, 0), (400, -0.1)], ids=["enough others", "too few others"])
def test_days_are_not_paired_across_a_fault_if_enough_other_pairs_remain(day, rate):
    assert year_on_year(np.where(np.arange(730) < day, 1, 0.9), [day]).rate == pytest.approx(rate)


def notes(plant):
    return " ".join(diagnose(plant, UTC).notes)


@pytest.mark.parametrize(
    ("readings", "said"),
    [(times(WELL, np.nan), "no power was logged"), (replace(WELL, time=WELL.time + 43_200), "logged at night")],
)
def test_a_log_that_cannot_be_right_gets_a_note(readings, said):
    assert said in notes({Unit("a", PEAK): readings})


@pytest.mark.parametrize(
    ("logged", "peak_power", "is_spare"),
    [(as_input, None, True), (as_input, PEAK, False), (replace, None, False)],
    ids=["an input", "an input with a size", "an inverter"],
)
def test_only_an_input_with_no_size_may_be_unused(logged, peak_power, is_spare):
    plant = {Unit("1", peak_power): logged(times(WELL, 0)), Unit("2", peak_power): logged(WELL)}
    assert ("unused input" in notes(plant)) == is_spare


@pytest.mark.parametrize(
    ("days", "when"), [([1], "on 2025-06-01."), ([1, 2], "on 2 days from 2025-06-01 to 2025-06-02.")]
)
def test_the_note_on_the_grids_limit_gives_its_days_and_no_others(days, when):
    daily = {date(2025, 6, day): {Loss.GRID_LIMIT if day in days else Loss.DIRT: 1.0} for day in (1, 2, 3)}
    (note,) = _note_on_limits([Summary("a", Reference.PEERS, None, None, None, {}, None, daily)])
    assert when in note.text


def test_a_note_is_said_once_with_its_units_if_it_has_any():
    assert _worded([Note("a", "weak"), Note("", "limited"), Note("b", "weak")]) == ["a, b: weak", "limited"]


def test_only_a_clause_with_a_capital_starts_a_sentence():
    book = Phrasebook({"stop": "It stopped", "sun": "in sun", "look": "Look"})
    assert book.say(map(book.fact, ["stop", "sun", "look"])) == "It stopped in sun. Look."


def test_only_light_that_was_transposed_is_replaced_and_the_level_light_stays_beside_it():
    level, empty = simulate(sensor="level", days=2, minutes=60), Readings(np.zeros(0))
    plant = {Unit("a", PEAK, mount=SOUTH): level, Unit("b", PEAK): WELL, Unit("c"): empty}
    transposed, in_plane, nothing = in_module_plane(plant, UTC, SiteContext(SITE))[0].values()
    assert transposed.irradiance is not None
    assert (transposed.horizontal_irradiance == level.horizontal_irradiance).all()
    assert in_plane is WELL
    assert nothing is empty
