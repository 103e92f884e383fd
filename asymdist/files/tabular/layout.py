"""Tell a grid's header and data from the titles above them and the notes below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, CellGrid, Row, spelled
from asymdist.files.cells.numerals import is_missing, numeral
from asymdist.files.dates.spellings import is_value

_PROFILE_ROWS = 200
_HEADER_ROWS = 8
_METADATA_ROWS = 30
_NAMES_ROW = re.compile(
    r"((.*[ _.])?(dates?|datum)|time(.period)?|year|month|quarter|(series.?)?(name|code|id)"
    r"|ticker|mnemonic):?"
)
_PROPERTY = re.compile(
    r".*:|units?( multiplier)?|multiplier|scale|decimals|currency|curr|frequency|source|comments?"
    r"|last updated?|start|end|einheit|dimension|dezimalstellen|quelle|kommentar|stand( vom)?"
)


class NoTableError(InputError):
    """A file or sheet holds no numbers, as a read-me sheet does not."""


@dataclass(frozen=True)
class Layout:
    """Which rows of a grid are the header and the body of its first table, by position.

    ``header`` is the row of names, if there is one, and ``heading`` all the rows of a header
    that takes several. ``second_table`` is the header of a further table, which is not read.
    ``titles`` are the rows above the data that give the series other names, and ``is_cut`` says
    that ``header`` is only the middle of headings that go on below it.
    """

    header: int | None
    heading: list[int]
    body: list[int]
    second_table: int | None
    titles: Sequence[int] = ()
    is_cut: bool = False


def find_layout(grid: CellGrid) -> Layout:
    """Locate the first table of a grid."""
    rows = grid.rows
    profile = _Profile(grid)  # which refuses a grid without numbers
    if grid.is_named:
        last = next(i for i in reversed(range(len(rows))) if _filled(rows[i]))
        return Layout(0, [0], list(range(1, last + 1)), None)
    start = profile.first_data_row()
    header, heading, start = _heading(profile, start)
    body, second_table = [], None
    for i in range(start, len(rows)):
        is_repeat = header is not None and rows[i] == rows[header]
        if not profile.has_key(rows[i]) and (is_repeat or profile.is_header(rows[i])):
            above = next((rows[j] for j in range(i - 1, -1, -1) if _filled(rows[j])), [])
            if is_repeat and profile.has_values(above):
                continue  # at the top of a page, or where two files were pasted together
            is_apart = not profile.has_values(rows[i - 1], or_codes=True)
            has_names = is_repeat or not any(map(is_value, rows[i]))
            if is_apart and has_names and any(map(profile.has_key, rows[i : i + 4])):
                second_table = i
                break
        if rows[i] or profile.width == 1:
            body.append(i)
    while len(body) > 1 and not profile.has_values(rows[body[-1]], or_codes=True):
        body.pop()
    titles = [
        i for i in range(max(start - _METADATA_ROWS, 0), start) if profile.has_titles(rows[i])
    ]
    is_cut = header is not None and profile.is_cut(rows[header], rows[heading[-1]])
    return Layout(header, heading, body, second_table, titles, is_cut)


def _heading(profile: _Profile, start: int) -> tuple[int | None, list[int], int]:
    """The row of names above ``start``, all rows of the heading, and the first row of data."""
    rows = profile.rows
    above: list[int] = []
    for i in range(start - 1, -1, -1):
        if len(above) == _METADATA_ROWS or (above and not _filled(rows[i])):
            break
        if profile.could_name_columns(rows[i]):
            above.insert(0, i)
    heading = above[-_HEADER_ROWS:]
    header = max(reversed(heading), key=lambda i: profile.merit_as_header(rows[i]), default=None)
    if header is None:
        return None, heading, start
    metadata = _metadata(profile, above)
    naming = [i for i in above if i not in metadata and profile.names_every_series(rows[i])]
    if metadata and naming and not _NAMES_ROW.fullmatch(profile.corner(rows[header])):
        header = max(naming, key=lambda i: profile.merit_as_header(rows[i]))
        heading = [i for i in above if i not in metadata and i >= naming[0]][:_HEADER_ROWS]
        heading = sorted({*heading, header})
    # Below the names, a row with numbers is data with a bad cell.
    after = max(header, *metadata) if metadata else header
    start = next((i for i in above if i > after and profile.has_values(rows[i])), start)
    return header, [i for i in heading if i < start], start


def _metadata(profile: _Profile, above: Sequence[int]) -> list[int]:
    """The rows that give a property of each series, such as its unit, in place of its name."""
    corners = {i: profile.corner(profile.rows[i]) for i in above}
    labelled = [i for i, corner in corners.items() if corner and not _NAMES_ROW.fullmatch(corner)]
    known = [i for i in labelled if _PROPERTY.fullmatch(corners[i])]
    # In any language, several labelled rows below one without a label are properties.
    blank = next((i for i in above if not corners[i]), len(profile.rows))
    below = [i for i in labelled if i > blank and not re.search(r"\d", corners[i])]
    is_list = len(below) > 2 and not all(profile.has_values(profile.rows[i]) for i in below)
    return sorted({*known, *below}) if is_list else known


def _filled(row: Row) -> list[str]:
    return [spelled(cell) for cell in row if cell != ""]


def _is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_value(cell)


class _Profile:
    """Which columns of a grid hold values. The ``key`` is the first that nearly always does."""

    def __init__(self, grid: CellGrid) -> None:
        self.rows = grid.rows
        values: Counter[int] = Counter()
        texts: Counter[int] = Counter()
        widths: Counter[int] = Counter()
        for row in self.rows[grid.is_named :: len(self.rows) // _PROFILE_ROWS + 1 | 1]:
            if found := [i for i, cell in enumerate(row) if is_value(cell)]:
                values.update(found)
                texts.update(i for i, c in enumerate(row) if i not in found and not is_missing(c))
                widths[len(row)] += 1
        self.columns = sorted(i for i in values if values[i] >= texts[i])
        if not self.columns:
            raise NoTableError(
                f"{grid.source} holds no table of numbers. Put each series in a column, with "
                "its name in the first row."
            )
        most = max(values[i] for i in self.columns)
        self.key = next(i for i in self.columns if values[i] >= 0.6 * most)
        self.width = widths.most_common(1)[0][0]

    def cells(self, row: Row) -> Sequence[Cell]:
        return [row[i] for i in self.columns if i < len(row)]

    def has_key(self, row: Row) -> bool:
        return self.key < len(row) and is_value(row[self.key])

    def has_values(self, row: Row, *, or_codes: bool = False) -> bool:
        """Whether a row holds data, and is not a sentence in which a number occurs."""
        cells = [cell for cell in self.cells(row) if cell != ""]
        texts = sum(map(_is_text, cells))
        if or_codes and cells and not texts:
            return True
        # A date beside a label, such as that of a release, is metadata.
        has_data = any(map(numeral if texts else is_value, cells))
        return self.has_key(row) or (has_data and 2 * texts <= len(cells))

    def is_header(self, row: Row) -> bool:
        texts = sum(map(_is_text, self.cells(row)))
        needed = min(2, len(self.columns) - (self.corner(row) == ""))  # dates may have no name
        return 2 * texts >= len(self.columns) and len(_filled(row)) >= needed

    def corner(self, row: Row) -> str:
        """The text that a row has in the key column, which in a header stands above the dates."""
        return spelled(row[self.key]).lower() if self.key < len(row) else ""

    def names_every_series(self, row: Row) -> bool:
        return all(i < len(row) and _is_text(row[i]) for i in self.columns if i != self.key)

    def has_titles(self, row: Row) -> bool:
        """Whether a row has a text for most series, and is not their unit or the like."""
        series = [i for i in self.columns if i != self.key] or self.columns
        count = sum(i < len(row) and _is_text(row[i]) for i in series)
        corner = self.corner(row)
        is_property = _PROPERTY.fullmatch(corner.removesuffix(":").rstrip())
        return 2 * count > len(series) and not is_property

    def is_cut(self, header: Row, last: Row) -> bool:
        """Whether the dates are named only in the last row, where most series differ too."""
        if self.corner(header) or not _NAMES_ROW.fullmatch(self.corner(last)):
            return False
        names = [spelled(cell) for cell in self.cells(header)]
        is_partial = len(set(names)) < len(names)
        is_naming = self.names_every_series(last) and 2 * self.merit_as_header(last)[1] > len(names)
        return is_partial and is_naming

    def could_name_columns(self, row: Row) -> bool:
        filled = [text for text in _filled(row) if not re.fullmatch(r"[-=_:+ ]+", text)]
        if len(filled) == 1 and row[0] != "":
            return self.width == 1 or (self.width == 2 and len(row) == 1 and " " not in filled[0])
        return bool(filled)

    def merit_as_header(self, row: Row) -> tuple[int, int, int]:
        """A row's rank as a header: higher if it gives more columns distinct names, not units."""
        names = {text for text in _filled(row[: self.width]) if not re.match(r"[(\[%]", text)}
        has_room = len(_filled(row)) <= self.width or self.width == 1
        return has_room, len(names), sum(map(_is_text, names))

    def first_data_row(self) -> int:
        rows = self.rows
        keyed = (i for i, row in enumerate(rows) if self.has_key(row))
        first = next(keyed)
        start = first
        while self._is_title(start):
            if (following := next(keyed, None)) is None:
                return first
            start = following
        # Rows whose key is missing are data too, if a header stands above them.
        top = start
        while top and not any(map(_is_text, self._beside_key(rows[top - 1]))):
            top -= 1
        if top and self.is_header(rows[top - 1]):
            return next(i for i in range(top, start + 1) if self.has_values(rows[i], or_codes=True))
        return start

    def _beside_key(self, row: Row) -> Sequence[Cell]:
        """A row's cells, less a key with digits that stands beside numbers, as an odd date does."""
        others = [row[i] for i in self.columns if i != self.key and i < len(row)]
        is_data = re.search(r"\d", self.corner(row)) and others and all(map(numeral, others))
        return others if is_data else self.cells(row)

    def _is_title(self, i: int) -> bool:
        """Whether a row that starts with a number or date stands above the header."""
        row = self.rows[i]
        is_full = sum(map(is_value, row)) > 1 or len(self.columns) == 1
        return not is_full and any(
            self.is_header(below) and not self.has_key(below) for below in self.rows[i + 1 : i + 6]
        )
