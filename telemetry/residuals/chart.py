"""An EWMA chart that takes one residual at a time and turns a lasting drop into one episode."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from telemetry.arrays import ewma
from telemetry.inputs import HOUR, Array

_MAX_PULL = 3  # in limits: no single wild sample may carry the average over the line
_LASTING = ((8, 1.0), (4, 3.0))  # samples and hours; either pair will do
_BRIDGE = 0.5  # hours of cloud between two low samples that still count as low


class ChartSample(NamedTuple):
    time: float  # Unix seconds
    hours: float
    power: float  # W
    expected: float  # W
    due: float  # Wh expected of the unit from the first sample to this one's start


@dataclass
class Spread:
    """A running mean and variance."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        offset = value - self.mean
        self.mean += offset / self.count
        self.squares += offset * (value - self.mean)

    @property
    def relative(self) -> float:
        return math.sqrt(self.squares / self.count) / abs(self.mean) if self.mean else 0.0


@dataclass
class Episode:
    """A stretch of low residuals, summed up in a size that does not grow with its length."""

    start: float
    end: float
    due_at_start: float
    average_before: float
    due: float = 0.0  # Wh expected from start to end, weak sun included
    hours: float = 0.0
    alarmed: bool = False
    depths: dict[int, float] = field(default_factory=dict)  # Wh expected of the samples at each % of loss
    lull: dict[int, float] = field(default_factory=dict)  # the same since the last low sample
    power: Spread = field(default_factory=Spread)
    expected: Spread = field(default_factory=Spread)
    companion: Spread = field(default_factory=Spread)  # see `EwmaChart.update`

    @property
    def depth(self) -> float:
        """The median loss."""
        percents = sorted(self.depths)
        weights = np.cumsum([self.depths[percent] for percent in percents])
        return percents[int(np.searchsorted(weights, weights[-1] / 2))] / 100

    @property
    def mean_depth(self) -> float:
        return sum(percent * weight for percent, weight in sorted(self.depths.items())) / 100 / self._weight

    def share_near(self, levels: list[float], band: float) -> float:
        """How much of the episode lay at one of these losses."""
        near = (w for percent, w in self.depths.items() if any(abs(percent / 100 - at) <= band for at in levels))
        return sum(near) / self._weight

    @property
    def _weight(self) -> float:
        return math.fsum(self.depths.values())

    def pause(self, sample: ChartSample, residual: float) -> None:
        """A sample that belongs to the episode only if a low one follows."""
        percent = min(max(round(-100 * residual), 0), 100)
        self.lull[percent] = self.lull.get(percent, 0.0) + sample.expected * sample.hours

    def extend(self, sample: ChartSample, residual: float, companion: float) -> None:
        gap = (sample.time - self.end) / HOUR
        self.hours += sample.hours + (gap if gap <= _BRIDGE and not self.lull else 0.0)
        self.end = sample.time + sample.hours * HOUR
        self.due = sample.due + sample.expected * sample.hours - self.due_at_start
        self.pause(sample, residual)
        for percent, energy in self.lull.items():
            self.depths[percent] = self.depths.get(percent, 0.0) + energy
        self.lull.clear()
        self.power.add(sample.power)
        self.expected.add(sample.expected)
        self.companion.add(companion)


@dataclass
class EwmaChart:
    """z = λ r + (1 − λ) z. The fields are the whole state, so a chart can be saved and resumed."""

    weight: float
    limit: float
    average: float = 0.0
    episode: Episode | None = None

    @property
    def alarm(self) -> Episode | None:
        """The episode in progress, once the average has left its limit and the drop has lasted."""
        episode = self.episode
        if not (episode and episode.alarmed):
            return None
        lasting = any(episode.power.count >= count and episode.hours >= hours - 1e-6 for count, hours in _LASTING)
        return episode if lasting else None

    def averages(self, residuals: Array) -> Array:
        """What `average` is now, and will be after each of these. One that is unknown leaves it as it was."""
        known, pull = ~np.isnan(residuals), _MAX_PULL * self.limit
        after = ewma(residuals[known].clip(-pull, pull), self.weight, self.average)
        return np.asarray(np.append(self.average, after)[np.append(0, known.cumsum())])

    def update(self, sample: ChartSample, residual: float, companion: float = 0.0) -> Episode | None:
        """Chart (measured − expected) / expected, and return an alarm when it ends.

        `companion` is any figure that helps to name the fault; the episode keeps its mean.
        """
        before, pull = self.average, _MAX_PULL * self.limit
        self.average += self.weight * (max(-pull, min(residual, pull)) - before)
        if residual < -self.limit:
            episode = self.episode = self.episode or Episode(sample.time, sample.time, sample.due, before)
            out = self.average < -self.limit
            if out or not episode.alarmed:
                episode.extend(sample, residual, companion)
                episode.alarmed = out
            else:  # noise, while the average recovers
                episode.pause(sample, residual)
            return None
        # An alarm holds until the average is well back inside, so that a loss near the limit is one episode.
        if self.episode and self.episode.alarmed and self.average < -self.limit / 2:
            self.episode.pause(sample, residual)
            return None
        ended, self.episode = self.alarm, None
        return ended
