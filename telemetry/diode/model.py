"""I = IL − I0 (exp((V + I Rs) / a) − 1) − (V + I Rs) / Rsh, and where it gives the most power."""

import math
from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array
from telemetry.jit import kernel, part
from telemetry.physics import STC_IRRADIANCE, STC_TEMPERATURE, ZERO_CELSIUS

_BOLTZMANN = 8.617333262e-5  # eV/K
STC_KELVIN = STC_TEMPERATURE + ZERO_CELSIUS
SILICON_BAND_GAP = 1.121  # eV
_BAND_GAP_SLOPE = -0.0002677  # 1/K
_LAST_STEP = 3e-3  # Newton's error after a step is about its square


@dataclass(frozen=True)
class Diode:
    """A module at 1000 W/m² and 25 °C."""

    photocurrent: float  # IL, A
    saturation_current: float  # I0, A
    series_resistance: float  # Rs, ohms
    shunt_resistance: float  # Rsh, ohms; may be infinite
    thermal_voltage: float  # a, V: ideality × cells × kT/q
    current_slope: float  # of Isc, A/K
    band_gap: float = SILICON_BAND_GAP

    def max_power_point(self, irradiance: Array, temperature: Array) -> tuple[Array, Array]:
        """V and A, from W/m² and the cells' °C. Both are zero in the dark and NaN where an input is."""
        irradiance, temperature = (np.ascontiguousarray(values, np.float64) for values in (irradiance, temperature))
        if irradiance.shape != temperature.shape:
            raise ValueError("irradiance and temperature differ in length")
        parameters = self.photocurrent, self.saturation_current, self.series_resistance, 1 / self.shunt_resistance
        return _max_power_points(
            irradiance, temperature, *parameters, self.thermal_voltage, self.current_slope, self.band_gap
        )


@part
def saturation_growth(kelvin: float, band_gap: float) -> float:
    """I0 at a temperature, over I0 at 25 °C."""
    narrowed = 1 + _BAND_GAP_SLOPE * (kelvin - STC_KELVIN)
    return (kelvin / STC_KELVIN) ** 3 * math.exp(band_gap / _BOLTZMANN * (1 / STC_KELVIN - narrowed / kelvin))


@kernel
def _max_power_points(
    irradiance: Array,
    temperature: Array,
    light: float,
    dark: float,
    series: float,
    leak: float,
    thermal: float,
    slope: float,
    band_gap: float,
) -> tuple[Array, Array]:
    voltage, current = np.empty(irradiance.size), np.empty(irradiance.size)
    for row in range(irradiance.size):
        suns, warming = irradiance[row] / STC_IRRADIANCE, temperature[row] - STC_TEMPERATURE
        kelvin = STC_KELVIN + warming
        if suns <= 0:
            voltage[row] = current[row] = 0.0
        elif math.isnan(suns + warming):
            voltage[row] = current[row] = math.nan
        else:
            il, i0 = suns * (light + slope * warming), dark * saturation_growth(kelvin, band_gap)
            voltage[row], current[row] = _max_power_point(il, i0, series, leak * suns, thermal * kelvin / STC_KELVIN)
    return voltage, current


@part
def _max_power_point(light: float, dark: float, series: float, leak: float, thermal: float) -> tuple[float, float]:
    """Newton's method on dP/dx, where x = (V + I Rs) / a makes both V and I explicit."""
    open_circuit = math.log(1 + light / dark)
    # The start is the optimum of a diode with no shunt, which leaves two or three steps.
    loaded = max(open_circuit - 2 * light * series / thermal, 0.0)
    x = open_circuit - math.log(1 + 0.87 * loaded)
    shunt = leak * thermal
    current = 0.0
    for _ in range(50):
        diode = dark * math.exp(x)
        current, fall = light + dark - diode - shunt * x, diode + shunt
        gradient = current * (thermal + 2 * series * fall) - thermal * x * fall
        curvature = diode * (2 * series * current - thermal * x) - 2 * fall * (thermal + series * fall)
        step = min(-gradient / curvature, open_circuit - x)
        x += step
        current -= step * (fall + diode * step / 2)
        if not abs(step) > _LAST_STEP:
            break
    return thermal * x - current * series, current
