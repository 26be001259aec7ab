"""The plant's modules by name and by place."""

import hashlib
import marshal
import math
import sqlite3
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from acquisition import Part
from acquisition.layout import stream_layout
from firmware.config import Config
from firmware.thermal.map.ground import Ground, Points

_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class Layout:
    """Its parts are in the order that a cart follows, and their names are distinct.

    They wait in a temporary database on the disk, so a large plant takes no more memory than a small one.
    `ground` is None if no part has a place.
    """

    def __init__(self, parts: Iterable[Part]) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._database.close)
        self._database.executescript(
            """PRAGMA cache_size = -512;
            CREATE TABLE part (number INTEGER PRIMARY KEY, name TEXT, fields BLOB);
            CREATE VIRTUAL TABLE box USING rtree (number, west, east, south, north);"""
        )
        self.ground: Ground | None = None
        self._count, digest = 0, hashlib.blake2b(digest_size=12)
        for part in parts:
            self._add(part)
            digest.update(repr(part).encode())
        self.digest = digest.hexdigest()
        self._name_apart()
        self._database.commit()

    def __len__(self) -> int:
        return self._count

    @property
    def parts(self) -> Iterator[Part]:
        return self.stretch(0, self._count)

    def stretch(self, first: int, count: int) -> Iterator[Part]:
        return self._read("WHERE number >= ? AND number < ?", first, first + count)

    def near(self, points: Points, ground: Ground, margin: float = 0) -> dict[Part, Points]:
        """The parts that may touch the box around these points, with their outlines. All are metres on `ground`."""
        if not self.ground:
            return {}
        corners = ground.to_degrees([points.min(axis=0) - margin, points.max(axis=0) + margin])
        (west, south), (east, north) = self.ground.to_metres(corners).tolist()
        touching = "JOIN box USING (number) WHERE east >= ? AND west <= ? AND north >= ? AND south <= ?"
        parts = list(self._read(touching, west, east, south, north))
        metres = ground.to_metres(np.reshape([point for part in parts for point in part.ring], (-1, 2)))
        return dict(
            zip(parts, np.split(metres, np.cumsum([len(part.ring) for part in parts], dtype=int)), strict=False)
        )

    def _add(self, part: Part) -> None:
        name, *fields = vars(part).values()
        self._database.execute("INSERT INTO part VALUES (?, ?, ?)", (self._count, name, marshal.dumps(fields)))
        if part.ring:
            self.ground = self.ground or Ground(*part.ring[0])
            east, north = self.ground.to_metres(part.ring).T.tolist()
            box = self._count, min(east), max(east), min(north), max(north)
            self._database.execute("INSERT INTO box VALUES (?, ?, ?, ?, ?)", box)
        self._count += 1

    def _read(self, which: str, *values: Any) -> Iterator[Part]:
        rows = self._database.execute(f"SELECT name, fields FROM part {which} ORDER BY number", values)
        for name, fields in rows:
            yield Part(name, *marshal.loads(fields))

    def _name_apart(self) -> None:
        """Plants often number modules afresh in each string, so a repeated name gets its block, row and string."""

        def in_full(name: str, fields: bytes) -> str:
            part = Part(name, *marshal.loads(fields))
            return "/".join(filter(None, (part.block, part.row, part.string, name)))

        self._database.create_function("in_full", 2, in_full)
        self._database.executescript(
            """UPDATE part SET name = in_full(name, fields)
            WHERE name IN (SELECT name FROM part GROUP BY name HAVING count(*) > 1);
            UPDATE part SET name = name || ' (' || repeat || ')'
            FROM (SELECT number, row_number() OVER (PARTITION BY name ORDER BY number) AS repeat FROM part) AS counted
            WHERE counted.number = part.number AND repeat > 1;"""
        )


def load_layout(config: Config) -> Layout | None:
    """Raises InputError if the configured file cannot be used."""
    return Layout(configured_parts(config)) if config.layout.file or config.layout.rows else None


def configured_parts(config: Config) -> Iterable[Part]:
    return stream_layout(config.layout.file) if config.layout.file else _equal_rows(config)


def _equal_rows(config: Config) -> Iterator[Part]:
    table = config.layout
    rows, columns = table.rows or 0, table.columns or 0
    corner = None if table.latitude is None or table.longitude is None else Ground(table.longitude, table.latitude)
    facing = math.radians(180 if config.array.azimuth is None else config.array.azimuth)
    right_and_back = -np.array([[math.cos(facing), -math.sin(facing)], [math.sin(facing), math.cos(facing)]])
    size = np.array([table.module_width, table.module_depth])
    length = table.modules_per_string or next((unit.modules_in_series for unit in config.unit), None)
    units = [unit.id for unit in config.unit for _ in range(unit.strings or 0)]
    # One unit that does not say how many strings it has leaves the rest unknown too.
    units = units if all(unit.strings for unit in config.unit) else []
    for row, column, tier in np.ndindex(rows, columns, table.tiers):
        metres = ((_SQUARE + np.array([column, tier])) * size + (0, row * (table.row_pitch or 0))) @ right_and_back
        string = ((row * table.tiers + tier) * columns + column) // length if length else None
        yield Part(
            name=f"R{row + 1}-C{column + 1}" + (f"-T{tier + 1}" if table.tiers > 1 else ""),
            ring=corner.ring(metres) if corner else (),
            block=table.block,
            row=str(row + 1),
            string=None if string is None else str(string + 1),
            unit=units[string] if string is not None and string < len(units) else None,
            table=f"R{row + 1}",
            column=column + 1,
            tier=tier + 1,
        )
