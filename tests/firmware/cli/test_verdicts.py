"""`pvscout analyze` on real plants with a level sensor, none, or a grid's limit; and on the made-up cases."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime

import pytest

from firmware.config import load_config
from firmware.electrical import read_plant
from firmware.electrical.units import diagnose
from tests.cli import pvscout

pytestmark = pytest.mark.slow


def analyze(folder, store):
    """The findings, the summaries by unit, and the open tasks."""
    done = pvscout("analyze", folder / "log.csv", "--config", folder / "plant.toml", "--store", store, "--json")
    assert done.code == 0, done.err
    findings, summaries = ([line for line in done.lines if line["type"] == kind] for kind in ("finding", "summary"))
    return findings, {each["unit"]: each for each in summaries}, pvscout("tasks", "--store", store, "--json").lines


@pytest.mark.parametrize(
    ("case", "found", "work"),
    [
        ("weak-and-brief-outage", {("inv3", "underperformance", None), ("inv3", "outage", None)}, ["low_yield"]),
        ("silent-inverter", {("inv3", "no_data", None)}, ["silent_inverter"]),
        ("blown-fuses", {(f"inv{n}", "open_string", 1 + (n == 1)) for n in (1, 2, 4, 5)}, ["open_circuit"] * 4),
        ("stuck-tracker", {("inv3", "underperformance", None)}, ["tracker"]),
        ("healthy-trackers-ghi", set(), []),
        ("healthy-year-ghi", set(), []),
    ],
)
def test_the_cases(data, tmp_path, case, found, work):
    findings, _, tasks = analyze(data / "cases/plants" / case, tmp_path)
    assert {(each["unit"], each["kind"], each["count"]) for each in findings} == found
    assert [task["procedure"] for task in tasks if task["procedure"]] == work


def test_the_curtailed_plant_loses_most_to_the_grid(data, tmp_path):
    findings, summaries, _ = analyze(data / "logs/curtailed", tmp_path)
    losses = summaries["inv"]["losses"]
    assert losses["grid_limit"] >= 0.8 * sum(losses.values())
    labelled = {f"2019-{day}" for day in ("01-09", "02-04", "06-01", "06-17", "09-03", "12-30")}
    assert not [each for each in findings for day in labelled if each["start"][:10] <= day <= each["end"][:10]]
    assert {each["cause"] for each in findings} == {"inverter", "logger", "snow", None}


def test_hebei_loses_little_but_its_outages(data, tmp_path):
    findings, summaries, _ = analyze(data / "logs/hebei-ghi", tmp_path)
    losses = summaries["inv"]["losses"]
    assert sum(losses.values()) - losses["outage"] < 120e6
    assert not {"array", "shade", "sensor"} & {each["cause"] for each in findings}


def test_the_lone_inverter_with_no_sensor_has_its_fall(data, tmp_path):
    findings, _, _ = analyze(data / "logs/no-sensor", tmp_path)
    (fall,) = (each for each in findings if each["kind"] != "no_data")
    assert (fall["start"][:10], fall["over"]) == ("2015-10-28", False)


@pytest.mark.parametrize(
    ("ageing", "cut", "rdtools"), [(0, 1, -0.006), (0.03, 1, -0.0364), (0, 0.85, -0.006)], ids=["as is", "aged", "cut"]
)
def test_rtc_ages_as_rdtools_has_it(data, ageing, cut, rdtools):
    config = load_config(data / "logs/rtc/plant.toml")
    ((unit, readings),) = read_plant([data / "logs/rtc/log.csv"], config)[0].items()
    is_cut = readings.time >= datetime(2017, 9, 1, tzinfo=config.site.zone).timestamp()
    power = readings.ac_power * (1 - ageing * (readings.time - readings.time[0]) / 365 / 86400) * cut**is_cut
    diagnosis = diagnose({replace(unit, peak_power=3240): replace(readings, ac_power=power)}, config)
    (summary,) = diagnosis.summaries
    assert summary.degradation_per_year == pytest.approx(rdtools, abs=0.002)
    assert summary.losses["dirt"] == 0
    stops = {date(2018, 1, 31), date(2018, 3, 6)}
    others = Counter(f.kind for f in diagnosis.faults if f.kind != "no_data" and f.start.date() not in stops)
    assert others == ({"underperformance": 1, "low_pr": 1} if cut < 1 else {})
