import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition import Gate, Orientation, view_angle


@pytest.mark.parametrize(
    ("irradiance", "passes"), [(115, False), (290, False), (349.99, False), (350, True), (449, True)]
)
def test_irradiance_limit(irradiance, passes):
    assert Gate().judge(irradiance, 90).passed is passes


@pytest.mark.parametrize(
    ("pitch", "yaw", "tilt", "azimuth", "expected"),
    [
        (-90, 0, 15, 180, 75),
        (-90, 123, 35, 0, 55),
        (-60, 0, 30, 180, 90),
        (-60, 180, 30, 180, 30),
        (-60, None, 30, 45, 90),
        (0, 180, 30, 180, -30),
    ],
)
def test_view_angle(pitch, yaw, tilt, azimuth, expected):
    assert view_angle(Orientation(pitch, yaw), tilt, azimuth) == pytest.approx(expected)


@settings(derandomize=True)
@given(st.floats(-120, 90), st.floats(-360, 360), st.floats(0, 90), st.floats(0, 360))
def test_view_angle_is_that_between_the_axis_and_the_plane(pitch, yaw, tilt, azimuth):
    p, y, t, a = np.radians([pitch, yaw, tilt, azimuth])
    axis = [np.cos(p) * np.sin(y), np.cos(p) * np.cos(y), np.sin(p)]
    normal = [np.sin(t) * np.sin(a), np.sin(t) * np.cos(a), np.cos(t)]
    angle = view_angle(Orientation(pitch, yaw), tilt, azimuth)
    assert math.sin(math.radians(angle)) == pytest.approx(-np.dot(axis, normal), abs=1e-5)


def test_a_view_of_exactly_the_limit_passes():
    assert Gate().judge(800, view_angle(Orientation(-90, 0), 30, 180)).passed


def test_a_refusal_gives_each_reason_with_its_value():
    verdict = Gate().judge(349.99, 53.2)
    assert [refusal.code for refusal in verdict.refusals] == ["low_irradiance", "view_angle"]
    assert verdict.explanation == "irradiance is 349.9 W/m², under 350; viewing angle is 53.2°, under 60"


@pytest.mark.parametrize("unknown", [None, math.nan])
def test_a_check_with_no_data_is_unverified(unknown):
    verdict = Gate().judge(unknown, unknown)
    assert verdict.passed
    assert verdict.unverified == ("irradiance", "view_angle")
    assert Gate().judge(0, unknown).unverified == ("view_angle",)
