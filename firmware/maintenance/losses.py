"""What a finding costs if it is left for a year."""

import math
from datetime import datetime, timedelta

from firmware.config import Config
from firmware.config.catalogue import Catalogue
from firmware.records import ENGLISH, OUTSIDE_CAUSES, Finding, Trend, fact
from telemetry import Cause, FaultKind
from telemetry.facts import Fact

_MODULE_WATTS, _SPECIFIC_YIELD, _MODULES_IN_SERIES = 400.0, 1500.0, 20  # Where the config is silent.
_LONG_AGO = timedelta(days=14)
_SHORTEST_TO_EXTEND = timedelta(hours=4)  # A briefer fault says nothing about a whole day.
_LOGGED = frozenset(FaultKind)

_Estimate = tuple[float | None, float | None, list[Fact]]  # W in full sun, Wh a year, and how they were found.


def is_over(finding: Finding, now: datetime) -> bool:
    """Only a log shows a fault's end. A thermal finding's `end` is just its last sighting."""
    if finding.cause == Cause.SILENCE:  # It ends only with a reading.
        return False
    return finding.kind in _LOGGED and (finding.over or (finding.end is not None and now - finding.end > _LONG_AGO))


def with_losses(finding: Finding, now: datetime, config: Config, catalogue: Catalogue) -> Finding:
    """A finding of another sort, such as soiling, keeps the estimate that it came with."""
    if not (finding.is_thermal or finding.kind in _LOGGED):
        return finding
    power, energy, how = _estimate(finding, now, config, catalogue)
    price, money = config.tariff.mean_price, None
    if energy is not None and price:
        money = round(energy / 1000 * price, 2)
        how = [*how, fact("price", price=price, currency=config.tariff.currency)]
    return finding.model_copy(
        update={
            "power_lost": None if power is None else round(power, 1),
            "yearly_energy_lost": None if energy is None else float(round(energy)),
            "yearly_money_lost": money,
            "loss_assumptions": ENGLISH.say(how) if how else None,
            "loss_facts": tuple(how),
        }
    )


def _estimate(finding: Finding, now: datetime, config: Config, catalogue: Catalogue) -> _Estimate:
    if finding.trend is Trend.WITHDRAWN:
        return None, None, []
    hours, of_yield = _given(config.maintenance.specific_yield, _SPECIFIC_YIELD, "specific_yield")
    over = is_over(finding, now)
    if not over and (rated := _rated_loss(finding, config, catalogue)):
        return rated[0], rated[0] * hours, rated[1] + of_yield
    if finding.energy_lost is None or not (finding.start and finding.end):
        return None, None, []
    lasted = finding.end - finding.start
    if over or finding.cause == Cause.SNOW or lasted < _SHORTEST_TO_EXTEND:
        return None, finding.energy_lost, [fact("loss_counted_once")]
    days = math.ceil(lasted / timedelta(days=1))
    yearly = finding.energy_lost / days * 365
    return yearly / hours, yearly, [fact("loss_kept_up", days=days), *of_yield]


def _rated_loss(finding: Finding, config: Config, catalogue: Catalogue) -> tuple[float, list[Fact]] | None:
    """The nameplate power of what is out, where that can be counted."""
    unit = config.unit_named(finding.unit)
    datasheet = config.module.v_mp * config.module.i_mp if config.module else None
    watts, of_module = _given(datasheet or config.maintenance.module_watts, _MODULE_WATTS, "module_watts")
    lengths = {each.modules_in_series for each in ([unit] if unit else config.unit)}
    length, of_string = _given(lengths.pop() if len(lengths) == 1 else None, _MODULES_IN_SERIES, "string_length")
    share = catalogue.losses.get(str(finding.cause).lower() if finding.cause in OUTSIDE_CAUSES else finding.kind, 0)
    if finding.kind == "string" and (count := finding.module_count):
        return share * count * watts, [fact("share_of_modules", percent=100 * share, count=count), *of_module]
    if finding.kind == "string":
        return share * length * watts, [fact("share_of_string", percent=100 * share), *of_string, *of_module]
    if finding.is_thermal:
        return share * watts, [fact("share_of_module", percent=100 * share), *of_module]
    if finding.kind == FaultKind.SHORTED_MODULES and finding.count:
        return finding.count * watts, [fact("whole_modules", count=finding.count), *of_module]
    if finding.kind == FaultKind.OPEN_STRING and finding.count:
        return finding.count * length * watts, [fact("whole_strings", count=finding.count), *of_string, *of_module]
    is_off = finding.kind == FaultKind.OUTAGE or finding.cause == Cause.SILENCE
    ratings = [each.peak_kw if each else None for each in map(config.unit_named, finding.units or [finding.unit])]
    if is_off and all(ratings):
        kilowatts = sum(filter(None, ratings))
        return kilowatts * 1000, [fact("unit_power", kilowatts=kilowatts), fact("if_it_stays_off")]
    if is_off and unit and unit.modules_in_series:
        modules = unit.modules_in_series * (unit.strings or 1)
        return modules * watts, [fact("unit_modules", count=modules), *of_module, fact("if_it_stays_off")]
    return None


def _given(value: float | None, default: float, code: str) -> tuple[float, list[Fact]]:
    return (value, [fact(code, value=value)]) if value else (default, [fact(code, value=default), fact("default")])
