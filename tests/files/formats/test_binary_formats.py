"""Parquet, Feather, R and MATLAB files, and files that are only named."""

import gzip
import io
import pickle
import struct
import sys
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = pd.period_range("2001-01", periods=12, freq="M")
STARTS = MONTHS.to_timestamp()
VALUES = [i + 0.67 for i in range(12)]
DAYS = (STARTS - pd.Timestamp("1970-01-01")).days.tolist()
TOKYO = [86_400 * day - 9 * 3600 for day in DAYS]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "data").write_bytes(content)
        return read_data(tmp_path / "data", **options)

    return read


def arrow(frame, kind="parquet"):
    pytest.importorskip("pyarrow")
    stream = io.BytesIO()
    getattr(frame, f"to_{kind}")(stream)
    return stream.getvalue()


@pytest.mark.parametrize("kind", ["parquet", "feather"])
@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"v": VALUES}, index=MONTHS),
        pd.DataFrame({"v": VALUES}, index=STARTS.tz_localize("Asia/Tokyo"), dtype="float32"),
        pd.DataFrame({"v": VALUES, "t": STARTS.tz_localize("Europe/Berlin").tz_convert("UTC")}),
        pd.DataFrame({"date": STARTS.date, "v": [Decimal(str(v)) for v in VALUES]}),
    ],
)
@pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")
def test_parquet_and_feather(read, frame, kind):
    found = read(arrow(frame, kind))
    assert found.index.equals(MONTHS)
    assert found.to_dict("list") == {"v": pytest.approx(VALUES, abs=1e-12)}


def test_names_that_are_numbers_are_not_data(read):
    frame = pd.DataFrame({"0": [1.5, 2.5], "1": pd.array([None, 4], dtype="Int64")})
    assert read(arrow(frame)).fillna(0).to_dict("list") == {"0": [1.5, 2.5], "1": [0, 4]}


@pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")
def test_options_that_cannot_act_say_so(read):
    content = arrow(pd.DataFrame({"v": VALUES}, index=MONTHS))
    notes = read(content, decimal="comma", encoding="cp1252", date_order="dmy").attrs["notes"]
    assert [note.split("=")[0] for note in notes[1:]] == ["encoding", "decimal", "date_order"]
    assert all("has no effect on data" in note for note in notes[1:])


def test_a_parquet_file_is_measured_before_it_is_read(read):
    with pytest.raises(InputError, match="300,000 rows, but the limit"):
        read(arrow(pd.DataFrame({"v": np.zeros(300_000)})))


def r_text(text):
    return struct.pack(">2i", 0x8009, len(text.encode())) + text.encode()


def r_pairs(pairs):
    tagged = (struct.pack(">2i", 0x402, 1) + r_text(name) + value for name, value in pairs.items())
    return b"".join(tagged) + struct.pack(">i", 254)


def r(*values, **attributes):
    """Serialize a vector as R does: of text, of numbers, or of vectors already serialized."""
    if isinstance(values[0], bytes):
        kind, body = 19, b"".join(values)
    elif isinstance(values[0], str):
        kind, body = 16, b"".join(map(r_text, values))
    else:
        kind, body = 14, struct.pack(f">{len(values)}d", *values)
    pairs = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    flags = kind | 0x200 * bool(pairs) | 0x100 * ("class" in pairs)
    return struct.pack(">2i", flags, len(values)) + body + (r_pairs(pairs) if pairs else b"")


def rds(vector):
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + vector


def rda(**objects):
    return gzip.compress(b"RDX2\n" + rds(r_pairs(objects)))


def r_frame(rows=None, **columns):
    rows = rows or r(np.nan, -12)
    return r(*columns.values(), names=r(*columns), class_=r("tbl", "data.frame"), row_names=rows)


ONE_COLUMN = {"dim": r(12, 1), "dimnames": r(struct.pack(">i", 254), r("x"))}


@pytest.mark.parametrize(
    "vector",
    [
        r_frame(when=r(*DAYS, class_=r("Date")), x=r(*VALUES)),
        r_frame(when=r(*TOKYO, class_=r("POSIXct", "POSIXt"), tzone=r("Asia/Tokyo")), x=r(*VALUES)),
        r_frame(when=r(*TOKYO, class_=r("POSIXct", "POSIXt"), tzone=r("")), x=r(*VALUES)),
        r_frame(
            when=r(*range(1, 13), levels=r(*MONTHS.astype(str)), class_=r("factor")), x=r(*VALUES)
        ),
        r_frame(r(*MONTHS.astype(str)), x=r(*VALUES)),
        r(*VALUES, tsp=r(2001, 2001 + 11 / 12, 12), class_=r("ts")),
        r(*VALUES, tsp=r(2001, 2001 + 11 / 12, 12), class_=r("mts", "ts"), **ONE_COLUMN),
        r(*VALUES, index=r(*DAYS, class_=r("Date")), class_=r("zoo")),
        r(*VALUES, index=r(*(2001 + np.arange(12) / 12), class_=r("yearmon")), class_=r("zoo")),
        r(*VALUES, index=r(*TOKYO, tzone=r("Asia/Tokyo")), class_=r("xts", "zoo"), **ONE_COLUMN),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("save", [rds, lambda vector: rda(x=vector)])
@pytest.mark.filterwarnings("ignore::asymdist.errors.AsymdistWarning")
def test_r_objects(read, vector, save):
    frame = read(save(vector))
    assert frame.index.equals(MONTHS)
    assert frame.to_dict("list") == {"x": VALUES}


def test_r_matrices_are_stored_by_column(read):
    vector = r(1, 2, 3, 4, 5, 6, dim=r(3, 2), tsp=r(2001.25, 2001.75, 4), class_=r("mts", "ts"))
    frame = read(rda(m=vector))
    assert (str(frame.index[0]), frame.to_dict("list")) == (
        "2001Q2",
        {"m1": [1, 2, 3], "m2": [4, 5, 6]},
    )


def test_several_r_objects(read, tmp_path):
    y, x = (r(1, 2, 3, 4, tsp=r(start, start + 3, 1), class_=r("ts")) for start in (1990, 1992))
    content = rda(d=r_frame(a=r(*VALUES)), y=y, x=x, u=r(1.5, 2.5), w=r(3.5, 4.5))
    assert list(read(content, sheet="d")) == ["a"]
    assert read(content, sheet="u").to_dict("list") == {"u": [1.5, 2.5], "w": [3.5, 4.5]}
    sample = load_dataset([str(tmp_path / "data")], y="y", x=["x"]).sample("x")
    assert (sample.dates, sample.y.tolist(), sample.x.tolist()) == (
        ("1992", "1993"),
        [3, 4],
        [1, 2],
    )


def matlab(**variables):
    stream = io.BytesIO()
    savemat(stream, variables, do_compression=True)
    return stream.getvalue()


@pytest.mark.parametrize(
    "variables",
    [
        {"dates": [day.toordinal() + 366.0 for day in STARTS], "v": VALUES, "T": 12},
        {"s": {"date": np.array(MONTHS.astype(str), dtype=object), "v": np.c_[VALUES]}},
        {"month": list(MONTHS.astype(str)), "v": VALUES, "other": [1, 2]},
        {
            "c": np.array(
                [["date", "v"], *zip(MONTHS.astype(str), VALUES, strict=True)], dtype=object
            )
        },
    ],
)
def test_matlab(read, variables):
    frame = read(matlab(**variables))
    assert frame.index.equals(MONTHS)
    assert frame.to_dict("list") == {"v": VALUES}


def test_matlab_4(read):
    stream = io.BytesIO()
    savemat(stream, {"date": [day.toordinal() + 366.0 for day in STARTS], "v": VALUES}, format="4")
    assert read(stream.getvalue())["v"].to_dict() == dict(zip(MONTHS, VALUES, strict=True))
    big_endian = struct.pack(">5i2s12d", 1000, 12, 1, 0, 2, b"v", *VALUES)
    assert read(big_endian).to_dict("list") == {"v": VALUES}


def test_matlab_matrices(read):
    assert read(matlab(X=[[1, 2], [3, 4], [5, 6]])).to_dict("list") == {
        "X1": [1, 3, 5],
        "X2": [2, 4, 6],
    }
    with pytest.raises(InputError, match="without vectors of numbers, only cube"):
        read(matlab(cube=np.ones((2, 2, 2))))


def test_the_extra_is_named_where_it_is_missing(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    content = b"PAR1\x15\x00"
    with pytest.raises(InputError, match=r"extra asymdist\[formats\]"):
        read(content)


@pytest.mark.parametrize(
    ("start", "module"),
    [(b"PAR1\x15", "pyarrow"), (b"MATLAB 5.0 MAT-file", "scipy")],
)
def test_damaged_files(read, start, module):
    pytest.importorskip(module)
    with pytest.raises(InputError, match=r"Cannot read data as a.*Save it again"):
        read(start + b"\xff" * 300)


def document():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("word/document.xml", "")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (bytes(12) + b"\xc2\xea\x81\x60", "a SAS data set"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD", "a SAS transport file"),
        (b"$FL2@(#) SPSS", "an SPSS file"),
        (b"MATLAB 7.3 MAT-file", "a MATLAB 7.3 file.*-v7"),
        (b"\x89HDF\r\n", "an HDF5 file"),
        (pickle.dumps(VALUES), "a Python pickle"),
        (b"%PDF-1.7", "a PDF document"),
        (document(), "a Word document"),
        (b'{"a": 1}', "but JSON"),
        (b"\x01\x00\xd8\x00\x00\xdc\x00\xd8" * 50, "but binary data"),
    ],
    ids=range(10),
)
def test_other_files_are_named(read, content, kind):
    with pytest.raises(InputError, match=kind):
        read(content)
