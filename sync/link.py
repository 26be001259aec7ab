"""A background thread that keeps a connection to the broker, whatever happens to it."""

import random
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing

from sync.broker import Broker
from sync.connection import Ack, Connection
from sync.errors import BrokerError, RetainError, SyncError, Trouble, VersionError, describe
from sync.wire import MAX_PAYLOAD, Message

# All in seconds.
TICK = 0.1
FIRST_RETRY = 0.25
LONGEST_RETRY = 30.0
STEADY_AFTER = 2.0  # a connection that ends sooner, with no message heard, counts as one more failure
STOP_TIMEOUT = 2.0

QUEUE = 10_000  # messages that `publish` holds; beyond that, the oldest are dropped

Exchange = Callable[[list[Message]], list[Message]]


class Link:
    """While connected, calls `exchange` with the messages that came, if any, and publishes those it returns.

    The next call waits for the broker to acknowledge them, so a slow network is never flooded.
    When a connection ends, a last call brings what is left, and its result is dropped. A bundle comes as its parts.
    `filters` may be shared subscriptions (`$share/group/...`). Callbacks run on the link's thread, and may raise.
    While the broker owes an acknowledgement, `is_stuck` may ask for a new connection, which drops what is on its way.
    """

    def __init__(
        self,
        broker: Broker,
        filters: Sequence[str],
        exchange: Exchange,
        *,
        will: Message | None = None,
        on_acks: Callable[[list[Ack]], None] | None = None,
        is_stuck: Callable[[], bool] = lambda: False,
    ) -> None:
        self.largest_payload = MAX_PAYLOAD  # bytes, by the broker's last word
        self.ready = threading.Event()
        self.connections = 0  # goes up before the first exchange on each new connection
        self._broker = broker
        self._filters = filters
        self._exchange = exchange
        self._will = will
        self._on_acks = on_acks
        self._is_stuck = is_stuck
        # Random, or two processes on one store would throw each other off the broker. Kept for reconnecting,
        # so that the broker ends a dead connection, and sends its will, before it accepts the next.
        self._client_id = broker.client_id or f"pvscout{secrets.token_hex(8)}"
        self._queued: deque[Message] = deque(maxlen=QUEUE)
        self._farewell: Sequence[Message] = ()
        self._steady = False
        self._outage = Trouble()
        self._fault = Trouble()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mqtt link", daemon=True)

    @property
    def problem(self) -> str | None:
        return self._outage.current or self._fault.current

    def start(self) -> None:
        self._thread.start()

    def publish(self, messages: Iterable[Message]) -> None:
        """From any thread. Each is sent once, when there is a connection, and is lost if that breaks."""
        self._queued.extend(messages)

    def stop(self, farewell: Sequence[Message] = ()) -> None:
        """If connected, `farewell` is the last that is published. The will is not."""
        self._farewell = farewell
        self._stopping.set()
        self._thread.join(STOP_TIMEOUT)

    def _run(self) -> None:
        retry = FIRST_RETRY
        while not self._stopping.is_set():
            self._steady = False
            try:
                self._connect_somehow()
            except SyncError as error:
                self._outage.report(str(error))
            except Exception as error:  # paho raises all sorts when the other end does not speak MQTT
                self._outage.report(f"broker {self._broker} cannot be understood: {describe(error)}")
            self.ready.clear()
            retry = FIRST_RETRY if self._steady else min(2 * retry, LONGEST_RETRY)
            # The jitter keeps a fleet from coming back all at once.
            self._stopping.wait(random.uniform(retry / 2, retry))

    def _connect_somehow(self) -> None:
        """Each connection starts with the most, since the broker may have changed."""
        mqtt5, retain = self._broker.mqtt5, self._broker.retain
        while True:
            try:
                return self._connect(mqtt5=mqtt5, retain=retain)
            except VersionError:
                if not mqtt5:
                    raise
                mqtt5 = False
            except RetainError:
                retain = False

    def _connect(self, *, mqtt5: bool, retain: bool) -> None:
        connection = Connection(self._broker, self._client_id, self._filters, mqtt5=mqtt5, retain=retain)
        with closing(connection):
            connection.open(self._will)
            while not connection.subscribed:
                if self._stopping.is_set():
                    return
                connection.poll(TICK)
            self._outage.clear()
            self.largest_payload = connection.largest_payload
            self.connections += 1
            self.ready.set()
            try:
                self._converse(connection)
            finally:
                # On a link too poor ever to finish a batch, these answers are the only progress.
                received, acks = connection.take(), connection.take_acks()
                if received or acks:
                    self._answer(received, acks)
            self._take_leave(connection)

    def _converse(self, connection: Connection) -> None:
        steady_at = time.monotonic() + STEADY_AFTER
        while not self._stopping.is_set():
            if connection.full or not connection.busy:
                received = connection.take()
                self._steady |= bool(received) or time.monotonic() > steady_at
                connection.publish(self._answer(received, connection.take_acks()))
                connection.publish(self._take_queued())
            elif self._is_stuck():
                raise BrokerError(self._broker, "is too slow for what is on its way; an urgent record goes first")
            connection.poll(TICK)

    def _take_leave(self, connection: Connection) -> None:
        connection.publish([*self._take_queued(), *self._farewell])
        deadline = time.monotonic() + STOP_TIMEOUT / 2
        while connection.busy and time.monotonic() < deadline:
            connection.take()
            connection.poll(TICK)

    def _take_queued(self) -> list[Message]:
        return [self._queued.popleft() for _ in range(len(self._queued))]

    def _answer(self, received: list[Message], acks: list[Ack]) -> list[Message]:
        try:
            if acks and self._on_acks:
                self._on_acks(acks)
            outgoing = self._exchange(received)
        except Exception as error:  # such as a full disk; what was dropped has no receipt, and will come again
            self._fault.report(describe(error))
            return []
        if received or (acks and self._broker.trust_ack):
            self._fault.clear()
        return outgoing
