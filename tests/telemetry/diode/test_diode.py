import math

import numpy as np
import pytest
from pvlib import pvsystem

from telemetry import Datasheet
from telemetry.diode import fit_datasheet
from tests.telemetry.diode.cec import crystalline_datasheets, fits_physically, pvlib_parameters

KNOWN = Datasheet(31.0, 8.71, 38.3, 9.43, 60, 0.06, -0.36)
SQUARE = Datasheet(30.3, 8.4, 37.4, 8.72, 60)  # too square a curve for any finite shunt


@pytest.fixture(scope="module")
def table():
    return crystalline_datasheets()


def test_a_known_module_gives_its_five_parameters():
    diode = fit_datasheet(KNOWN)
    expected = [9.45232, 3.2246e-10, 0.297814, 125.798, 1.59128, 0.005658, 1.121]
    assert list(vars(diode).values()) == pytest.approx(expected, rel=1e-4)


def test_a_module_with_no_shunt_keeps_its_voc_coefficient():
    diode = fit_datasheet(SQUARE)
    cool, warm = pvsystem.singlediode(*pvlib_parameters(diode, 1000, np.array([25, 27])), method="newton")["v_oc"]
    assert diode.shunt_resistance == math.inf
    assert 100 * (warm / cool - 1) / 2 == pytest.approx(SQUARE.temp_coeff_voc, rel=1e-3)


def test_nearly_all_of_the_cec_table_fits(table):
    assert np.mean([fits_physically(sheet) for sheet in table[::5]]) >= 0.99


def test_the_maximum_power_point_is_pvlibs(table):
    irradiance, temperature = (grid.ravel() for grid in np.meshgrid([1.0, 50, 400, 1000, 1500], [-30.0, 25, 85]))
    for diode in map(fit_datasheet, [KNOWN, SQUARE, *table[::200]]):
        reference = pvsystem.max_power_point(*pvlib_parameters(diode, irradiance, temperature), method="newton")
        voltage, current = diode.max_power_point(irradiance, temperature)
        assert voltage == pytest.approx(reference["v_mp"], rel=1e-6)
        assert current == pytest.approx(reference["i_mp"], rel=1e-6)


def test_night_is_zero_and_unknown_stays_unknown():
    point = fit_datasheet(KNOWN).max_power_point(np.array([0, -2, np.nan, 800]), np.array([5, 5, 5, np.nan]))
    np.testing.assert_array_equal(point, [[0, 0, np.nan, np.nan]] * 2)


@pytest.mark.parametrize("points", [(38, 8, 31, 9), (0, 8, 38, 9), (3.1, 8.7, 38, 9.4), (37.9, 9.39, 38, 9.4)])
def test_an_impossible_datasheet_is_refused(points):
    with pytest.raises(ValueError, match="datasheet"):
        fit_datasheet(Datasheet(*points, cells=60))


@pytest.mark.parametrize(
    "sheet", [Datasheet(40, 8, 38, 9, 60), Datasheet(30, 10, 38, 9, 60)], ids=["voltage", "current"]
)
def test_a_maximum_power_point_beyond_either_end_is_refused_as_such(sheet):
    with pytest.raises(ValueError, match="needs 0 < v_mp < v_oc and 0 < i_mp < i_sc"):
        fit_datasheet(sheet)


def test_light_and_temperature_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="differ in length"):
        fit_datasheet(Datasheet(30, 8, 38, 9, 60)).max_power_point(np.ones(2), np.ones(3))


def test_a_curve_so_square_that_it_leaves_no_series_resistance_still_peaks_at_the_datasheets_point():
    diode = fit_datasheet(Datasheet(33.5, 8.3, 38, 9, 60))
    assert np.ravel(diode.max_power_point(np.array([1000.0]), np.array([25.0]))) == pytest.approx([33.5, 8.3], rel=1e-4)
