from datetime import UTC

import cv2
import numpy as np
import pytest

from acquisition import ImageReader
from firmware.demo.simulator import Plant, Shot, render
from tests.support import matching
from vision import MAX_BLUR, blur_width

SMEARS = [np.ones((1, 9)) / 9, np.ones((9, 1)) / 9, np.eye(7) / 7, np.eye(7)[::-1] / 7]


def check_sharp_until_blurred(frame):
    assert blur_width(frame) < MAX_BLUR
    assert blur_width(cv2.GaussianBlur(frame, (0, 0), 3)) > MAX_BLUR
    assert min(blur_width(cv2.filter2D(frame, -1, smear)) for smear in SMEARS) > MAX_BLUR


@pytest.mark.parametrize(("folder", "step"), [("aerial", 1), ("flight", 10), ("rig", 10)])
def test_real_frames(data, folder, step):
    for path in matching(data / folder, "**/*.[jJ][pP][gG]")[::step]:
        check_sharp_until_blurred(ImageReader(UTC).read(path).pixels)


@pytest.mark.parametrize(("height", "yaw"), [(10, 0), (20, 30), (40, 90)])
def test_simulated_frames(height, yaw):
    plant = Plant(rows=5)
    east, north = plant.outline(1, 0, 20).mean(axis=0)
    check_sharp_until_blurred(render(plant, Shot(east, north, height=height, yaw=yaw, pitch=-90), 0))


@pytest.mark.parametrize("width", [1, 3, 8])
def test_a_ramp_measures_its_width_whatever_its_gain_and_gaps(width):
    frame = np.tile(((np.arange(160) - 80) / width).clip(0, 1), (120, 1))
    assert blur_width(frame) == pytest.approx(width)
    frame[:, 20:30] = np.nan
    assert blur_width(frame.T * 40 - 10) == pytest.approx(width)


@pytest.mark.parametrize(
    "frame",
    [
        np.zeros((120, 160, 3), np.uint8),
        np.full((120, 160), np.nan, np.float32),
        np.random.default_rng(0).normal(20, 0.05, (512, 640)),
        np.eye(3),
        np.zeros((0, 0)),
    ],
)
def test_no_edges(frame):
    assert blur_width(frame) is None
