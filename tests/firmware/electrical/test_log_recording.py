"""Logs in parts, corrected logs, and logs of two plants, analysed into one store."""

import numpy as np
import pytest

from firmware.config import Config
from firmware.electrical import analyze_logs, record_logs
from firmware.electrical.kept_logs import FILE_NAME
from firmware.records import PERFORMANCE
from sync import Store
from tests.cli import pvscout
from tests.firmware.maintenance.crew import findings, moment, tasks

CONFIG = Config(site={"timezone": "UTC"})
START, DAYS = np.datetime64("2026-05-01T00:00"), 30
OUTAGE = (10, 18)  # Days.


def log(folder, first=0, last=DAYS, outage=OUTAGE, weather=0, size=50):
    """Four inverters, every 15 minutes. INV2 is off during the `outage`."""
    days = np.arange(round(first * 96), round(last * 96)) / 96
    clouds = np.random.default_rng(weather).uniform(0.6, 1, DAYS)[days.astype(int)]
    sun = (1000 * np.sin((days % 1 - 0.25) * 2 * np.pi) * clouds).clip(0)
    lines = ["time,unit,irradiance,ac_power"]
    for number in range(1, 5):
        power = size * sun * ~((number == 2) & (outage[0] <= days) & (days < outage[1]))
        times = START + (days * 1440).round().astype("timedelta64[m]")
        lines += [f"{at},INV{number},{watts:.1f},{ac:.1f}" for at, watts, ac in zip(times, sun, power, strict=True)]
    (path := folder / f"{first}-{last}-{outage}-{weather}-{size}.csv").write_text("\n".join(lines))
    return path


def analyse(store, *paths, **options):
    return [
        note for path in paths for note in record_logs(store, analyze_logs([path], CONFIG), moment(), CONFIG, **options)
    ]


def standing(store):
    fields = {"site", "kind", "unit", "start", "end", "energy_lost", "over", "yearly_energy_lost"}
    return [each.model_dump(include=fields) for each in findings(store).values() if each.is_standing]


def days(store):
    return {(each.record.site, each.record.unit): each.record.days for each in store.records(PERFORMANCE)}


@pytest.mark.parametrize(
    "parts",
    [
        [(0, 15), (13, 30)],
        [(0, 14), (14, 30)],
        [(0, 18), (18, 30)],
        [(14.5, 30), (0, 14.5)],
        [(0, 12), (16, 30), (12, 16)],
    ],
    ids=["overlapping", "back to back", "cut where it ends", "backwards at noon", "the middle last"],
)
def test_logs_in_parts_give_what_the_whole_gives(tmp_path, store, parts):
    analyse(store, *(log(tmp_path, *part) for part in parts))
    with Store(tmp_path / "whole") as whole:
        analyse(whole, log(tmp_path))
        assert (standing(store), days(store)) == (standing(whole), days(whole))
    assert [(each["kind"], each["over"]) for each in standing(store)] == [("outage", True)]
    assert sum(not task.is_closed for task in tasks(store)) == 1


@pytest.mark.parametrize("second", [14, 12])
def test_an_outage_from_a_release_that_kept_no_readings_goes_on(tmp_path, store, second):
    analyse(store, log(tmp_path, 0, 14))
    (store.directory / FILE_NAME).unlink()
    analyse(store, later := log(tmp_path, second), later)
    with Store(tmp_path / "whole") as whole:
        analyse(whole, log(tmp_path))
        [got], [true] = standing(store), standing(whole)
    assert (got["start"], got["end"], got["over"]) == (true["start"], true["end"], True)
    assert got["energy_lost"] == pytest.approx(true["energy_lost"], rel=0.05)


@pytest.mark.parametrize("readings_kept", [True, False])
def test_a_corrected_log_withdraws_what_it_disproves(tmp_path, store, readings_kept):
    analyse(store, log(tmp_path))
    if not readings_kept:
        (store.directory / FILE_NAME).unlink()
    assert "withdrawn: 1" in analyse(store, log(tmp_path, outage=(0, 0)))[0]
    assert (standing(store), [task.outcome for task in tasks(store)]) == ([], ["withdrawn"])


@pytest.mark.parametrize("readings_kept", [True, False])
@pytest.mark.parametrize("other", [{"weather": 1}, {"size": 60}])
def test_another_plant_with_the_same_names_is_kept_apart(tmp_path, store, other, readings_kept):
    analyse(store, log(tmp_path))
    first = standing(store), days(store)
    if not readings_kept:
        (store.directory / FILE_NAME).unlink()
    notes = analyse(store, *[log(tmp_path, outage=(3, 4), **other)] * 2)
    assert ["'unnamed (2)'" in note for note in notes] == [True, True]
    assert [each["site"] for each in standing(store)] == [None, "unnamed (2)"]
    assert (standing(store)[:1], {key: each for key, each in days(store).items() if not key[0]}) == first
    assert "two stored plants" in analyse(store, log(tmp_path))[0]


def test_a_log_that_is_said_to_be_corrected_replaces_the_days(tmp_path, store):
    analyse(store, log(tmp_path, size=5))
    analyse(store, log(tmp_path), corrected=True)
    with Store(tmp_path / "right") as right:
        analyse(right, log(tmp_path))
        assert (standing(store), days(store)) == (standing(right), days(right))


@pytest.mark.slow
def test_sites_are_named_shown_and_chosen(tmp_path):
    store = ("--store", tmp_path / "store")
    for site, weather in (("north", 0), ("south", 1)):
        assert "contradict" not in pvscout("analyze", log(tmp_path, weather=weather), "--site", site, *store).err
    for listing in ("findings", "tasks"):
        assert [line["site"] for line in pvscout(listing, "--site", "south", "--json", *store).lines] == ["south"]
        assert {"Site", "north", "south"} <= set(pvscout(listing, *store).out.split())
