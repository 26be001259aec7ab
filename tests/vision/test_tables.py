"""Layouts and look-alikes that once went wrong on real plants, drawn so that they need no real file."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import vision
from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from tests.vision.drawn import ground, photograph, table
from tests.vision.real_sets import mirrored_views, views_of_places
from vision import Box, Pattern, inspection
from vision.explained import explain
from vision.faces import number_faces
from vision.heat import to_heat
from vision.outlines import grid_outlines
from vision.segmentation import Maps
from vision.tables import search
from vision.tables.halves import with_whole_modules


def patterns(frame):
    return [spot.pattern for spot in vision.inspect(photograph(frame)).hotspots]


def sides(module):
    box = Box.around(module.polygon)
    return box.width, box.height


@pytest.mark.parametrize(
    ("size", "count", "looks"),
    [
        ((8, 16), (50, 2), {}),
        ((12, 23), (40, 1), {}),
        ((36, 68), (12, 2), {"half_cut_line": -3}),
        ((30, 50), (14, 2), {"end_seam": -1}),
        ((100, 170), (4, 2), {}),
        ((240, 400), (1, 1), {}),
    ],
    ids=["8 pixels", "trackers", "half-cut", "faint seam", "near", "one module"],
)
def test_each_module_has_one_outline(size, count, looks):
    frame = ground()
    table(frame, (60, 60), count, size, **looks)
    found = vision.inspect(photograph(frame))
    assert len(found.modules) == count[0] * count[1]
    assert np.median([sides(module) for module in found.modules], axis=0) == pytest.approx(size, rel=0.1, abs=2)
    assert (found.hotspots, found.unexplained, found.explained > 0.95) == ((), (), True)


@pytest.mark.parametrize(("drawn", "expected"), [((6, 1), (6, 2)), ((6, 4), (6, 2))], ids=["joined", "cut in two"])
@pytest.mark.parametrize("turned", [False, True])
def test_a_lattice_of_the_wrong_step_is_mended(drawn, expected, turned):
    core = np.full((84, 120), 4, np.float32)
    core[:, np.r_[0:120:20, 19:120:20]] = core[[0, -1]] = -4
    core[41:43] = 2 if drawn[1] == 1 else -4
    core[[20, 21, 62, 63]] = -1 if drawn[1] == 4 else core[10]
    core, grid = (core.T.copy(), drawn) if turned else (core, drawn[::-1])
    mended = with_whole_modules(SimpleNamespace(core=core, heat=core), grid_outlines(core.shape, grid))
    assert mended.sizes == pytest.approx(np.tile((20, 42), (expected[0] * expected[1], 1)))
    assert (number_faces(core.shape, mended.corners, 0) >= 0).all()
    assert len(set(map(tuple, mended.places.tolist()))) == len(mended)


@pytest.mark.parametrize("size", [(12, 23), (30, 50)])
@pytest.mark.parametrize("ground_level", [30, 55], ids=["cool ground", "hot ground"])
def test_a_hot_cell_on_the_tables_edge_and_a_substring(size, ground_level):
    frame, cell = ground(ground_level), size[0] // 6
    modules = table(frame, (60, 200), (16, 2), size)
    modules[3, 1][-cell:, cell : 2 * cell] += 20
    modules[9, 0][:, : 2 * cell] += 4
    assert patterns(frame) == [Pattern.SUBSTRING, Pattern.CELL]


def test_a_measured_hot_cell_counts_although_the_network_misses_it(monkeypatch):
    def blind_to_faults(heat):
        maps, outlines = find_tables(heat)
        return replace(maps, fault=np.full_like(maps.fault, -9)), outlines

    find_tables, frame = inspection.find_tables, ground()
    monkeypatch.setattr(inspection, "find_tables", blind_to_faults)
    table(frame, (60, 60), (2, 1), (200, 330))[0, 0][100:133, 66:100] += 12
    assert patterns(frame) == [Pattern.CELL]


def test_a_lattice_fills_its_row_but_does_not_spread_over_the_roof_below(monkeypatch):
    core, surface = np.full((2, 128, 160), -5, np.float32)
    surface[10:46, 10:130] = surface[46:118, 90:130] = 5
    core[surface > 0] = -0.5
    for column in range(4):
        core[11:45, 11 + 20 * column : 29 + 20 * column] = 4
    nothing = np.full_like(core, -9)
    monkeypatch.setattr(search, "segment", lambda _: Maps(0 * core, core, nothing, surface, nothing, (1.0, 1.0), 20))
    _, outlines = search.find_tables(None)
    assert sorted(outlines.centres.tolist()) == [pytest.approx((x, 28), abs=2) for x in range(20, 130, 20)]


def test_one_spot_is_not_a_substring():
    frame = ground()
    table(frame, (60, 200), (16, 2), (30, 50))[7, 0][15:27, :10] += 8
    assert set(patterns(frame)) in ({Pattern.CELL}, {Pattern.MULTI_CELL})


def test_a_warm_module_that_the_border_cuts_is_a_warm_module():
    frame = ground()
    table(frame, (-16, 200), (16, 2), (30, 50))[0, 1][:] += 4
    found = vision.inspect(photograph(frame))
    [spot] = found.hotspots
    assert (spot.pattern, spot.delta_t) == (Pattern.MODULE, pytest.approx(4, abs=0.5))
    assert not found.modules[spot.modules[0]].whole


def test_a_substring_that_is_all_that_shows_of_its_module_is_no_warm_module():
    frame = ground()
    table(frame, (-20, 200), (16, 2), (30, 50))[0, 1][:] += 4
    assert patterns(frame) == []


@pytest.mark.parametrize("seed", range(4))
def test_no_place_has_two_outlines(seed):
    heat = to_heat(render(Plant(rows=5), Shot(20, 14, height=28 + 3 * seed, yaw=90 * seed + 3), seed), None)
    _, outlines = search.find_tables(heat)
    assert len(np.unique(np.column_stack([outlines.tables, outlines.places]), axis=0)) == len(outlines) > 100


@pytest.mark.parametrize("rise", [15, 70])
def test_a_reflection_is_no_fault_and_hides_none_elsewhere(rise):
    frame = ground()
    modules = table(frame, (60, 150), (16, 3), (30, 50))
    y, x = np.mgrid[:512, :640]
    frame += (rise * np.exp(-((x - 400) ** 2 + (y - 215) ** 2) / 28**2)).astype(np.float32)
    modules[2, 1][20:25, 10:15] += 15
    found = vision.inspect(photograph(frame))
    assert ([spot.box.contains(134, 223) for spot in found.hotspots], found.glinting_modules > 0) == ([True], True)


def test_hot_things_off_the_tables_are_no_faults():
    frame = ground()
    table(frame, (60, 60), (16, 2), (30, 50))
    frame[300:360, 100:130] = frame[400:406, 300:306] = frame[165:170, 200:205] = 70
    assert patterns(frame) == []


def test_a_table_with_no_outlines_is_named_as_unexplained(monkeypatch):
    def all_but_the_lower_table(heat):
        maps, outlines = find_tables(heat)
        return maps, outlines[outlines.centres[:, 1] < 250]

    find_tables, frame = inspection.find_tables, ground()
    monkeypatch.setattr(inspection, "find_tables", all_but_the_lower_table)
    table(frame, (60, 60), (16, 2), (30, 50))
    table(frame, (60, 300), (16, 2), (30, 50))[5, 0][20:25, 10:15] += 15
    found = vision.inspect(photograph(frame))
    assert found.explained == pytest.approx(0.5, abs=0.05)
    assert found.unexplained == (pytest.approx((60, 300, 496, 102), abs=6),)
    assert [spot.modules for spot in found.hotspots] == [()]


def test_many_small_parts_with_no_outline_are_named_too():
    surface, numbers = np.full((200, 200), -5, np.float32), np.full((200, 200), -1, np.int32)
    surface[:20], numbers[:20] = 5, 0
    for left in range(20, 180, 12):
        surface[100:110, left : left + 10] = 5
    share, gaps = explain(SimpleNamespace(surface=surface, stretch=(2, 2)), numbers)
    assert (round(share, 2), gaps) == (0.74, ((40, 200, 332, 20),))


def test_bare_ground_has_nothing_to_explain():
    assert vision.inspect(photograph(ground())).explained is None


def test_a_mirrored_frame_has_the_same_faults():
    kinds = Pattern.CELL, Pattern.SUBSTRING, Pattern.MODULE
    plant = Plant(faults=tuple(ThermalFault(kind, 1, 0, 16 + 3 * n, (15, 5, 5)[n]) for n, kind in enumerate(kinds)))
    assert views_of_places(mirrored_views(render(plant, Shot(20, 7, yaw=20)))) == [4, 4, 4]
