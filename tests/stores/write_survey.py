"""Writes survey-1.db. Run it in a checkout of 250b66c, which has no map, with the file's path as its argument."""

import sqlite3
import sys
import tempfile
from pathlib import Path

from firmware.simulator import Plant, Shot, ThermalFault, as_logged
from sync.database import FILE_NAME
from tests.flights import inspected, survey
from vision import Pattern

plant = Plant(rows=2, columns=30, faults=(ThermalFault(Pattern.CELL, row=0, tier=1, column=14, delta_t=20),))
shots = [Shot(east, 4.5, 16, yaw=90) for east in range(0, 31, 3)]
with tempfile.TemporaryDirectory() as folder:
    survey(Path(folder), [inspected(plant, shots[n], n, logged) for n, logged in enumerate(as_logged(shots, 2))])
    sqlite3.connect(Path(folder) / FILE_NAME).execute("VACUUM INTO ?", (sys.argv[1],))
