from datetime import UTC, datetime

import pytest

from acquisition import InputError, read_failures


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return read_failures(tmp_path / "list.csv", datetime(2026, 3, 1, tzinfo=UTC), **options)

    return read


def lives(found):
    return [life[:3] for life in found.lives]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("hours,censored\n2010.5,0\n20,1\n", "hours"),
        ("Time to failure (d),failed\n2010.5,yes\n20,no\n", "days"),
        ("TBF;Status\n[h];\n2010,5;Failed\n20;Suspended\n", "hours"),
        ("duration,event\n2010.5,1.0\n20,0.0\n", "days"),
        ("time_between_failures,censored\n2010.5,\n20,x\n", "days"),
    ],
)
def test_times_with_a_flag(read, text, unit):
    found = read(text)
    assert lives(found) == [("row 1", 2010.5, True), ("row 2", 20, False)]
    assert (found.unit, list(found.present)) == (unit, ["row 2"])


def test_a_row_of_totals_is_no_life(read):
    assert lives(read("asset,days\nA,4\nB,5\nTotal,9\n")) == [("A", 4, True), ("B", 5, True)]


def test_an_assumed_unit_is_said(read):
    assert "days are assumed" in read("ttf\n1\n2\n").notes[0]
    assert read("ttf\n1\n2\n", unit="years").notes == []


def test_dates_give_lives_and_present_ages(read):
    found = read(
        "Tracker,Installed,Failure date,Repaired on,Downtime hours\n"
        "A,2026-01-01,2026-01-31,2026-02-02,48\n"
        "a,2026-01-01,2026-01-11,2026-01-11,3\n"
        "B,2026-01-01,,,\n"
    )
    assert lives(found) == [("A", 10, True), ("A", 20, True), ("A", 27, False), ("B", 59, False)]
    assert {asset: life.length for asset, life in found.present.items()} == {"A": 27, "B": 59}


def test_a_list_of_events(read):
    found = read("asset,date,event\nA,01/01/2026,installed\nA,21/01/2026,blocked\nA,21/04/2026,blocked\n")
    assert lives(found) == [("A", 20, True), ("A", 39, False)]
    assert found.notes == ["dates after 2026-03-01 are left out: 1"]


def test_a_first_failure_only_starts_a_life(read):
    assert lives(read("asset,date\nA,2026-01-01\nA,2026-02-01\n")) == [("A", 31, True), ("A", 28, False)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("colour,size\nred,1\nblue,2\n", "needs a column"),
        ("days\n4\n-3\n", "'-3' in 'days'"),
        ("days,failed\n4,1\n5,perhaps\n", "'perhaps'"),
        ("asset,date\nA,2026-01-01\nA,soon\n", "'soon'"),
        ("asset,date\nA,01/02/2025\nA,03/04/2025\n", "day from the month"),
    ],
)
def test_bad_lists_name_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_tickets_of_several_sites_name_each_asset_with_its_site(read):
    found = read("site,COD,EventStart,Asset\n1,2026-01-01,2026-01-11,Inverter\n2,2026-02-01,2026-02-21,Inverter\n")
    assert [life for life in lives(found) if life[2]] == [("1/Inverter", 10, True), ("2/Inverter", 20, True)]
    assert list(read("plant,installed,failed\nNorth,2026-01-01,2026-01-11\n").present) == ["North"]


def test_headers_in_capitals_and_names_typed_in_other_ways(read):
    found = read("ASSET,COD,EVENTSTART\nInv 1,2026-01-01,2026-01-11\nINV \uff11.,2026-01-01,2026-01-31\n")
    assert [life for life in lives(found) if life[2]] == [("Inv 1", 10, True), ("Inv 1", 20, True)]
