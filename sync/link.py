"""A background thread that keeps a connection to the broker, whatever happens to it."""

import random
import threading
from collections.abc import Callable
from contextlib import closing

from sync.broker import Broker
from sync.connection import Connection
from sync.errors import SyncError, Trouble, describe
from sync.wire import Message

# All in seconds.
TICK = 0.1
FIRST_RETRY = 0.25
LONGEST_RETRY = 30.0
STOP_TIMEOUT = 2.0

Exchange = Callable[[list[Message]], list[Message]]


class Link:
    """While connected, calls `exchange` with the messages that came, if any, and publishes those it returns.

    The next call waits for the broker to acknowledge them, so a slow network is never flooded.
    """

    def __init__(self, broker: Broker, subscription: str, exchange: Exchange) -> None:
        self.ready = threading.Event()
        self._broker = broker
        self._subscription = subscription
        self._exchange = exchange
        self._outage = Trouble()
        self._fault = Trouble()
        self._stopping = threading.Event()
        # A daemon, because a name lookup cannot be interrupted and must not keep the program from ending.
        self._thread = threading.Thread(target=self._run, name=f"mqtt {subscription}", daemon=True)

    @property
    def problem(self) -> str | None:
        return self._outage.current or self._fault.current

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(STOP_TIMEOUT)

    def _run(self) -> None:
        retry = FIRST_RETRY
        while not self._stopping.is_set():
            try:
                with closing(Connection(self._broker, self._subscription)) as connection:
                    connection.open()
                    self._converse(connection)
            except SyncError as error:
                self._outage.report(str(error))
            except Exception as error:  # paho raises all sorts when the other end does not speak MQTT
                self._outage.report(f"broker {self._broker} cannot be understood: {describe(error)}")
            retry = FIRST_RETRY if self.ready.is_set() else min(2 * retry, LONGEST_RETRY)
            self.ready.clear()
            # The jitter keeps a fleet from coming back all at once.
            self._stopping.wait(random.uniform(retry / 2, retry))

    def _converse(self, connection: Connection) -> None:
        while not self._stopping.is_set():
            if connection.subscribed:
                self._outage.clear()
                self.ready.set()
            if connection.full or not connection.busy:
                connection.publish(self._answer(connection.take()))
            connection.poll(TICK)

    def _answer(self, received: list[Message]) -> list[Message]:
        try:
            outgoing = self._exchange(received)
        except Exception as error:  # such as a full disk; what was dropped has no receipt, and will come again
            self._fault.report(describe(error))
            return []
        if received or outgoing:
            self._fault.clear()
        return outgoing
