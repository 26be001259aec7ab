"""Faults on their modules, in simulated surveys with no layout; and a real flight from folder to report."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from firmware.demo.simulator import Plant, flight_lines
from tests.benchmarks.timing import report
from tests.cli import pvscout
from tests.flights import as_trackers, flown, mapped_places, scattered_faults, survey
from tests.support import SHARED_DATA

FLOWN_SECONDS = 220 * 2
SEEDS = range(300, 304)  # None of these played a part in the design.


def two_surveys(first, second, seed, turn):
    """The GPS drifts by 2 m, every 13th frame is lost, and the second survey goes the other way, 2 m lower."""
    faults = scattered_faults(first, first.rows * 5, seed)
    back = [replace(shot, yaw=-shot.yaw) for shot in flight_lines(first, height=23)[::-1]]
    with tempfile.TemporaryDirectory() as folder:
        for day, plant, shots in ((0, first, flight_lines(first)), (30, second, back)):
            results = flown(replace(plant, faults=faults), shots, seed=seed + day, day=day)
            survey(Path(folder), turn(each for number, each in enumerate(results) if number % 13 != seed % 13))
            true, found = set(map(first.place, faults)), mapped_places(Path(folder))
            yield len(true), len(true & set(found)), len(found)


fixed, level = Plant(rows=12, columns=74, gaps=(36, 37)), Plant(rows=10, tiers=1, columns=60, aisle=3.4, tilt=10)
steep = replace(level, tilt=35, aisle=level.row_pitch - replace(level, tilt=35).module_depth)
for name, plants, turn in (("Fixed rows with a gap", (fixed, fixed), list), ("Trackers", (level, steep), as_trackers)):
    counts = [each for seed in SEEDS for each in two_surveys(*plants, seed, turn)]
    planted, right, findings = map(sum, zip(*counts, strict=True))
    print(f"{name}: {planted} planted, {right} on the right module, {findings - right} other findings. {counts}")
    report("  % of faults on the right module", 100 * right / planted, at_least=99)

with tempfile.TemporaryDirectory() as folder:
    start = time.monotonic()
    assert pvscout("inspect", SHARED_DATA / "flight", "--store", "store", "--json", cwd=folder).code == 0
    assert pvscout("report", "--store", "store", "--out", "report", cwd=folder).code == 0
    report("real flight to report, times faster than flown", FLOWN_SECONDS / (time.monotonic() - start), at_least=20)
