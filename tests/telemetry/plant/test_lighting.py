"""When a sensor's light is taken as it is, transposed or withheld."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Mount, Reference, SiteContext, TrackerAxis, Unit
from telemetry.plant.group import UnitGroup
from telemetry.plant.lighting import _described, _Family, light_units
from telemetry.plant.orientation import _candidates
from telemetry.samples import prepare
from tests.telemetry.plant.ideal import capped, group_of, ideal, times, under_a_level_sensor, when, with_columns
from tests.telemetry.simulated import CLEAR, EAST, NOT_GIVEN, PEAK, SITE, SOUTH, TRACKER, WINTER, by_day, simulate

WELL = ideal(3, minutes=30)
AS_IT_IS, WITHHELD = (Reference.PLANE_SENSOR, None, False), (None, None, True)


def lit(readings, mount=NOT_GIVEN, site=SITE, sensor=NOT_GIVEN):
    group = UnitGroup.of([prepare(Unit("a", PEAK, mount=mount), readings, UTC)])
    return light_units(group, SiteContext(site, sensor))


def verdict(*arguments, **options):
    """The kind of sensor, the mount that its light is transposed to, and whether there is a note."""
    lighting = lit(*arguments, **options)
    return lighting.group.units[0].sensor, lighting.mounts.get(0), bool(lighting.notes)


def turned(by):
    """The unit is worse in the morning and better in the afternoon, by about this share."""
    return times(WELL, np.exp(by * (WELL.time / 3600 % 24 - 12) / 3.5))


def clear(mount, sensor="level"):
    return simulate(mount, sensor=sensor, days=2, minutes=30, **CLEAR)


@pytest.mark.parametrize(
    ("by", "mount", "site", "sensor", "found"),
    [
        (0.3, TRACKER, None, TRACKER, AS_IT_IS),
        (0.3, TRACKER, None, SOUTH, WITHHELD),
        (0.3, SOUTH, None, TRACKER, WITHHELD),
        (0.3, Mount(0), None, NOT_GIVEN, WITHHELD),
        (0.1, SOUTH, SITE, SOUTH, AS_IT_IS),
        (0.1, EAST, None, SOUTH, AS_IT_IS),
    ],
    ids=["both track", "the modules track", "the sensor tracks", "level modules", "given as alike", "a little turned"],
)
def test_a_sensor_is_withheld_only_if_it_is_plainly_in_another_plane(by, mount, site, sensor, found):
    assert verdict(turned(by), mount, site, sensor) == found


def test_a_sensor_that_is_given_as_a_little_turned_is_transposed():
    mount = Mount(30, 195)
    assert verdict(clear(mount, SOUTH), mount, sensor=SOUTH) == (Reference.OTHER_PLANE_SENSOR, mount, False)


def test_a_mount_is_inferred_through_a_sensor_in_another_plane():
    steep = Mount(55, 180)
    _, mount, is_noted = verdict(clear(Mount(25, 270), steep), Mount(azimuth=270), sensor=steep)
    assert mount.tilt == pytest.approx(25, abs=10)
    assert is_noted


def test_daily_totals_are_transposed_only_to_a_mount_that_is_given():
    days = by_day(clear(SOUTH))
    assert verdict(days, SOUTH) == (Reference.LEVEL_SENSOR, SOUTH, False)
    assert verdict(days) == WITHHELD


def erratic(readings):
    return times(readings, 1 + 0.2 * (-1) ** np.arange(readings.time.size))


@pytest.mark.parametrize("mount", [SOUTH, TRACKER], ids=["fixed", "tracker"])
def test_a_given_mount_is_kept_where_no_other_fits_far_better(mount):
    assert verdict(erratic(clear(mount)), mount) == (Reference.LEVEL_SENSOR, mount, False)


def test_a_given_tracker_is_kept_though_a_fixed_plane_fits_it():
    assert verdict(clear(Mount(40, 90)), TRACKER) == (Reference.LEVEL_SENSOR, TRACKER, False)


def test_a_sensor_in_another_plane_is_withheld_as_such_if_no_mount_fits():
    (note,) = lit(erratic(clear(EAST, SOUTH)), sensor=SOUTH).notes
    assert "the irradiance sensor faces another way" in note.text


def test_a_sensor_that_has_the_sun_behind_it_fits_no_mount():
    readings = clear(EAST, SOUTH)
    mornings = replace(readings, irradiance=np.where(when(readings, hours=(11, 13)), np.nan, readings.irradiance))
    assert verdict(mornings, sensor=Mount(90, 0)) == WITHHELD


@pytest.mark.parametrize(
    ("cover", "words"), [(0.35, "backtracks at a ground cover of 0.35"), (0, "does not backtrack")]
)
def test_an_inferred_tracker_is_said_to_backtrack_or_not(cover, words):
    assert _described(Mount(tracker=TrackerAxis(55, cover))) == f"a tracker that turns to 55° and {words}"


@pytest.mark.parametrize(
    ("given", "tried"),
    [(SOUTH, [SOUTH]), (TRACKER, [TRACKER]), (Mount(0), [Mount(0, 180)])],
    ids=["fixed", "tracker", "level"],
)
def test_a_mount_that_is_given_in_full_is_the_only_one_tried(given, tried):
    assert list(_candidates(given)) == tried


def test_trackers_with_and_without_backtracking_are_tried_where_nothing_is_given():
    assert {TRACKER, Mount(tracker=TrackerAxis(55, 0)), SOUTH} <= set(_candidates(NOT_GIVEN))


def fit(readings, sensor=NOT_GIVEN):
    return _Family(group_of(readings), np.array([0]), SiteContext(SITE, sensor))._fit(SITE)


def test_a_mount_is_not_fitted_to_a_low_sun_however_bright():
    steep = Mount(60, 180)
    assert fit(simulate(steep, days=2, **WINTER), steep)._sun.up.min() >= 0.25


def test_a_mount_is_not_fitted_to_dull_days_or_clipped_hours_or_a_thermometers_error_code():
    well = under_a_level_sensor(ideal(4, minutes=60))
    dull, error = when(well, [2]), when(well, hours=(9, 10))
    readings = with_columns(
        capped(times(well, 0.3, dull), 0.85, True),
        horizontal_irradiance=well.horizontal_irradiance * np.where(dull, 0.3, 1),
        module_temp=np.where(error, 999, 25),
    )
    used = ~dull & ~error & (well.horizontal_irradiance > 200) & (well.horizontal_irradiance < 850)
    assert fit(readings)._level == pytest.approx(well.horizontal_irradiance[used])


def test_days_with_no_light_logged_do_not_thin_out_the_days_that_are_fitted():
    well = ideal(80, minutes=60)
    late = replace(well, irradiance=np.where(when(well, range(71, 81)), well.irradiance, np.nan))
    assert fit(under_a_level_sensor(late))._counts.size > 5


def test_the_fit_gets_the_level_light_that_a_sensor_in_another_plane_implies():
    steep = Mount(55, 180)
    level, implied = fit(clear(SOUTH))._level, fit(clear(SOUTH, steep), steep)._level
    assert implied.max() == pytest.approx(level.max(), rel=0.1)


def test_modules_with_narrow_days_are_no_tracker_though_one_fits_the_hours_that_have_light_logged():
    level = simulate(Mount(0, 180), sensor="level", days=2, **CLEAR)
    noons = np.where(when(level, hours=(9, 15)), level.horizontal_irradiance, np.nan)
    assert verdict(replace(level, horizontal_irradiance=noons))[1].tracker is None
