"""A new arc finding behind 80 thumbnails, on a slow link."""

import random
import tempfile
import time
from base64 import b64encode
from pathlib import Path

from firmware.records import FINDINGS, KINDS, THUMBNAILS, Thumbnail
from sync import Broker, Collector, Store, Uplink
from tests.benchmarks.timing import report
from tests.firmware.maintenance.crew import fault, record
from tests.mosquitto import HOST, Mosquitto
from tests.sync.faults import Proxy
from tests.sync.notes import PATIENCE, wait_until


def waits(folder, kbit):
    """Until each of five arcs is confirmed to the device, and the thumbnails that were confirmed meanwhile."""
    with (
        Mosquitto(folder).start() as broker,
        Store(folder / "device") as device,
        Store(folder / "office") as office,
        Collector(office, Broker(HOST, broker.port), KINDS) as collector,
        Proxy(broker.port, rate=kbit * 125) as proxy,
    ):
        assert collector.wait_ready(PATIENCE)
        with device.transaction() as transaction:
            for number in range(80):
                transaction.put(THUMBNAILS, Thumbnail(id=f"f-{number}", jpeg=b64encode(random.randbytes(5200))))
        seconds = []
        with Uplink(device, Broker(HOST, proxy.port), kinds=KINDS):
            for number in range(5):
                time.sleep(5 + 1.7 * number)
                record(device, fault(f"arc-{number}", "arc", unit=f"inv{number}"))
                start = time.monotonic()
                wait_until(lambda: not device.undelivered(FINDINGS))
                seconds.append(time.monotonic() - start)
        return seconds, 80 - len(device.undelivered(THUMBNAILS))


for kbit in (32, 8):
    with tempfile.TemporaryDirectory() as folder:
        seconds, thumbnails = waits(Path(folder), kbit)
    report(f"{kbit} kbit/s: seconds until an arc is confirmed, the worst of 5", max(seconds), at_most=10)
    report(f"{kbit} kbit/s: thumbnails confirmed meanwhile", thumbnails, at_least=1)
