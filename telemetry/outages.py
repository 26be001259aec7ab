"""No power under good sun."""

from collections.abc import Iterator

import numpy as np

from telemetry.inputs import Array
from telemetry.results import Fault, FaultKind
from telemetry.samples import Samples

_GOOD_SUN = 200.0  # W/m², far above what any inverter needs to start
_MIN_SECONDS = 15 * 60  # a restart after a grid event takes a few minutes


def find_outages(samples: Samples, expected: Array) -> Iterator[Fault]:
    """A fault for each stop. Only power ends one: nights and gaps do not. `expected` is in W, NaN if unknown."""
    stopped = np.flatnonzero(samples.idle & (samples.irradiance >= _GOOD_SUN))
    times_seen_running = np.cumsum(np.isfinite(samples.power) & ~samples.idle)
    for run in np.split(stopped, np.flatnonzero(np.diff(times_seen_running[stopped])) + 1):
        hours = float(samples.hours[run].sum())
        if round(hours * 3600) < _MIN_SECONDS:
            continue
        lost = expected[run] * samples.hours[run]
        start, end = samples.span(run[0], run[-1])
        yield Fault(
            FaultKind.OUTAGE,
            samples.unit.id,
            start,
            end,
            count=None,
            energy_lost=None if np.isnan(lost).all() else float(np.nansum(lost)),
            detail=f"No power for {hours:.1f} h of sun at {samples.irradiance[run].mean():.0f} W/m² on average.",
        )
