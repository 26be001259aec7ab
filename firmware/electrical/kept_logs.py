"""The readings of the logs that a store has analysed, so that a later part can be judged with the earlier ones."""

import math
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from sync import StoreError
from sync.new_files import connect
from telemetry import DAY, Readings

FILE_NAME = "logs.db"
VERSION = 1

_LAYOUT = """CREATE TABLE IF NOT EXISTS readings (
    site TEXT, unit TEXT, pace INTEGER, columns BLOB NOT NULL, PRIMARY KEY (site, unit, pace))"""


class KeptLogs:
    """A file beside the store. Hourly means and single minutes cannot be one series, so each pace is kept apart."""

    def __init__(self, directory: Path) -> None:
        self._path = directory / FILE_NAME

    def read(self, site: str | None, like: Mapping[str, Readings]) -> dict[str, Readings]:
        """The site's units at the pace of these readings."""
        paces, kept = {unit: _pace(readings) for unit, readings in like.items()}, {}
        with self._open() as sql:
            for unit, pace, blob in sql.execute(
                "SELECT unit, pace, columns FROM readings WHERE site = ?", (site or "",)
            ):
                if pace == paces[unit] if unit in paces else pace in paces.values():
                    with np.load(BytesIO(blob)) as columns:
                        kept[unit] = Readings(**columns)
        return kept

    def write(self, site: str | None, plant: Mapping[str, Readings]) -> None:
        with self._open() as sql:
            for unit, readings in plant.items():
                np.savez_compressed(blob := BytesIO(), **_columns(readings))
                row = (site or "", unit, _pace(readings), blob.getvalue())
                sql.execute("REPLACE INTO readings VALUES (?, ?, ?, ?)", row)

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(connect(self._path, timeout=30)) as sql, sql:
                (version,) = sql.execute("PRAGMA user_version").fetchone()
                if version > VERSION:
                    raise StoreError(f"{self._path}: written by a newer release (format {version})")
                if version < VERSION:
                    sql.execute(_LAYOUT)
                    sql.execute(f"PRAGMA user_version = {VERSION}")
                yield sql
        except (sqlite3.Error, BadZipFile) as error:
            remedy = "if it is damaged, remove it and analyse the earlier logs again"
            raise StoreError(f"{self._path}: {error}; {remedy}") from error


def joined(old: Readings | None, new: Readings) -> Readings:
    """On each day, the new readings of a quantity replace the old from their first to their last."""
    if old is None:
        return new
    time, olds, news = np.union1d(old.time, new.time), _columns(old), _columns(new)
    columns, has_value = {}, np.isin(time, new.time)
    for name in (olds.keys() | news.keys()) - {"time"}:
        values = columns[name] = np.full(len(time), np.nan)
        if name in olds:
            values[np.searchsorted(time, old.time)] = olds[name]
        if name in news and (known := np.isfinite(news[name])).any():
            values[_within_days(time, new.time[known])] = np.nan
            values[np.searchsorted(time, new.time[known])] = news[name][known]
        has_value |= np.isfinite(values)
    has_value |= ~_within_days(time, new.time)
    return Readings(time[has_value], **{name: values[has_value] for name, values in columns.items()})


def are_equal(one: Readings | None, other: Readings | None) -> bool:
    if one is None or other is None:
        return one is other
    own, theirs = _columns(one), _columns(other)
    return own.keys() == theirs.keys() and all(np.array_equal(own[key], theirs[key], equal_nan=True) for key in own)


def _within_days(time: np.ndarray, covered: np.ndarray) -> np.ndarray:
    if not len(covered):
        return np.zeros(len(time), bool)
    before = covered[(np.searchsorted(covered, time, "right") - 1).clip(0)]
    after = covered[np.searchsorted(covered, time).clip(max=len(covered) - 1)]
    return np.asarray((before <= time) & (time <= after) & (before // DAY == after // DAY))


def _columns(readings: Readings) -> dict[str, Any]:
    return {name: values for name, values in vars(readings).items() if values is not None}


def _pace(readings: Readings) -> int:
    return round(math.log2(np.median(np.diff(readings.time)))) if len(readings.time) > 1 else 0
