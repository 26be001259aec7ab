from dataclasses import astuple

import pytest

from acquisition import Orientation, Position
from acquisition.pose import PoseUpdate, Track


def track(*updates, step=1):
    track = Track(max_age=1, length=10)
    for index, update in enumerate(updates):
        track.add(index * step, update)
    return track


@pytest.mark.parametrize(
    ("first", "second", "quarter"),
    [
        (Orientation(-30, 350), Orientation(-30, 30), (-30, 0, 0)),
        (Orientation(-90, 100), Orientation(-90, 140), (-90, 110, 0)),
        (Orientation(-86, 10), Orientation(-86, 190, 180), (-88, 10, 0)),  # Through the nadir.
        (Orientation(-40), Orientation(-20), (-35, None, 0)),
    ],
)
def test_orientations_take_the_short_way(first, second, quarter):
    found = track(PoseUpdate(first), PoseUpdate(second)).orientation_at(0.25)
    assert astuple(found) == pytest.approx(quarter, abs=1e-6)


def test_positions_cross_the_date_line():
    flight = track(PoseUpdate(position=Position(10, 179.9, 20)), PoseUpdate(position=Position(11, -179.9, 40)))
    assert astuple(flight.position_at(0.75)) == pytest.approx((10.75, -179.95, 35))
    assert flight.orientation_at(0.75) is None


def test_a_gap_is_not_bridged():
    flight = track(PoseUpdate(Orientation(-10)), PoseUpdate(Orientation(-80)), step=10)
    found = [flight.orientation_at(stamp) for stamp in (-2, 0.5, 5, 9.5, 10.5, 12)]
    assert [each and each.pitch for each in found] == [None, -10, None, -80, -80, None]


def test_old_updates_are_forgotten():
    flight = track(*[PoseUpdate(Orientation(-10))] * 100)
    assert flight.orientation_at(50) is None
    assert flight.orientation_at(95)
