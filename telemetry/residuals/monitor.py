"""Judges a unit's readings as they come, in chunks of any size, with a state that survives a restart."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, tzinfo

import numpy as np

from telemetry.arrays import divide
from telemetry.inputs import HOUR, Array, Limits, Mask, Readings, Unit
from telemetry.residuals import naming
from telemetry.residuals.calibration import STOPPED, Calibration
from telemetry.residuals.chart import ChartSample, Episode, EwmaChart
from telemetry.residuals.measurements import CLIPPING_BAND, Measurements, Quantity
from telemetry.residuals.model import as_modelled, ideal
from telemetry.results import Fault, new_fault

_DEAD_VOLTAGE = 0.05  # of what is expected


@dataclass(frozen=True)
class Chart:
    """The average `z` of a residual at each sample judged, to be drawn between ±limit."""

    time: Array
    z: Array
    limit: float


@dataclass
class _State:
    calibration: Calibration
    charts: dict[Quantity, EwmaChart]
    due: float = 0.0  # Wh expected so far
    time: float | None = None  # these three are the last sample's
    irradiance: float | None = None
    step: float = 0.0


class Monitor:
    """After each update, `expected` (W) and `charts` describe the samples that it was given."""

    def __init__(self, unit: Unit, calibration: Calibration, timezone: tzinfo, limits: Limits) -> None:
        self._unit, self._timezone, self._limits = as_modelled(unit)[0], timezone, limits
        charts = {
            quantity: EwmaChart(limits.ewma_weight, naming.alarm_limit(quantity, channel, self._unit))
            for quantity, channel in calibration.channels.items()
        }
        self._state = _State(calibration, charts)
        self.expected: Array = np.empty(0)
        self.charts: dict[str, Chart] = {}

    def state(self) -> str:
        """JSON for `restore`, calibration included."""
        return json.dumps(asdict(self._state))

    @classmethod
    def restore(cls, unit: Unit, state: str, timezone: tzinfo, limits: Limits) -> "Monitor":
        """Raises ValueError if the text is no saved state."""
        from pydantic import TypeAdapter, ValidationError

        try:
            saved = TypeAdapter(_State).validate_json(state)
        except ValidationError as error:
            raise ValueError(f"the saved monitor of {unit.id!r} is damaged: {error.errors()[0]['msg']}") from None
        monitor = cls(unit, saved.calibration, timezone, limits)
        monitor._state = saved
        return monitor

    @property
    def calibration(self) -> Calibration:
        return self._state.calibration

    @property
    def ongoing(self) -> list[Fault]:
        """The faults in progress. Each keeps its start; its kind and count follow the evidence until it ends."""
        alarms = ((quantity, chart.alarm) for quantity, chart in self._state.charts.items())
        return self._named([(quantity, episode) for quantity, episode in alarms if episode])

    def update(self, readings: Readings, left_out: Mask | None = None) -> list[Fault]:
        """The faults that ended in these readings, then the ongoing ones. Samples seen before are passed over."""
        state, calibration = self._state, self._state.calibration
        fresh = readings.time > (-np.inf if state.time is None else state.time)
        if not fresh.all():
            readings = Readings(**{key: values[fresh] for key, values in vars(readings).items() if values is not None})
        samples = Measurements.of(readings, calibration.sources)
        self.expected = np.full(fresh.size, np.nan)
        self.expected[fresh], residuals, counted, clipped = self._compare(samples)
        if left_out is not None:
            counted &= ~left_out[fresh]
        before = (np.nan if value is None else value for value in (state.time, state.irradiance))
        judged = samples.in_steady_sun(self._limits, *before) & counted & ~clipped

        expected = self.expected[fresh]
        hours, due = self._advance(samples, np.where(counted, expected, 0.0))
        columns = [samples.time, hours, samples.measured[Quantity.POWER], expected, due, *residuals]
        ended, averages = self._chart(np.column_stack([column[judged] for column in columns]))
        time = samples.time[judged]
        self.charts = {
            quantity: Chart(time, averages[quantity], channel.limit)
            for quantity, channel in calibration.channels.items()
        }
        return self._named(ended) + self.ongoing

    def _compare(self, samples: Measurements) -> tuple[Array, list[Array], Mask, Mask]:
        """The expected power, RP, RV and RI, the samples in which the unit ran, and those in which it clipped."""
        calibration, channels = self._state.calibration, self._state.calibration.channels
        ideals = ideal(self._unit, samples, with_dc=len(channels) > 1)
        healthy = {name: ideals[name] * channel.correction.factor(samples) for name, channel in channels.items()}
        power, ceiling = samples.measured[Quantity.POWER], calibration.ceiling or np.inf
        clipped = np.abs(power / ceiling - 1) <= CLIPPING_BAND
        expected = np.minimum(healthy[Quantity.POWER], np.where(power > ceiling, np.inf, ceiling))
        healthy[Quantity.POWER] = expected = np.where(clipped, np.minimum(expected, ceiling), expected)

        unknown = np.full(power.size, np.nan)
        models = {name: healthy.get(name, unknown) for name in Quantity}
        rp, rv, ri = (divide(samples.measured[name], model) - 1 for name, model in models.items())
        # An input with neither voltage nor current is cut off, not shorted. No AC power is an outage, judged elsewhere.
        cut_off = (rv < _DEAD_VOLTAGE - 1) & (ri < _DEAD_VOLTAGE - 1)
        running = (rp > STOPPED - 1) | (cut_off & np.isfinite(rp) & (not calibration.sources.ac))
        return expected, [rp, np.where(cut_off, 0.0, rv), ri], running, clipped

    def _advance(self, samples: Measurements, expected: Array) -> tuple[Array, Array]:
        """The hours that each sample stands for, and the Wh due before it. Neither may look ahead."""
        state, usual = self._state, self._state.calibration.step
        if not samples.time.size:
            return samples.time, samples.time
        steps = np.diff(samples.time, prepend=samples.time[0] - usual if state.time is None else state.time)
        # A step as long as the one before it is no gap: the logger's rate was changed.
        regular = steps <= 1.5 * np.clip(np.append(state.step, steps[:-1]), usual, HOUR)
        hours = np.where(regular, steps, usual) / HOUR
        due = np.cumsum(np.append(state.due, expected * hours))
        state.time, state.step, state.due = float(samples.time[-1]), float(steps[-1]), float(due[-1])
        state.irradiance = float(samples.irradiance[-1]) if np.isfinite(samples.irradiance[-1]) else None
        return hours, due[:-1]

    def _chart(self, rows: Array) -> tuple[list[tuple[Quantity, Episode]], dict[Quantity, Array]]:
        """The alarms that ended, and each chart's averages. Only a low sample or an episode needs a closer look."""
        charts = self._state.charts
        residuals = dict(zip(Quantity, rows.T[-len(Quantity) :], strict=True))
        averages = {quantity: chart.averages(residuals[quantity]) for quantity, chart in charts.items()}
        low = np.any([residuals[quantity] < -chart.limit for quantity, chart in charts.items()], axis=0)
        ended: list[tuple[Quantity, Episode]] = []
        is_open = any(chart.episode for chart in charts.values())
        for place, is_low in enumerate(low.tolist()):
            if is_low or is_open:
                for quantity, chart in charts.items():
                    chart.average = float(averages[quantity][place])
                ended += self._chart_sample(*rows[place].tolist())
                is_open = any(chart.episode for chart in charts.values())
        for quantity, chart in charts.items():
            chart.average = float(averages[quantity][-1])
        return ended, {quantity: values[1:] for quantity, values in averages.items()}

    def _chart_sample(self, *row: float) -> Iterator[tuple[Quantity, Episode]]:
        *fields, rp, rv, ri = row
        charts, sample, explained = self._state.charts, ChartSample(*fields), False
        for quantity, residual, other in (Quantity.VOLTAGE, rv, ri), (Quantity.CURRENT, ri, rv):
            if (chart := charts.get(quantity)) and not math.isnan(residual):
                if alarm := chart.update(sample, residual, 0.0 if math.isnan(other) else other):
                    yield quantity, alarm
                explained |= chart.episode is not None and chart.episode.alarmed
        if alarm := charts[Quantity.POWER].update(sample, rp, float(not explained)):
            yield Quantity.POWER, alarm

    def _named(self, alarms: list[tuple[Quantity, Episode]]) -> list[Fault]:
        faults = []
        for quantity, episode in alarms:
            if loss := naming.name(quantity, episode, self._unit, self._state.calibration.channels):
                start, end = (datetime.fromtimestamp(time, self._timezone) for time in (episode.start, episode.end))
                faults.append(
                    new_fault(
                        loss.kind, self._unit.id, (start, end), loss.facts, count=loss.count, energy_lost=loss.lost
                    )
                )
        return faults
