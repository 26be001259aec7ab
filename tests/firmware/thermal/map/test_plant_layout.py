import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from acquisition import Frame, InputError, Orientation, Position, read_layout
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault
from firmware.records import COVERAGE
from firmware.thermal.map import Ground, Seen, load_layout, module_coverage
from firmware.thermal.map.projection import project
from sync import Store
from tests.cli import pvscout
from tests.flights import inspected, plant_config, survey
from vision import Box, Pattern

PLANT = Plant(faults=(ThermalFault(Pattern.CELL, row=1, tier=0, column=20, delta_t=20),))
SQUARE = [[[1, 2], [1.0001, 2], [1.0001, 2.0001], [1, 2.0001], [1, 2]]]


def geojson(folder, *features):
    path = folder / "plant.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def polygon(coordinates=SQUARE, **properties):
    return {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": coordinates}, "properties": properties}


def coverage(folder):
    with Store(folder) as store:
        return [stored.record for stored in store.records(COVERAGE)]


@pytest.mark.parametrize(
    ("pose", "top_centre"),
    [
        (Orientation(-90, 0), (0, 10)),
        (Orientation(-90, 90), (10, 0)),
        (Orientation(-90, 0, roll=180), (0, -10)),
        (Orientation(-60, 180), (0, -20 * math.tan(math.radians(30) + math.atan(0.5)))),
    ],
)
def test_projection(pose, top_centre):
    frame = Frame("", np.zeros((100, 200)), position=Position(0, 1, 20), orientation=pose, field_of_view=90)
    assert project(frame).to_plane((100, 0)) == pytest.approx(top_centre, abs=1e-6)


def test_metres_agree_with_the_tables_and_cross_the_date_line():
    assert Ground(0, 45).to_metres((1, 46)) == pytest.approx((78_847, 111_132), abs=1)
    assert Ground(179.9999, 0).to_metres((-179.9999, 0))[0] == pytest.approx(22.26, abs=0.01)


def test_geojson_names_are_read_and_kept_apart(tmp_path):
    road = {"geometry": {"type": "LineString", "coordinates": SQUARE[0]}}
    path = geojson(tmp_path, polygon(Module=1.0, row="A", inverter="inv1"), road, polygon(module=1, row="B"))
    parts = load_layout(Config(layout={"file": path})).parts
    assert [(part.name, part.unit, len(part.ring)) for part in parts] == [("A/1", "inv1", 4), ("B/1", None, 4)]


@pytest.mark.parametrize("feature", [polygon([[[430_000, 4_300_000], [1, 2], [3, 4]]]), polygon([[]]), polygon(3), 7])
def test_a_bad_feature_is_named(tmp_path, feature):
    with pytest.raises(InputError, match="feature 2 is not a polygon in degrees"):
        read_layout(geojson(tmp_path, polygon(), feature))


@pytest.mark.slow
def test_a_broken_layout_gets_one_line(tmp_path):
    (tmp_path / "plant.geojson").write_text("{")
    (tmp_path / "plant.toml").write_text('[layout]\nfile = "plant.geojson"')
    done = pvscout("inspect", "plant.toml", "--config", "plant.toml", "--store", "store", cwd=tmp_path)
    assert done.code
    assert "plant.geojson: not valid GeoJSON" in done.err


def test_strings_are_dealt_to_the_units_in_order():
    units = [{"id": "a", "strings": 1, "modules_in_series": 2}, {"id": "b", "strings": 1}]
    parts = load_layout(Config(layout={"rows": 1, "columns": 5}, unit=units)).parts
    assert [(part.string, part.unit) for part in parts] == [*[("1", "a")] * 2, *[("2", "b")] * 2, ("3", None)]


def test_in_mid_row_the_module_is_uncertain_and_says_so(tmp_path):
    shot = Shot(20, 7, height=16)
    [finding] = survey(tmp_path, [inspected(PLANT, shot, logged=replace(shot, east=21.2))], plant_config(PLANT))
    assert (finding.module, finding.row) == (None, "2")
    assert "R2-C21-T1" in finding.candidates


def test_coverage_tells_inspected_from_refused_and_unseen(tmp_path):
    shots = [Shot(5, 1.6, height=10), Shot(12, 1.6, height=10, irradiance=200)]
    config = plant_config(PLANT)
    survey(tmp_path, [inspected(PLANT, shot, number) for number, shot in enumerate(shots)], config)
    layout, records = load_layout(config), coverage(tmp_path)
    seen = module_coverage(layout, records)
    assert [seen[f"R1-C{column}-T1"] for column in (9, 10, 30)] == [Seen.COVERED, Seen.REFUSED, Seen.NOT_SEEN]
    first_row = Counter(seen[part.name] for part in layout.parts if part.row == "1")
    assert first_row == {Seen.COVERED: 16, Seen.REFUSED: 14, Seen.NOT_SEEN: 66}


def test_a_cart_follows_the_layout_and_starts_again_each_day(tmp_path):
    def push(plants, day):
        shots = [Shot(20, 7, height=16, irradiance=irradiance) for irradiance in (800, 200, 800)]
        results = [inspected(plants[n], shot, n, day=day) for n, shot in enumerate(shots)]
        return [replace(result, frame=replace(result.frame, position=None)) for result in results]

    config = Config(layout={"rows": 2, "columns": 2, "cart": True})
    first = push([PLANT] * 3, day=0)
    assert {(f.module, f.sightings) for f in survey(tmp_path, first * 2, config)} == {("R1-C1", 1), ("R2-C1", 1)}
    seen = module_coverage(load_layout(config), coverage(tmp_path))
    assert list(seen.values()) == [Seen.COVERED, Seen.REFUSED, Seen.COVERED, Seen.NOT_SEEN]
    later = survey(tmp_path, push([Plant(), Plant(), PLANT], day=7), config)
    assert {f.module: f.trend for f in later} == {"R1-C1": "cleared", "R2-C1": "unchanged"}


def with_gap(result, gap):
    return replace(result, found=replace(result.found, explained=0.5, unexplained=(gap,)))


def test_surface_with_no_outlines_is_not_covered(tmp_path):
    config, shot = plant_config(PLANT), Shot(5, 1.6, height=10)
    survey(tmp_path, [with_gap(inspected(PLANT, shot), Box(200, 100, 200, 400))], config)
    seen = module_coverage(load_layout(config), coverage(tmp_path))
    assert [seen[f"R1-C{column}-T1"] for column in (2, 5, 8)] == [Seen.COVERED, Seen.REFUSED, Seen.COVERED]
    survey(tmp_path, [inspected(PLANT, shot, 1)], config)
    assert module_coverage(load_layout(config), coverage(tmp_path))["R1-C5-T1"] is Seen.COVERED


def test_a_fault_is_not_cleared_where_there_was_no_outline(tmp_path):
    shot = Shot(20, 7, height=16)
    survey(tmp_path, [inspected(PLANT, shot)])
    [finding] = survey(tmp_path, [with_gap(inspected(Plant(), shot, day=7), Box(200, 200, 300, 200))])
    assert finding.trend == "new"
    [finding] = survey(tmp_path, [inspected(Plant(), shot, 1, day=7)])
    assert finding.trend == "cleared"
