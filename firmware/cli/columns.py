"""How a log's columns were read, said so that a misreading shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from acquisition import Column

_MOST_ALIKE, _MOST_UNUSED = 2, 6


def understood(columns: Sequence[Column], in_full: bool) -> Iterator[str]:
    """Unless `in_full`, one column stands for the many that were read alike, such as an inverter's 28 inputs."""
    for file, own in groupby(columns, lambda column: column.file):
        alike: dict[object, list[Column]] = defaultdict(list)
        unused, others = [], 0
        for column in own:
            if column.quantity:
                alike[column.quantity, column.measured_in, column.assumed].append(column)
                others = column.files - 1
            else:
                unused.append(repr(column.header))
        yield f"{file}{f' and {others} files like it' if others else ''}:"
        for group in alike.values():
            if in_full or len(group) <= _MOST_ALIKE:
                yield from map(_reading, group)
            else:
                yield f"{_reading(group[0])}, and {len(group) - 1} more like it"
        if len(unused) > _MOST_UNUSED and not in_full:
            unused[_MOST_UNUSED:] = [f"and {len(unused) - _MOST_UNUSED} more (see analyze --columns)"]
        if unused:
            yield f"  not used: {', '.join(unused)}"


def _reading(column: Column) -> str:
    parts = (column.quantity, column.measured_in and f"in {column.measured_in}", column.unit and f"of {column.unit}")
    return f"  {column.header!r} is {' '.join(filter(None, parts))}{' (assumed)' * column.assumed}"
