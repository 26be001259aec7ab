"""Storing a frame's finding among 5,000, against storing it in an empty store."""

import statistics
import tempfile
import time
from pathlib import Path

from firmware.maintenance import record_findings
from sync import Store
from tests.benchmarks.timing import report
from tests.firmware.maintenance.crew import CONFIG, moment, record, spot


def placed(number):
    return spot(f"f{number}", file=f"{number}.jpg", module=str(number), string=str(number // 20), unit="inv1")


def seconds_a_frame(held):
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
        record(store, *map(placed, range(held)))
        times = []
        for number in range(held, held + 50):
            start = time.process_time()
            with store.transaction() as transaction:
                record_findings(transaction, [placed(number)], moment(), CONFIG)
            times.append(time.process_time() - start)
        return statistics.median(times)


if __name__ == "__main__":
    empty, full = seconds_a_frame(0), seconds_a_frame(5000)
    report("CPU ms to store a finding among 5,000", 1000 * full)
    report("The same, against an empty store", full / empty)
