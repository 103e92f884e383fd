"""Open files, choose their sheets, and join their columns on one timeline."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from asymdist.errors import InputError
from asymdist.files.cells.grid import Doubt, listed, quoted
from asymdist.files.cells.names import Directory, Name, distinct, folded, is_mentioned
from asymdist.files.dates.column import ORDER_REMEDY
from asymdist.files.formats.interface import WHOLE, Sheets
from asymdist.files.formats.registry import read_sheets
from asymdist.files.sources import STANDARD_INPUT, read_bytes, source_name
from asymdist.files.tabular.contents import Contents
from asymdist.files.tabular.hints import Hints
from asymdist.files.tabular.layout import NoTableError
from asymdist.files.tabular.table import Table
from asymdist.files.variables.alignment import DatedRows, Placement, align, align_times
from asymdist.files.variables.series import Series


class Joined:
    """The columns of one or more files, by position in ``names``.

    ``wanted`` is text that mentions the columns to be used, and guides the choice of sheets.
    ``elsewhere`` says where those are that lie in other sheets.
    """

    def __init__(self, paths: Sequence[str], hints: Hints, wanted: str = "") -> None:
        if not paths:
            raise InputError("No file was given. Name a file, or - for standard input.")
        if len(set(paths)) < len(paths):
            raise InputError("The same file is given twice. Name each file once.")
        wanted = folded(wanted)
        self._files = _files(paths, hints, wanted)
        tables = [_of_one_frequency(file, wanted) for file in self._files]
        every = [table for own in tables for table in own]
        self._placements = _placements(every)
        placed = zip(every, self._placements, strict=True)
        self._columns = [(table, at, i) for table, at in placed for i in range(len(table.names))]
        self._read: dict[int, Series] = {}
        self._remarks: dict[str, list[str]] = {}
        self.timeline = self._placements[0].timeline
        self.elsewhere = {name: at for file in self._files for name, at in file.elsewhere.items()}
        self.names = _names(paths, [[n for t in own for n in t.names] for own in tables])

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers rather than text."""
        table, _, own = self._columns[column]
        return table.is_numeric(own)

    def series(self, column: int) -> Series:
        """Read a column as a series on the timeline."""
        if column not in self._read:
            (table, placement, own), name = self._columns[column], self.names[column].text
            numbers = table.numbers(own)
            for remark in numbers.remarks:
                self._remarks.setdefault(remark, []).append(name)
            self._read[column] = placement.series(name, numbers)
        return self._read[column]

    def notes(self) -> list[str]:
        """What was inferred about the files, and about the columns read so far."""
        notes = [note for file in self._files for note in file.notes]
        notes += dict.fromkeys(note for placement in self._placements for note in placement.notes)
        if len(self._files) > 1 and self.timeline.frequency:
            notes.append(f"Joined {len(self._files)} files by {self.timeline.frequency.noun}.")
        if len(self._placements) > 1 and not self.timeline.frequency:
            notes.append("Matched the series by equal times, and numbered the rows anew.")
        return notes + [
            type(what)(f"In {listed(names, 4)}: {what}.") for what, names in self._remarks.items()
        ]


def _files(paths: Sequence[str], hints: Hints, wanted: str) -> list[Contents]:
    names = [source_name(path) for path in paths]
    sources = [listed([p]) if names.count(n) > 1 else n for p, n in zip(paths, names, strict=True)]
    files = [
        (source, read_sheets(source, read_bytes(path), hints.encoding))
        for path, source in zip(paths, sources, strict=True)
    ]
    every = dict.fromkeys(name for _, sheets in files for name in sheets if name != WHOLE)
    if hints.sheet is not None and folded(hints.sheet) not in map(folded, every):
        remedy = "Only workbooks, R and MATLAB files have sheets; omit --sheet"
        remedy = f"Choose from {listed(every)}" if every else remedy
        raise InputError(f"There is no sheet {quoted(hints.sheet)}. {remedy}.")
    found = [_sheet(source, sheets, hints, wanted) for source, sheets in files]
    keys = Directory(name for file in found for name in file.keys)
    if hints.date is not None and not hints.no_dates and not any(f.has_named_date for f in found):
        raise InputError(
            f"There is no column {quoted(hints.date)} for --date. Choose from {keys.listing()}, "
            "or give --date none."
        )
    for name in hints.where:
        if name not in keys:
            raise InputError(
                f"There is no column {quoted(name)} for --where. Choose from {keys.listing()}."
            )
    return found


def _sheet(source: str, sheets: Sheets, hints: Hints, wanted: str) -> Contents:
    """Read the named sheet, or else the first sheet among those with the most wanted columns."""
    names = list(sheets)
    for name in names:
        if name == WHOLE or folded(name) == folded(hints.sheet or WHOLE):
            return Contents(sheets[name](), hints, wanted)
    tables: dict[str, tuple[tuple[int, bool, bool], Contents]] = {}
    errors: dict[str, tuple[int, InputError]] = {}
    for name in names:
        grid = sheets[name]()
        heading = {folded(cell) for row in grid.rows[:30] for cell in row if isinstance(cell, str)}
        heading |= {folded(title) for titles in grid.titles.values() for title in titles}
        mentions = sum(is_mentioned(text, wanted) for text in heading)
        mentions += sum(folded(key) in heading for key in hints.where)
        try:
            contents = Contents(grid, hints, wanted)
        except NoTableError as error:
            errors[name] = -1, error
        except InputError as error:
            errors[name] = mentions, error
        else:
            count = sum(len(_mentions(table, wanted)) for table in contents.tables)
            count += sum(key in Directory(contents.keys) for key in hints.where)
            first = contents.tables[0]
            has_series = any(map(first.is_numeric, range(len(first.names))))
            tables[name] = (count, has_series, first.dates is not None), contents
    best = max(tables, key=lambda name: tables[name][0], default=None)
    # A sheet that has the columns but cannot be read is reported, never passed over.
    for name, (mentions, cause) in sorted(errors.items(), key=lambda item: -item[1][0]):
        is_earlier = best is not None and names.index(name) < names.index(best)
        if best is None or (mentions > 0 and mentions + is_earlier > tables[best][0][0]):
            raise InputError(f"In the sheet {quoted(name)}: {cause}")
    if best is None:
        raise InputError(f"{source} has no worksheet. Give a workbook that holds the data.")
    contents = tables[best][1]
    if others := [name for name in names if name != best]:
        contents.notes.append(f"{source} also has {listed(others, 8)}; choose with --sheet.")
    contents.elsewhere = {
        folded(own): f"the sheet {quoted(name)} of {source}"
        for name in reversed(tables)
        for table in tables[name][1].tables
        for own in _mentions(table, wanted)
    }
    read = {name: own for name, (_, own) in tables.items()}
    if not hints.row_order and not hints.no_dates:
        _check_times_elsewhere(best, read)
    contents.notes += _coarser(best, read, wanted)
    return contents


def _check_times_elsewhere(best: str, sheets: dict[str, Contents]) -> None:
    """Refuse a sheet without times if another that may hold them runs newest first."""
    table = sheets[best].tables[0]
    if table.dates or table.times or table.runs_backwards():
        return
    for name, contents in sheets.items():
        other = contents.tables[0]
        may_date = len(other.keep) == len(table.keep) or not other.names
        if may_date and other.runs_backwards():
            raise InputError(
                f"In {contents.source}, {quoted(best)} has no dates, but those of {quoted(name)} "
                f"run newest first. Put the dates beside the series, or {ORDER_REMEDY}."
            )


def _coarser(best: str, sheets: dict[str, Contents], wanted: str) -> list[str]:
    """A notice, if the sheet was chosen for some series, and another has the rest more often."""
    found = {}
    for name, contents in sheets.items():
        if (dates := contents.tables[0].dates) and (frequency := dates.dates.frequency):
            found[name] = frequency, [n for t in contents.tables for n in _mentions(t, wanted)]
    if best not in found:
        return []
    frequency, chosen = found[best]
    for name, (finer, own) in found.items():
        shared = [text for text in chosen if folded(text) in map(folded, own)]
        if finer.steps < frequency.steps and 0 < len(shared) < len(chosen):
            lacking = listed(text for text in chosen if text not in shared)
            note = (
                f"Every series is {frequency.name}, from the sheet {quoted(best)}, because the "
                f"sheet {quoted(name)} lacks {lacking}. For {finer.name} values of "
                f"{listed(shared, 8)}, leave out {lacking}."
            )
            return [Doubt(note)]
    return []


def _mentions(table: Table, wanted: str) -> list[str]:
    """The names of a table's filled columns that the text ``wanted`` mentions."""
    filled = (name for name, cells in zip(table.names, table.columns, strict=True) if any(cells))
    return [n.text for n in filled if n.is_in(wanted)]


def _of_one_frequency(file: Contents, wanted: str) -> list[Table]:
    """A file's tables; or if they differ in frequency, only the tables with wanted columns."""
    if len({table.dates and table.dates.dates.frequency for table in file.tables}) == 1:
        return file.tables
    return [table for table in file.tables if _mentions(table, wanted)] or file.tables


def _placements(tables: Sequence[Table]) -> list[Placement]:
    timed = [(table.times, table.place) for table in tables if table.times]
    if len(timed) == len(tables) > 1:
        if len({kind for (kind, _), _ in timed}) == 1:
            return align_times([(times, place) for (_, times), place in timed])
        raise InputError(
            f"The times of {listed(dict.fromkeys(t.body.grid.source for t in tables))} are written "
            "in different ways, so they cannot be matched. Write them alike, with one time zone."
        )
    sources = []
    in_file = Counter(table.body.grid.source for table in tables)
    for table in tables:
        source = table.body.grid.source
        if table.dates and (dates := table.dates.dates).frequency:
            if in_file[source] > 1:
                source = f"{listed((name.text for name in table.names), 2)} of {source}"
            cells = [table.dates.cells[row] for row in table.keep]
            days = dates.days[table.keep]
            sources.append(DatedRows(source, dates.frequency, days, cells, table.place))
        elif len(tables) == 1:
            return [Placement.undated([table.body.numbers[row] for row in table.keep], table.place)]
        elif in_file[source] > 1:
            raise InputError(
                f"The series of {source} have times of their own, which cannot be matched. Write "
                "them as dates, or give all the series one column of times."
            )
        else:
            raise InputError(
                f"Files are joined on their dates, but {source} has none. Add a column of "
                "dates, name it with --date, or put the series in one file."
            )
    return align(sources)


def _names(paths: Sequence[str], files: Sequence[list[Name]]) -> list[Name]:
    """Put the file's name before the name of a column that several files have."""
    if len(files) == 1:
        return files[0]
    stems = ["stdin" if p == STANDARD_INPUT else Path(p).name.split(".")[0] for p in paths]
    uses = Counter(key for own in files for key in {folded(name.text) for name in own})
    names = []
    for number, (stem, own) in enumerate(zip(distinct(stems), files, strict=True), start=1):
        for name in own:
            full = f"{stem}.{name.text}"
            text = full if uses[folded(name.text)] > 1 else name.text
            names.append(name.renamed(text, full, f"file{number}.{name.text}"))
    return names
