"""What sunlight and heat do to a module."""

import numpy as np

from telemetry.inputs import Array

STC_IRRADIANCE = 1000.0  # W/m²
STC_TEMPERATURE = 25.0  # °C
ZERO_CELSIUS = 273.15  # K
DAYLIGHT = 50.0  # W/m², from which an inverter runs
CLEAR_DAY = 0.75  # of the best days' light; under more cloud, transposition is far less sure
_POWER_COEFFICIENT = -0.004  # 1/K, usual for crystalline silicon
_HEATING = (45 - 20) / 800  # K per W/m², from a nominal operating cell temperature of 45 °C
_WIND_COOLING = 0.06  # of that heating, for each m/s over the 1 m/s at which it is rated


def module_temperature(air_temp: Array | float, irradiance: Array, wind_speed: Array | None = None) -> Array:
    """°C of an open-rack module, from the air's °C, W/m² and, where it is known, the wind's m/s."""
    breeze = 0.0 if wind_speed is None else np.nan_to_num(wind_speed - 1)
    return np.asarray(air_temp + _HEATING * irradiance * np.exp(-_WIND_COOLING * breeze))


def relative_power(irradiance: Array, temperature: Array) -> Array:
    """Power as a fraction of the nameplate, from W/m² and the module's °C."""
    return irradiance / STC_IRRADIANCE * (1 + _POWER_COEFFICIENT * (temperature - STC_TEMPERATURE))
