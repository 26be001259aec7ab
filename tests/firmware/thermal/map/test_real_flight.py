"""The map and the work list of a real survey, against what was counted in its frames."""

import re

import pytest

from firmware.config import Config
from firmware.records import FINDINGS, TASKS
from firmware.thermal import Inspector
from tests.flights import standing, stored, survey, tables
from tests.support import matching

LAST_LINE = 273


def number(path):
    return int(re.findall(r"\d+", str(path))[-1])


@pytest.fixture(scope="module")
def results(data):
    inspector = Inspector(Config())
    paths = sorted(matching(data, "flight/*.JPG") + matching(data, "flight-more/*.JPG"), key=number)
    return [inspector.inspect_capture(capture) for path in paths for capture in inspector.captures(path)]


@pytest.fixture(scope="module")
def whole(results, tmp_path_factory):
    survey(folder := tmp_path_factory.mktemp("flight"), results)
    return folder


def places(folder, *kinds):
    return {(f.column, f.tier, f.module_count) for f in standing(stored(folder, FINDINGS)) if f.kind in kinds}


def test_every_complete_table_has_its_true_size(whole):
    sizes = [(table.columns, table.tiers) for table in tables(whole) if table.complete]
    assert len(sizes) >= 21
    assert set(sizes) == {(54, 3)}


def test_tables_that_were_entered_midway_give_no_column(whole):
    partial = {table.id for table in tables(whole) if not table.complete}
    findings = [each for each in standing(stored(whole, FINDINGS)) if each.table_id in partial]
    assert {each.column for each in findings} == {None}
    assert all("from the east end" in each.candidates[0] for each in findings)


def test_the_patchwork_modules_are_in_their_places_and_get_electrical_work(whole):
    work = {id: task.procedure for task in stored(whole, TASKS) for id in task.finding_ids}
    found = {(f.column, f.tier): work[f.id] for f in standing(stored(whole, FINDINGS)) if f.kind == "patchwork"}
    assert [found[place] for place in ((15, 2), (37, 2), (33, 1))] == ["bypass_diode"] * 3


def test_the_list_is_short_and_starts_with_the_warm_table(whole):
    tasks = sorted((task for task in stored(whole, TASKS) if not task.is_closed), key=lambda task: -task.priority)
    findings = {each.id: each for each in standing(stored(whole, FINDINGS))}
    [first] = map(findings.get, tasks[0].finding_ids)
    assert len(tasks) <= 30
    assert (first.kind, first.column, first.tier, first.module_count) == ("string", 19, 1, 54)
    assert sum(each.table == first.table and 19 <= each.column <= 36 for each in findings.values()) <= 3


def test_one_frames_warm_string_raises_nothing(whole):
    assert {f.table for f in standing(stored(whole, FINDINGS)) if f.kind == "string"} == {"row 8, east table"}


def test_weeds_are_cut(whole):
    findings = {each.id: each for each in standing(stored(whole, FINDINGS))}
    cut = [findings[id] for task in stored(whole, TASKS) if task.procedure == "cut_weeds" for id in task.finding_ids]
    assert len(cut) == sum(each.cause == "Vegetation" for each in findings.values()) > 30


def test_the_last_line_alone_gives_the_same_columns(results, whole, tmp_path):
    survey(tmp_path, results[LAST_LINE - 1 :])
    assert {(19, 1, 54), (33, 1, 1)} <= places(tmp_path, "string", "patchwork")
    alone, together = ({(f.file, f.box): f.column for f in stored(each, FINDINGS)} for each in (tmp_path, whole))
    assert {alone[key] == together[key] for key in alone.keys() & together.keys()} == {True}
