"""What a log can hold: each quantity's units of measure and possible values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Conversion(NamedTuple):
    """Converts to the standard unit: value × factor + offset."""

    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class QuantityRule:
    scales: Mapping[str, Conversion]  # by unit of measure, the standard one first
    low: float  # values outside low to high are a logger's way of saying "no reading"
    high: float
    is_weather: bool = False

    @property
    def standard(self) -> str:
        return next(iter(self.scales))


def _multiples(measure: str, prefixes: str) -> dict[str, Conversion]:
    factors = {"m": 1e-3, "k": 1e3, "M": 1e6}
    return {measure: Conversion()} | {prefix + measure: Conversion(factors[prefix]) for prefix in prefixes}


_DEGREES = {"°C": Conversion(), "°F": Conversion(5 / 9, -32 * 5 / 9), "K": Conversion(1, -273.15)}
_DEPTHS = {"mm": Conversion(), "cm": Conversion(10), "in": Conversion(25.4)}
_SPEEDS = {"m/s": Conversion(), "km/h": Conversion(1 / 3.6), "mph": Conversion(0.44704)}
_POWER = QuantityRule(_multiples("W", "kM"), -1e5, 1e10)  # admits a large plant's standby draw at night
_ENERGY = QuantityRule(_multiples("Wh", "kM") | {"Ws": Conversion(1 / 3600)}, -1e5, 1e14)
_IRRADIANCE = QuantityRule(_multiples("W/m²", "k"), -50, 2000, is_weather=True)
_INSOLATION = QuantityRule(_multiples("Wh/m²", "k"), -50, 1e9, is_weather=True)
_DUST = QuantityRule(
    {"g/m³": Conversion(), "mg/m³": Conversion(1e-3), "µg/m³": Conversion(1e-6)}, 0, 0.05, is_weather=True
)

QUANTITIES = {
    "irradiance": _IRRADIANCE,
    "horizontal_irradiance": _IRRADIANCE,
    "insolation": _INSOLATION,
    "horizontal_insolation": _INSOLATION,
    "module_temp": QuantityRule(_DEGREES, -60, 120, is_weather=True),
    "air_temp": QuantityRule(_DEGREES, -70, 65, is_weather=True),
    "rain": QuantityRule(_DEPTHS, 0, 1000, is_weather=True),
    "rain_counter": QuantityRule(_DEPTHS, 0, 1e6, is_weather=True),
    "wind_speed": QuantityRule(_SPEEDS, -0.5, 120, is_weather=True),
    "humidity": QuantityRule({"%": Conversion()}, 0, 105, is_weather=True),
    "soiling_ratio": QuantityRule({"ratio": Conversion(), "%": Conversion(0.01)}, 0.01, 1.2, is_weather=True),
    "performance_index": QuantityRule({"ratio": Conversion(), "%": Conversion(0.01)}, 0, 3, is_weather=True),
    "pm2_5": _DUST,
    "pm10": _DUST,
    # A setpoint is often the whole plant's, so it is shared out as the weather is.
    "power_limit": QuantityRule(_multiples("W", "kM"), 0, 1e10, is_weather=True),
    "power_limit_share": QuantityRule({"ratio": Conversion(), "%": Conversion(0.01)}, 0, 1.5, is_weather=True),
    "status": QuantityRule({"code": Conversion()}, 0, 2),
    "ac_power": _POWER,
    "ac_voltage": QuantityRule(_multiples("V", "k"), -50, 5e5),
    "dc_power": _POWER,
    "dc_voltage": QuantityRule(_multiples("V", "km"), -50, 2000),
    "dc_current": QuantityRule(_multiples("A", "km"), -50, 5e4),
    "inverter_temp": QuantityRule(_DEGREES, -60, 150),
    "energy": _ENERGY,  # one of the next two; the values tell which
    "energy_counter": _ENERGY,
    "interval_energy": _ENERGY,
}
DC_QUANTITIES = ("dc_power", "dc_voltage", "dc_current")
ENERGIES = ("energy", "energy_counter", "interval_energy")

# What loggers and Modbus registers hold when they have no reading.
SENTINELS = (-99.9, -999, -999.9, -6999, -7999, -9999, -99999, -(2**15), -(2**31), 2**16 - 1, 2**31 - 1, 2**32 - 1)

_SPELLINGS = {
    "W": "w watt watts",
    "kW": "kw",
    "MW": "mw",
    "Wh": "wh",
    "Ws": "ws",
    "kWh": "kwh",
    "MWh": "mwh",
    "W/m²": "wm2 wattsm2 wattsmeter2 wsqm",
    "kW/m²": "kwm2",
    "Wh/m²": "whm2",
    "kWh/m²": "kwhm2",
    "V": "v volt volts",
    "kV": "kv",
    "mV": "mv",
    "A": "a amp amps",
    "kA": "ka",
    "mA": "ma",
    "°C": "c degc celsius",
    "°F": "f degf fahrenheit",
    "K": "k kelvin",
    "mm": "mm",
    "cm": "cm",
    "in": "in inch inches",
    "m/s": "ms mps meterssecond",
    "km/h": "kmh kph",
    "mph": "mph",
    "%": "% pct percent",
    "ratio": "ratio",
    "g/m³": "gm3",
    "mg/m³": "mgm3",
    "µg/m³": "ugm3 μgm3",
}
MEASURES_BY_SPELLING = {
    spelling: measure for measure, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
