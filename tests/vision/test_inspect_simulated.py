import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import vision
from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from tests.vision.simulated import trial
from vision import Palette, Pattern

VIEWS = [{}, {"yaw": 33, "ground_rise": 12}, {"yaw": 200, "pitch": -65, "height": 14}, {"height": 38, "yaw": 95}]


@pytest.mark.parametrize("view", VIEWS)
def test_a_healthy_plant_has_modules_and_no_spots(view):
    healthy = trial(**view)
    assert np.mean(healthy.module_overlaps() > 0.7) > 0.95
    assert healthy.found.hotspots == ()
    assert {module.pattern for module in healthy.found.modules} == {Pattern.HEALTHY}


@pytest.mark.parametrize("view", [{"height": 10}, {"height": 12, "yaw": 130, "pitch": -70, "ground_rise": 12}])
@pytest.mark.parametrize(
    ("pattern", "delta_t"),
    [
        (Pattern.CELL, 15),
        (Pattern.MULTI_CELL, 15),
        (Pattern.POINT, 30),
        (Pattern.JUNCTION_BOX, 8),
        (Pattern.SUBSTRING, 3),
        (Pattern.PATCHWORK, 5),
        (Pattern.MODULE, 3),
        (Pattern.STRING, 3),
    ],
)
def test_each_pattern_is_found_named_and_measured(pattern, delta_t, view):
    faulty = trial(pattern, delta_t, **view)
    spots = faulty.spots_on_fault()
    assert {spot.pattern for spot in spots} == {pattern}
    assert faulty.false_spots() == []
    # Blur takes a part of what is smaller than a cell.
    assert spots[0].delta_t == pytest.approx(0.8 * delta_t, rel=0.35 if pattern is Pattern.POINT else 0.25)
    module = faulty.found.modules[spots[0].modules[0]]
    assert (module.pattern, module.label is not None) == (pattern, True)


def test_a_cell_of_25_kelvin_at_600_watts_is_a_safety_fault():
    plant = Plant(faults=(ThermalFault(Pattern.CELL, 0, 1, 5, 25 / 0.6),))
    [spot] = vision.inspect(render(plant, Shot(5, 2, height=6, irradiance=600))).hotspots
    assert vision.ClassLimits().grade(spot, 600).iec_class is vision.IecClass.SAFETY


def test_one_module_that_fills_the_frame():
    close = trial(Pattern.CELL, 15, height=2.6, yaw=90, seed=3)
    assert close.module_overlaps().max() > 0.9
    assert len(close.spots_on_fault()) == len(close.found.hotspots) == 1


@pytest.mark.parametrize("ground", [30, 57], ids=["cool", "hot"])
def test_a_warm_module_among_frameless_ones_on_smooth_ground(ground):
    frame = np.random.default_rng(0).normal(ground, 0.1, (256, 320)).astype(np.float32)
    for row, column in np.ndindex(2, 5):
        warmth = 45 + 4 * ((row, column) == (1, 2))
        frame[30 + 84 * row :][:80, 30 + 52 * column :][:, :48] += warmth - ground
    found = vision.inspect(cv2.GaussianBlur(frame, (0, 0), 0.6))
    assert (len(found.modules), [spot.pattern for spot in found.hotspots]) == (10, [Pattern.MODULE])


def test_a_spot_is_found_where_no_outline_is_in_view():
    glass = np.full((240, 320), 45, np.float32)
    glass[100:140, 60:100] += 15
    noise = np.random.default_rng(0).normal(0, 0.08, glass.shape).astype(np.float32)
    [spot] = vision.inspect(cv2.GaussianBlur(glass, (0, 0), 2) + noise).hotspots
    assert (*spot.box.centre, spot.delta_t) == pytest.approx((80, 120, 15), abs=1)


@pytest.mark.parametrize("height", [3, 10, 40])
def test_bare_ground_has_no_modules_and_no_spots(height):
    found = vision.inspect(render(Plant(), Shot(-60, -60, height=height)))
    assert (found.modules, found.hotspots) == ((), ())


@pytest.mark.parametrize("palette", list(Palette))
def test_any_palette_gives_the_pattern_and_no_kelvin(palette):
    plant = Plant(faults=(ThermalFault(Pattern.CELL, 1, 0, 20, 20),))
    celsius = render(plant, Shot(20, 7, height=16))
    [measured] = vision.inspect(celsius).hotspots
    named = palette if palette is Palette.BLACK_HOT else None
    [spot] = vision.inspect(vision.to_picture(celsius, palette), palette=named).hotspots
    assert spot.box.centre == pytest.approx(measured.box.centre, abs=2)
    assert (spot.pattern, spot.delta_t) == (Pattern.CELL, None)


def test_missing_pixels_are_no_faults():
    celsius = render(Plant(), Shot(20, 7))
    celsius[200:260, 300:330] = celsius[::37, ::41] = np.nan
    found = vision.inspect(celsius)
    assert (len(found.modules) > 40, found.hotspots) == (True, ())


def test_a_grid_gives_its_modules_and_labels_them_all():
    frame = np.random.default_rng(0).normal(40, 0.1, (200, 360)).astype(np.float32)
    frame[130:140, 250:270] += 20
    found = vision.inspect(frame, grid=(2, 3))
    assert [module.pattern is Pattern.HEALTHY for module in found.modules] == [True] * 5 + [False]
    assert all(module.label for module in found.modules)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    arrays(st.sampled_from([np.uint8, np.uint16, np.float32]), array_shapes(min_dims=2, max_dims=2, max_side=70)),
    st.sampled_from([None, (1, 1), (3, 2)]),
)
def test_spots_stay_inside_any_frame(frame, grid):
    boxes = [spot.box for spot in vision.inspect(frame, grid=grid).hotspots]
    assert all(0 <= x < x + w <= frame.shape[1] and 0 <= y < y + h <= frame.shape[0] for x, y, w, h in boxes)


def test_an_array_that_is_no_frame_is_refused():
    with pytest.raises(ValueError, match="int64"):
        vision.inspect(np.zeros((4, 4), np.int64))


def test_a_faint_cell_in_a_dull_frame_is_found_with_its_own_rise(monkeypatch):
    inspect = vision.inspect
    monkeypatch.setattr(vision, "inspect", lambda celsius, **how: inspect(celsius / 6, **how))
    (spot,) = trial(Pattern.CELL, 15, height=12).spots_on_fault()
    assert spot.delta_t == pytest.approx(0.8 * 15 / 6, rel=0.2)
