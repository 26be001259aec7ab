"""What a log can hold: each quantity's names, units and possible values."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    """Converts to the standard unit: value × factor + offset."""

    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Quantity:
    name: str
    aliases: tuple[str, ...]
    units: Mapping[str, Scale]  # the standard unit first
    low: float  # values outside low to high are a logger's way of saying "no reading"
    high: float


_IRRADIANCE = {"W/m²": Scale(), "W m-2": Scale(), "kW/m²": Scale(1e3)}
_POWER = {"W": Scale(), "kW": Scale(1e3), "MW": Scale(1e6)}
_FAHRENHEIT = Scale(5 / 9, -32 * 5 / 9)
_TEMPERATURE = {"°C": Scale(), "degC": Scale(), "°F": _FAHRENHEIT, "degF": _FAHRENHEIT, "K": Scale(1, -273.15)}

WEATHER = (
    Quantity("irradiance", ("poa_irradiance", "poa", "irradiancia"), _IRRADIANCE, -50, 2000),
    Quantity("module_temp", ("module_temperature",), _TEMPERATURE, -60, 120),
    Quantity("air_temp", ("air_temperature", "ambient_temp", "ambient_temperature"), _TEMPERATURE, -70, 65),
    Quantity("rain", ("rainfall",), {"mm": Scale(), "cm": Scale(10), "in": Scale(25.4)}, 0, 1000),
)
ELECTRICAL = (
    Quantity("ac_power", (), _POWER, -900, 1e10),  # admits standby draw at night, but not -999
    Quantity("dc_voltage", (), {"V": Scale(), "kV": Scale(1e3), "mV": Scale(1e-3)}, -50, 2000),
    Quantity("dc_current", (), {"A": Scale(), "kA": Scale(1e3), "mA": Scale(1e-3)}, -50, 5e4),
)
QUANTITIES = WEATHER + ELECTRICAL
