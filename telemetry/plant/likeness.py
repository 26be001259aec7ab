"""Whether two things face the same way, told from the shape of their days.

Another direction tilts their ratio on both sides of noon. A shadow or a fault changes one side, or neither.
"""

from collections.abc import Sequence

import numpy as np

from telemetry.arrays import Indices, are_bright, column_quantile, divide, quantile, top
from telemetry.inputs import Array, Mount
from telemetry.plant.slots import Slots

TRACKING = 0.62  # the least `breadth` of a tracker; a fixed plane has under 0.55

_PARTS = ((0.02, 0.22), (0.35, 0.65), (0.78, 0.98))  # morning, noon and afternoon, in shares of the day's energy
_TURNED = 0.06  # how much the ratio changes from part to part, in one direction, for units that face apart
_BROADER = 0.2  # and towards both ends of the day, as between a tracker and a fixed plane
_NARROWER = 0.15  # the same in `breadth`
_MIN_SLOTS = 6
_BRIGHT_DAY = 0.8  # of the best days nearby; under cloud, all planes are alike
_BEST_DAYS = 0.2  # a tracker that has stuck is still like those that it matched before


class Shapes:
    """Measures days against those of one `reference`."""

    def __init__(self, slots: Slots, reference: Array) -> None:
        self._slots, self._reference = slots, reference
        energy = slots.by_day(reference)
        ordered = np.nan_to_num(reference).cumsum() - np.nan_to_num(reference) / 2
        passed = slots.table(divide(ordered - (energy.cumsum() - energy)[slots.day], energy[slots.day]))
        self._bright = are_bright(energy, _BRIGHT_DAY)
        self._parts = [((passed >= low) & (passed <= high))[self._bright] for low, high in _PARTS]

    def of(self, output: Array) -> Array:
        """On each bright day, the change of its log ratio from morning to noon, and from noon to afternoon."""
        ratios = self._slots.table(divide(np.where(output > 0, output, np.nan), self._reference))[self._bright]
        return np.diff(np.log([column_quantile(np.where(part, ratios, np.nan).T, 0.5) for part in self._parts]), axis=0)


def unlikeness(difference: Array, broader: float = _BROADER) -> float:
    """Of two shapes. Over 1, they face apart. It is 0 where the days do not tell."""
    before, after = difference
    daily = np.minimum(np.abs(before), np.abs(after)) / np.where(before * after > 0, _TURNED, broader)
    return float(np.nan_to_num(quantile(daily, _BEST_DAYS)))


def breadth(slots: Slots, values: Array) -> float:
    """The share of the best days' light hours that is near their top. NaN where clipping has cut that top off."""
    table = np.nan_to_num(slots.table(values))
    best = table[table.sum(axis=1) >= quantile(table.sum(axis=1), 0.8)]
    is_clipped = np.sum(best > 0.995 * top(best)) > np.sum(best > 0.75 * top(best)) / 2
    profile = column_quantile(best, 0.5)
    near_top, lit = (np.sum(profile > share * top(profile)) for share in (0.75, 0.1))
    return float(near_top / lit) if lit >= _MIN_SLOTS and not is_clipped else np.nan


def families(slots: Slots, output: Array, unclipped: Array, plant: Array, mounts: Sequence[Mount]) -> Indices:
    """For each row of `output`, a number that it shares with the units that are like it."""
    measure = Shapes(slots, plant)
    # Clipping bends a day's shape, but without the clipped hours only a stuck tracker's days may be left.
    shapes, whole = ([measure.of(row) for row in rows] for rows in (unclipped, output))
    breadths = [breadth(slots, row) for row in output]

    def are_alike(one: int, other: int) -> bool:
        apart = min(unlikeness(each[one] - each[other]) for each in (shapes, whole))
        by_days = apart <= 1 and not abs(breadths[one] - breadths[other]) > _NARROWER
        return mounts[one] == mounts[other] and (by_days or mounts[one].tracker is not None)

    heads: list[int] = []
    family = np.zeros(len(shapes), np.intp)
    # The most usual unit founds the first family.
    for row in np.argsort([quantile(np.abs(shape), 0.5) for shape in shapes]).tolist():
        family[row] = next((head for head in heads if are_alike(head, row)), row)
        if family[row] == row:
            heads.append(row)
    return family
