"""Spellings of dates, and the choice among their readings."""

import numpy as np
import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import read_data

MONTHS = pd.period_range("1998-11", periods=30, freq="M")
QUARTERS = pd.period_range("1998Q3", periods=14, freq="Q")
YEARS = pd.period_range("1990", periods=14, freq="Y")
DAYS = pd.bdate_range("1999-12-01", periods=60)
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]


@pytest.fixture
def read(tmp_path):
    def read(dates, name="date", **options):
        path = tmp_path / "data.tsv"
        rows = "".join(f"{date}\t{i}.5\n" for i, date in enumerate(dates))
        path.write_text(f"{name}\tv\n{rows}", encoding="utf-8")
        return read_data(path, **options)

    return read


def spell(dates, form):
    return [form(date) if callable(form) else date.strftime(form) for date in dates]


@pytest.mark.parametrize("name", ["date", ""])
@pytest.mark.parametrize(
    "form",
    [
        *("%Y%m", "%Y%m.0", "%Y-%m", "%Y:%m", "%YM%m", "%m/%Y", "%Y.%m", "%Y%m%d", "%Y-%m-01"),
        *("%b %Y", "%B %Y", "%Y %b", "%b-%y", "%d%b%Y", "%B %d, %Y", "%d-%b-%y"),
        *("01/%m/%Y", "%m/01/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y-%m-%dT00:00:00+01:00"),
        lambda p: f"{p.year}m{p.month}",
        lambda p: f"{p.year}.{p.month}",
        lambda p: f"{p.year}年{p.month}月",
        lambda p: f"{GERMAN[p.month - 1]} {p.year}",
        lambda p: f"{p.year + p.month / 100:g}",
        lambda p: float(np.float32(p.year + p.month / 100)),
        lambda p: f"{p.year + (p.month - 1) / 12:.2f}",
        lambda p: f"{p.year + (p.month - 1) / 12:.3f}",
        lambda p: f"{p.year + (p.month - 0.5) / 12:.2f}",
        lambda p: p.year + (p.month - 1) / 12 - 1e-10,
    ],
)
def test_months(read, form, name):
    assert read(spell(MONTHS, form), name).index.equals(MONTHS)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y%q", "%YQ%q", "%Y-q%q", "Q%q %Y", "%qQ%y", "%Y:%q", "%Y:0%q", "%Y.%q", "%Y0%q"),
        *("%Y%m", "%Y-%m-%d"),
        lambda p: p.year + (p.quarter - 1) / 4,
        lambda p: p.start_time.strftime("%d/%m/%Y"),
    ],
)
def test_quarters(read, form):
    assert read(spell(QUARTERS, form)).index.equals(QUARTERS)


@pytest.mark.parametrize("form", ["%Y", "%Y.0", "%Y-12-31", "01/07/%Y"])
def test_years(read, form):
    assert read(spell(YEARS, form), "").index.equals(YEARS)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y%m%d", "%y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d"),
        *("%a, %d %b %Y", "%m/%d/%Y 4:00 PM"),
        lambda day: (day - pd.Timestamp("1899-12-30")).days,
    ],
)
def test_days(read, form):
    assert list(read(spell(DAYS, form)).index) == list(DAYS)


def test_two_digit_years_run_across_centuries(read):
    years = pd.period_range("1871", "2020", freq="Y")
    frame = read(spell(years, "31-Dec-%y"))
    assert frame.index.equals(years)
    assert "centuries inferred" in frame.attrs["notes"][0]


def test_ambiguous_dates_need_an_order(read):
    dates = [f"01/{i:02}/1990" for i in range(1, 13)]
    with pytest.raises(InputError, match=r"'01/02/1990' in line 3 .*date_order='dmy'"):
        read(dates)
    assert str(read(dates, date_order="dmy").index[-1]) == "1990-12"
    assert read(dates, date_order="mdy").index[-1] == pd.Timestamp("1990-01-12")


@pytest.mark.parametrize(
    ("name", "form", "index"),
    [
        ("Year\tMonth", "%Y\t%m", MONTHS),
        ("year\tmonth", "%Y\t%b", MONTHS),
        ("yr\tqtr", "%Y\tQ%q", QUARTERS),
    ],
)
def test_dates_in_several_columns(read, name, form, index):
    frame = read(spell(index, form), name)
    assert frame.index.equals(index)
    assert list(frame) == ["v"]


@pytest.mark.parametrize("name", ["time", "date", "n"])
def test_a_counter_is_not_a_date(read, name):
    assert isinstance(read(range(1, 2500), name).index, pd.RangeIndex)


def test_prices_near_2000_are_not_dates(read):
    prices = (2000 + np.random.default_rng(0).normal(size=60).cumsum()).round(2)
    assert read(prices, "price")["price"].tolist() == prices.tolist()


def test_date_column_can_be_named_or_switched_off(read):
    rows = [f"2024-05-01\t{month}" for month in MONTHS]
    assert read(rows, "date\twhen", date="WHEN").index.equals(MONTHS)
    assert isinstance(read(rows, "date\twhen", date="none").index, pd.RangeIndex)
    with pytest.raises(InputError, match=r"no column 'day' .*date, when, v"):
        read(rows, "date\twhen", date="day")


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["spring", "summer", "autumn"], "line 2 .* has 'spring'"),
        (["1990-01-01", "1990-01-02", "9999-12-31"], "'9999-12-31' is not a date"),
        (["1990-01-01", "1990-01-16", "1990-02-01"], "not daily, weekly"),
        (["1990-01", "1990-02", "1990-03", "1990"], "'1990' is not a date like the others"),
    ],
)
def test_unusable_dates(read, dates, message):
    with pytest.raises(InputError, match=message):
        read(dates)
