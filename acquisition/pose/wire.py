"""MAVLink messages to and from bytes.

Frames are found by their headers and confirmed by their checksums. pymavlink's own stream parser trusts a length byte
that may be noise, and then loses the sound frames behind it.
"""

import importlib
import re
from collections.abc import Iterator
from mmap import mmap
from typing import Any

from acquisition.errors import DeviceError

HEARTBEAT, SYSTEM_TIME, ATTITUDE, GLOBAL_POSITION = 0, 2, 30, 33
MOUNT_STATUS, MOUNT_ORIENTATION, GIMBAL_ATTITUDE = 158, 265, 285
_SHORT_IDS = re.escape(bytes([HEARTBEAT, SYSTEM_TIME, ATTITUDE, GLOBAL_POSITION, MOUNT_STATUS]))
_LONG_IDS = b"|".join(re.escape(kind.to_bytes(3, "little")) for kind in (MOUNT_ORIENTATION, GIMBAL_ATTITUDE))
_HEADER = re.compile(
    rb"\xfe[\x01-\x40]...[%b]|\xfd[\x01-\x40][\0\x01]....(?:[%b]\0\0|%b)" % (_SHORT_IDS, _SHORT_IDS, _LONG_IDS),
    re.DOTALL,
)
_LONGEST_FRAME = 10 + 0x40 + 2 + 13
_ONBOARD_COMPUTER = 191
_SET_MESSAGE_INTERVAL = 511
_TEXT_BYTES = 50


class Wire:
    def __init__(self) -> None:
        try:
            # By name, because pymavlink's default dialect is MAVLink 1, which knows no gimbals.
            self._dialect = importlib.import_module("pymavlink.dialects.v20.ardupilotmega")
        except ImportError:
            raise DeviceError("pymavlink is not installed; install pvscout[drone]") from None
        self._codec = self._dialect.MAVLink(None, srcSystem=1, srcComponent=_ONBOARD_COMPUTER)
        self._rest = b""

    def find(self, data: bytes | mmap) -> Iterator[tuple[int, int, Any]]:
        """The start, end and message of each whole, sound frame of a kind that bears on pose."""
        offset = 0
        while header := _HEADER.search(data, offset):
            start = header.start()
            signed = data[start] == 0xFD and data[start + 2]
            end = header.end() + data[start + 1] + 2 + (13 if signed else 0)
            offset = start + 1
            if end > len(data):
                continue
            try:
                message = self._codec.decode(bytearray(data[start:end]))
            except self._dialect.MAVError:
                continue
            offset = end
            yield start, end, message

    def feed(self, received: bytes) -> list[Any]:
        data = self._rest + received
        frames = list(self.find(data))
        self._rest = data[frames[-1][1] if frames else 0 :][-_LONGEST_FRAME:]
        return [message for _, _, message in frames]

    def forget(self) -> None:
        """Drop the start of a frame that is still arriving."""
        self._rest = b""

    def join(self, system: int) -> None:
        """Speak as a part of this vehicle, so that ground stations show our text as the vehicle's."""
        self._codec.srcSystem = system

    def heartbeat(self) -> bytes:
        names = self._dialect
        kind, autopilot = names.MAV_TYPE_ONBOARD_CONTROLLER, names.MAV_AUTOPILOT_INVALID
        return self._pack(self._codec.heartbeat_encode(kind, autopilot, 0, 0, names.MAV_STATE_ACTIVE))

    def rate_request(self, target: tuple[int, int], message_id: int, hertz: float) -> bytes:
        parameters = (message_id, 1e6 / hertz, 0, 0, 0, 0, 0)
        return self._pack(self._codec.command_long_encode(*target, _SET_MESSAGE_INTERVAL, 0, *parameters))

    def status_text(self, text: str, urgent: bool) -> bytes:
        severity = self._dialect.MAV_SEVERITY_CRITICAL if urgent else self._dialect.MAV_SEVERITY_WARNING
        whole_letters = text.encode(errors="replace")[:_TEXT_BYTES].decode(errors="ignore")
        return self._pack(self._codec.statustext_encode(severity, whole_letters.encode()))

    def _pack(self, message: Any) -> bytes:
        packet = bytes(message.pack(self._codec))
        self._codec.seq = (self._codec.seq + 1) % 256
        return packet
