"""What a finding costs if it is left for a year."""

import math
from datetime import datetime, timedelta

from firmware.config import Config
from firmware.config.catalogue import Catalogue
from firmware.records import Finding, Trend
from telemetry import FaultKind

_MODULE_WATTS, _SPECIFIC_YIELD, _MODULES_IN_SERIES = 400.0, 1500.0, 20  # Where the config is silent.
_LONG_AGO = timedelta(days=14)
_SHORTEST_TO_EXTEND = timedelta(hours=4)  # A briefer fault says nothing about a whole day.
_LOGGED = frozenset(FaultKind)

_Estimate = tuple[float | None, float | None, str | None]  # W in full sun, Wh a year, and how they were found.


def is_over(finding: Finding, now: datetime) -> bool:
    """Only a log shows a fault's end. A thermal finding's `end` is just its last sighting."""
    return finding.kind in _LOGGED and (finding.over or (finding.end is not None and now - finding.end > _LONG_AGO))


def with_losses(finding: Finding, now: datetime, config: Config, catalogue: Catalogue) -> Finding:
    """A finding of another sort, such as soiling, keeps the estimate that it came with."""
    if not (finding.is_thermal or finding.kind in _LOGGED):
        return finding
    power, energy, how = _estimate(finding, now, config, catalogue)
    price, money = config.tariff.mean_price, None
    if energy is not None and price:
        money = round(energy / 1000 * price, 2)
        how = f"{how}; {price:.4g} {config.tariff.currency}".rstrip() + " a kWh"
    return finding.model_copy(
        update={
            "power_lost": None if power is None else round(power, 1),
            "yearly_energy_lost": None if energy is None else float(round(energy)),
            "yearly_money_lost": money,
            "loss_assumptions": how and f"{how}.",
        }
    )


def _estimate(finding: Finding, now: datetime, config: Config, catalogue: Catalogue) -> _Estimate:
    if finding.trend is Trend.WITHDRAWN:
        return None, None, None
    hours, of_yield = _given(config.maintenance.specific_yield, _SPECIFIC_YIELD, "kWh/kW a year")
    over = is_over(finding, now)
    if not over and (rated := _rated_loss(finding, config, catalogue)):
        return rated[0], rated[0] * hours, f"{rated[1]}; {of_yield}"
    if finding.energy_lost is None or not (finding.start and finding.end):
        return None, None, None
    lasted = finding.end - finding.start
    if over or lasted < _SHORTEST_TO_EXTEND:
        return None, finding.energy_lost, "The loss in the log, counted once"
    days = math.ceil(lasted / timedelta(days=1))
    yearly = finding.energy_lost / days * 365
    return yearly / hours, yearly, f"The log's loss a day, over {days} d, kept up for a year; {of_yield}"


def _rated_loss(finding: Finding, config: Config, catalogue: Catalogue) -> tuple[float, str] | None:
    """The nameplate power of what is out, where that can be counted."""
    unit = config.unit_named(finding.unit)
    datasheet = config.module.v_mp * config.module.i_mp if config.module else None
    watts, of_module = _given(datasheet or config.maintenance.module_watts, _MODULE_WATTS, "W")
    lengths = {each.modules_in_series for each in ([unit] if unit else config.unit)}
    length, of_string = _given(lengths.pop() if len(lengths) == 1 else None, _MODULES_IN_SERIES, "modules")
    share = catalogue.losses.get(finding.kind, 0)
    if finding.kind == "string":
        return share * length * watts, f"{100 * share:g} % of a string of {of_string} of {of_module}"
    if finding.is_thermal:
        return share * watts, f"{100 * share:g} % of a module of {of_module}"
    if finding.kind == FaultKind.SHORTED_MODULES and finding.count:
        return finding.count * watts, f"{finding.count} × a module of {of_module}"
    if finding.kind == FaultKind.OPEN_STRING and finding.count:
        return finding.count * length * watts, f"{finding.count} × a string of {of_string} of {of_module}"
    if finding.kind == FaultKind.OUTAGE and unit and unit.peak_kw:
        return unit.peak_kw * 1000, f"The unit's {unit.peak_kw:g} kW, if it stays off"
    if finding.kind == FaultKind.OUTAGE and unit and unit.modules_in_series:
        modules = unit.modules_in_series * (unit.strings or 1)
        return modules * watts, f"The unit's {modules} modules of {of_module}, if it stays off"
    return None


def _given(value: float | None, default: float, measure: str) -> tuple[float, str]:
    return (value, f"{value:.0f} {measure}") if value else (default, f"{default:.0f} {measure} (default)")
