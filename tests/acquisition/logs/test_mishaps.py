"""Files that could be misread without a word."""

import unicodedata
from datetime import UTC, datetime

import pytest

from acquisition import read_curve, read_failures, read_logs, read_table

NOW = datetime(2026, 6, 21, tzinfo=UTC)
ROWS = "time,unit,ac_power\n" + "".join(f"2026-06-21 12:0{minute},Peña,{minute}\n" for minute in range(4))


@pytest.mark.parametrize("date", ["1970-01-01", "2000-01-01", "2099-12-31", "3026-06-21"])
def test_a_stray_date_costs_only_its_row(read, date):
    log = read(f"{ROWS}{date} 00:00,Peña,9\n")
    assert log.units["Peña"].columns["ac_power"].tolist() == [0, 1, 2, 3]
    (note,) = log.notes
    assert "rows skipped" in note


def test_an_earlier_campaign_is_no_stray(read):
    days = [f"2015-06-{day} 12:00" for day in range(10, 14)] + [f"2026-06-{day} 12:00" for day in range(10, 30)]
    log = read("time,ac_power\n" + "".join(f"{day},5000\n" for day in days))
    assert (log.units[""].time.size, log.notes) == (24, ())


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        (ROWS.encode() + b"2026-06-21 12:09,Pe\xffa,9\n", True),
        (ROWS.replace("Peña", "Юг").encode("cp1251"), True),
        (ROWS.replace("Peña", "Юг").encode("utf-16"), False),
        (f"At 25 °C\n{ROWS}".replace("Peña", "a").encode("cp1252"), False),
    ],
)
def test_an_id_that_may_be_misread_is_warned_of(tmp_path, content, warned):
    (tmp_path / "a.csv").write_bytes(content)
    assert ["not UTF-8" in note for note in read_logs([tmp_path], UTC).notes] == [True] * warned


def test_accents_saved_apart_do_not_split_a_unit(read):
    assert list(read(ROWS, unicodedata.normalize("NFD", ROWS)).units) == ["Peña"]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("asset,days\nЮЖД,5\n".encode("cp1251"), "not UTF-8"),
        (b"installed,failure date\n2020-01-13,2021-01-13\n2020-01-14,2022-01-13\n", "taken as one asset's"),
    ],
)
def test_doubt_about_assets_is_told(tmp_path, content, note):
    (tmp_path / "a.csv").write_bytes(content)
    assert note in read_failures(tmp_path / "a.csv", NOW).notes[0]


def test_a_row_of_dashes_is_no_header(tmp_path):
    (tmp_path / "a.csv").write_text("V,I\n-,-\n0,8\n30,0\n")
    assert read_table(tmp_path / "a.csv").header == ("V", "I")


def test_full_width_numbers_are_read_and_a_lost_cell_is_told(tmp_path, caplog):
    wide = "".join(chr(ord(sign) + 0xFEE0) for sign in "-0,5")
    (tmp_path / "a.csv").write_text(f"V;I\n{wide};8\n10;#DIV/0!\n20;7_5\n30;0\n", encoding="utf-8")
    assert read_curve(tmp_path / "a.csv")[0].tolist() == [-0.5, 10, 20, 30]
    assert "current cells that are no number, such as '#DIV/0!': 2" in caplog.text
