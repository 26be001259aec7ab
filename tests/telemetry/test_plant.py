"""Units against their peers, and sensors against the plant."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from telemetry import Readings, Unit, diagnose
from tests.telemetry.readings import LIMA, between, healthy, hour_of_day, june, only, scaled

START, END = june(1), june(22)
with_and_without_sun = pytest.mark.parametrize("sun", [True, False], ids=["irradiance", "peers alone"])
alone_and_with_peers = pytest.mark.parametrize("count", [1, 4], ids=["alone", "peers"])


def plant(first=None, every=None, *, count=4, sun=True, peak_power=5000, strings=None, **weather):
    """Units a, b, c… under one sky. `first` spoils the readings of a, and `every` those of all."""
    sky = healthy(**{"minutes": 15, "noise": 0} | weather)
    random = np.random.default_rng(1)
    units = {}
    for name in "abcdefgh"[:count]:
        readings = replace(sky, ac_power=sky.ac_power * random.normal(1, 0.01, sky.time.size))
        readings = every(readings) if every else readings
        readings = first(readings) if first and name == "a" else readings
        units[Unit(name, peak_power, strings=strings)] = readings if sun else replace(readings, irradiance=None)
    return diagnose(units, LIMA)


def found(diagnosis, *, but=("low_pr",)):
    return [fault for fault in diagnosis.faults if fault.kind not in but]


def times(factor, start=START, end=END, quantity="ac_power"):
    return lambda readings: scaled(readings, factor, start, end, quantity)


@with_and_without_sun
@pytest.mark.parametrize("count", [2, 3, 8])
def test_a_healthy_plant_raises_nothing(sun, count):
    diagnosis = plant(count=count, sun=sun, clouds=True, minutes=5, strings=20)
    assert diagnosis.faults == []
    for fit in diagnosis.peers:
        assert (fit.correlation, fit.slope, fit.intercept) == pytest.approx((1, 1, 0), abs=0.01)


@with_and_without_sun
@pytest.mark.parametrize("hours", [0.25, 50])
def test_an_outage_is_one_finding(sun, hours):
    (fault,) = found(plant(times(0, june(9, 11), june(9, 11 + hours)), sun=sun))
    assert (fault.kind, fault.unit, fault.cause) == ("outage", "a", "inverter")
    assert (fault.start, fault.end) == (june(9, 11), june(9, 11 + hours))


@with_and_without_sun
def test_a_plant_wide_outage_points_to_the_grid(sun):
    (trip,) = plant(every=times(0, june(9, 9), june(9, 14)), sun=sun).faults
    assert (trip.kind, trip.cause, trip.start, trip.end) == ("outage", "grid", june(9, 9), june(9, 14))
    assert (trip.unit, trip.units) == ("plant", tuple("abcd"))
    sky = healthy(minutes=15, noise=0)
    assert trip.energy_lost == pytest.approx(sky.ac_power[between(sky, trip.start, trip.end)].sum(), rel=0.05)


def daily(readings):
    return Readings(readings.time[::96], ac_power=readings.ac_power.reshape(-1, 96).mean(axis=1))


@alone_and_with_peers
def test_daily_totals_show_dead_days(count):
    diagnosis = plant(times(0, june(9), june(11)), daily, count=count)
    assert [(f.kind, f.start, f.end) for f in diagnosis.faults] == [("outage", june(9), june(11))]
    assert diagnosis.days[0].energy == pytest.approx(diagnosis.faults[0].energy_lost / 2, rel=0.1)


def test_daily_totals_show_a_weak_unit():
    (fault,) = plant(times(0.9, june(9), june(15)), daily).faults
    assert (fault.kind, fault.start, fault.end) == ("underperformance", june(9), june(15))


@alone_and_with_peers
def test_a_logger_that_sleeps_at_night_leaves_no_gaps(count):
    assert plant(every=lambda r: only(r, r.ac_power > 100), count=count, sun=False).faults == []


def test_a_gap_in_every_unit_is_one_finding():
    (fault,) = plant(every=lambda r: only(r, ~between(r, june(9, 10), june(12, 10)))).faults
    assert (fault.kind, fault.unit, fault.start, fault.end) == ("no_data", "plant", june(9, 10), june(12, 10))


def test_a_unit_that_stops_reporting_is_no_outage():
    (fault,) = plant(lambda r: only(r, between(r, START, june(15)))).faults
    assert (fault.kind, fault.unit, fault.start) == ("no_data", "a", june(15))


@with_and_without_sun
@pytest.mark.parametrize(("strings", "lost", "start"), [(17, 1, START), (5, 2, june(9, 11)), (25, 1, june(9, 11))])
def test_lost_strings_are_counted_once(sun, strings, lost, start):
    diagnosis = plant(times(1 - lost / strings, start), sun=sun, strings=strings)
    (fault,) = found(diagnosis)
    assert (fault.kind, fault.unit, fault.count, fault.start.date()) == ("open_string", "a", lost, start.date())
    assert diagnosis.days[-4].ratio == pytest.approx(1 - lost / strings, abs=0.01)


@with_and_without_sun
@pytest.mark.parametrize("peak_power", [5000, None])
def test_a_weak_unit_is_one_finding(sun, peak_power):
    (fault,) = found(plant(times(0.92), sun=sun, peak_power=peak_power))
    assert (fault.kind, fault.unit, fault.cause) == ("underperformance", "a", "array")


def test_a_smaller_unit_is_not_accused_until_it_falls():
    diagnosis = plant(times(0.6), peak_power=None)
    assert diagnosis.faults == []
    assert any(note.startswith("a: gives 0.60") and "peak_kw" in note for note in diagnosis.notes)
    (fault,) = plant(lambda r: times(0.9, june(12))(times(0.6)(r)), peak_power=None, sun=False).faults
    assert (fault.kind, fault.start.day) == ("underperformance", 12)


def test_a_wrong_clock_is_one_finding_and_accuses_no_peer():
    diagnosis = plant(lambda r: replace(r, ac_power=np.roll(r.ac_power, 6)), sun=False)
    (fault,) = found(diagnosis, but=("shading",))
    assert fault.unit == "a"
    assert "clock" in fault.detail
    assert {fault.unit for fault in diagnosis.faults} == {"a"}
    assert diagnosis.peers[0].correlation < 0.9 < diagnosis.peers[1].correlation


@alone_and_with_peers
def test_shade_is_followed_through_the_season_and_left_out(count):
    def shaded(readings):
        begins = 8 + (readings.time - readings.time[0]) / 86400 / 60
        in_shadow = (hour_of_day(readings) >= begins) & (hour_of_day(readings) < begins + 1.5)
        return replace(readings, ac_power=readings.ac_power * np.where(in_shadow, 0.4, 1))

    diagnosis, clear = plant(shaded, count=count, days=120), plant(count=count, days=120)
    (fault,) = diagnosis.faults
    assert (fault.kind, fault.unit, (fault.end - fault.start).days) == ("shading", "a", 119)
    assert "from 10:00 to 11:30" in fault.detail
    assert [day.pr for day in diagnosis.days] == pytest.approx([day.pr for day in clear.days], abs=0.015)
    assert all(day.ratio is None or day.ratio > 0.98 for day in diagnosis.days)


def test_a_loss_only_in_the_heat_is_overheating():
    def air(readings):
        warmth = np.random.default_rng(2).uniform(20, 30, 21).repeat(96)
        return replace(readings, air_temp=warmth + readings.irradiance / 100)

    faults = found(plant(lambda r: replace(r, ac_power=r.ac_power * np.where(r.air_temp > 30, 0.8, 1)), air))
    assert {(fault.unit, fault.cause) for fault in faults} == {("a", "overheating")}


def stuck(quantity, start, end):
    def spoil(readings):
        values, rows = getattr(readings, quantity).copy(), between(readings, start, end)
        values[rows] = values[rows][0]
        return replace(readings, **{quantity: values})

    return spoil


@alone_and_with_peers
@pytest.mark.parametrize(
    "spoil",
    [
        times(0, june(9), june(12), "irradiance"),
        times(0, quantity="irradiance"),
        times(0.1, june(9), june(10), "irradiance"),
        times(0.7, june(9), june(13), "irradiance"),
        times(1.25, june(9), june(13), "irradiance"),
        times(2, june(9), june(10), "irradiance"),
        lambda r: replace(r, irradiance=r.irradiance * np.linspace(1, 0.75, r.time.size)),
        lambda r: replace(r, irradiance=r.irradiance * np.where(abs(hour_of_day(r) - 10) < 1, 0.2, 1)),
        stuck("irradiance", june(9, 12), june(11, 12)),
        stuck("module_temp", june(9, 5), june(12)),
    ],
    ids=["dead", "always dead", "snowed", "dirty", "high", "doubled", "drifting", "shaded", "stuck", "probe"],
)
def test_a_broken_sensor_does_not_accuse_the_plant(count, spoil):
    faults = plant(every=spoil, count=count).faults
    assert {(fault.kind, fault.unit) for fault in faults} == {("sensor_fault", "a" if count == 1 else "plant")}
    assert len(faults) <= 2


def test_a_stuck_meter_is_neither_a_loss_nor_a_gap():
    (fault,) = plant(stuck("ac_power", june(9, 8), june(9, 15))).faults
    assert (fault.kind, fault.start, fault.end) == ("sensor_fault", june(9, 8), june(9, 15))


def test_a_shared_dip_is_a_note_unless_it_is_deep():
    diagnosis = plant(every=times(0.9, june(9), june(11)))
    assert found(diagnosis) == []
    assert "peers came close" in diagnosis.notes[-1]
    (deep,) = found(plant(every=times(0.5, june(9), june(11))))
    assert (deep.kind, deep.units) == ("underperformance", tuple("abcd"))


def test_a_fault_of_most_units_is_not_excused():
    sky = healthy(minutes=15)
    units = {Unit(name, 5000): scaled(sky, 0.85, june(9), june(13)) for name in "abc"} | {Unit("d", 5000): sky}
    assert [fault.unit for fault in found(diagnose(units, LIMA))] == ["a", "b", "c"]


def test_dc_at_ten_times_ac_is_the_sensor():
    diagnosis = plant(lambda r: replace(r, dc_power=10.2 * r.ac_power))
    assert [(fault.kind, fault.unit) for fault in diagnosis.faults] == [("sensor_fault", "a")]
    assert diagnosis.days[0].array_yield is None


def test_an_unused_input_is_no_fault():
    sky = healthy()
    live = replace(sky, ac_power=None, dc_power=sky.ac_power)
    diagnosis = diagnose({Unit("1"): live, Unit("2"): replace(live, dc_power=live.dc_power / 500)}, LIMA)
    assert diagnosis.faults == []
    assert diagnosis.notes[0].startswith("2: taken as an unused input")


def test_yields_and_losses_by_day_and_month():
    time = june(30).timestamp() + 3600 * np.arange(48.0)
    sun = np.tile([0] * 10 + [500, 1000, 1000, 500] + [0] * 10, 2).astype(float)
    readings = Readings(time, sun, np.full(48, 50.0), ac_power=1.7 * sun, dc_power=1.8 * sun)
    diagnosis = diagnose({Unit("a", 2000): readings}, LIMA)
    assert [month.date for month in diagnosis.months] == [date(2026, 6, 1), date(2026, 7, 1)]
    for day in (*diagnosis.days, *diagnosis.months):
        assert (day.reference_yield, day.array_yield, day.final_yield) == pytest.approx((3, 2.7, 2.55))
        assert (day.capture_loss, day.system_loss) == pytest.approx((0.3, 0.15))
        assert (day.energy, day.pr, day.corrected_pr) == pytest.approx((5100, 0.85, 0.85 / 0.9))


def test_units_logged_at_different_steps_are_compared():
    fast, slow = healthy(minutes=1, days=5), healthy(minutes=15, days=5)
    units = {Unit("a"): scaled(fast, 0, june(3, 10), june(3, 12)), Unit("b"): slow}
    (fault,) = diagnose({unit: replace(r, irradiance=None) for unit, r in units.items()}, LIMA).faults
    assert (fault.kind, fault.end - fault.start) == ("outage", timedelta(hours=2))


@alone_and_with_peers
def test_a_weather_clock_that_is_an_hour_out_is_set_right(count):
    def early(readings):
        shifted = np.where(between(readings, START, june(8)), np.roll(readings.irradiance, -12), readings.irradiance)
        return replace(readings, irradiance=shifted)

    (fault,) = plant(every=early, count=count, clouds=True, minutes=5).faults
    assert (fault.kind, fault.cause, fault.start, fault.end) == ("sensor_fault", "logger", START, june(8))


def test_an_inverters_inputs_do_not_repeat_its_faults():
    sky = healthy(minutes=15)
    units = {}
    for name in "abc":
        inputs = [sky, sky]
        if name == "a":
            inputs = [times(0, june(4), june(5))(r) for r in (sky, times(0.7, june(12), june(17))(sky))]
        units[Unit(name)] = replace(sky, ac_power=inputs[0].ac_power + inputs[1].ac_power)
        units |= {Unit(f"{name}/dc{n}"): replace(r, ac_power=None, dc_power=r.ac_power) for n, r in enumerate(inputs)}
    faults = diagnose(units, LIMA).faults
    assert [(fault.kind, fault.unit) for fault in faults] == [("outage", "a"), ("underperformance", "a/dc1")]
