"""Stata files, with the numbers behind any value labels."""

import contextlib
import io
import re
from dataclasses import replace

import pandas as pd

from asymdist.files.cells.grid import Cell
from asymdist.files.formats.interface import WHOLE, Format, Sheets, reading_as
from asymdist.files.formats.typed import grid_of, titled


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    with reading_as(source, "a Stata file with observations"):
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        with pd.read_stata(io.BytesIO(content), iterator=True) as file:
            titles = file.variable_labels()
        columns = [
            (titled(str(name), titles.get(str(name))), column) for name, column in frame.items()
        ]
        grid = grid_of(source, columns, "Stata file", "1960")
        grid = replace(grid, labels=_labels(content, frame))
    return {WHOLE: lambda: grid}


def _labels(content: bytes, numbers: pd.DataFrame) -> dict[str, dict[Cell, str]]:
    with pd.read_stata(io.BytesIO(content), iterator=True) as file:
        if not file.value_labels():
            return {}
    with contextlib.suppress(ValueError):  # pandas refuses a label that two numbers share
        words = pd.read_stata(io.BytesIO(content)).select_dtypes("category")
        return {
            name: dict(zip(numbers[name], map(str, words[name]), strict=True))
            for name in words.columns
        }
    return {}


FORMAT = Format(re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01").match, _read)
