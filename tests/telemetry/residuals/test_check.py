import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from telemetry import Datasheet, Readings, Unit
from tests.telemetry.residuals.plants import check, during, hours, injected, named, only, simulated, sized

UNIT = sized(strings=5)
DAY_5 = 4 * 24 + 10


@pytest.mark.slow
@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize("missing", [[], ["module_temp"], ["module_temp", "wind_speed"], ["ac_power"]], ids=str)
def test_any_step_and_set_of_sensors_will_do(minutes, missing):
    plant = simulated(minutes=minutes)
    cases = [
        (plant, []),
        (injected(plant, DAY_5, voltage=10 / 12), [("shorted_modules", 2)]),
        (injected(plant, DAY_5, current=0.8), [("open_string", 1)]),
        (injected(plant, current=0.6), [("open_string", 2)]),
    ]
    for readings, faults in cases:
        assert named(UNIT, replace(readings, **dict.fromkeys(missing))) == faults


def test_two_faults_each_keep_their_own_start():
    readings = injected(injected(simulated(), DAY_5, voltage=11 / 12), DAY_5 + 72, current=0.8)
    found = [(fault.kind, fault.count, fault.start.day) for fault in check(UNIT, readings).faults]
    assert found == [("shorted_modules", 1, 15), ("open_string", 1, 18)]


def test_one_module_of_a_long_string_is_found_by_its_voltage():
    readings = injected(simulated(series=24), DAY_5, voltage=23 / 24)
    assert named(sized(5, series=24), readings) == [("shorted_modules", 1)]


def test_a_fault_after_the_first_day_is_not_learned_as_health():
    readings = injected(simulated(days=30), 24, current=0.8)
    assert named(UNIT, readings) == [("open_string", 1)]
    assert named(Unit("bare"), readings, healthy=during(readings, 0, 24)) == [("open_string", None)]
    assert named(Unit("bare"), injected(simulated(days=30), 48, current=0.8)) == [("open_string", None)]


def test_creeping_dirt_is_no_open_string():
    plant = simulated(days=40, strings=10)
    readings = injected(plant, current=np.interp(hours(plant), [240, 720], [1, 0.89]))
    assert named(sized(10), readings) == [("underperformance", None)]


def test_a_loss_in_the_inverter_is_underperformance():
    plant = simulated()
    readings = replace(plant, ac_power=injected(plant, DAY_5, current=0.85).ac_power)
    assert named(UNIT, readings) == [("underperformance", None)]


def test_shade_is_named_as_shade():
    plant = simulated()
    assert named(UNIT, injected(plant, DAY_5, DAY_5 + 3, voltage=1.08, current=0.6)) == [("shading", None)]
    creeping = np.interp(hours(plant), [DAY_5, DAY_5 + 3], [1, 0.6])
    assert named(UNIT, injected(plant, DAY_5, DAY_5 + 3, voltage=creeping)) == [("shading", None)]


@pytest.mark.parametrize("span", [(0, np.inf), (DAY_5, DAY_5 + 4), (DAY_5, DAY_5 + 72)], ids=str)
@pytest.mark.parametrize("missing", [[], ["dc_voltage", "dc_current"]], ids=str)
def test_clipping_and_curtailment_are_no_fault(span, missing):
    plant = simulated()
    share = np.minimum(1, 8000 / np.maximum(plant.ac_power, 1))
    raised = 1 + 0.15 * np.sqrt(1 - share)
    readings = injected(plant, *span, voltage=raised, current=share / raised)
    assert named(UNIT, replace(readings, **dict.fromkeys(missing))) == []


@pytest.mark.parametrize("voltage", [0.005, 1], ids=["dead", "sharing a live bus"])
def test_an_unused_input_is_no_fault(voltage):
    assert named(UNIT, replace(injected(simulated(), voltage=voltage, current=0.003), ac_power=None)) == []


def test_samples_left_out_are_not_judged():
    readings = injected(simulated(), DAY_5, DAY_5 + 4, current=0.8)
    assert named(UNIT, readings, left_out=during(readings, DAY_5, DAY_5 + 4)) == []


def test_the_nameplate_gives_a_missing_string_count():
    unit = replace(UNIT, strings=None, peak_power=60 * 240)
    assert named(unit, injected(simulated(), current=0.8)) == [("open_string", 1)]


@pytest.mark.parametrize("unit", [sized(1), replace(UNIT, module=Datasheet(38, 8, 30, 9, 60))])
def test_a_wrong_description_is_noted_and_accuses_nobody(unit):
    result = check(unit, simulated())
    assert result.faults == []
    assert "datasheet" in result.notes[0]


def test_the_calibration_recovers_the_losses_and_the_inverter():
    calibration = check(UNIT, simulated()).calibration
    assert json.loads(json.dumps(asdict(calibration)))["r_squared"] > 0.99
    assert calibration.inverter.series_resistance == pytest.approx(0.3)
    assert calibration.inverter.parallel_resistance == pytest.approx(2000)
    dc_only = check(UNIT, replace(simulated(), ac_power=None)).calibration
    assert dc_only.operational_loss == pytest.approx(1 - 0.95 * 0.985, abs=0.002)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [0, 1, 12, 13, 20])
def test_a_tiny_or_empty_log_is_no_error(count):
    readings = only(simulated(days=1), slice(140, 140 + count))
    assert named(UNIT, readings) == []
    assert check(UNIT, Readings(readings.time)).calibration is None
