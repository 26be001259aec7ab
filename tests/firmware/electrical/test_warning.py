from datetime import UTC, datetime

import pytest

from firmware.config import load_config
from firmware.electrical import History, Sample, read_plant, record_faults
from firmware.electrical.warning import check_baselines, forecast_logs
from firmware.records import FINDINGS, TASKS, Clock
from firmware.report.forecast import draw_outlook
from sync import Store
from telemetry import Fault, FaultKind, Unit
from telemetry.forecast import Model
from tests.cli import pvscout
from tests.telemetry.forecast_data import DAY, HOUR, START, damp_failures, inverter

pytestmark = pytest.mark.slow

CONFIG = load_config(None)
COLUMNS = ("irradiance", "air_temp", "module_temp", "ac_power")


def clock(day):
    return Clock(UTC, lambda: START + day * DAY, lambda: 0.0, lambda: True)


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def state(store):
    with store.transaction() as transaction:
        return transaction.get_state("baselines:a")


def report(store, kind, unit, first_day, last_day, quantity=None):
    fault = Fault(
        kind, unit, at(START + first_day * DAY), at(START + last_day * DAY), None, None, "Known.", None, quantity
    )
    with store.transaction() as transaction:
        record_faults(transaction, [fault], clock(last_day).now(), CONFIG)


@pytest.fixture
def store(tmp_path):
    """A device whose inverter gives half from 9:00 to 15:00 on day 28."""
    log = inverter(losses=[(28, 9, 6, 0.5)])
    with Store(tmp_path) as store:
        History(tmp_path).add(
            Sample(int(time), "a", {name: getattr(log, name)[row] for name in COLUMNS})
            for row, time in enumerate(log.time)
        )
        yield store


def test_a_warning_comes_in_its_fourth_hour_and_grows_as_one_finding_with_one_task(store):
    new = [len(check_baselines(CONFIG, store, clock(28 + hour / 24))) for hour in (12.5, 13, 14, 40)]
    assert new == [0, 1, 0, 0]
    [finding], [task] = ([each.record for each in store.records(kind)] for kind in (FINDINGS, TASKS))
    assert (finding.kind, (finding.end - finding.start).total_seconds()) == ("early_warning", 6 * HOUR)
    assert task.finding_ids == (finding.id,)


@pytest.mark.parametrize(("unit", "warnings"), [("a", 0), ("a/dc1", 0), ("plant", 0), ("b", 1)])
def test_a_warning_does_not_double_a_finding(store, unit, warnings):
    report(store, FaultKind.OUTAGE, unit, 28, 29)
    assert len(check_baselines(CONFIG, store, clock(30))) == warnings


@pytest.mark.parametrize(("quantity", "warnings"), [("dc_power", 1), ("irradiance", 0)])
def test_a_wrong_dc_meter_hides_no_warning(store, quantity, warnings):
    report(store, FaultKind.SENSOR_FAULT, "a", 28, 29, quantity)
    assert len(check_baselines(CONFIG, store, clock(30))) == warnings


def test_training_is_daily_and_never_on_a_fault(store):
    check_baselines(CONFIG, store, clock(20))
    first = state(store)
    check_baselines(CONFIG, store, clock(20.9))
    assert state(store) == first
    report(store, FaultKind.UNDERPERFORMANCE, "a", 20, 26)
    check_baselines(CONFIG, store, clock(26))
    assert state(store) != first
    assert state(store).partition('"baselines"')[2] == first.partition('"baselines"')[2]
    check_baselines(CONFIG, store, clock(28))
    assert state(store).partition('"baselines"')[2] != first.partition('"baselines"')[2]


@pytest.mark.parametrize("text", ["{", '{"version": 2, "tried_at": 0, "baselines": null}'])
def test_unreadable_models_are_trained_again(store, text):
    with store.transaction() as transaction:
        transaction.set_state("baselines:a", text)
    assert len(check_baselines(CONFIG, store, clock(30))) == 1


def test_a_real_plant_gets_no_warning_and_the_network_explains_it(data):
    outlooks, _ = forecast_logs(read_plant([data / "logs/india-plant-1"], CONFIG)[0], CONFIG)
    assert len(outlooks) >= 20
    assert [warning for each in outlooks for warning in each.warnings] == []
    assert min(each.baselines.scores[Model.NEURAL].r_squared for each in outlooks) >= 0.89


def test_the_chart_shows_the_hours_in_kilowatts():
    [outlook], _ = forecast_logs({Unit("a"): inverter()}, CONFIG)
    lines = {line.get_label(): line.get_ydata() for line in draw_outlook(outlook, UTC).axes[0].lines}
    assert [value for value in lines["Actual"] if value > 0] == pytest.approx(outlook.hours.power / 1000)


def test_plan_baseline(tmp_path):
    log = inverter()
    rows = (
        ",".join([at(t).isoformat(), *(f"{getattr(log, c)[i]:.1f}" for c in COLUMNS)]) for i, t in enumerate(log.time)
    )
    (tmp_path / "log.csv").write_text("\n".join([",".join(["time", *COLUMNS]), *rows]))
    done = pvscout("plan", "baseline", tmp_path / "log.csv", "--json", "--out", tmp_path, "--store", tmp_path / "store")
    assert (done.code, [line["model"] for line in done.lines]) == (0, list(Model))
    assert len(list(tmp_path.glob("baseline-*.png"))) == 1


def test_plan_risk_on_times(tmp_path):
    (tmp_path / "f.csv").write_text("hours\n105.82\n88.59\n84.06\n128.03\n88.28\n167.21\n188.90\n181.78\n")
    fit, asset = pvscout("plan", "risk", tmp_path / "f.csv", "--days", 1, "--age", 100, "--json").lines
    assert (round(fit["shape"], 2), round(fit["scale"], 1), fit["time_unit"]) == (3.47, 144.1, "hours")
    assert asset["chance"] == pytest.approx(0.268, abs=0.002)


def test_plan_risk_says_what_is_needed(tmp_path):
    (tmp_path / "f.csv").write_text("days\n100\n")
    assert "not enough data: a fit needs 3" in pvscout("plan", "risk", tmp_path / "f.csv").out


def test_plan_risk_with_weather(tmp_path):
    lives, weather = damp_failures()
    (tmp_path / "f.csv").write_text("asset,date\n" + "".join(f"{a},{at(end).date()}\n" for a, _, end in lives))
    rows = (
        f"{at(time).date()},{humidity:.1f}\n" for time, humidity in zip(weather.time, weather.humidity, strict=True)
    )
    (tmp_path / "w.csv").write_text("time,humidity\n" + "".join(rows))
    today = at(weather.time[-1]).date()
    done = pvscout("plan", "risk", tmp_path / "f.csv", "--weather", tmp_path / "w.csv", "--today", today, "--json")
    fit, *assets = done.lines
    assert fit["weather_used"], done.err
    assert len(assets) == 6
    assert all(0 <= each["wear"] <= 1 for each in assets)
