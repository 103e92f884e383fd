"""The file formats, in the order in which they are tried."""

from asymdist.files.formats import (
    arrow,
    delimited,
    foreign,
    json_tables,
    matlab,
    r_data,
    stata,
    workbook,
)
from asymdist.files.formats.interface import Sheets

FORMATS = (
    foreign.FORMAT,  # first, because documents are wrapped as workbooks are
    workbook.FORMAT,
    stata.FORMAT,
    arrow.FORMAT,
    r_data.FORMAT,
    matlab.FORMAT,
    json_tables.FORMAT,
    delimited.FORMAT,  # last, because it claims every file
)


def read_sheets(source: str, content: bytes, encoding: str | None = None) -> Sheets:
    """Open a file in the first format that claims it."""
    return next(f for f in FORMATS if f.claims(content)).read(source, content, encoding)
