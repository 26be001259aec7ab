"""From a log and a config to the crew's tasks, and to what `analyze` and `soiling` print."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from firmware.config import ConfigError, load_config
from firmware.electrical import analyze_logs, configured_unit, record_logs
from firmware.records import FINDINGS, PERFORMANCE, TASKS, ClockQuality, Moment
from firmware.report import write_report
from sync import Store
from telemetry import Mount, TrackerAxis
from tests.cli import pvscout
from tests.telemetry.readings import between, only, scaled
from tests.telemetry.simulated import FOR_GOOD, PEAK, TRACKER, fleet, freezing, on, simulate, snowed

SITE = '[site]\ntimezone = "UTC"\nlatitude = 38\nlongitude = 0\n'


class Plant:
    def __init__(self, folder):
        self.folder, self.log, self.settings = folder, folder / "log.csv", folder / "plant.toml"

    def write(self, units, settings="", **texts):
        """`texts` are further columns, the same for each unit."""
        names = [name for name, values in vars(units["a"]).items() if values is not None and name != "time"]
        lines = [",".join(["time", "unit", *names, *texts])]
        for unit, readings in units.items():
            stamps = readings.time.astype("datetime64[s]").astype(str)
            columns = [getattr(readings, name).round(2).astype(str) for name in names]
            lines += (
                ",".join([stamp, unit, *row]) for stamp, *row in zip(stamps, *columns, *texts.values(), strict=True)
            )
        self.log.write_text("\n".join(lines))
        ratings = "".join(f'[[unit]]\nid = "{unit}"\npeak_kw = {PEAK / 1000}\n' for unit in units)
        self.settings.write_text(SITE + settings + "\n" + ratings)
        self._end = datetime.fromtimestamp(max(each.time[-1] for each in units.values()), UTC)
        return self

    def record(self, days_later=1):
        """Returns the open tasks."""
        config = load_config(self.settings)
        with Store(self.folder / "store") as store:
            now = Moment(time=self._end + timedelta(days_later), quality=ClockQuality.GPS, boot="a", uptime=0)
            record_logs(store, analyze_logs([self.log], config), now, config)
            with store.transaction() as transaction:
                self.findings, self.performance = (list(transaction.records(k)) for k in (FINDINGS, PERFORMANCE))
                return [task for task in transaction.records(TASKS) if not task.is_closed]

    def run(self, command, *flags):
        done = pvscout(command, self.log, "--config", self.settings, "--json", *flags)
        assert done.code == 0, done.err
        return done


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path)


def weak(stop):
    units = fleet(4)
    return units | {"a": scaled(scaled(units["a"], 0.85, on(6, 1), FOR_GOOD), 0, *stop)}


@pytest.mark.parametrize("days_later", [1, 400])
def test_the_open_loss_sets_the_work_and_not_a_stop_that_is_over(plant, days_later):
    (task,) = plant.write(weak((on(6, 4, 12), on(6, 4, 12.5)))).record(days_later)
    assert (task.procedure, task.further_procedures, task.urgency) == ("low_yield", ("outage",), "normal")


def test_of_two_losses_that_are_over_the_larger_sets_the_work(plant):
    units = fleet(4)
    mended = scaled(scaled(units["a"], 0.7, on(6, 2), on(6, 20)), 0, on(6, 4, 12), on(6, 4, 12.5))
    assert [task.procedure for task in plant.write(units | {"a": mended}).record()] == ["low_yield"]


def test_a_stop_that_goes_on_comes_first_and_keeps_the_arrays_work(plant):
    (task,) = plant.write(weak((on(6, 30, 12), FOR_GOOD))).record()
    assert (task.procedure, task.further_procedures, task.urgency) == ("outage", ("low_yield",), "high")


@pytest.mark.parametrize("days_later", [1, 400])
def test_a_silent_inverter_is_urgent_until_it_speaks(plant, days_later):
    units = fleet(3)
    early = {
        name: only(each, between(each, on(6, 1), on(6, 10 if name == "a" else 20))) for name, each in units.items()
    }
    (task,) = plant.write(early).record(days_later)
    assert (task.procedure, task.urgency, task.place) == ("silent_inverter", "high", "a")
    assert plant.findings[0].power_lost == PEAK
    later = {name: only(each, between(each, on(6, 20), FOR_GOOD)) for name, each in units.items()}
    assert plant.write(later).record(days_later) == []


def test_a_trip_of_the_plant_is_one_finding_and_one_task(plant):
    plant.write({name: scaled(each, 0, on(6, 29, 9), FOR_GOOD) for name, each in fleet(3).items()})
    for _ in range(2):
        (task,), (finding,) = plant.record(), plant.findings
        assert (task.procedure, task.urgency, task.place) == ("outage", "high", "plant")
        assert (finding.unit, finding.units, finding.power_lost) == (None, tuple("abc"), 3 * PEAK)
    (line,) = (line for line in plant.run("analyze").lines if line["type"] == "finding")
    assert (line["unit"], line["units"]) == (None, list("abc"))


def test_a_weak_unit_keeps_its_own_task_through_a_trip(plant):
    units = {name: scaled(each, 0, on(6, 9, 9), on(6, 9, 14)) for name, each in weak((on(5, 1), on(5, 2))).items()}
    assert {(task.procedure, task.place) for task in plant.write(units).record()} == {
        ("outage", "plant"),
        ("low_yield", "a"),
    }


def test_a_fall_of_every_unit_is_one_task_with_their_low_prs(plant):
    (task,) = plant.write({name: scaled(each, 0.7, on(6, 20), FOR_GOOD) for name, each in fleet(3).items()}).record()
    assert (task.procedure, len(task.finding_ids)) == ("low_yield", 4)


def test_a_stuck_tracker_has_its_own_procedure(plant):
    (task,) = plant.write(fleet(3, TRACKER) | {"a": simulate(TRACKER, stuck=(-55, on(6, 16), FOR_GOOD))}).record()
    assert (task.procedure, task.urgency) == ("tracker", "high")


def test_snow_is_stored_and_sends_nobody(plant):
    assert plant.write({"a": snowed(freezing(simulate(start=on(1, 1), cloudy=0)))}).record() == []
    assert [finding.cause for finding in plant.findings] == ["snow"]


@pytest.mark.parametrize(
    ("settings", "column", "cause"),
    [
        ("[[planned_work]]\nstart = 2025-06-09\nend = 2025-06-09", None, "planned_work"),
        (
            '[[planned_work]]\nstart = 2025-06-09T09:00:00\nend = "2025-06-09 14:00"\nunits = ["a"]',
            None,
            "planned_work",
        ),
        ("", ("Inverter status", "On-grid", "Shutdown: maintenance"), "planned_work"),
        ("", ("Estado", "Normal", "On-grid: Power limited"), "grid_limit"),
        ("", ("status", "Running", "Maintenance required"), "outage"),
        ('[logs.states]\n"7" = "limited"', ("State", "4", "7"), "grid_limit"),
        ("", ("Setpoint (%)", "100", "0"), "grid_limit"),
        ("", ("Active power limit (kW)", "100", "0"), "grid_limit"),
        ('[logs.columns]\nAGC = "power_limit MW"', ("AGC", "0.1", "0"), "grid_limit"),
    ],
)
def test_a_stop_goes_to_the_cause_that_the_user_gives(plant, settings, column, cause):
    readings = simulate(cloudy=0, days=10)
    off = between(readings, on(6, 9, 9), on(6, 9, 14))
    texts = {column[0]: np.where(off, column[2], column[1])} if column else {}
    plant.write({"a": replace(readings, ac_power=readings.ac_power * ~off)}, settings, **texts)
    (summary,) = analyze_logs([plant.log], load_config(plant.settings)).diagnosis.summaries
    assert max(summary.losses, key=summary.losses.get) == cause


@pytest.mark.parametrize(
    ("settings", "mount"),
    [
        ("[array]\ntilt = 30\nazimuth = -90", Mount(30, 270)),
        ("[array]\ntilt = 30\nazimuth = 180\n[[unit]]\nid = 'a'\nazimuth = 90", Mount(30, 90)),
        ("[array]\ntilt = 30\ntracker = true", Mount(tracker=TrackerAxis())),
        ("[array]\ntracker = true\n[[unit]]\nid = 'a'\ntilt = 10", Mount(10)),
        ("[array]\ntracker = true\n[[unit]]\nid = 'a'\ntracker = false", Mount()),
        ("[[unit]]\nid = 'a'\ntracker = { max_angle = 55, ground_cover = 0.35 }", TRACKER),
    ],
)
def test_a_unit_and_its_inputs_have_its_own_mount_or_else_the_arrays(plant, settings, mount):
    plant.settings.write_text(settings)
    assert [configured_unit(name, load_config(plant.settings)).mount for name in ("a", "a/dc1")] == [mount] * 2


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ("[array]\ntracker = 'yes'", "true, false"),
        ("[[planned_work]]\nstart = 2025-06-09\nend = 2025-06-08", "not after"),
    ],
)
def test_a_wrong_setting_is_named(plant, settings, error):
    plant.settings.write_text(settings)
    with pytest.raises(ConfigError, match=error):
        load_config(plant.settings)


def test_the_summary_is_printed_stored_and_charted(plant):
    out = plant.folder / "out"
    lines = plant.write(weak((on(6, 4), on(6, 6)))).run("analyze", "--out", out).lines
    summary = next(line for line in lines if line["type"] == "summary")
    assert (summary["unit"], summary["reference"], summary["degradation_per_year"]) == ("a", "plane_sensor", None)
    assert summary["availability"] == pytest.approx(28 / 30, abs=0.01)
    assert (out / "losses.png").exists()
    assert len((out / "losses.csv").read_text().splitlines()) >= 30
    plant.record()
    stored = next(each for each in plant.performance if each.unit == "a")
    assert stored.standing.availability == pytest.approx(summary["availability"], abs=1e-4)
    assert sum(day.losses.get("outage", 0) for day in stored.days) == pytest.approx(summary["losses"]["outage"], abs=2)
    with Store(plant.folder / "store") as store:
        page = write_report(store, plant.folder / "report", load_config(plant.settings), "es").read_text()
    assert all(words in page for words in ("Energía perdida, por causa", "Parada", "Sensor en el plano"))


@pytest.mark.parametrize("site", [SITE, '[site]\ntimezone = "UTC"\n'], ids=["site", "no site"])
def test_the_seasons_on_a_level_sensor_are_not_dirt(plant, site):
    plant.write({"a": simulate(sensor="level", start=on(1, 1), days=365, minutes=60)})
    plant.settings.write_text(site)
    done = plant.run("soiling")
    assert not done.lines[0]["rate_per_day"]
    assert done.lines[0]["soiling_ratio"] == (1 if site == SITE else None)
    assert ("latitude" in done.err) == (site != SITE)


def test_a_contracts_washes_get_their_days_with_no_prices():
    chances = "0.12,0.12,0.09,0.09,0.09,0.02,0.02,0.02,0.09,0.09,0.09,0.12"
    done = pvscout("soiling", "--rate", "0.0026", "--rain-chances", chances, "--washes", "1", "--json")
    plan = done.lines[0]["year_plan"]
    assert ([day[5:7] for day in plan["dates"]], plan["cost"]) == (["07"], None)
