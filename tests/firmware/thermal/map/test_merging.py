from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from acquisition import Position
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault, as_logged, flight_lines, render
from firmware.records import COVERAGE, TASKS
from firmware.thermal import Inspector
from sync import Store
from tests.flights import CORNER, inspected, plant_config, scattered_faults, score, survey, with_frames
from tests.support import matching
from vision import Pattern

CELL = ThermalFault(Pattern.CELL, row=1, tier=0, column=20, delta_t=20)
PLANT = Plant(faults=(CELL,))
PASS = [Shot(east, 7, height=16) for east in (17.5, 20, 22.5)]


def fly(plant, day=0, drift=(0, 0), shots=PASS):
    logged = [replace(shot, east=shot.east + drift[0], north=shot.north + drift[1]) for shot in shots]
    return [inspected(plant, shot, number, logged[number], day) for number, shot in enumerate(shots)]


def recorded(folder):
    inspector = Inspector(Config())
    return [inspector.inspect_capture(c) for path in matching(folder, "DJI*") for c in inspector.captures(path)]


@pytest.fixture(scope="module")
def first():
    return fly(PLANT)


def test_three_real_frames_of_one_cell_are_one_finding(data, tmp_path):
    [finding] = survey(tmp_path, recorded(data / "aerial/xt2-india"))
    assert (finding.kind, finding.sightings) == ("cell", 3)
    assert finding.end - finding.start == timedelta(seconds=4)
    assert finding.delta_t > 10  # Not the frame whose border cuts the cell.


@pytest.mark.parametrize("lost", [{}, {"position": None, "orientation": None}])
def test_a_day_on_the_rig_is_one_finding(data, tmp_path, lost):
    [finding] = survey(tmp_path, with_frames(recorded(data / "rig/2018-04-28/left"), **lost))
    assert finding.sightings == 13


def test_a_finding_lies_on_its_cell(first, tmp_path):
    [finding] = survey(tmp_path, first)
    true = PLANT.outline(1, 0, 20)[0] + (1.5 / 6, 0.35 * PLANT.module_depth)
    assert CORNER.to_metres((finding.longitude, finding.latitude)) == pytest.approx(true, abs=0.1)
    assert finding.uncertainty == pytest.approx(2.6, abs=0.1)


@pytest.mark.parametrize(
    "lost",
    [
        {"field_of_view": None},
        {"orientation": None},
        {"position": None},
        {"time": None},
        {"time": None, "position": None},
    ],
)
def test_frames_that_lack_something_merge_too(first, tmp_path, lost):
    assert [finding.sightings for finding in survey(tmp_path, with_frames(first, **lost))] == [3]


def test_the_same_frames_again_change_nothing(first, tmp_path):
    def contents():
        with Store(tmp_path) as store:
            return list(store.records(TASKS)), list(store.records(COVERAGE))

    before = survey(tmp_path, first), contents()
    assert (survey(tmp_path, with_frames(first[::-1], source="moved")), contents()) == before


def test_a_restart_between_frames_loses_and_doubles_nothing(first, tmp_path):
    assert [[finding.sightings for finding in survey(tmp_path, [result])] for result in first] == [[1], [2], [3]]


def test_like_faults_on_neighbouring_modules_stay_apart_though_gps_says_they_are_one(tmp_path):
    left, right = (Shot(east, 7, height=16) for east in (14.2, 27.4))  # Each sees one of them.
    plant = Plant(faults=(CELL, replace(CELL, column=21)))
    results = [inspected(plant, left), inspected(plant, right, 1, replace(right, east=right.east - 1))]
    assert [len(result.hotspots) for result in results] == [1, 1]
    assert len(survey(tmp_path, results)) == 2


def test_the_same_picture_at_another_site_is_another_fault(first, tmp_path):
    assert len(survey(tmp_path, [first[0], *with_frames(first[:1], position=Position(10, 20, 16))])) == 2


def test_with_no_gps_a_like_fault_further_along_the_row_is_another(tmp_path):
    plant = Plant(faults=(CELL, replace(CELL, column=38)))
    results = fly(plant, shots=[Shot(20, 7, height=16), Shot(38, 7, height=16)])
    assert len(survey(tmp_path, with_frames(results, position=None, orientation=None))) == 2


@pytest.mark.slow
def test_hovering_makes_few_revisions(first, tmp_path):
    start = first[1].frame.time
    hover = [with_frames(first[1:2], live=True, time=start + timedelta(seconds=n))[0] for n in range(100)]
    [finding] = survey(tmp_path, hover)
    assert 5 < finding.sightings < 15
    with Store(tmp_path) as store:
        assert [len(stored.record.covered) for stored in store.records(COVERAGE)] == [1]


def test_a_cell_that_turns_hot_under_a_camera_that_has_long_stood_still_is_found(tmp_path):
    healthy, hot = (fly(Plant(faults=faults), shots=[Shot(20.5, 7, height=16)]) for faults in ((), (CELL,)))
    times = (healthy[0].frame.time + timedelta(seconds=n) for n in (*range(0, 600, 20), *range(600, 606)))
    stay = [with_frames(healthy if n < 30 else hot, live=True, time=time)[0] for n, time in enumerate(times)]
    assert [finding.kind for finding in survey(tmp_path, stay)] == ["cell"]


@pytest.mark.parametrize(("stops", "count"), [((20.5, 20.5, 20.6), 1), ((20.5, 25.5, 25.5, 25.5, 30.5), 2)])
def test_close_ups_with_no_gps_are_one_fault_while_it_stays_in_view(tmp_path, stops, count):
    plant = Plant(faults=(CELL, replace(CELL, column=30)))
    results = fly(plant, shots=[Shot(east, 7, height=3, size=(160, 120)) for east in stops])
    assert len(survey(tmp_path, with_frames(results, position=None, orientation=None, live=True))) == count


def test_a_spot_that_moves_with_the_camera_is_no_finding(tmp_path):
    results = []
    for number, east in enumerate((18.5, 20.5, 22.5)):
        shot = Shot(east, 6.6, height=16)
        y, x = np.mgrid[-256:256, -320:320]
        pixels = render(Plant(), shot) + 16 * np.exp(-(x**2 + y**2) / 30, dtype=np.float32)
        results.append(inspected(Plant(), shot, number, pixels=pixels))
    assert [len(result.hotspots) for result in results] == [1, 1, 1]
    assert survey(tmp_path / "at once", results) == []
    for result in results:
        findings = survey(tmp_path / "one by one", [result])
    assert {finding.trend for finding in findings} == {"withdrawn"}


def test_a_fault_that_the_detector_misses_is_neither_withdrawn_nor_cleared(first, tmp_path):
    missed = [replace(result, hotspots=()) for result in first[1:] + fly(PLANT, day=30)]
    assert [finding.trend for finding in survey(tmp_path, [first[0], *missed])] == ["new"]


@pytest.mark.parametrize(("rise", "trend"), [(21, "unchanged"), (35, "worse"), (0, "cleared")])
def test_the_next_survey_gives_a_trend(first, tmp_path, rise, trend):
    later = fly(Plant(faults=(replace(CELL, delta_t=rise),)), day=30, drift=(2, -1.5))
    assert [finding.trend for finding in survey(tmp_path, first + later)] == [trend]


def test_an_older_survey_inspected_later_gives_the_same_trend(first, tmp_path):
    [finding] = survey(tmp_path, fly(Plant(faults=(replace(CELL, delta_t=35),)), day=30) + first)
    assert (finding.trend, finding.sightings, finding.start) == ("worse", 6, first[0].frame.time)
    assert finding.delta_t_1000 > 30


@pytest.mark.parametrize("shot", [replace(PASS[1], irradiance=200), replace(PASS[1], east=35)])
def test_a_place_that_was_refused_or_not_seen_is_not_cleared(first, tmp_path, shot):
    assert [finding.trend for finding in survey(tmp_path, first + fly(Plant(), 30, shots=[shot]))] == ["new"]


@pytest.mark.slow
def test_a_flight_with_drift_gives_each_fault_once_on_its_module(tmp_path):
    plant = Plant(rows=4, columns=24)
    plant = replace(plant, faults=scattered_faults(plant, 10))
    shots = flight_lines(plant)
    results = [inspected(plant, shots[n], n, logged) for n, logged in enumerate(as_logged(shots, drift=2))]
    outcome = score(plant, shots, survey(tmp_path, results, plant_config(plant)))
    assert outcome.found == outcome.findings == outcome.right_module == 10
