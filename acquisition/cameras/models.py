"""What each thermal camera streams, and where the temperatures are in it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

_LEPTON_ROWS = 120
# Words of the Lepton's telemetry, counted from the start of its footer.
_REVISION, _STATUS, _TLINEAR, _FINE_RESOLUTION = 0, 3, 208, 209
_SHUTTER_STATE, _SHUTTER_CLOSED = 0b110000, 0b100000


class CameraModel(StrEnum):
    """The USB thermal cameras that have a driver."""

    LEPTON = "lepton"
    BOSON = "boson"
    P2PRO = "p2pro"
    TC001 = "tc001"


@dataclass(frozen=True, eq=False)
class RawFrame:
    counts: NDArray[np.uint16]
    counts_per_kelvin: int | None  # None where the counts are not temperatures.
    shutter_closed: bool = False


@dataclass(frozen=True)
class Stream:
    usb_id: str
    fourcc: str
    sizes: tuple[tuple[int, int], ...]  # Width and height, the preferred one first.
    unpack: Callable[[NDArray[np.uint16]], RawFrame]
    field_of_view: float | None


def _lepton(words: NDArray[np.uint16]) -> RawFrame:
    counts, telemetry = words[:_LEPTON_ROWS], words[_LEPTON_ROWS:].ravel()
    if not telemetry.size or not telemetry[_REVISION]:
        return RawFrame(counts, 100)
    per_kelvin = 100 if telemetry[_FINE_RESOLUTION] else 10
    closed = int(telemetry[_STATUS]) & _SHUTTER_STATE == _SHUTTER_CLOSED
    return RawFrame(counts, per_kelvin if telemetry[_TLINEAR] else None, closed)


def _boson(words: NDArray[np.uint16]) -> RawFrame:
    # The stream does not say at which end its telemetry rows are, so as many are cut from both.
    extra = len(words) % 256
    return RawFrame(words[extra : len(words) - extra], 100)


def _infiray(words: NDArray[np.uint16]) -> RawFrame:
    # The upper half is an enhanced preview.
    return RawFrame(words[len(words) // 2 :], 64)


_INFIRAY = Stream("0bda:5830", "YUYV", ((256, 384),), _infiray, 56.0)
STREAMS = {
    CameraModel.LEPTON: Stream("1e4e:0100", "Y16 ", ((160, 122), (160, 120)), _lepton, 57.0),
    CameraModel.BOSON: Stream("09cb:4007", "Y16 ", ((640, 512), (320, 256), (640, 514), (320, 258)), _boson, None),
    CameraModel.P2PRO: _INFIRAY,
    CameraModel.TC001: _INFIRAY,
}
