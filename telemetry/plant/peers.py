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


@dataclass(frozen=True)
class Comparison:
    group: UnitGroup
    shaded: Mask  # a row for each unit
    sizes: Array  # in W where nameplates are known, or else all 1; NaN for a unit that lacks one among those that have
    standing: Array  # each unit's usual yield over its peers'; NaN where its size is in doubt

    @classmethod
    def of(cls, group: UnitGroup, shaded: Mask) -> "Comparison":
        sizes = np.array([samples.unit.peak_power or np.nan for samples in group.units])
        if np.isfinite(sizes).sum() >= 2:
            yields = group.scale / sizes
            return cls(group, shaded, sizes, divide(yields, median_of_others(yields[:, None])[:, 0]))
        level = divide(group.scale, median_of_others(group.scale[:, None])[:, 0])
        alike = np.abs(level - 1) <= _ALIKE
        # Inverters of one plant are usually of one size, but its strings often differ by a module or two.
        one_size = not group.units[0].is_input and alike.sum() >= max(_MIN_ALIKE, np.isfinite(level).sum() / 2)
        believed = alike | (one_size & (level >= _SMALLER) & (level <= 1 / _SMALLER))
        return cls(group, shaded, np.ones(sizes.size), np.where(believed, level, np.nan))

    def ratios(self, period: slice) -> Array:
        """Each unit's specific yield over the best unit's, on the unshaded slots that both logged."""
        yields = np.where(self.shaded[:, period], np.nan, self.group.power[:, period] / self.sizes[:, None])
        if np.isfinite(yields).any(axis=1).sum() < 2:
            return np.full(self.sizes.size, np.nan)
        reference = yields[np.nansum(yields, axis=1).argmax()]
        both = np.isfinite(yields + reference)
        ratios = divide(np.where(both, yields, 0).sum(axis=1), np.where(both, reference, 0).sum(axis=1))
        # A unit with a gap has the lower total, and may still be the better one.
        return divide(ratios, float(np.fmax.reduce(ratios)))

    def fits(self) -> list[PeerFit]:
        group = self.group
        if len(group.units) < 2:
            return []
        yields = group.scale / self.sizes
        levels = divide(yields, median_of_others(yields[:, None])[:, 0])
        fits = []
        for samples, output, peers, level in zip(group.units, group.output, group.peers, levels, strict=True):
            paired = (peers >= LIT) & np.isfinite(output)
            slope = intercept = np.nan
            if np.isfinite(fit := correlation(output[paired], peers[paired])):
                slope, intercept = np.polyfit(peers[paired], output[paired], 1) * level
            fits.append(PeerFit(samples.unit.id, *map(or_none, (fit, slope, intercept, level))))
        return fits

    def notes(self, fits: list[PeerFit]) -> list[Note]:
        notes = []
        for fit, standing in zip(fits, self.standing, strict=False):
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

    def follows_peers(self, row: int) -> bool:
        """Whether most days have the peers' shape. If not, the weather alone moves the ratio."""
        output, peers = np.where(self.shaded[row], np.nan, self.group.output[row]), self.group.peers[row]
        daily = np.array([correlation(output[day], peers[day]) for day in self.group.slots.days.values()])
        if np.isnan(self.standing[row]) and not self.group.faces_as_peers(row, ~self.shaded[row]):
            return False
        return not quantile(daily, 0.5) < _MIN_CORRELATION

    def against_others(self, row: int, spell: slice) -> float:
        """A unit's output over the others', each against its habit: their median, unless a quarter did far better."""
        output = self.group.output[:, spell]
        ratios = np.array([ratio_of_sums(output[row], other) for other in np.delete(output, row, axis=0)])
        median, better = quantile(ratios, 0.5), quantile(ratios, 0.25)
        return better if better < median - _ALIKE else median
