"""A frame's time and a recorder's memory on a plant of 250,000 modules, against one of 2,500.

The large map is copies of a simulated flight's tables. The same flight is then flown again over the first of them.
"""

import json
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import UTC, timedelta
from pathlib import Path

from firmware.config import Config
from firmware.demo.simulator import Plant, flight_lines
from firmware.records import TABLES, Clock
from firmware.thermal import Recorder
from firmware.thermal.map.tables.atlas import Atlas
from sync import Store
from tests.benchmarks.timing import report
from tests.flights import flown, plant_config, scattered_faults, survey, with_frames

PLANT = Plant(rows=10, tiers=2, columns=125)
PLANT = replace(PLANT, faults=scattered_faults(PLANT, 25))


def config_for(copies, with_layout):
    return plant_config(PLANT, rows=PLANT.rows * copies) if with_layout else Config(site={"timezone": "UTC"})


def copy_tables(folder, copies):
    with Store(folder) as store, store.transaction() as transaction:
        atlas = Atlas(transaction, None)
        for table in list(atlas.numbered(range(1, atlas.count + 1))):
            for copy in range(1, copies):
                moved = table.corrected((0, copy * PLANT.rows * PLANT.row_pitch))
                atlas.put(replace(moved, id=f"{table.id}-{copy}", number=0, known=[]))
                if record := transaction.get(TABLES, table.id):
                    transaction.put(TABLES, record.model_copy(update={"id": f"{table.id}-{copy}"}))
            atlas.save()


def measure(folder, copies, with_layout):
    """In a process of its own. The frames are read one by one, so that they take no memory."""
    with Store(folder / "store") as store:
        recorder, frames = Recorder(store, config_for(copies, with_layout), Clock(UTC)), sorted(folder.glob("*.pickle"))
        start = time.process_time()
        for path in frames:
            recorder.record(pickle.loads(path.read_bytes()))
        recorder.finish()
        peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        print(json.dumps([(time.process_time() - start) / len(frames), int(peak) / 1024]))


def compare(folder, results, with_layout):
    """The best of three, with the two sizes in turn, since the machine's load varies."""
    runs = {1: [], 100: []}
    for copies in runs:
        shutil.rmtree(first := folder / f"first-{copies}", ignore_errors=True)
        survey(first, results, config_for(copies, with_layout))
        copy_tables(first, copies)
    for copies in [*runs] * 3:
        shutil.rmtree(folder / "store", ignore_errors=True)
        shutil.copytree(folder / f"first-{copies}", folder / "store")
        command = [sys.executable, "-m", __spec__.name, folder, str(copies), "layout" * with_layout]
        runs[copies].append(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))
    (small_time, small_memory), (large_time, large_memory) = map(min, runs.values())
    print(f"Layout {with_layout}: {1000 * small_time:.0f} ms a frame and {small_memory:.0f} MB at 2,500")
    report("  time for a frame at 250,000, as a ratio", large_time / small_time, at_most=1.1)
    report("  peak memory at 250,000, as a ratio", large_memory / small_memory, at_most=1.1)


if len(sys.argv) == 4 and sys.argv[2].isdigit():
    measure(Path(sys.argv[1]), int(sys.argv[2]), bool(sys.argv[3]))
else:
    first = flown(PLANT, flight_lines(PLANT))
    with tempfile.TemporaryDirectory() as scratch:
        for number, result in enumerate(first):
            [later] = with_frames([result], time=result.frame.time + timedelta(days=30))
            Path(scratch, f"{number:04}.pickle").write_bytes(pickle.dumps(later))
        for given in (False, True):
            compare(Path(scratch), first, given)
