"""An inverter's losses: Pac = Pdc − Rs Pdc² / Vdc² − Vac² / Rp."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Mask, Readings
from telemetry.residuals.measurements import dc_power

_MIN_SAMPLES = 12
_EFFICIENCY = (0.8, 1.0)  # outside this, the two meters do not measure the same converter


@dataclass(frozen=True)
class InverterModel:
    series_resistance: float  # Rs, ohms
    parallel_resistance: float | None  # Rp, ohms; it needs the AC voltage
    standing_loss: float  # Vac² / Rp, W


def fit_inverter(readings: Readings, among: Mask) -> InverterModel | None:
    """None unless AC power, DC power and DC voltage are logged and give positive resistances."""
    if readings.ac_power is None or readings.dc_voltage is None:
        return None
    ac, dc = readings.ac_power, dc_power(readings)
    among = among & (ac > _EFFICIENCY[0] * dc) & (ac < _EFFICIENCY[1] * dc) & (readings.dc_voltage > 0)
    if among.sum() < _MIN_SAMPLES:
        return None
    mains = np.zeros(1) if readings.ac_voltage is None else readings.ac_voltage[among]
    # Mains voltage moves too little to tell its loss from a constant one.
    series, standing = np.polyfit((dc[among] / readings.dc_voltage[among]) ** 2, (dc - ac)[among], 1, full=True)[0]
    if series <= 0 or standing <= 0:
        return None
    parallel = float(np.mean(mains[mains > 0] ** 2) / standing) if (mains > 0).any() else None
    return InverterModel(float(series), parallel, float(standing))
