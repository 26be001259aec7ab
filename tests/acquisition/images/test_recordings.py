import io
import threading
import tracemalloc
from datetime import UTC

import cv2
import numpy as np
import pytest
from PIL import Image

from acquisition import ImageReader, InputError, Scale, find_images
from acquisition.images.video import read_pictures

CODECS = [("avi", "MJPG"), ("mp4", "mp4v"), ("mkv", "FFV1"), ("wmv", "WMV2")]


def frames(path, start=0, **settings):
    captures = ImageReader(UTC, **settings).captures(path, start)
    return [item if isinstance(item, InputError) else item.read() for item in captures]


def write_video(path, codec="MJPG", count=20):
    """Frame n has a mean level near 40 + 8 n."""
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), 10, (160, 120))
    noise = np.random.default_rng(0)
    for index in range(count):
        writer.write((noise.integers(0, 81, (120, 160, 3)) + 8 * (index % 20)).astype(np.uint8))
    writer.release()
    return path


def cut(path, share):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    return path


@pytest.mark.parametrize(("suffix", "codec"), CODECS)
def test_video_gives_every_frame_in_order(tmp_path, suffix, codec):
    path = write_video(tmp_path / f"a.{suffix}", codec)
    read = frames(path)
    assert find_images([tmp_path]) == [path]
    assert [(frame.index, frame.elapsed) for frame in read] == [(n, pytest.approx(n / 10)) for n in range(20)]
    assert [frame.pixels.mean() for frame in read] == pytest.approx(range(40, 200, 8), abs=4)
    assert [frame.index for frame in frames(path, start=6, frame_step=5)] == [10, 15]


@pytest.mark.parametrize(("suffix", "codec"), CODECS)
def test_a_cut_video_gives_only_whole_frames_and_then_an_error(tmp_path, capfd, suffix, codec):
    path = write_video(tmp_path / f"a.{suffix}", codec)
    whole = frames(path)
    *good, error = frames(cut(path, 0.7))
    assert "cut off" in error.cause
    assert good or suffix == "mp4"  # Its index is at the end.
    assert all(np.array_equal(frame.pixels, whole[frame.index].pixels) for frame in good)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["%03d.avi", "concat:a.avi", "año 1.jpg"])
def test_a_name_is_only_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    write_video(tmp_path / "a.avi", count=2)
    path = write_video(tmp_path / "b.avi", count=3).rename(name)
    assert len(frames(path)) == 3


@pytest.mark.parametrize("text", ["ffconcat version 1.0\nfile a.avi\n", "#EXTM3U\n#EXTINF:1,\na.avi\n"])
def test_a_playlist_is_not_followed(tmp_path, text):
    write_video(tmp_path / "a.avi", count=2)
    (tmp_path / "list.mp4").write_text(text)
    with pytest.raises(InputError, match="not a readable"):
        frames(tmp_path / "list.mp4")


def test_a_long_video_is_not_held_in_memory(tmp_path):
    path = write_video(tmp_path / "a.avi", count=200)
    tracemalloc.start()
    count = sum(1 for capture in ImageReader(UTC).captures(path) if capture.read())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 200
    assert peak < 15 * 160 * 120 * 3


def test_ffmpeg_never_calls_back_into_the_thread_that_ctrl_c_interrupts(tmp_path):
    readers = set()

    class Watched(io.FileIO):
        def read(self, size=-1):
            readers.add(threading.current_thread())
            return super().read(size)

    with Watched(write_video(tmp_path / "a.avi")) as file:
        assert len(list(read_pictures(file, "avi", lambda _: True))) == 20
    assert threading.main_thread() not in readers


def test_seq_frames_have_temperatures_and_their_own_times(data):
    read = frames(data / "formats/flir.seq")
    assert [(frame.index, frame.scale, frame.pixels.shape) for frame in read] == [
        (index, Scale.CELSIUS, (480, 640)) for index in (0, 1)
    ]
    assert [frame.time.isoformat(timespec="milliseconds") for frame in read] == [
        "2012-06-13T14:52:08.699-05:00",
        "2012-06-13T14:52:12.666-05:00",
    ]


@pytest.mark.parametrize("share", [0.5001, 0.8])
def test_a_cut_seq(data, tmp_path, share):
    (tmp_path / "a.seq").write_bytes((data / "formats/flir.seq").read_bytes())
    good, error = frames(cut(tmp_path / "a.seq", share))
    assert good.index == 0
    assert error.cause.endswith("cut off at frame 1")


def test_tiff_pages_are_frames_but_a_preview_is_not(tmp_path):
    first, *others = (Image.new("F", (64, 48), level) for level in (20, 30, 40))
    first.save(tmp_path / "a.tif", save_all=True, append_images=others)
    first.save(tmp_path / "b.tif", save_all=True, append_images=[Image.new("L", (8, 6))])
    assert [(frame.index, frame.pixels.max()) for frame in frames(tmp_path / "a.tif")] == [(0, 20), (1, 30), (2, 40)]
    assert [frame.index for frame in frames(tmp_path / "b.tif")] == [None]
    good, error = frames(cut(tmp_path / "a.tif", 0.5))
    assert good.index == 0
    assert "cut off" in error.cause
