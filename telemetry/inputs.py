"""What a diagnosis is given."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Period = tuple[date, date]  # both days included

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
    horizontal_irradiance: Array | None = None  # W/m² on a level sensor; used where `irradiance` is absent or the same
    power_limit: Array | None = None  # W that the grid allows this unit, or the whole plant
    power_limit_share: Array | None = None  # the same, as a share of the rated power
    status: Array | None = None  # the values of `Status`


class Status(IntEnum):
    """What a unit says of itself. Only the states that excuse a loss are told apart."""

    OTHER = 0
    LIMITED = 1  # by the grid's operator
    PLANNED_WORK = 2


@dataclass(frozen=True)
class Site:
    """Where the plant is, for the sun's position."""

    latitude: float  # degrees north
    longitude: float  # degrees east


@dataclass(frozen=True)
class TrackerAxis:
    """It turns about one level axis. Angles are in degrees, and what is None is inferred."""

    max_angle: float | None = None
    ground_cover: float | None = None  # a row's width over the distance between rows; 0 for no backtracking
    axis_azimuth: float = 180.0


@dataclass(frozen=True)
class Mount:
    """How modules stand, in degrees: `tilt` from level and `azimuth` clockwise from north. What is None is inferred."""

    tilt: float | None = None
    azimuth: float | None = None
    tracker: TrackerAxis | None = None  # with one, the two angles are not used


@dataclass(frozen=True)
class PlannedWork:
    """A time in which a loss is no fault. With no `units`, it holds for all."""

    start: datetime
    end: datetime
    units: tuple[str, ...] = ()


@dataclass(frozen=True)
class SiteContext:
    """What is known of a plant beyond its units."""

    site: Site | None = None
    sensor_mount: Mount = Mount()  # of the sensor that gives `irradiance`
    planned_work: tuple[PlannedWork, ...] = ()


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
    mount: Mount = Mount()


@dataclass(frozen=True)
class Limits:
    """The limits of the checks. The performance ratio and the residuals are fractions, not percentages."""

    min_pr: float = 0.8
    ewma_weight: float = 0.1
    ewma_limit: float = 0.0498  # on the power residual; widened where healthy data demands
    voltage_limit: float = 0.0149  # the same on the DC voltage residual
    current_limit: float = 0.0545  # and on the DC current residual
    min_irradiance: float = 350.0  # W/m², for a sample to be charted
    max_irradiance_change: float = 0.1  # as a fraction, in a minute, for a sample to be charted
