"""Simulated surveys, and holding their findings against what was planted."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np

from acquisition import Conditions, Frame, Orientation, Position
from firmware.config import Config
from firmware.demo.simulator import ThermalFault, as_logged, render
from firmware.records import FINDINGS, Clock
from firmware.thermal import Inspector, Recorder
from firmware.thermal.map import Ground, mapped_tables
from sync import Store
from vision import Pattern

CORNER = Ground(-3.9, 38.9)
TAKE_OFF = datetime(2026, 6, 10, 11, tzinfo=UTC)
_RISES = {
    Pattern.CELL: (14, 60),
    Pattern.MULTI_CELL: (14, 30),
    Pattern.SUBSTRING: (4, 7),
    Pattern.MODULE: (4, 7),
    Pattern.PATCHWORK: (6, 10),
}


@dataclass(frozen=True)
class Score:
    planted: int
    found: int
    findings: int
    doubled: int
    false: int
    right_module: int
    wrong_module: int
    among_candidates: int


def scattered_faults(plant, count, seed=0):
    """Half are hot cells, and every tenth has a second one on the next module."""
    random, faults = np.random.default_rng(seed), {}
    while len(faults) < count:
        row, tier, first = random.integers([plant.rows, plant.tiers, plant.columns - 1]).tolist()
        pattern = Pattern.CELL if len(faults) % 2 == 0 else list(_RISES)[random.integers(1, len(_RISES))]
        for column in range(first, first + (2 if len(faults) % 10 == 0 else 1)):
            rise, cell = random.uniform(*_RISES[pattern]), tuple(random.integers([3, 9]).tolist())
            if column not in plant.gaps:
                faults[row, tier, column] = ThermalFault(pattern, row, tier, column, rise, cell)
    return tuple(faults.values())


def plant_config(plant, **layout):
    rows = {"rows": plant.rows, "columns": plant.columns, "tiers": plant.tiers, "row_pitch": plant.row_pitch}
    corner = {"longitude": CORNER.longitude, "latitude": CORNER.latitude, "module_depth": plant.module_depth}
    return Config(site={"timezone": "UTC"}, layout=rows | corner | layout)


def module_name(fault):
    return f"R{fault.row + 1}-C{fault.column + 1}-T{fault.tier + 1}"


def inspected(plant, shot, number=0, logged=None, day=0, pixels=None):
    """The result of a frame taken from `shot`, by a drone that takes itself to be at `logged`."""
    logged = logged or shot
    east, north, height = logged.position()
    longitude, latitude = CORNER.to_degrees((east, north)).tolist()
    frame = Frame(
        str(number),
        render(plant, shot, seed=number) if pixels is None else pixels,
        TAKE_OFF + timedelta(days=day, seconds=2 * number),
        Position(latitude, longitude, height),
        Orientation(logged.pitch, logged.yaw),
        field_of_view=shot.field_of_view,
    )
    return Inspector(Config()).inspect(frame, Conditions(shot.irradiance))


def survey(folder, results, config=None):
    """Record the results, as one run of the program does, and return all the store's findings."""
    config = config or Config(site={"timezone": "UTC"})
    with Store(folder) as store:
        recorder = Recorder(store, config, Clock(UTC))
        for result in results:
            recorder.record(result)
        recorder.finish()
        return [stored.record for stored in store.records(FINDINGS)]


def score(plant, shots, findings):
    """A finding belongs to the module on which its best picture's box truly lies, whatever place it claims."""
    planted, owners = {module_name(fault) for fault in plant.faults}, []
    for finding in findings:
        x, y, width, height = finding.box
        ray = np.linalg.solve(shots[int(finding.file)].ground_to_pixels(), [x + width / 2, y + height / 2, 1])
        east, north = ray[:2] / ray[2]
        row, up = divmod(north, plant.row_pitch)
        owners.append(f"R{int(row) + 1}-C{int(east) + 1}-T{int(up / plant.module_depth) + 1}")
    true = [(finding, owner) for finding, owner in zip(findings, owners, strict=True) if owner in planted]
    return Score(
        planted=len(planted),
        found=len(planted & set(owners)),
        findings=len(findings),
        doubled=len(true) - len(planted & set(owners)),
        false=len(findings) - len(true),
        right_module=sum(finding.module == owner for finding, owner in true),
        wrong_module=sum(finding.module not in (None, owner) for finding, owner in true),
        among_candidates=sum(owner in finding.candidates for finding, owner in true),
    )


def flown(plant, shots, drift=2, seed=0, day=0):
    return [inspected(plant, shots[n], n, logged, day) for n, logged in enumerate(as_logged(shots, drift, seed))]


def with_frames(results, **fields):
    return [replace(result, frame=replace(result.frame, **fields)) for result in results]


def as_trackers(results):
    """The whole scene turned a quarter to the left, so that its rows run north, and the first is the east one."""
    for result in results:
        position, orientation = result.frame.position, result.frame.orientation
        east, north = CORNER.to_metres((position.longitude, position.latitude))
        longitude, latitude = CORNER.to_degrees((-north, east)).tolist()
        position = replace(position, longitude=longitude, latitude=latitude)
        yield from with_frames([result], position=position, orientation=replace(orientation, yaw=orientation.yaw - 90))


def stored(folder, kind):
    with Store(folder) as store:
        return [each.record for each in store.records(kind)]


def tables(folder):
    with Store(folder) as store:
        return [each.record for each in mapped_tables(store)]


def standing(findings):
    return [finding for finding in findings if finding.trend not in ("withdrawn", "cleared")]


def mapped_places(folder):
    """For each standing finding, what `Plant.place` gives for a fault."""
    numbers = {}
    for _, row in groupby(tables(folder), lambda table: table.row):
        numbers |= {table.id: number for number, table in enumerate(row, 1)}
    findings = standing(stored(folder, FINDINGS))
    return [(int(each.row or 0), numbers.get(each.table_id), each.column, each.tier) for each in findings]
