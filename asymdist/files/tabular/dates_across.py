"""Find a header that holds dates, as the header of a wide table does."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, CellGrid, Row, spelled
from asymdist.files.cells.numerals import is_missing, numeral
from asymdist.files.dates.column import find_dates, unnamed_dates
from asymdist.files.dates.day_numbers import Epoch
from asymdist.files.dates.order import FEWEST_ROWS, has_year
from asymdist.files.dates.spellings import is_value, months_spanned, readings

FEWEST_DATES = 3
_HEADER_WITHIN = 40
_TRIMMINGS = re.compile(
    r"^(x|f|yr?)(?=[12]\d{3})|\.\.yr\d{4}\.$"  # where names cannot be numbers
    r"|(?<=\d) ?[(\[]?(\*+|[efpr]|(est|pro[jv]|prel|forec)[a-z]*\.?)[)\]]?$",  # not yet final
    re.IGNORECASE,
)
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")
_EUROSTAT_FLAG = re.compile(r"(?<=[\d:]) +[a-zA-Z@|]{1,6}$")


class DatesAcross(NamedTuple):
    """The position of the header in the grid, its cells, and the positions of its dates."""

    top: int
    header: Row
    dated: list[int]


def find_dates_across(grid: CellGrid) -> DatesAcross | None:
    """Find the grid's row of dates, if that row comes before any row of values."""
    for top, row in enumerate(grid.rows[:_HEADER_WITHIN]):
        stacked = _stacked(row, grid.rows[top + 1]) if top + 1 < len(grid.rows) else None
        header = stacked or [_TRIMMINGS.sub("", c) if isinstance(c, str) else c for c in row]
        dated = [i for i, cell in enumerate(header) if cell != "" and readings(cell)]
        found = DatesAcross(top + bool(stacked), header, dated)
        if len(dated) >= FEWEST_DATES and _is_calendar(found) and _heads_values(grid, found):
            return found
        if (unread := _unread_dates(grid, top)) and _heads_values(grid, unread):
            return unread
        if grid.is_named or sum(map(is_value, row)) >= FEWEST_DATES:
            break
    return None


def without_flag(cell: Cell) -> Cell:
    """Drop the letters with which Eurostat marks a value as provisional or the like."""
    return _EUROSTAT_FLAG.sub("", cell) if isinstance(cell, str) else cell


def _unread_dates(grid: CellGrid, top: int) -> DatesAcross | None:
    """A header of distinct texts that each hold a year, above rows that are named without one."""
    row = grid.rows[top]
    dated = [i for i, cell in enumerate(row) if i and isinstance(cell, str) and has_year(cell)]
    if len({row[i] for i in dated}) < 2 * FEWEST_ROWS or any(row[dated[-1] + 1 :]):
        return None
    names = [spelled(own[0]) for own in grid.rows[top + 1 : top + 200] if own]
    is_named = 2 * sum(has_year(name) or is_value(name) for name in names) < len(names)
    is_unbroken = len(dated) > dated[-1] - dated[0] and not any(map(numeral, row[dated[0] :]))
    return DatesAcross(top, row, dated) if is_named and is_unbroken else None


def _stacked(years: Row, periods: Row) -> Row | None:
    """Join a row of years, each written once or repeated, with a row of quarters or months."""
    header, year, count = list(periods), "", 0
    for i, cell in enumerate(periods):
        above = spelled(years[i]) if i < len(years) else ""
        year = year if not above else above if _YEAR.fullmatch(above) else ""
        is_word = isinstance(cell, str) and cell and not is_value(cell)
        if year and is_word and readings(f"{year} {cell}"):
            header[i], count = f"{year} {cell}", count + 1
    return header if count >= FEWEST_DATES else None


def _is_calendar(found: DatesAcross) -> bool:
    """Whether the dates found in a header are distinct and orderly enough to be a calendar."""
    dates = [found.header[i] for i in found.dated]
    if 10 * len(set(dates)) < 9 * len(dates):
        return False
    is_labelled = any(cell != "" and not is_value(cell) for cell in found.header)
    texts = [spelled(date) for date in dates]
    if is_labelled and all(map(_YEAR.fullmatch, texts)):
        return sorted(texts) in (texts, texts[::-1])  # however many years are skipped
    usual = Counter(map(months_spanned, dates)).most_common(1)[0][0]
    best = unnamed_dates([date for date in dates if months_spanned(date) == usual], None)
    if is_labelled or found.dated[0]:
        return bool(best) and best[0].orderly >= 0.5
    return bool(best) and best[0].orderly == 1 and len(dates) == len(found.header) > FEWEST_DATES


def _heads_values(grid: CellGrid, found: DatesAcross) -> bool:
    """Whether a row of dates heads columns of numbers, whose rows have no dates of their own."""
    top, header, dated = found
    above = grid.rows[top - 1] if top else []
    over = {above[i] for i in dated if i < len(above) and not is_value(above[i])} - {""}
    if len(over) == len(dated):
        return False  # the row above names each column, so this one holds data
    below = [row + [""] * len(header) for row in grid.rows[top + 1 : top + 200] if row]
    cells = [without_flag(row[i]) for row in below for i in dated[:: len(dated) // 20 + 1]]
    cells = [cell for cell in cells if not is_missing(cell)]
    if 2 * sum(numeral(cell) is not None for cell in cells) < len(cells):
        return False
    return not below or not _has_dates_down(header[: dated[0]], below)


def _has_dates_down(corner: Row, below: Sequence[Row]) -> bool:
    """Whether the rows have dates, as where the dates on top are vintages or maturities."""
    columns = [[row[i] for row in below] for i in range(len(corner))]
    names = [spelled(cell) for cell in corner]
    try:
        found = find_dates(names, columns, chosen=None, order=None, epoch=Epoch(), place=str)
    except InputError:
        return any(2 * sum(bool(readings(c)) for c in cells) > len(cells) for cells in columns)
    return found is not None and found.dates.covered > 0
