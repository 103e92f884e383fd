"""One file's data as named columns, with their dates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, Grid, Row, counted, listed, spelled
from asymdist.files.cells.names import Directory, Name, column_names, folded
from asymdist.files.cells.numerals import Numbers, is_missing, marks_shown, numeral, read_numbers
from asymdist.files.dates.column import DATE_NAME, NO_DATES, DateColumn, find_dates
from asymdist.files.dates.spellings import CERTAIN, is_value
from asymdist.files.tabular.layout import Layout, find_layout

_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|std\.? ?(dev\.?)?|min|max|count|.*:|#.*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Hints:
    """What the user has said about the files. None leaves a thing to be inferred."""

    sheet: str | None = None
    date: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class Table:
    """The first table of a grid. Columns are read as numbers only when asked for.

    ``names`` and ``columns`` leave out the dates. ``rows`` holds positions in the grid, and
    ``keep`` those of them, in order, that are observations.
    """

    def __init__(self, grid: Grid, hints: Hints) -> None:
        self.grid, self.source, self._decimal = grid, grid.source, hints.decimal
        layout = find_layout(grid)
        self.rows = layout.body
        body = [grid.rows[i] for i in layout.body]
        names = _names(grid, layout, body)
        self._misshapen = _misshapen(grid, body, len(names))
        columns = [[row[i] if i < len(row) else "" for row in body] for i in range(len(names))]
        self.every_name = [name.text for name in names]
        self.has_named_date = hints.date is not None and hints.date in Directory(names)
        self.dates = self._find_dates(names, columns, hints)
        self.keep = self._observations(body)
        dating = self.dates.positions if self.dates else ()
        used = [
            i
            for i, name in enumerate(names)
            if i not in dating and (name.text != f"column{i + 1}" or any(columns[i]))
        ]
        self.names = [names[i] for i in used]
        self.columns = [[columns[i][row] for row in self.keep] for i in used]
        self.notes = self._notes(layout, [names[i].text for i in dating])

    def place(self, row: int) -> str:
        """Name one of ``rows``, as in ``line 17 of data.csv``."""
        return f"{self.grid.place(self.rows[row])} of {self.source}"

    def is_numeric(self, column: int) -> bool:
        """Whether numbers make up at least half of what a column holds."""
        cells = [cell for cell in self.columns[column] if not is_missing(cell)]
        probe = cells[:: len(cells) // 100 + 1]
        return 2 * sum(numeral(cell) is not None for cell in probe) >= len(probe)

    def numbers(self, column: int) -> Numbers:
        """Read a column, with one entry for each of ``keep``."""
        numbers = read_numbers(
            self.columns[column],
            decimal=self._decimal,
            elsewhere=self._marks,
            separator=self.grid.separator,
        )
        for i, row in enumerate(self.keep):
            if row in self._misshapen:
                numbers.values[i], numbers.faults[i] = np.nan, self._misshapen[row]
        return numbers

    @cached_property
    def _marks(self) -> Counter[str]:
        step = len(self.keep) // 500 + 1
        return marks_shown(numeral(cell) for cells in self.columns for cell in cells[::step])

    def _find_dates(
        self, names: Sequence[Name], columns: Sequence[Sequence[Cell]], hints: Hints
    ) -> DateColumn | None:
        chosen = Directory(names).find(hints.date) if hints.date and self.has_named_date else None
        if chosen is None and folded(hints.date or "") == NO_DATES:
            return None
        texts = self.every_name
        return find_dates(texts, columns, chosen=chosen, order=hints.date_order, place=self.place)

    def _observations(self, body: Sequence[Row]) -> list[int]:
        """Leave out remarks between the rows, and totals or the like below them."""
        if self.dates is None:
            keep = [i for i, row in enumerate(body) if not _is_comment(row)]
            while keep[1:] and _SUMMARY.fullmatch(_first_text(body[keep[-1]])):
                keep.pop()
            return keep
        undated, cells = np.isnat(self.dates.dates.days), self.dates.cells
        keep = [
            i
            for i, row in enumerate(body)
            if not undated[i] or (any(map(is_value, row)) and not _is_comment(row))
        ]
        for end in (0, -1):
            while undated[keep[end]] and _is_label(spelled(cells[keep[end]])):
                keep.pop(end)
        return keep

    def _notes(self, layout: Layout, date_names: Sequence[str]) -> list[str]:
        grid, parts = self.grid, list(self.grid.notes)
        if layout.header is None:
            parts.append("no header, so the columns are column1, column2, ...")
        elif grid.numbers[layout.header]:
            parts.append(f"header in {grid.place(layout.header)}")
        if self.dates and (dates := self.dates.dates).frequency:
            reading = "" if dates.reading in (CERTAIN, *date_names) else f" read as {dates.reading}"
            days = dates.days[~np.isnat(dates.days)]
            first, last = (dates.frequency.label(day.item()) for day in (days.min(), days.max()))
            parts.append(
                f"dates in {listed(date_names)}{reading}, {dates.frequency.name} from {first} to "
                f"{last}{' (centuries inferred)' if dates.short_years else ''}"
            )
        else:
            parts.append("no dates, so the rows are taken as oldest first")
        notes = [f"{self.source}: {'; '.join(parts)}."]
        kept = {self.rows[i] for i in self.keep}
        end = max(kept) if layout.second_table else len(grid.rows)
        left = [i for i in range(self.rows[0], end) if i not in kept and any(grid.rows[i])]
        if left:
            numbers = listed((str(grid.numbers[i]) for i in left), 5)
            count = counted(len(left), grid.unit)
            notes.append(f"{self.source}: left out {count} without observations ({numbers}).")
        if layout.second_table:
            notes.append(
                f"{self.source}: left out all after {grid.place(end)}, because a second table "
                f"starts in {grid.place(layout.second_table)}."
            )
        return notes


def _first_text(row: Row) -> str:
    return next((spelled(cell) for cell in row if cell != ""), "")


def _is_label(text: str) -> bool:
    """Whether text in a column of dates is a label such as ``Mean``, and not a spoilt date."""
    return not re.search(r"\d", text) or bool(_SUMMARY.fullmatch(text.split()[0]))


def _is_comment(row: Row) -> bool:
    return bool(row) and re.match(r"(#|//)( |$)", spelled(row[0])) is not None


def _length(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1] != ""), 0)


def _names(grid: Grid, layout: Layout, body: Sequence[Row]) -> list[Name]:
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if layout.header is None:
        return column_names([], None, usual)
    heading = [[spelled(cell) for cell in grid.rows[i]] for i in layout.heading]
    main = layout.heading.index(layout.header)
    header = heading[main]
    header[0] = re.sub(r"^#+ *(?=\w)", "", header[0])
    filled = Counter(map(_length, body)).most_common(1)[0][0]
    labels = [row[0] for row in body if row]
    # R writes no name above its row names.
    has_row_names = len(set(labels)) == len(labels) and not DATE_NAME.fullmatch(folded(header[0]))
    if filled == len(header) + 1 and has_row_names:
        header.insert(0, "")
    elif filled > len(header) or (grid.separator == " " and len(header) > max(map(len, body))):
        raise InputError(
            f"The header in {grid.place(layout.header)} of {grid.source} has "
            f"{counted(len(header), 'name')}, but the rows have {filled} cells. Give each column "
            "one name, and put quotes round any name or number that contains the separator."
        )
    width = len(header)
    return column_names([(row + [""] * width)[:width] for row in heading], main, width)


def _misshapen(grid: Grid, body: Sequence[Row], width: int) -> dict[int, tuple[str, str]]:
    """Find the lines whose cells cannot be matched to the columns."""
    if grid.separator is None:
        return {}
    found = {}
    usual = Counter(map(len, body)).most_common(1)[0][0]
    for i, row in enumerate(body):
        # Some programs leave off the empty cells that end a line, but then in runs of lines.
        is_alone = all(len(body[j]) >= usual for j in (i - 1, i + 1) if 0 <= j < len(body))
        is_short = 1 < len(row) < min(width, usual) and (is_alone or grid.separator[0] == " ")
        if is_short or _length(row) > width:
            found[i] = (
                f"the line has {len(row)} cells, but the table has {counted(width, 'column')}",
                "Give it one cell for each column, with NA for a missing value",
            )
    return found
