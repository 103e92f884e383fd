"""Measure a workbook's sheets before they are read.

The workbook reader fills the whole rectangle up to the farthest cell, and aborts the process if
memory runs out. One stray cell in a tiny file is enough.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias
from xml.parsers import expat

from asymdist.files import ceilings

Extent: TypeAlias = tuple[int, int]  # rows and columns

_USUAL_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>]*+(?<!/)>')
_UNUSUAL_CELL = re.compile(rb'<c(?! r="[A-Z]{1,3}\d{1,9}")[\s>/]|:c[\s>]')
_ODS_FILLED = (b"office:value", b"-value=", b"table:formula")
_ODS_ROWS = re.compile(rb"[^>]*?number-rows-repeated\s*=\s*[\"'](\d{1,18})")
_ODS_COLUMNS = re.compile(rb"number-columns-repeated\s*=\s*[\"'](\d{1,18})")
# Formula, RK number, label, shared label, number, and Boolean or error. 0xBD is a run of numbers.
_XLS_CELLS = frozenset([0x06, 0x27E, 0x204, 0xFD, 0x203, 0x205, 0xBD, 0xD6])


class Survey(NamedTuple):
    """The extent of each sheet, and whether day numbers count from 1904."""

    extents: list[Extent]
    is_1904: bool


def survey_archive(source: str, content: bytes) -> Survey:
    """Measure an xlsx, xlsb or ods file."""
    extents: list[Extent] = []
    is_1904 = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        ceilings.check_bytes(f"{source}, once unpacked,", sum(m.file_size for m in members))
        for member in members:
            name = member.filename.lower().replace("\\", "/")
            if name == "content.xml":
                xml = archive.read(member)
                extents += map(_ods_extent, re.split(rb"<table:table[\s>]", xml)[1:])
                is_1904 = bool(re.search(rb"<table:null-date [^>]*1904-01-01", xml))
            elif name.endswith("workbook.xml"):
                is_1904 = bool(re.search(rb"date1904=[\"'](1|true)", archive.read(member)))
            elif name.endswith("workbook.bin"):
                records = _xlsb_records(archive.read(member))
                is_1904 = any(kind == 153 and data[0] & 1 for kind, data in records)
            elif re.search(r"worksheets/[^/]+\.bin$", name) and "binaryindex" not in name:
                extents.append(_xlsb_extent(archive.read(member)))
            elif name.endswith(".xml") and b"sheetData" in (xml := archive.read(member)):
                extents.append(_xlsx_extent(xml))
    return Survey(extents, is_1904)


def survey_xls(content: bytes) -> Survey:
    """Measure an xls file, whose records each start with their kind and length."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    extents, is_1904, at, rows, columns = [], False, 0, 0, 0
    while at + 8 <= len(stream):
        kind, size, row, column = struct.unpack_from("<4H", stream, at)
        if kind in _XLS_CELLS:
            last = column + (size - 6) // 6 if kind == 0xBD else column + 1
            rows, columns = max(rows, row + 1), max(columns, last)
        elif kind == 0x0A:  # the end of a sheet
            extents.append((rows, columns))
            rows = columns = 0
        elif kind == 0x22:
            is_1904 = row == 1
        elif kind == 0x2F:  # what follows is encrypted, as the reader will say
            return Survey([], False)
        at += 4 + size
    return Survey([*extents, (rows, columns)], is_1904)


def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(reversed(letters.upper())))


def _xlsx_extent(xml: bytes) -> Extent:
    if _UNUSUAL_CELL.search(xml):
        return _parsed_xlsx_extent(xml)
    cells = _USUAL_CELL.findall(xml)
    rows, letters = {row for _, row in cells}, {own.decode() for own, _ in cells}
    return max(map(int, rows), default=0), max(map(_column_number, letters), default=0)


def _parsed_xlsx_extent(xml: bytes) -> Extent:
    """Measure an xlsx sheet by parsing it, for cells that have a prefix or no address.

    A cell without an address follows its neighbour.
    """
    row = column = rows = columns = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        tag, address = tag.rpartition(":")[2], attributes.get("r", "")
        if tag == "row":
            row, column = int(address or row + 1), 0
        elif tag == "c" and (match := re.fullmatch(r"([A-Za-z]{1,9})(\d+)", address)):
            row, column = int(match[2]), _column_number(match[1])
        elif tag == "c":
            column += 1
        elif tag in ("v", "is"):
            rows, columns = max(rows, row), max(columns, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return rows, columns


def _ods_extent(table: bytes) -> Extent:
    """Measure an ods table, whose rows and cells have no addresses but may be repeated."""
    row = rows = columns = 0
    for text in re.split(rb"<table:table-row(?=[\s>/])", table)[1:]:
        row += int(repeat[1]) if (repeat := _ODS_ROWS.match(text)) else 1
        if (last := max(map(text.rfind, _ODS_FILLED))) >= 0:
            cells = text[: text.find(b">", last)]
            count = cells.count(b"<table:table-cell") + cells.count(b"<table:covered-table-cell")
            count += sum(int(repeats) - 1 for repeats in _ODS_COLUMNS.findall(cells))
            rows, columns = row, max(columns, count)
    return rows, columns


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each xlsb record's kind and first four bytes. Kinds and lengths use seven bits of a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while data[at] & 0x80 and shift < 21:
                number, shift, at = number | (data[at] & 0x7F) << shift, shift + 7, at + 1
            numbers.append(number | data[at] << shift)
            at += 1
        yield numbers[0], data[at : at + 4]
        at += numbers[1]


def _xlsb_extent(data: bytes) -> Extent:
    row = rows = columns = 0
    for kind, start in _xlsb_records(data):
        if kind == 0:
            row = int.from_bytes(start, "little") + 1
        elif 2 <= kind <= 11:  # the cells that hold something
            rows, columns = max(rows, row), max(columns, int.from_bytes(start, "little") + 1)
    return rows, columns
