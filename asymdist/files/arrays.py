"""A dataset from lists, arrays and pandas objects."""

import numbers
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.codes import suspected_codes
from asymdist.files.cells.grid import listed, quoted
from asymdist.files.cells.names import distinct
from asymdist.files.cells.numerals import Numbers
from asymdist.files.dataset import Dataset
from asymdist.files.variables.indexes import irregular_numbers, place_columns


def dataset_from_arrays(y: Any, x: Any, control: Any = None) -> Dataset:
    """Check a response and its predictors, which are not modified.

    pandas objects are aligned on their indexes. Anything else must be on the same dates.

    Parameters
    ----------
    y : array_like, shape (N,) or (N, 1)
        A list, a NumPy or JAX array, a Series or a DataFrame of one column.
    x, control : array_like, shape (N,) or (N, K), or mapping
        One series in any of those forms, or many as a 2-D array, a DataFrame or a dict.

    Examples
    --------
    >>> dataset_from_arrays([1, 2, 3], [None, 5, 7]).sample("x").dates
    ('row 2', 'row 3')
    """
    responses, predictors = _columns("y", y), _columns("x", x)
    if len(responses) != 1:
        raise InputError(f"y must be one series, but has {len(responses)} columns. Choose one.")
    ((y_name, response),) = responses.items()
    controls = {} if control is None else _columns("control", control)
    columns = [(y_name, response), *predictors.items(), *controls.items()]
    placements, notes = place_columns(columns)
    y_series, *others = (
        placement.series(name, _numbers(column))
        for (name, column), placement in zip(columns, placements, strict=True)
    )
    for (name, _), series in zip(columns, (y_series, *others), strict=True):
        notes += [f"In {listed([name])}: {remark}." for remark in suspected_codes(series.values)]
    timeline = placements[0].timeline
    return Dataset(
        timeline,
        y_name,
        y_series,
        dict(zip(predictors, others, strict=False)),
        controls=dict(zip(controls, others[len(predictors) :], strict=True)),
        notes=list(dict.fromkeys(notes)),
        window=range(len(timeline.labels)),
        workaround="slice the data so as to leave it out",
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
    indexes = (v.index for v in given if isinstance(v, pd.Series | pd.DataFrame))
    return [notice for index in indexes if (notice := irregular_numbers(index))][:1]
