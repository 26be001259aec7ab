"""The finer rules of the checks. Each case fails if its rule is switched off."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Mount, Readings, SiteContext, Status, Unit, diagnose
from tests.telemetry.readings import between, only, scaled
from tests.telemetry.simulated import (
    CLEAR,
    EAST,
    FOR_GOOD,
    PEAK,
    SITE,
    SOUTH,
    TRACKER,
    WEST,
    WINTER,
    by_day,
    causes,
    each_of,
    energy,
    fleet,
    freezing,
    held,
    hours,
    judged,
    losses,
    on,
    on_days,
    simulate,
    snowed,
    with_power,
)

WEAK, CAPPED = ("a", "underperformance", "array"), ("a", "underperformance", "power_limit")


def times(readings, factor):
    return with_power(readings, readings.ac_power * factor)


def with_dc(readings, voltage=1.0, current=1.0):
    cells = readings.air_temp + readings.irradiance / 32
    volts = 600 * (1 - 0.004 * (cells - 25)) * (1 + 0.03 * np.log(np.maximum(readings.irradiance, 1) / 1000))
    dc = {"dc_voltage": volts * voltage, "dc_current": readings.ac_power / volts * current, "module_temp": cells}
    return replace(times(readings, voltage * current), **dc)


# Limits


@pytest.mark.parametrize("setpoint", [None, 0.7])
def test_a_limited_status_does_not_hide_a_dead_inverter(setpoint):
    def limited(readings):
        share = setpoint and np.full(readings.time.size, setpoint)
        return replace(
            held(readings, range(40), 0.6), status=np.full(2880, float(Status.LIMITED)), power_limit_share=share
        )

    plant = each_of(fleet(3, **CLEAR), limited)
    assert causes(judged(plant | {"a": scaled(plant["a"], 0, on(6, 20), FOR_GOOD)})) == [("a", "outage", "inverter")]


def test_a_setpoint_of_100_percent_shows_that_a_ceiling_is_the_inverters_own():
    diagnosis = judged(replace(held(simulate(**CLEAR), (5, 9)), power_limit_share=np.ones(2880)))
    assert (causes(diagnosis), list(losses(diagnosis))) == ([CAPPED], ["unexplained"])


@pytest.mark.parametrize(("count", "found"), [(1, [CAPPED]), (3, [])], ids=["a lone inverter", "an export limit"])
def test_one_ceiling_to_the_end_of_the_log(count, found):
    assert causes(judged(each_of(fleet(count, **CLEAR), lambda each: held(each, range(15, 40))))) == found


@pytest.mark.parametrize(("ceiling", "found"), [(0.4, [CAPPED]), (0.62, [])], ids=["derated", "a smaller inverter"])
def test_a_ceiling_from_the_start_is_a_fault_only_if_no_design_has_it(ceiling, found):
    plant = fleet(3)
    assert causes(judged(plant | {"a": held(plant["a"], range(40), ceiling)})) == found


@pytest.mark.parametrize("count", [2, 4])
def test_units_that_are_held_down_accuse_no_healthy_peer(count):
    plant = fleet(count, days=60)
    capped = {name: held(plant[name], range(25, 70)) for name in list(plant)[: count // 2]}
    assert {fault.unit for fault in judged(plant | capped).faults} == capped.keys()


@pytest.mark.parametrize("is_told", [True, False])
def test_power_held_at_one_exact_value_is_no_stuck_meter(is_told):
    readings = simulate(**CLEAR)
    limit = np.where(between(readings, on(6, 9, 10), on(6, 9, 14.5)), 0.3 * PEAK, PEAK)
    blind = {"irradiance": None, "power_limit": limit} if is_told else {}
    assert judged(replace(readings, ac_power=np.minimum(readings.ac_power, limit), **blind)).faults == []


@pytest.mark.parametrize(("depth", "length"), [(1.03, 8), (0.4, 0.75)], ids=["slight", "brief"])
def test_a_slight_or_brief_ceiling_is_not_yet_the_grid(depth, length):
    readings = simulate(**CLEAR)
    ceiling = np.where(between(readings, on(6, 9, 8), on(6, 9, 8 + length)), 0.65 * depth * PEAK, PEAK)
    assert judged(with_power(readings, np.minimum(readings.ac_power, ceiling))).summaries[0].losses["grid_limit"] == 0


def test_a_steady_share_at_noon_is_no_limit_though_the_light_hardly_changes():
    weak = scaled(simulate(TRACKER, **CLEAR), 0.6, on(6, 9, 10), on(6, 9, 14))
    assert "grid_limit" not in losses(judged(weak))


def test_a_lone_inverter_that_is_held_only_in_the_heat_overheats():
    readings = simulate(**CLEAR)
    readings = replace(readings, air_temp=readings.air_temp + np.where(on_days(readings, 9, 10), 8, -6))
    assert causes(judged(held(readings, (9, 10)))) == [("a", "underperformance", "overheating")]


@pytest.mark.parametrize(("usual", "then"), [(-12, -6), (8, 8)], ids=["warmer but not hot", "always hot"])
def test_heat_is_blamed_only_if_it_sets_those_days_apart(usual, then):
    readings = simulate(**CLEAR)
    readings = replace(readings, air_temp=readings.air_temp + np.where(on_days(readings, 9, 10), then, usual))
    assert causes(judged(held(readings, (9, 10)))) == []


# Peers


def test_units_with_other_mounts_are_no_peers_even_if_their_days_look_alike():
    plant = fleet(2, sensor=None) | {"c": times(simulate(sensor=None), 0.9)}
    assert causes(judged(plant, mount=SOUTH)) == [("c", "underperformance", "array")]
    assert causes(judged(plant, mount={"a": SOUTH, "b": SOUTH, "c": Mount(40, 180)})) == []


def test_trackers_are_peers_even_if_one_has_never_moved():
    plant = fleet(2, TRACKER, sensor=None) | {"c": simulate(TRACKER, sensor=None, stuck=(-55, on(6, 1), FOR_GOOD))}
    assert causes(judged(plant, mount=TRACKER)) == [("c", "underperformance", "tracker")]


def test_a_tracker_that_works_is_not_blamed_when_most_are_stuck():
    stuck = fleet(4, TRACKER, stuck=(0, on(6, 16), FOR_GOOD))
    assert {fault.unit for fault in judged(stuck | {"e": simulate(TRACKER, unit=9)}).faults} == stuck.keys()


def test_a_peer_that_fails_halfway_does_not_make_the_others_weak_before():
    plant = fleet(3, sensor=None)
    assert causes(judged(plant | {"a": scaled(plant["a"], 0.5, on(6, 15), FOR_GOOD)})) == [WEAK]


def test_a_unit_that_faces_a_little_another_way_is_not_shaded():
    plant = fleet(3, Mount(30, 180), sensor=None, **CLEAR)
    turned = times(plant["a"], np.interp(hours(plant["a"]), [7, 12, 14, 17], [0.7, 1, 1, 0.75]))
    assert judged(plant | {"a": turned}, peak_power=None).faults == []


def test_a_sensor_that_is_turned_a_little_shows_no_shade():
    assert judged(simulate(Mount(35, 205), sensor=Mount(35, 170), **WINTER)).faults == []


def test_a_unit_whose_days_are_not_like_its_peers_is_not_weak():
    plant = fleet(3, sensor=None)
    clouded = times(plant["a"], np.random.default_rng(0).uniform(0.2, 1, 2880))
    assert judged(plant | {"a": clouded}).faults == []


@pytest.mark.parametrize(("factor", "found"), [(0.7, [WEAK]), (0.9, [])])
def test_one_day_behind_the_peers_must_be_plain(factor, found):
    plant = fleet(3, sensor=None)
    assert causes(judged(plant | {"a": scaled(plant["a"], factor, on(6, 9), on(6, 10))})) == found


def test_a_loss_between_two_counts_of_strings_is_not_called_strings():
    plant = fleet(3, sensor=None)
    assert causes(judged(plant | {"a": times(plant["a"], 0.7)}, strings=5)) == [WEAK]


def test_a_loss_in_the_heat_is_not_called_strings():
    plant = each_of(fleet(3, **CLEAR), lambda r: replace(r, air_temp=r.air_temp + np.where(hours(r) > 11, 8, -8)))
    hot = times(plant["a"], np.where(on_days(plant["a"], 9, 10, 11, 12) & (plant["a"].air_temp > 30), 0.68, 1))
    assert causes(judged(plant | {"a": replace(hot, irradiance=None)}, strings=5)) == [
        ("a", "underperformance", "overheating")
    ]


def as_inputs(plant, names):
    units = {
        Unit(name): replace(r, ac_power=None, dc_power=r.ac_power)
        for name, r in zip(names, plant.values(), strict=True)
    }
    return diagnose(units, UTC)


def test_inputs_may_differ_by_a_module_or_two_but_inverters_do_not():
    plant = fleet(4, sensor=None)
    plant["a"] = times(plant["a"], 0.9)
    assert as_inputs(plant, "1234").faults == []
    (fault,) = judged(plant, peak_power=None).faults
    assert "if it is their size" in fault.detail


@pytest.mark.parametrize(("names", "found"), [(["dc1", "dc2"], []), (["TR 1", "TR 2"], [("TR 1", "outage", "array")])])
def test_an_input_that_never_ran_is_spare_unless_it_has_a_name(names, found):
    plant = fleet(2, sensor=None)
    assert causes(as_inputs(plant | {"a": times(plant["a"], 0)}, names)) == found


def test_a_slight_dip_of_one_among_many_units_that_passed_is_a_note():
    def dipped(count, factor):
        plant = each_of(fleet(count, **CLEAR), with_dc)
        return causes(judged(plant | {"a": scaled(plant["a"], factor, on(6, 9), on(6, 10))}))

    assert (dipped(5, 0.9), dipped(3, 0.9), dipped(5, 0.82)) == ([], [WEAK], [WEAK])


def test_what_the_voltage_shows_needs_no_peer_to_confirm_it():
    plant = fleet(3, **CLEAR)
    voltage = np.where(between(plant["a"], on(6, 9), on(6, 11)), 0.9, 1)
    assert {fault.kind for fault in judged(each_of(plant, lambda r: with_dc(r, voltage))).faults} >= {"shorted_modules"}


def test_shade_that_the_charts_name_is_counted_as_shade():
    readings = simulate(**CLEAR)
    shaded = between(readings, on(6, 9, 9), on(6, 9, 13))
    assert list(losses(judged(with_dc(readings, np.where(shaded, 1.08, 1), np.where(shaded, 0.6, 1))))) == ["shade"]


def test_a_shadow_at_dawn_on_one_unit_is_a_finding():
    plant = fleet(3, **CLEAR)
    shaded = times(plant["a"], np.where(hours(plant["a"]) < 8.3, 0.4, 1))
    assert causes(judged(plant | {"a": shaded})) == [("a", "shading", "shade")]


# Stops and gaps


def test_a_stop_does_not_lower_the_slots_in_which_it_began_and_ended():
    plant = fleet(2, minutes=60, sensor=None, **CLEAR)
    for day in range(9, 15):
        plant["a"] = scaled(scaled(plant["a"], 0.2, on(6, day, 10), on(6, day, 13)), 0, on(6, day, 11), on(6, day, 12))
    assert {fault.kind for fault in judged(plant).faults} == {"outage"}


def test_a_unit_that_never_passes_its_noise_is_out():
    plant = fleet(3)
    noise = with_power(plant["a"], np.random.default_rng(0).uniform(0, 20, 2880))
    diagnosis = judged(plant | {"a": noise}, peak_power=None)
    assert (causes(diagnosis), diagnosis.summaries[0].losses) == ([("a", "outage", "inverter")], {})


def test_a_gap_within_a_stop_does_not_end_it():
    stopped = scaled(scaled(simulate(**CLEAR), 0, on(6, 9, 9), on(6, 9, 15)), np.nan, on(6, 9, 11), on(6, 9, 13))
    assert [fault.kind for fault in judged(stopped).faults].count("outage") == 1


def test_a_few_stops_at_dawn_are_each_a_finding():
    readings = simulate(**CLEAR)
    stopped = times(readings, ~(on_days(readings, 3, 9, 15, 21, 27) & (np.abs(hours(readings) - 12) < 1)))
    assert causes(judged(stopped)) == [("a", "outage", "inverter")] * 5


def test_units_in_the_shade_of_their_roof_are_not_out_while_the_other_side_produces():
    east = each_of(fleet(2, EAST, sensor=None, **CLEAR), lambda r: scaled(r, 0, on(6, 9, 18.75), on(6, 9, 20)))
    assert judged(east | {"w": simulate(Mount(25, 270), sensor=None, **CLEAR)}).faults == []


def test_a_sensor_that_cannot_be_transposed_shows_no_late_start():
    readings = simulate(Mount(60, 270), sensor="level", **CLEAR)
    assert judged(times(readings, hours(readings) > 8.5), SiteContext()).faults == []


def test_a_missing_day_of_a_daily_log_is_a_gap():
    days = by_day(simulate(sensor=None))
    (gap,) = judged(only(days, np.arange(30) != 8)).faults
    assert (gap.kind, gap.start, gap.end) == ("no_data", on(6, 9), on(6, 10))


def test_a_gap_at_noon_is_found_in_a_log_of_one_day():
    readings = simulate(days=1, sensor=None, **CLEAR)
    assert causes(judged(only(readings, np.abs(hours(readings) - 12) > 1))) == [("a", "no_data", "logger")]


def test_zeros_at_night_do_not_end_a_silence():
    plant = fleet(3)
    silent = times(
        plant["a"], np.where((plant["a"].time > on(6, 20).timestamp()) & (plant["a"].irradiance > 0), np.nan, 1)
    )
    assert causes(judged(plant | {"a": silent})) == [("a", "no_data", "silence")]


def test_a_plant_is_silent_while_its_weather_goes_on():
    plant = each_of(fleet(2), lambda each: scaled(each, np.nan, on(6, 20), FOR_GOOD))
    assert causes(judged(plant)) == [("plant", "no_data", "silence")]


def test_an_outage_of_a_few_hours_shows_in_the_days_pr():
    assert "low_pr" in [fault.kind for fault in judged(scaled(simulate(**CLEAR), 0, on(6, 9, 11), on(6, 9, 13))).faults]


def test_a_short_log_has_no_past_to_excuse_a_low_day():
    assert [f.kind for f in judged(scaled(simulate(days=8, **CLEAR), 0.88, on(6, 4), on(6, 5))).faults].count(
        "low_pr"
    ) == 1


# Sensors


def stuck(readings, name, start, end):
    rows = between(readings, start, end)
    return replace(readings, **{name: np.where(rows, getattr(readings, name)[rows][0], getattr(readings, name))})


@pytest.mark.parametrize(
    ("name", "start", "end", "found"),
    [
        ("irradiance", on(6, 9, 7), on(6, 9, 11), 1),
        ("irradiance", on(6, 9, 11), on(6, 9, 13), 0),
        ("ac_power", on(6, 9, 8), on(6, 9, 10), 0),
        ("module_temp", on(6, 9, 18), on(6, 10, 6.25), 0),
    ],
    ids=["while the output rose", "on a level noon", "briefly", "on a still night"],
)
def test_a_value_that_stands_still_is_stuck_only_if_it_should_have_moved(name, start, end, found):
    faults = judged(stuck(with_dc(simulate(**CLEAR)), name, start, end)).faults
    assert sum(fault.kind == "sensor_fault" for fault in faults) == found


def test_a_thermometer_at_zero_for_weeks_is_stuck():
    readings = simulate(**WINTER)
    frozen = replace(readings, air_temp=np.where(between(readings, on(1, 5), on(1, 25)), 0, readings.air_temp))
    assert [fault.quantity for fault in judged(frozen).faults] == ["air_temp"]


def test_a_sensor_that_is_covered_for_weeks_of_frost_needs_a_visit():
    covered = scaled(freezing(simulate(**WINTER | {"days": 60})), 0.1, on(1, 10), on(1, 30), "irradiance")
    assert causes(judged(covered)) == [("a", "sensor_fault", "sensor")]


def test_a_dead_sensor_is_found_even_if_it_could_not_be_transposed():
    readings = simulate(sensor="level", days=60)
    dead = replace(readings, horizontal_irradiance=readings.horizontal_irradiance / 500)
    assert causes(judged(dead, SiteContext(), peak_power=None)) == [("a", "sensor_fault", "sensor")]


def test_a_night_of_standby_power_is_no_dead_sensor():
    time = on(6, 1).timestamp() + 900 * np.arange(20.0)
    assert diagnose({Unit("a"): Readings(time, 0 * time, ac_power=50 + np.arange(20.0) % 3)}, UTC).faults == []


def test_a_sensor_that_never_gets_dark_is_wrong():
    readings = simulate(**CLEAR)
    bright = replace(
        readings, irradiance=readings.irradiance + between(readings, on(6, 9), on(6, 12)) * (60 + hours(readings))
    )
    assert causes(judged(bright)) == [("a", "sensor_fault", "sensor")]


def test_a_sensor_that_reads_low_on_a_dull_day_is_found_by_the_leap_in_yield():
    readings = simulate(**CLEAR)
    dull = scaled(scaled(readings, 0.5, on(6, 9), on(6, 10)), 0.3, on(6, 9), on(6, 10), "irradiance")
    assert causes(judged(dull)) == [("a", "sensor_fault", "sensor")]


def test_a_wrong_clock_is_found_in_a_log_of_one_day():
    readings = simulate(cloudy=1, minutes=5, days=1, seed=1)
    assert causes(judged(with_power(readings, np.roll(readings.ac_power, 12)))) == [("a", "sensor_fault", "logger")]


def test_a_tracker_is_transposed_though_its_tilt_is_given_as_level():
    mount = replace(TRACKER, tilt=0)
    assert judged(simulate(TRACKER, sensor="level"), mount=mount).summaries[0].mount.tracker


def test_days_of_level_light_need_the_site_and_the_mount():
    days = by_day(simulate(sensor="level"))
    references = [judged(days, *given).summaries[0].reference for given in ((SiteContext(),), (SiteContext(SITE),))]
    assert references == ["own_past"] * 2


def test_a_few_readings_are_too_few_to_infer_a_mount():
    noon = only(simulate(WEST, sensor="level", **CLEAR), slice(44, 52))
    assert judged(noon).summaries[0].mount is None


def test_a_sensor_in_the_plane_goes_before_a_level_one():
    both = replace(simulate(), horizontal_irradiance=simulate(sensor="level").horizontal_irradiance)
    assert judged(both).summaries[0].reference == "plane_sensor"


def test_a_charts_dip_against_transposed_light_is_no_finding():
    assert judged(scaled(simulate(sensor="level", **CLEAR), 0.85, on(6, 9, 9), on(6, 9, 15)), mount=SOUTH).faults == []


# Snow, and slow losses


def test_snow_that_falls_by_day_is_snow_and_a_steady_cover_is_known_by_its_end():
    readings = freezing(simulate(**WINTER))
    dull = scaled(scaled(readings, 0.3, on(1, 10, 12), on(1, 11)), 0.3, on(1, 10, 12), on(1, 11), "irradiance")
    dull = scaled(scaled(dull, 0.6, on(1, 3), on(1, 18)), 0.6, on(1, 3), on(1, 18), "irradiance")
    assert causes(judged(scaled(dull, 0.4, on(1, 10, 12), on(1, 13)))) == [("a", "underperformance", "snow")]


def test_snow_needs_a_frost_just_before_it():
    readings = simulate(**WINTER)
    mild = replace(readings, air_temp=np.where(readings.time < on(1, 3).timestamp(), -5, 3) + hours(readings) / 50)
    assert "snow" not in losses(judged(snowed(mild)))


def test_a_slow_fall_of_a_third_is_a_fault_and_not_ageing():
    readings = simulate(start=on(1, 1), days=900, minutes=60)
    falling = times(
        readings, np.interp(readings.time, [on(3, 1, year=2026).timestamp(), on(7, 1, year=2026).timestamp()], [1, 0.7])
    )
    diagnosis = judged(falling)
    assert causes(diagnosis) == [WEAK]
    lost = energy(readings) - energy(falling)
    assert (losses(diagnosis)["unexplained"], sum(losses(diagnosis).values())) == pytest.approx((lost, lost), rel=0.05)


def test_a_slow_fall_is_not_dirt_until_a_cleaning_has_given_it_back():
    assert "dirt" not in losses(judged(times(simulate(days=60), np.linspace(1, 0.96, 5760))))


def test_a_chart_that_sees_only_dirt_raises_nothing():
    readings = with_dc(simulate(days=80, **CLEAR))
    dirt = 1 - 0.004 * ((readings.time - readings.time[0]) // 86400 % 27)
    assert causes(judged(replace(times(readings, dirt), dc_voltage=None, dc_current=None))) == []


def test_one_good_day_does_not_end_a_fall():
    weak = scaled(simulate(sensor="level", days=60, **CLEAR), 0.7, on(6, 20), FOR_GOOD)
    assert causes(judged(scaled(weak, 1 / 0.7, on(7, 5), on(7, 6)), mount=SOUTH)) == [WEAK]


def test_a_fall_is_found_by_the_past_within_weeks():
    assert causes(judged(scaled(simulate(sensor=None, days=70), 0.5, on(7, 15), FOR_GOOD))) == [WEAK]


def test_a_unit_that_stands_still_at_a_wrong_level_has_no_wrong_nameplate():
    noise = with_power(simulate(), np.random.default_rng(0).uniform(0, 20, 2880))
    assert judged(noise).days[0].pr < 0.005


def test_monthly_totals_give_months_and_no_days():
    time = np.array([on(month, 1).timestamp() for month in range(1, 13)])
    diagnosis = diagnose({Unit("a"): Readings(time, ac_power=np.linspace(900, 1000, 12))}, UTC)
    assert (diagnosis.days, len(diagnosis.months), diagnosis.months[0].energy) == ([], 12, 900 * 31 * 24)
