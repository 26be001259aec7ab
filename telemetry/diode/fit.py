"""De Soto's five parameters from a datasheet.

Given a and Rs, the datasheet's three points are linear in IL, I0 and 1/Rsh. The flat top of the power curve then fixes
Rs, and the Voc coefficient fixes a. Both are found by bisection, which needs no first guess and cannot diverge.
"""

import math
from functools import lru_cache

import numpy as np

from telemetry.diode.model import SILICON_BAND_GAP, STC_KELVIN, Diode, saturation_growth
from telemetry.inputs import Datasheet
from telemetry.jit import kernel, part
from telemetry.physics import STC_IRRADIANCE, STC_TEMPERATURE

_Points = tuple[float, float, float, float]  # Vmp, Imp, Voc, Isc
_HALVINGS = 44
_WARMING = 2.0  # K, over which the Voc coefficient is matched
_NO_LEAK = 1e-9  # S
_TOLERANCE = 0.005  # of Pmp


@lru_cache(maxsize=64)
def fit_datasheet(sheet: Datasheet) -> Diode:
    """Raises ValueError if no diode passes through the datasheet's points."""
    if not (0 < sheet.v_mp < sheet.v_oc and 0 < sheet.i_mp < sheet.i_sc):
        raise ValueError("the datasheet needs 0 < v_mp < v_oc and 0 < i_mp < i_sc")
    points = float(sheet.v_mp), float(sheet.i_mp), float(sheet.v_oc), float(sheet.i_sc)
    slope = sheet.temp_coeff_isc / 100 * sheet.i_sc
    warm_voc = sheet.v_oc * (1 + sheet.temp_coeff_voc / 100 * _WARMING)
    light, dark, series, leak, thermal, band_gap = _fit(points, slope, warm_voc)
    diode = Diode(light, dark, series, 1 / leak if leak > _NO_LEAK else math.inf, thermal, slope, band_gap)
    voltage, current = diode.max_power_point(np.array([STC_IRRADIANCE]), np.array([STC_TEMPERATURE]))
    if not (dark > 0 and abs(voltage[0] * current[0] / (sheet.v_mp * sheet.i_mp) - 1) <= _TOLERANCE):
        raise ValueError("no solar module has the datasheet's v_mp, i_mp, v_oc and i_sc")
    return diode


@kernel
def _fit(points: _Points, slope: float, warm_voc: float) -> tuple[float, float, float, float, float, float]:
    # The bounds come from Voc, since datasheets count half cells and shingles in different ways.
    low, high = points[2] / 200, points[2] / 8
    for _ in range(_HALVINGS):
        thermal = (low + high) / 2
        series = _series_resistance(points, thermal)
        light, dark, leak = _through_points(points, thermal, series)
        surplus = _warm_current(light + slope * _WARMING, dark, leak, thermal, warm_voc)
        low, high = (thermal, high) if series > 0 and leak > 0 and surplus > 0 else (low, thermal)
    series = _series_resistance(points, low)
    light, dark, leak = _through_points(points, low, series)

    # Where a resistance reached its bound before the Voc coefficient was met, the band gap takes up the rest.
    surplus = _warm_current(light + slope * _WARMING, dark, leak, low, warm_voc)
    through_diode = light + slope * _WARMING - leak * warm_voc
    gain = math.log(saturation_growth(STC_KELVIN + _WARMING, 1.0) / saturation_growth(STC_KELVIN + _WARMING, 0.0))
    return light, dark, series, leak, low, SILICON_BAND_GAP - math.log(1 - surplus / through_diode) / gain


@part
def _series_resistance(points: _Points, thermal: float) -> float:
    """The Rs that puts the peak of power at Vmp; zero if it would be negative."""
    v_mp, i_mp, v_oc = points[:3]
    low, high = 0.0, (v_oc - v_mp) / i_mp
    for _ in range(_HALVINGS):
        series = (low + high) / 2
        dark, leak = _through_points(points, thermal, series)[1:]
        conductance = dark / thermal * math.exp((v_mp + i_mp * series) / thermal) + leak
        low, high = (series, high) if conductance * (v_mp - i_mp * series) < i_mp else (low, series)
    return low


@part
def _through_points(points: _Points, thermal: float, series: float) -> tuple[float, float, float]:
    """IL, I0 and 1/Rsh of the curve through short circuit, the maximum-power point and open circuit."""
    v_mp, i_mp, v_oc, i_sc = points
    # How far the junction's voltage, and the share of the diode's current, lie under those at open circuit.
    drop_sc, drop_mp = v_oc - i_sc * series, v_oc - v_mp - i_mp * series
    share_sc, share_mp = -math.expm1(-drop_sc / thermal), -math.expm1(-drop_mp / thermal)
    determinant = share_sc * drop_mp - share_mp * drop_sc
    diode = (i_sc * drop_mp - i_mp * drop_sc) / determinant
    leak = (share_sc * i_mp - share_mp * i_sc) / determinant
    dark = diode * math.exp(-v_oc / thermal)
    return diode - dark + leak * v_oc, dark, leak


@part
def _warm_current(light: float, dark: float, leak: float, thermal: float, voltage: float) -> float:
    """The current left over at a junction voltage, a little above 25 °C: zero at the warm Voc."""
    kelvin = STC_KELVIN + _WARMING
    diode = dark * saturation_growth(kelvin, SILICON_BAND_GAP) * math.expm1(voltage / (thermal * kelvin / STC_KELVIN))
    return light - diode - leak * voltage
