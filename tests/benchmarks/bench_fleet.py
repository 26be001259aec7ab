"""100 simulated devices into PostgreSQL, through one `pvscout collect` and through two."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from firmware.records import FINDINGS, Finding
from sync import Broker, Store, Uplink
from sync.postgres import FleetStore
from tests.benchmarks.timing import report
from tests.cli import in_background, wait_until
from tests.mosquitto import Mosquitto
from tests.postgres import Postgres

DEVICES = 100
RECORDS = 200  # on each
SHIPPED = Path(__file__).resolve().parents[2] / "systemd/mosquitto.conf"
TUNING = [line for line in SHIPPED.read_text().splitlines() if line.startswith(("max_", "set_"))]


def device_with_backlog(folder):
    store = Store(folder)
    with store.transaction() as transaction:
        for number in range(RECORDS):
            finding = Finding(id=f"f-{number}", kind="cell", summary="Cell, 12.0 K warm.", delta_t=12, iec_class=2)
            transaction.put(FINDINGS, finding)
    return store


def records_a_second(url, collectors):
    """From the first device's connecting until the last has all its receipts."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = stack.enter_context(Mosquitto(folder, ["allow_anonymous true", *TUNING])).start()
        logs = [folder / f"collector-{number}.log" for number in range(collectors)]
        for log in logs:
            stack.enter_context(in_background("collect", "--store", url, "--broker", broker.url, output=log))
        stores = [stack.enter_context(device_with_backlog(folder / str(number))) for number in range(DEVICES)]
        wait_until(lambda: all("collecting" in log.read_text() for log in logs))

        start = time.monotonic()
        uplinks = [stack.enter_context(Uplink(store, Broker.parse(broker.url))) for store in stores]
        wait_until(lambda: all(uplink.delivered == RECORDS for uplink in uplinks))
        seconds = time.monotonic() - start
    total = DEVICES * RECORDS
    with FleetStore(url, create=False) as fleet:
        assert fleet.database.query("SELECT count(*) FROM finding") == [(total,)]
    return total / seconds


def main():
    rates = {}
    with Postgres() as postgres:
        for collectors in (1, 2):
            rates[collectors] = records_a_second(postgres.new_database(), collectors)
            report(f"{DEVICES} devices into PostgreSQL, collectors: {collectors}, records/s", rates[collectors])
    report("two collectors against one", rates[2] / rates[1])


if __name__ == "__main__":
    main()
