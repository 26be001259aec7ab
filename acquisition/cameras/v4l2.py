"""A camera's untouched 16-bit words, through OpenCV."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.cameras.models import RawFrame, Stream
from acquisition.errors import DeviceError

CaptureFactory = Callable[[str, int], Any]
_BUFFERS = 2  # With one, the driver loses every frame that begins while we hold it.
_BACKLOG_SECONDS = 0.05


class RawVideo:
    def __init__(self, device: Path, stream: Stream, factory: CaptureFactory | None) -> None:
        import cv2

        os.environ.setdefault("OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT", "3")
        self._device, self._stream = device, stream
        self._edges: deque[tuple[bytes, bytes]] = deque(maxlen=2 * _BUFFERS)  # Recent first and last rows.
        self._lock = threading.Lock()  # OpenCV must not unmap a buffer that another thread is reading.
        self._capture = (factory or cv2.VideoCapture)(str(device), cv2.CAP_V4L2)
        try:
            self._width, self._height = self._negotiate(stream)
        except (DeviceError, cv2.error):
            self.close()
            raise
        self._looked = time.monotonic()

    def read(self) -> RawFrame | None:
        """None for a frame that was cut short on its way."""
        # The driver stops filling its buffers once they are full, so after a pause they hold old frames.
        stale = _BUFFERS if time.monotonic() - self._looked > _BACKLOG_SECONDS else 0
        for _ in range(stale + 1):
            frame = self._stream.unpack(self._words())
            whole = self._is_whole(frame.counts)
        self._looked = time.monotonic()
        return frame if whole else None

    def close(self) -> None:
        with self._lock:
            self._capture.release()

    def _is_whole(self, counts: NDArray[np.uint16]) -> bool:
        """OpenCV does not say how many bytes came. A cut frame starts anew, and ends as its buffer ended before."""
        first, last = counts[0].tobytes(), counts[-1].tobytes()
        old_ending = any(last == end and first != start for start, end in self._edges)
        self._edges.append((first, last))
        # A row that is all beyond the camera's range is constant, and may well come again.
        return bool(counts[-1].any()) and not (old_ending and np.ptp(counts[-1]))

    def _words(self) -> NDArray[np.uint16]:
        with self._lock:
            delivered, data = self._capture.read()
        if not delivered:
            raise DeviceError(f"{self._device} sends no frames; check its cable and the power supply")
        # The array's shape and type differ between OpenCV's versions, but its bytes do not.
        if data.nbytes != 2 * self._width * self._height:
            raise DeviceError(f"{self._device} sent a frame of {data.nbytes} bytes; check its model and its cable")
        return np.frombuffer(data.tobytes(), "<u2").reshape(self._height, self._width)

    def _negotiate(self, stream: Stream) -> tuple[int, int]:
        """Before the first frame: a Lepton that streams any other format turns its radiometry off."""
        import cv2

        capture, fourcc = self._capture, int.from_bytes(stream.fourcc.encode(), "little")
        if not capture.isOpened():
            raise DeviceError(
                f"{self._device} cannot be opened; check that it is the camera's first node (video-index0), "
                "that no other program has it, and that the user is in the video group"
            )
        capture.set(cv2.CAP_PROP_FOURCC, fourcc)
        for width, height in stream.sizes:
            size = {cv2.CAP_PROP_FRAME_WIDTH: width, cv2.CAP_PROP_FRAME_HEIGHT: height}
            wanted = size | {cv2.CAP_PROP_CONVERT_RGB: 0}
            for setting, value in ({cv2.CAP_PROP_BUFFERSIZE: _BUFFERS} | wanted).items():
                capture.set(setting, value)
            if capture.get(cv2.CAP_PROP_FOURCC) == fourcc and all(capture.get(key) == wanted[key] for key in wanted):
                return width, height
        sizes = " or ".join(f"{width} × {height}" for width, height in stream.sizes)
        raise DeviceError(f"{self._device} does not offer raw {stream.fourcc.strip()} at {sizes}; check its model")
