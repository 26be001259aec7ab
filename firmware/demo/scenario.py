"""The demo's plant, its faults, and the recordings of one survey."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from acquisition import Position
from firmware.demo.simulator import (
    InverterFault,
    Plant,
    Shot,
    ThermalFault,
    as_logged,
    inverter_readings,
    render,
    write_frame,
    write_inverter_log,
    write_irradiance_log,
)
from vision import Pattern

_ZONE = ZoneInfo("America/Phoenix")
_ORIGIN = Position(33.1, -112.6)
_DAYS = 10
_FIRST_DAY = datetime.now(_ZONE).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=_DAYS)
_TAKE_OFF = _FIRST_DAY + timedelta(days=_DAYS - 1, hours=11)
_BETWEEN_SHOTS = timedelta(seconds=30)
_GPS_DRIFT = 2.0  # Metres.
PEAK_KW = {"inv1": 36.0, "inv2": 36.0, "inv3": 36.0}

PLANT = Plant(
    rows=2,
    columns=82,
    gaps=(40, 41),
    faults=(
        ThermalFault(Pattern.CELL, row=0, tier=1, column=21, delta_t=18),
        ThermalFault(Pattern.CELL, row=1, tier=0, column=33, delta_t=60, cell=(4, 6)),
        ThermalFault(Pattern.SUBSTRING, row=0, tier=0, column=56, delta_t=5),
        ThermalFault(Pattern.CELL, row=1, tier=1, column=73, delta_t=25, cell=(2, 1)),
    ),
)
INVERTER_FAULTS = (
    InverterFault("inv2", _FIRST_DAY + timedelta(days=6, hours=10), _FIRST_DAY + timedelta(days=6, hours=14), loss=1),
    InverterFault("inv3", _FIRST_DAY + timedelta(days=8), _FIRST_DAY + timedelta(days=_DAYS), loss=1 / 9),
)

_PASS = [Shot(east=1 + 5 * step, north=4.5, height=16.5) for step in range(17)]
# The pilot takes two frames again: one under a cloud, and one with the gimbal still raised.
_FLIGHT = [*_PASS[:2], replace(_PASS[2], irradiance=240), *_PASS[2:5], replace(_PASS[5], pitch=-35), *_PASS[5:]]
SHOTS = {f"frame_{number:02}.tiff": shot for number, shot in enumerate(_FLIGHT, 1)}

_CONFIG = f"""\
[site]
name = "demo"
timezone = "{_ZONE}"

[array]
tilt = {PLANT.tilt}
azimuth = 180

[camera]
source = "flight"

[irradiance]
log = "irradiance.csv"

[tariff]
price = 0.12
currency = "USD"
""" + "".join(f'\n[[unit]]\nid = "{unit}"\npeak_kw = {peak}\n' for unit, peak in PEAK_KW.items())


def write_recordings(folder: Path) -> Path:
    """Write the frames, their irradiance log, the inverters' log and a config. Returns the config's path."""
    irradiance = {}
    for number, ((name, shot), logged) in enumerate(zip(SHOTS.items(), as_logged(_FLIGHT, _GPS_DRIFT), strict=True)):
        time = _TAKE_OFF + number * _BETWEEN_SHOTS
        irradiance[time] = shot.irradiance
        write_frame(folder / "flight" / name, render(PLANT, shot, seed=number), logged, time, _ORIGIN)
    write_irradiance_log(folder / "irradiance.csv", irradiance)
    write_inverter_log(folder / "inverters.csv", plant_readings())
    config = folder / "plant.toml"
    config.write_text(_CONFIG, encoding="utf-8")
    return config


def plant_readings() -> Iterator[tuple[datetime, dict[str, float], dict[str, float]]]:
    return inverter_readings({unit: 1000 * peak for unit, peak in PEAK_KW.items()}, _FIRST_DAY, _DAYS, INVERTER_FAULTS)
