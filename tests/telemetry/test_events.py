"""Stops, silence, a low PR and doubtful sensors: what is one finding, and what is none."""

from dataclasses import replace

import numpy as np
import pytest

from tests.telemetry.readings import between, only, scaled
from tests.telemetry.simulated import (
    CLEAR,
    FOR_GOOD,
    PEAK,
    WEST,
    causes,
    energy,
    fleet,
    hours,
    judged,
    on,
    simulate,
    with_power,
)

STOP = on(6, 9, 10), on(6, 9, 14)
OUTAGE = ("a", "outage", "inverter")


def kinds(diagnosis):
    return [fault.kind for fault in diagnosis.faults]


def tripped(**back):
    """Units a, b and c stop at 10:00, and are back at these hours, or else at 10:30."""
    return {n: scaled(each, 0, on(6, 9, 10), on(6, 9, back.get(n, 10.5))) for n, each in fleet(3, **CLEAR).items()}


def test_a_trip_is_one_finding_though_one_unit_starts_later():
    (trip,) = judged(tripped(c=11.25)).faults
    assert (trip.units, trip.cause, trip.end, trip.over) == (tuple("abc"), "grid", on(6, 9, 11.25), True)


def test_a_unit_that_stays_down_after_a_trip_has_a_finding_of_its_own():
    assert set(causes(judged(tripped(c=60)))) == {(("a", "b"), "outage", "grid"), ("c", "outage", "inverter")}


def test_two_trips_are_two_findings():
    again = {name: scaled(each, 0, on(6, 20, 10), on(6, 20, 11)) for name, each in tripped().items()}
    assert causes(judged(again)) == [(tuple("abc"), "outage", "grid")] * 2


def test_a_lasting_fall_of_every_unit_is_one_finding():
    plant = {name: scaled(each, 0.85, on(6, 16), FOR_GOOD) for name, each in fleet(3).items()}
    assert causes(judged(plant)) == [(tuple("abc"), "underperformance", "array")]


@pytest.mark.parametrize(
    ("until", "again", "cause"),
    [(on(6, 16), FOR_GOOD, "silence"), (on(6, 16), on(6, 20), "logger"), (on(6, 30, 15), FOR_GOOD, "logger")],
    ids=["for good", "it came back", "for the last hours"],
)
def test_a_unit_that_stays_silent_while_its_peers_report_is_told_from_a_gap(until, again, cause):
    plant = fleet(3)
    silent = only(plant["a"], ~between(plant["a"], until, again))
    assert causes(judged(plant | {"a": silent})) == [("a", "no_data", cause)]


@pytest.mark.parametrize(("minutes", "count", "found"), [(15, 1, False), (60, 1, True), (15, 3, True)])
def test_one_reading_of_nothing_needs_a_peer_or_an_hour(minutes, count, found):
    plant = fleet(count, minutes=minutes, **CLEAR)
    diagnosis = judged(plant | {"a": scaled(plant["a"], 0, on(6, 9, 12), on(6, 9, 12.1))})
    assert causes(diagnosis) == [OUTAGE] * found
    assert diagnosis.summaries[0].availability < 1


@pytest.mark.parametrize("factor", [0, 2, np.nan], ids=["off with the plant", "too high", "no reading"])
def test_doubt_about_the_sensor_never_hides_an_outage(factor):
    end = on(6, 9, 11) if factor == 2 else STOP[1]
    span = (on(6, 9), on(6, 10)) if factor == 2 else STOP
    readings = scaled(scaled(simulate(**CLEAR), 0, STOP[0], end), factor, *span, "irradiance")
    (outage,) = (fault for fault in judged(readings).faults if fault.kind == "outage")
    assert (outage.start, outage.end) == (STOP[0], end)
    assert outage.energy_lost == pytest.approx(energy(simulate(**CLEAR)) - energy(readings), rel=0.1)


def test_a_sensor_that_shines_at_night_shows_no_outage_then():
    readings = simulate(**CLEAR)
    shining = readings.irradiance + np.where(between(readings, on(6, 9), on(6, 12)), 300 + hours(readings), 0)
    assert kinds(judged(replace(readings, irradiance=shining))) == ["sensor_fault"]


def test_a_wrong_nameplate_hides_no_outage():
    diagnosis = judged(scaled(simulate(**CLEAR), 0, *STOP), peak_power=PEAK * 1000)
    assert (causes(diagnosis), diagnosis.days[0].pr) == ([OUTAGE], None)


def test_a_late_start_each_day_is_one_finding():
    readings = simulate(**CLEAR)
    (fault,) = (
        f for f in judged(with_power(readings, readings.ac_power * (hours(readings) > 8))).faults if f.kind == "outage"
    )
    assert "same times each day" in fault.detail


def test_a_cold_spell_is_no_fault_of_a_sensor():
    readings = simulate(start=on(1, 1), **CLEAR)
    cold = between(readings, on(1, 10), on(1, 14))
    thaw = replace(readings, air_temp=np.where(cold, 0, readings.air_temp - 8), module_temp=None)
    assert judged(thaw).faults == []
    gained = replace(readings, air_temp=None, ac_power=readings.ac_power * np.where(cold, 1.12, 1))
    assert "sensor_fault" not in kinds(judged(gained))


@pytest.mark.parametrize(("cooling", "found"), [(15, []), (0, ["sensor_fault"])], ids=["frost", "mild"])
def test_snow_on_the_sensor_is_left_out_with_no_finding(cooling, found):
    readings = simulate(start=on(1, 1), **CLEAR)
    covered = scaled(replace(readings, air_temp=readings.air_temp - cooling), 0.1, on(1, 10), on(1, 11), "irradiance")
    diagnosis = judged(covered)
    assert (kinds(diagnosis), max(day.pr or 0 for day in diagnosis.days) < 1.05) == (found, True)


def test_a_cloud_over_the_sensor_alone_is_no_finding():
    assert judged(scaled(simulate(**CLEAR), 0.2, on(6, 9, 11), on(6, 9, 13), "irradiance")).faults == []


def test_one_day_of_late_clouds_is_no_wrong_clock():
    readings = simulate(cloudy=1, minutes=5, days=10)
    late = np.where(between(readings, on(6, 4), on(6, 5)), np.roll(readings.ac_power, 12), readings.ac_power)
    assert "logger" not in [fault.cause for fault in judged(with_power(readings, late)).faults]


def test_modules_that_face_west_are_no_wrong_clock():
    assert judged(simulate(WEST, sensor="level", minutes=60, days=120)).faults == []


def test_a_real_fall_of_a_plant_that_clips_is_not_the_sensor():
    weak = scaled(simulate(days=60), 0.85, on(7, 1), FOR_GOOD)
    brighter = scaled(scaled(weak, 1.08, on(7, 1), FOR_GOOD), 1.08, on(7, 1), FOR_GOOD, "irradiance")
    clipped = with_power(brighter, np.minimum(brighter.ac_power, 0.6 * PEAK))
    assert causes(judged(clipped)) == [("a", "underperformance", "array")]


def test_a_frozen_logger_is_one_finding():
    readings = simulate()
    rows = between(readings, on(6, 9, 12), on(6, 11))
    frozen = {name: np.where(rows, (v := getattr(readings, name))[rows][0], v) for name in ("irradiance", "ac_power")}
    assert causes(judged(replace(readings, **frozen))) == [("a", "sensor_fault", "logger")]


def test_heat_is_no_low_pr():
    readings = simulate(days=10, **CLEAR)
    diagnosis = judged(replace(readings, air_temp=readings.air_temp + 15, ac_power=readings.ac_power * 0.93))
    assert max(day.pr for day in diagnosis.days) < 0.8
    assert diagnosis.faults == []


@pytest.mark.parametrize(("level", "found"), [(0.9, []), (0.8, ["low_pr"])], ids=["near the limit", "under it"])
def test_a_pr_that_is_usual_for_the_unit_is_at_most_one_finding(level, found):
    readings = simulate(days=90)
    wander = np.repeat(np.random.default_rng(0).normal(level, 0.02, 90), 96)
    assert [k for k in kinds(judged(with_power(readings, readings.ac_power * wander))) if k == "low_pr"] == found


@pytest.mark.parametrize(
    ("factor", "start", "days", "found"),
    [(0.8, 9, 1, 0), (0.8, 9, 2, 1), (0.5, 9, 1, 1), (0.8, 30, 1, 1)],
    ids=["an odd day", "two days", "a plain one", "the last one"],
)
def test_one_low_day_in_a_long_log_must_be_plain(factor, start, days, found):
    weak = scaled(simulate(**CLEAR), factor, on(6, start), on(6, start, 24 * days))
    assert kinds(judged(weak)).count("low_pr") == found


def test_a_hybrid_inverter_is_judged_by_its_dc_side():
    readings = simulate()
    load = np.where(hours(readings) > 20, 0.2 * PEAK, np.where(np.abs(hours(readings) - 10) < 1, 0, readings.ac_power))
    diagnosis = judged(replace(readings, dc_power=readings.ac_power, ac_power=load))
    assert diagnosis.faults == []
    assert "battery" in diagnosis.notes[0]
    assert sum(day.energy for day in diagnosis.days) == pytest.approx(energy(readings))


def test_a_dc_meter_that_died_is_no_battery():
    readings = simulate()
    diagnosis = judged(scaled(replace(readings, dc_power=readings.ac_power), 0, on(6, 9), FOR_GOOD, "dc_power"))
    assert (diagnosis.faults, diagnosis.notes) == ([], [])


@pytest.mark.parametrize(
    ("factor", "days", "end", "found"),
    [(0.93, 120, on(7, 4), 0), (0.93, 60, on(7, 4), 1), (0.8, 120, on(7, 4), 1), (0.93, 120, FOR_GOOD, 1)],
    ids=["slight", "in a short log", "deep", "for good"],
)
def test_a_slight_dip_that_passed_is_only_a_note_in_a_long_log(factor, days, end, found):
    readings = simulate(days=days, **CLEAR)
    measured = replace(readings, module_temp=readings.air_temp + readings.irradiance / 32)
    assert len(causes(judged(scaled(measured, factor, on(9, 22) if end == FOR_GOOD else on(7, 1), end)))) == found
