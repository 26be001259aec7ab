"""Tables for people, which stay readable on a narrow terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import accumulate

from rich.cells import cell_len, set_cell_size

UNKNOWN = "-"

_GAP, _INDENT = "  ", "    "
_LONGEST_RULE = 60


def table_lines(headings: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    """A cell is never cut, so an id can be copied: the columns that do not fit go under their row instead."""
    columns = [column for column in zip(headings, *rows, strict=True) if set(column[1:]) != {UNKNOWN}]
    if not columns:
        return
    widths = [max(map(cell_len, column)) for column in columns]
    ends = accumulate(each + len(_GAP) for each in widths)
    fitting = max(1, sum(end <= width + len(_GAP) for end in ends))

    def aligned(cells: Sequence[str]) -> str:
        return _GAP.join(map(set_cell_size, cells, widths[:fitting])).rstrip()

    names, *body = zip(*columns, strict=True)
    yield aligned(names)
    yield aligned(["-" * min(each, _LONGEST_RULE) for each in widths])
    for cells in body:
        yield aligned(cells)
        rest = zip(names[fitting:], cells[fitting:], strict=True)
        yield from textwrap.wrap(
            " | ".join(f"{name}: {cell.strip()}" for name, cell in rest if cell not in (UNKNOWN, "")),
            width,
            initial_indent=_INDENT,
            subsequent_indent=_INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
