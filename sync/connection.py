"""One MQTT connection, driven by the thread that opened it."""

import time
from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from paho.mqtt.client import Client, DisconnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from sync.broker import Broker
from sync.bundle import unbundle
from sync.connect import connect, hang_up, hurry
from sync.errors import BrokerError, RetainError, VersionError
from sync.wire import Message

QOS = 1
ANSWER_TIMEOUT = 30.0  # seconds that the broker may stay silent while it owes an acknowledgement
VERSION_TIMEOUT = 3.0  # seconds of silence that are taken for a refusal of MQTT 5
BATCH = 300  # messages gathered before they are handed over
UNSUPPORTED_VERSION = 0x84
RETAIN_NOT_SUPPORTED = 0x9A
NO_SUBSCRIBERS = 0x10
HEADER_BYTES = 10  # the most that a packet adds to its topic and payload
LONGEST_TOPIC = 100  # bytes, of the protocol's own


class Ack(NamedTuple):
    """The broker's answer to a message. MQTT 3.1.1 has no reason codes, so there each reads as a success."""

    message: Message
    refusal: str | None
    unheard: bool  # accepted, but nobody subscribes


class Connection:
    """A clean session. Once it has raised BrokerError it is of no more use.

    The outbox does all resending, so nothing is left in paho's memory to be sent on a later connection.
    """

    def __init__(
        self, broker: Broker, client_id: str, filters: Sequence[str], *, mqtt5: bool, retain: bool = True
    ) -> None:
        self.subscribed = False
        self._mqtt5, self._retain, self._will_is_retained = mqtt5, retain, False
        self._broker = broker
        self._filters = filters
        self._accepted = False
        # Some old brokers refuse MQTT 5 by silence or by hanging up. But a poor link looks the same,
        # and must not cost the reason codes of a device that relies on them.
        self._may_guess_version = mqtt5 and not broker.trust_ack
        self._failure: BrokerError | None = None
        self._received: list[Message] = []
        self._acks: list[Ack] = []
        self._unsent: deque[Message] = deque()
        self._in_flight: dict[int, Message] = {}
        # The protocol's limits, until the broker names its own. paho heeds neither, and a broker may hang up for that.
        self._most_in_flight, self._largest_packet = 2**16 - 1, 2**28
        self._waiting_since = time.monotonic()

        protocol = MQTTProtocolVersion.MQTTv5 if mqtt5 else MQTTProtocolVersion.MQTTv311
        self._client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=protocol, reconnect_on_failure=False)
        self._client.max_inflight_messages = 0  # it cannot be changed once the broker has named its limit
        self._client.on_connect = self._on_connect
        self._client.on_disconnect = self._on_disconnect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_publish = self._on_publish
        self._client.on_message = self._on_message

    def open(self, will: Message | None) -> None:
        if will:
            self._will_is_retained = will.retain and self._retain
            self._client.will_set(will.topic, will.payload, QOS, self._will_is_retained)
        connect(self._client, self._broker)
        self._waiting_since = time.monotonic()

    @property
    def largest_payload(self) -> int:
        return self._largest_packet - HEADER_BYTES - LONGEST_TOPIC

    @property
    def busy(self) -> bool:
        """Whether the broker has yet to acknowledge the subscription or something published."""
        return not self.subscribed or bool(self._in_flight)

    @property
    def full(self) -> bool:
        """Whether nothing more will be read until `take` is called."""
        return len(self._received) >= BATCH

    def publish(self, messages: Iterable[Message]) -> None:
        for message in messages:
            if HEADER_BYTES + len(message.topic) + len(message.payload) > self._largest_packet:
                self._acks.append(Ack(message, f"it takes at most {self._largest_packet} bytes", unheard=False))
            else:
                self._unsent.append(message)
        self._send()

    def poll(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for the broker, then read on while messages keep coming."""
        held = -1
        while held < len(self._received) < BATCH:
            held = len(self._received)
            hurry(self._client)
            failed = self._client.loop(timeout)
            if self._failure or failed:
                raise self._failure or self._closed()
            self._send()
            timeout = 0
        silence = time.monotonic() - self._waiting_since
        if self._may_guess_version and not self._accepted and silence > VERSION_TIMEOUT:
            raise VersionError(self._broker, "does not answer MQTT 5")
        if self.busy and silence > ANSWER_TIMEOUT:
            raise BrokerError(self._broker, "does not answer")

    def take(self) -> list[Message]:
        received, self._received = self._received, []
        return received

    def take_acks(self) -> list[Ack]:
        acks, self._acks = self._acks, []
        return acks

    def close(self) -> None:
        if not self.busy:  # otherwise the broker may have missed our last word, and is left to send the will
            self._client.disconnect()
        hang_up(self._client, abruptly=self.busy)
        # The callbacks refer back to this object, and paho frees its wake-up sockets only when it is collected.
        del self._client

    def _send(self) -> None:
        while self._unsent and len(self._in_flight) < self._most_in_flight:
            message = self._unsent.popleft()
            self._waiting_since = time.monotonic()
            sent = self._client.publish(message.topic, message.payload, QOS, message.retain and self._retain)
            self._in_flight[sent.mid] = message

    def _closed(self) -> BrokerError:
        if self._accepted:
            return BrokerError(self._broker, "closed the connection")
        kind = VersionError if self._may_guess_version else BrokerError
        if self._will_is_retained and not self._mqtt5:  # MQTT 3.1.1 has no other way to refuse such a will.
            kind = RetainError
        hint = "the client certificate" if self._broker.tls else "whether this port needs mqtts://"
        return kind(self._broker, f"hung up before accepting the connection: check {hint}")

    def _on_connect(self, client: Client, _data: None, _: object, reason: ReasonCode, told: Properties | None) -> None:
        if reason.is_failure:
            kind = VersionError if reason.value == UNSUPPORTED_VERSION else BrokerError
            if reason.value == RETAIN_NOT_SUPPORTED and self._will_is_retained:
                kind = RetainError
            self._failure = kind(self._broker, f"refused the connection: {reason}")
            return
        self._accepted = True
        self._retain &= bool(getattr(told, "RetainAvailable", True))
        self._most_in_flight = getattr(told, "ReceiveMaximum", self._most_in_flight)
        self._largest_packet = getattr(told, "MaximumPacketSize", self._largest_packet)
        if self._filters:
            client.subscribe([(topic_filter, QOS) for topic_filter in self._filters])
        else:
            self.subscribed = True

    def _on_disconnect(self, _client: Client, _data: None, flags: DisconnectFlags, why: ReasonCode, _: object) -> None:
        if flags.is_disconnect_packet_from_server:
            self._failure = BrokerError(self._broker, f"closed the connection: {why}")

    def _on_subscribe(self, _client: Client, _data: None, _mid: int, reasons: list[ReasonCode], _: object) -> None:
        if refused := [name for name, reason in zip(self._filters, reasons, strict=True) if reason.is_failure]:
            self._failure = BrokerError(self._broker, f"refused the subscription to {', '.join(refused)}")
        else:
            self.subscribed = True

    def _on_publish(self, _client: Client, _data: None, mid: int, reason: ReasonCode, _properties: object) -> None:
        refusal = str(reason) if reason.is_failure else None
        self._acks.append(Ack(self._in_flight.pop(mid), refusal, unheard=reason.value == NO_SUBSCRIBERS))
        self._waiting_since = time.monotonic()

    def _on_message(self, _client: Client, _data: None, message: MQTTMessage) -> None:
        self._received += unbundle(Message(message.topic, bytes(message.payload)))
