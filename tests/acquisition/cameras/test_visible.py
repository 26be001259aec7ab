import sys
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition import DeviceError
from acquisition.cameras import VisibleCamera

LEPTON = {"Model": "PureThermal", "Id": "/base/scb/pcie@7d500000/pci@0,0/usb@0,0-1.3:1.0-1e4e:0100"}


@pytest.fixture
def picamera(monkeypatch):
    class Picamera2:
        """Looks at a red wall, and can be held by one user at a time."""

        attached, stalled, held = True, False, False

        @classmethod
        def global_camera_info(cls):
            return [LEPTON] + [{"Model": "imx219", "Id": "/base/soc/i2c0mux/i2c@1/imx219@10"}] * cls.attached

        def __init__(self, camera_num=0):
            if self.global_camera_info()[camera_num] is LEPTON:
                pytest.fail("the thermal camera was opened")
            if self.held:
                raise RuntimeError("Camera __init__ sequence did not complete.")
            Picamera2.held = True

        def create_still_configuration(self, main, buffer_count=1, queue=True):
            return {"format": "BGR888"} | main

        def configure(self, configuration):
            self.configuration = configuration

        def start(self):
            self.stream = self.configuration

        def capture_array(self, name, wait):
            if self.stalled:
                raise TimeoutError
            red = (0, 0, 255) if self.stream["format"] == "RGB888" else (255, 0, 0)
            return np.full((*self.stream["size"][::-1], 3), red, np.uint8)

        def cancel_all_and_flush(self):
            self.stream = None

        def close(self):
            Picamera2.held = False

    monkeypatch.setitem(sys.modules, "picamera2", SimpleNamespace(Picamera2=Picamera2))
    return Picamera2


def test_a_photo_is_bgr(picamera):
    photo = VisibleCamera((64, 48)).read()
    assert (photo.shape, tuple(photo[0, 0])) == ((48, 64, 3), (0, 0, 255))


@pytest.mark.parametrize(
    ("state", "value", "cause"), [("attached", False, "no Pi camera"), ("stalled", True, "no picture")]
)
def test_it_recovers(picamera, state, value, cause):
    camera = VisibleCamera((64, 48))
    setattr(picamera, state, value)
    with pytest.raises(DeviceError, match=cause):
        camera.read()
    setattr(picamera, state, not value)
    assert camera.read().any()
    camera.close()
    camera.close()
    assert not picamera.held


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(DeviceError, match="python3-picamera2"):
        VisibleCamera().read()
