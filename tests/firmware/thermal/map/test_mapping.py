"""A simulated plant maps itself, whatever its GPS does."""

import json
import re
import shutil
from base64 import b64decode
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault, flight_lines
from firmware.records import FINDINGS, KINDS, MOSAICS, TASKS
from firmware.report import write_report
from sync import Collector, Store, drain
from sync.database import FILE_NAME
from tests.cli import pvscout
from tests.flights import (
    CORNER,
    as_trackers,
    flown,
    mapped_places,
    plant_config,
    scattered_faults,
    standing,
    stored,
    survey,
    tables,
    with_frames,
)
from tests.mosquitto import Mosquitto
from vision import Pattern

pytestmark = pytest.mark.slow

PLANT = Plant(rows=4, columns=46, gaps=(22, 23))
PLANT = replace(PLANT, faults=scattered_faults(PLANT, 12))
TRUE = sorted(map(PLANT.place, PLANT.faults))
CELL = ThermalFault(Pattern.CELL, row=0, tier=1, column=14, delta_t=20)


def along(plant, first=0, last=None):
    """One line over the first two rows."""
    return flown(plant, [Shot(east, 4.5, 16, yaw=90) for east in range(first, (last or plant.columns) + 1, 3)])


@pytest.fixture(scope="module")
def flight():
    return flown(PLANT, flight_lines(PLANT))


@pytest.fixture(scope="module")
def line():
    return along(Plant(rows=2, columns=30, faults=(CELL,)))


def test_tables_are_counted_named_and_the_same_when_flown_the_other_way(flight, tmp_path):
    first = {each.id: each.module for each in standing(survey(tmp_path, flight))}
    names = [f"row {row}, {side} table" for row in range(1, 5) for side in ("west", "east")]
    assert sorted(mapped_places(tmp_path)) == TRUE
    back = [replace(shot, yaw=-shot.yaw) for shot in flight_lines(PLANT, height=22)[::-1]]
    second = standing(survey(tmp_path, flown(PLANT, back, seed=7, day=30)))
    assert {each.id: each.module for each in second} == first
    assert "new" not in {each.trend for each in second}
    assert [(t.table, t.columns, t.tiers, t.complete) for t in tables(tmp_path)] == [(n, 22, 2, True) for n in names]


@pytest.mark.parametrize("lost", [2, 5, 14])
def test_a_lost_frame_is_bridged(flight, tmp_path, lost):
    survey(tmp_path, flight[:lost] + flight[lost + 1 :])
    assert sorted(mapped_places(tmp_path)) == TRUE


def test_trackers_are_counted_from_the_south_at_any_tilt(tmp_path):
    level = Plant(rows=3, tiers=1, columns=24, aisle=3.4, tilt=10, faults=(replace(CELL, row=1, tier=0),))
    steep = replace(level, tilt=35, aisle=level.row_pitch - replace(level, tilt=35).module_depth)
    survey(tmp_path, as_trackers(flown(level, flight_lines(level))))
    [finding] = survey(tmp_path, as_trackers(flown(steep, flight_lines(level)[::-1], seed=3, day=30)))
    assert (finding.module, finding.trend) == ("row 2, 15th from the south end", "unchanged")


def test_a_module_is_named_in_words(line, tmp_path):
    [finding] = survey(tmp_path, line)
    assert (finding.table, finding.column, finding.tier, finding.module_count) == ("row 1", 15, 2, 1)
    assert stored(tmp_path, TASKS)[0].place == "row 1, 15th from the west end, north tier"


@pytest.mark.parametrize(
    ("part", "module", "candidate"),
    [
        (slice(4, None), "16th from the east end", "16th from the east end"),
        (slice(4, 7), None, "or further from the west end"),
    ],
)
def test_a_count_is_never_guessed(line, tmp_path, part, module, candidate):
    [finding] = survey(tmp_path, line[part])
    assert (finding.column, finding.tier, tables(tmp_path)[0].complete) == (None, 2, False)
    assert finding.module == (module and f"row 1, {module}, north tier")
    assert candidate in finding.candidates[0]
    [finding] = survey(tmp_path, line)
    assert finding.column == 15


def test_without_gps_tables_are_numbered_in_the_order_seen(line, tmp_path):
    [finding] = survey(tmp_path, with_frames(line, position=None, orientation=None))
    assert [(t.table, t.columns, t.tiers, t.complete) for t in tables(tmp_path)] == [
        (f"table {n}", 30, 2, True) for n in (1, 2)
    ]
    assert finding.column in (15, 16)  # With no compass, the ends are the picture's.
    done = pvscout("map", "--store", tmp_path, "--out", tmp_path / "plant.geojson")
    assert (done.code, "no table has a position" in done.err) == (1, True)


def test_a_string_longer_than_a_frame_is_one_finding_with_its_true_loss(tmp_path):
    string = ThermalFault(Pattern.STRING, row=0, tier=0, column=6, delta_t=5, length=20)
    [finding] = standing(survey(tmp_path, along(Plant(rows=2, columns=33, faults=(string,)))))
    assert (finding.kind, finding.column, finding.tier, finding.module_count) == ("string", 7, 1, 20)
    assert finding.power_lost == 20 * 400


@pytest.mark.parametrize(("rise", "kept"), [(20, 0), (70, 1)])
def test_one_sighting_is_outvoted_but_a_danger_is_raised_at_first_sight(tmp_path, rise, kept):
    clean = along(Plant(rows=2, columns=30))
    [hot] = flown(Plant(rows=2, columns=30, faults=(replace(CELL, delta_t=rise),)), [Shot(15, 4.5, 16, yaw=90)])
    assert standing(survey(tmp_path / "many", [*clean[:5], hot, *clean[6:]])) == [] or kept
    assert len(stored(tmp_path / "many", FINDINGS)) == kept
    [alone] = survey(tmp_path / "one", [hot])
    assert (alone.views, "Only one frame" in alone.summary) == (1, bool(kept))


def test_the_map_lists_what_to_fly_again(line, tmp_path):
    refused = along(Plant(rows=2, columns=30), 0, 9)
    survey(tmp_path, line)
    survey(
        tmp_path, [replace(each, frame=replace(each.frame, time=each.frame.time.replace(month=9))) for each in refused]
    )
    first, _ = pvscout("map", "--store", tmp_path, "--json").lines
    assert (first["table"], first["columns"], first["tiers"], first["complete"]) == ("row 1", 30, 2, True)
    seen = first["inspected"] // 2
    assert 12 < seen < 17
    assert first["fly_again"] == [f"row 1, {seen + 1}th to 30th from the west end, all tiers"]


def test_the_map_is_exported_edited_and_given_back(line, tmp_path):
    [before], path = survey(tmp_path / "store", line), tmp_path / "plant.geojson"
    assert pvscout("map", "--store", tmp_path / "store", "--out", path).code == 0
    config = Config(site={"timezone": "UTC"}, layout={"file": path})
    assert [each.module for each in survey(tmp_path / "other", line, config)] == [before.module]
    layout = json.loads(path.read_text())
    assert len(layout["features"]) == 120
    for names in (feature["properties"] for feature in layout["features"]):
        names |= {"table": f"T{names['row']}", "module": f"M{names['row']}.{names['column']}.{names['tier']}"}
    path.write_text(json.dumps(layout))
    [after] = survey(tmp_path / "store", [], config)
    assert (after.id, after.table, after.module, after.column) == (before.id, "T1", "M1.15.2", 15)
    assert [table.table for table in tables(tmp_path / "store")] == ["T1", "T2"]


def test_a_layout_is_matched_by_its_outer_rows_where_gps_is_half_a_row_off(tmp_path):
    plant = Plant(rows=5, tiers=1, columns=16, aisle=3.4, faults=(replace(CELL, row=2, tier=0, column=8),))
    config = plant_config(plant, latitude=38.9 + 3 / 111_000)
    assert [each.module for each in survey(tmp_path, flown(plant, flight_lines(plant), drift=0), config)] == ["R3-C9"]


@pytest.mark.parametrize(("day", "rise", "trend"), [(0, 20, "new"), (30, 35, "worse"), (30, 0, "cleared")])
def test_a_released_stores_finding_comes_onto_the_map_with_its_task(tmp_path, day, rise, trend):
    shutil.copy(Path(__file__).parents[3] / "stores/survey-1.db", tmp_path / FILE_NAME)
    [before], [task] = stored(tmp_path, FINDINGS), stored(tmp_path, TASKS)
    plant = Plant(rows=2, columns=30, faults=(replace(CELL, delta_t=rise),))
    shots = [Shot(east, 4.5, 16, yaw=90) for east in range(0, 31, 3)]
    [after] = survey(tmp_path, flown(plant, shots, seed=day, day=day))
    assert (before.column, after.id, after.trend, after.column, after.tier) == (None, before.id, trend, 15, 2)
    assert [(each.id, each.finding_ids) for each in stored(tmp_path, TASKS)] == [(task.id, (before.id,))]


def test_a_layout_of_whole_tables_names_the_table_and_the_map_counts_along_it(line, tmp_path):
    def feature(name, south, width=30, depth=3.2):
        ring = CORNER.ring([(0, south), (width, south), (width, south + depth), (0, south + depth)])
        return {"geometry": {"type": "Polygon", "coordinates": [ring]}, "properties": {"name": name}}

    features = [feature("A", 0), feature("B", PLANT.row_pitch), feature("fence", -50, 300, 300)]
    (path := tmp_path / "plant.geojson").write_text(json.dumps({"features": features}))
    [finding] = survey(tmp_path, line, Config(layout={"file": path}))
    assert (finding.table, finding.column, finding.module) == ("A", 15, "A, 15th from the west end, north tier")


@pytest.mark.parametrize(
    ("language", "place"),
    [("en", "row 1, 15th from the west end, north tier"), ("es", "fila 1, 15.º desde el extremo oeste, nivel norte")],
)
def test_the_report_draws_the_finding_on_its_module_over_a_mosaic(line, tmp_path, language, place):
    survey(tmp_path, line)
    with Store(tmp_path) as store:
        page = write_report(store, tmp_path / "report", Config(), language).read_text(encoding="utf-8")
    assert f'{place}</title><path d="M280,0h20v20h-20z"/>' in page
    _, strip = (Image.open(BytesIO(b64decode(each))) for each in re.findall(r'<image href="[^,]*,([^"]*)"', page))
    assert np.array(strip)[5:35].max(axis=0).reshape(-1, 20)[:, 3:-3].max(axis=1).argmax() == 14


def test_the_map_syncs(line, tmp_path):
    survey(tmp_path / "device", line)
    with Mosquitto(tmp_path) as server, Store(tmp_path / "device") as device, Store(tmp_path / "office") as office:
        server.start()
        broker = Config(mqtt={"broker": server.url}).mqtt.to_broker()
        with Collector(office, broker, KINDS) as collector:
            collector.wait_ready(30)
            assert drain(device, broker, 30).problem is None
    assert tables(tmp_path / "office") == tables(tmp_path / "device") != []
    assert stored(tmp_path / "office", MOSAICS) == stored(tmp_path / "device", MOSAICS) != []


SINGLE_TIER = Plant(rows=10, tiers=1, columns=60, aisle=3.4, tilt=10)


@pytest.mark.parametrize(
    ("plant", "seed"),
    [(Plant(rows=12, columns=74, gaps=(36, 37)), 100), (SINGLE_TIER, 101), (SINGLE_TIER, 201), (SINGLE_TIER, 203)],
    ids=["a spot on a row that is cut", "a loose piece", "a track that breaks", "an end with no outline"],
)
def test_one_poor_frame_changes_no_rows_name_or_size(tmp_path, plant, seed):
    results = flown(
        replace(plant, faults=scattered_faults(plant, plant.rows * 5, seed)), flight_lines(plant), seed=seed
    )
    survey(tmp_path, (each for number, each in enumerate(results) if number % 13 != seed % 13))
    in_rows = [table for table in tables(tmp_path) if table.row]
    assert {int(table.row) for table in in_rows} == set(range(1, plant.rows + 1))
    assert {(table.columns, table.tiers) for table in in_rows} == {(36, 2) if plant.gaps else (60, 1)}


@pytest.mark.parametrize(("lines", "columns"), [([8.25], [None]), ([8.25, 20], [5]), ([20, 8.25], [5])])
def test_class_3_on_a_row_that_the_border_cuts_is_raised_once(tmp_path, lines, columns):
    plant = Plant(
        rows=6, columns=10, faults=(ThermalFault(Pattern.CELL, row=3, tier=0, column=4, delta_t=60, cell=(3, 1)),)
    )
    shots = [Shot(east, north, 25, yaw=90) for north in lines for east in (3, 5, 7)]
    findings = standing(survey(tmp_path, flown(plant, shots, drift=1)))
    assert [(each.iec_class, each.column) for each in findings] == [(3, column) for column in columns]
