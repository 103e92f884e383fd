"""Open files, choose their sheets, and join their columns on one timeline."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from asymdist.errors import InputError
from asymdist.files.cells.grid import listed, quoted
from asymdist.files.cells.names import Name, distinct, folded
from asymdist.files.dates.column import NO_DATES
from asymdist.files.formats.interface import WHOLE, Sheets
from asymdist.files.formats.registry import read_sheets
from asymdist.files.sources import STANDARD_INPUT, read_bytes, source_name
from asymdist.files.tabular.layout import NoTableError
from asymdist.files.tabular.table import Hints, Table
from asymdist.files.variables.alignment import DatedRows, Placement, align
from asymdist.files.variables.series import Series


class Joined:
    """The columns of one or more files, by position in ``names``.

    ``wanted`` is text that mentions the columns to be used, and guides the choice of sheets.
    """

    def __init__(self, paths: Sequence[str], hints: Hints, wanted: str = "") -> None:
        if not paths:
            raise InputError("No file was given. Name a file, or - for standard input.")
        if len(set(paths)) < len(paths):
            raise InputError("The same file is given twice. Name each file once.")
        self._tables = _tables(paths, hints, wanted)
        self._placements = _placements(self._tables)
        self._columns = [
            (t, i) for t, table in enumerate(self._tables) for i in range(len(table.names))
        ]
        self._read: dict[int, Series] = {}
        self._remarks: dict[str, list[str]] = {}
        self.timeline = self._placements[0].timeline
        self.names = _names(paths, self._tables)

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers rather than text."""
        table, own = self._columns[column]
        return self._tables[table].is_numeric(own)

    def series(self, column: int) -> Series:
        """Read a column."""
        if column not in self._read:
            (table, own), name = self._columns[column], self.names[column].text
            numbers = self._tables[table].numbers(own)
            for remark in numbers.remarks:
                self._remarks.setdefault(remark, []).append(name)
            self._read[column] = self._placements[table].series(name, numbers)
        return self._read[column]

    def notes(self) -> list[str]:
        """What was inferred about the files, and about the columns read so far."""
        notes = []
        for table, placement in zip(self._tables, self._placements, strict=True):
            notes += [*table.notes, *placement.notes]
        if len(self._tables) > 1 and self.timeline.frequency:
            notes.append(f"Joined {len(self._tables)} files by {self.timeline.frequency.noun}.")
        return notes + [f"In {listed(names, 4)}: {what}." for what, names in self._remarks.items()]


def _tables(paths: Sequence[str], hints: Hints, wanted: str) -> list[Table]:
    names = [source_name(path) for path in paths]
    sources = [listed([p]) if names.count(n) > 1 else n for p, n in zip(paths, names, strict=True)]
    files = [
        (source, read_sheets(source, read_bytes(path), hints.encoding))
        for path, source in zip(paths, sources, strict=True)
    ]
    every = dict.fromkeys(name for _, sheets in files for name in sheets if name != WHOLE)
    if hints.sheet is not None and folded(hints.sheet) not in map(folded, every):
        remedy = "Only workbooks have sheets; omit --sheet"
        remedy = f"Choose from {listed(every)}" if every else remedy
        raise InputError(f"There is no sheet {quoted(hints.sheet)}. {remedy}.")
    tables = [_sheet(source, sheets, hints, wanted) for source, sheets in files]
    is_found = any(table.has_named_date for table in tables)
    if hints.date is not None and folded(hints.date) != NO_DATES and not is_found:
        columns = listed(name for table in tables for name in table.every_name)
        raise InputError(
            f"There is no column {quoted(hints.date)} for --date. Choose from {columns}, or "
            "give --date none."
        )
    return tables


def _sheet(source: str, sheets: Sheets, hints: Hints, wanted: str) -> Table:
    """Take the named sheet, or else the first of those that have most of the wanted columns."""
    names = list(sheets)
    for name in names:
        if name == WHOLE or folded(name) == folded(hints.sheet or WHOLE):
            return Table(sheets[name](), hints)
    tables: dict[str, tuple[tuple[int, bool], Table]] = {}
    errors: dict[str, tuple[int, InputError]] = {}
    for name in names:
        grid = sheets[name]()
        heading = {folded(cell) for row in grid.rows[:30] for cell in row if isinstance(cell, str)}
        mentions = sum(_is_mentioned(text, wanted) for text in heading)
        try:
            table = Table(grid, hints)
        except NoTableError as error:
            errors[name] = -1, error
        except InputError as error:
            errors[name] = mentions, error
        else:
            filled = [n for n, cells in zip(table.names, table.columns, strict=True) if any(cells)]
            count = sum(any(_is_mentioned(folded(a), wanted) for a in n.aliases) for n in filled)
            tables[name] = (count, table.dates is not None), table
    best = max(tables, key=lambda name: tables[name][0], default=None)
    # A sheet that has the columns but cannot be read is reported, never passed over.
    for name, (mentions, cause) in sorted(errors.items(), key=lambda item: -item[1][0]):
        is_earlier = best is not None and names.index(name) < names.index(best)
        if best is None or (mentions > 0 and mentions + is_earlier > tables[best][0][0]):
            raise InputError(f"In the sheet {quoted(name)}: {cause}")
    if best is None:
        raise InputError(f"{source} has no worksheet. Give a workbook that holds the data.")
    table = tables[best][1]
    if others := [name for name in names if name != best]:
        table.notes.append(f"{source} also has {listed(others, 8)}; choose with --sheet.")
    return table


def _is_mentioned(name: str, wanted: str) -> bool:
    text = folded(wanted)
    return bool(name) and name in text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def _placements(tables: Sequence[Table]) -> list[Placement]:
    sources = []
    for table in tables:

        def place(row: int, table: Table = table) -> str:
            return table.place(table.keep[row])

        if table.dates and (dates := table.dates.dates).frequency:
            cells = [table.dates.cells[row] for row in table.keep]
            days = dates.days[table.keep]
            sources.append(DatedRows(table.source, dates.frequency, days, cells, place))
        elif len(tables) == 1:
            numbers = [table.grid.numbers[table.rows[row]] for row in table.keep]
            return [Placement.undated(numbers, place)]
        else:
            raise InputError(
                f"Files are joined on their dates, but {table.source} has none. Add a column of "
                "dates, name it with --date, or put the series in one file."
            )
    return align(sources)


def _names(paths: Sequence[str], tables: Sequence[Table]) -> list[Name]:
    """Put the file's name before the name of a column that several files have."""
    if len(tables) == 1:
        return tables[0].names
    stems = ["stdin" if p == STANDARD_INPUT else Path(p).name.split(".")[0] for p in paths]
    uses = Counter(key for table in tables for key in {folded(n.text) for n in table.names})
    names = []
    for number, (stem, table) in enumerate(zip(distinct(stems), tables, strict=True), start=1):
        for name in table.names:
            full = f"{stem}.{name.text}"
            aliases = (full, f"file{number}.{name.text}", name.text, *name.aliases)
            names.append(Name(full if uses[folded(name.text)] > 1 else name.text, aliases))
    return names
