"""A broker inside this process, so that a demonstration needs nothing else installed."""

import asyncio
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from sync.broker import Broker
from sync.errors import SyncError, describe

HOST = "127.0.0.1"
STOP_TIMEOUT = 10.0  # seconds

# An "external" listener leaves the socket to us, which is the only way to learn a port that the system chose.
CONFIG = {
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


@contextmanager
def embedded_broker(port: int = 0) -> Iterator[Broker]:
    """Run amqtt on loopback for the length of the block. Port 0 takes any that is free."""
    try:
        from amqtt.broker import Broker as Amqtt
    except ImportError as error:
        raise SyncError("the embedded broker needs the `demo` extra: pip install 'pvscout[demo]'") from error
    # amqtt and its state machine report every client that leaves as an error.
    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)

    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise SyncError(f"the embedded broker cannot listen on port {port}: {describe(error)}") from error

    stopping = threading.Event()

    async def serve() -> None:
        amqtt = Amqtt(CONFIG)
        await amqtt.start()
        server = await asyncio.start_server(partial(amqtt.stream_connected, listener_name="default"), sock=listener)
        while not stopping.is_set():
            await asyncio.sleep(0.05)
        server.close()
        await amqtt.shutdown()

    # The socket listens already, so early clients wait in its queue until amqtt is up.
    thread = threading.Thread(target=asyncio.run, args=(serve(),), name="embedded broker", daemon=True)
    with listener:
        thread.start()
        try:
            yield Broker(HOST, listener.getsockname()[1], mqtt5=False)  # amqtt speaks only 3.1.1
        finally:
            stopping.set()
            thread.join(STOP_TIMEOUT)
