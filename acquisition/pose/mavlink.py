"""Pose and time from an autopilot, and a line of text back to its pilot."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from acquisition.errors import DeviceError
from acquisition.frame import Orientation
from acquisition.pose.address import SerialAddress, UdpAddress, parse_address
from acquisition.pose.conversation import Conversation
from acquisition.pose.links import SerialLink, UdpLink, replay
from acquisition.pose.update import PoseUpdate
from acquisition.pose.vehicle import Vehicle
from acquisition.pose.wire import Wire

_ADVICE = {
    SerialAddress: "check the wiring, the baud rate, and that the user is in the dialout group",
    UdpAddress: "check the address, and that the autopilot or its router sends to it",
}


class MavlinkPose:
    """`mount` is where the camera points on a level airframe that heads north. It is unused with a gimbal."""

    def __init__(
        self, address: str, mount: Orientation, *, timeout: float = 3.0, sleep: Callable[[float], None] = time.sleep
    ) -> None:
        self._name, self._address = address, parse_address(address)
        self._timeout, self._sleep = timeout, sleep
        self._vehicle = Vehicle(mount)
        self._conversation: Conversation | None = None
        self._replay: Iterator[tuple[float, list[Any]]] | None = None

    def read(self) -> PoseUpdate:
        try:
            update = self._wait_for_news()
        except (OSError, ValueError) as error:
            self.close()
            raise self._failure(getattr(error, "strerror", None) or str(error)) from None
        if update:
            return update
        reason = "the autopilot sends no attitude or position" if self._vehicle.autopilot else "no autopilot is heard"
        if self._conversation:  # A log keeps its place, or it would never get past a gap.
            self.close()
        raise self._failure(reason)

    def tell_pilot(self, text: str, urgent: bool = False) -> None:
        """From any thread. The text is cut to 50 bytes, and dropped while there is no link."""
        if conversation := self._conversation:
            conversation.tell(text, urgent)

    def close(self) -> None:
        conversation, self._conversation, self._replay = self._conversation, None, None
        if conversation:
            conversation.close()
        self._vehicle.forget()

    def _wait_for_news(self) -> PoseUpdate:
        update, started = PoseUpdate(), None
        for now, messages in self._arrivals():
            started = now if started is None else started
            for message in messages:
                update = update.followed_by(self._vehicle.hear(message, now))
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
            wire = Wire()
            link = SerialLink(address) if isinstance(address, SerialAddress) else UdpLink(address)
            self._conversation = Conversation(link, wire)
        conversation = self._conversation
        return iter(lambda: conversation.listen(self._vehicle.autopilot), None)

    def _failure(self, reason: str) -> DeviceError:
        return DeviceError(f"{self._name}: {reason}; {_ADVICE.get(type(self._address), 'check the log file')}")
