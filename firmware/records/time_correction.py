"""Putting right the times of records that were made before the clock was set."""

from datetime import timedelta

from firmware.records.clock import ClockQuality, Moment
from firmware.records.finding import FINDINGS
from firmware.records.task import TASKS
from sync import Transaction


def correct_times(transaction: Transaction, now: Moment) -> None:
    """`now` is from a good clock. Only this boot's records can be mended, since only they share its uptime."""
    for finding in list(transaction.records(FINDINGS)):
        if finding.recorded and (true := _corrected(finding.recorded, now)):
            error = true.time - finding.recorded.time
            # A file's times come from its own camera or logger.
            times = {"start": finding.start, "end": finding.end} if finding.live else {}
            shifted = {name: time + error for name, time in times.items() if time}
            transaction.put(FINDINGS, finding.model_copy(update={"recorded": true, **shifted}))
    for task in list(transaction.records(TASKS)):
        if task.recorded and (true := _corrected(task.recorded, now)):
            # A routine is due by when it was last done, whatever the clock said.
            due = task.due if task.routine else task.due + (true.time.date() - task.recorded.time.date())
            transaction.put(TASKS, task.model_copy(update={"recorded": true, "due": due}))


def _corrected(then: Moment, now: Moment) -> Moment | None:
    if then.quality is not ClockQuality.UNVERIFIED or then.boot != now.boot:
        return None
    time = now.time - timedelta(seconds=now.uptime - then.uptime)
    return then.model_copy(update={"time": time, "quality": now.quality})
