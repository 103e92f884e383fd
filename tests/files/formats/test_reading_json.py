"""JSON, in the shapes that pandas and publishers give it."""

import json

import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.load import load_dataset, read_data

MONTHS = pd.period_range("2001-01", periods=12, freq="M")
VALUES = [i + 0.25 for i in range(12)]
FRAME = pd.DataFrame({"date": MONTHS.to_timestamp(), "v": VALUES})[::-1]
RECORDS = [{"date": str(month), "v": v} for month, v in zip(MONTHS, VALUES, strict=True)][::-1]
ROWS = [list(record.values()) for record in RECORDS]
MILLISECONDS = FRAME["date"].astype("datetime64[ms]").astype("int64").tolist()


@pytest.fixture
def read(tmp_path):
    def read(value, encoding="utf-8", **options):
        text = value if isinstance(value, str) else json.dumps(value, indent=1)
        (tmp_path / "data").write_text(text, encoding)
        return read_data(tmp_path / "data", **options)

    return read


@pytest.mark.parametrize(
    "value",
    [
        RECORDS,
        "\r\n".join(map(json.dumps, RECORDS)),
        *(
            FRAME.set_index("date").to_json(orient=orient, date_format="iso")
            for orient in ("columns", "index", "split", "table")
        ),
        *(FRAME.to_json(orient=orient, date_format="iso") for orient in ("columns", "index")),
        {"v": dict(zip(map(str, MILLISECONDS), FRAME["v"], strict=True))},
        {"results": [{"v": v, "o": 1, "t": t} for v, t in zip(FRAME.v, MILLISECONDS, strict=True)]},
        {"count": 12, "observations": [r | {"v": str(r["v"]), "asof": "2020"} for r in RECORDS]},
        [{"page": 1}, [record | {"country": {"id": "XX"}} for record in RECORDS]],
        {"series": [{"id": "A", "data": RECORDS}]},
        {"set": {"name": "A", "column_names": ["date", "v"], "data": ROWS}},
        [["date", "v"], *ROWS],
        {"date": [date for date, _ in ROWS], "v": [v for _, v in ROWS], "unit": {"a": 1}},
        {"date": [date for date, _ in ROWS], "quote": [{"v": [v for _, v in ROWS]}]},
        {"about": {"a": [1, 2], "b": [1, 2, 3]}, "data": RECORDS},
    ],
    ids=range(18),
)
def test_shapes(read, value):
    frame = read(value)
    assert frame.index.equals(MONTHS)
    assert frame["v"].tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_absent_members(read, encoding):
    frame = read([*RECORDS[:5], {"date": "2001-07"}, RECORDS[6] | {"v": None}], encoding)
    assert frame["v"].fillna(0).tolist() == [0, 0, *VALUES[7:]]


def test_row_numbers_that_were_sorted_as_text(read):
    text = json.dumps({"v": {str(i): v for i, v in enumerate(VALUES)}}, sort_keys=True)
    assert read(text)["v"].tolist() == VALUES


def test_each_table_is_a_sheet(read, tmp_path):
    other = [{"date": date, "w": -v, "z": 2 * v} for date, v in ROWS]
    assert list(read({"a": RECORDS, "b": other}, sheet="b")) == ["w", "z"]
    assert load_dataset([str(tmp_path / "data")], y="w", x=["z"]).sample("z").x[0] == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"v": 1},\n{"v": 2', "as JSON: .*line 2"),
        ('[{"v": 1, "v": 2}]', "the key 'v' twice"),
        ('{"y": [1, 2, 3], "x": [1, 2]}', "'x' has 2 values"),
        ("[[1, 2], [3]]", "Row 2 of data has 1"),
        ("[" * 100_000, "nested too deep"),
        ('{"error": "no key"}', "JSON without one"),
    ],
    ids=range(6),
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
