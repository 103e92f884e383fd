"""Text files: encodings, separators, numbers, titles and notes, compression and limits."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pytest

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.load import load_dataset, read_data

TABLE = "date,ret,dp\n1990-01,0.5,-3.25\n1990-02,-1.5,-3.5\n1990-03,2.5,-3.75\n"
EXPECTED = {"ret": [0.5, -1.5, 2.5], "dp": [-3.25, -3.5, -3.75]}
HEADER, BODY = TABLE.split("\n", 1)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, **options)

    return read


def column(*cells, separator="\t"):
    rows = (f"{1990 + i}{separator}{cell}\n" for i, cell in enumerate(cells))
    return f"year{separator}v\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace("\n", "\r\r\n"),
        TABLE.replace("\n", "\n\n"),
        TABLE.replace("\n", ",\n"),
        TABLE.replace(",", " , "),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "|"),
        TABLE.replace(",", "    "),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", "\t").replace(".", ","),
        TABLE.replace(",", " ").replace(".", ","),
        "sep=;\n" + TABLE.replace(",", ";"),
        "# " + TABLE.replace(",", " "),
        'A title, with "a stray quote\n2024\n\n' + TABLE,
        "Source:,FRED\nDownloaded:,2024-01-31\n" + TABLE,
        f"{HEADER}\n,(%),(log)\n{BODY}",
        f"{HEADER}\n----,---,--\n{BODY}",
        f"{HEADER}\nScale,1,100\n{BODY}",
        TABLE + "\nSource: CRSP, 2021\n1) provisional\n",
        TABLE + "Mean,0.5,-3.5\n",
        TABLE + "Mean 1990,0.5,-3.5\n",
        TABLE + f"\nAnnual\n{HEADER}\n1990,1.5,-3.5\n",
        TABLE.replace("1990-03", f"{HEADER}\n1990-03"),
        TABLE.replace("1990-03", f"\n{HEADER}\n1990-03"),
        TABLE.replace("1990-03", "# revised from here\n1990-03"),
        TABLE.replace("date,", ","),
        TABLE.replace("date,", ""),
        TABLE.replace("date", '"first\nday"'),
    ],
)
def test_layouts_give_the_same_table(read, text):
    frame = read(text)
    assert frame.to_dict("list") == EXPECTED
    assert list(frame.index.astype(str)) == ["1990-01", "1990-02", "1990-03"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Rendite für €"),
        ("utf-16", "Rendite für €"),
        ("utf-16-be", "Rendite"),
        ("utf-32", "Rendite"),
        ("cp1252", "Rendite für €"),
        ("cp1251", "Доходность индекса"),
        ("cp932", "株式のリターン"),
    ],
)
def test_encodings(read, encoding, name):
    assert read(TABLE.replace("ret", name).encode(encoding))[name].tolist() == EXPECTED["ret"]


def test_encoding_can_be_named(read):
    content = TABLE.replace("ret", "Výnos č").encode("cp1250")
    assert "Výnos č" in read(content, encoding="cp1250")
    with pytest.raises(InputError, match="Unknown encoding"):
        read(content, encoding="klingon")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "999.25"], [1234.5, 999.25]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1\u202f234,5", "1 000"], [1234.5, 1000]),
        (["1'234.5", "12,34,567.5"], [1234.5, 1234567.5]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["1.1%", "-2 %", "0"], [0.011, -0.02, 0]),
        (["\u22121.5", "(2.5)", "3.5-", "+.5"], [-1.5, -2.5, -3.5, 0.5]),
        (["$1,200.50", "-$3"], [1200.5, -3]),
        (["1.5E-3", "2.5D+2"], [0.0015, 250]),
        (["TRUE", "false"], [1, 0]),
        (["1.5", "-99.99", "-999"], [1.5, np.nan, np.nan]),
        (["-250", "-99", "40"], [-250, -99, 40]),
        (["-80", "-99", "40"], [-80, -99, 40]),
        (["-8", "-99", "40"], [-8, np.nan, 40]),
        (["1", "NA", ".", "#N/A", "n/a", "..", "-", "null", "", "2"], [1, *[np.nan] * 8, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")
def test_numbers(read, cells, values):
    np.testing.assert_array_equal(read(column(*cells))["v"], values)


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        (column("1,234", "2,500"), [1234, 2500], [1.234, 2.5]),
        (column("1.234", "2.500", separator=";"), [1.234, 2.5], [1234, 2500]),
        (column("1.234", "987"), [1.234, 987], [1234, 987]),
    ],
)
def test_ambiguous_numbers_need_a_decimal_mark(read, text, point, comma):
    with pytest.raises(InputError, match=r"line 2 .*'1.234' could be .*decimal='point'"):
        read(text)
    assert read(text, decimal="point")["v"].tolist() == point
    assert read(text, decimal=",")["v"].tolist() == comma


def test_other_columns_settle_the_decimal_mark(read):
    assert read("year;a;b\n1990;1.234;0,5\n1991;2.500;0,25\n")["a"].tolist() == [1234, 2500]


def test_a_point_is_decimal_between_commas(read):
    assert read(column("101.125", "100", separator=","))["v"].tolist() == [101.125, 100]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (column("1.5", "2,5", "3.5"), "line 3 .*one decimal mark"),
        (column("1.5%", "2.5", "3.5%"), "line 3 .*percent sign"),
        (TABLE.replace("-3.5", "1,003.5"), "line 3 .*has 4 cells"),
        (TABLE.replace("-1.5,", ""), "line 3 .*has 2 cells"),
        (TABLE.replace(".", ","), "3 names, but the rows have 5 cells"),
        (TABLE.replace("1990-01", "1990-13"), "line 2 .*'1990-13' is not a date"),
        ("y,x\nabout 1.5,2.5\n3.5,4.5\n5.5,6.5\n", "line 2 .*'about 1.5' is not a number"),
        ("y,x\n1.5,2.5\n\noops,4.5\n5.5,6.5\n", "line 4 .*'oops' is not a number"),
        ("", "is empty"),
        (HEADER, "no table of numbers"),
        ("<!DOCTYPE html><p>404</p>", "not a table in a known format"),
        (bytes(range(256)), "not a table in a known format"),
        (gzip.compress(TABLE.encode(), mtime=0)[:-12], "Cannot unpack"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5 2.5\n3.5 4.5\n", {"column1": [1.5, 3.5], "column2": [2.5, 4.5]}),
        ("v\n0,5\n1,25\n", {"v": [0.5, 1.25]}),
        ("date,1,10\n1990,1.5,2.5\n1991,3.5,4.5\n", {"1": [1.5, 3.5], "10": [2.5, 4.5]}),
        ("date,v,v\n1990,1.5,2.5\n1991,3.5,4.5\n", {"v_1": [1.5, 3.5], "v_2": [2.5, 4.5]}),
        ("date   S&P 500\nJan 1990   1.5\nFeb 1990   2.5\n", {"S&P 500": [1.5, 2.5]}),
        ("firm,date,v\nA 1,1990,1.5\nA 1,1991,2.5\n", {"v": [1.5, 2.5]}),
        (
            "P,Close,Open\nTicker,A,A\nDate,,\n1990,1,2\n1991,3,4\n",
            {"Close": [1, 3], "Open": [2, 4]},
        ),
        ("y,x\n1.5,2.5\n3.5,4.5\nTotal,7\n", {"y": [1.5, 3.5], "x": [2.5, 4.5]}),
    ],
)
def test_headers(read, text, expected):
    assert read(text).to_dict("list") == expected


def test_notes_say_what_was_inferred(read):
    text = "Title\n\nMonat;v\n02.1990;1,5%\n01.1990;NA\nQuelle: Bundesbank\n"
    notes = " ".join(read(text.encode("utf-16")).attrs["notes"])
    for fact in (
        "utf-16",
        "semicolons",
        "header in line 3",
        "monthly from 1990-01 to 1990-02",
        "1 line without observations (6)",
        "reversed",
        "decimal comma",
        "'NA' read as missing",
        "divided by 100",
    ):
        assert fact in notes


def zipped(content, names=("data.csv",)):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compression_and_the_limit_on_unpacked_size(read, monkeypatch, pack):
    assert read(pack(TABLE.encode())).to_dict("list") == EXPECTED
    monkeypatch.setattr(ceilings, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="once unpacked, holds more than the limit"):
        read(pack(TABLE.encode() * 100))


def test_archive_of_several_files_is_refused(read):
    with pytest.raises(InputError, match=r"2 files \(a.csv, b.csv\)"):
        read(zipped(TABLE, ["a.csv", "b.csv"]))


def test_limits_on_rows_and_columns(read):
    with pytest.raises(InputError, match="rows, but the limit is 200,000"):
        read("y,x\n" + "1,2\n" * 200_001)
    with pytest.raises(InputError, match="columns, but the limit is 2,000"):
        read(("1.5," * 2500 + "1\n") * 2)
    with pytest.raises(InputError, match="30,000 columns, but the limit"):
        read(("1.5 " * 30_000 + "\n") * 5)


def test_a_century_of_daily_data_is_accepted(read):
    days = np.arange("1924-01-01", "2024-01-01", dtype="datetime64[D]")
    assert len(read("date,v\n" + "".join(f"{day},1.5\n" for day in days))) == 36_525


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    assert load_dataset(["-"], y="ret", x=["dp"]).sample("dp").x.tolist() == EXPECTED["dp"]


def test_bad_paths(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match=r"Cannot read .*Check the path"):
            read_data(path)
    with pytest.raises(InputError, match="must be a path"):
        read_data(3)
