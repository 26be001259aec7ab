"""A plant's log files, gathered into one series for each unit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from acquisition.errors import InputError
from acquisition.files import walk
from acquisition.logs.dates import DateOrder
from acquisition.logs.header import ColumnRoles
from acquisition.logs.inverters import gather
from acquisition.logs.mapping import LogMapping, matches
from acquisition.logs.series import Series
from acquisition.logs.sheet import Sheet, read_sheet
from acquisition.logs.source import Column, LoggerSeries, files_named, read_source
from acquisition.logs.weather import ONLY_HORIZONTAL, join_weather, prefer_module_plane

LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class PlantLog:
    """What a plant's files hold: each unit's readings, the files that failed, and how each column was read."""

    units: dict[str, Series]  # by id; "" for a log that names no unit, or holds only weather
    errors: tuple[InputError, ...]
    notes: tuple[str, ...]  # one-line warnings for the user
    columns: tuple[Column, ...]


def read_logs(
    paths: Sequence[Path],
    timezone: tzinfo,
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
    files: Mapping[str, str] | None = None,
    states: Mapping[str, str] | None = None,
) -> PlantLog:
    """Read files, and folders at any depth. A file that cannot be used becomes an error, and the rest go on.

    `columns`, `files` and `states` are the config's tables of those names.
    """
    mapping = LogMapping(columns or {}, files or {}, states or {})
    errors: list[InputError] = []
    notes: list[str] = []
    loggers: dict[ColumnRoles, list[Sheet]] = defaultdict(list)
    spellings: dict[str, str] = {}

    def spell(unit: str) -> str:
        """Ids that differ only in letter case are one unit."""
        return spellings.setdefault(unit.casefold(), unit)

    for path in _log_files(paths, errors):
        try:
            sheet = read_sheet(path, mapping)
            sheet.take_date()
            sheet.respell_units(spell)
            loggers[sheet.layout].append(sheet)
        except InputError as error:
            errors.append(error)
    sources = [
        source
        for layout in list(loggers)
        for source in _read_logger(loggers.pop(layout), timezone, date_order, errors, notes)
    ]

    electrical = [(spell(unit), dc, series) for source in sources for unit, dc, series in source.electrical]
    for source in sources:
        source.electrical.clear()
        source.weather = {spell(unit): series for unit, series in source.weather.items()}
    is_level = prefer_module_plane(sources)
    units = join_weather(gather(electrical, notes), sources)
    if is_level:
        notes.append(ONLY_HORIZONTAL)
        for series in (each for each in units.values() if "irradiance" in each.columns):
            series.columns["horizontal_irradiance"] = series.columns["irradiance"]
    understood = tuple(column for source in sources for column in source.columns if column.header or column.quantity)
    for key in mapping.columns:
        if not errors and not any(matches(key, column.header) for column in understood):
            notes.append(f"no log has the column {key!r} of [logs.columns]")
    return PlantLog(units, tuple(errors), tuple(notes), understood)


def _read_logger(
    sheets: list[Sheet], timezone: tzinfo, date_order: DateOrder | None, errors: list[InputError], notes: list[str]
) -> Iterator[LoggerSeries]:
    dates = {date for sheet in sheets for date in sheet.stamps.dates}
    timed, times = [], []
    for sheet in sheets:
        try:
            times.append(sheet.unix_times(timezone, date_order, dates))
        except InputError as error:
            errors.append(error)
        else:
            timed.append(sheet)
    paths_by_note = defaultdict(list)
    for sheet in timed:
        for note in sheet.notes:
            paths_by_note[note].append(sheet.path)
    notes += (f"{files_named(paths)}: {note}" for note, paths in paths_by_note.items())
    if timed:
        source = read_source(timed, times)
        notes += source.notes
        yield source


def _log_files(paths: Sequence[Path], errors: list[InputError]) -> Iterator[Path]:
    for path in paths:
        files = sorted(walk(path, _is_log)) if path.is_dir() else [path]
        if not files:
            errors.append(InputError(path, f"holds no log files ({', '.join(LOG_SUFFIXES)})"))
        yield from files


def _is_log(name: str) -> bool:
    """A spreadsheet that is open keeps a lock file beside it, named ~$..."""
    return name.lower().endswith(LOG_SUFFIXES) and not name.startswith("~$")
