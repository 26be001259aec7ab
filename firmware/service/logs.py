"""Watched logs, analysed again whenever one changes."""

from firmware.clock import Clock
from firmware.config import Config
from firmware.electrical import LogResult, analyze_logs, record_performance
from firmware.maintenance import record_faults
from firmware.service.versions import changed, versions
from sync import Store


def analyze_if_changed(config: Config, store: Store, clock: Clock) -> LogResult | None:
    files = [file for path in config.logs.paths for file in (path, *sorted(path.rglob("*")))]
    if not changed(store, files):
        return None
    state = versions(files)
    result = analyze_logs(config.logs.paths, config)
    with store.transaction() as transaction:
        record_faults(transaction, result.diagnosis.faults, clock.now(), config)
        record_performance(transaction, result.diagnosis, config.site.name)
        for key, value in state.items():
            transaction.set_state(key, value)
    return result
