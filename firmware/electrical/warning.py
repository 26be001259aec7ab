"""Early warnings: from recorded logs, and from the device's own history."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Literal

from pydantic import BaseModel, ValidationError

from firmware.config import Config
from firmware.electrical.findings import record_faults
from firmware.electrical.history import History
from firmware.electrical.units import configured_unit, diagnose, in_module_plane
from firmware.records import FINDINGS, Clock, Finding, Trend
from sync import Store
from telemetry import DAY, HOUR, PLANT, Fault, FaultKind, Readings, Unit
from telemetry.forecast import Baselines, Hours, NotEnoughDataError, Outlook, Span, daylight_hours, look_out, train

_log = logging.getLogger(__name__)

_LEARNED = 120 * DAY
_JUDGED = 7 * DAY
_DC_METERS = ("dc_power", "dc_current")


class _Kept(BaseModel, frozen=True):
    version: Literal[1] = 1
    tried_at: float
    baselines: Baselines | None


def forecast_logs(
    plant: Mapping[Unit, Readings], config: Config, stored: Sequence[Finding] = ()
) -> tuple[list[Outlook], list[str]]:
    """Each unit's outlook, and notes on what was not judged."""
    known = _bearing_on(plant, [*diagnose(plant, config).faults, *stored])
    trained, (plant, notes) = {}, in_module_plane(plant, config)
    if known:
        notes.append("the hours of known faults are left out; `pvscout analyze` lists those")
    for unit, hours in _hours(plant, config).items():
        try:
            trained[unit] = train(hours.outside(_spans(unit, known))), _unexplained(unit, hours, known)
        except NotEnoughDataError as error:
            notes.append(f"{unit}: {error}")
    outlooks = look_out(trained, config.site.zone)
    notes += (
        f"{each.unit}: no alarms, since no model explains its output; is the irradiance sensor in its modules' plane?"
        for each in outlooks
        if not each.baselines.used
    )
    if shared := max((each.shared_hours for each in outlooks), default=0):
        notes.append(f"no warning for {shared} hours in which most units were low together, as under curtailment")
    return outlooks, notes


def check_baselines(config: Config, store: Store, clock: Clock) -> list[Fault]:
    """Judge the last week's whole hours, and store the warnings. Returns those that are new."""
    now = clock.now()
    moment = now.time.timestamp()
    history = History(store.directory).hourly(moment - _LEARNED)
    plant = {configured_unit(name, config): readings for name, readings in history.items()}
    known = _bearing_on(plant, site_findings(store, config))
    trained = {}
    for unit, hours in _hours(plant, config).items():
        whole = hours[hours.time + HOUR <= moment]
        if baselines := _current(store, unit, whole.outside(_spans(unit, known)), moment):
            trained[unit] = baselines, _unexplained(unit, whole[whole.time >= moment - _JUDGED], known)
    warnings = [warning for outlook in look_out(trained, config.site.zone) for warning in outlook.warnings]
    with store.transaction() as transaction:
        record_faults(transaction, warnings, now, config, live=True)
    return [
        warning
        for warning in warnings
        if not any(
            start < warning.end.timestamp() and warning.start.timestamp() < end
            for start, end in _spans(warning.unit, (each for each in known if each.kind == warning.kind))
        )
    ]


def site_findings(store: Store, config: Config) -> list[Finding]:
    with store.transaction() as transaction:
        findings = transaction.records(FINDINGS)
        return [f for f in findings if f.subject and f.site == config.site.name and f.trend is not Trend.WITHDRAWN]


def _current(store: Store, unit: str, healthy: Hours, now: float) -> Baselines | None:
    """Trained at most daily. While a long fault leaves too few healthy hours, the last models stay."""
    key, kept = f"baselines:{unit}", None
    with store.transaction() as transaction:
        state = transaction.get_state(key)
    try:
        kept = _Kept.model_validate_json(state) if state else None
    except ValidationError:
        _log.warning("%s: its stored baselines cannot be read, and will be trained again", unit)
    baselines = kept.baselines if kept else None
    if kept is None or not 0 <= now - kept.tried_at < DAY:
        with suppress(NotEnoughDataError):
            baselines = train(healthy)
        with store.transaction() as transaction:
            transaction.set_state(key, _Kept(tried_at=now, baselines=baselines).model_dump_json())
    return baselines


def _hours(plant: Mapping[Unit, Readings], config: Config) -> dict[str, Hours]:
    """An inverter speaks for its inputs, or one failure would warn several times."""
    inverters = _inverters(plant)
    return {
        unit.id: daylight_hours(unit, readings, config.site.zone)
        for unit, readings in plant.items()
        if readings.time.size and unit.id.rpartition("/")[0] not in inverters
    }


def _inverters(plant: Mapping[Unit, Readings]) -> set[str]:
    return {unit.id for unit, readings in plant.items() if readings.ac_power is not None}


def _bearing_on(plant: Mapping[Unit, Readings], faults: Iterable[Fault | Finding]) -> list[Fault | Finding]:
    """A wrong DC meter, which may stay wrong for years, spoils no baseline of AC power."""
    inverters = _inverters(plant)

    def is_harmless(fault: Fault | Finding) -> bool:
        has_ac = bool(inverters) if fault.unit == PLANT else (fault.unit or "").partition("/")[0] in inverters
        return has_ac and fault.quantity in _DC_METERS

    return [fault for fault in faults if not is_harmless(fault)]


def _unexplained(unit: str, hours: Hours, known: Iterable[Fault | Finding]) -> Hours:
    """The hours that no finding covers. A warning's own stay, so that it can grow."""
    return hours.outside(_spans(unit, (each for each in known if each.kind != FaultKind.EARLY_WARNING)))


def _spans(unit: str, known: Iterable[Fault | Finding]) -> list[Span]:
    """Of faults on this unit, its inputs, its inverter or the whole plant. A device's alarm stands for its day."""
    return [
        (each.start.timestamp(), each.end.timestamp() if each.end else each.start.timestamp() + DAY)
        for each in known
        if each.start
        for hit in each.units or filter(None, [each.unit])
        if hit in (unit, PLANT, unit.rpartition("/")[0]) or hit.startswith(f"{unit}/")
    ]
