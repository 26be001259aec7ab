"""The files of one logger, turned into series in standard units."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from acquisition.logs.energy import counter_rate, counter_steps, is_counter, mean_rate
from acquisition.logs.names import Meaning
from acquisition.logs.quantities import QUANTITIES
from acquisition.logs.scales import LoggerColumns
from acquisition.logs.series import DAILY, Array, Series, held, merge, usual_step
from acquisition.logs.sheet import Sheet

_OFFSET = 15  # W/m² by which sensors may differ even in the dark
_SAME_PLANE = 0.07  # sensors whose sums differ by more do not see the same sun


@dataclass(frozen=True)
class Column:
    """How a column was understood."""

    file: Path  # the first of the files that share this header
    header: str
    quantity: str | None  # None if ignored; "time" and "unit" for the columns that say when and whose
    measured_in: str | None = None
    unit: str = ""  # the id, if the header gives one
    assumed: bool = False  # the unit of measure is not the file's word, nor the config's
    files: int = 1


@dataclass
class LoggerSeries:
    electrical: list[tuple[str, str, Series]] = field(default_factory=list)  # unit, DC input, its values
    weather: dict[str, Series] = field(default_factory=dict)  # by unit or station
    ranks: dict[str, int] = field(default_factory=dict)  # by quantity; of two sources, the lower is preferred
    columns: list[Column] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_source(sheets: list[Sheet], times: list[Array]) -> LoggerSeries:
    """The sheets share a layout. They are emptied on the way, to hold no value twice."""
    layout, source = sheets[0].layout, LoggerSeries()
    notes = list(layout.notes)
    raw, opens_day = _by_unit(sheets, times, notes), sheets[0].is_read_early
    if layout.rows_are_changes:
        raw = {unit: held(series) for unit, series in raw.items()}
    busiest = max(raw.values(), key=_activity)
    evidence = LoggerColumns(layout, busiest.time, {int(key): values for key, values in busiest.columns.items()})
    evidence.settle()
    meanings = evidence.meanings
    notes += evidence.notes

    impossible: dict[int, list[Array]] = defaultdict(list)
    for row_unit in list(raw):
        series = raw.pop(row_unit)
        sensors: dict[tuple[str, str, str], list[Array]] = defaultdict(list)
        for column, meaning in meanings.items():
            values, dropped = _standard(series.columns[str(column)], meaning)
            impossible[column].append(dropped)
            unit = "/".join(filter(None, (row_unit, meaning.unit)))
            name, values = _as_rate(meaning.quantity, series.time, values, opens_day)
            if name == meaning.quantity or not any(m.quantity == name for m in meanings.values()):
                sensors[unit, meaning.input, name].append(values)
                source.ranks[name] = meaning.rank
        for (unit, dc_input, name), readings in sensors.items():
            values = _agreed(name, readings, notes)
            if name in QUANTITIES and QUANTITIES[name].is_weather:
                source.weather.setdefault(unit, Series(series.time, {})).columns[name] = values
            else:
                source.electrical.append((unit, dc_input, Series(series.time, {name: values})))

    for column, parts in impossible.items():
        if (dropped := np.concatenate(parts)).size:
            notes.append(
                f"impossible values of {layout.headers[column]!r} left out, such as {dropped[0]:g}: {dropped.size}"
            )
    doubts = defaultdict(list)
    for column, reason in evidence.reasons.items():
        if reason:
            doubts[f"{meanings[column].measured_in}, {reason}"].append(repr(layout.headers[column]))
    notes += (f"{', '.join(names)} read as {doubt}; [logs.columns] overrides" for doubt, names in doubts.items())
    source.notes = [f"{files_named([sheet.path for sheet in sheets])}: {note}" for note in dict.fromkeys(notes)]
    source.columns = [_describe(sheets, evidence, column) for column in range(len(layout.headers))]
    return source


def files_named(paths: list[Path]) -> str:
    return f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else str(paths[0])


def _by_unit(sheets: list[Sheet], times: list[Array], notes: list[str]) -> dict[str, Series]:
    """The values as written, under the number of their column."""
    parts = defaultdict(list)
    for sheet, time in zip(sheets, times, strict=True):
        timed = np.flatnonzero(~np.isnan(time))
        order = timed[np.argsort(sheet.units[timed], kind="stable")]
        starts = np.searchsorted(sheet.units[order], range(1, len(sheet.unit_ids)))
        groups = [(unit, rows) for unit, rows in zip(sheet.unit_ids, np.split(order, starts), strict=True) if rows.size]
        for unit, rows in groups:
            parts[unit].append((time[rows], dict[str, Array]()))
        while sheet.columns:
            column, values = sheet.columns.popitem()
            for unit, rows in groups:
                parts[unit][-1][1][str(column)] = values[rows]
    merged = {}
    for unit in list(parts):
        merged[unit], contradictions = merge(parts.pop(unit))
        if contradictions:
            advice = "" if unit else "; if they are of several units, say which in [logs.columns] or [logs.files]"
            notes.append(f"times left out because rows of {unit or 'no named unit'} disagree: {contradictions}{advice}")
    return merged


def _activity(series: Series) -> int:
    return sum(int(np.sum(np.abs(np.diff(values)) > 0)) for values in series.columns.values())


def _standard(written: Array, meaning: Meaning) -> tuple[Array, Array]:
    """The values in the standard unit, and those that were left out as impossible."""
    quantity = QUANTITIES[meaning.quantity]
    factor, offset = quantity.scales[meaning.measured_in or quantity.standard]
    with np.errstate(over="ignore"):
        values = written * factor + offset
    impossible = (values < quantity.low) | (values > quantity.high)
    values[impossible] = np.nan
    return values, written[impossible]


def _as_rate(quantity: str, time: Array, values: Array, opens_day: bool) -> tuple[str, Array]:
    if quantity == "energy_counter":
        return "mean_power", counter_rate(time, values, opens_day)
    if quantity == "interval_energy":
        return "mean_power", mean_rate(time, values)
    if quantity.endswith("insolation"):
        rate = counter_rate(time, values, opens_day) if is_counter(time, values) else mean_rate(time, values)
        return quantity.replace("insolation", "irradiance"), rate
    if quantity == "rain_counter":  # by the day, "daily rain" is just the rain
        return "rain", counter_steps(values) if usual_step(time) < DAILY else values
    return quantity, values


def _agreed(name: str, readings: list[Array], notes: list[str]) -> Array:
    """The median of the sensors that are alive. Irradiance sensors in different planes are not mixed."""
    alive = [values for values in readings if np.any(np.abs(np.diff(values[~np.isnan(values)])) > 0)] or readings
    if len(alive) == 1:
        return alive[0]
    stack = np.array(alive)
    if name.endswith("irradiance"):
        sums = stack[:, ~np.isnan(stack).any(axis=0)].sum(axis=1)
        alike = np.abs(sums - sums[0]) <= max(_SAME_PLANE * abs(sums[0]), _OFFSET * stack.shape[1])
        if not alike.all():
            notes.append(
                "the irradiance columns disagree: the first, and those like it, are read; [logs.columns] overrides"
            )
        stack = stack[alike]
    known = ~np.isnan(stack).all(axis=0)
    median = np.full(known.size, np.nan)
    median[known] = np.nanmedian(stack[:, known], axis=0)
    return median


def _describe(sheets: list[Sheet], evidence: LoggerColumns, column: int) -> Column:
    path, layout = sheets[0].path, sheets[0].layout
    if meaning := evidence.meanings.get(column):
        unit = "/".join(filter(None, (meaning.unit, meaning.input and f"dc{meaning.input}")))
        assumed = column in evidence.reasons and layout.headers[column] != meaning.quantity
        assumed = assumed or bool(evidence.reasons.get(column))
        return Column(path, layout.headers[column], meaning.quantity, meaning.measured_in, unit, assumed, len(sheets))
    role = "time" if column in layout.clock else "unit" if column == layout.id_column else None
    return Column(path, layout.headers[column], role, files=len(sheets))
