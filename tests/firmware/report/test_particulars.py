"""What an owner looks for, from the frames to the page."""

import re
from dataclasses import replace

import numpy as np
import pytest

from acquisition import Conditions, Frame, Radiometry, Refusal
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault
from firmware.maintenance import Ruling, judge
from firmware.records import INSPECTIONS, Judgement
from firmware.report import write_report
from firmware.thermal import pictures
from sync import Store
from tests.firmware.report.plant import CONFIG, NOON, fill, hot_spot
from tests.flights import inspected, stored, survey, with_frames
from vision import Pattern

pytestmark = pytest.mark.slow

ON_DEVICE = Config(site={"timezone": "UTC", "owner": "Sol <SA>"}, inspection={"inspector": "Ana", "air_temp": 24})


@pytest.fixture(scope="module")
def results():
    plant = Plant(rows=2, columns=10, faults=(ThermalFault(Pattern.CELL, 1, 0, 4, 20),))
    shots = [Shot(east, 5, height=20, irradiance=sun) for east, sun in ((3, 700), (5, 900), (7, 800))]
    results = [inspected(plant, shot, number) for number, shot in enumerate(shots)]
    first, second, third = with_frames(results, camera="DJI M3T", radiometry=Radiometry(0.85, 10, 20))
    blurred = replace(third, verdict=replace(third.verdict, refusals=(Refusal("blur", ""),)))
    return [replace(first, conditions=Conditions(wind_speed=3)), second, blurred], third


def sheet(folder, config):
    with Store(folder / "store") as store:
        page = write_report(store, folder / "report", config).read_text().replace("\N{NO-BREAK SPACE}", " ")
    section = page.split('id="particulars"')[1].split("</section>")[0]
    assert "does not claim conformity" in section
    return dict(re.findall("<dt>(.*?)</dt><dd.*?>(.*?)</dd>", section))


def test_frames_sensors_and_both_configs_fill_the_sheet_and_the_rest_is_unknown(tmp_path, results):
    for _ in range(2):  # The same card is given twice.
        survey(tmp_path / "store", results[0], ON_DEVICE)
    expected = {
        "Owner": "Sol &lt;SA&gt;",
        "Location": "38.9, -3.9",
        "Inspected by": "Ana; Termo",
        "When": "10 Jun 2026, 11:00",
        "Frames inspected": "2",
        "Frames refused": "Blurred (1)",
        "Camera": "DJI M3T, 640 × 512",
        "Emissivity": "0.85",
        "Irradiance": "700 W/m² to 900 W/m², mean 800 W/m²",
        "Air temperature": "24.0 °C (entered by hand)",
        "Wind": "3.0 m/s (known for 1 of 2 frames)",
        "Last calibrated": "Unknown",
        "Modules": "Unknown",
    }
    rows = sheet(tmp_path, Config(inspection={"company": "Termo"}))
    assert {label: rows[label] for label in expected} == expected


def test_a_refused_frame_that_is_inspected_later_counts_once(tmp_path, results):
    survey(tmp_path, [*results[0], results[1]])
    assert [(log.inspected, log.refused) for log in stored(tmp_path, INSPECTIONS)] == [(3, {})]


def test_live_frames_are_logged_but_not_those_refused_before_the_flight(tmp_path, results):
    first, second, blurred = with_frames(results[0], live=True)
    survey(tmp_path, [blurred, blurred, first, blurred, second])
    assert [(log.inspected, log.refused) for log in stored(tmp_path, INSPECTIONS)] == [(2, {"blur": 1})]


def test_faults_are_counted_by_kind_and_class_without_the_dismissed(store, tmp_path):
    fill(store, [hot_spot(number) for number in (0, 3, 6, 9, 1)])
    judge(store, ["f-9"], Ruling(NOON, Judgement.DISMISSED), CONFIG)
    section = (
        write_report(store, tmp_path / "report", CONFIG).read_text().split('id="counts"')[1].split("</section>")[0]
    )
    rows = [re.findall("<t[hd]>(.*?)</t", row) for row in section.replace("\N{EN DASH}", "").split("<tr>")[2:]]
    assert rows == [
        ["Hot cell", "1", "2", "", "", "3"],
        ["Warm substring", "", "1", "", "", "1"],
        ["Total", "1", "3", "0", "0", "4"],
    ]
    assert "1 finding that a person dismissed" in section
    assert sheet(tmp_path, CONFIG)["Frames inspected"] == "Unknown"


def test_only_a_picture_with_temperatures_has_a_scale(results, monkeypatch):
    pixels, written = np.full((512, 640), 31, np.float32), []
    pixels[9, 9] = 77.5
    monkeypatch.setattr(pictures, "_write", lambda _, text, *__: written.append(text))
    bare = replace(results[1], hotspots=())
    picture = pictures.annotate(replace(bare, frame=Frame("", pixels)), wordless=True)
    bar = picture[middle := 512 + pictures.SCALE_HEIGHT // 2][picture[middle].any(axis=1)]
    assert (written, len(picture)) == (["31.0", "77.5  C"], 512 + pictures.SCALE_HEIGHT)
    assert np.abs(bar[-9] - picture[9, 9].astype(int)).max() < 30
    assert len(pictures.annotate(replace(bare, frame=Frame("", pixels.astype(np.uint16))), wordless=True)) == 512
