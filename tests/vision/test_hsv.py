import cv2
import numpy as np
import pytest

from tests.support import matching
from tests.vision.hsv_reference import reference_boxes, reference_saturation
from vision import Box, count_by_panel, hsv_hotspots
from vision.hsv import _saturation


def boxes(bgr):
    return [spot.box for spot in hsv_hotspots(bgr)]


def test_saturation_is_exact_for_every_pair_of_levels():
    high, low = np.meshgrid(np.arange(256, dtype=np.uint8), np.arange(256, dtype=np.uint8))
    bgr = np.dstack([high, low, low])
    np.testing.assert_array_equal(_saturation(bgr.ravel()), reference_saturation(bgr).ravel())


def test_real_frames_give_the_reference_boxes(data):
    for path in [*matching(data, "rendered/iron/*"), *matching(data, "hotspots/frames/*")[::40]]:
        bgr = cv2.imread(path)
        assert boxes(bgr) == reference_boxes(bgr), path.name


@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (50, 3), (8, 8), (33, 47), (120, 161)])
def test_noise_of_any_size_gives_the_reference_boxes(shape):
    bgr = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    assert boxes(bgr) == reference_boxes(bgr)
    assert boxes(bgr[::-1, ::2]) == reference_boxes(bgr[::-1, ::2])


def test_specks_and_regions_on_the_border_are_dropped():
    bgr = np.full((100, 100, 3), (150, 0, 160), np.uint8)
    bgr[20:40, 60:80] = bgr[70:73, 20:23] = bgr[80:, 50:80] = 255
    assert boxes(bgr) == [(59, 19, 21, 21)]


def test_counts_by_panel():
    found = [Box(60, 20, 20, 20), Box(55, 5, 4, 4), Box(10, 90, 9, 9)]
    assert count_by_panel(found, (100, 100), (2, 2)) == [[0, 2], [1, 0]]


def test_only_bgr_is_taken():
    with pytest.raises(ValueError, match="8-bit BGR"):
        hsv_hotspots(np.zeros((8, 8), np.uint8))
