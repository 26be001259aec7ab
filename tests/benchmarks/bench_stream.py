"""Whether following loses faults: shaky simulated passes at 9 frames a second, followed and with each one searched."""

import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np

from acquisition import Frame, Orientation, Position
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, render
from firmware.demo.speed import store_frames
from firmware.records import FINDINGS
from firmware.thermal import stream
from sync import Store
from tests.benchmarks.timing import report
from tests.flights import CORNER, TAKE_OFF, scattered_faults, standing, stored

RATE, FRAMES = 9, 130


def shaky_pass(plant, seed, speed, height, pitch):
    """The gimbal trembles, and neither the compass nor the GPS is right."""
    chance = np.random.default_rng(seed)
    wander = chance.normal(0, 0.05, (FRAMES, 2)).cumsum(axis=0) + chance.normal(0, 1, 2)
    for number in range(FRAMES):
        seconds, (turn, nod) = number / RATE, chance.normal(0, 0.1, 2)
        shot = Shot(-8 + speed * seconds, 4.5 + 0.3 * np.sin(seconds), height, turn + np.sin(seconds / 2), pitch + nod)
        place = CORNER.to_degrees(shot.position()[:2] + wander[number]).tolist()
        pose, time = (Position(*place[::-1], height), Orientation(pitch, 1)), TAKE_OFF + timedelta(seconds=seconds)
        yield seconds, Frame("camera", render(plant, shot, number), time, *pose, field_of_view=45, live=True)


totals = {"followed": np.zeros(3, int), "all searched": np.zeros(3, int)}
for seed, (speed, height, pitch) in enumerate([(4, 20, -90), (3, 15, -80), (5, 28, -75), (4, 22, -85)]):
    plant = Plant(rows=2, columns=int(speed * FRAMES / RATE) - 16)
    plant = replace(plant, faults=scattered_faults(plant, 12, seed))
    frames, planted = list(shaky_pass(plant, seed, speed, height, pitch)), set(map(plant.place, plant.faults))
    for name, seconds in zip(totals, (stream._MOST_SECONDS, 0), strict=True):
        with tempfile.TemporaryDirectory() as folder, patch.object(stream, "_MOST_SECONDS", seconds):
            with Store(Path(folder)) as store:
                store_frames(frames, store, Config())
            findings = standing(stored(Path(folder), FINDINGS))
        found = [(int(each.row or 0), 1, each.column, each.tier) for each in findings]
        right = len(planted.intersection(found))
        totals[name] += (counts := (len(planted), right, len(found) - right))
        print(f"{speed} m/s from {height} m, {name}: planted, on the right module, and other findings: {counts}")
for name, (planted, right, others) in totals.items():
    report(f"{name}: on the right module, of {planted}", right, at_least=totals["all searched"][1])
    report(f"{name}: other findings", others)
