"""A dataset from lists, arrays and pandas objects."""

import datetime
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import Cell, plain, quoted
from asymdist.files.cells.names import distinct
from asymdist.files.cells.numerals import Numbers
from asymdist.files.dataset import Dataset
from asymdist.files.dates.column import unnamed_dates
from asymdist.files.variables.alignment import DatedRows, Placement, align

_WITHOUT_INDEX = "pass .to_numpy() to take the rows as they stand"


def dataset_from_arrays(y: Any, x: Any) -> Dataset:
    """Check a response and its predictors, which carry the same dates. Neither is modified.

    Parameters
    ----------
    y : array_like, shape (N,) or (N, 1)
        A list, a NumPy or JAX array, a Series or a DataFrame of one column.
    x : array_like, shape (N,) or (N, K), or mapping
        The same, or many predictors as a 2-D array, a DataFrame or a dict.

    Examples
    --------
    >>> dataset_from_arrays([1, 2, 3], [None, 5, 7]).sample("x").dates
    ('row 2', 'row 3')
    """
    responses, predictors = _columns("y", y), _columns("x", x)
    if len(responses) != 1:
        raise InputError(f"y must be one series, but has {len(responses)} columns. Choose one.")
    ((y_name, response),) = responses.items()
    for name, column in predictors.items():
        if len(column) != len(response):
            raise InputError(
                f"y has {len(response):,} values, but {quoted(name)} has {len(column):,}. Give "
                "both on the same dates, with a column for each predictor; x is lagged for you."
            )
    index = _shared_index([*responses.items(), *predictors.items()])
    placement, notes = _placement(index, len(response))
    return Dataset(
        placement.timeline,
        y_name,
        placement.series(y_name, _numbers(response)),
        {name: placement.series(name, _numbers(column)) for name, column in predictors.items()},
        notes=notes,
        window=range(len(placement.timeline.labels)),
        way_round="slice the data so as to leave it out",
    )


def _columns(role: str, given: Any) -> dict[str, Any]:
    """Split an argument into named Series or 1-D arrays."""
    pairs: list[tuple[Any, Any]]
    if isinstance(given, pd.Series):
        pairs = [(role if given.name is None else given.name, given)]
    elif isinstance(given, pd.DataFrame):
        pairs = list(given.items())
    elif isinstance(given, Mapping):
        pairs = [(name, _single(str(name), column)) for name, column in given.items()]
    elif isinstance(given, list | tuple) and any(isinstance(item, pd.Series) for item in given):
        raise InputError(f"{role} is a list of Series. Give a DataFrame or a dict instead.")
    elif (array := _array(role, given)).ndim == 1 or array.shape[1] == 1:
        pairs = [(role, array.reshape(-1))]
    else:
        pairs = [(f"{role}{i + 1}", column) for i, column in enumerate(array.T)]
    if not pairs or not len(pairs[0][1]):
        raise InputError(f"{role} is empty. Give at least one series with values.")
    ceilings.check_shape(role, len(pairs[0][1]), len(pairs))
    names = distinct([str(name) for name, _ in pairs])
    return {name: column for name, (_, column) in zip(names, pairs, strict=True)}


def _single(name: str, given: Any) -> Any:
    columns = list(_columns(quoted(name), given).values())
    if len(columns) != 1:
        raise InputError(f"{quoted(name)} must be one series, but has {len(columns)} columns.")
    return columns[0]


def _array(role: str, given: Any) -> np.ndarray:
    if isinstance(given, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(given), np.array(None), given.data.astype(object))
    elif hasattr(given, "__array__"):
        array = np.asarray(given)
    elif isinstance(given, Sequence) and not isinstance(given, str | bytes):
        ceilings.check_shape(role, len(given), 1)
        array = np.array(given, dtype=object)
    else:
        raise InputError(
            f"{role} must be a list, an array or a pandas object, but got {type(given).__name__}."
        )
    if array.ndim not in (1, 2):
        raise InputError(
            f"{role} has the shape {array.shape}. Give a row for each date and a column for each "
            "series."
        )
    ceilings.check_shape(role, len(array), 1)
    return array


def _numbers(column: Any) -> Numbers:
    if column.dtype.kind in "biuf":
        if isinstance(column, pd.Series):
            column = column.to_numpy(dtype=np.float64, na_value=np.nan)
        return Numbers(np.array(column, dtype=np.float64), {})
    values, faults = np.full(len(column), np.nan), {}
    for row, item in enumerate(column):
        if item is None or item is pd.NA or item is np.ma.masked:
            continue
        if getattr(item, "ndim", None) == 0:
            item = np.asarray(item)[()]
        if isinstance(item, numbers.Real | Decimal | np.bool_) and not isinstance(
            item, np.timedelta64
        ):
            values[row] = float(item)
        else:
            kind = "text" if isinstance(item, str) else type(item).__name__
            faults[row] = f"{quoted(str(item))} is {kind}, not a real number", "Convert it"
    return Numbers(values, faults)


def index_notices(*given: Any) -> list[str]:
    """Warn of row numbers that skip or run backwards, as ``dropna`` or sorting leaves them."""
    for index in (v.index for v in given if isinstance(v, pd.Series | pd.DataFrame)):
        if index.dtype.kind in "iu" and not unnamed_dates(_index_cells(index), None):
            steps = np.diff(index.to_numpy(dtype=np.int64))
            if (breaks := np.flatnonzero(steps != 1)).size:
                before, after = index[breaks[0] : breaks[0] + 2]
                return [
                    f"The index goes from {before} to {after}. The rows were taken as consecutive "
                    "periods, oldest first; check that none was removed from inside the sample."
                ]
    return []


def _shared_index(columns: Iterable[tuple[str, Any]]) -> pd.Index | None:
    indexed = [(name, column.index) for name, column in columns if isinstance(column, pd.Series)]
    if not indexed:
        return None
    first_name, first = indexed[0]
    for name, index in indexed[1:]:
        if index.equals(first):
            continue
        row = next((i for i, (a, b) in enumerate(zip(first, index, strict=True)) if a != b), 0)
        raise InputError(
            f"The indexes of {quoted(first_name)} and {quoted(name)} disagree: row {row + 1} is "
            f"{quoted(str(first[row]))} in one and {quoted(str(index[row]))} in the other. Align "
            f"them, as with y.align(x, join='inner', axis=0), or {_WITHOUT_INDEX}."
        )
    return first


def _placement(index: pd.Index | None, length: int) -> tuple[Placement, list[str]]:
    def place(row: int) -> str:
        return f"row {row + 1}"

    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "The index has several levels, so the order of the rows in time cannot be checked. "
            f"Give one series on an index of dates, or {_WITHOUT_INDEX}."
        )
    is_plain = isinstance(index, pd.RangeIndex) and index.name is None and index.step == 1
    cells = [] if index is None or is_plain else _index_cells(index)
    found = unnamed_dates(cells, None) if cells else []
    if not found:
        return Placement.undated(list(range(1, length + 1)), place), []
    dates = found[0]
    if len(found) > 1:
        raise InputError(
            f"The dates of the index, such as {quoted(cells[-1])}, could be {dates.reading} or "
            f"{found[1].reading}. Convert them with pandas.to_datetime and a format."
        )
    if dates.frequency is None:
        raise InputError(
            "The dates of the index are not daily, weekly, monthly, quarterly, half-yearly or "
            f"annual. Correct them, or {_WITHOUT_INDEX}."
        )
    has_distinct_times = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and index.is_unique
    if has_distinct_times and 2 * np.unique(dates.days).size <= length:
        raise InputError(
            f"The index has several times in each day. Keep one row a day, or {_WITHOUT_INDEX}."
        )
    (placement,) = align([DatedRows("the index", dates.frequency, dates.days, cells, place)])
    return placement, [note[0].upper() + note[1:] for note in placement.notes]


def _index_cells(index: pd.Index) -> list[Cell]:
    if isinstance(index, pd.PeriodIndex):
        index = index.asfreq("D", how="END")  # pandas names a fiscal period after its end
    cells: list[Cell] = []
    for label in index:
        if label is None or label is pd.NaT or label is pd.NA:
            cells.append("")
        elif isinstance(label, datetime.date | pd.Period) and 1 <= label.year <= 9999:
            cells.append(datetime.date(label.year, label.month, label.day))
        else:
            cells.append(plain(str(label)))
    return cells
