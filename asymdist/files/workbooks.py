"""The cells of workbooks (xlsx, xls, ods) and of Stata files."""

from __future__ import annotations

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from asymdist.errors import InputError
from asymdist.files import limits
from asymdist.files.grid import Cell, Grid, plain, quoted
from asymdist.files.sources import DAMAGE

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_READ_ME = re.compile(
    r"read.?me|(notes?|about|info|contents|cover|disclaimer|legend|sources?|metadata)$|descri|docum",
    re.IGNORECASE,
)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]{0,200}>')


def is_workbook(content: bytes) -> bool:
    """Whether the bytes begin as a workbook does."""
    return content.startswith((_ZIP, _OLE))


def is_stata(content: bytes) -> bool:
    """Whether the bytes begin as a Stata file does."""
    return _STATA.match(content) is not None


class Workbook:
    """A workbook whose sheets are read one at a time.

    ``sheets`` names the worksheets, with hidden and read-me sheets after the others.
    """

    def __init__(self, source: str, content: bytes) -> None:
        self.source = source
        with self._explained():
            if content.startswith(_ZIP):
                _check_size(source, content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(
            key=lambda s: s.visible != SheetVisibleEnum.Visible or bool(_READ_ME.match(s.name))
        )
        self.sheets = tuple(sheet.name for sheet in sheets)

    def grid(self, name: str) -> Grid:
        """Read one sheet."""
        with self._explained():
            sheet = self._book.get_sheet_by_name(name)
            limits.check_shape(self.source, sheet.height, sheet.width)
            rows = [[_cell(value) for value in row] for row in sheet.to_python()]
        first = sheet.start[0] + 1 if sheet.start else 1
        numbers = range(first, first + len(rows))
        return Grid(self.source, rows, numbers, notes=(f"sheet {quoted(name)}",))

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (CalamineError, *DAMAGE) as error:
            raise InputError(
                f"Cannot read {self.source} as a workbook: {error}. Save it again, without a "
                "password, as xlsx or CSV."
            ) from error


def read_stata(source: str, content: bytes) -> Grid:
    """Read a Stata file, taking the numbers behind any value labels."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnicodeWarning)  # about labels, which are not used
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    except Exception as error:  # pandas has no one error for a damaged file
        raise InputError(
            f"Cannot read {source} as a Stata file with observations. Save it again, or as CSV."
        ) from error
    limits.check_shape(source, *frame.shape)
    columns = []
    for name in frame.columns:
        column = frame[name]
        if column.dtype == "float32":  # through text, so that 0.67 stays 0.67
            column = pd.Series(column.to_numpy().astype(str).astype(float))
        values = column.astype(object).where(column.notna(), "")
        columns.append([str(name), *map(_cell, values)])
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Grid(source, rows, range(len(rows)), notes=("Stata file",))


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else plain(str(value))


def _check_size(source: str, content: bytes) -> None:
    """Measure sheets before they are read: one stray cell far away makes a huge table."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_bytes(f"{source}, once unpacked,", sum(m.file_size for m in members))
        for member in members:
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
                continue
            rows, letters = 0, set()
            for cell in _FILLED_CELL.finditer(archive.read(member)):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
            limits.check_shape(source, rows, max(map(_column_number, letters), default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
