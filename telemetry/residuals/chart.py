"""An EWMA chart that takes one residual at a time and turns a lasting drop into one episode."""

from dataclasses import dataclass

_MAX_PULL = 3  # in limits: no single wild sample may carry the average over the line
_MIN_LOW_SAMPLES = 8
_MIN_LOW_HOURS = 1.0


@dataclass
class Episode:
    """A stretch of low residuals. Times are Unix seconds; energies are Wh over its low samples."""

    start: float
    end: float
    samples: int = 0
    hours: float = 0.0
    expected: float = 0.0
    lost: float = 0.0
    alarmed: bool = False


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
        lasting = episode and episode.samples >= _MIN_LOW_SAMPLES and episode.hours >= _MIN_LOW_HOURS
        return episode if episode and lasting and episode.alarmed else None

    def update(self, time: float, hours: float, residual: float, expected: float) -> Episode | None:
        """Chart (measured − expected) / expected for a sample lasting `hours`. Returns an alarm when it ends."""
        pull = _MAX_PULL * self.limit
        self.average += self.weight * (max(-pull, min(residual, pull)) - self.average)
        out = self.average < -self.limit
        if residual < -self.limit:
            self._extend(time, hours, residual, expected, out)
            return None
        # An alarm holds until the average is well back inside, so that a loss near the limit is one episode.
        if self.episode and self.episode.alarmed and self.average < -self.limit / 2:
            return None
        ended, self.episode = self.alarm, None
        return ended

    def _extend(self, time: float, hours: float, residual: float, expected: float, out: bool) -> None:
        episode = self.episode = self.episode or Episode(time, time)
        if episode.alarmed and not out:
            return  # noise, while the average recovers
        episode.end = time + hours * 3600
        episode.samples += 1
        episode.hours += hours
        episode.expected += expected * hours
        episode.lost -= residual * expected * hours
        episode.alarmed = out
