"""The service's most memory: 12 inverters, a year of history and a 640×512 camera at once. Linux only."""

import os
import subprocess
import sys
import tempfile
import threading
from datetime import timedelta
from pathlib import Path

import numpy as np

from acquisition import Frame
from firmware.demo.simulator import Plant, Shot, ThermalFault, inverter_readings, render
from firmware.electrical import History, Sample
from tests.benchmarks.timing import report
from tests.firmware.service.rig import NOON
from vision import Pattern, warm_up

INVERTERS = [f"inv{number}" for number in range(12)]
INPUTS = int(os.environ.get("INPUTS", "2"))
AS_THE_UNIT = {"MALLOC_ARENA_MAX": "2", "OPENBLAS_NUM_THREADS": "1"}


def prepare(folder):
    """Each minute of the last 45 days, and each ten minutes before them, which are kept as hours anyway."""
    (folder / "store").mkdir()
    history, samples, chance = History(folder / "store"), [], np.random.default_rng(0)
    for moment, weather, powers in inverter_readings(dict.fromkeys(INVERTERS, 5000), NOON - timedelta(365), 365, []):
        for minute in range(10 if NOON - moment < timedelta(45) else 1):
            for name, power in powers.items():
                time, watts = int(moment.timestamp()) + 60 * minute, power * chance.normal(1, 0.005)
                direct = {"dc_power": watts / 0.97, "dc_voltage": 400 + chance.normal(), "dc_current": watts / 388}
                own = {"ac_power": watts, "ac_voltage": 230 + chance.normal(), "inverter_temp": 20 + watts / 200}
                samples.append(Sample(time, name, weather | direct | own))
                share = direct | {key: direct[key] / max(INPUTS, 1) for key in ("dc_power", "dc_current")}
                samples += [Sample(time, f"{name}/dc{number + 1}", weather | share) for number in range(INPUTS)]
        if moment.hour == moment.minute == 0:
            history.add(samples)
            samples.clear()
    plant = Plant(faults=(ThermalFault(Pattern.CELL, 1, 1, 20, 25),))
    np.save(folder / "frames.npy", [render(plant, Shot(20 + step / 3, 7), step) for step in range(3)])


def serve(folder):
    """For as long as the hourly and daily jobs run, frames come faster than they can be searched."""
    from sync import Store
    from tests.firmware.service.rig import Rig

    frames, tables = np.load(folder / "frames.npy"), {"camera": {"source": "/dev/video-absent"}}
    tables["inverter"] = [{"id": name, "address": "tcp://127.0.0.1:1"} for name in INVERTERS]
    tables["unit"] = [{"id": name, "peak_kw": 5} for name in INVERTERS]
    with Store(folder / "store") as store:
        rig = Rig(store, **tables)
        warm_up(pictures=False)
        jobs = rig.service.background.periodic_jobs
        beside = threading.Thread(target=lambda: [job.run_once() for job in 2 * jobs])
        beside.start()
        while beside.is_alive():
            for _ in range(2):
                rig.uptime += 1
                pixels = frames[int(rig.uptime) % len(frames)] + np.float32(rig.uptime / 1e4)
                rig.service.background.shutter.offer(rig.uptime, Frame("camera", pixels))
            rig.service.step()
            rig.outcomes.clear()
        assert not any(job.problem for job in jobs)
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    report(f"most resident MB, with {INPUTS} inputs on each inverter", int(peak.split()[1]) / 1024, at_most=300)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch))
        (Path(scratch) / "scipy.py").write_text("raise ImportError")  # As the installer leaves it.
        command = [sys.executable, "-m", "tests.benchmarks.bench_memory", scratch]
        subprocess.run(command, env=os.environ | AS_THE_UNIT | {"PYTHONPATH": scratch}, check=True)


serve(Path(sys.argv[1])) if sys.argv[1:] and Path(sys.argv[1]).is_dir() else main()
