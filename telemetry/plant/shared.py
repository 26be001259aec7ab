"""One fault is one finding, however many units saw it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta

from telemetry.results import LOSS_KINDS, PLANT, Fault, FaultKind

_SAME_MOMENT = timedelta(hours=1)


def fold_inputs(faults: Sequence[Fault], units: Collection[str]) -> list[Fault]:
    """Input "a/dc1" is inverter "a"'s. A loss that only some inputs show is theirs; all else is the inverter's."""
    by_unit = defaultdict(list)
    for fault in faults:
        by_unit[fault.unit].append(fault)
    inputs = defaultdict(list)
    for unit in units:
        inputs[unit.rpartition("/")[0] if "/" in unit else None].append(unit)
    repeats: set[Fault] = set()
    for inverter in units:
        for fault in by_unit[inverter]:
            echoes = [f for unit in inputs[inverter] for f in by_unit[unit] if _is_echo(f, fault)]
            some_only = 0 < len({echo.unit for echo in echoes}) < len(inputs[inverter])
            named = any(echo.kind is not FaultKind.UNDERPERFORMANCE for echo in echoes)
            repeats.update([fault] if fault.kind is FaultKind.UNDERPERFORMANCE and (some_only or named) else echoes)
    return list(dict.fromkeys(fault for fault in faults if fault not in repeats))


def _is_echo(fault: Fault, original: Fault) -> bool:
    """Of the same sort, and mostly within its time."""
    alike = fault.kind is original.kind or (
        fault.kind in (*LOSS_KINDS, FaultKind.OUTAGE) and original.kind in LOSS_KINDS
    )
    overlap = min(fault.end, original.end) - max(fault.start, original.start)
    return alike and overlap > (fault.end - fault.start) / 2


def merge_shared(faults: Sequence[Fault], units: int) -> list[Fault]:
    """A gap or a sensor fault that every unit has is one fault of the plant's logger or weather station."""
    merged: list[Fault] = []
    groups: dict[tuple[FaultKind, str], list[list[Fault]]] = defaultdict(list)
    for fault in sorted(faults, key=lambda fault: fault.start):
        if units < 2 or fault.kind not in (FaultKind.NO_DATA, FaultKind.SENSOR_FAULT):
            merged.append(fault)
            continue
        alike = groups[fault.kind, fault.detail if fault.kind is FaultKind.SENSOR_FAULT else ""]
        if group := next((group for group in alike[-units:] if _coincide(group[0], fault)), None):
            group.append(fault)
        else:
            alike.append([fault])
    for group in (group for alike in groups.values() for group in alike):
        everywhere = len({fault.unit for fault in group}) == units
        merged += [replace(group[0], unit=PLANT)] if everywhere else group
    return merged


def _coincide(one: Fault, other: Fault) -> bool:
    slack = max(_SAME_MOMENT, (one.end - one.start) / 10)
    return abs(one.start - other.start) <= slack and abs(one.end - other.end) <= slack
