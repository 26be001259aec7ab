import struct
import zlib
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import cv2
import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

from acquisition import ImageReader, InputError, Scale, find_images

read = ImageReader(UTC).read
RAMP = np.linspace(20, 45, 48 * 64, dtype=np.float32).reshape(48, 64)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("formats/flir_sc660.jpg", 22.74, 35.25),
        ("formats/flir_c2.jpg", 4.03, 17.87),
        ("formats/flir_ax8.jpg", 24.36, 25.47),
        ("formats/flir_one.jpg", 25.95, 62.32),
        ("rig/2018-04-27/left/DJI_0804.jpg", 9.64, 54.11),
    ],
)
def test_flir_temperature_range(data, name, low, high):
    frame = read(data / name)
    assert frame.scale is Scale.CELSIUS
    assert (frame.pixels.min(), frame.pixels.max()) == pytest.approx((low, high), abs=0.01)


def test_every_pixel_matches_the_makers_export(data):
    expected = np.loadtxt(data / "formats/flir_e40bx_celsius.csv", delimiter=",", encoding="utf-8-sig")
    np.testing.assert_allclose(read(data / "formats/flir_e40bx.jpg").pixels, expected, atol=0.15)


@pytest.mark.parametrize(
    "name", ["aerial/xt2-india/DJI_0002_R.JPG", "aerial/vuepro/20180630_154039.jpg", "formats/dji_xtr.jpg"]
)
def test_drone_cameras_give_temperatures_and_a_position(data, name):
    frame = read(data / name)
    assert (frame.scale, frame.pixels.shape) == (Scale.CELSIUS, (512, 640))
    assert frame.position is not None


def test_time_position_and_pose(data):
    bogota = ZoneInfo("America/Bogota")
    frame = ImageReader(bogota).read(data / "rig/2018-04-28/left/DJI_0898.jpg")
    assert frame.time == datetime(2018, 4, 28, 11, 18, 20, 853000, bogota)
    assert vars(frame.position) == pytest.approx({"latitude": 3.374212, "longitude": -76.533062, "height": 2.9})
    assert vars(frame.orientation) == pytest.approx({"pitch": -55.3, "yaw": 38, "roll": 0})


def test_pose_inside_the_exif_of_an_xt2(data):
    assert read(data / "aerial/xt2-india/DJI_0002_R.JPG").orientation.pitch == pytest.approx(-89.9)


def test_pose_as_xml_elements_and_a_time_with_its_own_offset(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif).update({Base.DateTimeOriginal: "2026:06:01 12:00:00", Base.OffsetTimeOriginal: "+02:00"})
    xmp = b"<drone:GimbalPitchDegree>-80.5</drone:GimbalPitchDegree><drone:GimbalYawDegree>+12</drone:GimbalYawDegree>"
    Image.new("L", (8, 8)).save(tmp_path / "a.jpg", exif=exif, xmp=xmp)
    frame = read(tmp_path / "a.jpg")
    assert frame.time == datetime(2026, 6, 1, 10, tzinfo=UTC)
    assert (frame.orientation.pitch, frame.orientation.yaw, frame.position) == (-80.5, 12, None)


@pytest.mark.parametrize("offset", [0, 273.15])
def test_float_tiff_in_celsius_or_kelvin_with_no_data(tmp_path, offset):
    values = RAMP + np.float32(offset)
    values[0, :3] = -9999, np.inf, np.nan
    Image.fromarray(values).save(tmp_path / "a.tif")
    pixels = read(tmp_path / "a.tif").pixels
    assert np.isnan(pixels[0, :3]).all()
    np.testing.assert_allclose(pixels[1:], RAMP[1:], atol=1e-3)


@pytest.mark.parametrize("name", ["a.tiff", "a.png"])
def test_16_bit_counts_are_relative_until_their_scale_is_known(tmp_path, name):
    counts = np.rint((RAMP + 273.15) * 100).astype(np.uint16)
    cv2.imwrite(tmp_path / name, counts)
    frame = read(tmp_path / name)
    assert frame.scale is Scale.RELATIVE
    assert "kelvin_per_count" in frame.warnings[0]
    np.testing.assert_array_equal(frame.pixels, counts)
    np.testing.assert_allclose(ImageReader(UTC, kelvin_per_count=0.01).read(tmp_path / name).pixels, RAMP, atol=0.01)


def test_a_picture_is_bgr(tmp_path):
    Image.new("RGBA", (8, 8), (200, 100, 0, 255)).save(tmp_path / "año.png")
    assert read(tmp_path / "año.png").pixels[0, 0].tolist() == [0, 100, 200]


def png_claiming(width, height):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(bytes(100))) + chunk(b"IEND", b"")


def half_of(suffix):
    whole = cv2.imencode(suffix, np.random.default_rng(0).integers(0, 255, (64, 64), np.uint8))[1].tobytes()
    return whole[: len(whole) // 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,irradiance\n", "not a readable"),
        (half_of(".jpg"), "cut off"),
        (half_of(".png"), "cut off"),
        (half_of(".tiff"), "not a readable"),
        (png_claiming(30_000, 30_000), "past the limit"),
        (png_claiming(6_000, 6_000), "past the limit"),
    ],
    ids=["empty", "text", "jpeg", "png", "tiff", "huge", "large"],
)
def test_bad_files_are_named_with_their_cause(tmp_path, content, cause):
    (tmp_path / "bad.jpg").write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.jpg: .*{cause}"):
        read(tmp_path / "bad.jpg")


def test_damage_to_a_radiometric_file_never_crashes(data, tmp_path):
    whole, random, refused = (data / "formats/flir_e40bx.jpg").read_bytes(), np.random.default_rng(0), 0
    header = whole.index(b"FFF\0")
    for _ in range(200):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.integers(0, header + 1500, 60)] = random.integers(0, 256, 60)
        (tmp_path / "a.jpg").write_bytes(damaged.tobytes())
        try:
            read(tmp_path / "a.jpg")
        except InputError:
            refused += 1
    assert 0 < refused < 200


def test_folders_are_searched_at_any_depth_in_the_order_of_their_numbers(tmp_path):
    wanted = ["a/DJI_9.JPG", "a/DJI_10.JPG", "b/c/1.tiff"]
    for name in [*wanted, "a/._DJI_9.JPG", ".Trashes/1.jpg", "a/log.csv", "a/DJI_9.JPG.annotated.png"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert find_images([tmp_path, tmp_path / wanted[0]]) == [tmp_path / name for name in wanted]
