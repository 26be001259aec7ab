"""Exports that could be read wrongly with no sign of it, and tables of other shapes."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from acquisition import read_logs
from telemetry import Readings, Unit
from telemetry.samples import prepare

LIMA = ZoneInfo("America/Lima")
START = datetime.fromisoformat("2026-06-13")


def kilowatts(moment):
    """From 08:00 to 16:00, which makes 24 kWh a day."""
    return dict(enumerate([1, 2, 4, 5, 5, 4, 2, 1], 8)).get(moment.hour, 0)


def moments(minutes=60, days=2, start=START):
    return [start + timedelta(minutes=n) for n in range(0, 1440 * days, minutes)]


def table(header, row, times=None):
    return "\n".join([header, *map(row, times or moments())])


def daily(log, unit=None, zone=LIMA):
    """kWh by day, as `analyze` counts them."""
    assert not log.errors
    (series,) = [log.units[unit]] if unit else log.units.values()
    samples = prepare(Unit("a"), Readings(series.time, **series.columns), zone)
    energy = samples.power * samples.hours / 1000
    return {f"{day:%m-%d}": round(float(np.nansum(energy[rows])), 2) for day, rows in samples.days.items()}


TWO_DAYS = {"06-13": 24, "06-14": 24}


@pytest.mark.parametrize(
    "header",
    [
        "Zeit,Netz(W),PV-Ertrag(W),Gesamtverbrauch(W)",
        "Time,Grid(W),PV Yield(W),Load(W)",
        "Hora,Red (W),FV (W),Consumo (W)",
    ],
)
def test_the_grids_column_is_not_production(read, header):
    assert daily(read(table(header, lambda t: f"{t},400,{1000 * kilowatts(t)},400"))) == TWO_DAYS


def test_the_grids_column_alone_beside_a_load_is_refused(read):
    assert read(table("Time,Grid(W),Load(W)", lambda t: f"{t},400,400")).errors


def test_a_device_that_is_named_for_the_plane_wins_over_a_level_one(read):
    header = 'time,ac_power,"Station 2 (Kipp GHI), Sun2 (W/m²)","Station 1 (Kipp POA), Sun (W/m²)"'
    log = read(table(header, lambda t: f"{t},1,{120 * kilowatts(t)},{180 * kilowatts(t)}"))
    assert log.units[""].columns["irradiance"].max() == 900


@pytest.mark.parametrize(("before", "after"), [(60, 15), (15, 60), (30, 5), (5, 30)])
@pytest.mark.parametrize("is_counter", [False, True])
def test_a_change_of_the_interval_changes_no_energy(read, before, after, is_counter):
    times = moments(before, 3) + moments(after, 2, START + timedelta(3))
    amounts = np.array([kilowatts(t) * (before if t.day < 16 else after) / 60 for t in times])
    values = dict(zip(times, 9000 + amounts.cumsum() if is_counter else amounts, strict=True))
    header = "time,Total yield (kWh)" if is_counter else "time,Energy Produced (kWh)"
    assert list(daily(read(table(header, lambda t: f"{t},{values[t]:.3f}", times))).values()) == [24] * 5


@pytest.mark.parametrize(("hour", "idle"), [("00:00", "06-03"), ("23:55", "06-04")])
def test_a_days_growth_of_a_counter_belongs_to_the_day_of_its_sun(read, hour, idle):
    readings = enumerate([9000, 9030, 9061, 9061, 9093, 9120], 1)
    log = read("time,Total yield (kWh)\n" + "".join(f"2026-06-0{day} {hour},{kwh}\n" for day, kwh in readings))
    (series,) = log.units.values()
    assert [f"{datetime.fromtimestamp(t, LIMA):%m-%d}" for t in series.time[series.columns["ac_power"] == 0]] == [idle]


@pytest.mark.parametrize("days", [("03-07", "03-08", "03-09"), ("10-31", "11-01", "11-02")])
def test_a_day_on_which_the_clock_changes_keeps_its_total(read, days):
    denver = ZoneInfo("America/Denver")
    log = read("date,Energy Produced (kWh)\n" + "".join(f"2026-{day},24\n" for day in days), timezone=denver)
    assert daily(log, zone=denver) == dict.fromkeys(days, 24)


@pytest.mark.parametrize("rules", [{}, {"*/DC-Leistung(kW)": "dc_power"}])
def test_each_input_with_its_name_before_a_slash_is_read(read, rules):
    header = "date;" + ";".join(f"TR 1.{n}/DC-Leistung(kW)" for n in range(1, 65))
    log = read(table(header, lambda t: f"{t}" + f";{kilowatts(t)}" * 64), columns=rules)
    assert [daily(log, unit) for unit in log.units] == [TWO_DAYS] * 64


def test_ids_that_differ_only_in_letter_case_are_one_unit(read):
    log = read(table("time,unit,ac_power (kW)", lambda t: f"{t},{'INV1' if t.hour % 2 else 'inv1'},{kilowatts(t)}"))
    assert daily(log) == TWO_DAYS


@pytest.mark.parametrize(("factor", "is_told"), [(1, False), (4, True), (0.5, True)])
def test_power_is_checked_against_a_counter(read, factor, is_told):
    counter = dict(zip(moments(), 9000 + np.cumsum([kilowatts(t) for t in moments()]), strict=True))
    log = read(table("time,AC power (kW),Total yield (kWh)", lambda t: f"{t},{factor * kilowatts(t)},{counter[t]}"))
    assert any(f"{factor:g} times its energy column" in note for note in log.notes) == is_told


@pytest.mark.parametrize(
    "spell",
    [
        lambda t, end: f'"{t:%A}, {t.month}/{t:%d/%Y - %I:%M%p} - {end:%I:%M%p}"'.lower(),
        lambda t, end: f"{t:%Y-%m-%d %H:%M}-{end:%H:%M}",
        lambda t, end: f"{t:%d.%m.%Y %H:%M} bis {end:%d.%m.%Y %H:%M}",
    ],
)
def test_a_range_of_hours_in_one_cell(read, spell):
    log = read(table("Time Period,Production (kWh)", lambda t: f"{spell(t, t + timedelta(hours=1))},{kilowatts(t)}"))
    assert daily(log) == TWO_DAYS
    assert datetime.fromtimestamp(log.units[""].time[0], LIMA).hour == 0


def test_a_weekday_tells_day_from_month(read):
    log = read('Time,Power (kW)\n"Saturday, 7/01/2023 - 12:00pm - 1:00pm",1\n"Saturday, 7/01/2023 - 1:00pm - 2:00pm",2')
    assert log.errors  # 7 January and 1 July of that year are both Saturdays
    log = read('Time,Power (kW)\n"Sunday, 7/02/2023 - 12:00pm - 1:00pm",1\n"Sunday, 7/02/2023 - 1:00pm - 2:00pm",2')
    assert list(daily(log)) == ["07-02"]


def test_a_file_a_day_with_its_date_in_the_title_or_the_name(tmp_path):
    rows = table("Time,Power (kW)", lambda t: f"{t:%H:%M},{kilowatts(t)}", moments(days=1))
    (tmp_path / "a.csv").write_text("Daily report of 13 June 2026\n" + rows)
    (tmp_path / "roof_2026-06-14.csv").write_text(rows)
    assert daily(read_logs([tmp_path], LIMA)) == TWO_DAYS


def test_rows_of_time_tag_and_value(read):
    def rows(t):
        return f"{t},AC Power,{kilowatts(t)},kW\n{t},POA Irradiance,{180 * kilowatts(t)},W/m2\n{t},Door,open,"

    log = read(table("Timestamp,Tag,Value,Unit", rows))
    assert daily(log) == TWO_DAYS
    assert log.units[""].columns["irradiance"].max() == 900


def test_home_assistant_writes_a_row_only_when_a_value_changes(read):
    changes = [(0, 0), (8, 3000), (8.5, 1000), (8.75, 2000), (9, 1e308), (9.5, 0), (20, 0)]
    rows = [f"sensor.roof_pv_power,{w},{START + timedelta(hours=h):%Y-%m-%dT%H:%M:%S}.000Z" for h, w in changes]
    log = read("\n".join(["entity_id,state,last_changed", *rows, rows[1].replace("roof_pv", "dishwasher")]))
    assert daily(log, zone=UTC) == {"06-13": 1.5 + 0.25 + 1.5}


def test_a_column_for_each_day_or_for_each_hour(read):
    hours = moments(days=1)
    by_day = table("Hour,2026-06-13 (kWh),2026-06-14 (kWh)", lambda t: f"{t.hour},{kilowatts(t)},{kilowatts(t)}", hours)
    assert daily(read(by_day + "\nTotal,24,24")) == TWO_DAYS
    row = "".join(f",{kilowatts(t)}" for t in hours)
    by_hour = "Energy (kWh)" + "".join(f",{t:%H:%M}" for t in hours) + f"\n2026-06-13{row}\n2026-06-14{row}"
    assert daily(read(by_hour)) == TWO_DAYS


@pytest.mark.parametrize(
    ("name", "day", "kwh"),
    [
        ("sungrow-day.csv", "06-21", 6.88),
        ("apsystems.xls", "07-08", 74.8),
        ("senec.csv", "03-21", 13.52),
        ("serf-west.csv", "01-02", 25.14),
    ],
)
def test_real_exports_give_their_energy(data, name, day, kwh):
    assert daily(read_logs([data / "logs/exports-2" / name], UTC), zone=UTC)[day] == kwh


@pytest.mark.parametrize("name", ["alsoenergy", "captest", "locus", "midc", "pvsyst"])
def test_real_exports_give_their_weather(data, name):
    log = read_logs([data / f"logs/exports-2/{name}.csv"], UTC)
    assert not log.errors
    assert {"irradiance", "air_temp", "wind_speed"} <= next(iter(log.units.values())).columns.keys()


def test_a_real_midnight_counter_has_its_outage_on_the_right_day(data):
    (series,) = read_logs([data / "logs/exports-2/sma-daily.csv"], UTC).units.values()
    idle = {f"{datetime.fromtimestamp(t, UTC):%F}" for t in series.time[series.columns["ac_power"] < 10]}
    assert {day for day in idle if day.startswith("2023-08")} == {"2023-08-20"}


def test_a_zone_that_no_clock_has_is_refused(read):
    assert "cannot tell the zone" in read("time (UTC+99),ac_power\n2026-06-21 12:00,1\n").errors[0].cause
