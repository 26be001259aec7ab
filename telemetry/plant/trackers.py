"""A tracker that has stopped. It is right while the sun passes its plane, and ever more wrong away from that."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import column_quantile, divide, moving_quantile, quantile, runs, top
from telemetry.inputs import Array, Mask, Mount
from telemetry.plant.group import LIT, UnitGroup

_BROAD = 0.62  # the share of a clear day that is near its top; a fixed plane has under 0.55
_BRIGHT_DAY = 0.6  # of the best days nearby; under cloud, the angle hardly matters
_RIGHT, _WRONG = 0.88, 0.8  # of what is expected
_WRONG_SHARE = 0.25  # of the day's lit slots
_BETWEEN = 0.2  # of the slots lie between the best and the worst; a fault or a shadow has a sharp edge
_MIN_SLOTS = 6


def is_tracking(group: UnitGroup, row: int, mount: Mount) -> bool:
    """As given or inferred, or else by the broad top of the unit's best days."""
    if mount != Mount() or group.holds_totals:
        return bool(mount.tracker)
    light = group.sun[row] if group.units[row].sensor else group.output[row]
    table = np.nan_to_num(group.slots.table(light))
    best = table[table.sum(axis=1) >= quantile(table.sum(axis=1), 0.8)]
    profile = column_quantile(best, 0.5)
    at_top, near_top, lit = (np.sum(profile >= share * top(profile)) for share in (0.99, 0.75, LIT))
    return bool(near_top > _BROAD * lit and at_top <= near_top / 2)  # clipping broadens it too


def at_best_hours(group: UnitGroup, row: int, evidence: Array, usable: Mask) -> Array:
    """The output to expect. A tracker that is stuck for weeks drags its usual level down, but not its best hours."""
    return evidence * quantile(divide(group.output[row], evidence)[usable & (evidence >= 4 * LIT)], 0.8)


def stuck_spells(group: UnitGroup, row: int, expected: Array, usable: Mask) -> Iterator[slice]:
    """Runs of days. A dull day neither starts nor ends one."""
    slots = group.slots
    ratio = np.where(usable & (expected >= 2 * LIT), divide(group.output[row], expected), np.nan)
    light = slots.by_day(expected)
    bright = light >= _BRIGHT_DAY * moving_quantile(light, 0.9, 10)
    days = [day for day, counts in zip(slots.days.values(), bright, strict=True) if counts]
    verdicts = [(day, verdict) for day in days if (verdict := _stood_still(ratio[day])) is not None]
    for run in runs(np.array([verdict for _, verdict in verdicts], bool)):
        last = verdicts[run.stop - 1][0].stop if run.stop < len(verdicts) else ratio.size
        spell = slice(verdicts[run.start][0].start, last)
        wrong = spell.start + np.flatnonzero(ratio[spell] < _RIGHT)
        yield slice(int(wrong[0]), int(spell.start + np.flatnonzero(np.isfinite(ratio[spell]))[-1] + 1))


def _stood_still(ratio: Array) -> bool | None:
    """None if the day does not tell."""
    ratio = ratio[np.isfinite(ratio)]
    if ratio.size < _MIN_SLOTS:
        return None
    if np.mean(ratio < _RIGHT) < _WRONG_SHARE / 2:
        return False
    best, worst = quantile(ratio, 0.9), quantile(ratio, 0.1)
    between = np.mean((ratio > worst + (best - worst) / 5) & (ratio < best - (best - worst) / 5))
    # One hump, or one slope: clouds make many.
    is_smooth = np.abs(np.diff(ratio)).sum() < 4 * np.ptp(ratio)
    # Both ends are better than the middle under a limit, and never with a tracker that stands still.
    start, middle, end = (np.median(part) for part in np.array_split(ratio, 3))
    is_smooth &= middle > min(start, end)
    has_shape = best >= _RIGHT and np.mean(ratio < _WRONG) >= _WRONG_SHARE and between >= _BETWEEN and is_smooth
    return True if has_shape else None
