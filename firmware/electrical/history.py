"""The device's own readings: every recent sample, and hourly means for good."""

import json
import logging
import sqlite3
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sync import StoreError
from sync.new_files import connect
from telemetry import Readings

_log = logging.getLogger(__name__)

FILE_NAME = "history.db"
RECENT = 45 * 86400  # Seconds for which single samples are kept.

VERSION = 1
_HOUR, _DAY = 3600, 86400
_QUANTITIES = (
    *("irradiance", "module_temp", "air_temp", "wind_speed", "humidity", "rain", "soiling_ratio"),
    *("ac_power", "ac_voltage", "dc_power", "dc_voltage", "dc_current", "inverter_temp"),
)
_COLUMNS = ", ".join(_QUANTITIES)
_INSERT = f"REPLACE INTO samples VALUES (?, ?{', ?' * len(_QUANTITIES)})"
_BY_HOUR = f"""SELECT time / {_HOUR} * {_HOUR}, unit,
    {", ".join(f"{'sum' if name == 'rain' else 'avg'}({name})" for name in _QUANTITIES)}
    FROM samples WHERE time >= ?1 AND time < ?2 GROUP BY 1, 2"""
_HOURS = f"""SELECT * FROM (SELECT * FROM hours WHERE time >= ?1 AND time < ?2 UNION ALL {_BY_HOUR})
    WHERE {{wanted}} GROUP BY unit, time ORDER BY unit, time"""
_NO_INPUT = "unit NOT GLOB '*/dc[0-9]*'"
# Beside min(), SQLite takes the other columns from the same row.
_THINNED = f"""SELECT min(time), unit, {", ".join("sum(rain)" if name == "rain" else name for name in _QUANTITIES)}
    FROM samples WHERE time >= ?1 AND time < ?2 GROUP BY unit, time / {{step}} ORDER BY unit, 1"""
_SIZE = f"SELECT count(*), count(DISTINCT unit), count(DISTINCT time / {_HOUR}) * {_HOUR} FROM samples"
_STEPS = tuple(60 * minutes for minutes in (1, 2, 5, 10, 15, 20, 30))


class Sample(NamedTuple):
    """`values` has the keys of the plain log; one that is absent or None is unknown."""

    time: int  # Unix seconds
    unit: str
    values: Mapping[str, float | None]


class History:
    """A file beside the store. Safe to share between threads."""

    def __init__(self, directory: Path) -> None:
        self._path, self._lock = directory / FILE_NAME, threading.Lock()

    def add(self, samples: Iterable[Sample]) -> None:
        if not (samples := list(samples)):
            return
        rows = [(at, unit, *map(values.get, _QUANTITIES)) for at, unit, values in samples]
        old = (max(sample.time for sample in samples) - RECENT) // _HOUR * _HOUR
        with self._open() as sql:
            sql.executemany(_INSERT, rows)
            sql.execute(f"INSERT OR IGNORE INTO hours {_BY_HOUR}", (0, old))
            sql.execute("DELETE FROM samples WHERE time < ?", (old,))

    def shift(self, times: Iterable[int], seconds: int) -> None:
        """Move the samples of exactly these times: a wrong clock may have put them among right ones."""
        take = "DELETE FROM samples WHERE time IN (SELECT value FROM json_each(?)) RETURNING *"
        with self._open() as sql:
            rows = sql.execute(take, (json.dumps(list(times)),)).fetchall()
            sql.executemany(_INSERT, [(at + seconds, *rest) for at, *rest in rows])

    def recent(self, most: int | None = None) -> dict[str, Readings]:
        """With `most`, each unit gives only its first sample in so many minutes that about that many remain in all.

        Means would be smoother than the samples that the charts judge, and would calibrate the charts too tightly.
        """
        step = 1
        if most and self._path.exists():
            with self._open() as sql:
                count, units, span = sql.execute(_SIZE).fetchone()
            if count > most:
                step = next((step for step in _STEPS if units * span / step <= most), _HOUR)
        return self._read(("samples",), _THINNED.format(step=step), 0)

    def hourly(self, since: float = 0, *, inputs: bool = True) -> dict[str, Readings]:
        """Means that are stamped with their hour's start. Without `inputs`, only those of whole inverters."""
        return self._read(("hours", "samples"), _HOURS.format(wanted="1" if inputs else _NO_INPUT), int(since))

    def _read(self, tables: tuple[str, ...], query: str, since: int) -> dict[str, Readings]:
        """A day at a time, so that SQLite sorts in memory and no poll waits long."""
        days = defaultdict[str, list[dict[str, NDArray[np.float64]]]](list)
        while self._path.exists():
            with self._open() as sql:
                firsts = [
                    sql.execute(f"SELECT min(time) FROM {t} WHERE time >= ?", (since,)).fetchone() for t in tables
                ]
                if (start := min((first for (first,) in firsts if first is not None), default=None)) is None:
                    break
                end = (start // _DAY + 1) * _DAY
                for unit, rows in groupby(sql.execute(query, (since, end)), itemgetter(1)):
                    columns = np.array([(row[0], *row[2:]) for row in rows], float).T
                    named = zip(("time", *_QUANTITIES), columns, strict=True)
                    days[unit].append({name: column.copy() for name, column in named if np.isfinite(column).any()})
            since = end
        return {unit: _joined(days.pop(unit)) for unit in sorted(days)}

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                with closing(connect(self._path, timeout=30)) as sql, sql:
                    self._prepare(sql)
                    yield sql
            except sqlite3.Error as error:
                if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                    aside = self._path.rename(self._path.with_name(f"{FILE_NAME}.damaged-{time.time_ns()}"))
                    _log.warning("the damaged history is kept as %s", aside)
                raise StoreError(f"{self._path}: {error}") from error

    def _prepare(self, sql: sqlite3.Connection) -> None:
        (version,) = sql.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise StoreError(f"{self._path}: written by a newer release (format {version})")
        if version < VERSION:
            columns = ", ".join(f"{name} REAL" for name in _QUANTITIES)
            layout = f"(time INTEGER, unit TEXT, {columns}, PRIMARY KEY (time, unit)) WITHOUT ROWID"
            for table in ("samples", "hours"):
                sql.execute(f"CREATE TABLE IF NOT EXISTS {table} {layout}")
            sql.execute(f"PRAGMA user_version = {VERSION}")


def _joined(days: list[dict[str, NDArray[np.float64]]]) -> Readings:
    return Readings(
        **{
            name: np.concatenate([day.get(name, np.full(len(day["time"]), np.nan)) for day in days])
            for name in set().union(*days)
        }
    )
