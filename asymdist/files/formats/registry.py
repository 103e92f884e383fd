"""The file formats, in the order in which they are tried."""

from asymdist.files.formats import delimited, stata, workbook
from asymdist.files.formats.interface import Sheets

FORMATS = (
    workbook.FORMAT,
    stata.FORMAT,
    delimited.FORMAT,  # last, because it claims every file
)


def read_sheets(source: str, content: bytes, encoding: str | None = None) -> Sheets:
    """Open a file in the first format that claims it."""
    return next(f for f in FORMATS if f.claims(content)).read(source, content, encoding)
