"""The command, its tables, its maps and its languages."""

import csv
import json
import tomllib
from datetime import date
from importlib.resources import files

import pytest
from typer.testing import CliRunner

from firmware.cli import app
from firmware.records import COVERAGE, FINDINGS, PERFORMANCE, Coverage, DayYield, Finding, Performance, ThinChart
from firmware.report import write_report
from firmware.report.contents import Entry, read_contents
from firmware.report.maps import draw_maps
from sync import Store
from telemetry import Cause, FaultKind
from tests.firmware.report.plant import CONFIG, NOON, fill, hot_spot, on_ground
from vision import Pattern
from vision.classifier import LABELS


def test_the_command_writes_tables_whose_text_stays_text(tmp_path):
    with Store(tmp_path / "store") as store:
        fill(store, [hot_spot(0, module="=1+1"), hot_spot(1, latitude=None), hot_spot(2, trend="withdrawn")])
    arguments = ["report", "--store", str(tmp_path / "store"), "--out", str(tmp_path / "out"), "--language", "es"]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    findings, tasks = (
        list(csv.DictReader((tmp_path / "out" / name).read_text("utf-8").splitlines()))
        for name in ("findings.csv", "tasks.csv")
    )
    assert [row["id"] for row in findings] == ["f-0", "f-1"]
    assert (findings[0]["module"], findings[0]["summary"]) == (
        "'=1+1",
        "Célula caliente, 45,0 K por encima de su entorno.",
    )
    assert float(findings[0]["longitude"]) < 0
    assert (tasks[0]["urgency"], tasks[0]["finding_ids"]) == ("safety", "f-0")
    placed, unplaced = json.loads((tmp_path / "out/findings.geojson").read_bytes())["features"]
    assert placed["geometry"] == {"type": "Point", "coordinates": list(on_ground(0.5, 0.8))}
    assert (placed["properties"]["module"], unplaced["geometry"]) == ("=1+1", None)


def test_the_page_says_what_the_latest_survey_left_out(tmp_path):
    first_row = [f"R1-C{column}" for column in range(1, 101)]
    common = {"site": CONFIG.site.name, "covered_modules": first_row[:40], "refused_modules": first_row[40:43]}
    with Store(tmp_path) as store:
        with store.transaction() as transaction:
            transaction.put(COVERAGE, Coverage(id="new", survey="b", end=NOON, **common))
            old = common | {"covered_modules": first_row}
            transaction.put(COVERAGE, Coverage(id="old", survey="a", end=NOON.replace(month=1), **old))
        page = write_report(store, tmp_path / "out", CONFIG).read_text("utf-8")
    assert "inspected 40 of the 1,200" in page
    assert "Refused, so go over again</b>: R1-C41 \N{EN DASH} R1-C43 (3)" in page


def test_one_loss_under_two_names_counts_once(tmp_path):
    with Store(tmp_path) as store:
        with store.transaction() as transaction:
            for number, lost, others in ((1, 900, ["f-2"]), (2, 1000, ["f-1"]), (3, 50, [])):
                transaction.put(FINDINGS, hot_spot(number, yearly_energy_lost=lost, confirmed_by=others))
            for kind, lost in (("low_pr", 20), ("outage", 30)):
                transaction.put(FINDINGS, Finding(id=kind, kind=kind, summary="", unit="a", yearly_energy_lost=lost))
        assert [finding.id for finding in read_contents(store).losses] == ["f-2", "f-3", "outage"]


def test_a_chart_that_cannot_be_drawn_costs_nothing_else(tmp_path, caplog):
    days = [DayYield(date=day, energy=1, pr=None, ratio=None) for day in (date.min, date.max)]
    charts = {"RP": ThinChart(limit=0.1, step=60, points=[(10**15, 0.5)])}
    with Store(tmp_path / "store") as store:
        fill(store, [hot_spot(0)])
        with store.transaction() as transaction:
            transaction.put(PERFORMANCE, Performance(id="q", site="Odd", unit="a", days=days, charts=charts))
        page = write_report(store, tmp_path, CONFIG).read_text("utf-8")
    assert "1 safety fault" in page
    assert "Inverter 1 · Power" in page
    assert "a chart is left out" in caplog.text


def test_a_map_has_north_up_and_a_true_scale_and_far_ground_has_its_own():
    points = on_ground(0, 0), on_ground(100, 0), on_ground(0, 50), (77.5, 13.0)
    entries = [Entry(n, "d", hot_spot(n, longitude=x, latitude=y)) for n, (x, y) in enumerate(points)]
    near, far = draw_maps(None, entries, {})
    north, east, origin = near.markers
    metre = near.bar_length / near.bar_metres
    assert (east.x - origin.x, origin.y - north.y) == pytest.approx((100 * metre, 50 * metre), rel=0.005)
    assert len(far.markers) == 1


def test_refused_ground_widens_the_map_unless_it_reaches_far_past_the_plant():
    def square(east, side):
        return [on_ground(east + x * side, y * side) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]

    def scale(*refused, **layout):
        [drawn] = draw_maps(None, [], {"covered": [square(0, 60)], "refused": refused, **layout})
        return drawn.bar_length / drawn.bar_metres

    assert scale(square(0, 600)) == scale(square(80, 40), plant=[square(0, 60)]) == scale()
    assert scale(square(80, 40)) == pytest.approx(scale() / 2, rel=0.01)


def test_both_languages_name_everything():
    english, spanish = (
        tomllib.loads(files("firmware.report").joinpath(f"languages/{name}.toml").read_text("utf-8"))
        for name in ("en", "es")
    )
    assert all(english[table].keys() == spanish[table].keys() for table in english)
    assert {*Pattern, *FaultKind} - {Pattern.HEALTHY} <= english["kind"].keys()
    assert {*Cause, *LABELS} - {"No-Anomaly"} <= english["cause"].keys()
    assert set(FaultKind) <= spanish["meaning"].keys()
