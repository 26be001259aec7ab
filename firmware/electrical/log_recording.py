"""From an analysed log to stored records. Logs in parts give what the whole gives."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from firmware.config import Config
from firmware.electrical.findings import continued, is_same_fault, logged_finding
from firmware.electrical.kept_logs import KeptLogs, are_equal, joined
from firmware.electrical.logs import LogResult
from firmware.electrical.performance import performance_id, record_performance
from firmware.electrical.plants import is_shared_name, site_for
from firmware.electrical.units import configured_unit, diagnose
from firmware.maintenance import Ledger, record_findings
from firmware.records import PERFORMANCE, Finding, Moment, Trend
from sync import Store, Transaction
from telemetry import DAY, PLANT, Diagnosis, Fault, FaultKind, Readings

_FROM_LOGS = set(FaultKind) - {FaultKind.EARLY_WARNING}
_A_NIGHT = timedelta(hours=20)


def record_logs(store: Store, result: LogResult, now: Moment, config: Config, *, corrected: bool = False) -> list[str]:
    """Returns what the user must be told. A `corrected` log is of the same plant, however much it differs."""
    named, notes = config.site.name, []
    site = named if corrected else site_for(store, named, result.plant, result.diagnosis)
    if site != named:
        config = config.model_copy(update={"site": config.site.model_copy(update={"name": site})})
        notes.append(
            f"these logs contradict the stored days of the same units, so they are kept apart, as site {site!r}. "
            "Name another plant with --site; if they correct the stored days, give --corrected"
        )
    elif is_shared_name(store, site, result.plant):
        notes.append("two stored plants have these units. The logs go to the first; for the other, give --site")
    logs = KeptLogs(store.directory)
    kept = logs.read(site, result.plant)
    whole = kept | {unit: joined(kept.get(unit), readings) for unit, readings in result.plant.items()}
    is_all = all(are_equal(readings, result.plant.get(unit)) for unit, readings in whole.items())
    diagnosis = result.diagnosis if is_all else _diagnosed(whole, config)
    changed = {unit: readings for unit, readings in whole.items() if not are_equal(readings, kept.get(unit))}
    before = _diagnosed(kept, config).faults if kept and changed else []
    with store.transaction() as transaction:
        findings = _Revision(transaction, whole, diagnosis, now, site).findings(before)
        record_findings(transaction, findings, now, config)
        record_performance(transaction, diagnosis, site)
    logs.write(site, changed)
    if withdrawn := sum(each.trend is Trend.WITHDRAWN for each in findings):
        notes.append(f"stored findings that these logs disprove or take in, and that are withdrawn: {withdrawn}")
    return notes


def _diagnosed(plant: Mapping[str, Readings], config: Config) -> Diagnosis:
    return diagnose({configured_unit(unit, config): readings for unit, readings in plant.items()}, config)


class _Revision:
    """The stored findings of a site's units, against the diagnosis of all the readings that are kept."""

    def __init__(
        self, transaction: Transaction, whole: Mapping[str, Readings], found: Diagnosis, now: Moment, site: str | None
    ) -> None:
        self._transaction, self._found, self._site = transaction, found, site
        spans = {unit: (each.time[0], each.time[-1]) for unit, each in whole.items() if len(each.time)}
        if spans:
            spans.setdefault(
                PLANT, (min(first for first, _ in spans.values()), max(last for _, last in spans.values()))
            )
        self._spans, ledger = spans, Ledger(transaction, now)
        units = dict.fromkeys([*spans, *(fault.unit for fault in found.faults)])
        self._held = {
            unit: [each for each in ledger.electrical(site, unit) if each.kind in _FROM_LOGS] for unit in units
        }

    def findings(self, before: list[Fault]) -> list[Finding]:
        """`before` are the faults that the kept readings gave without the new log."""
        findings: dict[str, Finding] = {}
        for fault in self._found.faults:
            same = [each for each in self._held[fault.unit] if self._goes_on(each, fault) and each.id not in findings]
            held = min(same, key=lambda each: not each.is_standing, default=None)
            finding = self._revised(held, fault) if held else logged_finding(fault, self._site)
            findings[finding.id] = finding
        left = (each for held in self._held.values() for each in held if each.id not in findings and each.is_standing)
        gone = [each for each in left if self._is_covered(each) and not each.live and self._is_disproved(each, before)]
        return [*findings.values(), *(each.model_copy(update={"trend": Trend.WITHDRAWN}) for each in gone)]

    def _is_covered(self, held: Finding) -> bool:
        """A fault's times may be rounded to its days."""
        first, last = self._spans.get(held.subject or "", (0, 0))
        return bool(
            held.start and held.end and first - DAY < held.start.timestamp() and held.end.timestamp() < last + DAY
        )

    def _goes_on(self, held: Finding, fault: Fault) -> bool:
        """A fault whose readings were not kept may have ended only because its log did."""
        is_cut = held.end and not (held.over or self._is_covered(held)) and held.end <= fault.start
        return is_same_fault(fault, held, _A_NIGHT if is_cut else timedelta())

    def _revised(self, held: Finding, fault: Fault) -> Finding:
        seen = logged_finding(fault, self._site)
        if not (held.start and held.end) or (self._is_covered(held) and not held.live):
            return seen.model_copy(update={"id": held.id})
        finding = continued(held, seen)
        if held.start < fault.start and held.end < fault.end and held.energy_lost and seen.energy_lost is not None:
            if (earlier := self._transaction.get_state(key := f"lost-before:{held.id}")) is None:
                share = (min(held.end, fault.start) - held.start) / (held.end - held.start)
                self._transaction.set_state(key, earlier := f"{held.energy_lost * share}")
            finding = finding.model_copy(update={"energy_lost": round(float(earlier) + seen.energy_lost, 1)})
        return finding

    def _is_disproved(self, held: Finding, before: list[Fault]) -> bool:
        """That other settings do not find it again is not enough: the readings must be the cause."""
        faults = (fault for fault in (*before, *self._found.faults) if held.subject in (fault.unit, *fault.units))
        if any(is_same_fault(fault, held) for fault in faults):
            return True
        unit = held.units[0] if held.units else held.unit
        stored = self._transaction.get(PERFORMANCE, performance_id(self._site, unit))
        old = {day.date: day.energy or 0 for day in (stored.days if stored else ())}
        new = {day.date: day.energy or 0 for day in self._found.days if day.unit == unit}
        return any(new.get(day, 0) > 1.01 * old[day] + 1 for day in _days(held) if day in old)


def _days(finding: Finding) -> Iterator[date]:
    if finding.start and finding.end:
        first = finding.start.date()
        yield from (first + timedelta(days) for days in range((finding.end.date() - first).days + 1))
