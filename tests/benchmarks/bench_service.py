"""The service's memory over many frames, its warm start, and what it writes in a day. Linux only."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from firmware.demo.simulator import ModbusPlant, Plant, Shot, ThermalFault, inverter_readings, render
from sync import Store
from tests.benchmarks.timing import report
from tests.cli import COMMAND
from tests.firmware.service.rig import NOON, Rig
from vision import Pattern

FRAMES = int(os.environ.get("FRAMES", "100000"))
LIVE = {"source": "/dev/video-absent", "trigger": "continuous"}


def from_proc(file, name):
    return next(
        int(line.split()[1]) for line in Path("/proc/self", file).read_text().splitlines() if line.startswith(name)
    )


def seconds_until_ready(folder):
    """With a camera that is not plugged in yet."""
    (folder / "a.toml").write_text('camera.source = "/dev/video-absent"\nstore.path = "start"')
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(address := folder / f"notify-{time.time_ns()}"))
        systemd.settimeout(300)
        start, environment = time.monotonic(), os.environ | {"NOTIFY_SOCKET": str(address)}
        with subprocess.Popen(
            [*COMMAND, "run", "--once", "--config", folder / "a.toml"], env=environment, stderr=subprocess.DEVNULL
        ):
            while systemd.recv(4096) != b"READY=1":
                pass
            return time.monotonic() - start


def seconds_to_import():
    start = time.monotonic()
    subprocess.run([sys.executable, "-c", "import numba, cv2"], check=True)
    return time.monotonic() - start


def memory(store):
    """Lepton-sized frames, of which one in 500 shows a hot cell; and now and then one of 640×512."""
    fault = ThermalFault(Pattern.CELL, 0, 1, 5, 25)
    healthy, hot = (
        render(Plant(columns=12, rows=2, faults=faults), Shot(6, 3, height=6, size=(160, 120)))
        for faults in ((), (fault,))
    )
    large, rig, resident = render(Plant(), Shot(20, 7)), Rig(store, camera=LIVE), []
    for number in range(FRAMES):
        rig.see(hot + number * 1e-4 if number % 500 == 0 else large if number % 100 == 1 else healthy, after=1 / 9)
        rig.outcomes.clear()
        if (number + 1) % (FRAMES // 10) == 0:
            resident.append(from_proc("status", "VmRSS") / 1024)
    report(f"resident MB after {FRAMES // 10} frames", resident[0])
    report(f"resident MB after {FRAMES} frames", resident[-1], at_most=300)


def written_in_a_day(store):
    """Three inverters and a reference cell, polled each minute, and reviewed each hour."""
    with ModbusPlant([1, 2, 3], pyranometer=9) as plant:
        inverters = [{"id": str(number), "address": plant.url, "device_id": number} for number in (1, 2, 3)]
        sensor, midnight = {"address": plant.url, "preset": "imt", "device_id": 9}, NOON.replace(hour=0)
        rig = Rig(store, boot_time=midnight, inverter=inverters, irradiance=sensor)
        before = from_proc("io", "write_bytes")
        for moment, weather, powers in inverter_readings(dict.fromkeys("123", 5000), midnight, 1, []):
            plant.set(9, **weather)
            for unit, power in powers.items():
                plant.set(int(unit), ac_power=power)
            for _ in range(10):
                rig.uptime += 60
                for worker in rig.service.background.sensors:
                    worker.run_once()
                rig.service.step()
            if moment.minute == 0:
                rig.service.background.inverters.watch.review()
        rig.service.close()
    report("MB written in a day", (from_proc("io", "write_bytes") - before) / 2**20)
    report("MB kept of them", sum(path.stat().st_size for path in store.directory.glob("*.db")) / 2**20)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ready, bare = map(
            min, zip(*((seconds_until_ready(folder), seconds_to_import()) for _ in range(5)), strict=True)
        )
        report("warm start, in bare imports of numba and cv2", ready / bare, at_most=3)
        for measure in (written_in_a_day, memory):
            with Store(folder / measure.__name__) as store:
                measure(store)


main()
