"""The Sandia day, a simulated unit, and faults to put into either."""

import csv
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from telemetry import Datasheet, Limits, Readings, Unit
from telemetry.diode import fit_datasheet
from telemetry.residuals import check_unit

SANDIA_MODULE = Datasheet(29.98, 7.986, 38.28, 8.714, 60, 0.047, -0.336)
MIDNIGHT = datetime(2015, 11, 11, tzinfo=UTC).timestamp()


def sized(strings=1, series=12):
    return Unit("inv", module=SANDIA_MODULE, modules_in_series=series, strings=strings)


def sandia(data, system, strings=1):
    """One system's day, as if it had this many strings like its own."""
    with (data / "logs/sandia/Baseline6kW_2015_11_11.dat").open() as file:
        _, names, _, _, *rows = csv.reader(file)
    table = dict(zip(names, zip(*rows, strict=True), strict=True))

    def column(name):
        return np.array([cell or "nan" for cell in table[f"{name}_Avg"]], float)

    clock = [stamp.split()[1].split(":") for stamp in table["TIMESTAMP"]]
    time, order = np.unique([3600.0 * int(hour) + 60 * int(minute) for hour, minute in clock], return_index=True)
    columns = {
        "irradiance": column("POAIrrad1"),
        "module_temp": column(f"ModTemp{8 * system - 7}"),
        "air_temp": column("LocalAmbientTemp"),
        "ac_power": column(f"Sys{system}Wac") * strings,
        "ac_voltage": column(f"Sys{system}Vac"),
        "dc_voltage": column(f"Sys{system}Vdc"),
        "dc_current": column(f"Sys{system}Str1Idc") * strings,
    }
    return Readings(MIDNIGHT + time, **{name: values[order] for name, values in columns.items()})


def simulated(days=14, minutes=5, strings=5, series=12, seed=0):
    """Clear days with noisy meters, 5 % of the current and 1.5 % of the voltage lost, Rs 0.3 ohms and Rp 2000 ohms."""
    random = np.random.default_rng(seed)
    seconds = np.arange(0, days * 86400, minutes * 60)
    sun = 1000 * np.maximum(0, -np.cos(2 * np.pi * seconds / 86400))
    air, wind = (random.uniform(*bounds, days)[seconds // 86400] for bounds in [(10, 25), (0, 6)])
    module_temp = air + sun / (25 + 5 * wind)
    voltage, current = fit_datasheet(SANDIA_MODULE).max_power_point(sun, module_temp)
    voltage *= series * random.normal(0.985, 0.004, sun.size)
    current *= strings * random.normal(0.95, 0.01, sun.size)
    return Readings(
        MIDNIGHT + seconds,
        irradiance=sun,
        module_temp=module_temp,
        air_temp=air,
        wind_speed=wind,
        ac_power=np.maximum(voltage * current - 0.3 * current**2 - 230**2 / 2000, 0),
        ac_voltage=np.full(sun.size, 230.0),
        dc_voltage=voltage,
        dc_current=current,
    )


def hours(readings):
    return (readings.time - MIDNIGHT) / 3600


def during(readings, start, end):
    return (hours(readings) >= start) & (hours(readings) < end)


def injected(readings, start=0, end=np.inf, voltage=1.0, current=1.0):
    """Voltage and current scaled between two hours, counted from the first midnight."""
    voltage, current = (np.where(during(readings, start, end), factor, 1) for factor in (voltage, current))
    return replace(
        readings,
        dc_voltage=readings.dc_voltage * voltage,
        dc_current=readings.dc_current * current,
        ac_power=readings.ac_power * voltage * current,
    )


def only(readings, rows):
    return Readings(**{name: values[rows] for name, values in vars(readings).items() if values is not None})


def check(unit, readings, **masks):
    return check_unit(unit, readings, UTC, Limits(), **masks)


def named(unit, readings, **masks):
    return [(fault.kind, fault.count) for fault in check(unit, readings, **masks).faults]
