"""Undated files whose columns only resemble time, and files whose time is easy to overlook."""

import json

import numpy as np
import pandas as pd
import pytest

from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.load import load_dataset, read_data

COUNT = 72
RNG = np.random.default_rng(29)
Y, X = RNG.normal(size=(2, COUNT)).round(3).tolist()
FALLING = 90_000 - RNG.integers(100, 900, COUNT).cumsum()
ORDINARY = {
    "grades": RNG.choice([f"g{letter}" for letter in "abcdefghijklmnop"], COUNT),
    "policy rate": 20 + RNG.choice([-0.25] * 8 + [0, 0.25], COUNT).cumsum(),
    "farms": 90_000 - RNG.integers(-200, 900, COUNT).cumsum(),
    "padded": [f"{price:05.2f}" for price in RNG.uniform(1, 20, COUNT)],
    "rows of R": [f"[{i + 1},]" for i in range(COUNT)],
    "rows of data.table": [f"{i + 1}:" for i in range(COUNT)],
    "remarks": [""] * (COUNT - 2) + ["crash", "rebound"],
}


@pytest.fixture
def write(tmp_path):
    def write(**columns):
        pd.DataFrame({**columns, "y": Y, "x": X}).to_csv(tmp_path / "a.csv", index=False)
        return str(tmp_path / "a.csv")

    return write


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_column_leaves_the_rows_alone(write, kind):
    assert read_data(write(other=ORDINARY[kind]))["y"].tolist() == Y


def test_a_falling_series_that_is_used_is_data(write):
    data = load_dataset([write(debt=FALLING)], y="y", x=["log(debt)"])
    assert data.sample("log(debt)").y.tolist() == Y
    assert "give --row-order newest-first" in data.notes[1]


@pytest.mark.parametrize(
    "columns", [{"debt": FALLING, "k": range(COUNT, 0, -1)}, {"t": FALLING, "debt": X}]
)
def test_a_used_series_excuses_no_clock(write, columns):
    with pytest.raises(InputError, match="--row-order"):
        load_dataset([write(**columns)], y="y", x=["debt", "t"])


def test_falling_unix_times_with_fractions_are_not_data(write):
    seconds = 1.6e9 - np.random.default_rng(1).exponential(500, COUNT).cumsum()
    with pytest.raises(InputError, match="column stamp looks like time"):
        read_data(write(stamp=seconds))


def test_dates_beside_an_inner_object_are_not_ignored(tmp_path):
    months = pd.period_range("2001-01", periods=COUNT, freq="M").astype(str).tolist()
    path = tmp_path / "a.json"
    path.write_text(json.dumps({"axis": {"dates": months}, "data": {"y": Y, "x": X}}))
    assert read_data(path)["y"].tolist() == Y
    path.write_text(json.dumps({"axis": {"dates": months[:0:-1]}, "data": {"y": Y, "x": X}}))
    with pytest.raises(InputError, match="those of 'axis' run newest first"):
        read_data(path)
    assert read_data(path, row_order="newest-first")["y"].tolist() == Y[::-1]


def test_a_short_year_may_be_that_of_an_era(write):
    with pytest.warns(AsymdistWarning, match="'71年1月' was read as in 1971; if .* an era"):
        read_data(write(date=[f"{71 + i // 12}年{i % 12 + 1}月" for i in range(COUNT)]))
