"""What the config tells a diagnosis."""

from collections.abc import Mapping

import telemetry
from firmware.config import Config
from firmware.config.tables import ArraySettings


def configured_unit(name: str, config: Config) -> telemetry.Unit:
    """Readings that name no unit belong to the config's only one."""
    name = name or (config.unit[0].id if len(config.unit) == 1 else telemetry.PLANT)
    unit, module = config.unit_named(name), config.module
    # An input that has no table of its own faces as its inverter does.
    mount = _mount(config.array, unit or config.unit_named(name.rpartition("/")[0]))
    if unit is None:
        return telemetry.Unit(name, mount=mount)
    peak_power = unit.peak_kw and unit.peak_kw * 1000
    strings = unit.strings or (1 if unit.modules_in_series else None)
    if module and unit.modules_in_series and strings:
        peak_power = peak_power or module.v_mp * module.i_mp * unit.modules_in_series * strings
    complete = module and module.v_oc and module.i_sc and module.cells
    datasheet = telemetry.Datasheet(**module.model_dump(exclude_none=True)) if module and complete else None
    return telemetry.Unit(unit.id, peak_power, datasheet, unit.modules_in_series, strings, mount)


def _mount(array: ArraySettings, own: ArraySettings | None = None) -> telemetry.Mount:
    """A unit with angles of its own is fixed, unless it says otherwise."""
    own = own or ArraySettings()
    is_fixed = "tracker" in own.model_fields_set or own.tilt is not None or own.azimuth is not None
    if tracker := own.tracker or (None if is_fixed else array.tracker):
        return telemetry.Mount(tracker=telemetry.TrackerAxis(**tracker.model_dump()))
    azimuth = array.azimuth if own.azimuth is None else own.azimuth
    return telemetry.Mount(array.tilt if own.tilt is None else own.tilt, None if azimuth is None else azimuth % 360)


def configured_context(config: Config) -> telemetry.SiteContext:
    latitude, longitude = config.site.latitude, config.site.longitude
    site = None if latitude is None or longitude is None else telemetry.Site(latitude, longitude)
    planned = (telemetry.PlannedWork(*work.span(config.site.zone), work.units) for work in config.planned_work)
    return telemetry.SiteContext(site, _mount(config.array), tuple(planned))


def configured_limits(config: Config) -> telemetry.Limits:
    return telemetry.Limits(min_pr=config.logs.min_pr)


def diagnose(plant: Mapping[telemetry.Unit, telemetry.Readings], config: Config) -> telemetry.Diagnosis:
    healthy_period = (config.baseline.start, config.baseline.end) if config.baseline else None
    return telemetry.diagnose(
        plant, config.site.zone, configured_limits(config), healthy_period, configured_context(config)
    )


def in_module_plane(
    plant: Mapping[telemetry.Unit, telemetry.Readings], config: Config
) -> tuple[dict[telemetry.Unit, telemetry.Readings], list[str]]:
    return telemetry.in_module_plane(plant, config.site.zone, configured_context(config))
