"""A store, and short ways to put findings in it and to move its tasks."""

from datetime import UTC, date, datetime, time, timedelta
from functools import partial

from firmware.config import Config
from firmware.maintenance import Move, move, record_findings
from firmware.records import FINDINGS, TASKS, Finding, Moment

TODAY = date(2026, 6, 1)
CONFIG = Config()


def noon(day=0):
    return datetime.combine(TODAY + timedelta(days=day), time(12), UTC)


def moment(day=0, quality="ntp"):
    return Moment(time=noon(day), quality=quality, boot="a", uptime=0)


def spot(id="a", kind="cell", seen=0, **fields):
    return Finding(id=id, kind=kind, summary="", **{"file": "1.jpg", "iec_class": 2, "end": noon(seen)} | fields)


def fault(id="e", kind="outage", start=-1, end=0, **fields):
    return Finding(id=id, kind=kind, summary="", start=noon(start), end=noon(end), **{"unit": "inv1"} | fields)


def tasks(store):
    return [stored.record for stored in store.records(TASKS)]


def findings(store):
    return {stored.record.id: stored.record for stored in store.records(FINDINGS)}


def record(store, *found, day=0, config=CONFIG):
    with store.transaction() as transaction:
        record_findings(transaction, found, moment(day), config)
    return tasks(store)


def mark(store, task, status, day=0, assignee=None):
    store.change(TASKS, [task.id], partial(move, wanted=Move(noon(day), status, assignee)))
