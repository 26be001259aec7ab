"""What commands print: JSON Lines or tables on stdout, everything else on stderr."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import TypeVar

INCOMPLETE = 1
WRONG_USAGE = 2

_Item = TypeVar("_Item")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_PIPED_WIDTH = 1000  # A pipe has no width to fit, and folded cells defeat grep.


def print_json(line: Mapping[str, object]) -> None:
    print(json.dumps(line, default=_iso, allow_nan=False), flush=True)


def say(text: str) -> None:
    print(_printable(text), flush=True)


def warn(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = [Column(heading, overflow="fold") for heading in headings]
    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(_printable(_cell(value))) for value in row))  # As Text, "[red]" in a name stays text.
    if table.rows:
        console = Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH)
        with console.capture() as capture:
            console.print(table)
        print("\n".join(line.rstrip() for line in capture.get().splitlines()), flush=True)
    else:
        say(f"{title}: none")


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
        case None:
            return "-"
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
