"""MATLAB files up to version 7, through SciPy. Vectors of one length form a sheet."""

import io
import math
import re
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import listed
from asymdist.files.formats.interface import Format, Sheets, reading_as
from asymdist.files.formats.typed import Column, by_length, grid_of, matrix_columns

_REMEDY = "save tables with writetable, and dates as datenum or text"


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    from scipy.io import loadmat, whosmat  # slow to import

    with reading_as(source, "a MATLAB file"):
        try:
            shapes = [shape for _, shape, _ in whosmat(io.BytesIO(content))]
        except TypeError:  # SciPy cannot list a file that holds objects, but can load it
            shapes = []
        ceilings.check_cells(source, sum(map(math.prod, shapes)))
        variables = loadmat(io.BytesIO(content))
        unread: list[str] = []
        columns = [
            column
            for name, value in variables.items()
            if not name.startswith("__")
            for column in _columns(name, value, unread)
        ]
    # An object, such as a table or a datetime, has no name that SciPy can see.
    objects = listed(("an object" if name == "None" else name for name in unread), 5)
    if not (groups := by_length(columns)):
        found = f", only {objects}" if unread else ""
        raise InputError(f"{source} is a MATLAB file without vectors of numbers{found}; {_REMEDY}.")
    note = "MATLAB file" + (f", of which {objects} could not be read ({_REMEDY})" if unread else "")
    return {name: partial(grid_of, source, group, note) for name, group in groups.items()}


def _columns(name: str, value: Any, unread: list[str]) -> Iterator[Column]:
    is_array = type(value) is np.ndarray and value.ndim <= 2
    if is_array and value.dtype.names and value.size == 1:  # a struct
        for field in value.dtype.names:
            yield from _columns(field, value[field].item(), unread)
    elif is_array and value.dtype.kind in "biufU":
        yield from matrix_columns(name, value)
    elif is_array and value.dtype == object and all(np.size(cell) <= 1 for cell in value.flat):
        cells = [np.ravel(cell).item() if np.size(cell) else None for cell in value.flat]
        yield from _cell_columns(name, np.array(cells, dtype=object).reshape(value.shape))
    else:
        unread.append(name)


def _cell_columns(name: str, cells: np.ndarray) -> list[Column]:
    """The columns of a MATLAB cell array, which may have a row of names above its numbers."""
    if min(cells.shape) > 1 and all(isinstance(cell, str) for cell in cells[0]):
        return [(column[0], column[1:]) for column in cells.T]
    return matrix_columns(name, cells)


def _claims(content: bytes) -> bool:
    """Version 4 has no signature, but starts with a matrix's type, shape and name."""
    if len(content) > 20 and (name := re.match(rb"[A-Za-z]\w{0,62}\0", content[20:84])):
        for order, machine in (("<", 0), (">", 1)):
            kind, _, _, is_complex, length = struct.unpack_from(f"{order}5I", content)
            if 0 <= kind - 1000 * machine <= 52 and is_complex < 2 and length == name.end():
                return True
    return content.startswith(b"MATLAB 5.0 MAT-file")


FORMAT = Format(_claims, _read)
