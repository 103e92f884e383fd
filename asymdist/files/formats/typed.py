"""Grids from the formats that store named, typed columns."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from asymdist.files import ceilings
from asymdist.files.cells.grid import Cell, CellGrid, as_cell

Column: TypeAlias = tuple[str, Any]  # a name, and whatever pandas can make a Series of


class _Titled(str):
    """The name of a column to which its file also gives other names."""

    titles: tuple[str, ...]


def titled(name: str, *titles: object) -> str:
    """A column's name, with any titles that are text, for `grid_of` to pass on."""
    known = _Titled(name)
    known.titles = tuple(title for title in titles if isinstance(title, str) and title)
    return known


def grid_of(
    source: str, columns: Sequence[Column], note: str, epoch: str | None = None
) -> CellGrid:
    """A grid of named columns side by side. Rows count from 1, below the header."""
    ceilings.check_shape(
        source, max((len(values) for _, values in columns), default=0), len(columns)
    )
    filled = ([as_cell(name), *_cells(pd.Series(values))] for name, values in columns)
    rows = [list(row) for row in itertools.zip_longest(*filled, fillvalue="")]
    titles = {i: name.titles for i, (name, _) in enumerate(columns) if isinstance(name, _Titled)}
    numbers = range(len(rows))
    return CellGrid(source, rows, numbers, notes=(note,), is_named=True, epoch=epoch, titles=titles)


def matrix_columns(name: str, matrix: np.ndarray) -> list[Column]:
    """The columns of a matrix ``x``, called x1, x2 and so on. A vector is just x."""
    if 1 in matrix.shape or matrix.ndim == 1:
        return [(name, matrix.reshape(-1))]
    return [(f"{name}{i + 1}", column) for i, column in enumerate(matrix.T)]


def by_length(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """Group loose vectors of one length, the largest group first, each under its first name."""
    groups: dict[int, list[Column]] = {}
    for name, values in columns:
        if len(values) > 1:
            groups.setdefault(len(values), []).append((name, values))
    ordered = sorted(groups.items(), key=lambda item: -item[0] * len(item[1]))
    return {group[0][0]: group for _, group in ordered}


def _cells(column: pd.Series) -> list[Cell]:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.asfreq("D", how="end").dt.to_timestamp()  # named after its end
    elif str(column.dtype).lower().startswith(("float32", "float16", "float[")):
        single = column.to_numpy(dtype=np.float32, na_value=np.nan)
        column = pd.Series(single.astype(str).astype(float))  # so that 0.67 stays 0.67
    return [
        "" if is_absent else _cell(value)
        for value, is_absent in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _cell(value: object) -> Cell:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return float(value) if isinstance(value, Decimal | np.number) else as_cell(value)
