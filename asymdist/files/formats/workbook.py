"""Workbooks: xlsx, xlsb, xls and ods."""

import contextlib
import io
import math
import re
import struct
from collections.abc import Iterator
from functools import partial
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import CellGrid, as_cell, quoted
from asymdist.files.formats.extents import Extent, survey_archive, survey_xls
from asymdist.files.formats.interface import Format, Sheets
from asymdist.files.sources import DAMAGE

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_READ_ME = re.compile(
    r"read.?me|(notes?|about|info|contents|cover|disclaimer|legend|sources?|metadata)$|descri|docum",
    re.IGNORECASE,
)


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    """List the worksheets, with hidden and read-me sheets after the others."""
    with _explained(source):
        is_zip = content.startswith(_ZIP)
        extents, is_1904 = survey_archive(source, content) if is_zip else survey_xls(content)
        _check_extents(source, extents)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda s: s.visible != SheetVisibleEnum.Visible or bool(_READ_ME.match(s.name)))
    epoch = "1904" if is_1904 else "1900"
    return {sheet.name: partial(_grid, source, book, sheet.name, epoch) for sheet in sheets}


def _check_extents(source: str, extents: list[Extent]) -> None:
    """Refuse a workbook with too many cells. Some kinds are read whole, so all sheets count."""
    if (cells := sum(rows * columns for rows, columns in extents)) > ceilings.MAX_CELLS:
        rows, columns = max(extents, key=math.prod)
        raise InputError(
            f"{source} has {cells:,} cells, but the limit is {ceilings.MAX_CELLS:,}: a sheet "
            f"reaches row {rows:,} and column {columns:,}. Delete any stray cell far from the "
            "data, or copy the data to a new workbook."
        )


def _grid(source: str, book: CalamineWorkbook, name: str, epoch: str) -> CellGrid:
    with _explained(source):
        sheet = book.get_sheet_by_name(name)
        ceilings.check_shape(source, sheet.height, sheet.width)
        rows = [[as_cell(value) for value in row] for row in sheet.to_python()]
    first = sheet.start[0] + 1 if sheet.start else 1
    numbers = range(first, first + len(rows))
    return CellGrid(source, rows, numbers, notes=(f"sheet {quoted(name)}",), epoch=epoch)


@contextlib.contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (CalamineError, ExpatError, ValueError, IndexError, struct.error, *DAMAGE) as error:
        raise InputError(
            f"Cannot read {source} as a workbook: {error}. Save it again, without a "
            "password, as xlsx or CSV."
        ) from error


FORMAT = Format(lambda content: content.startswith((_ZIP, _OLE)), _read)
