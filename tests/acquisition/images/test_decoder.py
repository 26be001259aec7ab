from datetime import UTC

import cv2
import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

from acquisition import ImageReader, Scale

read = ImageReader(UTC).read
GRADIENT = np.tile(np.arange(256, dtype=np.uint8), (8, 1))
M30T = "aerial/m30t/DJI_20241003122811_0005_T.JPG"


@pytest.mark.parametrize("name", [f"formats/dji_{model}.jpg" for model in ("h20t", "m3td", "xts")])
def test_dji_counts_rise_with_the_pictures_brightness(data, name):
    frame = read(data / name)
    assert (frame.scale, frame.pixels.dtype, frame.pixels.shape) == (Scale.RELATIVE, np.uint16, (512, 640))
    assert "DJI Thermal SDK" in frame.warnings[0]
    picture = cv2.imdecode(np.frombuffer((data / name).read_bytes() + b"\xff\xd9", np.uint8), cv2.IMREAD_GRAYSCALE)
    assert np.corrcoef(frame.pixels.ravel(), cv2.resize(picture, (640, 512)).ravel())[0, 1] > 0.9


def test_emissivity_and_reflected_temperature_replace_the_files(data):
    def hottest(**settings):
        frame = ImageReader(UTC, **settings).read(data / "formats/flir_sc660.jpg")
        assert frame.warnings == ()
        return frame.pixels.max()

    assert hottest(emissivity=0.75) > hottest() + 2
    assert hottest(reflected_temp=0) > hottest()
    assert hottest(emissivity=1, reflected_temp=-40) == hottest(emissivity=1, reflected_temp=40)


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("formats/flir_e40bx.jpg", 25),
        ("aerial/vuepro/20180630_154039.jpg", 69),
        ("flight/DJI_100_T.JPG", 32),
        ("rig/2018-04-27/left/DJI_0804.jpg", 35.2),
        ("formats/dji_m2ea.jpg", 46.2),
        (M30T, 45.8),
        ("aerial/oblique/example_flir.jpg", None),
    ],
)
def test_field_of_view(data, name, degrees):
    assert read(data / name).field_of_view == pytest.approx(degrees, abs=0.1)
    assert ImageReader(UTC, field_of_view=50).read(data / name).field_of_view == 50


def test_flirs_palette_runs_from_cold_to_hot(data):
    palette = read(data / "formats/flir_sc660.jpg").palette
    assert palette.shape == (224, 3)
    blue, _, red = palette[30].tolist()
    assert blue > red
    assert palette[-1].min() > 220


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.bmp"])
@pytest.mark.parametrize("colour_map", [cv2.COLORMAP_INFERNO, cv2.COLORMAP_JET])
def test_an_indexed_table_is_a_palette_only_if_it_is_a_ramp(tmp_path, name, colour_map):
    colours = cv2.applyColorMap(GRADIENT, colour_map)
    image = Image.fromarray(GRADIENT)
    image.putpalette(colours[0, :, ::-1].tobytes())
    image.save(tmp_path / name)
    np.testing.assert_array_equal(read(tmp_path / name).palette, colours[0])
    image.convert("RGB").quantize(64).save(tmp_path / name)
    assert read(tmp_path / name).palette is None


def test_transparent_pixels_take_a_visible_colour(tmp_path):
    image = Image.new("RGBA", (8, 8), (90, 0, 120, 255))
    image.putpixel((1, 1), (255, 255, 255, 0))
    image.save(tmp_path / "a.png")
    assert (read(tmp_path / "a.png").pixels == (120, 0, 90)).all()


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
def test_a_picture_is_turned_as_a_viewer_shows_it(tmp_path, name):
    exif = Image.Exif()
    exif[Base.Orientation] = 6
    Image.fromarray(GRADIENT).save(tmp_path / name, exif=exif)
    np.testing.assert_allclose(read(tmp_path / name).pixels, np.rot90(GRADIENT, -1), atol=3)


def test_field_of_view_from_the_focal_plane(tmp_path):
    exif = Image.Exif()
    tags = {Base.FocalLength: 4.0, Base.FocalPlaneXResolution: 320.0, Base.FocalPlaneResolutionUnit: 3}
    exif.get_ifd(IFD.Exif).update(tags)
    Image.fromarray(GRADIENT).save(tmp_path / "a.jpg", exif=exif)
    assert read(tmp_path / "a.jpg").field_of_view == pytest.approx(90)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_16_bit_colour_is_a_picture_unless_its_channels_are_equal(tmp_path, name):
    counts = GRADIENT.astype(np.uint16) + 7000
    cv2.imwrite(tmp_path / name, np.dstack([counts] * 3))
    np.testing.assert_array_equal(read(tmp_path / name).pixels, counts)
    cv2.imwrite(tmp_path / name, np.full((8, 8, 3), (0, 0x8080, 0xFFFF), np.uint16))
    assert read(tmp_path / name).pixels[0, 0].tolist() == [0, 128, 255]
