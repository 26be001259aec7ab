"""Gives each unit the weather, whether it was logged beside its power or apart from it."""

from collections.abc import Sequence

import numpy as np

from acquisition.logs.series import DAILY, Array, Series, accumulate, interpolate, longest_bridge, usual_step
from acquisition.logs.source import LoggerSeries

ONLY_HORIZONTAL = "only horizontal irradiance is logged"

_FINER = 3  # weather this many times finer than power is averaged, not sampled
_MEAN_POWER_STEP = 1800  # power logged this seldom is a mean, not an instant


def prefer_module_plane(sources: Sequence[LoggerSeries]) -> bool:
    """Horizontal irradiance stands in only if there is no other. Returns whether it does."""
    stations = [series.columns for source in sources for series in source.weather.values()]
    tilted = any(not np.isnan(columns.get("irradiance", np.nan)).all() for columns in stations)
    stands_in = False
    for columns in stations:
        if (horizontal := columns.pop("horizontal_irradiance", None)) is not None and not tilted:
            columns["irradiance"], stands_in = horizontal, True
    return stands_in


def join_weather(units: dict[str, Series], sources: Sequence[LoggerSeries]) -> dict[str, Series]:
    """Each unit, on its own times. Its own sensors come first, and stations fill in the rest."""
    names = {name for source in sources for name in source.weather}
    if not units:  # weather alone; only several named places are kept apart
        places = sorted(names - {""}) if len(names - {""}) > 1 else [""]
        units = {place: Series(_times_of(place, sources), {}) for place in places if names}
    stations = sorted(name for name in names if not name or name not in units)
    quantities = dict.fromkeys(q for source in sources for series in source.weather.values() for q in series.columns)
    for quantity in quantities:
        ranked = sorted(sources, key=lambda source: source.ranks.get(quantity, 0))
        carried: dict[int, tuple[Array, Array]] = {}  # units mostly share their times, and then their weather
        for unit, series in units.items():
            owners = [name for name in (unit, unit.rpartition("/")[0]) if name]
            for station in (source.weather.get(name) for name in (*owners, *stations) for source in ranked):
                if station and quantity in station.columns:
                    last = carried.get(id(station))
                    if last is None or not np.array_equal(last[0], series.time):
                        last = carried[id(station)] = series.time, _carry(station, quantity, series.time)
                    _fill(series.columns, quantity, last[1])
    return units


def _times_of(place: str, sources: Sequence[LoggerSeries]) -> Array:
    stations = [series for source in sources for name, series in source.weather.items() if place in ("", name)]
    return np.unique(np.concatenate([series.time for series in stations]))


def _fill(columns: dict[str, Array], name: str, values: Array) -> None:
    columns[name] = np.where(np.isnan(columns[name]), values, columns[name]) if name in columns else values


def _carry(station: Series, name: str, at: Array) -> Array:
    if np.array_equal(station.time, at):
        return station.columns[name]
    time, values = station.known(name)
    step, own_step = usual_step(at), usual_step(time)
    if name == "rain":
        return accumulate(time, values, at)
    if own_step > DAILY > step:
        return np.full(at.size, np.nan)  # a day's mean is not the value at its midnight
    sampled = interpolate(time, values, at, longest_bridge(time))
    if step < _MEAN_POWER_STEP or not 0 < own_step * _FINER <= step:
        return sampled
    if step > DAILY:
        return _mean_over(time, values, at, step)
    means = _mean_over(time, values, at - step / 2, step)
    return np.where(np.isnan(means), sampled, means)


def _mean_over(time: Array, values: Array, starts: Array, length: float) -> Array:
    """The mean over each interval; NaN where under 80 % of it was logged."""
    first, last = np.searchsorted(time, starts), np.searchsorted(time, starts + length)
    sums = np.concatenate([[0], np.cumsum(values)])
    covered = (last - first) * usual_step(time) >= 0.8 * length
    return np.where(covered, (sums[last] - sums[first]) / np.maximum(last - first, 1), np.nan)
