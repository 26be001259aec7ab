"""Pose and time from an autopilot, and a line of text back to its pilot."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from acquisition.errors import DeviceError
from acquisition.frame import Orientation
from acquisition.pose.address import SerialAddress, TcpAddress, UdpAddress, parse_address
from acquisition.pose.conversation import Conversation
from acquisition.pose.links import open_link, replay
from acquisition.pose.update import PoseUpdate
from acquisition.pose.vehicle import Vehicle
from acquisition.pose.wire import Wire
from acquisition.serial_ports import BusyPortError

_ADVICE = {
    SerialAddress: "check the wiring, the baud rate, and that the user is in the dialout group",
    UdpAddress: "check the address, and that the autopilot or its router sends to it",
    TcpAddress: "check the address, and that the autopilot or its router listens there",
}


class MavlinkPose:
    """`mount` is where the camera points on a level airframe that heads north. It is unused with a gimbal.

    `gimbal` says which gimbal carries the camera: its id, True for the first that is heard, or False for none.
    With None, a gimbal is followed if one sends GIMBAL_DEVICE_ATTITUDE_STATUS.
    """

    def __init__(
        self,
        address: str,
        mount: Orientation,
        *,
        timeout: float = 3.0,
        sleep: Callable[[float], None] = time.sleep,
        gimbal: bool | int | None = None,
    ) -> None:
        self._name, self._address = address, parse_address(address)
        self._timeout, self._sleep = timeout, sleep
        self.vehicle = Vehicle(mount, gimbal)
        self._conversation: Conversation | None = None
        self._replay: Iterator[tuple[float, list[Any]]] | None = None

    def read(self) -> PoseUpdate:
        """The autopilot's next news of attitude, position or time. Raises DeviceError, which says what to check."""
        try:
            update = self._wait_for_news()
        except BusyPortError as error:
            raise DeviceError(f"{self._name}: {error}") from None
        except (OSError, ValueError) as error:
            self.close()
            raise self._failure(getattr(error, "strerror", None) or str(error)) from None
        if update:
            return update
        reason = "the autopilot sends no attitude or position" if self.vehicle.autopilot else "no autopilot is heard"
        failure = self._failure(reason)
        if self.vehicle.autopilot and self.vehicle.has_gimbal:
            failure = DeviceError(f"{self._name}: no attitude or position: {self.vehicle.why_no_orientation}")
        if self._conversation:  # A log keeps its place, or it would never get past a gap.
            self.close()
        raise failure

    def tell_pilot(self, text: str, urgent: bool = False) -> None:
        """From any thread. The text is cut to 50 bytes, and dropped while there is no link."""
        if conversation := self._conversation:
            conversation.tell(text, urgent)

    def close(self) -> None:
        """Close the link. The next read opens it again."""
        conversation, self._conversation, self._replay = self._conversation, None, None
        if conversation:
            conversation.close()
        self.vehicle.forget()

    def _wait_for_news(self) -> PoseUpdate:
        update, started = PoseUpdate(), None
        for now, messages in self._arrivals():
            started = now if started is None else started
            for message in messages:
                update = update.followed_by(self.vehicle.hear(message, now))
            if update or now - started >= self._timeout:
                return update
        self.close()
        raise DeviceError(f"{self._name}: the log holds no more poses; it will be played again from its start")

    def _arrivals(self) -> Iterator[tuple[float, list[Any]]]:
        address = self._address
        if isinstance(address, Path):
            self._replay = self._replay or replay(address, Wire(), self._sleep)
            return self._replay
        if self._conversation is None:
            wire = Wire()  # First, so that no link is left open if pymavlink is missing.
            self._conversation = Conversation(open_link(address), wire)
        conversation = self._conversation
        return iter(lambda: conversation.listen(self.vehicle.autopilot), None)

    def _failure(self, reason: str) -> DeviceError:
        return DeviceError(f"{self._name}: {reason}; {_ADVICE.get(type(self._address), 'check the log file')}")
