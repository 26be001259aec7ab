"""Faults found once and placed, on a simulated flight with GPS drift; and a real flight from folder to report."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from firmware.demo.simulator import Plant, as_logged, flight_lines, render
from firmware.records import Trend
from tests.benchmarks.timing import report
from tests.cli import pvscout
from tests.flights import inspected, plant_config, scattered_faults, score, survey
from tests.support import SHARED_DATA

FLOWN_SECONDS = 220 * 2

plant = Plant(rows=20, tiers=2, columns=108)
plant = replace(plant, faults=scattered_faults(plant, 100))
shots = flight_lines(plant)
frames = [render(plant, shot, seed=number) for number, shot in enumerate(shots)]
for seed in range(3):
    poses = enumerate(as_logged(shots, drift=2, seed=seed))
    results = (inspected(plant, shots[number], number, logged, pixels=frames[number]) for number, logged in poses)
    with tempfile.TemporaryDirectory() as folder:
        findings = survey(Path(folder), results, plant_config(plant))
    outcome = score(plant, shots, [finding for finding in findings if finding.trend is not Trend.WITHDRAWN])
    print(f"{len(shots)} frames of 4,320 modules, drift {seed + 1}: {outcome}")
    report("  % of planted faults found", 100 * outcome.found / outcome.planted, at_least=95)
    report("  % of findings doubled or false", 100 * (outcome.doubled + outcome.false) / outcome.findings, at_most=5)
    report("  % of findings given the right module", 100 * outcome.right_module / outcome.findings)

with tempfile.TemporaryDirectory() as folder:
    start = time.monotonic()
    assert pvscout("inspect", SHARED_DATA / "flight", "--store", "store", "--json", cwd=folder).code == 0
    assert pvscout("report", "--store", "store", "--out", "report", cwd=folder).code == 0
    report("real flight to report, times faster than flown", FLOWN_SECONDS / (time.monotonic() - start), at_least=20)
