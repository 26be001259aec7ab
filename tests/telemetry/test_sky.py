"""The sun, trackers and transposition, against pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from telemetry import Mount, Site, TrackerAxis
from telemetry.sky import Sun, clear_sky, facing, from_plane, on_plane, sun_at
from telemetry.sky.light import _diffuse_share

TIMES = pd.date_range("2019-01-01", "2031-01-01", periods=4001, tz="UTC")
SECONDS = np.array([time.timestamp() for time in TIMES])


@pytest.fixture(params=[Site(38.2, 117.5), Site(-33.9, -70.7), Site(1.3, 103.8), Site(64.1, -21.9)], ids=str)
def sky(request):
    """Ours and pvlib's, with the sun 5° up or more."""
    theirs = pvlib.solarposition.spa_python(TIMES, request.param.latitude, request.param.longitude)
    up = theirs.zenith.to_numpy() < 85
    return sun_at(SECONDS, request.param)[up], theirs[up]


def vectors(tilt, azimuth):
    tilt, azimuth = np.radians(tilt), np.radians(azimuth)
    return np.array([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)])


def degrees_apart(one, other):
    return np.degrees(np.linalg.norm(np.array(one) - other, axis=0))


def test_the_sun_is_where_pvlib_has_it(sky):
    sun, theirs = sky
    assert degrees_apart((sun.east, sun.north, sun.up), vectors(theirs.zenith, theirs.azimuth)).max() < 0.02
    assert sun.in_space == pytest.approx(pvlib.irradiance.get_extra_radiation(theirs.index).to_numpy(), rel=0.003)


@pytest.mark.parametrize(("limit", "cover", "axis"), [(55, 0.35, 180), (45, 0, 180), (60, 0.5, 160), (60, 0.3, 0)])
def test_a_tracker_turns_and_backtracks_as_in_pvlib(sky, limit, cover, axis):
    sun, theirs = sky
    turned = pvlib.tracking.singleaxis(theirs.zenith, theirs.azimuth, 0, axis, limit, bool(cover), cover or 0.3)
    ours = facing(Mount(tracker=TrackerAxis(limit, cover, axis)), sun)
    # Where backtracking sets in, a hundredth of a degree of sun turns the tracker by far more.
    apart = degrees_apart(ours, vectors(turned.surface_tilt, turned.surface_azimuth))
    assert (np.quantile(apart, 0.98) < 0.1, apart.max() < 1) == (True, True)


@pytest.mark.parametrize(("tilt", "azimuth"), [(33, 180), (20, 90), (90, 0), (0, 180)])
def test_light_on_a_plane_is_that_of_erbs_with_hay_and_davies(sky, tilt, azimuth):
    sun, theirs = sky
    level = clear_sky(sun) * np.random.default_rng(0).uniform(0.1, 1.05, sun.up.size)
    split = pvlib.irradiance.erbs(level, theirs.zenith, theirs.index)
    expected = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, theirs.zenith, theirs.azimuth, split.dni, level, split.dhi, sun.in_space, model="haydavies"
    )
    ours = on_plane(level, sun, facing(Mount(tilt, azimuth), sun))
    assert ours == pytest.approx(expected.poa_global.to_numpy(), rel=0.01, abs=1)


def test_a_clear_sky_is_that_of_haurwitz(sky):
    sun, theirs = sky
    assert clear_sky(sun) == pytest.approx(pvlib.clearsky.haurwitz(theirs.zenith).ghi.to_numpy(), abs=0.5)


def test_level_light_is_found_again_from_a_plane(sky):
    sun = sky[0][sky[0].up > 0.6]
    level, normal = 0.9 * clear_sky(sun), facing(Mount(20, 180), sun)
    assert from_plane(on_plane(level, sun, normal), sun, normal) == pytest.approx(level, abs=1)
    assert np.isnan(from_plane(level * np.nan, sun, normal)).all()
    assert np.isnan(from_plane(level, sun, (-sun.east, -sun.north, 0 * sun.up))).all()


def test_a_plane_that_is_dark_at_night_tells_of_a_dark_sky():
    sun = sun_at(SECONDS, Site(38.2, 117.5))
    night = sun[sun.up < 0]
    assert (from_plane(0 * night.up, night, facing(Mount(20, 180), night)) == 0).all()


def sun_in_the_west(up):
    return Sun(np.array([-((1 - up**2) ** 0.5)]), np.zeros(1), np.array([up]), np.array([1366.0]))


def test_the_light_of_a_sun_on_the_horizon_is_all_diffuse():
    sun = sun_in_the_west(0.03)
    west, east = (on_plane(np.array([60.0]), sun, facing(Mount(60, azimuth), sun)) for azimuth in (270, 90))
    assert west == pytest.approx(east)


def test_a_tracker_with_no_limit_given_faces_even_a_low_sun():
    assert facing(Mount(tracker=TrackerAxis()), sun_in_the_west(0.1))[2] == pytest.approx(0.1)


def test_a_tracker_lies_flat_at_night():
    assert facing(Mount(tracker=TrackerAxis(55, 0)), sun_in_the_west(-0.3))[2] == 1


def test_the_clearest_sky_keeps_a_sixth_of_its_light_diffuse():
    assert _diffuse_share(np.array([0.85, 1])) == pytest.approx(0.165)
