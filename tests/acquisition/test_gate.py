import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition import IEC_GATE, Conditions, Gate, Orientation, WeatherTrack, view_angle


@pytest.mark.parametrize(
    ("irradiance", "passes"), [(115, False), (290, False), (349.99, False), (350, True), (449, True)]
)
def test_irradiance_limit(irradiance, passes):
    assert Gate().judge(Conditions(irradiance, 90)).passed is passes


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
    assert Gate().judge(Conditions(800, view_angle(Orientation(-90, 0), 30, 180))).passed


def test_a_refusal_gives_each_reason_with_its_value():
    verdict = Gate().judge(Conditions(349.99, 53.2))
    assert [refusal.code for refusal in verdict.refusals] == ["low_irradiance", "view_angle"]
    assert verdict.explanation == "irradiance is 349.9 W/m², under 350; viewing angle is 53.2°, under 60"


@pytest.mark.parametrize("unknown", [None, math.nan])
def test_a_check_with_no_data_is_unverified(unknown):
    verdict = Gate().judge(Conditions(unknown, unknown))
    assert verdict.passed
    assert verdict.unverified == ("irradiance", "view_angle")
    assert Gate().judge(Conditions(0, unknown)).unverified == ("view_angle",)


def test_the_strict_profile_names_each_limit():
    good = {"irradiance": 600, "view_angle": 80, "wind_speed": 7.8, "steady_for": 900, "pixels_per_cell": 5}
    assert IEC_GATE.judge(Conditions(**good)).passed
    verdict = IEC_GATE.judge(Conditions(599, 80, wind_speed=7.81, steady_for=899, pixels_per_cell=4))
    assert [refusal.code for refusal in verdict.refusals] == ["low_irradiance", "wind", "unsettled", "resolution"]
    assert "wind is 7.9 m/s, over 7.8" in verdict.explanation
    assert IEC_GATE.judge(Conditions(700, 80)).unverified == ("wind_speed", "steady_for", "pixels_per_cell")


def test_a_cloud_starts_the_settling_time_again_and_an_old_reading_is_none():
    track = WeatherTrack(max_age=5)
    for second in range(2000):
        track.add(second, {"irradiance": 400 if 1000 <= second < 1010 else 700 + second / 20})
    assert track.steady_for(999) == 999
    assert 900 < track.steady_for(1999) < 990
    assert (track.at(1004.2), track.at(2005)) == ({"irradiance": 400}, {})


@settings(derandomize=True)
@given(st.none() | st.floats(), st.none() | st.floats())
def test_only_a_known_value_under_its_limit_refuses(irradiance, angle):
    checks = (("low_irradiance", irradiance, 350), ("view_angle", angle, 60))
    expected = [code for code, value, limit in checks if value is not None and -math.inf < value < limit]
    assert [refusal.code for refusal in Gate().judge(Conditions(irradiance, angle)).refusals] == expected


@pytest.mark.parametrize("camera", [Orientation(math.nan), Orientation(-90, math.inf)])
def test_a_pose_that_is_no_number_is_unverified(camera):
    assert Gate().judge(Conditions(800, view_angle(camera, 20, 180))).unverified == ("view_angle",)
