"""What the array idioms give where there is nothing to work from."""

import numpy as np
import pytest

from telemetry import arrays

pytestmark = pytest.mark.filterwarnings("error")
NAN, RISING, LEVEL = np.nan, np.arange(1.0, 5), np.ones(4)


def test_a_ratio_is_unknown_where_the_divisor_is_not_positive():
    assert arrays.divide(np.ones(3), np.array([2, 0, -1])) == pytest.approx([0.5, NAN, NAN], nan_ok=True)
    assert np.isnan(arrays.ratio_of_sums(LEVEL, -LEVEL))
    assert np.isnan(arrays.spread(np.array([0.0, 0, 0, 1])))


def test_an_unknown_figure_is_none_and_never_0():
    assert (arrays.total(np.array([NAN])), arrays.or_none(NAN)) == (None, None)


def test_the_error_of_a_ratio_comes_from_the_steps_between_neighbours():
    assert arrays.ratio_error(np.array([1, 1.2, 1, 1.2, 1]), np.ones(5)) == pytest.approx(0.1)


def test_values_that_never_move_are_neither_explained_nor_correlated():
    assert (arrays.r_squared(RISING, RISING), arrays.r_squared(LEVEL, LEVEL)) == (1, 0)
    assert arrays.correlation(RISING, RISING) == pytest.approx(1)
    assert np.isnan(arrays.correlation(RISING, LEVEL))


def test_what_is_unknown_is_filled_and_what_is_known_is_kept():
    gappy = np.array([1, NAN, 3])
    assert arrays.filled(gappy).tolist() == [1, 2, 3]
    assert arrays.first_known(gappy, np.zeros(3)).tolist() == [1, 0, 3]


def test_a_bright_day_has_most_of_the_best_days_light_and_some_at_all():
    assert arrays.are_bright(np.array([1, 0.5, 1, 0.9]), 0.8).tolist() == [True, False, True, True]
    assert not arrays.are_bright(np.zeros(3), 0.8).any()


def test_the_moving_average_never_looks_ahead():
    assert arrays.ewma(np.array([0.0, 0, 1]), 0.5).tolist() == [0, 0, 0.5]
