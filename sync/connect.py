"""A client's socket: opened within a time limit, with each failure put into words."""

import socket
import ssl
import struct
import threading
from concurrent.futures import Future
from contextlib import suppress

from paho.mqtt.client import Client

from sync.broker import Broker
from sync.errors import BrokerError, describe

# All in seconds.
KEEPALIVE = 30
STEP_TIMEOUT = 10.0  # for one of the host's addresses, and for the TLS handshake
CONNECT_TIMEOUT = 30.0  # for everything, the name lookup included


def connect(client: Client, broker: Broker) -> None:
    client.connect_timeout = STEP_TIMEOUT
    if broker.username:
        client.username_pw_set(broker.username, broker.password)
    try:
        if broker.tls:
            # Read for each connection, so that a renewed certificate needs no restart.
            client.tls_set_context(broker.tls_context())
        _connect(client, broker)
    except ssl.SSLCertVerificationError as error:
        raise BrokerError(broker, f"has a certificate that is not trusted: {error.verify_message}") from error
    except ssl.SSLError as error:
        raise BrokerError(broker, f"failed the TLS handshake ({error.reason}): check the port") from error
    except OSError as error:
        raise BrokerError(broker, f"is unreachable: {describe(error)}") from error
    except ValueError as error:
        raise BrokerError(broker, f"cannot be used: {describe(error)}") from error


def hurry(client: Client) -> None:
    """Each batch waits for an answer, so TCP must hold back neither packets nor acknowledgements.

    Mosquitto by default sends a small packet only once its last is acknowledged, which Linux puts off for 40 ms.
    Linux forgets the setting against that, so call this before each wait.
    """
    if isinstance(opened := client.socket(), socket.socket):
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_QUICKACK"):
            opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)


def hang_up(client: Client, *, abruptly: bool = False) -> None:
    """paho closes its socket only once it has written a goodbye. Unless `abruptly`, the system goes on sending."""
    if (left_open := client.socket()) is not None:
        if abruptly and isinstance(left_open, socket.socket):
            with suppress(OSError):
                left_open.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        left_open.close()


def _connect(client: Client, broker: Broker) -> None:
    """A name lookup has no timeout and cannot be interrupted, so it runs on a thread that can be left behind."""
    attempt: Future[object] = Future()

    def run() -> None:
        try:
            attempt.set_result(client.connect(broker.host, broker.port, KEEPALIVE))
        except Exception as error:
            attempt.set_exception(error)

    thread = threading.Thread(target=run, name="mqtt connect", daemon=True)
    thread.start()
    thread.join(CONNECT_TIMEOUT)
    if not attempt.done():
        attempt.add_done_callback(lambda _: hang_up(client))
        raise TimeoutError(f"no address or no connection within {CONNECT_TIMEOUT:g} s")
    attempt.result()
