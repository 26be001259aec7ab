"""Modules and faults found in simulated frames, from 10 to 40 m, turned and tilted, over warmer and cooler ground."""

import numpy as np

from tests.benchmarks.timing import report
from tests.vision.simulated import trial
from vision import Pattern

FAULTS = {
    Pattern.CELL: (5, 10, 40),
    Pattern.MULTI_CELL: (10,),
    Pattern.POINT: (15, 30),
    Pattern.JUNCTION_BOX: (4, 8),
    Pattern.SUBSTRING: (2, 4, 7),
    Pattern.PATCHWORK: (2, 4, 7),
    Pattern.MODULE: (2, 4, 7),
    Pattern.STRING: (2, 4, 7),
}
VIEWS = [
    {"height": height, "yaw": 47 * seed, "pitch": (-90, -75, -65)[seed % 3], "ground_rise": ground, "seed": seed}
    for seed, (height, ground) in enumerate((h, g) for h in (10, 15, 20, 30, 40) for g in (32, 14))
]

healthy = [trial(**view) for view in VIEWS]
overlaps = np.concatenate([each.module_overlaps() for each in healthy])
report(f"share of {len(overlaps)} modules found, with an overlap of 0.7 or more", np.mean(overlaps >= 0.7))
report("their median overlap over union", np.median(overlaps))
false_spots, frames = sum(len(each.found.hotspots) for each in healthy), len(healthy)

print(f"{'pattern':<14}{'K at 1000 W/m²':>16}{'found':>8}{'named':>8}{'median ΔT / true':>18}   of {len(VIEWS)} views")
for pattern, rises in FAULTS.items():
    for rise in rises:
        trials = [trial(pattern, rise, **view) for view in VIEWS]
        spots = [max(hits, key=lambda spot: spot.delta_t) for each in trials if (hits := each.spots_on_fault())]
        shares = [spot.delta_t / (rise * trials[0].shot.irradiance / 1000) for spot in spots]
        named = sum(spot.pattern is pattern for spot in spots)
        print(f"{pattern:<14}{rise:>16}{len(spots):>8}{named:>8}{np.median(shares or [np.nan]):>18.2f}", flush=True)
        false_spots += sum(len(each.false_spots()) for each in trials)
        frames += len(trials)
report(f"false spots in all {frames} frames", false_spots)
