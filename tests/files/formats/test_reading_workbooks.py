"""Workbooks and Stata files."""

import datetime

import openpyxl
import pandas as pd
import pytest
import xlwt

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = pd.period_range("1990-01", periods=3, freq="M")
FRAME = pd.DataFrame({"date": MONTHS.to_timestamp(), "ret": [0.67, -1.5, 2.5], "n": [1, 2, 3]})
ROWS = [["yyyymm", "ret", "dp"], [199001, 0.5, 1], [199002, 1.5, 2], [199003, 2.5, 4]]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return str(folder / "book.xlsx")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_table_away_from_the_corner(tmp_path, suffix):
    FRAME.to_excel(tmp_path / f"book.{suffix}", index=False, startrow=3, startcol=2)
    frame = read_data(tmp_path / f"book.{suffix}")
    assert frame.index.equals(MONTHS)
    assert frame.to_dict("list") == FRAME[["ret", "n"]].to_dict("list")
    assert "header in row 4" in frame.attrs["notes"][0]


def test_xls_with_a_header_over_several_rows(tmp_path):
    rows = [
        ["A title"],
        ["", "S&P", "", ""],
        ["", "Comp.", "Dividend", "Real"],
        ["Date", "P", "D", "Dividend"],
        *([1871 + month / 100, month, 0.5, 2.0] for month in (9, 10, 11)),
        ["", "November is an estimate"],
    ]
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(tmp_path / "book.xls")
    assert list(read_data(tmp_path / "book.xls")) == ["P", "D", "Real Dividend"]
    data = load_dataset([str(tmp_path / "book.xls")], y="D", x=["v=S&P Comp./Real Dividend"])
    assert data.sample("v").dates == ("1871-09", "1871-10", "1871-11")
    assert data.sample("v").x.tolist() == [4.5, 5, 5.5]


def test_text_cells_among_numbers_and_dates(tmp_path):
    rows = [["date", "v"], ["1899-12-01", "1,5"], [datetime.date(1900, 1, 1), 2.5]]
    rows += [[datetime.date(1900, month, 1), 3.5] for month in (2, 3, 4)]
    frame = read_data(workbook(tmp_path, Data=rows))
    assert frame.index.equals(pd.period_range("1899-12", "1900-04", freq="M"))
    assert frame["v"].tolist() == [1.5, 2.5, 3.5, 3.5, 3.5]


def test_choice_of_sheet(tmp_path):
    annual = [["year", "ret", "cay"], [1990, 7, 1], [1991, 8, 2]]
    path = workbook(tmp_path, ReadMe=ROWS[:2], Front=[["Hello"]], Monthly=ROWS, Annual=annual)
    assert read_data(path)["ret"].tolist() == [0.5, 1.5, 2.5]
    assert read_data(path, sheet="annual")["ret"].tolist() == [7, 8]
    assert load_dataset([path], y="ret", x=["cay"]).sample("cay").dates == ("1990", "1991")
    with pytest.raises(InputError, match=r"no sheet 'Daily'.*Monthly, Annual"):
        read_data(path, sheet="Daily")


def test_a_faulty_sheet_is_not_passed_over(tmp_path):
    faulty = [["date", "ret", "dp"], ["spring", 1, 2], ["summer", 3, 4]]
    path = workbook(tmp_path, First=faulty, Second=ROWS)
    with pytest.raises(InputError, match=r"sheet 'First'.*'spring'"):
        load_dataset([path], y="ret", x=["dp"])


def test_a_stray_cell_far_away_is_refused_before_reading(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ150000"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="cells, but the limit"):
        read_data(tmp_path / "book.xlsx")


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["td", "tm"])
def test_stata(tmp_path, version, unit):
    frame = FRAME.astype({"ret": "float32"})
    frame.to_stata(
        tmp_path / "a.dta", version=version, write_index=False, convert_dates={"date": unit}
    )
    found = read_data(tmp_path / "a.dta")
    assert found.index.equals(MONTHS)
    assert found["ret"].tolist() == FRAME["ret"].tolist()


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<stata_dta>"])
def test_damaged_files(tmp_path, start):
    (tmp_path / "broken").write_bytes(start + bytes(600))
    with pytest.raises(InputError, match=r"Cannot (read|unpack) broken"):
        read_data(tmp_path / "broken")
