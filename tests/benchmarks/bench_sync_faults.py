"""1,000,000 records through 1,001 faults."""

import tempfile
from pathlib import Path

from tests.benchmarks.timing import report
from tests.sync import faults


def main():
    with tempfile.TemporaryDirectory() as folder:
        outcome = faults.run(Path(folder), records=1_000_000, faults=1001, seed=1)
    for fault, count in sorted(outcome.faults.items()):
        report(f"faults: {fault}", count)
    report("faults: in all", outcome.faults.total(), at_least=1000)
    report("faults: records lost, of 1,000,000", outcome.lost, at_most=0)
    report("faults: records doubled", outcome.doubled, at_most=0)
    report("faults: records confirmed before they were stored", outcome.confirmed_early, at_most=0)


if __name__ == "__main__":
    main()
