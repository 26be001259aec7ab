"""A shortfall split by its cause, and which causes make a finding."""

from dataclasses import replace
from datetime import UTC, date

import numpy as np
import pytest

from telemetry import PlannedWork, SiteContext, Status, Unit
from telemetry.plant.group import UnitGroup
from telemetry.plant.likeness import families
from telemetry.samples import prepare
from tests.telemetry.readings import between, only, scaled
from tests.telemetry.simulated import (
    CLEAR,
    FOR_GOOD,
    NOT_GIVEN,
    PEAK,
    SITE,
    TRACKER,
    WINTER,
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

YEARS = {"start": on(1, 1), "days": 900, "minutes": 60}
alone_and_with_peers = pytest.mark.parametrize("count", [1, 3], ids=["alone", "peers"])


@alone_and_with_peers
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("ceiling", [0.4, "sagging"])
def test_the_grids_limit_is_counted_and_is_no_finding(count, minutes, ceiling):
    plant = fleet(count, minutes=minutes, **CLEAR)
    level = 0.25 + 0.01 * (hours(plant["a"]) - 12) ** 2 if ceiling == "sagging" else ceiling
    limited = each_of(plant, lambda each: held(each, (5, 17), level))
    diagnosis = judged(limited)
    assert diagnosis.faults == []
    assert losses(diagnosis) == pytest.approx({"grid_limit": energy(plant["a"]) - energy(limited["a"])}, rel=0.12)
    assert "held down on 2 days" in diagnosis.notes[-1]


def test_a_limit_on_a_freezing_day_is_not_snow():
    diagnosis = judged(held(freezing(simulate(**WINTER)), (5, 6, 17), 0.3))
    assert (diagnosis.faults, list(losses(diagnosis))) == ([], ["grid_limit"])


def test_a_limit_on_every_day_for_weeks_is_not_shade():
    diagnosis = judged(held(simulate(days=60, **CLEAR), range(20, 45)))
    assert (diagnosis.faults, list(losses(diagnosis))) == ([], ["grid_limit"])


def test_a_shadow_at_noon_is_not_the_grid():
    readings = simulate(**CLEAR)
    shadow = 1 - 0.5 * np.exp(-((hours(readings) - 12) ** 2))
    assert causes(judged(with_power(readings, readings.ac_power * shadow))) == [("a", "shading", "shade")]


def test_a_dip_of_no_plain_shape_is_the_limit_only_where_limits_are_common():
    dipped = scaled(simulate(**CLEAR), 0.6, on(6, 25, 10), on(6, 25, 14))
    assert causes(judged(held(dipped, (5,)))) == [("a", "underperformance", "array")]
    assert judged(held(dipped, (5, 9, 17))).faults == []


def test_a_loss_of_a_whole_day_is_no_limit_even_where_they_are_common():
    weak = held(scaled(simulate(**CLEAR), 0.6, on(6, 25), on(6, 27)), (5, 9, 17))
    assert causes(judged(weak)) == [("a", "underperformance", "array")]


def test_broken_cloud_over_the_array_alone_is_no_limit():
    readings = simulate(**CLEAR)
    clouds = np.where(between(readings, on(6, 9, 10), on(6, 9, 14)), np.resize([0.4, 0.8, 0.55], readings.time.size), 1)
    assert "grid_limit" not in losses(judged(with_power(readings, readings.ac_power * clouds)))


def test_one_inverter_held_down_among_free_ones_is_a_finding():
    plant = fleet(3, **CLEAR)
    diagnosis = judged(plant | {"a": held(plant["a"], range(10, 14))})
    assert causes(diagnosis) == [("a", "underperformance", "power_limit")]
    assert "grid_limit" not in losses(diagnosis)


def test_a_lone_inverter_that_is_held_only_in_the_heat_is_not_the_grids():
    readings = simulate(**CLEAR)
    readings = replace(readings, air_temp=readings.air_temp + np.where(on_days(readings, 9, 10), 8, -6))
    assert "grid_limit" not in losses(judged(held(readings, (9, 10))))


def test_clipping_is_counted_and_is_no_finding():
    readings = simulate()
    clipped = held(readings, range(40), 0.6)
    diagnosis = judged(clipped)
    assert diagnosis.faults == []
    assert losses(diagnosis) == pytest.approx({"clipping": energy(readings) - energy(clipped)}, rel=0.2)
    assert diagnosis.summaries[0].reference == "plane_sensor"
    assert judged(readings).summaries[0].losses["clipping"] == 0


@pytest.mark.parametrize(
    "column",
    [
        lambda off: {"status": np.where(off, Status.LIMITED, Status.OTHER).astype(float)},
        lambda off: {"power_limit": np.where(off, 0.0, PEAK)},
        lambda off: {"power_limit_share": np.where(off, 0.0, 1)},
    ],
    ids=["status", "setpoint", "share"],
)
def test_a_stop_that_the_grid_ordered_is_no_outage(column):
    readings = simulate(**CLEAR)
    off = between(readings, on(6, 9, 10), on(6, 9, 14))
    stopped = replace(readings, ac_power=readings.ac_power * ~off, **column(off))
    diagnosis = judged(stopped)
    assert (diagnosis.faults, diagnosis.summaries[0].availability) == ([], 1)
    assert losses(diagnosis) == pytest.approx({"grid_limit": energy(readings) - energy(stopped)}, rel=0.05)


def test_a_setpoint_may_be_the_whole_plants():
    def limited(readings):
        limit = np.where(between(readings, on(6, 9, 11), on(6, 9, 11.5)), 0.9 * PEAK, np.nan)
        return replace(readings, ac_power=np.fmin(readings.ac_power, limit / 3), power_limit=limit)

    assert list(losses(judged(each_of(fleet(3, **CLEAR), limited)))) == ["grid_limit"]


@pytest.mark.parametrize(
    "column",
    [{"power_limit": 0}, {"power_limit": 0.5 * PEAK}, {"power_limit_share": 0}, {"power_limit_share": 0.5}],
    ids=str,
)
def test_a_setpoint_that_is_not_reached_excuses_nothing(column):
    stopped = scaled(simulate(**CLEAR), 0, on(6, 9, 10), on(6, 9, 14))
    told = replace(stopped, **{name: np.full(stopped.time.size, float(value)) for name, value in column.items()})
    assert causes(judged(told)) == [("a", "outage", "inverter")]


def test_planned_work_is_no_fault_of_the_units_that_it_names():
    plant = fleet(3, **CLEAR)
    stopped = plant | {name: scaled(plant[name], 0, on(6, 9, 8), on(6, 9, 16)) for name in "ab"}
    diagnosis = judged(stopped, SiteContext(SITE, planned_work=(PlannedWork(on(6, 9), on(6, 10), ("A",)),)))
    assert {fault.unit for fault in diagnosis.faults} == {"b"}
    assert losses(diagnosis) == pytest.approx({"planned_work": energy(plant["a"]) - energy(stopped["a"])}, rel=0.1)
    assert [round(each.availability, 2) for each in diagnosis.summaries] == [1, 0.98, 1]
    assert judged(stopped, SiteContext(SITE, planned_work=(PlannedWork(on(6, 9), on(6, 10)),))).faults == []


def test_a_stop_that_outlasts_the_planned_work_is_an_outage():
    stopped = scaled(simulate(**CLEAR), 0, on(6, 9, 8), on(6, 9, 16))
    status = np.where(between(stopped, on(6, 9, 8), on(6, 9, 12)), float(Status.PLANNED_WORK), 0)
    (outage,) = (fault for fault in judged(replace(stopped, status=status)).faults if fault.kind == "outage")
    assert (outage.start, outage.end) == (on(6, 9, 12), on(6, 9, 16))


def test_an_outage_is_counted_once_and_lowers_availability():
    readings = simulate(**CLEAR)
    stopped = scaled(readings, 0, on(6, 9), on(6, 12))
    diagnosis, lost = judged(stopped), energy(readings) - energy(stopped)
    assert diagnosis.summaries[0].availability == pytest.approx(0.9, abs=0.01)
    assert losses(diagnosis) == pytest.approx({"outage": lost}, rel=0.03)
    assert sum(fault.energy_lost for fault in diagnosis.faults) == pytest.approx(lost, rel=0.03)
    assert list(diagnosis.summaries[0].daily_losses) == [date(2025, 6, day) for day in (9, 10, 11)]


@alone_and_with_peers
@pytest.mark.parametrize("least", [0, 0.02, 0.4], ids=["buried", "covered", "half covered"])
def test_snow_is_one_finding_and_no_outage(count, least):
    plant = each_of(fleet(count, **WINTER), freezing)
    covered = each_of(plant, lambda each: snowed(each, least=least))
    diagnosis = judged(covered)
    assert [(fault.cause, len(fault.units) or 1) for fault in diagnosis.faults] == [("snow", count)]
    assert losses(diagnosis) == pytest.approx({"snow": energy(plant["a"]) - energy(covered["a"])}, rel=0.1)


def test_snow_may_still_lie_when_the_log_ends():
    assert causes(judged(snowed(freezing(simulate(**WINTER)), on(1, 27), on(2, 1)))) == [
        ("a", "underperformance", "snow")
    ]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda r: snowed(freezing(r, 15)),
        lambda r: scaled(freezing(r), 0.5, on(1, 20), FOR_GOOD),
        lambda r: scaled(freezing(r), 0.76, on(1, 10), on(1, 14)),
        lambda r: scaled(freezing(r), 0.5, on(1, 10, 11), on(1, 12)),
        lambda r: snowed(replace(r, air_temp=r.air_temp - 15 * (r.time < on(1, 10, 7).timestamp())), end=on(1, 20)),
    ],
    ids=["no frost", "steady for good", "too slight", "began in bright sun", "outlasts the thaw"],
)
def test_other_losses_in_winter_are_not_snow(spoil):
    found = causes(judged(spoil(simulate(**WINTER))))
    assert found
    assert all(cause != "snow" for _, _, cause in found)


def test_snow_does_not_fall_on_one_unit_alone():
    plant = each_of(fleet(3, **WINTER), freezing)
    assert "snow" not in losses(judged(plant | {"a": snowed(plant["a"])}))


@pytest.mark.parametrize("start", [on(1, 10), on(1, 10, 11)], ids=["at night", "at noon"])
def test_a_stop_in_frost_is_still_an_outage(start):
    stopped = scaled(freezing(simulate(**WINTER)), 0, start, on(1, 11, 13))
    assert causes(judged(stopped)) == [("a", "outage", "inverter")]


def test_a_stop_after_a_snowy_morning_is_still_an_outage():
    covered = snowed(freezing(simulate(**WINTER)), on(1, 9), on(1, 10, 11))
    assert ("a", "outage", "inverter") in causes(judged(scaled(covered, 0, on(1, 10, 11), on(1, 10, 14))))


def test_rows_that_shade_one_another_at_a_low_sun_are_a_loss_but_no_finding():
    readings = freezing(simulate(**WINTER))
    shaded = with_power(readings, readings.ac_power * np.where(np.abs(hours(readings) - 12) > 3, 0.4, 1))
    diagnosis = judged(shaded)
    assert (diagnosis.faults, list(losses(diagnosis))) == ([], ["shade"])


@pytest.mark.parametrize(("count", "sensor"), [(1, "plane"), (1, "level"), (2, None), (3, "plane"), (4, None)])
@pytest.mark.parametrize("angle", [-55, 0, 30])
def test_a_stuck_tracker_is_one_finding(count, sensor, angle):
    plant = fleet(count, TRACKER, sensor=sensor)
    stuck = simulate(TRACKER, sensor=sensor, stuck=(angle, on(6, 16), FOR_GOOD))
    diagnosis = judged(plant | {"a": stuck})
    (fault,) = diagnosis.faults
    assert (fault.unit, fault.cause, fault.over) == ("a", "tracker", False)
    assert (12 if sensor == "level" else 16) <= fault.start.day <= 16  # Transposed light tells little under cloud.
    lost = energy(plant["a"]) - energy(stuck)
    assert [losses(diagnosis)["tracker"], sum(losses(diagnosis).values())] == pytest.approx([lost] * 2, rel=0.2)


def test_a_stuck_tracker_stays_a_peer_where_its_good_days_were_clipped():
    plant = fleet(3, TRACKER, **CLEAR) | {"a": simulate(TRACKER, stuck=(-55, on(6, 16), FOR_GOOD), **CLEAR)}
    group = UnitGroup.of([prepare(Unit(name), readings, UTC) for name, readings in plant.items()])
    unclipped = np.where(group.slots.day < 16, np.nan, group.output)
    assert np.ptp(families(group.slots, group.output, unclipped, group.plant, [NOT_GIVEN] * 3)) == 0


def test_a_tracker_that_never_moved_is_found_if_it_is_known_to_be_one():
    plant = fleet(3, TRACKER) | {"a": simulate(TRACKER, stuck=(-55, on(6, 1), FOR_GOOD))}
    assert causes(judged(plant, SiteContext(SITE, TRACKER), TRACKER)) == [("a", "underperformance", "tracker")]
    assert judged(plant, mount=NOT_GIVEN).faults == []


@pytest.mark.parametrize(("days", "found"), [(1, []), (3, [("a", "underperformance", "tracker")])])
def test_a_tracker_that_stows_for_a_day_is_a_loss_but_no_finding(days, found):
    diagnosis = judged(simulate(TRACKER, stuck=(0, on(6, 16), on(6, 16 + days)), **CLEAR))
    assert (causes(diagnosis), list(losses(diagnosis))) == (found, ["tracker"])
    assert all(fault.over for fault in diagnosis.faults)


def test_a_tracker_that_stuck_on_the_last_day_is_found():
    assert len(judged(simulate(TRACKER, stuck=(0, on(6, 30), FOR_GOOD), **CLEAR)).faults) == 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda r: scaled(r, 0.7, on(6, 16), FOR_GOOD),
        lambda r: with_power(r, r.ac_power * np.where(on_days(r, 16, 17) & (hours(r) > 13), 0.4, 1)),
        lambda r: with_power(r, r.ac_power * np.where(on_days(r, 16, 17), 0.4 + 0.015 * (hours(r) - 12) ** 2, 1)),
        lambda r: with_power(r, r.ac_power * np.where(on_days(r, 16, 17), np.resize([0.4, 1, 0.7], r.time.size), 1)),
        lambda r: with_power(r, r.ac_power * np.where(on_days(r, 16, 17), 0.7 - 0.03 * hours(r), 1)),
    ],
    ids=["steady", "sharp edge", "trough", "ragged", "never right"],
)
def test_other_losses_of_a_tracker_are_not_its_drive(spoil):
    assert "tracker" not in losses(judged(spoil(simulate(TRACKER, **CLEAR))))


def test_a_fixed_array_has_no_tracker_to_blame():
    for readings in (simulate(), held(simulate(), range(40), 0.4)):
        assert "tracker" not in judged(replace(readings, irradiance=None)).summaries[0].losses
    assert "tracker" not in judged(simulate()).summaries[0].losses


def aged(readings, rate):
    return with_power(readings, readings.ac_power * (1 + rate * (readings.time - readings.time[0]) / 365 / 86400))


@pytest.mark.parametrize("rate", [0, -0.006, -0.04])
def test_ageing_is_measured_and_is_neither_dirt_nor_a_finding(rate):
    readings = simulate(**YEARS)
    diagnosis = judged(aged(readings, rate))
    (summary,) = diagnosis.summaries
    assert diagnosis.faults == []
    assert summary.degradation_per_year == pytest.approx(rate, abs=0.001)
    assert summary.degradation_interval[0] < summary.degradation_per_year < summary.degradation_interval[1]
    lost = energy(readings) - energy(aged(readings, rate))
    assert losses(diagnosis) == pytest.approx({"ageing": lost} if rate else {}, rel=0.2)


def test_a_short_log_has_no_rate_of_ageing():
    (summary,) = judged(aged(simulate(**YEARS | {"days": 500}), -0.02)).summaries
    assert (summary.degradation_per_year, summary.degradation_interval) == (None, None)


def test_a_sudden_fall_is_neither_ageing_nor_the_sensor():
    diagnosis = judged(scaled(aged(simulate(**YEARS), -0.006), 0.85, on(9, 1, year=2026), FOR_GOOD))
    assert causes(diagnosis) == [("a", "underperformance", "array")]
    assert diagnosis.summaries[0].degradation_per_year == pytest.approx(-0.006, abs=0.002)


def test_ageing_is_measured_with_no_sensor_too():
    (summary,) = judged(aged(simulate(sensor=None, **YEARS), -0.03)).summaries
    assert summary.degradation_per_year == pytest.approx(-0.03, abs=0.01)


@pytest.mark.parametrize("sensor", ["plane", "level"])
def test_dirt_is_counted_and_is_left_to_the_soiling_command(sensor):
    readings = simulate(sensor=sensor, **YEARS | {"days": 365})
    dirty = with_power(readings, readings.ac_power * (1 - 0.0025 * ((readings.time - readings.time[0]) // 86400 % 50)))
    diagnosis = judged(dirty)
    assert causes(diagnosis) == []
    assert losses(diagnosis) == pytest.approx({"dirt": energy(readings) - energy(dirty)}, rel=0.3)


def test_open_strings_and_other_lasting_losses_are_told_apart():
    plant = fleet(3)
    weak = plant | {"a": scaled(plant["a"], 0.8, on(6, 10), FOR_GOOD)}
    lost = pytest.approx(energy(plant["a"]) - energy(weak["a"]), rel=0.05)
    assert losses(judged(weak, strings=5)) == {"strings": lost}
    assert losses(judged(weak)) == {"unexplained": lost}


def test_a_loss_that_only_the_chart_saw_is_counted():
    readings = simulate(**CLEAR)
    weak = scaled(readings, 0.85, on(6, 10, 9), on(6, 10, 15))
    assert losses(judged(weak)) == pytest.approx({"unexplained": energy(readings) - energy(weak)}, rel=0.2)


def test_a_unit_that_never_ran_loses_what_its_peers_gave():
    plant = fleet(3)
    dead = judged(plant | {"a": with_power(plant["a"], 0 * plant["a"].ac_power)})
    assert losses(dead) == pytest.approx({"outage": energy(plant["a"])}, rel=0.05)
    assert dead.summaries[0].availability == 0


def test_what_a_log_cannot_show_is_left_out_of_the_losses():
    summary = judged(only(replace(simulate(sensor=None), air_temp=None), slice(0, 960))).summaries[0]
    assert set(summary.losses) == {"outage", "shade", "unexplained"}
