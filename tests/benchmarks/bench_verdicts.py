"""False findings and missed faults on simulated plants of every mount and sensor. The seeds are the argument's."""

import os
from collections import Counter
from datetime import timedelta

import numpy as np

from telemetry import Mount, Site, SiteContext
from tests.benchmarks.timing import report
from tests.telemetry.readings import scaled
from tests.telemetry.simulated import NOT_GIVEN, TRACKER, judged, on, simulate

FIRST_SEED, PLANTS = int(os.environ.get("PVSCOUT_SEED", "1000")), 60


def plant_of(seed):
    """Its readings, the arguments that made each unit's, and what the config says of it."""
    random = np.random.default_rng(seed)
    site = Site(float(random.choice([-33, -15, 12, 28, 38, 48])), float(random.uniform(-30, 30)))
    equator = 180 if site.latitude > 0 else 0
    fixed = [Mount(int(random.integers(8, 40)), (equator + int(turn)) % 360) for turn in random.normal(0, 30, 2)]
    mounts = [TRACKER] * 2 if random.random() < 0.3 else fixed if random.random() < 0.3 else fixed[:1] * 2
    how = {
        "start": on(int(random.integers(1, 13)), 1),
        "days": int(random.choice([45, 120, 365])),
        "minutes": int(random.choice([15, 60])),
        "cloudy": random.uniform(0.1, 0.8),
        "sensor": (mounts[0], "level", None)[random.integers(3)],
        "seed": seed,
        "site": site,
    }
    units = {f"u{n}": how | {"mount": mounts[n % 2], "unit": n} for n in range(random.choice([1, 4]))}
    is_told = random.random() < 0.5
    given = {name: each["mount"] if is_told else NOT_GIVEN for name, each in units.items()}
    return units, {"context": SiteContext(site, mounts[0] if is_told else NOT_GIVEN), "mount": given}


false, months, found, tried = 0, 0.0, Counter(), Counter()
for seed in range(FIRST_SEED, FIRST_SEED + PLANTS):
    units, config = plant_of(seed)
    healthy, first = {name: simulate(**how) for name, how in units.items()}, units["u0"]
    for fault in judged(healthy, **config).faults:
        false += 1
        print(f"  seed {seed}: {fault.unit} {fault.start:%Y-%m-%d} {fault.detail}")
    months += len(units) * first["days"] / 30.4
    start, end = first["start"] + timedelta(days=first["days"] // 2), on(1, 1, year=2030)
    is_blind = len(units) == 1 and not first["sensor"]
    faults = {
        "a fall of 50 %, alone with no sensor" if is_blind else "a fall of 20 %": (
            scaled(healthy["u0"], 0.5 if is_blind else 0.8, start, end),
            "array",
        )
    }
    if first["mount"] is TRACKER and not is_blind:
        faults["a stuck tracker"] = simulate(**first, stuck=((-50, 0, 40)[seed % 3], start, end)), "tracker"
    for name, (readings, cause) in faults.items():
        seen = [fault for fault in judged(healthy | {"u0": readings}, **config).faults if fault.kind != "low_pr"]
        is_right = {(fault.unit, fault.cause) for fault in seen} == {("u0", cause)}
        tried[name], found[name] = tried[name] + 1, found[name] + is_right
        if not is_right:
            print(f"  seed {seed}, {name}: {[(fault.unit, fault.kind.value, str(fault.cause)) for fault in seen]}")

report(f"false findings an inverter-month, in {months:.0f}", false / months, at_most=0.1)
for name, count in sorted(tried.items()):
    report(f"found and named, of {count} with {name}", found[name])
