"""Several responses from one reading, the rows that dates name, and the choice among sheets."""

import datetime
import io
import sys

import numpy as np
import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.arrays import dataset_from_arrays
from asymdist.files.cells.grid import Doubt
from asymdist.files.dataset import rows_of_dates
from asymdist.files.load import load_dataset, load_datasets

TEXT = "date,y,z,x\n" + "".join(f"1990-{i:02},{i}.5,{-i},{i * i}\n" for i in range(1, 13))
MONTHS = pd.period_range("2019-11", "2021-02", freq="M")


def named(index, dates):
    series = pd.Series(np.arange(len(index)), index)
    dataset = dataset_from_arrays(series, series)
    return np.array(dataset.dates)[rows_of_dates(dataset, dates)].tolist()


def test_several_responses_read_standard_input_once(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    found = load_datasets(["-"], y=["y,z", "w=diff(y, 2)"], x=["x"], end="1990-03")
    assert {data.y_name: data.sample("x").y.tolist() for data in found} == {
        "y": [1.5, 2.5, 3.5],
        "z": [-1, -2, -3],
        "w": [2],
    }


def test_no_response_is_lost_in_silence(tmp_path):
    (path := tmp_path / "a.csv").write_text(TEXT)
    with pytest.raises(InputError, match="Two responses are named 'y'"):
        load_datasets([str(path)], y=["y", "Y"], x=["x"])
    with pytest.raises(InputError, match="takes one series here, but got y, z"):
        load_dataset([str(path)], y="y,z", x=["x"])


@pytest.mark.parametrize(
    ("dates", "rows"),
    [
        ("2020-03", ["2020-03"]),
        ("2020:03", ["2020-03"]),
        ("2020Q1", ["2020-01", "2020-02", "2020-03"]),
        ("2019,2021", ["2019-11", "2019-12", "2021-01", "2021-02"]),
        ("2020-03:2020-04", ["2020-03", "2020-04"]),
        ("2020:03:2020:04", ["2020-03", "2020-04"]),
        ("2021:2030", ["2021-01", "2021-02"]),
        ("March 16, 2020, May 2020", ["2020-03", "2020-05"]),
        ([2019, datetime.date(2020, 3, 16)], ["2019-11", "2019-12", "2020-03"]),
        ([pd.Timestamp("2020-03-31"), pd.Period("2020-05")], ["2020-03", "2020-05"]),
        ([], []),
    ],
)
def test_dates_name_rows(dates, rows):
    assert named(MONTHS, dates) == rows


def test_rows_without_dates_go_by_their_numbers():
    assert named(pd.RangeIndex(9), [1, "4:5, row 9"]) == ["row 1", "row 4", "row 5", "row 9"]


@pytest.mark.parametrize(
    ("index", "dates", "message"),
    [
        (MONTHS, "2020-03,2022", "'2022' names no row. The data run from 2019-11 to 2021-02"),
        (MONTHS, "2020-06:2020-03", "ends before it starts"),
        (MONTHS, "covid", "'covid' is not a date"),
        (MONTHS, "", "'' is not a date"),
        (pd.bdate_range("2020-03-02", periods=20), "2020-03-07", "names no row"),
        (pd.RangeIndex(9), "2020-03", "takes row numbers"),
        (pd.RangeIndex(9), 0, "names no row"),
    ],
)
def test_a_date_that_names_no_row_is_refused(index, dates, message):
    with pytest.raises(InputError, match=message):
        named(index, dates)


def test_one_quarterly_predictor_does_not_coarsen_the_others_in_silence(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for frequency, names in (("M", ["ret", "dp"]), ("Q", ["ret", "dp", "cay"])):
            dates = pd.period_range("1990", periods=8, freq=frequency).astype(str).rename("date")
            pd.DataFrame(0.5, dates, names).to_excel(book, sheet_name=frequency)

    def doubts(x, **options):
        notes = load_dataset([str(path)], y="ret", x=[x], **options).notes
        return [note for note in notes if isinstance(note, Doubt)]

    assert doubts("dp,cay") == [
        "Every series is quarterly, from the sheet 'Q', because the sheet 'M' lacks cay. For "
        "monthly values of ret, dp, leave out cay."
    ]
    assert doubts("dp") == doubts("dp,cay", sheet="Q") == []
