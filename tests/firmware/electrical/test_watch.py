import shutil
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from firmware.config import Config
from firmware.electrical import History, Sample, Watch
from firmware.records import FINDINGS, TASKS, TELEMETRY, Clock
from sync import Store, StoreError
from tests.support import matching

MIDNIGHT = int(datetime(2026, 6, 1, tzinfo=UTC).timestamp())
DAY, STEP = 86400, 300
CONFIG = Config.model_validate(
    {"site": {"timezone": "UTC"}, "unit": [{"id": "inv1", "modules_in_series": 10, "strings": 2, "peak_kw": 5}]}
)


def samples(start, end, shorted=0):
    """From and to a number of days after the first midnight."""
    random = np.random.default_rng(int(start * 24))
    for time in range(MIDNIGHT + int(start * DAY), MIDNIGHT + int(end * DAY), STEP):
        sun = max(0, 950 * np.sin(2 * np.pi * (time % DAY / DAY - 0.25)))
        warmth = 20 + 0.026 * sun + random.normal(0, 0.1)
        voltage = 30.3 * (10 - shorted) * (1 - 0.004 * (warmth - 25)) * random.normal(1, 0.002) * (sun > 0)
        current = 16 * sun / 1000 * random.normal(1, 0.004)
        electrical = {"dc_voltage": voltage, "dc_current": current, "ac_power": 0.97 * voltage * current}
        yield Sample(time, "inv1", {"irradiance": sun, "module_temp": warmth, **electrical})


@pytest.mark.slow
def test_a_fault_is_named_live_and_stays_one_finding_through_restarts_and_reviews(tmp_path):
    def run(*stretch, review=False):
        with Store(tmp_path) as store:
            watch = Watch(CONFIG, store, History(tmp_path), Clock(UTC, system=lambda: MIDNIGHT + stretch[1] * DAY))
            revealed = [fault for sample in samples(*stretch) for fault in watch.add([sample])]
            if review:
                watch.review()
                watch.add(samples(stretch[1], stretch[1] + 0.005))
            watch.save()
            findings = [each.record for each in store.records(FINDINGS) if each.record.kind != "low_pr"]
            return revealed, findings, [each.record for each in store.records(TASKS)]

    assert run(0, 2, review=True) == ([], [], [])
    run(2.01, 2.34, 2)
    revealed, [first], _ = run(2.34, 2.55, 2)
    assert (revealed[-1].kind, first.kind, first.count) == ("shorted_modules", "shorted_modules", 2)
    _, [later], tasks = run(2.55, 4, 2, review=True)
    assert (later.id, later.kind, later.end > first.end) == (first.id, "shorted_modules", True)
    assert sum(first.id in task.finding_ids for task in tasks) == 1


def test_samples_wait_for_a_store_that_cannot_be_written(tmp_path):
    with Store(tmp_path) as store:
        watch = Watch(CONFIG, store, History(tmp_path), Clock(UTC))
        watch.add(samples(0, 0.005))
        store.database.query("PRAGMA query_only = ON")
        with pytest.raises(StoreError):
            watch.save()
        store.database.query("PRAGMA query_only = OFF")
        watch.save()
    assert History(tmp_path).recent()["inv1"].time.tolist() == [MIDNIGHT, MIDNIGHT + STEP]


def test_charts_go_on_after_the_clock_is_set_back_and_a_restart(tmp_path):
    with Store(tmp_path) as store:
        watch = Watch(CONFIG, store, History(tmp_path), Clock(UTC, system=lambda: MIDNIGHT + 2 * DAY))
        watch.add(samples(0, 2))
        watch.review()
        watch.add(ahead := list(samples(9, 9.1)))
        watch.shift([sample.time for sample in ahead], -7 * DAY)
        restarted = Watch(CONFIG, store, History(tmp_path), Clock(UTC))
        assert [fault.kind for fault in restarted.add(samples(2.2, 2.55, 2))] == ["shorted_modules"]


def test_the_office_gets_one_record_of_hourly_means_a_day(tmp_path):
    with Store(tmp_path) as store:
        watch = Watch(CONFIG, store, History(tmp_path), Clock(UTC, system=lambda: MIDNIGHT + 1.5 * DAY))
        watch.add(samples(0, 1.5))
        watch.review()
        first, second = (each.record for each in store.records(TELEMETRY))
    assert (len(first.hours), len(second.hours), second.hours[0]) == (24, 12, MIDNIGHT + DAY)
    assert first.values["irradiance"][12] == pytest.approx(940, abs=5)


def test_old_samples_become_hourly_means(tmp_path):
    history = History(tmp_path)
    history.add(Sample(MIDNIGHT + 600 * step, "a", {"ac_power": step, "rain": 1}) for step in range(12))
    history.add([Sample(MIDNIGHT + 60 * DAY, "a", {"ac_power": 7, "rain": None})])
    assert history.recent()["a"].ac_power.tolist() == [7]
    hourly = history.hourly()["a"]
    assert (hourly.ac_power.tolist(), hourly.rain[:2].tolist(), hourly.irradiance) == ([2.5, 8.5, 7], [6, 6], None)


def test_a_damaged_history_is_set_aside(tmp_path):
    (tmp_path / "history.db").write_bytes(b"not a database" * 100)
    history = History(tmp_path)
    with pytest.raises(StoreError, match=r"history\.db"):
        history.recent()
    history.add([Sample(MIDNIGHT, "a", {"ac_power": 1})])
    assert (len(list(tmp_path.glob("history.db.damaged-*"))), list(history.recent())) == (1, ["a"])


@pytest.mark.parametrize("stored", matching(Path(__file__).parents[2], "stores/history-*.db"), ids=lambda p: p.name)
def test_a_history_of_every_format_opens_whole(tmp_path, stored):
    shutil.copyfile(stored, tmp_path / "history.db")
    history = History(tmp_path)
    assert (history.hourly()["inv1"].ac_power.tolist(), history.recent()["inv1"].irradiance.tolist()) == ([5, 7], [800])


def test_a_large_history_is_reviewed_as_real_samples_at_even_steps(tmp_path):
    history, minutes = History(tmp_path), range(3 * 1440)
    units = ("a", "a/dc1", "b")
    history.add(
        Sample(60 * at, unit, {"ac_power": at, "rain": 1 if at > 1440 else None}) for at in minutes for unit in units
    )
    thinned = history.recent(most=1300)
    assert thinned["b"].ac_power.tolist() == list(minutes[::10])
    assert (np.isnan(thinned["b"].rain[0]), np.nansum(thinned["b"].rain)) == (True, 2 * 1440 - 1)
    assert history.recent(most=20_000)["b"].time.size == len(minutes)
    assert list(history.hourly(inputs=False)) == ["a", "b"]
