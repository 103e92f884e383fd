"""Samples from lists, arrays and pandas objects."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

from asymdist.errors import InputError
from asymdist.files.arrays import dataset_from_arrays

Y = [1, 2, 3, 4]
MONTHS = pd.period_range("1990-01", periods=4, freq="M")


def on(index):
    series = pd.Series(np.arange(len(index), dtype=float), index=index)
    return dataset_from_arrays(series, series)


@pytest.mark.parametrize(
    "make",
    [
        lambda: [None, 5, 6, 7],
        lambda: (pd.NA, 5, np.float32(6), jnp.array(7)),
        lambda: np.array([[np.nan], [5], [6], [7]]),
        lambda: np.ma.masked_equal([0, 5, 6, 7], 0),
        lambda: jnp.array([np.nan, 5, 6, 7]),
        lambda: pd.Series([None, 5, 6, 7], dtype="Int64"),
        lambda: pd.array([None, 5, 6, 7], dtype="Float64"),
        lambda: pd.DataFrame({"x": [None, 5, 6, 7]}),
        lambda: {"x": [None, 5, 6, 7]},
    ],
)
def test_kinds_of_array(make):
    sample = dataset_from_arrays(Y, make()).sample("x")
    assert (sample.y.tolist(), sample.x.tolist()) == ([2, 3, 4], [5, 6, 7])
    assert sample.x.dtype == sample.y.dtype == np.float64
    assert (sample.dates[0], sample.dated) == ("row 2", False)


def test_many_predictors():
    assert dataset_from_arrays(Y, np.ones((4, 2))).predictors == ("x1", "x2")
    frame = pd.DataFrame([[1, 2, "a"]] * 4, columns=["v", "v", 7])
    data = dataset_from_arrays(pd.Series(Y, name="ret"), frame)
    assert (data.y_name, data.predictors) == ("ret", ("v_1", "v_2", "7"))
    assert data.sample("v_2").x.tolist() == [2] * 4
    with pytest.raises(InputError, match="row 1: 'a' is text"):
        data.sample("7")


@pytest.mark.parametrize(
    ("y", "x", "message"),
    [
        (Y, [1, 2, 3], "y has 4 values, but 'x' has 3"),
        (Y, [1, None, 3, 4], "no value in row 2"),
        (Y, [1, 2, 3, np.inf], "row 4: the value is infinite"),
        (Y, np.array(Y) * 1j, "not a real number"),
        (Y, [[1], [2, 3], [4], [5]], "not a real number"),
        (Y, "abcd", "must be a list"),
        (Y, {}, "x is empty"),
        ([], [], "y is empty"),
        (np.ones((4, 2)), Y, "one series"),
        (Y, np.ones((4, 1, 1)), "shape"),
        (np.zeros(200_001), Y, "limit"),
        (pd.Series(Y), pd.Series(Y, index=[0, 1, 3, 2]), "disagree: row 3"),
        (pd.Series(Y, index=MONTHS), pd.Series(Y), "only some of them hold dates"),
        (pd.Series(Y), pd.Series(Y[1:]), "y has 4 values, but 'x' has 3"),
        (
            pd.Series(Y, index=MONTHS),
            pd.Series(Y, index=MONTHS + 9),
            "No row .* has values of both",
        ),
        (
            pd.Series(Y, index=MONTHS),
            pd.Series(Y[1:], index=MONTHS.delete(1)),
            "1990-02 is skipped",
        ),
        (pd.Series(Y), pd.Series(Y[1:], index=[0, 2, 3]), "no value at label 1"),
        (
            pd.Series(Y, index=MONTHS),
            pd.Series(Y, index=range(1990, 1994)[::1]).rename_axis("year"),
            "is annual",
        ),
        (Y, {"x": pd.Series(Y), "z": pd.Series(Y, index=MONTHS)}, "disagree"),
    ],
)
def test_refusals(y, x, message):
    with pytest.raises(InputError, match=message):
        dataset_from_arrays(y, x).sample("x")


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS.to_timestamp(),
        MONTHS.to_timestamp().tz_localize("Asia/Tokyo"),
        MONTHS.astype(str),
        pd.Index([199001, 199002, 199003, 199004]),
    ],
)
def test_indexes_of_dates(index):
    assert on(index).sample("x").dates == ("1990-01", "1990-02", "1990-03", "1990-04")
    with pytest.raises(InputError, match="1990-03 is skipped"):
        on(index.delete(2)).sample("x")
    with pytest.raises(InputError, match="1990-02 is repeated"):
        on(index[[0, 1, 1, 2, 3]]).sample("x")
    data = on(index[::-1])
    assert data.sample("x").x.tolist() == [3, 2, 1, 0]
    assert "reversed" in data.notes[0]


@pytest.mark.parametrize("index", [pd.RangeIndex(1900, 1950), pd.Index([3, 5, 9]), list("abc")])
def test_other_indexes_are_not_dates(index):
    assert not on(index).sample("x").dated


@pytest.mark.parametrize(
    "index",
    [
        MONTHS + 1,
        (MONTHS + 1).to_timestamp(how="end"),
        (MONTHS + 1).to_timestamp().tz_localize("Europe/Berlin").tz_convert("UTC"),
    ],
)
def test_pandas_objects_are_aligned_and_trimmed(index):
    data = dataset_from_arrays(pd.Series(Y, index=MONTHS), pd.Series([20, 30, 40, 50], index=index))
    sample = data.sample("x")
    assert sample.dates == ("1990-02", "1990-03", "1990-04")
    assert (sample.y.tolist(), sample.x.tolist()) == ([2, 3, 4], [20, 30, 40])
    assert "aligned by month" in data.notes[-1]
    assert sample.notes[0] == "Trimmed 1 row at the start (1990-01), where x is missing."


def test_each_predictor_keeps_its_own_span():
    y = pd.Series(Y)
    data = dataset_from_arrays(y, {"late": y.diff().dropna(), "whole": 2 * y})
    assert (data.sample("late").y.tolist(), data.sample("whole").y.tolist()) == (Y[1:], Y)


def test_uneven_times_of_day_are_refused():
    with pytest.raises(InputError, match="several times in each day"):
        on(pd.Timestamp("2001-01-01") + pd.to_timedelta(np.arange(100) ** 2, "min"))


def test_the_callers_data_is_left_alone():
    x = np.array([1.0, 2.0, 3.0, 4.0])
    sample = dataset_from_arrays(pd.Series(x, index=MONTHS[::-1], copy=False), x).sample("x")
    sample.x[:] = sample.y[:] = 0
    assert x.tolist() == Y
