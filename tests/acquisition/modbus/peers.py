"""The other end of the line: pymodbus's servers, and a device that can be slow or silent."""

import asyncio
import os
import select
import socket
import struct
import threading
import tty
from contextlib import ExitStack, contextmanager, suppress

from pymodbus.framer import FramerRTU, FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def _pty(stack):
    master, slave = os.openpty()
    tty.setraw(slave)
    stack.callback(os.close, master)
    stack.callback(os.close, slave)
    return master, os.ttyname(slave)


@contextmanager
def pymodbus_server(devices, scheme):
    """The lists of registers stay live: a test may change them between requests."""

    def device(device_id, base, registers):
        async def refresh(_function, _base, _start, _count, served, _values):
            served[: len(registers)] = registers

        return SimDevice(device_id, [SimData(base, values=registers, datatype=DataType.REGISTERS)], action=refresh)

    async def listen():
        served = [device(device_id, *block) for device_id, block in devices.items()]
        if scheme == "rtu":
            (ours, our_path), (theirs, their_path) = _pty(stack), _pty(stack)
            loop.add_reader(ours, lambda: os.write(theirs, os.read(ours, 512)))
            loop.add_reader(theirs, lambda: os.write(ours, os.read(theirs, 512)))
            server = ModbusSerialServer(served, port=their_path)
            await server.serve_forever(background=True)
            return server, f"rtu://{our_path}?parity=N"  # a pty has no parity
        framer = FramerType.SOCKET if scheme == "tcp" else FramerType.RTU
        server = ModbusTcpServer(served, framer=framer, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server, f"{scheme}://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"

    with ExitStack() as stack:
        loop = asyncio.new_event_loop()
        server, url = loop.run_until_complete(listen())
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            yield url
        finally:
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()


class Peer:
    """Every register holds its own address. A slow peer is one reply behind: it comes when the next request has."""

    def __init__(self, scheme):
        self.manners = []  # for the next requests: "late", "lost", "corrupt" or "hang up"
        self.silent = set()  # device ids
        self.requests = []
        self.connections = 0
        self.hung_up = threading.Event()
        self._numbered = scheme == "tcp"
        self._stack = ExitStack()
        self._stop = threading.Event()
        self._held = b""
        self._listener = self._fd = None
        if scheme == "rtu":
            self._fd, path = _pty(self._stack)
            self.url = f"rtu://{path}?baud=115200&timeout=0.3"
        else:
            self._listener = self._stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            self.url = f"{scheme}://127.0.0.1:{self._listener.getsockname()[1]}?timeout=0.3"
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def close(self):
        self._stop.set()
        self._thread.join()
        self._stack.close()

    def _run(self):
        while not self._stop.is_set():
            if not select.select([self._fd or self._listener], [], [], 0.02)[0]:
                continue
            if not self._fd:
                client = self._stack.enter_context(self._listener.accept()[0])
                self._fd = client.fileno()
                self.connections += 1
                continue
            with suppress(ConnectionError):
                if (frame := os.read(self._fd, 12 if self._numbered else 8)) and self._answer(frame):
                    continue
            client.close()
            self._fd = None
            self.hung_up.set()

    def _answer(self, frame):
        device_id, function, start, count = struct.unpack_from(">BBHH", frame, 6 if self._numbered else 0)
        self.requests.append((device_id, function, start, count))
        body = struct.pack(f">BBB{count}H", device_id, function, 2 * count, *range(start, start + count))
        if self._numbered:
            reply = frame[:4] + struct.pack(">H", len(body)) + body
        else:
            reply = body + FramerRTU.compute_CRC(body).to_bytes(2)
        manner = self.manners.pop(0) if self.manners else None
        if manner == "lost" or device_id in self.silent:
            return True
        if manner == "corrupt":
            reply = reply[:3] + bytes([reply[3] ^ 1]) + reply[4:]
        now, self._held = (self._held, reply) if manner == "late" else (self._held + reply, b"")
        os.write(self._fd, now)
        return manner != "hang up"
