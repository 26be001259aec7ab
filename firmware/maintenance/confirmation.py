"""Which findings are evidence of one fault, and which are mended on one trip."""

import math
from datetime import datetime, timedelta

from firmware.config import Config
from firmware.config.catalogue import Catalogue
from firmware.maintenance.walking import metres_between
from firmware.records import Finding

_NO_CAUSE = frozenset({"low_pr", "underperformance"})
_PLAIN_CAUSES = frozenset({"tracker", "overheating", "power_limit"})

# The electrical faults of an array, each with the thermal patterns that would cause it.
_CAUSES = {
    "open_string": {"string", "module"},
    "blown_fuse": {"string"},
    "shorted_modules": {"substring", "patchwork", "module"},
    "distorted_curve": {"cell", "multi_cell", "substring", "patchwork"},
    "low_pr": {"string"},
    "underperformance": {"string"},
    "shading": set(),
    "arc": {"junction_box"},
    "ground_fault": set(),
}
_STOPPERS = {"outage", "over_temperature", "self_test_failed", "reversed_polarity"}
_STILL_EVIDENCE = timedelta(days=30)
_ONE_MODULE = 1.0  # Metres.


def confirm(one: Finding, other: Finding, config: Config) -> bool:
    """A thermal and an electrical finding on one string, or on one unit if the first would cause the second."""
    thermal, electrical = (one, other) if one.is_thermal else (other, one)
    if not thermal.is_thermal or electrical.kind not in _CAUSES:
        return False
    if thermal.start and electrical.end and thermal.start - electrical.end > _STILL_EVIDENCE:
        return False
    if _same(thermal.string, electrical.unit):  # An input that is logged under its string's name.
        return True
    same_unit = _same(thermal.unit, electrical.unit)
    if thermal.string and electrical.string:
        return _same(thermal.string, electrical.string) and (same_unit or not (thermal.unit and electrical.unit))
    unit = config.unit_named(electrical.unit)
    one_string = unit is not None and (unit.strings == 1 or (not unit.strings and bool(unit.modules_in_series)))
    return same_unit and (one_string or thermal.kind in _CAUSES[electrical.kind])


def is_vague(finding: Finding) -> bool:
    """It says that power is missing, and not why."""
    return finding.kind in _NO_CAUSE and finding.cause not in _PLAIN_CAUSES


def work_for(finding: Finding, catalogue: Catalogue) -> str | None:
    return catalogue.procedure_for(finding.kind, finding.iec_class, finding.cause, finding.mild)


def one_trip(one: Finding, other: Finding, catalogue: Catalogue) -> bool:
    """For two thermal findings, or two electrical ones."""
    if one.is_thermal != other.is_thermal:
        return False
    same_work = work_for(one, catalogue) == work_for(other, catalogue)
    if one.is_thermal:
        # The map makes one finding of each module itself.
        return not (one.table_id or other.table_id) and _on_one_module(one, other, same_work)
    if one.units and other.units:
        return same_work
    if one.units or other.units:
        return _is_part_of(*((other, one) if one.units else (one, other)))
    if (_folded(one.unit), _folded(one.string)) != (_folded(other.unit), _folded(other.string)):
        return False
    kinds = {one.kind, other.kind}
    symptom_and_cause = bool(kinds & {*_NO_CAUSE, "outage"}) and kinds <= {*_CAUSES, *_STOPPERS}
    return same_work or (symptom_and_cause and _overlap(one, other))


def _is_part_of(own: Finding, event: Finding) -> bool:
    """Whether a unit's finding only repeats an event that hit several. A fault of its own is another trip."""
    if not (own.start and own.end and event.start and event.end and own.kind in ("low_pr", event.kind)):
        return False
    slack = timedelta(days=1 if own.kind == "low_pr" else 0)
    is_within = event.start - slack <= own.start and own.end <= event.end + slack
    return is_within and any(_same(own.unit, unit) for unit in event.units)


def _on_one_module(one: Finding, other: Finding, same_work: bool) -> bool:
    if one.module and other.module and len(one.candidates) < 2 and len(other.candidates) < 2:
        return all(getattr(one, part) == getattr(other, part) for part in ("block", "row", "string", "module"))
    if not one.file or (one.file, one.frame) != (other.file, other.frame):
        return False
    here, there = one.position, other.position
    if here and there and one.uncertainty is not None and other.uncertainty is not None:
        return math.hypot(*metres_between(here, there)) < _ONE_MODULE
    return same_work  # The picture is all that a crew has to go by.


def _overlap(one: Finding, other: Finding) -> bool:
    def end(start: datetime, finding: Finding) -> datetime:
        return finding.end or start + timedelta(days=1)  # An alarm stands for its day.

    if not (one.start and other.start):
        return False
    return one.start < end(other.start, other) and other.start < end(one.start, one)


def _same(name: str | None, other: str | None) -> bool:
    return bool(name) and _folded(name) == _folded(other)


def _folded(name: str | None) -> str:
    return (name or "").casefold()
