"""Samples from files: trimming, holes, bounds, joins, expressions and presets."""

import numpy as np
import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset
from asymdist.files.preset import Preset

MONTHLY = "date,y,a,b\n" + "".join(f"1990-{i:02},{i}.5,{i},{i * i}\n" for i in range(1, 13))
AWKWARD = 'date,y,b/m,Mkt-RF,Mkt,RF,S&P Comp.,10,"P, real",Yield (%)\n' + "".join(
    f"{year},1,2,3,50,7,11,13,17,19\n" for year in (1990, 1991)
)


@pytest.fixture
def load(tmp_path):
    def load(*texts, y="y", x=("a", "b"), **options):
        paths = [tmp_path / f"{name}.csv" for name in ("one", "two")[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return load_dataset([str(path) for path in paths], y=y, x=x, **options)

    return load


def daily(**cells):
    """January 2001, with the cells of some days replaced, or the day removed if None."""
    days = pd.bdate_range("2001-01-02", "2001-01-31")
    rows = {day: cells.get(f"day{day.day}", f"{day.day},{day.day}") for day in days}
    return "date,y,a\n" + "".join(f"{day.date()},{row}\n" for day, row in rows.items() if row)


def test_missing_ends_are_trimmed_and_reported(load):
    data = load(MONTHLY.replace("1.5,1,", "1.5,NA,").replace("12.5", ""))
    sample = data.sample("a")
    assert sample.dates[0] == "1990-02"
    assert (sample.x.tolist(), sample.dated) == (list(range(2, 12)), True)
    assert sample.notes == (
        "Trimmed 1 row at the start (1990-01), where a is missing.",
        "Trimmed 1 row at the end (1990-12), where y is missing.",
    )
    assert data.sample("b").dates[0] == "1990-01"


@pytest.mark.parametrize(
    ("cell", "x", "message"),
    [
        ("", "a", r"'a' has no value at 1990-04 \(line 5 of one.csv\)"),
        ("-99.99", "a", "no value at 1990-04"),
        ("inf", "1/a", "1990-04 .*infinite"),
        ("four", "a", "1990-04 .*'four' is not a number"),
        ("-4", "log(a)", r"1990-04 .*log\(-4\)"),
        ("0", "1/a", "1990-04 .*1 / 0"),
        ("", "a^0", "no value at 1990-04"),
    ],
)
def test_a_bad_value_stops_only_the_sample_that_holds_it(load, cell, x, message):
    text = MONTHLY.replace("4.5,4,", f"4.5,{cell},")
    data = load(text, x=[x, "b"])
    with pytest.raises(InputError, match=f"{message}.*--from or --to"):
        data.sample(x)
    assert len(data.sample("b").x) == 12
    assert len(load(text, x=[x], start="1990-05").sample(x).x) == 8
    assert len(load(text, x=[x], end="1990-03").sample(x).x) == 3


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("", "month 1990-04 is skipped in one.csv"),
        ("1990-04,1,2,3\n1990-04,1,2,3\n", "1990-04 is repeated, in line 5 .* line 6"),
        ("1990-4x,1,2,3\n", "line 5 .*'1990-4x' is not a date"),
        (",1,2,3\n", "line 5 .*the date is empty"),
    ],
)
def test_calendar_faults_matter_only_inside_the_sample(load, row, message):
    text = MONTHLY.replace("1990-04,4.5,4,16\n", row)
    with pytest.raises(InputError, match=message):
        load(text).sample("a")
    assert len(load(text, start="1990-05").sample("a").x) == 8
    assert len(load(text, end="1990-03").sample("a").x) == 3


def test_a_lag_does_not_jump_over_a_skipped_month(load):
    text = MONTHLY.replace("1990-04,4.5,4,16\n", "")
    sample = load(text, x=["v=lag(a)"], start="1990-05").sample("v")
    assert (sample.dates[0], sample.x[0]) == ("1990-06", 5)


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("1990", "1990", 1, 12),
        ("1990Q2", "1990q3", 4, 9),
        ("199002", "Nov 1990", 2, 11),
        ("1990-02-28", "1990-11-01", 2, 11),
        ("1990:02", "1990.11", 2, 11),
        ("28/02/1990", "19901130", 2, 11),
    ],
)
def test_bounds_are_inclusive(load, start, end, first, last):
    assert load(MONTHLY, start=start, end=end).sample("a").x.tolist() == [*range(first, last + 1)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "soon"}, "'soon' is not a date"),
        ({"start": "01/02/1990"}, "could be 1990-02-01 or 1990-01-02"),
        ({"end": "1990.1"}, "could be 1990-10-01 or 1990-01-01"),
        ({"start": "1990-05", "end": "1990-02"}, "later than"),
        ({"start": "1991"}, "run from 1990-01 to 1990-12"),
        ({"start": "1990", "date": "none"}, "need dates"),
        ({"y": None}, "--y.*columns are y, a, b"),
        ({"x": []}, "--x.*columns are y, a, b"),
        ({"y": "yy"}, "no column 'yy'. Did you mean 'y'"),
        ({"x": ["v=a", "v=b"]}, "Two predictors are named 'v'"),
        ({"sheet": "Monthly"}, "Only workbooks"),
    ],
)
def test_bad_options(load, options, message):
    with pytest.raises(InputError, match=message):
        load(MONTHLY, **options)


def test_a_sample_shorter_than_asked_for_is_reported(load):
    assert "less than was asked for" in load(MONTHLY, start="1989").notes[-1]


def test_newest_first_is_reversed_before_lags(load):
    header, *rows = MONTHLY.splitlines()
    data = load("\n".join([header, *rows[::-1]]), x=["v=diff(b)"], start="1990-03", end="1990-04")
    assert data.sample("v").x.tolist() == [5, 7]


def test_rows_without_dates(load):
    sample = load("y,a\nNA,1\n2,3\n4,5\n").sample("a")
    assert (sample.dates, sample.dated) == (("row 3", "row 4"), False)
    with pytest.raises(InputError, match="no value in line 3"):
        load("y,a\n1,1\n,\n4,5\n").sample("a")


def test_holidays_are_not_holes(load):
    sample = load(daily(day10=".,.", day11=None, day15="15,."), x=["v=diff(a)"]).sample("v")
    changes = dict(zip(sample.dates, sample.x, strict=True))
    assert (changes["2001-01-12"], changes["2001-01-16"]) == (3, 4)
    assert "2001-01-10" in sample.notes[1]
    assert "2001-01-15" in sample.notes[2]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"day10": "10,"}, "no value at 2001-01-10"),
        ({f"day{i}": None for i in range(8, 20)}, "17 days, from 2001-01-05 to 2001-01-22"),
        ({f"day{i}": ".,." for i in range(8, 20)}, "17 days"),
    ],
)
def test_holes_in_daily_data(load, cells, message):
    with pytest.raises(InputError, match=message):
        load(daily(**cells)).sample("a")


def test_daily_files_may_have_different_holidays(load):
    sample = load(daily(), daily(day10=None), y="one.y", x=["two.a"]).sample("two.a")
    np.testing.assert_array_equal(sample.y, sample.x)
    assert "only one of the two series has a value, as holidays (2001-01-10)" in sample.notes[0]


def test_weeks(load):
    text = "date,y,a\n2001-03-30,1,2\n2001-04-06,1,2\n2001-04-12,1,2\n2001-04-20,1,2\n"
    assert load(text).sample("a").dates[2] == "2001-04-12"
    with pytest.raises(InputError, match="week of 2001-04-23 is skipped"):
        load(text + "2001-05-04,1,2\n").sample("a")


def test_files_are_joined_by_period(load):
    other = "day;A;c\n31.03.1990;30;3\n30.04.1990;40;4\n31.05.1990;50;5\n"
    data = load(MONTHLY, other, x=["c", "a", "v=two.a - file1.a"])
    assert data.sample("c").y.tolist() == [3.5, 4.5, 5.5]
    assert data.sample("v").x.tolist() == [27, 36, 45]
    with pytest.raises(InputError, match=r"Write one of one\.a, two\.A"):
        data.sample("a")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("date,c\n1990Q1,1\n1990Q2,2\n", "one.csv is monthly, two.csv is quarterly"),
        ("c\n1\n2\n", "two.csv has none"),
        ("date,c\n1995-01,1\n1995-02,2\n", "'c' has values for 1995-01 to 1995-02"),
    ],
)
def test_files_that_do_not_join(load, other, message):
    with pytest.raises(InputError, match=message):
        load(MONTHLY, other, x=["c"]).sample("c")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("B/M", 2),
        ("6/b/m", 3),
        ("Mkt-RF", 3),
        ("Mkt - RF", 43),
        ("Mkt-RF+RF", 10),
        ("2*s&p comp.", 22),
        ("10", 13),
        ("`10` + 10", 23),
        ("[P, real] - 'b/m'", 15),
        ("Yield (%)/2", 9.5),
        ("-b/m^2", -4),
        ("b/m**3^2", 512),
        ("b/m^-1", 0.5),
        ("RF - y - y * 2e0", 4),
        ("SQRT(abs(\u2212exp(log(y + 3))))", 2),
        ("y" + "+y" * 249, 250),
    ],
)
def test_expressions(load, formula, value):
    assert load(AWKWARD, x=[f"v={formula}"]).sample("v").x == pytest.approx([value] * 2)


def test_lists_of_predictors(load):
    data = load(MONTHLY, x=["A, lag(a, 2)", "d=diff(b,3),a"])
    assert data.predictors == ("a", "lag(a, 2)", "d")
    assert (data.sample("lag(a, 2)").dates[0], data.sample("d").x[0]) == ("1990-03", 15)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("print(a)", "no function 'print'"),
        ("a.real", "no column 'a.real'"),
        ("a b", "needs an operator"),
        ("a +", "needs a column"),
        ("log(a", "closing parenthesis"),
        ("lag(a, -1)", "whole number"),
        ("lag(a, 1.5)", "whole number"),
        ("lag(a, 12)", "'v' has none"),
        ("3", "no column '3'"),
        ("(" * 40 + "a" + ")" * 40, "nested"),
        ("a" + "+a" * 300, "longer than"),
        pytest.param("[" * 100_000, "longer than", id="brackets"),
    ],
)
def test_bad_expressions_stop_only_themselves(load, formula, message):
    data = load(MONTHLY, x=[f"v={formula}", "b"])
    with pytest.raises(InputError, match=message):
        data.sample("v")
    assert len(data.sample("b").x) == 12


def test_presets(load):
    layouts = {"old": {"r": "p", "U": "q", "B": "s"}, "new": {"r": "2*y", "U": "a+b", "B": "-b"}}
    preset = Preset("toy", "r", layouts)
    data = load(MONTHLY, y=None, x=[], preset=preset)
    assert (data.y_name, data.predictors) == ("r", ("U", "B"))
    assert (data.sample("B").y[1], data.sample("B").x[1]) == (5, -4)
    data = load(MONTHLY, x=["u,v=diff(U)"], preset=preset)
    assert (data.y_name, data.predictors, data.sample("v").x[0]) == ("y", ("U", "v"), 4)
    with pytest.raises(InputError, match="preset toy fits none"):
        load("c,d\n1,2\n3,4\n", preset=preset)
