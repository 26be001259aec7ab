import csv
from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from acquisition import read_logs
from telemetry import Datasheet, Readings, Unit
from telemetry.residuals import clipping
from tests.telemetry.residuals.plants import MIDNIGHT, check, during, injected, named, sandia, sized

either_system = pytest.mark.parametrize("system", [1, 2])
each_fault = pytest.mark.parametrize(
    ("strings", "change", "kind", "count"),
    [
        (1, {"voltage": 11 / 12}, "shorted_modules", 1),
        (1, {"voltage": 10 / 12}, "shorted_modules", 2),
        (1, {"voltage": 8 / 12}, "shorted_modules", 4),
        (2, {"current": 1 / 2}, "open_string", 1),
        (5, {"current": 4 / 5}, "open_string", 1),
    ],
    ids=["1 short", "2 short", "4 short", "1 of 2", "1 of 5"],
)


@either_system
@pytest.mark.parametrize("unit", [sized(), Unit("bare")], ids=["datasheet", "bare"])
@pytest.mark.parametrize("missing", [[], ["ac_power"], ["module_temp"], ["dc_voltage", "dc_current"]], ids=str)
def test_the_untouched_sandia_day_is_healthy(data, system, unit, missing):
    result = check(unit, replace(sandia(data, system), **dict.fromkeys(missing)))
    chart = result.charts["RP"]
    assert result.faults == []
    assert chart.z.size > 250
    assert np.mean(np.abs(chart.z) > chart.limit) <= 0.002


@either_system
@each_fault
@pytest.mark.parametrize("span", [(0, 24), (12, 24), (12, 14)], ids=str)
@pytest.mark.parametrize("missing", [[], ["ac_power"]], ids=str)
def test_a_fault_in_the_sandia_day_is_named_and_counted(data, system, strings, change, kind, count, span, missing):
    readings = replace(injected(sandia(data, system, strings), *span, **change), **dict.fromkeys(missing))
    assert named(sized(strings), readings) == [(kind, count)]


@either_system
@each_fault
@pytest.mark.parametrize("span", [(12, 24), (12, 14)], ids=str)
def test_with_no_datasheet_it_is_named_but_not_counted(data, system, strings, change, kind, count, span):
    assert named(Unit("bare"), injected(sandia(data, system, strings), *span, **change)) == [(kind, None)]


@each_fault
def test_a_fault_under_broken_cloud_is_found(data, strings, change, kind, count):
    """System 1's tracker hunts and clips that morning, which can blur the signature but not the loss."""
    hunting, calm = (named(sized(strings), injected(sandia(data, s, strings), 9, 11, **change)) for s in (1, 2))
    assert calm == [(kind, count)]
    assert hunting in ([(kind, count)], [("shading", None)], [("underperformance", None)])


@either_system
def test_a_fault_has_its_times_and_energy(data, system):
    day = sandia(data, system, strings=2)
    (fault,) = check(sized(2), injected(day, 12, 14, current=0.5)).faults
    assert [(time.timestamp() - MIDNIGHT) / 3600 for time in (fault.start, fault.end)] == pytest.approx([12, 14])
    assert fault.energy_lost == pytest.approx(day.ac_power[during(day, 12, 14)].sum() / 120, rel=0.03)


@either_system
@pytest.mark.parametrize("strings", [1, 5, 10, 20])
@pytest.mark.parametrize("loss", [0.03, 0.12])
def test_ordinary_losses_of_current_are_no_fault(data, system, strings, loss):
    assert named(sized(strings), injected(sandia(data, system, strings), current=1 - loss)) == []


def test_the_utfpr_rows_are_told_apart(data):
    """The rows have no time, so each is held for three hours, after a baseline made of the normal ones."""
    with (data / "logs/utfpr_faults.csv").open() as file:
        rows = list(csv.DictReader(file))
    unit = Unit("string", None, Datasheet(37.2, 8.88, 45.6, 9.45, 72, 0.036, -0.312), 8, 1)
    normal = [row for row in rows if row["fault_label"] == "Normal Operation"]
    answers = {"Short-Circuit": [("shorted_modules", 2)], "Open Circuit": [("open_string", 1)]}
    wrong = []
    for row in rows:
        found = []
        for string in "12":
            keys = {"irradiance": "irradiance", "module_temp": "temperature"}
            keys |= {"dc_voltage": f"vdc{string}", "dc_current": f"idc{string}"}
            columns = {name: np.repeat([float(r[key]) for r in [*normal, row]], 18) for name, key in keys.items()}
            readings = Readings(MIDNIGHT + 600.0 * np.arange(18 * len(normal) + 18), **columns)
            found += named(unit, readings, healthy=during(readings, 0, 3 * len(normal)))
        electrical = [fault for fault in found if fault[0] in ("shorted_modules", "open_string")]
        if electrical != answers.get(row["fault_label"], []):
            wrong.append((row["fault_label"], row["vdc1"], found))
    assert wrong == []


def test_clipping_agrees_with_nrels_labels(data):
    with (data / "logs/nrel/ac_power_inv_7539.csv").open() as file:
        stamps, power, labels = zip(*list(csv.reader(file))[1:], strict=True)
    time = np.array([stamp[:19] for stamp in stamps], "datetime64[s]").astype(float)
    clipped = clipping(Readings(time, ac_power=np.array(power, float)))
    labelled = np.array(labels) == "True"
    assert clipped[labelled].all()
    assert (clipped & ~labelled).sum() <= 2  # each at the edge of a plateau, within 0.2 % of its height


@pytest.mark.parametrize("log", ["ufms", "nrel/nrel_RSF_II.csv", "nrel/snow_data.csv"])
def test_snow_clouds_and_a_skewed_pyranometer_are_no_wiring_fault(data, log):
    units = read_logs([data / "logs" / log], UTC).units
    results = [check(Unit(name), Readings(series.time, **series.columns)) for name, series in units.items()]
    assert any("RI" in result.charts for result in results)
    assert not {fault.kind for result in results for fault in result.faults} & {"open_string", "shorted_modules"}
