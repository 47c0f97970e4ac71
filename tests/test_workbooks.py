"""Workbooks give what a person sees. The files under inputs/workbooks are made up."""

import io
from datetime import date, datetime, time
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

import adslot_sched as ads

BOOKS = Path(__file__).parent / "inputs/workbooks"
HEAD = ["name", "bid", "budget"]


def workbook(rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    book.create_sheet("Notes")["A1"] = "a note"
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_the_samples(adslot):
    def run(name, *options, status=0):
        return adslot("run", BOOKS / f"{name}.xlsx", "--slots", "100", *options, status=status)

    visible, hidden = sorted(
        openpyxl.load_workbook(BOOKS / "hidden_sheet.xlsx"), key=lambda x: x.sheet_state != "visible"
    )
    assert f"sheet {visible.title!r}, line 1: there is no column" in run("hidden_sheet", status=2).stderr
    assert "revenue" in run("hidden_sheet", "--sheet", hidden.title).stdout
    assert all(x in run("two_currencies", status=2).stderr for x in ("mixes currencies", "$", "€"))
    assert '"name": "007"' in run("name_007", "--json").stdout
    assert "revenue" in run("stray_cell", "--traffic", BOOKS / "traffic_datetimes.xlsx").stdout
    views = [row[1] for row in openpyxl.load_workbook(BOOKS / "traffic_datetimes.xlsx").active.values][1:]
    assert ads.read_traffic(BOOKS / "traffic_datetimes.xlsx").sum() == sum(views)


def test_number_formats():
    rows = [[*HEAD, "rate"], [42, 0.5, 80, 1.5], [1234567890, 2, 9, 1]]
    formats = {
        "A2": "0000",
        "A3": "000-000-0000",
        "B2": '"$"0.00',
        "C3": "#,##0 [$USD]",
        "D2": "0%",
        "C2": "000",
    }
    market = ads.read_market(workbook(rows, **formats), [9], columns={"ctr": "rate"})
    assert market.names == ("0042", "123-456-7890") and (market.ctrs[0], market.budgets[0]) == (1.5, 80)
    for changed, message in [
        ({"B3": "0%"}, "line 3, column 'bid'.*percentage"),
        ({"C2": "[$£-809]0"}, "currencies"),
        ({"B3": "d-mmm"}, "line 3, column 'bid'.*date"),
    ]:
        with pytest.raises(ads.InputError, match=message):
            ads.read_market(workbook(rows, **formats | changed), [9])


def test_dates_and_times():
    rows = [[*HEAD, "start", "end"], ["A", 1, 9, date(2027, 1, 5), datetime(2027, 2, 1, 12)]]
    market = ads.read_market(workbook(rows), [9], from_date=date(2027, 1, 4), to_date="2027-01-05")
    assert market.interests == (("2027-01-05",),)
    rows = [["day", "time", "views"], [date(2027, 1, 4), time(0), 1], [date(2027, 1, 5), time(13), 2]]
    assert ads.read_traffic(workbook(rows))[[0, 13]].tolist() == [1, 2]


@pytest.mark.parametrize("other", [b"<worksheet><sheetData><row r=", b"\0\1"])
def test_a_damaged_sheet_that_is_not_needed(other):
    with ZipFile(workbook([HEAD, ["A", 1, 9]])) as whole, ZipFile(file := io.BytesIO(), "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, other if name.endswith("sheet2.xml") else whole.read(name))
    assert ads.read_market(io.BytesIO(file.getvalue()), [9]).names == ("A",)


def test_a_merged_status_holds_for_all_its_rows():
    book = openpyxl.load_workbook(
        workbook([[*HEAD, "status"], ["A", 1, 9, "Paused"], ["B", 1, 9], ["C", 1, 9]])
    )
    book.active.merge_cells("D2:D3")
    book.save(file := io.BytesIO())
    assert ads.read_market(io.BytesIO(file.getvalue()), [9]).names == ("C",)


def test_a_sheet_just_past_the_library_s_limit_is_refused_in_our_words():
    book = openpyxl.load_workbook(workbook([HEAD, ["A", 1, 9]]))
    book.active.cell(1_000_001, 100, "stray")
    book.save(file := io.BytesIO())
    with pytest.raises(ads.InputError, match="over 100,000,000 cells, up to column CV and line 1,000,001"):
        ads.read_market(io.BytesIO(file.getvalue()), [9])


def test_a_long_sheet_is_read_whole():
    rows = [HEAD, *([number, 1, 2] for number in range(300))]
    assert ads.read_market(workbook(rows, A301="0000"), [9]).names[-2:] == ("298", "0299")
