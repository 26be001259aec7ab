"""`pvscout inspect` on the labelled hot-spot frames, with default settings, by the scorer that comes with them.

Every fourth frame in name order was left out when the thresholds were chosen. Those are also scored alone.
"""

import csv
import runpy

from tests.benchmarks.timing import report
from tests.cli import pvscout
from tests.support import SHARED_DATA

scorer = runpy.run_path(SHARED_DATA.parent / "tools/score_hotspots.py")
with (SHARED_DATA / "hotspots/labels.csv").open(newline="") as table:
    labels = scorer["read_labels"](csv.DictReader(table))
lines = pvscout("inspect", SHARED_DATA / "hotspots/frames", "--json").lines

for title, names in {"all": sorted(labels), "not used for tuning": sorted(labels)[3::4]}.items():
    score = scorer["score"](lines, {name: labels[name] for name in names})
    print(f"{len(names)} frames, {title}")
    report("  precision", score["precision"])
    report("  recall", score["recall"])
    report("  F1", score["f1"], at_least=0.82)
    report("  recall of tiny spots", score["recall_of_tiny"], at_least=0.6)
    report("  false spots a healthy frame", score["false_per_healthy_frame"], at_most=0.3)
