"""Split a text file into cells, finding its separator."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import CellGrid, Row, plain
from asymdist.files.dates.spellings import is_value
from asymdist.files.formats.decoding import decode
from asymdist.files.formats.interface import WHOLE, Format, Sheets

_SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    " ": "spaces",
    "  ": "runs of spaces",
}
_ONE_COLUMN = "\n"
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_LINES = 200
_LONGEST_CELL_IN_LINES = 5


def _read(source: str, content: bytes, encoding: str | None) -> Sheets:
    text, encoding = decode(source, content, encoding)
    ceilings.check_shape(source, text.count("\n"), 1)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    _check_size(source, lines, separator)
    try:
        rows, numbers = _split(lines, separator)
    except csv.Error as error:
        raise InputError(f"{source} is not a table: {error}. Save it as CSV.") from error
    ceilings.check_shape(source, len(rows) - 1, max(map(len, rows)))
    notes = [f"{encoding} text"]
    if separator != _ONE_COLUMN:
        notes.append(f"separated by {_SEPARATORS.get(separator, repr(separator))}")
    return {WHOLE: lambda: CellGrid(source, rows, numbers, separator, tuple(notes))}


def _check_size(source: str, lines: Sequence[str], separator: str) -> None:
    """Refuse too many cells by a rough count, since splitting them all would take minutes."""
    sample = [line for line in lines[:: len(lines) // 20 + 1] if line.strip()] or [""]
    usual = _QUOTED.sub("_", sorted(sample, key=len)[len(sample) // 2]).strip()
    if separator.startswith(" "):
        gaps = re.subn(rf"\s*\t\s*|{separator} *", "", usual)[1]
    else:
        gaps = usual.count(separator)
    ceilings.check_shape(source, len(lines) - 1, gaps + 1)
    if not separator.startswith(" "):
        ceilings.check_cells(source, sum(line.count(separator) for line in lines))


def _separator(lines: Sequence[str]) -> str:
    filled = [line for line in lines if line.strip()] or [""]
    if re.match(r"[^\t]*\\time(_period)? *\t", filled[0], re.IGNORECASE):
        return "\t"  # Eurostat's files have commas in their keys, and spaces before their flags
    is_one_number = (re.fullmatch(r"-?\d+(,\d+)?|[A-Za-z.]+", line.strip()) for line in filled[1:])
    if "," not in filled[0] and all(is_one_number):
        return _ONE_COLUMN  # the commas are decimal marks
    sample = [line[:20_000] for line in filled[:: len(filled) // _SAMPLE_LINES + 1]]
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else _ONE_COLUMN


def _score(sample: Sequence[str], separator: str) -> float:
    """How well a separator splits the lines: into many numbers or dates, in rows of equal width."""
    rows = [_cells(line, separator) for line in sample]
    found = [(row, sum(map(is_value, row[:50]))) for row in rows]
    found = [(row, values) for row, values in found if values]
    widths = Counter(len(row) for row, _ in found if len(row) > 1)
    if 2 * widths.total() <= len(found):
        return 0.0
    usual = widths.most_common(1)[0][0]
    filled = sum(cell != "" for row, _ in found for cell in row[:50])
    even = sum(len(row) == usual for row in rows) / len(rows)
    score = sum(values for _, values in found) / filled * len(found) * (4 + even)
    # Spaces also occur inside dates, names and numbers, so they must win clearly.
    return 0.8 * score if separator.startswith(" ") else score


def _split(lines: Sequence[str], separator: str) -> tuple[list[Row], Sequence[int]]:
    if separator in "\t;,|" and (split := _split_together(lines, separator)):
        return split
    return [_cells(line, separator) for line in lines], range(1, len(lines) + 1)


def _split_together(lines: Sequence[str], separator: str) -> tuple[list[Row], list[int]] | None:
    """Split lines into rows and their line numbers, letting quoted cells span lines.

    The result is ``None`` if a stray quote swallows the table.
    """
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    numbers, done = [], 0
    try:
        for cells in reader:
            if reader.line_num - done > _LONGEST_CELL_IN_LINES:
                return None
            rows.append([plain(cell) for cell in cells] if lines[done].strip(" ") else [])
            numbers.append(done + 1)
            done = reader.line_num
    except csv.Error:
        return None
    return rows, numbers


def _cells(line: str, separator: str) -> Row:
    if not line.strip():
        return []
    if separator == _ONE_COLUMN:
        return [plain(line).strip('"')]
    if separator.startswith(" "):
        line = line.replace("\t", "  ").strip().removeprefix("# ").lstrip()
    if separator == "  ":
        return [plain(cell).strip('"') for cell in re.split(" {2,}", line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [plain(cell) for cell in cells]


FORMAT = Format(lambda content: True, _read)
