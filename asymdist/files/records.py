"""Rows with known column names, such as our own CSV after a trip through a spreadsheet."""

import re
from collections.abc import Iterator, Sequence

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, plain, spelled
from asymdist.files.formats.registry import read_sheets


def read_records(
    source: str, content: bytes, columns: Sequence[str], remedy: str
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row under the header that has ``columns``, as its place in the file and its fields.

    Numbers must be below 1,000, so that a comma in a number is surely a decimal mark.
    """
    grid = next(iter(read_sheets(source, content).values()))()
    rows = [(k, [_text(cell) for cell in row]) for k, row in enumerate(grid.rows)]
    rows = [(k, row) for k, row in rows if any(row)]
    names = ([cell.lower() for cell in row] for _, row in rows)
    at, header = next(((at, h) for at, h in enumerate(names) if set(columns) <= set(h)), (0, []))
    if not header:
        raise InputError(f"{source} has no rows under the columns {', '.join(columns)}. {remedy}")
    for k, row in rows[at + 1 :]:
        if any(row[len(header) :]):
            raise InputError(f"{source} has more fields than columns at {grid.place(k)}. {remedy}")
        yield grid.place(k), dict(zip(header, row, strict=False))


def _text(cell: Cell) -> str:
    text = plain(spelled(cell))
    if re.fullmatch(r"[-+]?\d*,\d+(e[-+]?\d+)?%?", text, re.IGNORECASE):
        return text.replace(",", ".")
    return text.removeprefix("'")
