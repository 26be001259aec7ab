"""What a diagnosis is given."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

HOUR = 3600.0  # s
DAY = 24 * HOUR


@dataclass(frozen=True)
class Readings:
    """One unit's samples. A quantity is None if it is not measured, and NaN where a sample is unknown."""

    time: Array  # Unix seconds, sorted and unique
    irradiance: Array | None = None  # W/m², in the module plane
    module_temp: Array | None = None  # °C
    air_temp: Array | None = None  # °C
    ac_power: Array | None = None  # W
    ac_voltage: Array | None = None  # V
    dc_power: Array | None = None  # W
    dc_voltage: Array | None = None  # V
    dc_current: Array | None = None  # A
    rain: Array | None = None  # mm since the sample before
    wind_speed: Array | None = None  # m/s
    humidity: Array | None = None  # %
    inverter_temp: Array | None = None  # °C
    soiling_ratio: Array | None = None  # from a soiling sensor; 1 is clean
    performance_index: Array | None = None  # output over expected output
    pm2_5: Array | None = None  # g/m³ of airborne dust
    pm10: Array | None = None  # g/m³


@dataclass(frozen=True)
class Datasheet:
    """A module at 1000 W/m² and 25 °C, in V and A. The coefficients are in %/K; the defaults are silicon's."""

    v_mp: float
    i_mp: float
    v_oc: float
    i_sc: float
    cells: int
    temp_coeff_isc: float = 0.05
    temp_coeff_voc: float = -0.33


@dataclass(frozen=True)
class Unit:
    """An inverter, or one of its inputs."""

    id: str
    peak_power: float | None = None  # W, the modules' nameplate
    module: Datasheet | None = None
    modules_in_series: int | None = None
    strings: int | None = None


@dataclass(frozen=True)
class Limits:
    min_pr: float = 0.8
    ewma_weight: float = 0.1
    ewma_limit: float = 0.0498  # on the power residual; widened where healthy data demands
    voltage_limit: float = 0.0149  # the same on the DC voltage residual
    current_limit: float = 0.0545  # and on the DC current residual
    min_irradiance: float = 350.0  # W/m², for a sample to be charted
    max_irradiance_change: float = 0.1  # as a fraction, in a minute, for a sample to be charted
