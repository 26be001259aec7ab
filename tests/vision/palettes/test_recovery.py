from datetime import UTC

import cv2
import numpy as np
import pytest
import skimage.data
from scipy.stats import spearmanr

from acquisition.images.reader import ImageReader
from tests.support import matching
from tests.vision.palettes.scenes import hills, modules, through_jpeg
from vision.palettes import Palette, colours, recover_intensity
from vision.palettes.catalogue import renderings
from vision.rendering import to_picture


def error(intensity, levels):
    return np.abs(intensity.levels.astype(int) - levels)


@pytest.mark.parametrize("palette", [palette for palette in Palette if palette is not Palette.BLACK_HOT])
def test_each_palette_is_recognised_and_read_through_jpeg(palette):
    for table in renderings(palette):
        intensity = recover_intensity(through_jpeg(table[hills()]))
        assert (intensity.palette, intensity.thermal, intensity.overlay) == (palette, True, None)
        assert error(intensity, hills()).mean() < 3
        assert error(intensity, hills()).max() < 30


@pytest.mark.parametrize("width", [2, 3, 4])
@pytest.mark.parametrize("ground", [60, 120, 180])
def test_a_small_hot_cell_keeps_its_peak_in_iron(width, ground):
    levels = np.full((64, 64), ground, np.uint8)
    levels[29 : 29 + width, 29 : 29 + width] = ground + 60
    found = recover_intensity(through_jpeg(colours(Palette.IRON)[levels])).levels
    # On yellow ground, red is already at its limit and is clipped, which can cost its share of luma: 30 %.
    assert (42 if ground == 180 else 48) <= found.max() - np.median(found) <= 72


@pytest.mark.parametrize("given", [Palette.BLACK_HOT, colours(Palette.BLACK_HOT)[::2]])
@pytest.mark.parametrize("picture", [~hills(), colours(Palette.BLACK_HOT)[hills()]])
def test_black_hot_must_be_named(picture, given):
    assert recover_intensity(picture).palette is Palette.GREY
    np.testing.assert_array_equal(recover_intensity(picture, given).levels, hills())


def test_a_name_settles_a_frame_of_few_colours():
    levels = hills() // 5 + 105  # Red to orange, which jet runs through the other way.
    assert error(recover_intensity(colours(Palette.HOT)[levels], Palette.HOT), levels).max() <= 3


def test_a_name_that_the_picture_contradicts_is_set_aside():
    assert recover_intensity(colours(Palette.IRON)[hills()], Palette.BLACK_HOT).palette is Palette.IRON


def test_a_files_own_table_is_used():
    table = cv2.applyColorMap(np.arange(224, dtype=np.uint8), cv2.COLORMAP_HSV).reshape(-1, 3)
    intensity = recover_intensity(table[(hills() * (223 / 255)).round().astype(int)], table)
    assert intensity.palette is None
    assert error(intensity, hills()).mean() < 2


def test_an_unknown_palette_is_read_by_luma():
    intensity = recover_intensity(through_jpeg(cv2.applyColorMap(hills(), cv2.COLORMAP_SUMMER)))
    assert (intensity.palette, intensity.thermal) == (None, True)
    assert spearmanr(intensity.levels.ravel(), hills().ravel())[0] > 0.99


@pytest.mark.parametrize("name", ["astronaut", "coffee", "chelsea", "rocket"])
def test_a_photo_is_not_thermal(name):
    intensity = recover_intensity(getattr(skimage.data, name)()[..., ::-1])
    assert (intensity.palette, intensity.thermal) == (None, False)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 1), (1, 90), (90, 1), (2, 3), (7, 7), (33, 47), (200, 161)])
def test_any_size_and_layout_is_taken(shape):
    noise = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    for picture in (noise, noise[..., 0], colours(Palette.IRON)[noise[..., 0]][::-1], np.zeros(shape, np.uint8)):
        expected = recover_intensity(picture.copy()).levels
        picture.flags.writeable = False
        np.testing.assert_array_equal(recover_intensity(picture).levels, expected)
        assert expected.shape == shape


@pytest.mark.parametrize("picture", [np.zeros((4, 4)), np.zeros((4, 4, 4), np.uint8), np.zeros((0, 4), np.uint8)])
def test_other_arrays_are_refused(picture):
    with pytest.raises(ValueError, match="8-bit grey or BGR"):
        recover_intensity(picture)


def test_a_malformed_table_is_refused():
    with pytest.raises(ValueError, match="BGR colours"):
        recover_intensity(modules(), np.zeros((1, 3), np.uint8))


def test_frames_are_drawn_in_iron_unless_told_otherwise():
    celsius = hills().astype(np.float32) / 8
    assert recover_intensity(to_picture(celsius)).palette is Palette.IRON
    assert recover_intensity(to_picture(celsius, Palette.LAVA)).palette is Palette.LAVA


@pytest.mark.parametrize(
    ("pattern", "palette"),
    [
        ("hotspots/frames/*0.jpg", Palette.IRON),
        ("rendered/iron/*", Palette.IRON),
        ("rendered/rainbow/*", Palette.RAINBOW_HC),
        ("rendered/grey/*", Palette.GREY),
    ],
)
def test_real_frames_are_recognised(data, pattern, palette):
    assert {recover_intensity(cv2.imread(path)).palette for path in matching(data, pattern)} == {palette}


@pytest.mark.parametrize(
    ("name", "palette"),
    [
        ("aerial/xt2-india/DJI_0002_R.JPG", Palette.IRON),
        ("aerial/vuepro/20180630_154039.jpg", Palette.IRON),
        ("formats/flir_e40bx.jpg", Palette.IRON),
        ("formats/flir_e30bx_rainbow_pv.jpg", Palette.RAINBOW),
        ("formats/flir_e30bx_rainbow_hc.jpg", Palette.RAINBOW_HC),
    ],
)
def test_levels_rank_as_the_true_temperatures_do(data, name, palette):
    intensity = recover_intensity(cv2.imread(data / name))
    celsius = cv2.resize(ImageReader(UTC).read(data / name).pixels, intensity.levels.shape[::-1])
    scene = np.ones(celsius.shape, bool) if intensity.overlay is None else intensity.overlay == 0
    assert intensity.palette is palette
    assert spearmanr(intensity.levels[scene][::7], celsius[scene][::7])[0] > 0.97
