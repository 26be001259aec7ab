"""The device's own readings: every recent sample, and hourly means for good."""

import json
import logging
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sync import StoreError
from sync.new_files import connect
from telemetry import Readings

_log = logging.getLogger(__name__)

FILE_NAME = "history.db"
RECENT = 45 * 86400  # Seconds for which single samples are kept.

VERSION = 1
_HOUR = 3600
_QUANTITIES = (
    *("irradiance", "module_temp", "air_temp", "wind_speed", "humidity", "rain", "soiling_ratio"),
    *("ac_power", "ac_voltage", "dc_power", "dc_voltage", "dc_current", "inverter_temp"),
)
_COLUMNS = ", ".join(_QUANTITIES)
_INSERT = f"REPLACE INTO samples VALUES (?, ?{', ?' * len(_QUANTITIES)})"
_BY_HOUR = f"""SELECT time / {_HOUR} * {_HOUR}, unit,
    {", ".join(f"{'sum' if name == 'rain' else 'avg'}({name})" for name in _QUANTITIES)}
    FROM samples WHERE time >= ?1 AND time < ?2 GROUP BY 1, 2"""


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

    def recent(self) -> dict[str, Readings]:
        return self._read("samples")

    def hourly(self, since: float = 0) -> dict[str, Readings]:
        """Means that are stamped with their hour's start."""
        return self._read(f"(SELECT * FROM hours WHERE time >= ?1 UNION ALL {_BY_HOUR})", int(since), 2**62)

    def _read(self, source: str, *parameters: int) -> dict[str, Readings]:
        if not self._path.exists():
            return {}
        plant = {}
        with self._open() as sql:
            for (unit,) in sql.execute(f"SELECT DISTINCT unit FROM {source} ORDER BY unit", parameters).fetchall():
                query = f"SELECT time, {_COLUMNS} FROM {source} WHERE unit = ? GROUP BY time ORDER BY time"
                rows = np.fromiter(sql.execute(query, (*parameters, unit)), np.dtype((float, 1 + len(_QUANTITIES))))
                known = {
                    name: each.copy()
                    for name, each in zip(_QUANTITIES, rows.T[1:], strict=True)
                    if np.isfinite(each).any()
                }
                plant[unit] = Readings(rows[:, 0].astype(float), **known)
        return plant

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
