"""Units compared with one another: their sizes, ratios and regressions."""

from dataclasses import dataclass

import numpy as np

from telemetry.arrays import correlation, divide, median_of_others, or_none, quantile, ratio_of_sums
from telemetry.inputs import Array, Mask
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Note, PeerFit

_ALIKE = 0.04  # between healthy units of one size
_MIN_ALIKE = 3
_SMALLER = 0.85  # of the usual unit: with no nameplate, a unit under this may simply be a smaller one
_MIN_CORRELATION = 0.9
_MOST_DAYS = 100  # a sample of days tells the usual one


@dataclass(frozen=True)
class Comparison:
    """Each unit is set only against its family."""

    group: UnitGroup
    sizes: Array  # in W where nameplates are known, or else all 1; NaN for a unit that lacks one among those that have
    levels: Array  # each unit's usual yield over its peers'
    standing: Array  # the same, but NaN where its size is in doubt

    @classmethod
    def of(cls, group: UnitGroup) -> "Comparison":
        sizes, levels, standing = np.full((3, len(group.units)), np.nan)
        for number in np.unique(group.family):
            rows = np.flatnonzero(group.family == number).tolist()
            rated = np.array([group.units[row].unit.peak_power or np.nan for row in rows])
            is_rated = np.isfinite(rated).sum() >= 2
            sizes[rows] = rated if is_rated else 1
            yields = group.scale[rows] / sizes[rows]
            levels[rows] = level = divide(yields, median_of_others(yields[:, None])[:, 0])
            standing[rows] = np.where(is_rated | _of_one_size(level, group.units[0].is_input), level, np.nan)
        return cls(group, sizes, levels, standing)

    def ratios(self, period: slice, left_out: Mask) -> Array:
        """Each unit's specific yield over the best unit's. `left_out` has a row of slots for each unit."""
        yields = np.where(left_out[:, period], np.nan, self.group.power[:, period] / self.sizes[:, None])
        ratios = np.full(self.sizes.size, np.nan)
        for number in np.unique(self.group.family):
            rows = self.group.family == number
            ratios[rows] = _against_best(yields[rows])
        return ratios

    def fits(self) -> list[PeerFit]:
        group = self.group
        if len(group.units) < 2:
            return []
        fits = []
        for row, (samples, output, level) in enumerate(zip(group.units, group.output, self.levels, strict=True)):
            peers = group.peers[row] if group.like(row).sum() > 1 else group.others[row]
            paired = (peers >= LIT) & np.isfinite(output)
            slope = intercept = np.nan
            if np.isfinite(fit := correlation(output[paired], peers[paired])):
                slope, intercept = np.polyfit(peers[paired], output[paired], 1) * level
            fits.append(PeerFit(samples.unit.id, *map(or_none, (fit, slope, intercept, level))))
        return fits

    def notes(self, fits: list[PeerFit]) -> list[Note]:
        notes = []
        for row, (fit, standing) in enumerate(zip(fits, self.standing, strict=False)):
            if self.group.like(row).sum() == 1 and np.isfinite(self.group.scale[row]):
                notes.append(Note(fit.unit, "not compared with other units: none faces the same way, or has its clock"))
                continue
            if fit.level is not None and fit.level < 1 and np.isnan(standing):
                text = (
                    f"gives {fit.level:.2f} of its peers' energy, so it is smaller or weak; "
                    "give each unit's peak_kw in a [[unit]] to tell which"
                )
                notes.append(Note(fit.unit, text))
            if fit.correlation is not None and fit.correlation < _MIN_CORRELATION:
                text = (
                    f"follows its peers poorly (correlation {fit.correlation:.2f}); "
                    "check its clock, and whether it faces the same way"
                )
                notes.append(Note(fit.unit, text))
        return notes

    def follows_peers(self, row: int, usable: Mask) -> bool:
        """Whether most days have the peers' shape. If not, the weather alone moves the ratio."""
        output, peers = np.where(usable, self.group.output[row], np.nan), self.group.peers[row]
        days = list(self.group.slots.days.values())
        daily = np.array([correlation(output[day], peers[day]) for day in days[:: 1 + len(days) // _MOST_DAYS]])
        if np.isnan(self.standing[row]) and not self.group.keeps_step(row, usable):
            return False
        return not quantile(daily, 0.5) < _MIN_CORRELATION

    def against_others(self, row: int, spell: slice) -> float:
        """A unit's output over the others', each against its habit: their median, unless a quarter did far better."""
        output, others = self.group.output[:, spell], np.flatnonzero(self.group.like(row))
        ratios = np.array([ratio_of_sums(output[row], output[other]) for other in others if other != row])
        median, better = quantile(ratios, 0.5), quantile(ratios, 0.25)
        return better if better < median - _ALIKE else median


def _of_one_size(level: Array, are_inputs: bool) -> Mask:
    """Inverters of one plant are usually of one size, but its strings often differ by a module or two."""
    alike = np.abs(level - 1) <= _ALIKE
    one_size = not are_inputs and alike.sum() >= max(_MIN_ALIKE, np.isfinite(level).sum() / 2)
    return np.asarray(alike | (one_size & (level >= _SMALLER) & (level <= 1 / _SMALLER)))


def _against_best(yields: Array) -> Array:
    """Each row on the slots that both it and the best one logged."""
    if np.isfinite(yields).any(axis=1).sum() < 2:
        return np.full(len(yields), np.nan)
    reference = yields[np.nansum(yields, axis=1).argmax()]
    both = np.isfinite(yields + reference)
    ratios = divide(np.where(both, yields, 0).sum(axis=1), np.where(both, reference, 0).sum(axis=1))
    # A unit with a gap has the lower total, and may still be the better one.
    return divide(ratios, float(np.fmax.reduce(ratios)))
