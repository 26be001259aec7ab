"""The model checks on a year of 5-minute data for 20 units: memory, and how time grows with the rows."""

import resource

from tests.benchmarks.timing import cpu_milliseconds, report
from tests.telemetry.residuals.plants import check, injected, simulated, sized

UNIT = sized(strings=5)


def log(days, seed=0):
    """A string is open for the second half."""
    return injected(simulated(days, seed=seed), start=12 * days, current=0.8)


plant = [log(365, seed) for seed in range(20)]
checks = [check(UNIT, readings) for readings in plant]
assert all([fault.kind for fault in result.faults] == ["open_string"] for result in checks)
report(
    "20 units for a year, readings included, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, at_most=500
)

logs = {"36 days": log(36), "360 days": log(360)}
times = cpu_milliseconds({name: lambda _, name=name: check(UNIT, logs[name]) for name in logs}, [None], rounds=3)
for name, milliseconds in times.items():
    report(f"  one unit, {name}, ms", milliseconds)
report("  ten times the rows, times as long", times["360 days"] / times["36 days"], at_most=12)
