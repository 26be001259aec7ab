"""One MQTT connection, driven by the thread that opened it. The only module that knows paho."""

import secrets
import socket
import ssl
import time
from collections.abc import Iterable
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from sync.broker import Broker
from sync.errors import SyncError, describe
from sync.wire import Message

QOS = 1
KEEPALIVE = 30  # seconds
ANSWER_TIMEOUT = 30.0  # seconds that the broker may stay silent while it owes an acknowledgement
BATCH = 100  # messages gathered before they are handed over


class Connection:
    """A clean session with one subscription. Once it has raised SyncError it is of no more use.

    The outbox does all resending, so nothing is left in paho's memory to be sent on a later connection.
    """

    def __init__(self, broker: Broker, subscription: str) -> None:
        self.subscribed = False
        self._broker = broker
        self._subscription = subscription
        self._refusal: str | None = None
        self._received: list[Message] = []
        self._unacknowledged = 0
        self._waiting_since = time.monotonic()

        # A fixed client id would make two processes on one store throw each other off the broker.
        self._client = Client(
            CallbackAPIVersion.VERSION2, client_id=f"pvscout{secrets.token_hex(8)}", reconnect_on_failure=False
        )
        self._client.max_inflight_messages = 0  # no limit: callers wait for `busy` to end
        self._client.on_socket_open = self._on_socket_open
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_publish = self._on_publish
        self._client.on_message = self._on_message

    def open(self) -> None:
        try:
            if self._broker.tls:
                self._client.tls_set_context(ssl.create_default_context())
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE)
        except ssl.SSLCertVerificationError as error:
            raise self._error(f"has a certificate that is not trusted: {error.verify_message}") from error
        except OSError as error:
            raise self._error(f"is unreachable: {describe(error)}") from error

    @property
    def busy(self) -> bool:
        """Whether the broker has yet to acknowledge the subscription or something published."""
        return not self.subscribed or self._unacknowledged > 0

    def publish(self, messages: Iterable[Message]) -> None:
        for topic, payload in messages:
            self._unacknowledged += 1
            self._waiting_since = time.monotonic()
            self._client.publish(topic, payload, QOS)

    def poll(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for the broker, then read on while messages keep coming."""
        held = -1
        while held < len(self._received) < BATCH:
            held = len(self._received)
            failed = self._client.loop(timeout)
            if self._refusal or failed:
                raise self._error(self._refusal or "closed the connection")
            timeout = 0
        if self.busy and time.monotonic() - self._waiting_since > ANSWER_TIMEOUT:
            raise self._error("does not answer")

    @property
    def full(self) -> bool:
        """Whether nothing more will be read until `take` is called."""
        return len(self._received) >= BATCH

    def take(self) -> list[Message]:
        received, self._received = self._received, []
        return received

    def close(self) -> None:
        self._client.disconnect()
        # paho leaves the socket open if the goodbye cannot be written.
        if (left_open := self._client.socket()) is not None:
            left_open.close()
        # The callbacks refer back to this object, and paho frees its wake-up sockets only when it is collected.
        del self._client

    def _error(self, what: str) -> SyncError:
        return SyncError(f"broker {self._broker} {what}")

    def _on_socket_open(self, _client: Client, _data: None, opened: Any) -> None:
        # Each batch waits for an answer, so holding back its last packet only adds delay.
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _on_connect(self, client: Client, _data: None, _flags: object, reason: ReasonCode, _properties: object) -> None:
        if reason.is_failure:
            self._refusal = f"refused the connection: {reason}"
        else:
            client.subscribe(self._subscription, QOS)

    def _on_subscribe(self, _client: Client, _data: None, _mid: int, reasons: list[ReasonCode], _: object) -> None:
        if any(reason.is_failure for reason in reasons):
            self._refusal = f"refused the subscription to {self._subscription}"
        else:
            self.subscribed = True

    def _on_publish(self, *_: object) -> None:
        self._unacknowledged -= 1
        self._waiting_since = time.monotonic()

    def _on_message(self, _client: Client, _data: None, message: MQTTMessage) -> None:
        self._received.append(Message(message.topic, bytes(message.payload)))
