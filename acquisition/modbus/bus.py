"""One connection to a line or a gateway, on which devices take turns."""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from acquisition.errors import DeviceError
from acquisition.modbus.address import TIMING, Address
from acquisition.modbus.backlog import Backlog
from acquisition.modbus.byte_stream import ByteStream, explain
from acquisition.modbus.frames import Frames, ReadRequest, Reply, SilenceError

_BITS_PER_BYTE = 11
_FRAME_GAP = 0.002  # seconds; at low speeds it is 3.5 bytes instead


class Bus:
    """Safe to share between threads. It connects on demand."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._frames = Frames(numbered=address.scheme == "tcp")
        self._link: ByteStream | None = None
        self._backlogs: defaultdict[int, Backlog] = defaultdict(Backlog)
        self._byte_time = _BITS_PER_BYTE / address.line.baud if address.line else 0.0
        self._free_at = 0.0
        self._queue: deque[object] = deque()
        self._queue_moved = threading.Condition()

    def read(self, device_id: int, start: int, count: int, table: str = "holding") -> list[int]:
        """Up to 125 registers, from one request."""
        request = ReadRequest(device_id, table, start, count)
        with self._turn():
            backlog = Backlog() if self._frames.numbered else self._backlogs[device_id]
            try:
                if probe_size := backlog.probe_size(count):
                    self._exchange(replace(request, count=probe_size), backlog, count)
                return self._exchange(request, backlog, count).registers
            except OSError as error:
                self._disconnect()
                raise DeviceError(f"lost {self.address}: {explain(error)}") from error

    def close(self) -> None:
        with self._turn():
            self._disconnect()

    def _exchange(self, request: ReadRequest, backlog: Backlog, awaited_size: int) -> Reply:
        """Send a request, then listen until no reply of the awaited size is owed."""
        time.sleep(max(0.0, self._free_at - time.monotonic()))
        link = self._connect()
        backlog.add(request.count)
        last = None
        try:
            link.send(self._frames.encode(request))
            for last in self._replies(link, request):
                backlog.settle(None if last.refusal else len(last.registers))
                if not backlog.owes(awaited_size):
                    if last.refusal and request.count == awaited_size:
                        break
                    return last
        finally:
            gap = max(_FRAME_GAP, 3.5 * self._byte_time) if self.address.line else 0.0
            self._free_at = time.monotonic() + max(gap, self.address.pause)
        device = f"device {request.device_id} at {self.address}"
        if last and last.refusal:
            raise request.refused(device, last.refusal)
        if not self.address.line:
            self._disconnect()  # a peer that has restarted leaves the socket open and silent
        wiring = "the line settings, A and B" if self.address.line else "that no other client holds it"
        raise SilenceError(
            f"no valid reply from {device} in {self.address.timeout:g} s; check the device id, {wiring}, and its power"
        )

    def _replies(self, link: ByteStream, request: ReadRequest) -> Iterator[Reply]:
        on_the_wire = (13 + 2 * request.count) * self._byte_time
        deadline = time.monotonic() + self.address.timeout + on_the_wire
        while (left := deadline - time.monotonic()) > 0:
            yield from self._frames.decode(link.receive(left), request)

    def _connect(self) -> ByteStream:
        if self._link:
            try:
                self._link.receive(0)  # what came unasked is stale
            except OSError:
                self._disconnect()  # devices hang up on an idle client, which is no failure
        if not self._link:
            self._link = ByteStream(self.address)
            if self.address.settle:
                time.sleep(self.address.settle)
        return self._link

    def _disconnect(self) -> None:
        link, self._link = self._link, None
        if link:
            with suppress(OSError):
                link.close()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """First come, first served: a plain lock would let a silent device's thread take it again and again."""
        ticket = object()
        try:
            with self._queue_moved:
                self._queue.append(ticket)
                self._queue_moved.wait_for(lambda: self._queue[0] is ticket)
            yield
        finally:
            with self._queue_moved:
                self._queue.remove(ticket)
                self._queue_moved.notify_all()


class Buses:
    """Gives all the devices on one line or gateway the same bus."""

    def __init__(self) -> None:
        self._buses: dict[tuple[str, int | None], Bus] = {}

    def get(self, address: Address | str) -> Bus:
        """The bus takes the longest times asked of it. Settings that clash are a ValueError."""
        if isinstance(address, str):
            address = Address.parse(address)
        target = str(Path(address.target).resolve()) if address.line else address.target
        bus = self._buses.setdefault((target, address.port), Bus(address))
        known = bus.address
        if (known.scheme, known.line) != (address.scheme, address.line):
            raise ValueError(
                f"{address.target} is given as both {known.line or known.scheme} and {address.line or address.scheme}; "
                "set the devices that share it alike, and write the same settings in each address"
            )
        bus.address = replace(known, **{name: max(getattr(known, name), getattr(address, name)) for name in TIMING})
        return bus

    def close(self) -> None:
        """Close every connection and serial port."""
        for bus in self._buses.values():
            bus.close()
