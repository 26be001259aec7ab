"""Visible photos from the Pi's camera connector."""

import contextlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import DeviceError

_WAIT_SECONDS = 3.0


class VisibleCamera:
    """The Pi's colour camera. `size` is a photo's width and height in pixels. It opens at the first read."""

    def __init__(self, size: tuple[int, int] = (1640, 1232)) -> None:
        self._size = size
        self._camera: Any = None

    def read(self) -> NDArray[np.uint8]:
        """BGR. The camera keeps running between photos, so that its exposure has settled."""
        try:
            return np.asarray((self._camera or self._open()).capture_array("main", wait=_WAIT_SECONDS), np.uint8)
        except DeviceError:
            raise
        except Exception as error:  # libcamera's failures come through as many kinds.
            self.close()
            reason = " ".join(str(error).split()) or "no picture came"
            raise DeviceError(
                f"Pi camera: {reason}; check its ribbon cable, and that no other program has it"
            ) from None

    def close(self) -> None:
        """Let the camera go. The next read opens it again."""
        camera, self._camera = self._camera, None
        if camera is None:
            return
        # A capture that timed out is still queued, and stopping would wait behind it for ever.
        for step in (camera.cancel_all_and_flush, camera.close):
            with contextlib.suppress(Exception):
                step()

    def _open(self) -> Any:
        try:
            from picamera2 import Picamera2
        except ImportError as error:
            raise DeviceError(
                f"{error.name or 'picamera2'} cannot be imported; apt install python3-picamera2"
            ) from None
        except ValueError:
            raise DeviceError(
                "picamera2's simplejpeg was built for another numpy; pip install --ignore-installed 'simplejpeg>=1.9'"
            ) from None
        # libcamera lists USB cameras too, and a Lepton that it opens turns its radiometry off.
        on_ribbon = [n for n, info in enumerate(Picamera2.global_camera_info()) if not _is_on_usb(info)]
        if not on_ribbon:
            raise DeviceError("no Pi camera is found; check its ribbon cable, and rpicam-hello --list-cameras")
        camera = self._camera = Picamera2(on_ribbon[0])
        # libcamera's RGB888 is blue first in memory. Without the queue, a photo is never older than its request.
        main = {"size": self._size, "format": "RGB888"}
        camera.configure(camera.create_still_configuration(main=main, buffer_count=2, queue=False))
        camera.start()
        return camera


def _is_on_usb(info: dict[str, Any]) -> bool:
    """Such a camera's id is the path to its port, and ends in its maker's and its own number."""
    return bool(re.search(r"/usb|[0-9a-f]{4}:[0-9a-f]{4}$", str(info.get("Id", ""))))
