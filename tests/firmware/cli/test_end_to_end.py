"""The main job, through the commands and a real broker."""

import csv

import pytest

from sync import Store
from tests.cli import in_background, pvscout, wait_until
from tests.mosquitto import Mosquitto

pytestmark = pytest.mark.slow

RIG = """
site = {timezone = "America/Bogota"}
array = {tilt = 10, azimuth = 220}
"""
RSF_COLUMNS = {"": "time", "poa_irradiance__1055": "irradiance", "inv2_ac_power_w__1047": "ac_power"}


def records(store):
    return [pvscout(listing, "--store", store, "--json").lines for listing in ("findings", "tasks")]


def backlog(folder):
    with Store(folder) as store:
        return store.backlog()


def by_id(listings):
    return [{line["id"]: line for line in lines} for lines in listings]


def inspect_rig(data, tmp_path, day):
    (tmp_path / "rig.toml").write_text(RIG)
    [log] = (data / "rig" / day).glob("data_irrad*")
    arguments = ("--irradiance-log", log, "--config", tmp_path / "rig.toml", "--store", tmp_path / "device")
    return pvscout("inspect", data / "rig" / day, *arguments, "--json").lines


def analyze_rsf(data, tmp_path):
    with (data / "logs/nrel/nrel_RSF_II.csv").open() as source:
        rows = [[row[name] for name in RSF_COLUMNS] for row in csv.DictReader(source)]
    (tmp_path / "rsf.csv").write_text("\n".join(map(",".join, [RSF_COLUMNS.values(), *rows])))
    (tmp_path / "rsf.toml").write_text('unit = [{id = "inv2", peak_kw = 204.12}]')
    arguments = ("--config", tmp_path / "rsf.toml", "--store", tmp_path / "device", "--json")
    return pvscout("analyze", tmp_path / "rsf.csv", *arguments).lines


def test_real_recordings_stored_offline_all_reach_the_collector(data, tmp_path):
    refused = inspect_rig(data, tmp_path, "2018-04-27")
    assert [line["reasons"] for line in refused] == [["view_angle"]] * 13
    [stated] = (line for line in refused if "DJI_0804" in line["file"])
    assert (stated["irradiance"], stated["view_angle"]) == pytest.approx((502, 53), abs=1)

    passed = inspect_rig(data, tmp_path, "2018-04-28")
    assert [line["status"] for line in passed] == ["inspected"] * 13
    for line in passed:
        hottest = max(line["hotspots"], key=lambda spot: spot["delta_t"])
        assert (hottest["delta_t"], hottest["iec_class"]) == (pytest.approx(10.5, abs=2), 2)

    lines = analyze_rsf(data, tmp_path)
    ratios = [line["pr"] for line in lines if line["type"] == "day"]
    assert ratios == pytest.approx([0.5567, 0.5738, 0.7457, 0.7759, 0], abs=5e-5)
    assert {"low_pr", "outage"} <= {line["kind"] for line in lines if line["type"] == "finding"}

    with Mosquitto(tmp_path) as broker:
        sync = ("sync", "--store", tmp_path / "device", "--broker", broker.url)
        offline = pvscout(*sync, "--timeout", 0.5)
        assert offline.code == 1
        assert "kept for later" in offline.err
        broker.start()
        with in_background("collect", "--store", tmp_path / "office", "--broker", broker.url, output=tmp_path / "log"):
            assert pvscout(*sync, "--timeout", 100).code == 0
    findings, tasks = stored = records(tmp_path / "device")
    assert {finding["id"] for finding in findings} == {id for task in tasks for id in task["finding_ids"]}
    assert by_id(records(tmp_path / "office")) == by_id(stored)


def test_the_service_inspects_while_the_broker_is_down_and_delivers_when_it_is_up(tmp_path, write_hot_frame):
    log = tmp_path / "log"
    with Mosquitto(tmp_path) as broker:
        (tmp_path / "a.toml").write_text(
            f'camera.source = "flight"\nstore.path = "device"\nmqtt.broker = "{broker.url}"'
        )
        write_hot_frame(tmp_path / "flight/1.tiff", seed=1)
        with in_background("run", "--config", tmp_path / "a.toml", output=log):
            wait_until(lambda: "1.tiff: inspected" in log.read_text())
            write_hot_frame(tmp_path / "flight/2.tiff", seed=2)
            wait_until(lambda: "2.tiff: inspected" in log.read_text())
            broker.start()
            with in_background("collect", "--store", tmp_path / "office", "--broker", broker.url, output=log):
                wait_until(lambda: "task " in log.read_text() and backlog(tmp_path / "device") == 0)
    assert by_id(records(tmp_path / "office")) == by_id(records(tmp_path / "device"))


def test_the_demo_finds_and_delivers_what_it_planted(tmp_path):
    done = pvscout("demo", "--out", tmp_path, "--json")
    [result] = done.lines
    assert done.code == 0
    assert [fault["planted"] for fault in result["faults"] if not fault["found"]] == []
    assert result["false_alarms"] == []
    assert "inv2" in (tmp_path / "report/index.html").read_text(encoding="utf-8")
    assert [reason.split(" is ")[0] for reason in result["refused"].values()] == ["irradiance", "viewing angle"]
    assert result["delivered"] == result["stored"] > sum(map(len, records(tmp_path / "office"))) > 0
    assert f"Delivered {result['stored']} of {result['stored']}" in pvscout("demo", "--out", tmp_path).out


def test_the_demo_leaves_other_files_alone(tmp_path):
    (tmp_path / "pictures").mkdir()
    assert pvscout("demo", "--out", tmp_path).code == 2
    assert (tmp_path / "pictures").is_dir()


def test_listing_a_missing_store_is_an_error_and_makes_none(tmp_path):
    done = pvscout("findings", "--store", tmp_path / "gone")
    assert (done.code, "gone" in done.err, (tmp_path / "gone").exists()) == (1, True, False)
