"""Work that recurs, counted from when it was last done."""

import calendar
from collections.abc import Mapping
from datetime import date, timedelta

from firmware.config import Config
from firmware.config.catalogue import Catalogue, Urgency, load_catalogue
from firmware.maintenance.ledger import Ledger
from firmware.maintenance.priority import priority_of
from firmware.maintenance.wording import describe
from firmware.records import FIRST_RELEASE, ClockQuality, Moment, Task, is_implausible, stable_id
from sync import Store, Transaction
from telemetry import PLANT

_NOTICE = timedelta(days=7)
_SINCE, _SINCE_QUALITY = "routines-since", "routines-since-quality"


def raise_routines(store: Store, now: Moment, config: Config) -> list[Task]:
    """A task for each routine that falls due within a week and has none open."""
    today = now.time.date()
    if today < FIRST_RELEASE:
        return []
    catalogue, raised = load_catalogue(config.maintenance.catalogue), []
    with store.transaction() as transaction:
        ledger = Ledger(transaction, now)
        ids = {key: transaction.get_state(f"routine:{key}") or "" for key in catalogue.routines}
        latest = {key: _credibly_dated(task, today) for key, id in ids.items() if (task := ledger.task(id))}
        for key, due in next_due(catalogue, latest, _begin(transaction, now, started=bool(latest))).items():
            if due - today > _NOTICE or (key in latest and not latest[key].is_closed):
                continue
            task = Task(
                id=stable_id("t", store.device_id, key, ids[key]),
                urgency=Urgency.NORMAL,
                due=due if key in latest else max(due, today + _NOTICE),  # Nobody is late for what was never asked.
                priority=priority_of(Urgency.NORMAL, catalogue.consequences(key)),
                routine=key,
                place=config.site.name or PLANT,
                site=config.site.name,
                finding_ids=(),
                **describe([catalogue.routines[key]], catalogue)._asdict(),
            )
            ledger.put_task(task)
            transaction.set_state(f"routine:{key}", task.id)
            raised.append(task)
    return raised


def next_due(catalogue: Catalogue, latest: Mapping[str, Task], since: date) -> dict[str, date]:
    """`latest` is each routine's newest task. Those never done are spread over their first interval from `since`."""
    routines, dues = catalogue.enabled_routines, {}
    for key, routine in routines.items():
        task = latest.get(key)
        if task and not task.is_closed:
            dues[key] = task.due
        elif done := [day for day in (routine.last_done, task and task.done_on) if day]:
            dues[key] = add_months(max(done), routine.months)
        else:
            peers = [name for name, each in routines.items() if each.months == routine.months]
            dues[key] = since + (add_months(since, routine.months) - since) * (peers.index(key) + 1) / (len(peers) + 1)
    return dues


def counted_since(store: Store) -> date | None:
    """The day from which the service counts the routines that were never done."""
    with store.transaction() as transaction:
        since = transaction.get_state(_SINCE)
    return date.fromisoformat(since) if since else None


def add_months(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _credibly_dated(task: Task, today: date) -> Task:
    """Work that was closed under a wrong clock counts as done when it was due."""
    is_wrong = task.done_on and is_implausible(task.done_on, today)
    return task.model_copy(update={"done_on": task.due}) if is_wrong else task


def _begin(transaction: Transaction, now: Moment, *, started: bool) -> date:
    """A first day that came from an unchecked clock, which may be months behind, gives way to a good one."""
    since, guessed = transaction.get_state(_SINCE), transaction.get_state(_SINCE_QUALITY) == ClockQuality.UNVERIFIED
    if since is None or (guessed and not started and now.quality is not ClockQuality.UNVERIFIED):
        since = now.time.date().isoformat()
        transaction.set_state(_SINCE, since)
        transaction.set_state(_SINCE_QUALITY, now.quality)
    return date.fromisoformat(since)
