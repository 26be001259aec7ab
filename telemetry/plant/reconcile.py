"""One fault is one finding, however many checks or units saw it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from telemetry.arrays import ratio_error, ratio_of_sums
from telemetry.english import ENGLISH, fact
from telemetry.facts import Fact
from telemetry.inputs import DAY
from telemetry.plant.causes import advice, likely_cause
from telemetry.plant.group import UnitGroup
from telemetry.plant.peers import Comparison
from telemetry.plant.pyranometer import sensor_moved
from telemetry.results import LOSS_KINDS, PLANT, Cause, Fault, FaultKind, Note, new_fault

_OWN_LOSS = 0.95  # of the peers' output
_MILD, _LASTING_DAYS, _MANY_UNITS = 0.85, 2, 5
_BEYOND_SENSOR = 0.75  # of the output that the sun implies: no working pyranometer reads so high

_SAME_MOMENT = timedelta(hours=1)


def confirm_with_peers(comparison: Comparison, row: int, charted: Sequence[Fault]) -> tuple[list[Fault], list[Fault]]:
    """The charts' faults that stand, with their causes; and the dips that do not."""
    group = comparison.group
    expected = group.sun[row] * group.sun_gain(row)
    standing, shared = [], []
    for fault in charted:
        spell = group.slots.between(fault.start, fault.end)
        # Voltage hardly depends on the light, so what it shows needs no confirming.
        if fault.kind not in (FaultKind.UNDERPERFORMANCE, FaultKind.OPEN_STRING) or spell.stop <= spell.start:
            standing.append(fault)
            continue
        against_peers = comparison.against_others(row, spell)
        deep = ratio_of_sums(group.output[row, spell], expected[spell]) < _BEYOND_SENSOR
        # The chart chose the spell for being low, so the peers must confirm it by a clear margin.
        margin = 2 * ratio_error(group.output[row, spell], group.peers[row, spell])
        if (against_peers + margin >= _OWN_LOSS and not deep) or _has_passed(group, row, fault, against_peers):
            shared.append(fault)
        elif np.isnan(against_peers) and (fault.end - fault.start).days and sensor_moved(group, row, spell):
            span, facts = (fault.start, fault.end), [fact("pyranometer_drift")]
            standing.append(new_fault(FaultKind.SENSOR_FAULT, fault.unit, span, facts, cause=Cause.SENSOR))
        elif fault.kind is FaultKind.UNDERPERFORMANCE and (cause := likely_cause(group, row, expected, spell)):
            advised = (*fault.facts, advice(cause))
            standing.append(replace(fault, cause=cause, detail=ENGLISH.say(advised), facts=advised))
        else:
            standing.append(fault)
    named = (FaultKind.OPEN_STRING, FaultKind.SHORTED_MODULES)
    return [replace(f, cause=f.cause or Cause.ARRAY) if f.kind in named else f for f in standing], shared


def _has_passed(group: UnitGroup, row: int, fault: Fault, against_peers: float) -> bool:
    """Among many units, one is always a little low for a day. Once it is back, a crew would find nothing to mend."""
    recovered = group.units[row].time[-1] - fault.end.timestamp() > DAY
    brief = (fault.end - fault.start).days < _LASTING_DAYS
    mild = fault.kind is FaultKind.UNDERPERFORMANCE and against_peers > _MILD
    return bool(len(group.units) >= _MANY_UNITS and mild and brief and recovered)


def note_on_dips(dips: Sequence[Fault], units: int) -> Note:
    """A note on the dips that did not stand, so that none passes in silence."""
    dipped = list(dict.fromkeys(dip.unit for dip in dips))
    first, last = min(dip.start for dip in dips), max(dip.end for dip in dips)
    text = (
        f"{'all units' if len(dipped) == units else ', '.join(dipped)} dipped against the pyranometer between "
        f"{first:%Y-%m-%d} and {last:%Y-%m-%d}, but the peers came close or it soon passed, so it is no finding"
    )
    return Note("", text)


def combine(comparison: Comparison, row: int, weak: Sequence[Fault], charted: Sequence[Fault]) -> list[Fault]:
    """A loss that both the peers and the charts saw takes the more exact name, and the whole span."""
    slots, rest, combined = comparison.group.slots, list(charted), []

    def depth(fault: Fault) -> float:
        return comparison.against_others(row, slots.between(fault.start, fault.end))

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
        everywhere = len({fault.unit for fault in same}) == units
        merged += [replace(same[0], unit=PLANT)] if everywhere else same
    return merged


def _coincide(one: Fault, other: Fault) -> bool:
    slack = max(_SAME_MOMENT, (one.end - one.start) / 10)
    return abs(one.start - other.start) <= slack and abs(one.end - other.end) <= slack
