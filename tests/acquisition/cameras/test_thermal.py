import base64
import binascii
import json
import os
import struct
import threading
from collections import deque
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from acquisition import DeviceError, Scale
from acquisition.cameras import CameraModel, ThermalCamera, is_camera


class V4l2:
    """As OpenCV's back end: unknown sizes and formats are ignored, and conversion leaves 8-bit BGR."""

    def __init__(self, frames, fourcc="Y16 ", flat=False):
        self.frames, self.fourcc, self.flat = deque(frames), fourcc, flat
        self.size = frames[0].shape[::-1]

    def __call__(self, path, backend):
        assert backend == cv2.CAP_V4L2
        self.settings, self.asked, self.released = {cv2.CAP_PROP_CONVERT_RGB: 1}, {}, False
        return self

    def isOpened(self):  # noqa: N802
        return True

    def set(self, key, value):
        sides = (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)
        self.asked[key] = value
        if tuple(map(self.asked.get, sides)) == self.size:
            self.settings |= dict(zip(sides, self.size, strict=True))
        if key not in sides and (key != cv2.CAP_PROP_FOURCC or value == cv2.VideoWriter_fourcc(*self.fourcc)):
            self.settings[key] = value

    def get(self, key):
        return float(self.settings.get(key, 0))

    def read(self):
        if not self.frames:
            return False, None
        words = self.frames.popleft().astype("<u2")
        if self.settings[cv2.CAP_PROP_CONVERT_RGB]:
            return True, np.dstack([words // 256] * 3).astype(np.uint8)
        if self.flat:
            return True, words.view(np.uint8).reshape(1, -1)
        return True, words if self.fourcc == "Y16 " else words.view(np.uint8).reshape(*words.shape, 2)

    def release(self):
        self.released = True


@pytest.fixture
def plug(tmp_path):
    def plug(usb_id, capture, model=None, serial=None):
        usb, node = tmp_path / "sys/devices/1-1", tmp_path / "sys/class/video4linux/video0"
        for folder in (usb / "1-1:1.0", node):
            folder.mkdir(parents=True)
        for name, value in zip(("idVendor", "idProduct"), usb_id.split(":"), strict=True):
            (usb / name).write_text(value + "\n")
        (node / "device").symlink_to(usb / "1-1:1.0")
        (tmp_path / "video0").touch()
        (tmp_path / "by-id").symlink_to("video0")
        if serial:
            (usb / "1-1:1.2/tty/ttyACM0").mkdir(parents=True)
            (tmp_path / "ttyACM0").symlink_to(serial)
        return ThermalCamera(tmp_path / "by-id", model, capture_factory=capture, sysfs=tmp_path / "sys")

    return plug


@pytest.fixture
def clock(monkeypatch):
    """Stands still, so that a busy test machine does not look like a pause in reading."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    for module in ("thermal", "v4l2"):
        monkeypatch.setattr(f"acquisition.cameras.{module}.time", clock)
    return clock


@pytest.fixture
def lepton(data):
    recorded = json.loads((data / "formats/lepton_frame.json").read_text())
    words = b"".join(base64.b64decode(recorded[part]) for part in ("radiometric", "telemetry"))
    return np.frombuffer(words.ljust(2 * 160 * 122, b"\0"), "<u2").reshape(122, 160).copy()


def scene(height, width, level):
    return np.random.default_rng(0).integers(level, level + 50, (height, width)).astype(np.uint16)


@pytest.mark.usefixtures("clock")
class TestFrames:
    @pytest.mark.parametrize("flat", [False, True])
    @pytest.mark.parametrize("rows", [120, 122])
    def test_a_real_lepton_frame(self, plug, lepton, rows, flat):
        frame = plug("1e4e:0100", V4l2([lepton[:rows]], flat=flat)).read()
        assert (frame.pixels.shape, frame.scale, frame.field_of_view) == ((120, 160), Scale.CELSIUS, 57)
        assert (frame.pixels.min(), frame.pixels.max()) == pytest.approx((2.08, 65.48), abs=0.01)

    @pytest.mark.parametrize("flat", [False, True])
    def test_a_real_tc001_frame(self, plug, data, flat):
        words = np.fromfile(data / "formats/tc001_frame.raw", "<u2", offset=8).reshape(384, 256)
        frame = plug("0bda:5830", V4l2([words], "YUYV", flat)).read()
        assert (frame.pixels.shape, frame.scale) == ((192, 256), Scale.CELSIUS)
        assert (frame.pixels.min(), frame.pixels.max()) == pytest.approx((16.04, 44.54), abs=0.01)

    def test_frozen_frames_are_dropped_and_counted(self, plug, lepton):
        repeat, shutter, constant, live = (lepton.copy() for _ in range(4))
        repeat[120, 20] += 1  # The frame counter runs on.
        shutter[:120] += 1
        shutter[120, 3] = 0b100000
        constant[:120] = 30000
        live[:120] += 100
        camera = plug("1e4e:0100", V4l2([lepton, repeat, shutter, constant, live]))
        first = camera.read()
        assert camera.read().pixels - first.pixels == pytest.approx(1, abs=0.01)
        assert camera.frozen == 3

    @pytest.mark.parametrize("buffers", [1, 2])
    def test_a_cut_frame_is_dropped_whatever_its_buffer_held(self, plug, buffers):
        frames = [scene(120, 160, 27315 + 1000 * step) for step in range(5)]
        frames[0][90:] = 0
        frames[3][90:] = frames[3 - buffers][90:]
        camera = plug("1e4e:0100", V4l2(frames))
        assert [round(camera.read().pixels.mean()) for _ in range(3)] == [10, 20, 40]
        assert (camera.cut, camera.frozen) == (2, 0)

    def test_a_last_row_beyond_the_cameras_range_is_no_cut(self, plug):
        frames = [scene(120, 160, 30000 + 1000 * step) for step in range(2)]
        for frame in frames:
            frame[-1] = 42000
        camera = plug("1e4e:0100", V4l2(frames))
        assert camera.read().pixels[0, 0] < camera.read().pixels[0, 0]

    def test_a_lepton_is_read_as_its_telemetry_says(self, plug, lepton):
        coarse, uncalibrated = lepton.copy(), lepton.copy()
        coarse[:120] //= 10
        coarse[121, 49] = uncalibrated[121, 48] = 0
        camera = plug("1e4e:0100", V4l2([coarse, uncalibrated]))
        assert camera.read().pixels.max() == pytest.approx(65.48, abs=0.1)
        assert camera.read().scale == Scale.RELATIVE

    def test_a_silent_boson_gives_counts_without_telemetry(self, plug):
        words = scene(514, 640, 30000)
        words[:2] = 60000
        frame = plug("09cb:4007", V4l2([words])).read()
        assert frame.scale == Scale.RELATIVE
        assert frame.pixels.max() < 31000
        assert "not temperatures" in frame.warnings[0]

    @pytest.mark.parametrize(
        ("usb_id", "model", "cause"),
        [("046d:0825", None, "046d:0825"), ("046d:0825", CameraModel.TC001, "YUYV"), ("1e4e:0100", None, "credible")],
    )
    def test_the_wrong_camera_is_refused(self, plug, usb_id, model, cause):
        with pytest.raises(DeviceError, match=cause):
            plug(usb_id, V4l2([scene(120, 160, 8000)]), model).read()

    def test_a_dead_stream_is_opened_afresh(self, plug, lepton):
        capture = V4l2([lepton])
        capture.frames.clear()
        camera = plug("1e4e:0100", capture)
        with pytest.raises(DeviceError, match="no frames"):
            camera.read()
        assert capture.released
        capture.frames.append(lepton)
        assert camera.read().scale == Scale.CELSIUS


@pytest.mark.parametrize(("tlinear", "gain", "scale"), [(1, 0, "celsius"), (0, 0, "relative"), (1, 1, "relative")])
def test_a_boson_is_believed_only_on_its_own_word(plug, tlinear, gain, scale):
    master, slave = os.openpty()
    settings = {0x003E0002: tlinear, 0x000E000E: 2, 0x00050015: gain}

    def answer():
        for _ in range(3 if tlinear else 1):
            _, sequence, function = struct.unpack_from(">BII", os.read(master, 64), 1)
            body = struct.pack(">BIIII", 0, sequence, function, 0, settings[function])
            body += struct.pack(">H", binascii.crc_hqx(body, 0x1D0F))
            body = body.replace(b"\x9e", b"\x9e\x91").replace(b"\x8e", b"\x9e\x81").replace(b"\xae", b"\x9e\xa1")
            os.write(master, b"\x8e" + body + b"\xae")

    threading.Thread(target=answer, daemon=True).start()
    frame = plug("09cb:4007", V4l2([scene(256, 320, 30000)] * 3), serial=os.ttyname(slave)).read()
    os.close(master)
    os.close(slave)
    assert frame.scale == scale


def test_frames_queued_during_a_pause_are_skipped(plug, clock):
    camera = plug("1e4e:0100", V4l2([scene(120, 160, 27315 + 1000 * step) for step in range(4)]))
    camera.read()
    clock.monotonic = lambda: 5.0
    assert camera.read().pixels.mean() == pytest.approx(30, abs=1)


def test_a_camera_that_stays_frozen_is_reported(tmp_path, clock):
    clock.monotonic = iter(range(1000)).__next__
    capture = V4l2([np.full((120, 160), 30000)] * 100)
    with pytest.raises(DeviceError, match="only frozen"):
        ThermalCamera(tmp_path, CameraModel.LEPTON, capture_factory=capture).read()


def test_real_opencv_without_a_camera(tmp_path):
    camera = ThermalCamera(tmp_path / "video0", CameraModel.LEPTON)
    with pytest.raises(DeviceError, match="plugged in"):
        camera.read()
    (tmp_path / "video0").touch()
    with pytest.raises(DeviceError, match="cannot be opened"):
        camera.read()


def test_a_device_is_told_from_a_folder_while_unplugged(tmp_path):
    assert is_camera(Path("/dev/v4l/by-id/usb-unplugged-video-index0"))
    assert not any(map(is_camera, [tmp_path, tmp_path / "missing", Path("/dev/shm/frames")]))
