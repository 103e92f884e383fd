"""Find the column, or the columns, that hold a table's dates."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, counted, listed, quoted, spelled
from asymdist.files.cells.names import folded
from asymdist.files.cells.numerals import are_numbers, magnitudes
from asymdist.files.dates import spellings
from asymdist.files.dates.calendar import Dates, best_readings
from asymdist.files.dates.day_numbers import Epoch, day_number
from asymdist.files.dates.headings import (
    DATE_NAME,
    are_row_numbers,
    is_named_as_row_numbers,
    is_time_name,
    may_be_row_numbers,
)
from asymdist.files.dates.order import COUNTER, LABELS, direction_of, even_instants, find_order
from asymdist.files.dates.parts import AVERAGE, joined_parts
from asymdist.files.dates.timeline import FREQUENCIES
from asymdist.files.dates.unix_times import unix_stamps

_Read: TypeAlias = tuple[tuple[int, ...], Sequence[Cell], list[Dates]]  # positions, cells, readings

NO_DATES = "none"
ORDER_REMEDY = "give --row-order oldest-first or --row-order newest-first"
_REMEDY = f"name another column with --date, or {ORDER_REMEDY}"


class UnreadDatesError(InputError):
    """A column holds time, but on no calendar that can be read."""


class UnevenDatesError(UnreadDatesError):
    """A column holds dates, but at steps too uneven to be those of one frequency."""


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
    epoch: Epoch,
    place: Callable[[int], str],
) -> DateColumn | None:
    """Find a table's dates, or None if there are none. ``place`` names a row for messages."""
    keys = [folded(name) for name in names]
    named = [i for i, key in enumerate(keys) if DATE_NAME.fullmatch(key)]
    timed = [i for i, key in enumerate(keys) if is_time_name(key) and i not in named]
    named, timed = ([i for i in own if not _is_counter(columns[i])] for own in (named, timed))
    if chosen is not None:
        named, timed = [chosen], []
    candidates: list[tuple[tuple[int, ...], Sequence[Cell]]]
    candidates = [((i,), columns[i]) for i in named + timed]
    if (parts := joined_parts(keys, columns)) and chosen in (None, parts[0][0]):
        is_year = bool(named) and named[0] == parts[0][0]
        candidates.insert(0 if is_year else len(named), parts)
    if chosen in (None, 0) and columns and (stacked := _finest_of_stack(columns[0])):
        candidates.insert(0, ((0,), stacked))

    def readable() -> Iterator[_Read]:
        for positions, cells in candidates:
            with _about(names[positions[0]], place):
                found = _without_averages(cells, order, epoch)
            yield positions, cells, found
        for i, cells in enumerate(columns if chosen is None else []):
            could_be = i not in named + timed and (i < 2 or _is_text_or_long(cells))
            with _about(names[i], place):
                found = unnamed_dates(cells, order, epoch.chosen) if could_be else []
                if not found and keys[i] == "column1" and _steps_by_months(cells):
                    found = best_readings(cells, order, epoch)
            yield (i,), cells, found

    read = (entry for entry in readable() if entry[2])
    if best := _past_row_numbers(read, keys, columns) if chosen is None else next(read, None):
        return _settled(*best, place)
    for i in named + timed:
        cells = columns[i]
        if i in named or not are_numbers(cells):
            row = next((r for r, cell in enumerate(cells) if not spellings.readings(cell)), 0)
            raise UnreadDatesError(
                f"Cannot read the column {listed([names[i]])} as dates: {place(row)} has "
                f"{quoted(cells[row])}. Write dates as 1990-01-31, 1990-01 or 1990Q1, {_REMEDY}."
            )
    return None


def unnamed_dates(
    cells: Sequence[Cell], order: str | None, epoch: str | None = None
) -> list[Dates]:
    """Read cells that no name marks as dates. Numbers must then form a calendar.

    ``epoch`` is a year that the user chose, which here acts on Unix times alone.
    """
    is_timed = epoch and unix_stamps(cells, Epoch(epoch))
    found = best_readings(cells, order, Epoch(epoch) if is_timed else None)
    if not found or not are_numbers(cells):
        return found
    best = found[0]
    if best.reading == "yymmdd" or best.readable < 0.8:
        return []
    if best.reading == spellings.YEARS:
        years = best.days[~np.isnat(best.days)].astype("datetime64[Y]").astype(int) + 1970
        if years.min() < 1600 or years.max() > 2200:
            return []
    is_long = best.reading in ("yyyymm", "yyyymmdd") and best.readable > 0.95
    return found if best.orderly > 0.6 or (is_long and best.frequency) else []


@contextlib.contextmanager
def _about(name: str, place: Callable[[int], str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the column {listed([name])}, from {place(0)}: {error}") from None


def _without_averages(cells: Sequence[Cell], order: str | None, epoch: Epoch) -> list[Dates]:
    """Read cells as dates. Annual averages get no day, and do not count against a reading."""
    if AVERAGE not in cells:
        return best_readings(cells, order, epoch)
    rows = [row for row, cell in enumerate(cells) if cell != AVERAGE]
    note = f"left out {counted(len(cells) - len(rows), 'row')} of annual or other averages"
    return [
        replace(dates.spread(rows, len(cells)), notes=(*dates.notes, note))
        for dates in best_readings([cells[row] for row in rows], order)
    ]


def _finest_of_stack(cells: Sequence[Cell]) -> list[Cell] | None:
    """Where years, quarters and months follow each other, as the ONS has them, keep the finest.

    The cells of the longer periods become ``AVERAGE``.
    """
    span = spellings.months_spanned
    if len(cells) < 3 or not 0 < (finest := span(cells[-1])) < span(cells[1]):
        return None
    spans = list(map(span, cells))
    if spans != sorted(spans, reverse=True) or 2 * spans.count(finest) < len(spans):
        return None
    return [cell if own == finest else AVERAGE for cell, own in zip(cells, spans, strict=True)]


def _settled(
    positions: tuple[int, ...],
    cells: Sequence[Cell],
    found: list[Dates],
    place: Callable[[int], str],
) -> DateColumn:
    """The column with its best reading. Refuse a reading that has a rival or uneven steps."""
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
    if best.frequency is None and even_instants(best) is None:
        raise UnevenDatesError(
            f"The dates from {quoted(cells[0])} in {place(0)} onwards are not daily, weekly, "
            f"monthly, quarterly, half-yearly or annual. Correct them, {_REMEDY}."
        )
    return DateColumn(positions, cells, best)


def _is_text_or_long(cells: Sequence[Cell]) -> bool:
    """Whether cells are text, or whole numbers with enough digits for a year and a month."""
    ends = magnitudes([*cells[:1], *cells[-1:]])
    return all(abs(end) > 100_000 and end.is_integer() for end in ends) or not are_numbers(cells)


def _past_row_numbers(
    read: Iterator[_Read], keys: Sequence[str], columns: Sequence[Sequence[Cell]]
) -> _Read | None:
    """The first column that was read as dates, but for years that are more likely row numbers.

    Years that are not called so give way to dates, or to labels, that do not go with them.
    """
    years: _Read | None = None
    for entry in read:
        key, dates = keys[entry[0][0]], entry[2][0]
        if may_be_row_numbers(key, dates):
            years = years or (None if are_row_numbers(key, dates) else entry)
        elif years and _are_near(years[2][0], dates):
            return years
        else:
            return entry
    if years is None or not is_named_as_row_numbers(keys[years[0][0]]):
        return years
    others = [i for i in range(len(keys)) if i != years[0][0]]
    if any(DATE_NAME.fullmatch(keys[i]) for i in others):
        return None
    order = find_order([keys[i] for i in others], [columns[i] for i in others])
    if order is None or order.rank == COUNTER:
        return years
    pairs = zip(years[1], columns[others[order.column]], strict=True)
    agree = order.rank < LABELS and order.direction == direction_of([*zip(magnitudes(years[1]))])
    return years if agree or all(spelled(year) in spelled(text) for year, text in pairs) else None


def _are_near(years: Dates, other: Dates) -> bool:
    """Whether other dates lie within a year of the years, as dates of publication would."""
    apart = (other.days - years.days)[~np.isnat(other.days) & ~np.isnat(years.days)]
    return other.frequency is years.frequency and bool((abs(apart.astype(int) - 183) < 550).all())


def _steps_by_months(cells: Sequence[Cell]) -> bool:
    """Whether numbers lie months or years apart, as day numbers would and row numbers do not."""
    numbers = [number for cell in cells if (number := day_number(cell)) is not None]
    steps = set(np.abs(np.diff(numbers)).tolist())
    periods = (range(f.steps[0], f.steps[1] + 1) for f in FREQUENCIES if f.months)
    return len(steps) > 1 and any(steps.issubset(usual) for usual in periods)


def _is_counter(cells: Sequence[Cell]) -> bool:
    """Whether the cells count up from a small number, as simulated data are often dated."""
    texts = [spelled(cell) for cell in cells]
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    return int(texts[0]) < 1000 and bool((np.diff([int(text) for text in texts]) == 1).all())
