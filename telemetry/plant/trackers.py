"""A tracker that has stopped. It is right while the sun passes its plane, and ever more wrong away from that."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import are_bright, divide, greatest_stretch, quantile, ratio_of_sums, runs, top
from telemetry.inputs import DAY, Array, Mask, Mount
from telemetry.plant.group import LIT, UnitGroup
from telemetry.plant.likeness import TRACKING, breadth

_BRIGHT_DAY = 0.6  # of the best days nearby; under cloud, the angle hardly matters
_RIGHT, _WRONG = 0.88, 0.8  # of what is expected
_DEEP = 0.72  # the day's worst against its best
_NARROW = 0.95
_DULL_DAYS = 14 * DAY
_WRONG_SHARE = 0.125  # of the day's lit slots
_BETWEEN = 0.2  # of the slots lie between the best and the worst; a fault or a shadow has a sharp edge
_MIN_SLOTS = 6


def is_tracking(group: UnitGroup, row: int, mount: Mount) -> bool:
    """As given or inferred, or else by the broad top of the unit's best days."""
    if mount != Mount():
        return bool(mount.tracker)
    return any(breadth(group.slots, each[row]) > TRACKING for each in (group.sun, group.output))


def at_best_hours(group: UnitGroup, row: int, evidence: Array, usable: Mask) -> Array:
    """The output to expect. A tracker that is stuck for weeks drags its usual level down, but not its best hours."""
    return evidence * quantile(divide(group.output[row], evidence)[usable & (evidence >= 4 * LIT)], 0.8)


def stuck_spells(group: UnitGroup, row: int, expected: Array, usable: Mask) -> Iterator[slice]:
    """Runs of days. A dull day neither starts nor ends one."""
    slots = group.slots
    ratio = np.where(usable & (expected >= 2 * LIT), divide(group.output[row], expected), np.nan)
    bright = are_bright(slots.by_day(expected), _BRIGHT_DAY)
    days = [day for day, counts in zip(slots.days.values(), bright, strict=True) if counts]
    verdicts = [(day, verdict) for day in days if (verdict := _stood_still(ratio[day])) is not None]
    for run in runs(np.array([verdict for _, verdict in verdicts], bool)):
        judged = [day for day, _ in verdicts[run]]
        # Of two units that differ, the one that has stuck has the narrower days.
        is_narrow = np.median([_width(group.output[row, day]) / _width(expected[day]) for day in judged]) < _NARROW
        if (
            not is_narrow
            or np.median([ratio_of_sums(group.output[row, day], expected[day]) for day in judged]) > _NARROW
        ):
            continue
        # The dull days to either side belong to it as far as they are low.
        first = verdicts[run.start][0].start
        since = max(
            verdicts[run.start - 1][0].stop if run.start else 0,
            slots.start.searchsorted(slots.start[first] - _DULL_DAYS),
        )
        until = verdicts[run.stop - 1][0].stop if run.stop < len(verdicts) else ratio.size
        start = min(
            greatest_stretch((_WRONG - ratio) * expected, slice(since, until)).start,
            first + np.argmax(ratio[first:] < _WRONG),
        )
        yield slice(int(start), int(np.flatnonzero(np.isfinite(ratio[:until]))[-1]) + 1)


def _width(values: Array) -> float:
    return float(np.nansum(values) / top(values))


def _stood_still(ratio: Array) -> bool | None:
    """None if the day does not tell."""
    ratio = ratio[np.isfinite(ratio)]
    if ratio.size < _MIN_SLOTS:
        return None
    if np.mean(ratio < _RIGHT) < _WRONG_SHARE:
        return False
    best, worst = quantile(ratio, 0.9), quantile(ratio, 0.1)
    is_deep = best >= _WRONG and worst < _DEEP * best
    is_gradual = np.mean((ratio > worst + (best - worst) / 5) & (ratio < best - (best - worst) / 5)) >= _BETWEEN
    # One hump, or one slope. Clouds make many, and a limit makes a trough.
    start, middle, end = (np.median(part) for part in np.array_split(ratio, 3))
    is_smooth = np.abs(np.diff(ratio)).sum() < 4 * np.ptp(ratio) and middle > min(start, end)
    return True if is_deep and is_gradual and is_smooth else None
