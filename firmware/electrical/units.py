"""What the config tells a diagnosis."""

from collections.abc import Mapping

import telemetry
from firmware.config import Config


def configured_unit(name: str, config: Config) -> telemetry.Unit:
    """Readings that name no unit belong to the config's only one."""
    name = name or (config.unit[0].id if len(config.unit) == 1 else telemetry.PLANT)
    unit, module = config.unit_named(name), config.module
    if unit is None:
        return telemetry.Unit(name)
    peak_power = unit.peak_kw and unit.peak_kw * 1000
    strings = unit.strings or (1 if unit.modules_in_series else None)
    if module and unit.modules_in_series and strings:
        peak_power = peak_power or module.v_mp * module.i_mp * unit.modules_in_series * strings
    complete = module and module.v_oc and module.i_sc and module.cells
    datasheet = telemetry.Datasheet(**module.model_dump(exclude_none=True)) if module and complete else None
    return telemetry.Unit(unit.id, peak_power, datasheet, unit.modules_in_series, strings)


def configured_limits(config: Config) -> telemetry.Limits:
    return telemetry.Limits(min_pr=config.logs.min_pr)


def diagnose(plant: Mapping[telemetry.Unit, telemetry.Readings], config: Config) -> telemetry.Diagnosis:
    healthy_period = (config.baseline.start, config.baseline.end) if config.baseline else None
    return telemetry.diagnose(plant, config.site.zone, configured_limits(config), healthy_period)
