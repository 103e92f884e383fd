"""The named columns of a grid's first table, before their dates are known."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, CellGrid, Row, counted, spelled
from asymdist.files.cells.names import Name, by_whole_headings, column_names, folded
from asymdist.files.cells.numerals import Fault
from asymdist.files.dates.headings import DATE_NAME
from asymdist.files.dates.spellings import is_value
from asymdist.files.tabular.layout import Layout, find_layout


@dataclass(frozen=True)
class Body:
    """A table's named columns, all of one length.

    The user finds row ``i`` as the ``unit`` (line, row or column) ``numbers[i]``. ``bad_rows``,
    by such numbers, and ``bad_columns``, by name, hold the lines whose cells cannot be matched to
    the header.
    """

    grid: CellGrid
    names: Sequence[Name]
    columns: Sequence[Sequence[Cell]]
    numbers: Sequence[int]
    unit: str
    bad_rows: Mapping[int, Fault] = field(default_factory=dict)
    bad_columns: Mapping[str, Fault] = field(default_factory=dict)

    def place(self, row: int) -> str:
        """Name a row, as in ``line 17 of data.csv``."""
        return f"{self.unit} {self.numbers[row]} of {self.grid.source}"

    def row(self, row: int) -> Row:
        """The cells of a row."""
        return [cells[row] for cells in self.columns]

    def with_rows(self, rows: Sequence[int]) -> Body:
        """The table with only these rows."""
        columns = [[cells[row] for row in rows] for cells in self.columns]
        return replace(self, columns=columns, numbers=[self.numbers[row] for row in rows])

    def with_columns(self, positions: Iterable[int]) -> Body:
        """The table with only the columns at these positions."""
        kept = [(self.names[i], self.columns[i]) for i in positions]
        return replace(self, names=[name for name, _ in kept], columns=[cells for _, cells in kept])


def read_body(grid: CellGrid) -> tuple[Body, Layout]:
    """A grid's first table, in which each row is an observation, and the grid's layout."""
    layout = find_layout(grid)
    rows = [grid.rows[i] for i in layout.body]
    names = _names(grid, layout, rows)
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(len(names))]
    numbers = [grid.numbers[i] for i in layout.body]
    bad_rows = {numbers[i]: fault for i, fault in misshapen(grid, rows, len(names)).items()}
    return Body(grid, names, columns, numbers, grid.unit, bad_rows), layout


def _length(row: Row) -> int:
    """The number of cells in a row, up to the last that is filled."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1] != ""), 0)


def _names(grid: CellGrid, layout: Layout, body: Sequence[Row]) -> list[Name]:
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
    names = column_names([(row + [""] * width)[:width] for row in heading], main, width)
    names = by_whole_headings(names) if layout.is_cut else names
    titles = [grid.rows[i] for i in layout.titles if i not in layout.heading]
    for i, name in enumerate(names):
        own = [*grid.titles.get(i, ()), *(spelled(row[i]) for row in titles if i < len(row))]
        # A title such as 1 would take the place of that number in expressions.
        names[i] = replace(name, lesser=(*name.lesser, *(t for t in own if t and not is_value(t))))
    return names


def misshapen(grid: CellGrid, body: Sequence[Row], width: int) -> dict[int, Fault]:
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
