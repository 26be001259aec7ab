from datetime import UTC, date, datetime, time

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

from acquisition import ColumnRule, InputError, read_logs, read_table


def rows(header, *values, step=1):
    """A log from 06:00, a row every `step` hours."""
    lines = (f"2026-06-21 {6 + step * n:02}:00,{value}" for n, value in enumerate(values))
    return "\n".join([f"time,{header}", *lines])


def first(log, quantity="ac_power"):
    assert not log.errors
    return {unit: s.columns[quantity][0] for unit, s in log.units.items() if quantity in s.columns}


def test_a_column_for_each_inverter_without_the_plants_total(read):
    log = read(rows("Inversor 1 (kW),Inversor 2 (kW),Potencia total (kW)", "1,2,3"))
    assert first(log) == {"Inversor 1": 1000, "Inversor 2": 2000}


def test_a_column_that_numbers_the_rows_names_no_unit(read):
    assert list(read(rows("ID,Power (W)", "1,5", "2,5", "3,5", "4,5")).units) == [""]


def test_devices_in_merged_cells_above_the_names(read):
    log = read(";East;;West;\nTime;Pac;Udc;Pac;Udc\n;kW;V;kW;V\n21.06.2026 12:00;1,5;600;2,5;610\n")
    assert first(log) == {"East": 1500, "West": 2500}
    assert first(log, "dc_voltage") == {"East": 600, "West": 610}


def test_devices_after_the_names_and_a_format_under_the_time(read):
    log = read(
        "Date and time,Energy | Symo (1),Energy | Symo (2)\n[dd.MM.yyyy HH:mm],[Wh],[Wh]\n"
        "01.02.2026 12:00,100,200\n01.02.2026 12:05,90,190\n"
    )
    assert first(log) == {"Symo (1)": 1200, "Symo (2)": 2400}
    assert datetime.fromtimestamp(log.units["Symo (1)"].time[0], UTC).month == 2


def test_dc_inputs_are_units_and_unused_ones_are_noted(read):
    log = read(rows("SN,Pac(W),Vpv1(V),Ipv1(A),Vpv2(V),Ipv2(A),Vpv3(V),Ipv3(A)", "a,2900,400,5,500,2,0,0"))
    assert first(log, "dc_power") == {"a": 3000, "a/dc1": 2000, "a/dc2": 1000}
    assert "unused" in log.notes[0]


@pytest.mark.parametrize("charging", [0, -900], ids=["only gives", "takes too"])
def test_a_battery_among_the_inputs_is_not_pv(read, charging):
    sun = [max(0, 3000 - 90 * (hour - 12) ** 2) for hour in range(24)]
    lines = (f"2026-06-21 {h:02}:00,{pv},{pv},{pv // 2},{800 if h > 19 else charging}" for h, pv in enumerate(sun))
    log = read("\n".join(["time,Pac(W),Ppv1(W),Ppv2(W),Ppv3(W)", *lines]))
    assert list(log.units) == ["", "dc1", "dc2"]
    assert log.units[""].columns["dc_power"].max() == 4500
    assert "battery" in log.notes[0]


def test_a_status_is_read_only_beside_an_inverters_output(read):
    log = read(rows("Power (W),Status", "5,Running", "0,Curtailed", "0,Maintenance", "5,Derating: power limited", "5,"))
    assert_allclose(log.units[""].columns["status"], [0, 1, 2, 0, np.nan])
    assert list(read(rows("POA,Status", "700,OK")).units[""].columns) == ["irradiance"]


def test_an_input_that_is_dead_for_one_file_is_still_in_use(read):
    header = "Vpv1(V),Ipv1(A),Vpv2(V),Ipv2(A)"
    log = read(rows(header, "400,5,400,5"), rows(header, "400,5,400,0").replace("06-21", "06-22"))
    assert_allclose(log.units["dc2"].columns["dc_current"], [5, 0])


@pytest.mark.parametrize(
    ("energies", "powers"),
    [
        ((12000, 12001, 0, 12001, 12003), (1000, 0, 0, 2000)),
        ((12000, 12001, 0, 0, 12004), (1000, 1000, 1000, 1000)),
        ((540.0, 540.6, 0, 0.1, 0.5), (600, 0, 100, 400)),
        ((100, 101, 90000, 103, 104), (1000, 1000, 1000, 1000)),
        ((1, 3, 4, 3, 1), (1000, 3000, 4000, 3000, 1000)),
    ],
)
def test_energy_becomes_power(read, energies, powers):
    assert_allclose(read(rows("Energy (kWh)", *energies)).units[""].columns["ac_power"], powers, atol=1e-6)


def test_daily_and_monthly_totals(read):
    log = read(
        "Fecha,Inv 1 (kWh)\n2026-09-05,24\n2026-09-06,48\n2026-09-07,12\n",
        "Month,Inv 2 (kWh)\nJan 2026,744\nFeb 2026,336\n",
        timezone="America/Santiago",
    )
    assert_allclose(log.units["Inv 1"].columns["ac_power"], [1000, 48_000 / 23, 500])  # the second day has 23 hours
    assert_allclose(log.units["Inv 2"].columns["ac_power"], [1000, 500])


@pytest.mark.parametrize(
    ("header", "values", "watts", "warned"),
    [
        ("P_AC,V_DC,I_DC", ["190,500,400"] * 2, 190e3, False),
        ("Power,Total yield (kWh)", ["300,1000", "300,1300", "300,1600"], 300e3, True),
        ("Power,Total yield", ["300,10", "300,10.3", "300,10.6"], 300, False),
        ("Power", [4.2, 4.0], 4200, True),
        ("Power", [420, 400], 420, True),
    ],
)
def test_power_with_no_unit_of_measure(read, header, values, watts, warned):
    log = read(rows(header, *values))
    assert first(log) == {"": watts}
    assert log.columns[1].assumed
    assert any("[logs.columns]" in note for note in log.notes) == warned


def test_irradiance_in_kilowatts_is_told_by_its_peak(read):
    log = read(rows("Irradiance", 0.1, 0.9, 1.0, 0.2, step=3))
    assert first(log, "irradiance") == {"": 100}
    assert "kW/m²" in log.notes[0]


def test_horizontal_irradiance_only_stands_in(read):
    assert "horizontal" in read(rows("GHI", 700)).notes[0]
    log = read(rows("GHI", 700), rows("POA", 900))
    assert (first(log, "irradiance"), log.notes) == ({"": 900}, ())


def test_the_config_explains_columns_and_files(read):
    columns = {"canal 1": "ac_power kW", "Power": "ignore", "Sol*": "irradiance kW/m2", "Typo": "rain"}
    texts = (rows("Canal 1,Power,Sol A", f"{power},7,0.8") for power in (1, 2))
    log = read(*texts, columns=columns, files={"0.*": "east", "1.csv": "west"})
    assert first(log) == {"east": 1000, "west": 2000}
    assert first(log, "irradiance") == {"east": 800, "west": 800}
    assert [(c.header, c.quantity, c.files) for c in log.columns][1:3] == [
        ("Canal 1", "ac_power", 2),
        ("Power", None, 2),
    ]
    assert log.notes == ("no log has the column 'Typo' of [logs.columns]",)


def test_mapped_columns_of_one_quantity_are_units(read):
    log = read(rows("Barn (kW),Shed (kW),X", "1,2,3"), columns={"* (kW)": "ac_power", "X": "ac_power W of hut"})
    assert first(log) == {"Barn (kW)": 1000, "Shed (kW)": 2000, "hut": 3}


@pytest.mark.parametrize("rule", ["", "powr", "ac_power V", "ignore kW"])
def test_a_wrong_rule_is_refused(rule):
    with pytest.raises(ValueError, match=r"measure|follow"):
        ColumnRule.parse(rule)


def test_a_workbook_with_a_sheet_for_each_month(tmp_path):
    book = Workbook()
    book.active.append(["Summary"])
    for month in (1, 2):
        sheet = book.create_sheet()
        sheet.append(["Fecha", "Hora", "Inversor", "Potencia (kW)"])
        sheet.append([date(2026, month, 3), time(12), 7, 1.234])
    book.save(tmp_path / "log.xlsx")
    series = read_logs([tmp_path], UTC).units["7"]
    assert_allclose(series.columns["ac_power"], [1234, 1234])
    assert series.time[1] == datetime(2026, 2, 3, 12, tzinfo=UTC).timestamp()


def test_a_first_row_with_no_number_is_kept(tmp_path):
    (tmp_path / "failures.csv").write_text("part;hours;failed\nfuse;;yes\nfan;120,5;no\n")
    assert read_table(tmp_path / "failures.csv").text("part") == ["fuse", "fan"]


def test_a_broken_workbook_is_named(tmp_path):
    (tmp_path / "log.xlsx").write_bytes(b"PK\x03\x04cut off")
    with pytest.raises(InputError, match="not a readable workbook"):
        read_table(tmp_path / "log.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "V,I\n0.5,9.25\n30,\n",
        "Site,Roof\nV,I\n0.5,9.25\n30,\n",
        "Curve 7\n\nV;I\n[V];[A]\n0,5;9,25\n30;\n",
        "Isc:,9.3\nV,I\n0.5,9.25\n30,n/a\n",
        "V  I\n0.5  9.25\n30  -\n",
    ],
)
def test_a_table_that_is_no_time_series(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    table = read_table(tmp_path / "curve.csv")
    assert table.header == ("V", "I")
    assert_allclose([table.numbers("v"), table.numbers(1)], [[0.5, 30], [9.25, np.nan]])
