"""A memory card as it comes out of a drone."""

from datetime import UTC, datetime

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

from acquisition import ImageReader, Orientation, Position, find_images, passed_over
from tests.acquisition.images.test_recordings import frames, write_video
from tests.acquisition.synthetic import dji_jpeg, jpeg_with, tiff
from tests.cli import pvscout

NEW = (
    '<font size="28">FrameCnt: 1, DiffTime: 33ms\n2026-06-10 11:02:0{n}.250\n[focal_len: 40.00] [latitude: 40.{n}] '
    "[longitude: -3.5] [rel_alt: 25.100 abs_alt: 640.2] [gb_yaw: 176.3 gb_pitch: -78.4 gb_roll: 0.0]</font>"
)
MAVIC_2 = "2026-06-10 11:02:0{n},250,123\n[iso : 100] [latitude : 40.{n}] [longtitude : -3.5] [altitude: 640.2]"
OLD = "HOME(-3.4,41.0) 2026.06.10 11:02:0{n}\nGPS(-3.5,40.{n},19) BAROMETER:25.1\nISO:100 Shutter:60"
MATRICE = "2026.06.10 11:02:0{n}\nGPS(40.{n},-3.5,0.0M) BAROMETER:25.1M"


def with_subtitles(folder, text, seconds=2):
    cues = (f"{n + 1}\n00:00:0{n},000 --> 00:00:0{n + 1},000\n{text.format(n=n)}\n" for n in range(seconds))
    (folder / "DJI_0001_T.SRT").write_text("\n".join(cues), newline="\r\n")
    return write_video(folder / "DJI_0001_T.AVI", count=40)


@pytest.mark.parametrize("text", [NEW, MAVIC_2, OLD, MATRICE], ids=["new", "Mavic 2", "old", "Matrice"])
def test_a_videos_subtitles_give_each_frame_its_time_and_pose(tmp_path, text):
    frame = frames(with_subtitles(tmp_path, text))[15]
    assert frame.time == datetime(2026, 6, 10, 11, 2, 1, 750_000 if text in (NEW, MAVIC_2) else 500_000, UTC)
    assert frame.position == Position(40.1, -3.5, None if text is MAVIC_2 else 25.1)
    assert frame.orientation == (Orientation(-78.4, 176.3) if text is NEW else None)


def test_subtitles_that_end_early_or_say_nothing_give_a_warning_and_no_pose(tmp_path):
    last = frames(with_subtitles(tmp_path, NEW))[-1]
    assert (last.position, "does not cover" in last.warnings[0]) == (None, True)
    assert "holds no time or position" in frames(with_subtitles(tmp_path, "Hello"))[0].warnings[0]


@pytest.mark.parametrize(
    ("tags", "pose"),
    [
        (
            'Camera:Pitch="5" drone-parrot:CameraPitchDegree="-78.4" drone-parrot:CameraYawDegree="176.3"',
            (-78.4, 176.3),
        ),
        ('Camera:Pitch="10.0" Camera:Yaw="10.0"', (-80, 10)),
        ('drone:GimbalPitchDegree="-45" drone:GimbalYawDegree="3"', (-45, 3)),
        ('GPano:Pitch="10"', None),
    ],
    ids=["Parrot", "older Autel", "newer Autel", "another sense"],
)
def test_each_makers_pose(tmp_path, tags, pose):
    (tmp_path / "a.jpg").write_bytes(jpeg_with(0xE5, [], xmp=f"<d {tags}/>".encode()))
    assert ImageReader(UTC).read(tmp_path / "a.jpg").orientation == (pose and Orientation(*pose))


def test_a_date_with_dashes_is_read(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif)[Base.DateTimeOriginal] = "2020-06-23 15:17:15"
    (tmp_path / "a.jpg").write_bytes(jpeg_with(0xE5, [], exif=exif))
    assert ImageReader(UTC).read(tmp_path / "a.jpg").time == datetime(2020, 6, 23, 15, 17, 15, tzinfo=UTC)


def test_autels_pair_is_one_frame_with_the_tiffs_temperatures_and_the_jpegs_pose(tmp_path):
    (tmp_path / "IRX_0001.JPG").write_bytes(jpeg_with(0xE5, [], xmp=b'<d Camera:Pitch="10.0"/>'))
    (tmp_path / "IRX_0001.TIFF").write_bytes(tiff(np.full((8, 8), 3032, np.uint16)))
    (path,) = find_images([tmp_path])
    frame = ImageReader(UTC).read(path)
    assert (frame.pixels[0, 0], frame.orientation.pitch) == (pytest.approx(30.05), -80)
    assert "IRX_0001.JPG" in passed_over([tmp_path])[0]


@pytest.mark.slow
def test_a_whole_card_is_inspected_and_nothing_on_it_goes_unmentioned(tmp_path):
    (tmp_path / "DJI_20260610110203_0002_T.JPG").write_bytes(dji_jpeg())
    Image.new("RGB", (8000, 6000), "grey").save(tmp_path / "DJI_20260610110203_0002_W.JPG")
    with_subtitles(tmp_path, NEW, seconds=4)
    write_video(tmp_path / "DJI_0001_V.AVI")
    for name in ("a.csq", "b.csq", "DJI_0001_T.LRF"):
        (tmp_path / name).write_bytes(b"FFF")
    done = pvscout("inspect", tmp_path, "--frame-step", "20", "--json")
    refused = [
        line["file"][-5:] for line in done.lines if line["reasons"] == ["not_thermal"] and "_T." not in line["file"]
    ]
    assert (done.code, len(done.lines), refused) == (0, 5, ["V.AVI", "W.JPG"])
    assert all(words in done.err for words in ("passed over 2 .csq files", "b.csq", "passed over 1 .lrf file"))
    assert ".SRT" not in done.err
