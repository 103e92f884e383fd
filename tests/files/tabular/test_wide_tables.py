"""Dates across the top, laid out as publishers lay them out. The numbers are invented."""

import zipfile

import numpy as np
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

WORLD_BANK = """\
"Data Source","World Development Indicators",

"Last Updated Date","2021-01-05",

"Country Name","Country Code","Indicator Name","Indicator Code","1990","1991","1992","1993",
"Aland, Rep.","ALD","Inflation (annual %)","FP.CPI","","1.5","2.5","3.5",
"Bland","BLD","Inflation (annual %)","FP.CPI","4.5","5.5","6.5","",
"Cland","CLD","Inflation (annual %)","FP.CPI","","","","",
"""
DATABANK = """\
Country Name,Country Code,Series Name,Series Code,1990 [YR1990],1991 [YR1991],1992 [YR1992]
Aland,ALD,Growth,NY.G,..,1.5,2.5
Aland,ALD,Inflation,FP.I,3.5,4.5,5.5
Bland,BLD,Growth,NY.G,6.5,7.5,8.5
Bland,BLD,Inflation,FP.I,9.5,10.5,..
,,,,,,
Data from database: World Development Indicators,,,,,,
Last Updated: 12/16/2024,,,,,,
"""
EUROSTAT = (
    "unit,s_adj,geo\\time\t2020M03 \t2020M02 \t2020M01 \t2019M12 \n"
    "PC,SA,AT\t4.5 p\t3.5 ep\t2.5 b\t: c\n"
    "PC,SA,BE\t: \t7.5 p\t6.5 p\t5.5 \n"
)
WEO = (
    "WEO Country Code\tISO\tWEO Subject Code\tCountry\tUnits\t1990\t1991\t1992\t"
    "Estimates Start After\n"
    "512\tALD\tNGDP\tAland\tBillions\t1,234.567\t987.125\tn/a\t1991\n"
    "512\tALD\tPCPI\tAland\tIndex\t--\t2.125\t3.250\t1990\n"
    "914\tBLD\tNGDP\tBland\tBillions\t4.500\t5.125\t6.125\t1991\n"
    "914\tBLD\tPCPI\tBland\tIndex\t7.500\t8.125\t0.125\t1992\n"
    "\nInternational Monetary Fund, World Economic Outlook Database, April 1993\n"
)
IFS = """\
Country Name,Indicator Code,Attribute,1990,1990Q1,1990M1,1990M2,1990M3,1990Q2,1990M4,Base Year,
Aland,PCPI,Value,9.5,8.5,1.5,2.5,3.5,7.5,4.5,2010,
Aland,PCPI,Status,,,K,,,,,2010,
Aland,NGDP,Value,,5.5,,,,6.5,,,
"""


@pytest.fixture
def path(tmp_path):
    def path(text):
        (tmp_path / "data.csv").write_text(text)
        return str(tmp_path / "data.csv")

    return path


def check(frame, first, expected):
    assert (str(frame.index[0]), list(frame)) == (first, list(expected))
    np.testing.assert_array_equal(frame.to_numpy().T, list(expected.values()))


def test_world_bank(path, tmp_path):
    expected = {"Aland, Rep.": [np.nan, 1.5, 2.5, 3.5], "Bland": [4.5, 5.5, 6.5, np.nan]}
    frame = read_data(path(WORLD_BANK))
    check(frame, "1990", expected)
    assert "left out 1 line without values (8)" in frame.attrs["notes"][1]
    sample = load_dataset([path(WORLD_BANK)], y="ald", x=["BLD"]).sample("Bland")
    assert (sample.dates, sample.y.tolist()) == (("1991", "1992"), [1.5, 2.5])
    with zipfile.ZipFile(tmp_path / "api.zip", "w") as archive:
        archive.writestr("Metadata_Country_API_FP.csv", "Country Code,Region\nALD,North\n")
        archive.writestr("API_FP.csv", WORLD_BANK)
    check(read_data(tmp_path / "api.zip"), "1990", expected)


def test_databank(path):
    file = path(DATABANK)
    assert list(read_data(file)) == [f"{c}land.{s}" for c in "AB" for s in ("Growth", "Inflation")]
    frame = read_data(file, where={"Country Code": "BLD"})
    check(frame, "1990", {"Growth": [6.5, 7.5, 8.5], "Inflation": [9.5, 10.5, np.nan]})
    data = load_dataset([file], y="ALD.NY.G", x=["v=2*Bland.Growth"])
    assert data.sample("v").x.tolist() == [15, 17]
    with pytest.raises(InputError, match=r"Write one of Aland\.Growth, Bland\.Growth"):
        load_dataset([file], y="Growth", x=["Inflation"])


@pytest.mark.parametrize(
    "text", [EUROSTAT, EUROSTAT.replace("M", "-").replace("time", "TIME_PERIOD")]
)
def test_eurostat(path, text):
    check(
        read_data(path(text)),
        "2019-12",
        {"AT": [np.nan, 2.5, 3.5, 4.5], "BE": [5.5, 6.5, 7.5, np.nan]},
    )
    assert read_data(path(text), where="geo=BE").iloc[0].tolist() == [5.5]


def test_eurostat_workbook_with_columns_for_flags(path):
    text = (
        "Data extracted on 01/02/2024\nUnit of measure,,Percent\n\nTIME,2001,,2002,,2003,\n"
        "GEO (Labels),,,,,,\nAland,1.5,,2.5,b,3.5,p\nBland,:,,4.5,,5.5,\n"
        "\nSpecial value\n:,not available\n"
    )
    check(read_data(path(text)), "2001", {"Aland": [1.5, 2.5, 3.5], "Bland": [np.nan, 4.5, 5.5]})


def test_imf_outlook(path):
    frame = read_data(path(WEO), where="Country=Aland")
    check(frame, "1990", {"NGDP": [1234.567, 987.125, np.nan], "PCPI": [np.nan, 2.125, 3.25]})


def test_frequencies_side_by_side(path):
    with pytest.raises(
        InputError, match=r"annual and quarterly and monthly.*'frequency': 'monthly'"
    ):
        read_data(path(IFS))
    frame = read_data(path(IFS), where={"frequency": "monthly", "Indicator Code": "PCPI"})
    assert (str(frame.index[0]), frame.iloc[:, 0].tolist()) == ("1990-01", [1.5, 2.5, 3.5, 4.5])
    frame = read_data(path(IFS), where="Indicator Code=NGDP")
    assert (str(frame.index[0]), frame.iloc[:, 0].tolist()) == ("1990Q1", [5.5, 6.5])


@pytest.mark.parametrize(
    "header", [",1990,1991,1992", "date,X1990,X1991,X1992", "v,31/12/1990,31/12/1991,31/12/1992"]
)
def test_a_table_turned_on_its_side(path, header):
    frame = read_data(path(f"{header}\ny,1.5,2.5,3.5\nx,2001,2002,2003\n"))
    check(frame, "1990", {"y": [1.5, 2.5, 3.5], "x": [2001, 2002, 2003]})


@pytest.mark.parametrize("years", [",2001,,2002,", ",2001,2001,2002,2002"])
def test_years_above_quarters(path, years):
    check(read_data(path(f"{years}\n,Q3,Q4,Q1,Q2\ngdp,1,2,3,4\n")), "2001Q3", {"gdp": [1, 2, 3, 4]})


def test_labels_on_the_right_or_given_once(path):
    check(read_data(path("1992,1991,1990,name\n3,2,1,y\n")), "1990", {"y": [1, 2, 3]})
    text = ",,1990,1991,1992\nA,y,1,2,3\n,x,1,2,3\nB,y,1,2,3\n,x,1,2,3\n"
    assert list(read_data(path(text))) == ["A.y", "A.x", "B.y", "B.x"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,1990,1995,2000\ny,1,2,3\n", "are not daily, weekly"),
        ("name,1990,1991,1992\n", "no values in the rows below"),
    ],
)
def test_wide_tables_that_cannot_be_used(path, text, message):
    with pytest.raises(InputError, match=message):
        read_data(path(text))


def test_a_second_table_is_left_out(path):
    frame = read_data(
        path("name,1990,1991,1992\ny,1,2,3\n\nRevised\nname,1990,1991,1992\ny,4,5,6\n")
    )
    check(frame, "1990", {"y": [1, 2, 3]})
    assert "second table, which starts in line 5" in frame.attrs["notes"][1]


def test_a_line_with_a_separator_too_many_is_not_shifted(path):
    text = WORLD_BANK.replace('"Bland"', "Bland, Rep.")
    with pytest.raises(InputError, match=r"in line 7, the line has 10 cells"):
        read_data(path(text))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("date,2001,2002,2003\n1990,1.5,2.5,3.5\n1991,4.5,5.5,6.5\n", ["2001", "2002", "2003"]),
        ("name,a,b,c\nA,2001,2002,2003\nB,2011,2005,2001\n", ["a", "b", "c"]),
    ],
)
def test_what_only_looks_wide(path, text, columns):
    assert list(read_data(path(text)))[-3:] == columns


@pytest.mark.parametrize(
    "years",
    [
        "1990,1991,1992,1993 (p),1994*",
        "1990,1991,1992,1993e,1994 Estimate",
        "F1990,F1991,F1992,F1993,F1994",
        ",".join(f"X{year}..YR{year}." for year in range(1990, 1995)),
    ],
)
def test_years_with_marks(tmp_path, years):
    (tmp_path / "a.csv").write_text(f"land,{years}\nA,1,2,3,4,5\nB,6,7,8,9,10\n")
    frame = read_data(tmp_path / "a.csv")
    assert (str(frame.index[-1]), frame["B"].tolist()) == ("1994", [6, 7, 8, 9, 10])
