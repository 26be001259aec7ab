"""A backlog of 100,000 records through Mosquitto to a collector, against bare paho with the same payloads."""

import multiprocessing
import tempfile
import threading
import time
from pathlib import Path

import psutil
from paho.mqtt.client import CallbackAPIVersion, Client

from sync import Broker, Collector, Store, Uplink, wire
from tests.benchmarks.timing import report
from tests.mosquitto import Mosquitto
from tests.sync.faults import note
from tests.sync.notes import NOTE, put

RECORDS = 100_000
AHEAD = 1000  # messages handed to paho before they are acknowledged; its ids run out at 65,535


def collect(directory, broker, ready):
    with Store(directory) as office, Collector(office, broker, [NOTE]) as collector:
        collector.wait_ready(30)
        ready.set()
        threading.Event().wait()


def send(directory, broker):
    """Records a second, and MB of memory at a tenth of the backlog and at its peak. Run in a fresh process."""
    memory = []
    with Store(directory) as device:
        start = time.perf_counter()
        with Uplink(device, broker) as uplink:
            while uplink.delivered < RECORDS:
                assert time.perf_counter() - start < 600, uplink.why_waiting()
                time.sleep(0.02)
                if uplink.delivered >= RECORDS / 10:
                    memory.append(psutil.Process().memory_info().rss / 1e6)
            return RECORDS / (time.perf_counter() - start), memory[0], max(memory)


def bare_paho(broker, payloads, in_flight):
    """Messages a second until the last PUBACK. Nobody subscribes and nothing is stored: paho's best case."""
    room = threading.Semaphore(AHEAD)
    client = Client(CallbackAPIVersion.VERSION2)
    client.max_inflight_messages = in_flight
    client.on_publish = lambda *_: room.release()
    client.connect(broker.host, broker.port)
    client.loop_start()
    start = time.perf_counter()
    for payload in payloads:
        assert room.acquire(timeout=30)
        last = client.publish("bare", payload, qos=1)
    last.wait_for_publish(60)
    seconds = time.perf_counter() - start
    client.disconnect()
    client.loop_stop()
    return len(payloads) / seconds


def main():
    processes = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, Mosquitto(folder).start() as mosquitto:
        broker, ready = Broker.parse(mosquitto.url), processes.Event()
        notes = [note(number) for number in range(RECORDS)]
        with Store(Path(folder, "device"), device_id="cart") as device:
            put(device, *notes)
            names = {"kind": NOTE.name, "origin": device.origin, "revision": 1, "device": device.device_id}
        payloads = [wire.Envelope(id=each.id, record=each.model_dump(), **names).encode() for each in notes]

        collector = processes.Process(target=collect, args=(Path(folder, "office"), broker, ready), daemon=True)
        collector.start()
        assert ready.wait(60)
        default = bare_paho(broker, payloads, in_flight=20)
        with processes.Pool(1) as pool:
            rate, early, peak = pool.apply(send, (Path(folder, "device"), broker))
        unlimited = bare_paho(broker, payloads, in_flight=0)
        collector.kill()
        with Store(Path(folder, "office")) as office:
            assert sum(1 for _ in office.records(NOTE)) == RECORDS

    report("sync: bytes in a payload", sum(map(len, payloads)) / RECORDS)
    report("sync: bare paho, 20 in flight, messages/s", default)
    report("sync: bare paho, 1,000 in flight, messages/s", unlimited)
    report("sync: records/s, stored and confirmed", rate)
    report("sync: rate as a share of the faster paho", rate / max(default, unlimited), at_least=0.5)
    report("sync: sender's peak memory, MB", peak)
    report("sync: its growth after the first tenth, MB", peak - early, at_most=5)


if __name__ == "__main__":
    main()
