"""Findings from electrical evidence: diagnosed faults, a device's own alarms, and I-V curves."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

from firmware.config import Config
from firmware.maintenance import Ledger
from firmware.maintenance.tasks import record_findings
from firmware.records import ENGLISH, Finding, Moment, Trend, fact, stable_id
from sync import Transaction
from telemetry import LOSS_KINDS, Curve, Fault, FaultKind

# Other alarms, such as a grid that is out of range, pass by themselves or show as an outage.
_WORTH_A_TRIP = ("arc", "ground fault", "blown fuse", "reversed polarity", "over-temperature", "self-test failed")


def record_faults(
    transaction: Transaction, faults: Iterable[Fault], now: Moment, config: Config, *, live: bool = False
) -> None:
    """A fault that overlaps a stored one is that one, seen through a longer log or a later window."""
    if not (faults := list(faults)):
        return
    site, ledger = config.site.name, Ledger(transaction, now)
    stored = {unit: ledger.electrical(site, unit) for unit in {fault.unit for fault in faults}}
    findings: dict[str, Finding] = {}
    for fault in faults:
        held = next(
            (each for each in stored[fault.unit] if is_same_fault(fault, each) and each.id not in findings), None
        )
        finding = (
            continued(held, logged_finding(fault, site))
            if held
            else logged_finding(fault, site).model_copy(update={"live": live})
        )
        findings[finding.id] = finding
    record_findings(transaction, findings.values(), now, config)


def is_same_fault(fault: Fault, held: Finding, gap: timedelta = timedelta()) -> bool:
    """It may start up to `gap` after the held one's end."""
    alike = held.kind == fault.kind or (
        held.kind in LOSS_KINDS and fault.kind in LOSS_KINDS and FaultKind.UNDERPERFORMANCE in (held.kind, fault.kind)
    )
    if not (alike and held.start and held.end):
        return False
    return held.start == fault.start or (held.start < fault.end and fault.start < held.end + gap)


def continued(held: Finding, seen: Finding) -> Finding:
    times = [time for each in (held, seen) for time in (each.start, each.end) if time]
    start, end = min(times), max(times)
    covers = (seen.start, seen.end) == (start, end)
    # A view of a part tells only the least that was lost, and may not tell the cause.
    vaguer = not covers and seen.kind == FaultKind.UNDERPERFORMANCE and held.kind != seen.kind
    described = held if vaguer else seen
    losses = [each.energy_lost for each in ([seen] if covers else [seen, held]) if each.energy_lost is not None]
    return held.model_copy(
        update={name: getattr(described, name) for name in ("kind", "summary", "facts", "count", "cause", "quantity")}
        | {"unit": seen.unit, "units": seen.units}
        | {"over": seen.over if seen.end == end else held.over, "trend": Trend.NEW}
        | {"start": start, "end": end, "energy_lost": max(losses, default=None)}
    )


def logged_finding(fault: Fault, site: str | None) -> Finding:
    return Finding(
        id=stable_id("f", site, fault.unit, fault.kind.value, fault.start.timestamp()),
        kind=fault.kind.value,
        summary=fault.detail,
        facts=fault.facts,
        site=site,
        start=fault.start,
        end=fault.end,
        unit=None if fault.units else fault.unit,
        units=fault.units,
        cause=fault.cause,
        quantity=fault.quantity,
        count=fault.count,
        over=fault.over,
        energy_lost=None if fault.energy_lost is None else round(fault.energy_lost, 1),
    )


def alarm_findings(events: Mapping[str, Sequence[str]], site: str | None, now: Moment) -> list[Finding]:
    """`events` are by unit. An alarm is one finding a day, however often it is read."""
    return [
        _alarm(unit, event, site, now) for unit, words in events.items() for event in words if event in _WORTH_A_TRIP
    ]


def _alarm(unit: str, event: str, site: str | None, now: Moment) -> Finding:
    midnight = now.time.replace(hour=0, minute=0, second=0, microsecond=0)
    kind = event.replace(" ", "_").replace("-", "_")
    facts = (fact(f"alarm_{kind}"),)
    return Finding(
        id=stable_id("f", site, unit, event, midnight.date().isoformat()),
        kind=kind,
        summary=ENGLISH.say(facts),
        facts=facts,
        site=site,
        unit=unit,
        start=midnight,
        live=True,
    )


def curve_finding(
    curve: Curve, file: str, site: str | None, unit: str | None, string: str | None, now: Moment
) -> Finding:
    """For a distorted curve. Its figures identify it, since tracers reuse file names."""
    facts = (fact("distorted_curve", watts=curve.pmp, fill_factor=curve.fill_factor),)
    return Finding(
        id=stable_id("f", site, "curve", *(round(float(each), 6) for each in (curve.isc, curve.voc, curve.pmp))),
        kind="distorted_curve",
        summary=ENGLISH.say(facts),
        facts=facts,
        site=site,
        start=now.time,
        live=True,
        unit=unit,
        string=string,
        file=os.fsencode(file).decode(errors="replace"),
    )
