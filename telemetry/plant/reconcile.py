"""One fault is one finding, however many checks or units saw it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta

from telemetry.arrays import ratio_of_sums
from telemetry.facts import Fact
from telemetry.plant.peers import Comparison
from telemetry.results import LOSS_KINDS, PLANT, Cause, Fault, FaultKind

_SAME_MOMENT = timedelta(hours=1)


def combine(comparison: Comparison, row: int, weak: Sequence[Fault], charted: Sequence[Fault]) -> list[Fault]:
    """A loss that both the days and the charts show takes the more exact name, and the whole span."""
    group, slots, rest, combined = comparison.group, comparison.group.slots, list(charted), []

    def depth(fault: Fault) -> float:
        spell = slots.between(fault.start, fault.end)
        alone = ratio_of_sums(group.output[row, spell], group.sun[row, spell])
        return comparison.against_others(row, spell) if group.like(row).sum() > 1 else alone

    for fault in weak:
        overlapping = [f for f in rest if f.kind in LOSS_KINDS and f.start < fault.end and fault.start < f.end]
        # A further drop within a long weakness is a fault of its own.
        same = [f for f in overlapping if not (_is_brief(f, fault) and depth(f) < 0.93 * depth(fault))]
        named = [f for f in same if f.kind is not FaultKind.UNDERPERFORMANCE]
        if len({(f.kind, f.count) for f in named}) > 1:
            rest = [f for f in rest if f not in same or f in named]
            continue
        rest = [f for f in rest if f not in same]
        start, end = min(f.start for f in (fault, *same)), max(f.end for f in (fault, *same))
        lost = max(fault.energy_lost or 0, sum(f.energy_lost or 0 for f in same))
        combined.append(replace(named[0] if named else fault, start=start, end=end, energy_lost=lost))
    return combined + rest


def _is_brief(fault: Fault, within: Fault) -> bool:
    return fault.end - fault.start < (within.end - within.start) / 2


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
    sets: dict[tuple[FaultKind, tuple[Fact, ...]], list[list[Fault]]] = defaultdict(list)
    for fault in sorted(faults, key=lambda fault: fault.start):
        if units < 2 or fault.kind not in (FaultKind.NO_DATA, FaultKind.SENSOR_FAULT):
            merged.append(fault)
            continue
        alike = sets[fault.kind, fault.facts if fault.kind is FaultKind.SENSOR_FAULT else ()]
        if same := next((each for each in alike[-units:] if _coincide(each[0], fault)), None):
            same.append(fault)
        else:
            alike.append([fault])
    for same in (each for alike in sets.values() for each in alike):
        # A unit that was down meanwhile has not seen its sensor's fault.
        needed = units if same[0].kind is FaultKind.NO_DATA else max(2, units // 2 + 1)
        everywhere = len({fault.unit for fault in same}) >= needed
        merged += [replace(same[0], unit=PLANT)] if everywhere else same
    return merged


def merge_events(faults: Sequence[Fault], units: Collection[str]) -> list[Fault]:
    """A trip of the plant, or a loss that came over all of `units` at once, is one fault that names them."""
    events: list[list[Fault]] = []
    merged = []
    for fault in sorted(faults, key=lambda fault: fault.start):
        is_shared = fault.cause in (Cause.GRID, Cause.SNOW) or fault.kind is FaultKind.UNDERPERFORMANCE
        if not (is_shared and fault.unit in units):
            merged.append(fault)
        elif event := next((each for each in events[-len(units) :] if _is_one_event(each, fault)), None):
            event.append(fault)
        else:
            events.append([fault])
    for event in events:
        needed = 2 if event[0].cause in (Cause.GRID, Cause.SNOW) else max(len(units), 2)
        merged += [_as_one(event)] if len(event) >= needed else event
    return merged


def _is_one_event(event: list[Fault], fault: Fault) -> bool:
    first = event[0]
    if first.kind is not fault.kind or fault.unit in {each.unit for each in event}:
        return False
    if Cause.GRID in (first.cause, fault.cause) or Cause.SNOW in (first.cause, fault.cause):
        return first.cause is fault.cause and fault.start < first.end
    return _coincide(first, fault)


def _as_one(event: list[Fault]) -> Fault:
    known = [fault.energy_lost for fault in event if fault.energy_lost is not None]
    return replace(
        max(event, key=lambda fault: fault.end - fault.start),
        unit=PLANT,
        units=tuple(sorted(fault.unit for fault in event)),
        start=min(fault.start for fault in event),
        end=max(fault.end for fault in event),
        energy_lost=sum(known) if known else None,
        over=all(fault.over for fault in event),
    )


def _coincide(one: Fault, other: Fault) -> bool:
    slack = max(_SAME_MOMENT, (one.end - one.start) / 10)
    return abs(one.start - other.start) <= slack and abs(one.end - other.end) <= slack
