"""Records sent through faults: a link that is cut, and a broker, sender and collector that are killed.

Run as a module, it is the sender or the collector: `python -m tests.sync.faults ROLE STORE PORT`.
"""

import os
import random
import select
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from sync import Broker, Collector, Store, Uplink, link, sender
from tests.mosquitto import HOST, Mosquitto
from tests.sync.notes import NOTE, PATIENCE, Note, put, wait_until

FAULTS = ("cut sender", "cut collector", "cut sender", "cut collector", "kill broker", "kill sender", "kill collector")


class Proxy:
    """Relays to a loopback port. `cut_after(n)` drops the connection after n more bytes, in either direction.

    `rate` is in bytes a second, for both directions together.
    """

    def __init__(self, port, rate=None):
        self._rate, self._silently = rate, False
        self.cuts = self.relayed = 0
        self._target = (HOST, port)
        self._allowance = None
        self._listener = socket.create_server((HOST, 0))
        self.port = self._listener.getsockname()[1]
        self._open = True
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def cut_after(self, count, silently=False):
        self._allowance, self._silently = count, silently

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._open = False
        self._thread.join()
        self._listener.close()

    def _serve(self):
        while self._open:
            if select.select([self._listener], [], [], 0.05)[0]:
                near, _ = self._listener.accept()
                with suppress(OSError), near, socket.create_connection(self._target) as far:
                    self._relay({near: far, far: near})

    def _relay(self, other_end):
        for end in other_end:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while self._open:
            for end in select.select(other_end, [], [], 0.05)[0]:
                if not (chunk := end.recv(self._rate // 10 if self._rate else 65536)):
                    return
                allowance = self._allowance
                if allowance is not None and allowance < len(chunk):
                    self._allowance = None
                    self.cuts += 1
                    other_end[end].sendall(chunk[:allowance])
                    while self._silently and end.recv(65536):
                        pass
                    return
                if allowance is not None:
                    self._allowance = allowance - len(chunk)
                if self._rate:
                    time.sleep(len(chunk) / self._rate)
                other_end[end].sendall(chunk)
                self.relayed += len(chunk)


class Child:
    def __init__(self, role, store, port):
        self._command = [sys.executable, "-m", __name__, role, store.directory, str(port)]
        self.log = Path(store.directory, "output.log")

    def start(self):
        with self.log.open("a") as output, self.log.with_name("errors.log").open("a") as errors:
            self._process = subprocess.Popen(self._command, stdout=output, stderr=errors, cwd=Path(__file__).parents[2])
        return self

    def stop(self, *_):
        self._process.kill()
        self._process.wait()

    __enter__, __exit__ = start, stop


@dataclass
class Outcome:
    faults: Counter
    lost: int  # missing from the office, or not as they were written
    doubled: int  # held twice, or announced twice by the collector
    confirmed_early: int  # out of the outbox but not in the office, at a check after each fault


def note(number):
    return Note(id=f"n{number}", text=f"record {number} " * 10, urgency=number % 3)


def run(directory, records, faults, seed):
    """Each fault strikes while its own share of the records is on the way. The seed fixes order and bytes."""
    chance = random.Random(seed)
    plan = [FAULTS[number % len(FAULTS)] for number in range(faults)]
    chance.shuffle(plan)
    with ExitStack() as stack:
        enter = stack.enter_context
        device, office = enter(Store(directory / "device", device_id="cart")), enter(Store(directory / "office"))
        broker = enter(Mosquitto(directory)).start()
        proxies = {role: enter(Proxy(broker.port)) for role in ("sender", "collector")}
        parts = {
            "broker": broker,
            "collector": enter(Child("collector", office, proxies["collector"].port)),
            "sender": enter(Child("sender", device, proxies["sender"].port)),
        }
        struck, early = Counter(), 0
        for step, fault in enumerate(plan):
            share = range(records * step // faults, records * (step + 1) // faults)
            action, target = fault.split()
            # A record and its receipt are more than 250 bytes, so the fault falls within this share.
            offset, relayed = chance.randrange(250 * len(share)), proxies["collector"].relayed
            if action == "cut":
                proxies[target].cut_after(offset)
            put(device, *map(note, share))
            if action == "kill":
                _kill_in_traffic(parts[target], proxies["collector"], relayed + offset)
                struck[fault] += 1
            early += max(0, share.stop - device.backlog() - _count(office))
            wait_until(lambda: device.backlog() == 0)
            early += max(0, share.stop - _count(office))
        struck.update({f"cut {role}": proxy.cuts for role, proxy in proxies.items()})

        arrived = [stored.record for stored in office.records(NOTE)]
        announced = parts["collector"].log.read_text().split()
        doubled = len(arrived) - len({record.id for record in arrived}) + len(announced) - len(set(announced))
        return Outcome(struck, len(set(map(note, range(records))) - set(arrived)), doubled, early)


def _kill_in_traffic(part, proxy, after):
    """The sender looks at its outbox only now and then, so wait until bytes flow."""
    deadline = time.monotonic() + PATIENCE
    while proxy.relayed < after:
        assert time.monotonic() < deadline, "nothing was sent"
        time.sleep(0.0005)
    part.stop()
    part.start()


def _count(office):
    return office.database.query("SELECT count(*) FROM records")[0][0]


def _announce(_kind, stored):
    os.write(sys.stdout.fileno(), f"{stored.record.id}\n".encode())  # in one piece, whenever the kill comes


if __name__ == "__main__":
    # Shorter waits than in the field, to meet more faults in the time.
    sender.RESEND_AFTER, link.FIRST_RETRY, link.LONGEST_RETRY = 0.2, 0.05, 0.2
    role, store, broker = sys.argv[1], Store(Path(sys.argv[2])), Broker(HOST, int(sys.argv[3]))
    with Uplink(store, broker) if role == "sender" else Collector(store, broker, [NOTE], _announce):
        threading.Event().wait()
