"""A USB device as a program. It speaks USB/IP to the virtual machine's own vhci-hcd, over a socket pair.

It runs in that machine as root, with the standard library alone. A line on stdin sets `mode`; stdin's end unplugs it.
"""

import os
import select
import socket
import struct
import sys
from collections import deque
from pathlib import Path

FULL_SPEED, HIGH_SPEED = 2, 3

_HEADER = struct.Struct(">7I12x8s")
_SUBMIT, _SUBMITTED, _UNLINKED = 1, 3, 4
_STALLED, _CANCELLED = -32, -104
_GET_DESCRIPTOR = (0x80, 6)


def descriptor(kind, layout, *fields):
    body = struct.pack("<" + layout, *fields)
    return bytes([2 + len(body), kind]) + body


def interface(number, endpoints, family, subclass=0):
    return descriptor(4, "7B", number, 0, endpoints, family, subclass, 0, 0)


def bulk_endpoint(address, size):
    return descriptor(5, "BBHB", address, 2, size, 0)


class UsbDevice:
    """`to_host` holds the bulk transfers that wait for the host to ask."""

    def __init__(self, ids, family, interfaces, parts):
        self.mode, self.to_host, self.asked = "normal", deque(), deque()
        configuration = descriptor(2, "H5B", 9 + len(parts), interfaces, 1, 0, 0x80, 100) + parts
        self._descriptors = {1: descriptor(1, "H4B3H4B", 0x200, *family, 64, *ids, 1, 0, 0, 0, 1), 2: configuration}
        self._link, self._kernel_end = socket.socketpair()

    def control(self, request, value, index, data):
        """The answer to a request on endpoint 0, or None for zeros."""

    def receive(self, data):
        """A bulk transfer from the host."""

    def tick(self):
        """Called many times a second."""

    def plug_in(self, port, speed):
        Path("/sys/devices/platform/vhci_hcd.0/attach").write_text(f"{port} {self._kernel_end.fileno()} 1 {speed}")
        while True:
            ready = select.select([self._link, sys.stdin], [], [], 0.05)[0]
            if sys.stdin in ready:
                if not (lines := os.read(0, 256).decode().split()):
                    return
                self.mode = lines[-1]
            if self._link in ready:
                self._serve()
            self.tick()
            while self.asked and self.to_host:
                data = self.to_host.popleft()
                self._reply(_SUBMITTED, self.asked.popleft(), length=len(data), data=data)

    def _serve(self):
        header = self._link.recv(_HEADER.size, socket.MSG_WAITALL)
        command, number, _, inward, endpoint, victim, length, setup = _HEADER.unpack(header)
        if command != _SUBMIT:
            was_waiting = victim in self.asked
            self.asked = deque(each for each in self.asked if each != victim)
            self.to_host.clear()
            self._reply(_UNLINKED, number, _CANCELLED if was_waiting else 0)
        elif endpoint and inward:
            self.asked.append(number)
        elif inward:
            answer = self._answer(setup, length)
            self._reply(_SUBMITTED, number, 0 if answer else _STALLED, len(answer), answer)
        else:
            data = self._link.recv(length, socket.MSG_WAITALL) if length else b""
            self._reply(_SUBMITTED, number, length=length)
            self.receive(data) if endpoint else self.control(*struct.unpack("<xBHH2x", setup), data)

    def _answer(self, setup, length):
        kind, request, value, index = struct.unpack("<BBHH2x", setup)
        if (kind, request) == _GET_DESCRIPTOR:
            return self._descriptors.get(value >> 8, b"")[:length]
        return (self.control(request, value, index, b"") or b"").ljust(length, b"\0")[:length]

    def _reply(self, command, number, status=0, length=0, data=b""):
        self._link.sendall(struct.pack(">2I12xiI20x", command, number, status, length) + data)
