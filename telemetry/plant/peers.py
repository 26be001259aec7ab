"""Units compared with one another: their sizes, ratios and regressions."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array, Mask
from telemetry.plant.arrays import divide, median_of_others, or_none, quantile, ratio_of_sums
from telemetry.plant.fleet import LIT, Fleet
from telemetry.results import PeerFit

_ALIKE = 0.04  # between healthy units of one size
_MIN_ALIKE = 3
_SMALLER = 0.85  # of the usual unit: with no nameplate, a unit under this may simply be a smaller one
_MIN_CORRELATION = 0.9


@dataclass(frozen=True)
class Comparison:
    fleet: Fleet
    shaded: Mask  # a row for each unit
    sizes: Array  # in W where nameplates are known, or else all 1; NaN for a unit that lacks one among those that have
    standing: Array  # each unit's usual yield over its peers'; NaN where its size is in doubt

    @classmethod
    def of(cls, fleet: Fleet, shaded: Mask) -> "Comparison":
        sizes = np.array([samples.unit.peak_power or np.nan for samples in fleet.units])
        if np.isfinite(sizes).sum() >= 2:
            yields = fleet.scale / sizes
            return cls(fleet, shaded, sizes, divide(yields, median_of_others(yields[:, None])[:, 0]))
        level = divide(fleet.scale, median_of_others(fleet.scale[:, None])[:, 0])
        alike = np.abs(level - 1) <= _ALIKE
        one_size = alike.sum() >= max(_MIN_ALIKE, np.isfinite(level).sum() / 2)
        believed = alike | (one_size & (level >= _SMALLER) & (level <= 1 / _SMALLER))
        return cls(fleet, shaded, np.ones(sizes.size), np.where(believed, level, np.nan))

    def ratios(self, period: slice) -> Array:
        """Each unit's specific yield over the best unit's, on the unshaded slots that both logged."""
        yields = np.where(self.shaded[:, period], np.nan, self.fleet.power[:, period] / self.sizes[:, None])
        if np.isfinite(yields).any(axis=1).sum() < 2:
            return np.full(self.sizes.size, np.nan)
        reference = yields[np.nansum(yields, axis=1).argmax()]
        both = np.isfinite(yields + reference)
        ratios = divide(np.where(both, yields, 0).sum(axis=1), np.where(both, reference, 0).sum(axis=1))
        # A unit with a gap has the lower total, and may still be the better one.
        return divide(ratios, float(np.fmax.reduce(ratios)))

    def fits(self) -> list[PeerFit]:
        fleet = self.fleet
        if len(fleet.units) < 2:
            return []
        yields = fleet.scale / self.sizes
        levels = divide(yields, median_of_others(yields[:, None])[:, 0])
        fits = []
        for samples, output, peers, level in zip(fleet.units, fleet.output, fleet.peers, levels, strict=True):
            paired = (peers >= LIT) & np.isfinite(output)
            correlation = slope = intercept = np.nan
            if paired.sum() >= 3 and output[paired].std() > 1e-6 and peers[paired].std() > 1e-6:
                correlation = np.corrcoef(peers[paired], output[paired])[0, 1]
                slope, intercept = np.polyfit(peers[paired], output[paired], 1) * level
            fits.append(PeerFit(samples.unit.id, *map(or_none, (correlation, slope, intercept, level))))
        return fits

    def notes(self, fits: list[PeerFit]) -> list[str]:
        notes = []
        for fit, standing in zip(fits, self.standing, strict=False):
            if fit.level is not None and fit.level < 1 and np.isnan(standing):
                notes.append(
                    f"{fit.unit}: gives {fit.level:.2f} of its peers' energy, so it is smaller or weak; "
                    "give each unit's peak_kw in a [[unit]] to tell which"
                )
            if fit.correlation is not None and fit.correlation < _MIN_CORRELATION:
                notes.append(
                    f"{fit.unit}: follows its peers poorly (correlation {fit.correlation:.2f}); "
                    "check its clock, and whether it faces the same way"
                )
        return notes

    def against_best(self, row: int, spell: slice) -> float:
        """A unit's output over that of the better quarter of the others, each against its own habit."""
        output = self.fleet.output[:, spell]
        ratios = np.array([ratio_of_sums(output[row], other) for other in np.delete(output, row, axis=0)])
        return quantile(ratios, 0.25)
