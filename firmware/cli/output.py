"""What commands print: JSON Lines or tables on stdout, everything else on stderr."""

import json
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

INCOMPLETE = 1
WRONG_USAGE = 2
INTERRUPTED = 130

_Item = TypeVar("_Item")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def print_json(line: Mapping[str, object]) -> None:
    print(json.dumps(line, default=_iso, allow_nan=False), flush=True)


def say(text: str) -> None:
    print(_printable(text), flush=True)


def warn(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def shown_fields(result: Any) -> dict[str, Any]:
    """A dataclass as a line of output. A fault's `detail` says its facts, and `--out` writes the daily losses."""
    line = {name: value for name, value in asdict(result).items() if name not in ("facts", "daily_losses")}
    return line | {"unit": None} if line.get("units") else line


def summary_of(command: Callable[..., None]) -> str:
    """For the list of commands, which left to itself cuts a sentence short rather than wrap it."""
    return re.split(r"(?<=\.)\s", command.__doc__ or "")[0]


def suggest_next(store: Path | None) -> None:
    """Only for a person at a terminal: a script knows what it runs next."""
    if not sys.stderr.isatty():
        return
    if store:
        folder = shlex.quote(str(store))
        warn(f"Next: pvscout tasks --store {folder}")
        warn(f"  or: pvscout report --store {folder} --out report/")
    else:
        warn("Nothing was stored. Add --store DIR to get tasks and a report.")


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A column of which nothing is known is left out."""
    from firmware.cli.tables import UNKNOWN, table_lines

    cells = [[UNKNOWN if value is None else _printable(_cell(value)) for value in row] for row in rows]
    if not cells:
        say(f"{title}: none")
        return
    # A pipe has no width to fit, and a row on two lines defeats grep.
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    for line in (title, "", *table_lines(headings, cells, width), ""):
        say(line)


def print_file_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Each row starts with a path. The folder that they share is said once, in the title."""
    paths = [Path(str(row[0])) for row in rows]
    folders = paths[0].parents if paths else ()
    folder = next((each for each in folders if all(path.is_relative_to(each) for path in paths)), None)
    if folder and folder.name:
        title = f"{title} in {folder}"
        rows = [(path.relative_to(folder), *row[1:]) for path, row in zip(paths, rows, strict=True)]
    print_table(title, headings, rows)


def with_progress(items: Iterable[_Item], total: int, description: str) -> Iterator[_Item]:
    """A bar on a terminal; elsewhere, a line for each tenth of a long job."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    if not sys.stderr.isatty():
        for done, item in enumerate(items, 1):
            yield item
            if total >= 20 and 10 * done // total > 10 * (done - 1) // total:
                warn(f"{description} {done}/{total}")
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        yield from bar.track(items, total, description=description)


def rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)


def _cell(value: object) -> str:
    match value:
        case datetime():
            return value.isoformat(" ", "minutes")
        case float():
            return f"{value:.10g}"
    return str(value)


def _printable(text: str) -> str:
    """Names come from files and from other devices, and must not steer the terminal."""
    encoding = sys.stdout.encoding or "utf-8"
    return _UNPRINTABLE.sub("?", text).encode(encoding, "replace").decode(encoding)


def _iso(value: date) -> str:
    return value.isoformat()
