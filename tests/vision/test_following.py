from datetime import UTC

import cv2
import numpy as np
import pytest

import vision
from acquisition import ImageReader
from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from vision import Pattern
from vision.following import SceneFollower, shifted

PLANT = Plant(faults=(ThermalFault(Pattern.CELL, 1, 0, 14, 25),))
PIXELS_A_METRE = Shot(0, 0).focal_pixels / 20
FORMS = {
    "°C": lambda celsius: celsius,
    "counts": lambda celsius: (100 * celsius + 27315).astype(np.uint16),
    "grey": lambda celsius: (5 * celsius - 130).clip(0, 255).astype(np.uint8),
    "iron": lambda celsius: vision.to_picture(celsius, span=(30, 70)),
}


@pytest.fixture(scope="module")
def frames():
    """From a camera that moves 0.2 m east and 0.05 m north between frames."""
    return [render(PLANT, Shot(20 + number / 5, 8 + number / 20), number) for number in range(12)]


def anchored_on(pixels):
    follower = SceneFollower()
    assert follower.follow(pixels) is None
    follower.anchor()
    return follower


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_shift_holds_over_more_than_two_modules(frames, form):
    follower = anchored_on(form(frames[0]))
    for number, frame in enumerate(frames[1:], 1):
        true = -number / 5 * PIXELS_A_METRE, number / 20 * PIXELS_A_METRE
        assert follower.follow(form(frame)).shift == pytest.approx(true, abs=1.5)


def test_a_drift_of_the_cameras_level_is_no_change(frames):
    assert anchored_on(frames[0]).follow(frames[1] + 4).has_new_peak is False


def with_patch(frame, x, y, rise):
    frame = frame.copy()
    frame[y : y + 6, x : x + 6] += rise
    return frame


CHANGES = {
    "a cell turns hot": lambda frame: with_patch(frame, 330, 262, 10),
    "the camera turns": lambda frame: cv2.warpAffine(frame, cv2.getRotationMatrix2D((320, 256), 5, 1), (640, 512)),
    "another scene": lambda frame: frame[::-1].copy(),
    "another size": lambda frame: frame[:256],
    "another unit": FORMS["counts"],
    "a missing pixel": lambda frame: with_patch(frame, 9, 9, np.nan),
    "one pixel": lambda frame: frame[:1, :1],
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_what_is_not_the_same_scene_is_not_followed(frames, change):
    follower = anchored_on(frames[0])
    assert [follower.follow(change(frames[1])), follower.follow(frames[2])] == [None, None]


def test_the_hottest_thing_so_far_is_noticed_as_it_comes_into_view(frames):
    follower = anchored_on(frames[0])
    assert not follower.follow(frames[1]).has_new_peak
    assert follower.follow(with_patch(frames[2], 632, 262, 60)).has_new_peak


def test_what_was_found_moves_with_the_scene_until_it_leaves(frames):
    found = vision.inspect(frames[0])
    [spot] = found.hotspots
    moved = shifted(found, (-50, 10), frames[0].shape)
    [there] = moved.hotspots
    assert there.box == (spot.box.x - 50, spot.box.y + 10, *spot.box[2:])
    assert vision.Box.around(moved.modules[there.modules[0]].polygon).contains(*there.box.centre)
    assert len(moved.modules) < len(found.modules)
    assert shifted(found, (-200, 0), frames[0].shape).hotspots == ()
    assert shifted(vision.Inspection(), (5, 5), frames[0].shape) == vision.Inspection()


def test_a_window_that_slides_over_real_frames_is_followed(data):
    for path in sorted((data / "flight").glob("*.JPG"))[::20]:
        pixels = ImageReader(UTC).read(path).pixels
        follower = anchored_on(pixels[:400, :560])
        for step in range(1, 9):
            motion = follower.follow(pixels[9 * step :, 3 * step :][:400, :560])
            assert motion.shift == pytest.approx((-3 * step, -9 * step), abs=1.5), path
