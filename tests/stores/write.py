"""Writes a copy of each current format that has none: `python -m tests.stores.write`. Never remove a released one."""

import shutil
import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np

from firmware.config import Config
from firmware.electrical import History, Sample, history, kept_logs
from firmware.maintenance import record_findings
from firmware.records import (
    COVERAGE,
    FINDINGS,
    INSPECTIONS,
    KINDS,
    MOSAICS,
    PERFORMANCE,
    SOILING,
    TABLES,
    TALLIES,
    TELEMETRY,
    THUMBNAILS,
    ClockQuality,
    Coverage,
    Finding,
    InspectionLog,
    MappedTable,
    Measured,
    Moment,
    Performance,
    Soiling,
    TableMosaic,
    Tally,
    Telemetry,
    Thumbnail,
)
from sync import Store, schema
from sync.files import FILE_PARTS, FilePart
from sync.wire import Receipt
from telemetry import Readings

DAY = date(2026, 6, 1)
NOW = Moment(time=datetime(2026, 6, 1, 12, tzinfo=UTC), quality=ClockQuality.GPS, boot="b1", uptime=60)
# The first is old enough to have become an hourly mean.
SAMPLES = [
    Sample(day * 86400, "inv1", {"ac_power": power, "irradiance": 800}) for day, power in ((20000, 5), (20060, 7))
]
READINGS = Readings(np.array([0.0, 900]), ac_power=np.array([5.0, 7]))
TABLE = {"columns": 2, "tiers": 1, "complete": True, "sides": ("west", "east", "south", "north"), "marks": ("##",)}


def fill(store):
    """A record of every kind. The finding is delivered, the tally is parked, and the rest wait."""
    finding = Finding(
        id="f-1", kind="cell", summary="Cell, 45.0 K warm.", iec_class=3, file="größe.jpg", start=NOW.time
    )
    with store.transaction() as transaction:
        record_findings(transaction, [finding], NOW, Config())
        transaction.put(THUMBNAILS, Thumbnail(id="f-1", jpeg="/9j/"))
        transaction.put(COVERAGE, Coverage(id="c-1", survey="s-1", covered=(((0, 0), (0, 1), (1, 0), (0, 0)),)))
        transaction.put(PERFORMANCE, Performance(id="p-1", unit="inv1"))
        dirt = {"soiling_ratio": 0.98, "rate_per_day": 0.002, "profile": (980,), "measured": (None,)}
        transaction.put(SOILING, Soiling(id="s-1", source="power", summary="Dirt.", start=DAY, end=DAY, **dirt))
        transaction.put(TALLIES, Tally(id="d-1", day=DAY, inspected=7, refused={"view_angle": 2}))
        transaction.put(TELEMETRY, Telemetry(id="m-1", day=DAY, unit="inv1", hours=(0,), values={"ac_power": (5.0,)}))
        transaction.put(TABLES, MappedTable(id="m-1", survey="2026-06-01", number=1, **TABLE))
        transaction.put(MOSAICS, TableMosaic(id="m-1", jpeg="/9j/", weights="iVBO", before=(6, 6)))
        sun = {"irradiance": Measured.of(800)}
        transaction.put(INSPECTIONS, InspectionLog(id="i-1", survey="2026-06-01", measured=sun, stated={"cells": 60}))
        transaction.put(FILE_PARTS, FilePart(id="evidence/f-1.thermal.jpg#0", version="0", size=3))
    first = {"origin": store.origin, "revision": 1}
    receipts = [
        Receipt(kind=FINDINGS.name, id="f-1", **first),
        Receipt(kind="tally", id="d-1", rejection="no", **first),
    ]
    store.outbox.settle(store.device_id, receipts)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with Store(Path(folder), device_id="cart") as store:
            fill(store)
            assert all(list(store.records(kind)) for kind in KINDS), "add a record of the new kind"
        History(Path(folder)).add(SAMPLES)
        kept_logs.KeptLogs(Path(folder)).write("north", {"inv1": READINGS})
        for name, module in {"format": schema, "history": history, "logs": kept_logs}.items():
            if not (copy := Path(__file__).with_name(f"{name}-{module.VERSION}.db")).exists():
                shutil.copyfile(Path(folder, module.FILE_NAME), copy)
