"""`vision.inspect` on the labelled hot-spot frames, with default settings, by the scorer that comes with them."""

from tests.benchmarks.timing import report
from tests.support import SHARED_DATA
from tests.vision.real_sets import inspect_folder, parts, score_hotspots

for title, found in parts("hotspots/frames", inspect_folder(SHARED_DATA, "hotspots/frames")).items():
    score = score_hotspots(SHARED_DATA, found)
    print(f"{len(found)} frames, {title}")
    report("  precision", score["precision"])
    report("  recall", score["recall"])
    report("  F1", score["f1"], at_least=0.836)
    report("  recall of tiny spots", score["recall_of_tiny"], at_least=0.6)
    report("  false spots a healthy frame", score["false_per_healthy_frame"], at_most=0.17)
