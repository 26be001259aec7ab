"""What is known of the real frames. The places in the aerial and flight frames are model-labelled."""

import math

import numpy as np
import pytest

import vision
from tests.support import matching
from tests.vision import real_sets
from vision import Pattern


def inspect(path):
    return vision.inspect(real_sets.pixels(path))


def spots_near(found, place, reach=10):
    return [spot for spot in found.hotspots if math.dist(spot.box.centre, place) < reach]


@pytest.mark.parametrize(("number", "place"), [(2, (449, 61)), (4, (452, 284))])
def test_the_one_hot_cell_among_bright_strips_of_ground(data, number, place):
    found = inspect(data / f"aerial/xt2-india/DJI_000{number}_R.JPG")
    [spot] = found.hotspots
    assert spots_near(found, place) == [spot]
    assert (spot.pattern, spot.delta_t) == (Pattern.CELL, pytest.approx(10, abs=2))
    assert len(found.modules) > 50


def test_the_same_cell_on_the_bottom_edge(data):
    [spot] = inspect(data / "aerial/xt2-india/DJI_0006_R.JPG").hotspots
    assert spot.box.centre[1] > 495


def test_the_patchwork_among_sixteen_whole_modules(data):
    found = inspect(data / "aerial/xt2-patchwork/042R_raw.jpg")
    [faulty] = [module for module in found.modules if module.pattern is not Pattern.HEALTHY]
    outline = vision.Box.around(faulty.polygon)
    assert (faulty.pattern, outline.contains(276, 371)) == (Pattern.PATCHWORK, True)
    assert all(outline.contains(*spot.box.centre) for spot in found.hotspots)
    assert sum(module.whole for module in found.modules) == 16


@pytest.mark.parametrize(("number", "place"), [(30, (118, 455)), (163, (615, 94)), (219, (401, 367))])
def test_hot_cells_on_the_edge_of_a_row(data, number, place):
    assert spots_near(inspect(data / f"flight/DJI_{number}_T.JPG"), place)


@pytest.mark.parametrize(
    ("number", "place"), [(42, (527, 100)), (63, (539, 246)), (110, (454, 233)), (156, (389, 441))]
)
def test_hot_ground_and_equipment_are_no_faults(data, number, place):
    assert spots_near(inspect(data / f"flight/DJI_{number}_T.JPG"), place, reach=30) == []


@pytest.mark.parametrize("day", ["2018-04-27", "2018-04-28"])
def test_the_rigs_hot_cell_in_every_frame(data, day):
    for path in matching(data / "rig" / day, "left/*"):
        found = inspect(path)
        hottest = max(found.hotspots, key=lambda spot: spot.delta_t)
        assert (hottest.pattern, hottest.delta_t) == (Pattern.CELL, pytest.approx(11.5, abs=2.5))
        assert len(found.modules) == 2
        assert {spot.pattern for spot in found.hotspots} == {Pattern.CELL}


def test_the_labelled_hot_spots(data):
    score = real_sets.score_hotspots(data, real_sets.inspect_folder(data, "hotspots/frames"))
    assert score["f1"] >= 0.836
    assert score["false_per_healthy_frame"] <= 0.17


def test_the_hard_frames(data):
    mistakes = real_sets.hard_mistakes(data, real_sets.inspect_folder(data, "hard", "*.[jt][pi]*"))
    assert {name for name, wrong in mistakes.items() if wrong} <= {"hand-held.jpg"}


def test_a_substation_and_a_car_park_have_next_to_no_spots(data):
    found = [*real_sets.inspect_folder(data, "no-pv/substation").values(), inspect(data / "hard/car-park.jpg")]
    assert sum(len(each.hotspots) for each in found) <= 2


@pytest.mark.parametrize(("number", "is_warm"), [(243, False), (336, True)])
def test_the_flights_one_warm_string(data, number, is_warm):
    found = inspect(data / f"flight-more/DJI_{number}_T.JPG")
    assert any(spot.pattern is Pattern.STRING for spot in found.hotspots) is is_warm


def test_single_module_crops_show_their_hot_cells_and_healthy_ones_seldom_anything(data):
    crops = np.load(data / "modules/crops.npz")
    images, labels = crops["images"], crops["labels"]
    healthy, faulty = (
        np.mean([bool(vision.inspect(crop, grid=(1, 1)).hotspots) for crop in images[labels == label][::15][:80]])
        for label in ("No-Anomaly", "Cell")
    )
    assert healthy < 0.08
    assert faulty > 0.6
