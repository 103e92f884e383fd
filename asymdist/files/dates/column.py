"""Find the column, or the columns, that hold a table's dates."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, listed, quoted, spelled
from asymdist.files.cells.names import folded
from asymdist.files.cells.numerals import is_missing, numeral
from asymdist.files.dates import spellings
from asymdist.files.dates.calendar import Dates, best_readings

NO_DATES = "none"
DATE_NAME = re.compile(
    r"(.*[ _.])?(dates?|datum|fecha)|m?caldt|[dmq]ate|[dmq]date|datadate|datetime|yyyy[-mdq]*"
)
_TIME_NAME = re.compile(
    r"time(stamp|.period)?|period[eo]?|obs(ervation)?|ym|year.?mo(nth)?|week|data|dt"
)
_PARTS = {
    "year": re.compile(r"year|yr|yyyy|jahr|annee|ano|anno"),
    "month": re.compile(r"month|mon?|mm|mth|monat|mois|mes|mese"),
    "quarter": re.compile(r"quarter|qtr|q|quartal|trimestre"),
    "day": re.compile(r"day|dd|tag|jour|dia"),
}
_REMEDY = "name another column with --date, or give --date none to take the rows as they stand"


@dataclass(frozen=True)
class DateColumn:
    """The dates of a table, with the positions and cells from which they were read."""

    positions: tuple[int, ...]
    cells: Sequence[Cell]
    dates: Dates


def find_dates(
    names: Sequence[str],
    columns: Sequence[Sequence[Cell]],
    *,
    chosen: int | None,
    order: str | None,
    place: Callable[[int], str],
) -> DateColumn | None:
    """Return the dates, or None if there are none. ``place`` names a row for messages."""
    keys = [folded(name) for name in names]
    named = [i for i, key in enumerate(keys) if DATE_NAME.fullmatch(key)]
    timed = [
        i
        for i, key in enumerate(keys)
        if any(p.fullmatch(key) for p in (_TIME_NAME, *_PARTS.values()))
    ]
    named, timed = ([i for i in own if not _is_counter(columns[i])] for own in (named, timed))
    if chosen is not None:
        named, timed = [chosen], []
    candidates: list[tuple[tuple[int, ...], Sequence[Cell]]]
    candidates = [((i,), columns[i]) for i in named + timed]
    if (parts := _from_parts(keys, columns)) and chosen in (None, parts[0][0]):
        is_year = bool(named) and named[0] == parts[0][0]
        candidates.insert(0 if is_year else len(named), parts)
    for positions, cells in candidates:
        if found := best_readings(cells, order):
            return _settled(positions, cells, found, place)
    for i, cells in enumerate(columns if chosen is None else []):
        could_be = i not in named + timed and (i < 2 or not _is_numeric(cells))
        if could_be and (found := unnamed_dates(cells, order)):
            return _settled((i,), cells, found, place)
    for i in named + timed:
        cells = columns[i]
        if i in named or not _is_numeric(cells):
            row = next((r for r, cell in enumerate(cells) if not spellings.readings(cell)), 0)
            raise InputError(
                f"Cannot read the column {listed([names[i]])} as dates: {place(row)} has "
                f"{quoted(cells[row])}. Write dates as 1990-01-31, 1990-01 or 1990Q1, {_REMEDY}."
            )
    return None


def unnamed_dates(cells: Sequence[Cell], order: str | None) -> list[Dates]:
    """Read cells that no name marks as dates. Numbers must then form a calendar."""
    found = best_readings(cells, order)
    if not found or not _is_numeric(cells):
        return found
    best = found[0]
    if best.reading in (spellings.SERIAL, "yymmdd") or best.readable < 0.8:
        return []
    if best.reading == spellings.YEARS:
        years = best.days[~np.isnat(best.days)].astype("datetime64[Y]").astype(int) + 1970
        if years.min() < 1600 or years.max() > 2200:
            return []
    is_long = best.reading in ("yyyymm", "yyyymmdd") and best.readable > 0.95
    return found if best.orderly > 0.6 or (is_long and best.frequency) else []


def _settled(
    positions: tuple[int, ...],
    cells: Sequence[Cell],
    found: list[Dates],
    place: Callable[[int], str],
) -> DateColumn:
    best, *rivals = found
    if rivals:
        other = rivals[0]
        row = int(np.argmax((best.days != other.days) & ~np.isnat(best.days)))
        flags = [
            key for key, name in spellings.ORDERS.items() if name in (best.reading, other.reading)
        ]
        raise InputError(
            f"The date {quoted(cells[row])} in {place(row)} could be {best.days[row]} or "
            f"{other.days[row]}, and the other rows do not settle it. "
            f"Give --date-order {flags[0]} or --date-order {flags[1]}."
        )
    if best.frequency is None:
        raise InputError(
            f"The dates from {quoted(cells[0])} in {place(0)} onwards are not daily, weekly, "
            f"monthly, quarterly, half-yearly or annual. Correct them, {_REMEDY}."
        )
    return DateColumn(positions, cells, best)


def _from_parts(
    keys: Sequence[str], columns: Sequence[Sequence[Cell]]
) -> tuple[tuple[int, ...], Sequence[Cell]] | None:
    """Join a column of years with those of months and days, or of quarters."""
    at = {part: i for part, name in _PARTS.items() for i, k in enumerate(keys) if name.fullmatch(k)}
    for parts in (("year", "month", "day"), ("year", "month"), ("year", "quarter")):
        if not all(part in at for part in parts):
            continue
        positions = tuple(at[part] for part in parts)
        rows = zip(*(map(spelled, columns[i]) for i in positions), strict=True)
        glue = "Q" if "quarter" in parts else "-"
        cells = [glue.join(text.lstrip("Qq").removesuffix(".0") for text in row) for row in rows]
        if 2 * sum(bool(spellings.readings(cell)) for cell in cells[:50]) > len(cells[:50]):
            return positions, cells
    return None


def _is_numeric(cells: Sequence[Cell]) -> bool:
    probe = [cell for cell in cells[:: len(cells) // 50 + 1] if not is_missing(cell)]
    return 2 * sum(numeral(cell) is not None for cell in probe) >= len(probe)


def _is_counter(cells: Sequence[Cell]) -> bool:
    """Whether the cells count up from a small number, as simulated data are often dated."""
    texts = [spelled(cell) for cell in cells]
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    return int(texts[0]) < 1000 and bool((np.diff([int(text) for text in texts]) == 1).all())
