"""Findings from electrical faults."""

from collections.abc import Iterable

from firmware.config import Config
from firmware.maintenance.ledger import Ledger
from firmware.maintenance.records import Finding, Moment, stable_id
from firmware.maintenance.tasks import record_findings
from sync import Transaction
from telemetry import LOSS_KINDS, Fault, FaultKind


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
        held = next((each for each in stored[fault.unit] if _is_same(fault, each) and each.id not in findings), None)
        finding = (
            _continued(held, _finding(fault, site)) if held else _finding(fault, site).model_copy(update={"live": live})
        )
        findings[finding.id] = finding
    record_findings(transaction, findings.values(), now, config)


def _is_same(fault: Fault, held: Finding) -> bool:
    alike = held.kind == fault.kind or (
        held.kind in LOSS_KINDS and fault.kind in LOSS_KINDS and FaultKind.UNDERPERFORMANCE in (held.kind, fault.kind)
    )
    if not (alike and held.start and held.end):
        return False
    return held.start == fault.start or (held.start < fault.end and fault.start < held.end)


def _continued(held: Finding, seen: Finding) -> Finding:
    times = [time for each in (held, seen) for time in (each.start, each.end) if time]
    start, end = min(times), max(times)
    covers = (seen.start, seen.end) == (start, end)
    # A view of a part tells only the least that was lost, and may not tell the cause.
    vaguer = not covers and seen.kind == FaultKind.UNDERPERFORMANCE and held.kind != seen.kind
    described = held if vaguer else seen
    losses = [each.energy_lost for each in ([seen] if covers else [seen, held]) if each.energy_lost is not None]
    return held.model_copy(
        update=described.model_dump(include={"kind", "summary", "count", "cause", "quantity"})
        | {"over": seen.over if seen.end == end else held.over}
        | {"start": start, "end": end, "energy_lost": max(losses, default=None)}
    )


def _finding(fault: Fault, site: str | None) -> Finding:
    return Finding(
        id=stable_id("f", site, fault.unit, fault.kind.value, fault.start.timestamp()),
        kind=fault.kind.value,
        summary=fault.detail,
        site=site,
        start=fault.start,
        end=fault.end,
        unit=fault.unit,
        cause=fault.cause,
        quantity=fault.quantity,
        count=fault.count,
        over=fault.over,
        energy_lost=None if fault.energy_lost is None else round(fault.energy_lost, 1),
    )
