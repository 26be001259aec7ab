"""Gives each unit the weather that was logged apart from it."""

import numpy as np

from acquisition.logs.quantities import ELECTRICAL, WEATHER
from acquisition.logs.series import Array, Series, accumulate, interpolate, longest_bridge


def join_weather(logged: dict[str, Series]) -> dict[str, Series]:
    """The generating units, each on the times of its own electrical readings.

    A unit's own sensors come first. Rows with no unit, and units that log only weather, fill in the rest.
    """
    times = {unit: _electrical_times(series) for unit, series in logged.items()}
    generating = [unit for unit in logged if times[unit].size]
    if not generating:
        return logged
    stations = [series for unit, series in logged.items() if not unit or unit not in generating]
    return {unit: _join(logged[unit], times[unit], stations) for unit in generating}


def _electrical_times(series: Series) -> Array:
    return np.unique(np.concatenate([series.known(quantity.name)[0] for quantity in ELECTRICAL]))


def _join(own: Series, time: Array, stations: list[Series]) -> Series:
    rows = np.searchsorted(own.time, time)
    columns = {q.name: own.columns[q.name][rows] for q in ELECTRICAL if q.name in own.columns}
    for quantity in WEATHER:
        for source in (own, *stations):
            if quantity.name in source.columns:
                values = _carry(source, quantity.name, time)
                so_far = columns.get(quantity.name, values)
                columns[quantity.name] = np.where(np.isnan(so_far), values, so_far)
    return Series(time, columns)


def _carry(source: Series, name: str, at: Array) -> Array:
    time, values = source.known(name)
    return accumulate(time, values, at) if name == "rain" else interpolate(time, values, at, longest_bridge(time))
