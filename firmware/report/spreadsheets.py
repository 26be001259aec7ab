"""CSV that a spreadsheet opens as it is meant."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)


def _cell(value: object) -> object:
    match value:
        case date():
            return value.isoformat()
        case float():
            return f"{value:.10g}"
        case list() | tuple():
            return _cell(" ".join(map(str, value)))
        case str() if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r")):
            return "'" + value  # Else it would run as a formula.
    return value
