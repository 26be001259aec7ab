"""The work that comes round by the clock: logs, reviews, baselines, soiling and routines."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from firmware.config import Config
from firmware.electrical import LogResult, Watch, analyze_logs, record_logs
from firmware.maintenance import raise_routines
from firmware.records import Clock
from firmware.service.versions import changed, versions
from firmware.service.worker import Worker
from sync import Store
from telemetry import DAY, HOUR, Fault

_LOGS_INTERVAL = 5.0  # Seconds.


def plan_periodic_jobs(
    config: Config, store: Store, clock: Clock, watch: Watch, report: Callable[[LogResult | Fault], None]
) -> list[Worker]:
    """They take turns, or their memory would add up and they would leave no core for the frames."""

    def read_logs() -> None:
        if result := _analyze_if_changed(config, store, clock):
            report(result)

    def review() -> None:
        from firmware.electrical.warning import check_baselines

        # In this order, so that no early warning is raised for what the review can name.
        watch.review()
        for warning in check_baselines(config, store, clock):
            report(warning)

    def weigh_soiling() -> None:
        from firmware.electrical.soiling import check_soiling

        check_soiling(config, store, clock)

    job = partial(Worker, patience=HOUR, turn=threading.Lock())
    jobs = {
        job("logs", read_logs, _LOGS_INTERVAL): config.logs.paths,
        job("review", review, HOUR): config.inverter,
        job("soiling", weigh_soiling, DAY): config.inverter or config.logs.paths,
        job("routines", lambda: raise_routines(store, clock.now(), config), HOUR): config.maintenance.routines,
    }
    return [worker for worker, configured in jobs.items() if configured]


def _analyze_if_changed(config: Config, store: Store, clock: Clock) -> LogResult | None:
    files = [file for path in config.logs.paths for file in (path, *sorted(path.rglob("*")))]
    # The store may lie among the logs, and changes with every analysis.
    files = [file for file in files if not file.absolute().is_relative_to(store.directory.absolute())]
    if not changed(store, files):
        return None
    state = versions(files)
    result = analyze_logs(config.logs.paths, config)
    notes = record_logs(store, result, clock.now(), config)
    with store.transaction() as transaction:
        for key, value in state.items():
            transaction.set_state(key, value)
    return replace(result, notes=(*result.notes, *notes))
