import csv
from collections import Counter

import pytest
from icalendar import Calendar

from tests.cli import pvscout

pytestmark = pytest.mark.slow


def test_with_no_config_the_plan_has_a_year_of_routines_and_both_costs():
    done = pvscout("plan", "--json")
    rounds = Counter(line["routine"] for line in done.lines if line["type"] == "event")
    assert sorted(rounds.values()) == [1, 2, 2, 2, 4, 4, 4, 4, 6, 6, 6, 6]
    costs = {line["routine"]: line for line in done.lines if line["type"] == "cost"}
    thermography, visual = costs["module_thermography"], costs["visual_inspection"]
    assert (thermography["cost"], thermography["manual_cost"]) == ((50 * 28.5 + 150) * 6, (110 * 37.5 + 150) * 6)
    assert (visual["times"], visual["manual_times"], costs["electroluminescence"]["times"]) == (6, 12, 0.2)
    assert done.lines[-1]["cost"] == pytest.approx(sum(line["cost"] for line in costs.values()))
    assert "example rates" in done.err


def test_a_plants_own_rates_and_names_reach_the_cost_and_the_icalendar(tmp_path):
    name = "Sol, año; " * 12 + "\nEND:VEVENT"
    (tmp_path / "plant.toml").write_text(f'site.name = """{name}"""\nmaintenance.catalogue = "own.toml"', "utf-8")
    (tmp_path / "own.toml").write_text("rate = 10\n[routines.washing]\nmonths = 4\nhours = 5\nmaterials = 40")
    config = ("--config", tmp_path / "plant.toml", "--json")
    [washing] = [line for line in pvscout("plan", "cost", *config).lines if line.get("routine") == "washing"]
    assert washing["cost"] == (5 * 10 + 300 + 60 + 40) * 3

    lines = pvscout("plan", "calendar", "--out", tmp_path / "plan.ics", *config).lines
    raw = (tmp_path / "plan.ics").read_bytes()
    assert all(len(line) <= 75 and b"\n" not in line for line in raw.split(b"\r\n"))
    events = Calendar.from_ical(raw).walk("VEVENT")
    assert [event["dtstart"].dt.isoformat() for event in events] == [line["date"] for line in lines]
    assert {str(event["location"]) for event in events} == {name}
    assert len({event["uid"] for event in events}) == len(lines)


@pytest.mark.parametrize(("asked", "crew", "days"), [((), 1, 9), (("--crew", 3), 3, 3), (("--days", 3), 3, 3)])
def test_the_survey_of_nine_blocks_takes_2628_minutes(asked, crew, days):
    [line] = pvscout("plan", "survey", "--modules", 9 * 24 * 20, *asked, "--json").lines
    assert (line["minutes"], line["crew"], line["days"]) == (2628, crew, days)


def test_usable_hours_agree_with_a_plain_count(data, tmp_path):
    path = data / "logs/exports/pvgis_hourly.csv"
    (tmp_path / "plant.toml").write_text('site.timezone = "UTC"')
    lines = pvscout("plan", "hours", path, "--config", tmp_path / "plant.toml", "--json").lines
    rows = [row for row in csv.reader(path.read_text().splitlines()) if row and row[0].startswith("2020")]
    bright = Counter(row[0][9:11] for row in rows if row[0][4:6] in ("06", "07", "08") and float(row[2]) >= 350)
    winter, _, summer, _ = lines
    assert summer["mean_hours"] == pytest.approx(bright.total() / 92, abs=0.01)
    assert summer["usable_hours"] == sum(days >= 46 for days in bright.values()) > winter["usable_hours"]


def test_a_log_without_irradiance_is_named(tmp_path):
    (tmp_path / "log.csv").write_text("time,ac_power\n2026-06-01T10:00Z,5\n2026-06-01T11:00Z,6\n")
    done = pvscout("plan", "hours", tmp_path / "log.csv")
    assert (done.code, "log.csv: has no irradiance" in done.err) == (1, True)
