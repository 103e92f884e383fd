"""Headers among lines of metadata, and series that have a column of dates each."""

import pandas as pd
import pytest

from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = pd.period_range("2001-01", periods=12, freq="M")
ROWS = "".join(f"{month},{month.month}.5\n" for month in MONTHS)


@pytest.fixture
def path(tmp_path):
    def path(text):
        (tmp_path / "data.csv").write_text(text)
        return str(tmp_path / "data.csv")

    return path


def side_by_side(heading, first, second, form="{0},{1},{2},{3}", date="%Y-%m-%d"):
    """Each value is the number of its month."""
    lines = [heading]
    for row in range(max(len(first), len(second))):
        cells = []
        for months in (first, second):
            cells += (
                [months[row].strftime(date), months[row].month]
                if row < len(months)
                else ["," * date.count(","), ""]
            )
        lines.append(form.format(*cells))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "heading",
    [
        '"",KEY\n"",A title\nunit,Percent\nunit multiplier,one\nlast update,2021-01-05 10:00\n',
        '"",KEY\n"",Titel\n' + "".join(f"Merkmal {c},Wert {c}\n" for c in "abcdefghijkl"),
        '"",KEY\nDecimals,2\nTime format code,P1M\nSource,Nobody\n',
        "Data Source in SDW:\n,KEY\n,A title\nCollection:,Average\nPeriod\\Unit:,[Percent]\n",
        "Start,01/01/2001\nEnd,01/12/2001\nFrequency,M\nName,KEY\nCode,K(PI)\nCURRENCY,U$\n",
        "Series Description,A title\nUnit:,Percent\nMultiplier:,1\nCurrency:,NA\nTime Period,KEY\n",
        "Series Id:,CUUR0000\nArea:,City average\n\nDate,KEY\n",
    ],
)
def test_the_header_among_metadata(path, heading):
    frame = read_data(path(heading + ROWS))
    assert frame.to_dict("list") == {"KEY": [month + 0.5 for month in range(1, 13)]}


@pytest.mark.parametrize(
    ("heading", "form", "date", "names"),
    [
        ("Date,y,Date,x", "{0},{1},{2},{3}", "%Y-%m-%d", "y x"),
        ("date,y,date.1,x", "{0},{1},{2},{3}", "%Y%m", "y x"),
        ("Date,y,observation_date,x", "{0},{1},{2},{3}", "%Y-%m", "y x"),
        ("date_a,y,date_b,x", "{0},{1},{2},{3}", "%d/%m/%Y", "y x"),
        (",y,,x", "{0},{1},{2},{3}", "%b %Y", "y x"),
        ("y,y_date,x,x_date", "{1},{0},{3},{2}", "%Y-%m", "y x"),
        ("date_y,date_x,y,x", "{0},{2},{1},{3}", "%Y-%m", "y x"),
        ("year,month,y,year,month,x", "{0},{1},{2},{3}", "%Y,%m", "y x"),
        ("SPX,,,GOLD,\nDate,PX_LAST,,Date,PX_LAST", "{0},{1},,{2},{3}", "%m/%d/%Y", "SPX GOLD"),
        (",SPX,,,GOLD\nDates,PX_LAST,,Dates,PX_LAST", "{0},{1},,{2},{3}", "%Y-%m", "SPX GOLD"),
        ("SPX,y,GOLD,x", "{0},{1},{2},{3}", "%Y-%m-%d", "y x"),
        ("SPX,,GOLD,", "{0},{1},{2},{3}", "%Y-%m-%d", "SPX GOLD"),
    ],
)
@pytest.mark.parametrize(
    ("first", "second"), [(MONTHS, MONTHS + 3), (MONTHS[7:11], MONTHS), (MONTHS, MONTHS[:3:-1])]
)
def test_each_series_follows_its_own_dates(path, heading, form, date, names, first, second):
    y, x = names.split()
    file = path(side_by_side(heading, first, second, form, date))
    sample = load_dataset([file], y=y, x=[f"v={x}"]).sample("v")
    shared = sorted(set(first) & set(second))
    assert sample.dates == tuple(map(str, shared))
    assert sample.y.tolist() == sample.x.tolist() == [month.month for month in shared]


def test_dates_that_may_be_an_attribute_need_a_choice(path):
    file = path(side_by_side("date,y,other_date,x", MONTHS, MONTHS + 2))
    with pytest.raises(InputError, match=r"different dates in date and other_date.*date=\.\.\."):
        read_data(file)
    frame = read_data(file, date="date")
    assert frame["x"].iloc[0] == 3
    assert "not the other dates in other_date" in frame.attrs["notes"][1]


@pytest.mark.parametrize("heading", ["date,y,report_date,x", "trade_date,y,settle_date,x"])
@pytest.mark.parametrize("count", [12, 11])
def test_the_dates_of_an_event_move_no_series(path, heading, count):
    with pytest.warns(AsymdistWarning, match="not the other dates"):
        frame = read_data(path(side_by_side(heading, MONTHS, MONTHS[:count] + 2)))
    assert (frame.index.equals(MONTHS), frame["x"].iloc[0]) == (True, 3)


def test_dates_whose_names_leave_a_doubt(path):
    with pytest.warns(AsymdistWarning, match="stock_date, bond_date each date their own"):
        frame = read_data(path(side_by_side("stock_date,y,bond_date,x", MONTHS, MONTHS + 2)))
    assert frame.loc["2001-05"].tolist() == [5, 5]


def test_a_short_series_whose_last_value_is_missing(path):
    text = side_by_side("date,y,asof,x", MONTHS, MONTHS[4:]).replace("-12-31,12\n", "-12-31,\n")
    assert read_data(path(text)).loc["2001-05"].tolist() == [5, 5]


def test_two_spellings_of_one_date_are_one_calendar(path):
    rows = "".join(f"{m.strftime('%Y-%m-%d')},{m.strftime('%Y%b')},1.5\n" for m in MONTHS)
    frame = read_data(path("DATE,TIME PERIOD,rate\n" + rows))
    assert frame.index.equals(MONTHS)
    assert frame.attrs["notes"][1:] == ("Left out the text in TIME PERIOD.",)


def test_series_of_another_frequency_matter_only_if_used(path):
    file = path(side_by_side("Date,y,Date,x", MONTHS, MONTHS[2::3]))
    assert load_dataset([file], y="x", x=["x"]).sample("x").dates[0] == "2001Q1"
    with pytest.raises(InputError, match=r"y of data\.csv is monthly, x of data\.csv is quarterly"):
        load_dataset([file], y="y", x=["x"])


def test_a_short_series_may_be_padded_with_errors(path):
    text = side_by_side("Date,y,Date,x", MONTHS, MONTHS[9:]).replace(",,", ",#N/A,#N/A")
    assert read_data(path(text))["x"].dropna().to_dict() == {m: m.month for m in MONTHS[9:]}


def test_a_second_table_under_one_column_between_spaces(path):
    frame = read_data(path(f"Mom\n{ROWS.replace(',', '  ')}\nAnnual\n\nMom\n2001  9.5\n"))
    assert frame.index.equals(MONTHS)
