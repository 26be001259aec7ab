import pytest

from vision import Box, ClassLimits, Hotspot, Pattern, Severity


def grade(pattern, delta_t, irradiance, mean=None):
    return ClassLimits().grade(Hotspot(Box(0, 0, 1, 1), pattern, delta_t, mean or delta_t), irradiance)


def test_a_cell_25_k_hot_at_600_is_a_safety_fault():
    severity = grade(Pattern.CELL, 25, 600)
    assert (severity.delta_t_1000, severity.iec_class) == (pytest.approx(41.7, abs=0.05), 3)


def test_a_point_grows_faster_with_irradiance():
    assert grade(Pattern.POINT, 10, 640).delta_t_1000 == pytest.approx(19.53, abs=0.01)


def test_the_safety_limit_is_on_the_mean():
    assert grade(Pattern.CELL, 45, 1000, mean=35).iec_class == 2


@pytest.mark.parametrize(
    ("pattern", "mild", "faulty"),
    [(Pattern.CELL, 9.9, 10), (Pattern.SUBSTRING, 1.9, 2), (Pattern.STRING, 1.9, 7), (Pattern.JUNCTION_BOX, 2.9, 3)],
)
def test_each_pattern_has_its_limit(pattern, mild, faulty):
    assert [grade(pattern, delta_t, 1000).iec_class for delta_t in (mild, faulty)] == [1, 2]


def test_unknown_irradiance_can_accuse_but_not_acquit():
    assert grade(Pattern.CELL, 45, None) == Severity(None, 3)
    assert grade(Pattern.CELL, 6, None) == Severity(None, None)


def test_no_temperatures_give_no_class():
    assert grade(Pattern.CELL, None, 800) == Severity(None, None)
