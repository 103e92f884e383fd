"""Stata files, with the numbers behind any value labels."""

import io
import re
import warnings

import pandas as pd

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import Grid, as_cell
from asymdist.files.formats.interface import WHOLE, Format, Sheets


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnicodeWarning)  # about labels, which are not used
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    except Exception as error:  # pandas has no one error for a damaged file
        raise InputError(
            f"Cannot read {source} as a Stata file with observations. Save it again, or as CSV."
        ) from error
    ceilings.check_shape(source, *frame.shape)
    columns = []
    for name, column in frame.items():
        if column.dtype == "float32":  # through text, so that 0.67 stays 0.67
            column = pd.Series(column.to_numpy().astype(str).astype(float))
        columns.append([str(name), *map(as_cell, column.astype(object).where(column.notna(), ""))])
    rows = [list(row) for row in zip(*columns, strict=True)]
    return {WHOLE: lambda: Grid(source, rows, range(len(rows)), notes=("Stata file",))}


FORMAT = Format(re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01").match, _read)
