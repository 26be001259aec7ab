"""`pvscout analyze` on real logs, as they were saved."""

import csv
from collections import defaultdict
from datetime import datetime, timedelta

import pytest

from tests.cli import pvscout

pytestmark = pytest.mark.slow

WEAK = {"bvBOh", "1BY6W"}


def analyze(*arguments):
    """The lines by type, and the findings also by kind."""
    done = pvscout("analyze", *arguments, "--json")
    assert done.code == 0, done.err
    lines = defaultdict(list)
    for line in done.lines:
        lines[line["type"]].append(line)
        if line["type"] == "finding":
            lines[line["kind"]].append(line)
    return lines


def with_config(folder, text):
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    return "--config", folder / "plant.toml"


def span(finding):
    return tuple(datetime.fromisoformat(finding[edge]).replace(tzinfo=None) for edge in ("start", "end"))


def length(finding):
    start, end = span(finding)
    return end - start


def losses(lines):
    return [line for line in lines["finding"] if line["kind"] not in ("outage", "no_data", "sensor_fault")]


@pytest.fixture(scope="module")
def india(data):
    return analyze(data / "logs/india-plant-1")


def test_india_has_its_outages_and_no_others(india):
    by_day = defaultdict(dict)
    for outage in india["outage"]:
        by_day[outage["start"][5:10]][outage["unit"][:5]] = outage
    assert len(india["outage"]) == 13
    assert set(by_day.pop("06-07")) == WEAK | {"wCURE", "z9Y9g", "McdE0", "sjndE"}
    last_sample = datetime.fromisoformat("2020-06-14 14:00")
    both = dict.fromkeys(WEAK, (last_sample.replace(hour=11, minute=15), last_sample + timedelta(minutes=15)))
    assert {unit: span(outage) for unit, outage in by_day.pop("06-14").items()} == both
    minutes = sorted(length(outage) / timedelta(minutes=1) for day in by_day.values() for outage in day.values())
    assert minutes == [15, 15, 15, 30, 30]


def test_india_has_two_weak_inverters(india):
    lasting = [finding for finding in losses(india) if length(finding) > timedelta(days=2)]
    assert sorted(finding["unit"][:5] for finding in lasting) == sorted(WEAK)
    assert all(length(finding) > timedelta(days=33) and finding["cause"] == "array" for finding in lasting)


def test_india_has_one_wrong_sensor_and_no_nameplate(india):
    (fault,) = india["sensor_fault"]
    assert "10 times" in fault["detail"]
    assert len(india["day"]) == 22 * 34
    assert {day["pr"] for day in india["day"]} == {None}


def test_the_sandia_day_is_healthy(data):
    lines = analyze(data / "logs/sandia")
    assert len(lines["day"]) == 2
    assert lines["finding"] == []


def test_rsf_ii_gives_its_performance_ratios_and_its_outage(data, tmp_path):
    config = with_config(tmp_path, '[[unit]]\nid = "inv2"\npeak_kw = 204.12\n[[unit]]\nid = "plant"\n')
    lines = analyze(data / "logs/nrel/nrel_RSF_II.csv", *config)
    ratios = [day["pr"] for day in lines["day"] if day["unit"] == "inv2"]
    assert ratios == pytest.approx([0.5567, 0.5738, 0.7457, 0.7759, 0], abs=5e-5)
    days = {
        f["kind"]: tuple(edge.day for edge in span(f)) for f in lines["finding"] if "inv2" in (f["unit"], *f["units"])
    }
    assert (days["low_pr"], days["outage"]) == ((2, 6), (6, 6))


def test_snow_is_named(data):
    assert {finding["cause"] for finding in analyze(data / "logs/nrel/snow_data.csv")["finding"]} == {"snow"}


@pytest.fixture
def normalised_power(tmp_path):
    return with_config(tmp_path, '[logs.columns]\nvalue_normalized = "ac_power kW"\n[site]\ntimezone = "UTC"\n')


def test_stuck_values_are_those_that_nrel_labelled(data, normalised_power):
    path = data / "logs/nrel/ac_power_inv_2173_stale_data.csv"
    spans = [span(fault) for fault in analyze(path, *normalised_power)["sensor_fault"]]
    with path.open() as file:
        rows = list(csv.DictReader(file))
    times = [datetime.fromisoformat(row["timestamp"]).replace(tzinfo=None) for row in rows]
    stuck = [any(start <= time < end for start, end in spans) for time in times]
    assert stuck == [row["stale_data_mask"] == "True" for row in rows]


def test_clipping_is_neither_stuck_nor_a_loss(data, normalised_power):
    lines = analyze(data / "logs/nrel/ac_power_inv_7539.csv", *normalised_power)
    assert lines["day"]
    assert {finding["kind"] for finding in lines["finding"]} <= {"no_data"}


def test_danfoss_has_three_dead_inverters_and_two_small_ones(data):
    lines = analyze(data / "logs/exports/danfoss.txt")
    outages = [(outage["unit"], *(edge.day for edge in span(outage))) for outage in lines["outage"]]
    assert sorted(outages) == [("1", 1, 17), ("3", 1, 17), ("9", 1, 1), ("9", 11, 17)]
    assert losses(lines) == []


def test_ufms_has_dirty_data_and_a_sound_array(data, tmp_path):
    lines = analyze(data / "logs/ufms", *with_config(tmp_path, '[[unit]]\nid = "roof"\npeak_kw = 10.45\n'))
    assert all(0.6 < day["pr"] < 1 for day in lines["day"])
    assert {finding["kind"] for finding in lines["finding"]} <= {"sensor_fault", "no_data", "low_pr"}
    (clock,) = lines["sensor_fault"]
    assert [edge.day for edge in span(clock)] == [1, 6]


@pytest.mark.parametrize(
    "name", ["alsoenergy.csv", "pvgis_hourly.csv", "sma_sunnybeam.csv", "sma_tripower.csv", "solaredge.csv"]
)
def test_healthy_exports_raise_nothing(data, name):
    lines = analyze(data / "logs/exports" / name)
    assert lines["day"]
    assert lines["finding"] == []


def test_huawei_arrays_that_face_different_ways_are_not_weak(data):
    lines = analyze(data / "logs/exports/huawei.xlsx")
    assert lines["outage"]
    assert losses(lines) == []
