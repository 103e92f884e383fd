"""Workbooks: xlsx, xls and ods."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import Grid, as_cell, quoted
from asymdist.files.formats.interface import Format, Sheets
from asymdist.files.sources import DAMAGE

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_READ_ME = re.compile(
    r"read.?me|(notes?|about|info|contents|cover|disclaimer|legend|sources?|metadata)$|descri|docum",
    re.IGNORECASE,
)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]{0,200}>')


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    """List the worksheets, with hidden and read-me sheets after the others."""
    with _explained(source):
        if content.startswith(_ZIP):
            _check_size(source, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda s: s.visible != SheetVisibleEnum.Visible or bool(_READ_ME.match(s.name)))
    return {sheet.name: partial(_grid, source, book, sheet.name) for sheet in sheets}


def _grid(source: str, book: CalamineWorkbook, name: str) -> Grid:
    with _explained(source):
        sheet = book.get_sheet_by_name(name)
        ceilings.check_shape(source, sheet.height, sheet.width)
        rows = [[as_cell(value) for value in row] for row in sheet.to_python()]
    first = sheet.start[0] + 1 if sheet.start else 1
    return Grid(source, rows, range(first, first + len(rows)), notes=(f"sheet {quoted(name)}",))


@contextlib.contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except (CalamineError, *DAMAGE) as error:
        raise InputError(
            f"Cannot read {source} as a workbook: {error}. Save it again, without a "
            "password, as xlsx or CSV."
        ) from error


def _check_size(source: str, content: bytes) -> None:
    """Measure sheets before they are read: one stray cell far away makes a huge table."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        ceilings.check_bytes(f"{source}, once unpacked,", sum(m.file_size for m in members))
        for member in members:
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
                continue
            rows, letters = 0, set()
            for cell in _FILLED_CELL.finditer(archive.read(member)):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
            ceilings.check_shape(source, rows, max(map(_column_number, letters), default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


FORMAT = Format(lambda content: content.startswith((_ZIP, _OLE)), _read)
