"""The real sets, their parts that are kept out of tuning, and how they are scored. Tests and benchmarks share this."""

import csv
import json
import math
import runpy
from collections import defaultdict
from datetime import UTC

import numpy as np

import vision
from acquisition import ImageReader
from tests.support import matching
from vision import Box, Pattern

# Of each set's files, in name order.
HELD_OUT = {"hotspots/frames": np.s_[3::4], "trackers/frames": np.s_[1::3], "no-pv/substation": np.s_[1::2]}
MARGIN = 3  # Pixels, as in the scorers that come with the sets.
_COUNT_TOLERANCE = 0.1
_NEAR = 10  # Pixels, for a place that is given as a point.
_WIDE = (Pattern.SUBSTRING, Pattern.PATCHWORK, Pattern.MODULE, Pattern.STRING)


def pixels(path):
    return ImageReader(UTC).read(path).pixels


def inspect_folder(data, folder, pattern="*"):
    """What `vision.inspect` finds in each file, by name."""
    return {path.name: vision.inspect(pixels(path)) for path in matching(data / folder, pattern)}


def parts(folder, found):
    """The results of a whole set, and of its two parts."""
    held = set(sorted(found)[HELD_OUT[folder]])
    return {
        "all": found,
        "used in tuning": {name: each for name, each in found.items() if name not in held},
        "kept out of tuning": {name: each for name, each in found.items() if name in held},
    }


def _rows(path):
    with path.open(newline="") as table:
        return list(csv.DictReader(table))


def score_hotspots(data, found):
    """By the scorer that comes with the set."""
    scorer = runpy.run_path(data.parent / "tools/score_hotspots.py")
    labels = scorer["read_labels"](_rows(data / "hotspots/labels.csv"))
    lines = [{"file": name, "hotspots": [vars(spot) for spot in each.hotspots]} for name, each in found.items()]
    return scorer["score"](lines, {name: labels[name] for name in found})


def score_trackers(data, found):
    """Recall is the mean over the classes. The set's own scorer has the same rule, but cannot score a part."""
    hits, right = defaultdict(list), set()
    for label in _rows(data / "trackers/labels.csv"):
        if label["file"] in found:
            box = _grown(Box.around([[int(label[axis + end]) for axis in "xy"] for end in "01"]), MARGIN)
            inside = [spot for spot in found[label["file"]].hotspots if box.contains(*spot.box.centre)]
            hits[label["class"]].append(bool(inside))
            right.update((label["file"], spot) for spot in inside)
    recalls = {name: np.mean(each) for name, each in hits.items()}
    precision = len(right) / max(sum(len(each.hotspots) for each in found.values()), 1)
    return {"recall": np.mean(list(recalls.values())), "precision": precision, **recalls}


def hard_mistakes(data, found):
    """What is wrong in each of the hard frames."""
    truths = json.loads((data / "hard/truth.json").read_text())
    return {name: list(_mistakes(found[name], truth)) for name, truth in truths.items()}


def _mistakes(found, truth):
    if "modules" in truth:
        count = sum(module.whole or truth["modules"] < 2 for module in found.modules)
        if abs(count - truth["modules"]) > _COUNT_TOLERANCE * truth["modules"]:
            yield f"{count} modules, not {truth['modules']}"
    for place in truth.get("no_outline_at", []):
        if any(Box.around(module.polygon).contains(*place) for module in found.modules):
            yield f"an outline at {place}"
    for place in truth.get("no_finding_at", []):
        if spots_at(found, place):
            yield f"a finding at {place}"
    faults = truth.get("faults", [])
    for pattern, *place in faults:
        if not any(spot.pattern.endswith(pattern) for spot in spots_at(found, place)):
            yield f"no {pattern} at {place}"
    # A list of faults is not complete. But a frame that lists only cells has no wide pattern, and an empty one nothing.
    only_cells = "faults" in truth and all(pattern == Pattern.CELL for pattern, *_ in faults)
    for spot in found.hotspots if only_cells else ():
        if spot.pattern in _WIDE or not faults:
            yield f"a false {spot.pattern} at {list(spot.box.centre)}"


def spots_at(found, place):
    return [spot for spot in found.hotspots if spot.box.contains(*place) or math.dist(spot.box.centre, place) < _NEAR]


def mirrored_views(frame):
    """The spots' boxes in the frame and in its three mirror images, all in the frame's own pixels."""
    height, width = frame.shape[:2]
    for across, down in ((1, 1), (-1, 1), (1, -1), (-1, -1)):
        spots = vision.inspect(np.ascontiguousarray(frame[::down, ::across])).hotspots
        yield [
            Box(x if across > 0 else width - x - w, y if down > 0 else height - y - h, w, h)
            for x, y, w, h in (spot.box for spot in spots)
        ]


def shifted_views(frame):
    """The same for four crops, which move the frame against the network's blocks of pixels."""
    height, width = frame.shape[:2]
    for left, top in ((0, 0), (3, 1), (2, 5), (5, 4)):
        spots = vision.inspect(np.ascontiguousarray(frame[top:, left:][: height - 5, : width - 5])).hotspots
        yield [Box(x + left, y + top, w, h) for x, y, w, h in (spot.box for spot in spots)]


def views_of_places(views):
    """For each place that any view reports, how many of the views do."""
    places = []
    for view, boxes in enumerate(views):
        for box in boxes:
            same = [seen for first, seen in places if _is_same_place(first, box)]
            for seen in same:
                seen.add(view)
            if not same:
                places.append((box, {view}))
    return [len(seen) for _, seen in places]


def _is_same_place(first, second):
    return _grown(first, MARGIN).contains(*second.centre) or _grown(second, MARGIN).contains(*first.centre)


def _grown(box, margin):
    return Box(box.x - margin, box.y - margin, box.width + 2 * margin, box.height + 2 * margin)
