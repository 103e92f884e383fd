"""What a file or sheet holds: one table for each calendar, and notes on how it was read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from asymdist.files.cells.grid import CellGrid, Doubt, counted, listed
from asymdist.files.cells.names import Directory, Name, distinct, folded
from asymdist.files.cells.numerals import marks_shown, numeral
from asymdist.files.dates.column import UnreadDatesError, find_dates
from asymdist.files.dates.day_numbers import READINGS, Epoch
from asymdist.files.dates.parts import AVERAGE
from asymdist.files.dates.spellings import ORDERS
from asymdist.files.dates.unix_times import UNIX
from asymdist.files.tabular.blocks import split_blocks, split_labelled
from asymdist.files.tabular.body import Body, read_body
from asymdist.files.tabular.hints import Hints
from asymdist.files.tabular.layout import Layout
from asymdist.files.tabular.ordering import put_in_order
from asymdist.files.tabular.panel import check_one_unit, chosen_units, with_units_repeated
from asymdist.files.tabular.table import Table
from asymdist.files.tabular.wide import read_wide

_VALUE_NAMES = ("value", "obs_value", "obsvalue", "values")


class Contents:
    """The first table of a grid, split wherever its series have dates of their own.

    ``keys`` names the columns on which conditions can be put. ``elsewhere`` is for whoever chooses
    among sheets, to say where the wanted columns are that this one lacks. ``wanted`` is
    folded text that mentions the series to be used.
    """

    def __init__(self, grid: CellGrid, hints: Hints, wanted: str = "") -> None:
        self.source, self._grid, self._hints = grid.source, grid, hints
        self._wanted = wanted
        self._remarks: list[str] = []
        self._has_times = False
        self._marks = cache(self._count_marks)
        self.tables: list[Table] = []
        self.elsewhere: dict[str, str] = {}
        self.keys: Sequence[Name]
        header: int | None
        if wide := None if hints.no_dates else read_wide(grid, hints.where):
            self.keys, self._body, header = wide.keys, wide.body, wide.header
            self.has_named_date = False
            self._keep([self._table(wide.body, 0)], 0)
            self._remarks += [type(note)(f"{self.source}: {note}.") for note in wide.notes]
        else:
            body, layout = read_body(grid)
            self._body = with_units_repeated(body)
            self.keys, header = self._body.names, layout.header
            self.has_named_date = hints.date is not None and hints.date in Directory(self.keys)
            units = chosen_units(self._body, hints.where)
            for unit, rows in units.items():
                self._add(rows, ".".join(unit))
            self._remarks += self._left_out(layout, {row for own in units.values() for row in own})
        self._number_namesakes()
        self.notes = [self._description(header), *dict.fromkeys(self._remarks), *self._no_effect()]

    def _add(self, rows: list[int], unit: str) -> None:
        """Read the rows of one unit, and add its tables to ``tables``."""
        hints, body = self._hints, self._body
        body = body if len(rows) == len(body.numbers) else body.with_rows(rows)
        chosen = Directory(body.names).find(hints.date or "") if self.has_named_date else None
        if chosen is None and hints.no_dates:
            tables = [Table(body, None, hints.decimal, self._marks)]
        else:
            blocks, rivals = split_blocks(body, chosen, hints.date_order, self._epoch)
            tables = [self._table(block, 0) for block in blocks] or [self._table(body, chosen)]
            if chosen is None and not blocks and tables[0].dates is None:
                tables = [self._table(block, None) for block in split_labelled(body)] or tables
            names = [body.names[i].text for i in rivals]
            if rivals and blocks:
                note = (
                    f"{listed(names, 4)} each date their own series; if one dates all, give --date"
                )
                self._remarks.append(Doubt(f"{self.source}: {note}."))
            elif rivals and (dates := tables[0].dates):
                used = [body.names[i].text for i in dates.positions]
                unused = listed((name for name in names if name not in used), 4)
                note = f"every series follows {listed(used)}, and not the other dates in {unused}"
                kind = Doubt if chosen is None else str
                self._remarks.append(kind(f"{self.source}: {note}."))
        for table in tables if unit else []:
            table.names = _of_unit(table, unit)
        self._keep(tables, chosen if len(tables) == 1 else 0)

    def _keep(self, tables: list[Table], chosen: int | None) -> None:
        """Put the rows of each table in order, and add it to ``tables``."""
        for table in tables:
            notes = put_in_order(table, self._hints, chosen, self._wanted)
            self._remarks += [type(note)(f"{self.source}: {note}.") for note in notes]
        self.tables += tables

    @property
    def _epoch(self) -> Epoch:
        return Epoch(self._hints.epoch, self._grid.epoch)

    def _table(self, body: Body, chosen: int | None) -> Table:
        names, order = [name.text for name in body.names], self._hints.date_order
        dates, unread = None, None
        try:
            dates = find_dates(
                names, body.columns, chosen=chosen, order=order, epoch=self._epoch, place=body.place
            )
        except UnreadDatesError as error:
            unread = error
        if dates and self._hints.time_zone:
            self._has_times |= dates.dates.instants is not None
            dates = replace(dates, dates=dates.dates.in_zone(self._hints.time_zone))
        self._remarks += check_one_unit(body, dates, self._hints.where)
        if dates:
            self._remarks += [type(note)(f"{self.source}: {note}.") for note in dates.dates.notes]
        return Table(body, dates, self._hints.decimal, self._marks, unread)

    def _count_marks(self) -> Counter[str]:
        columns = [cells for table in self.tables for cells in table.columns]
        return marks_shown(
            numeral(cell)
            for cells in columns[:: len(columns) // 1000 + 1]
            for cell in cells[:: len(cells) // 500 + 1]
        )

    def _number_namesakes(self) -> None:
        texts = iter(distinct([name.text for table in self.tables for name in table.names]))
        for table in self.tables if len(self.tables) > 1 else []:
            table.names = [name.renamed(next(texts)) for name in table.names]

    def _description(self, header: int | None) -> str:
        grid, parts = self._grid, list(self._grid.notes)
        if header is None:
            parts.append("no header, so the columns are column1, column2, ...")
        elif grid.numbers[header]:
            parts.append(f"header in {grid.place(header)}")
        keys = Directory(self.keys)
        for name, values in self._hints.where.items():
            parts += [f"only where {name} is {' or '.join(values)}"] if name in keys else []
        if len(self.tables) == 1:
            parts.append(self.tables[0].calendar())
        else:
            own = [f"{listed((n.text for n in t.names), 3)} ({t.calendar()})" for t in self.tables]
            more = f" and {len(own) - 4:,} more" if len(own) > 4 else ""
            parts.append(f"each on its own dates: {', '.join(own[:4])}{more}")
        return f"{self.source}: {'; '.join(parts)}."

    def _left_out(self, layout: Layout, chosen: set[int]) -> list[str]:
        """Report the lines that hold something, but neither an observation nor another unit."""
        grid, notes = self._grid, []
        kept = {table.body.numbers[row] for table in self.tables for row in table.keep}
        last = max(kept)
        kept |= {number for row, number in enumerate(self._body.numbers) if row not in chosen}
        for table in self.tables:
            cells = table.dates.cells if table.dates else []
            kept |= {table.body.numbers[row] for row, cell in enumerate(cells) if cell == AVERAGE}
        left = [
            str(number)
            for number, row in list(zip(grid.numbers, grid.rows, strict=True))[layout.body[0] :]
            if number not in kept and any(row) and (number < last or not layout.second_table)
        ]
        if left:
            count = counted(len(left), grid.unit)
            notes.append(
                f"{self.source}: left out {count} without observations ({listed(left, 5)})."
            )
        if layout.second_table:
            notes.append(
                f"{self.source}: left out all after {grid.unit} {max(kept)}, because a second "
                f"table starts in {grid.place(layout.second_table)}."
            )
        return notes

    def _no_effect(self) -> list[str]:
        """Notes on the reading options that were given but have nothing to act on."""
        hints, reasons = self._hints, {}
        found = {table.dates.dates.reading for table in self.tables if table.dates}
        if hints.encoding is not None and not self._grid.is_text:
            reasons["--encoding"] = "it is not a text file"
        cells = (cell for table in self.tables for own in table.columns for cell in own)
        if hints.decimal and not any(isinstance(cell, str) and numeral(cell) for cell in cells):
            reasons["--decimal"] = "it holds no numbers as text"
        if hints.date_order and found.isdisjoint(ORDERS.values()):
            reasons["--date-order"] = "it has no dates like 01/02/03"
        if hints.epoch and found.isdisjoint({*READINGS, UNIX}):
            reasons["--epoch"] = "its dates are not day numbers"
        if hints.time_zone and not self._has_times:
            reasons["--time-zone"] = "its dates have no times of day"
        return [
            Doubt(f"{flag} has no effect on {self.source}, because {reason}.")
            for flag, reason in reasons.items()
        ]


def _of_unit(table: Table, unit: str) -> list[Name]:
    """A table's names, each after the unit. A lone column of values answers to the unit too."""
    numeric = [name for i, name in enumerate(table.names) if table.is_numeric(i)]
    values = [name for name in numeric if folded(name.text) in _VALUE_NAMES] or numeric
    return [
        Name(
            f"{unit}.{name.text}",
            (name.text, *([unit] if [name] == values else [])),
            lesser=tuple(f"{unit}.{title}" for title in (*name.aliases, *name.lesser)),
        )
        for name in table.names
    ]
