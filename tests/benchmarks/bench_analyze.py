"""`pvscout analyze` on 5-minute rows from 20 inverters: a year against a tenth of one."""

import json
import os
import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import report
from tests.cli import COMMAND

INVERTERS = 20
ROWS_A_DAY = 288
START = datetime(2025, 1, 1, tzinfo=UTC).timestamp()


def write_log(path, days):
    """A day at a time, since a child's peak memory counts its parent's. Inverter 0 is weak, and 1 stops on day 10."""
    random = np.random.default_rng(0)
    seconds = 300 * np.arange(ROWS_A_DAY)
    with path.open("w") as file:
        file.write("time,unit,irradiance,module_temp,air_temp,ac_power,dc_voltage,dc_current\n")
        for day in range(days):
            sun = 1000 * np.maximum(0, -np.cos(2 * np.pi * seconds / 86400)) * random.uniform(0.5, 1)
            air = random.uniform(10, 25) + sun / 200
            module = air + 0.03 * sun
            stamps = (START + 86400 * day + seconds).astype("datetime64[s]").astype(str)
            for unit in range(INVERTERS):
                health = 0.9 if unit == 0 else 0 if (unit, day) == (1, 10) else 1
                voltage = 600 * (1 - 0.004 * (module - 25)) * (sun > 0)
                current = health * sun / 60 * random.normal(1, 0.01, ROWS_A_DAY)
                rows = zip(stamps, sun, module, air, 0.97 * voltage * current, voltage, current, strict=True)
                file.writelines(f"%s,inv{unit},%.1f,%.1f,%.1f,%.1f,%.1f,%.2f\n" % row for row in rows)


def measure(days):
    """Processor seconds and peak MB of the whole command, which must find the two faults and no others."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "plant.csv")
        write_log(log, days)
        command = [*COMMAND, "analyze", log, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            lines = [json.loads(line) for line in process.stdout]
            _, status, usage = os.wait4(process.pid, 0)
    findings = {(line["kind"], line["unit"]) for line in lines if line["type"] == "finding"}
    assert (status, findings) == (0, {("underperformance", "inv0"), ("outage", "inv1")}), findings
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


tenth, _ = measure(37)
year, megabytes = measure(370)
report("37 days of 20 inverters, s", tenth)
report("370 days, s", year)
report("  times as long", year / tenth, at_most=12)
report("  peak memory, MB", megabytes, at_most=500)
