"""Fresh frames from a USB thermal camera."""

import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.cameras import boson, nodes
from acquisition.cameras.models import STREAMS, CameraModel, RawFrame
from acquisition.cameras.v4l2 import CaptureFactory, RawVideo
from acquisition.errors import DeviceError
from acquisition.frame import ZERO_CELSIUS, Frame

_CREDIBLE_MEAN = (-80.0, 500.0)  # °C, from a clear winter sky to the end of the cameras' ranges.
_NO_TEMPERATURES = "the camera does not confirm radiometric output (TLinear), so its counts are not temperatures"


class ThermalCamera:
    """`frozen` counts the frames dropped for a closed shutter, or for being constant or repeated. `cut` counts
    those that did not arrive whole.
    """

    def __init__(
        self,
        device: Path,
        model: CameraModel | None = None,
        *,
        capture_factory: CaptureFactory | None = None,
        sysfs: Path = Path("/sys"),
        timeout: float = 8.0,
    ) -> None:
        self.frozen = self.cut = 0
        self._device, self._model = device, model
        self._factory, self._sysfs, self._timeout = capture_factory, sysfs, timeout
        self._video: RawVideo | None = None
        self._previous: NDArray[np.uint16] | None = None

    def read(self) -> Frame:
        """°C as float32; or counts as uint16, with a warning, from a camera that does not measure temperature."""
        import cv2

        try:
            return self._to_frame(self._next_live(self._video or self._open()))
        except DeviceError:
            self.close()
            raise
        except (OSError, cv2.error) as error:
            self.close()
            reason = " ".join(str(error).split())
            raise DeviceError(f"{self._device}: {reason}; unplug the camera and plug it in again") from None

    def close(self) -> None:
        """Let the camera go. The next read opens it again."""
        video, self._video = self._video, None
        if video:
            video.close()

    def _open(self) -> RawVideo:
        if not self._device.exists():
            raise DeviceError(f"{self._device} is not there; check that the camera is plugged in")
        model = self._model or nodes.identify(self._device, self._sysfs)
        self._stream, self._name = STREAMS[model], model.title()
        self._calibrated = model != CameraModel.BOSON or boson.streams_temperatures(
            nodes.serial_port(self._device, self._sysfs)
        )
        video = self._video = RawVideo(self._device, self._stream, self._factory)
        return video

    def _next_live(self, video: RawVideo) -> RawFrame:
        deadline, cut_before = time.monotonic() + self._timeout, self.cut
        while time.monotonic() < deadline:
            if (exposure := video.read()) is None:
                self.cut += 1
                continue
            counts, previous, self._previous = exposure.counts, self._previous, exposure.counts
            # A live sensor's noise never gives the same frame twice.
            repeated = previous is not None and np.array_equal(counts, previous)
            if not (exposure.shutter_closed or repeated or counts.min() == counts.max()):
                return exposure
            self.frozen += 1
        if self.cut > cut_before:
            raise DeviceError(f"{self._device} sends frames that are cut short; try a shorter cable, and no USB hub")
        raise DeviceError(f"{self._device} sends only frozen frames; unplug the camera and plug it in again")

    def _to_frame(self, exposure: RawFrame) -> Frame:
        source, view = str(self._device), self._stream.field_of_view
        if not self._calibrated or exposure.counts_per_kelvin is None:
            return Frame(
                source, exposure.counts.copy(), warnings=(_NO_TEMPERATURES,), field_of_view=view, camera=self._name
            )
        celsius = exposure.counts.astype(np.float32) / exposure.counts_per_kelvin - ZERO_CELSIUS
        if not _CREDIBLE_MEAN[0] < (mean := celsius.mean()) < _CREDIBLE_MEAN[1]:
            raise DeviceError(
                f"{source}: a scene of {mean:.0f} °C is not credible; check that the camera is radiometric"
            )
        return Frame(source, celsius, field_of_view=view, camera=self._name)
