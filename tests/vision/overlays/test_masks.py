import cv2
import numpy as np
import pytest

from tests.support import matching
from tests.vision.palettes.scenes import modules, through_jpeg
from vision.palettes import Palette, colours, recover_intensity

WHITE = (255, 255, 255)
each_palette = pytest.mark.parametrize("palette", [Palette.GREY, Palette.IRON, Palette.RAINBOW])


def masked(picture):
    overlay = recover_intensity(through_jpeg(picture)).overlay
    return np.zeros(picture.shape[:2], bool) if overlay is None else overlay > 0


def share_masked(before, after):
    return masked(after)[np.abs(after.astype(int) - before).max(axis=2) > 60].mean()


def write(picture, colour=WHITE):
    return cv2.putText(picture.copy(), "Max 48.3 C", (20, 30), cv2.FONT_HERSHEY_SIMPLEX, 0.7, colour, 2, cv2.LINE_AA)


def with_faults():
    """Saturated and sharp: cells of many sizes, cells in a row, a substring, an L, a plus, and spots near the sides."""
    levels = np.zeros((512, 640), np.uint8)
    for place, size in enumerate([1, 2, 3, 5, 8, 12, 30]):
        levels[100 : 100 + size, 70 + 64 * place : 70 + 64 * place + size] = 255
    for x in range(200, 280, 12):
        levels[170:178, x : x + 7] = 255
    levels[210:213, 70:120] = levels[210:240, 150:153] = 255
    levels[300:312, 10:14] = levels[308:312, 10:18] = 255
    levels[294:298, 400:412] = levels[290:302, 404:408] = 255
    levels[:6, 300:306] = levels[500:, 630:] = levels[18:30, 160:172] = 255
    return np.maximum(modules(), levels), levels > 0


@each_palette
def test_saturated_faults_are_no_overlay(palette):
    assert not masked(colours(palette)[with_faults()[0]]).any()


@each_palette
def test_text_is_masked_and_faults_beside_it_are_not(palette):
    levels, faults = with_faults()
    picture = colours(palette)[levels]
    assert share_masked(picture, write(picture)) > 0.98
    assert not masked(write(picture))[faults].any()


@pytest.mark.parametrize("palette", [Palette.GREY, Palette.IRON])
def test_text_in_a_foreign_colour_is_masked(palette):
    picture = colours(palette)[modules()]
    assert share_masked(picture, write(picture, (0, 255, 0))) > 0.85  # JPEG dilutes the colour of thin strokes.


@each_palette
@pytest.mark.parametrize("upright", [True, False])
def test_a_scale_bar_is_masked(palette, upright):
    levels, bar = modules(), np.s_[128:384, 600:615] if upright else np.s_[485:500, 200:456]
    levels[bar] = np.arange(256)[::-1, None] if upright else np.arange(256)
    mask = masked(colours(palette)[levels])
    assert mask[bar].all()
    assert mask.sum() < 2 * mask[bar].size


@pytest.mark.parametrize("palette", [Palette.GREY, Palette.IRON])
def test_a_crosshair_is_masked_but_not_the_spot_it_marks(palette):
    levels = modules()
    levels[257:264, 347:354] = 255
    picture = colours(palette)[levels]
    marked = cv2.drawMarker(picture.copy(), (350, 260), WHITE, cv2.MARKER_CROSS, 28)
    assert share_masked(picture, marked) > 0.9
    assert not masked(marked)[257:264, 347:354].any()


@each_palette
@pytest.mark.parametrize("shade", [0, 255])
def test_letterbox_margins_are_masked(palette, shade):
    picture = colours(palette)[modules()]
    picture[:, :50] = picture[:, -50:] = shade
    np.testing.assert_array_equal(masked(picture).all(axis=0), (np.arange(640) < 50) | (np.arange(640) >= 590))


def test_a_saturated_substring_along_one_side_is_no_margin():
    levels = np.full((40, 24), 120, np.uint8)
    levels[:, :8] = 255
    assert recover_intensity(levels).overlay is None


@pytest.mark.parametrize(
    ("name", "drawn", "hot"),
    [
        ("aerial/oblique/example_flir.jpg", [(627, 60), (620, 12), (35, 498)], (300, 228)),
        ("formats/flir_sc660.jpg", [(625, 60), (610, 21), (55, 421), (60, 457)], (355, 178)),
        ("formats/flir_e40bx.jpg", [(307, 40), (300, 13), (35, 225), (150, 99)], (130, 142)),
    ],
)
def test_real_overlays_are_masked(data, name, drawn, hot):
    overlay = recover_intensity(cv2.imread(data / name)).overlay
    assert [bool(overlay[y, x]) for x, y in [*drawn, hot]] == [True] * len(drawn) + [False]


@pytest.mark.parametrize("pattern", ["rendered/*/*", "aerial/xt2-*/*", "flight/*1_T.JPG"])
def test_real_frames_with_nothing_drawn_have_no_overlay(data, pattern):
    assert {recover_intensity(cv2.imread(path)).overlay is None for path in matching(data, pattern)} == {True}
