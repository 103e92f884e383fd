"""Lay arrays and pandas objects on one timeline, by their indexes where they have them."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from asymdist.errors import InputError
from asymdist.files import ceilings
from asymdist.files.cells.grid import Cell, as_cell, capitalized, listed, plain, quoted
from asymdist.files.cells.names import folded
from asymdist.files.dates.calendar import Dates
from asymdist.files.dates.column import unnamed_dates
from asymdist.files.dates.headings import are_row_numbers
from asymdist.files.dates.order import (
    FEWEST_ROWS,
    LABELS,
    Order,
    even_instants,
    even_steps,
    find_order,
    order_of_text,
)
from asymdist.files.dates.timeline import Timeline
from asymdist.files.dates.zones import ZONE_FLAG
from asymdist.files.variables.alignment import DatedRows, Placement, align, align_times

_WITHOUT_INDEX = "pass .to_numpy() to take the rows as they stand"


def place_columns(columns: Sequence[tuple[str, Any]]) -> tuple[list[Placement], list[str]]:
    """Place the named Series or arrays, with y first, on one timeline. Give notes on how, too."""
    indexes: list[tuple[str, pd.Index]] = []
    owners = []
    for name, column in columns:
        if isinstance(column, pd.Series):
            same = (i for i, (_, index) in enumerate(indexes) if index.equals(column.index))
            owners.append(next(same, len(indexes)))
            if owners[-1] == len(indexes):
                indexes.append((name, column.index))
    # The numbers that pandas gives by default say nothing about where a series starts.
    is_default = all(_is_default(index) and index[0] == 0 for _, index in indexes)
    if is_default or len(indexes) == 1 or len(owners) < len(columns):
        _check_lengths(columns)
    if len(indexes) < 2:
        rows, notes = _rows("the index", indexes[0][1]) if indexes else (None, [])
        placement = _alone(rows, len(columns[0][1]))
        return [placement] * len(columns), list(map(capitalized, [*notes, *placement.notes]))
    if len(owners) < len(columns):
        raise _disagreement(indexes, "an array beside them has no index")
    placements, notes = _aligned(indexes)
    return [placements[owner] for owner in owners], notes


def irregular_numbers(index: pd.Index) -> str | None:
    """A notice, if an index holds row numbers that do not count up by one."""
    if index.dtype.kind not in "iu" or _dates(index, _cells(index)):
        return None
    if not (breaks := np.flatnonzero(np.diff(index.to_numpy(dtype=np.int64)) != 1)).size:
        return None
    before, after = index[breaks[0] : breaks[0] + 2]
    return (
        f"The index goes from {before} to {after}. The rows were taken as consecutive "
        "periods, oldest first; check that none was removed from inside the sample."
    )


def _place(row: int) -> str:
    return f"row {row + 1}"


def _alone(rows: DatedRows | Order | None, count: int) -> Placement:
    """Place the rows of the one index that all the series share."""
    if isinstance(rows, DatedRows):
        return align([rows])[0]
    order = list(range(count))
    if rows is not None:
        order = (
            sorted(order, key=rows.times.__getitem__) if rows.times else order[:: rows.direction]
        )
    timeline = Timeline.undated([row + 1 for row in order])
    return Placement(timeline, np.argsort(order), _place, {}, {})


def _is_default(index: Any) -> bool:
    return isinstance(index, pd.RangeIndex) and index.name is None and index.step == 1


def _check_lengths(columns: Sequence[tuple[str, Any]]) -> None:
    length = len(columns[0][1])
    for name, column in columns:
        if len(column) != length:
            raise InputError(
                f"y has {length:,} values, but {quoted(name)} has {len(column):,}. Give "
                "both on the same dates, with a column for each predictor; x is lagged for you."
            )


def _aligned(indexes: Sequence[tuple[str, pd.Index]]) -> tuple[list[Placement], list[str]]:
    found = [_rows(f"the index of {quoted(name)}", index) for name, index in indexes]
    dated = [rows for rows, _ in found if isinstance(rows, DatedRows)]
    orders = [rows for rows, _ in found if isinstance(rows, Order) and rows.kind != "numbers"]
    timed = [(rows.times, _place) for rows in orders if rows.times and rows.kind == orders[0].kind]
    notes = [note for _, own in found for note in own]
    if len(dated) == len(indexes):
        placements, unit = align(dated), dated[0].frequency.noun
    elif dated:
        raise _disagreement(indexes, "only some of them hold dates")
    elif len(timed) == len(indexes):
        placements, unit = align_times(timed), "time"
    else:
        placements, unit = _by_number(indexes), "label"
    notes += [note for placement in placements for note in placement.notes]
    names = listed((name for name, _ in indexes), 4)
    notes.append(
        f"the indexes of {names} differ, so the series were aligned by {unit} and cut to the span "
        "that they share; x is lagged for you."
    )
    return placements, list(map(capitalized, notes))


def _by_number(indexes: Sequence[tuple[str, pd.Index]]) -> list[Placement]:
    """Align indexes that hold rising numbers in place of dates, by equal numbers."""
    for _, index in indexes:
        if index.dtype.kind not in "iuf" or not (index.is_monotonic_increasing and index.is_unique):
            raise _disagreement(indexes, "they are neither dates nor rising numbers")
    sources = [([(number,) for number in index.tolist()], _place) for _, index in indexes]
    return align_times(sources, are_labels=True)


def _disagreement(indexes: Sequence[tuple[str, pd.Index]], cause: str) -> InputError:
    (first_name, first), (name, index) = indexes[:2]
    row = next((i for i, (a, b) in enumerate(zip(first, index, strict=False)) if a != b), None)
    detail = f"one has {len(first):,} rows and the other {len(index):,}"
    if row is not None:
        one, other = quoted(str(first[row])), quoted(str(index[row]))
        detail = f"row {row + 1} is {one} in one and {other} in the other"
    return InputError(
        f"The indexes of {quoted(first_name)} and {quoted(name)} disagree: {detail}. They cannot "
        f"be aligned, because {cause}. Give each series an index of dates, or {_WITHOUT_INDEX}."
    )


def _dates(index: pd.Index, cells: Sequence[Cell]) -> list[Dates]:
    found = unnamed_dates(cells, None) if cells else []
    return [] if found and are_row_numbers(folded(str(index.name or "")), found[0]) else found


def _order(source: str, index: pd.Index, cells: list[Cell]) -> tuple[Order | None, list[str]]:
    """The order of an index that holds no dates. Row numbers say nothing of time."""
    is_count = index.dtype.kind in "iu" and index.name is None and index.max() < ceilings.MAX_ROWS
    if is_count or not cells:
        return None, []
    if isinstance(index, pd.TimedeltaIndex) and index.is_unique and not index.hasnans:
        return Order(0, LABELS, 1, [(time,) for time in index.total_seconds()], "spans"), []
    order = find_order([str(index.name or "")], [cells])
    if order is None and index.inferred_type == "string" and len(cells) >= FEWEST_ROWS:
        order = order_of_text(cells, 0)  # text is a label, even if it looks like a number
    if order is None:
        return None, []
    span = f"runs from {quoted(cells[0])} to {quoted(cells[-1])}"
    if not order.direction:
        raise InputError(
            f"{capitalized(source)} {span}. It looks like time, but does not show which way time "
            f"runs. Give an index of dates, or put the oldest row first and {_WITHOUT_INDEX}."
        )
    way = "oldest" if order.direction == 1 else "newest"
    note = f"{source} {span}; by its numbers, the rows were taken as consecutive, {way} first."
    return order, [] if order.kind == "numbers" else [note]


def _rows(source: str, index: pd.Index) -> tuple[DatedRows | Order | None, list[str]]:
    """The dates of an index, or else any order in time that it shows; and notes on them."""
    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "The index has several levels, so the order of the rows in time cannot be checked. "
            f"Give one series on an index of dates, or {_WITHOUT_INDEX}."
        )
    cells = [] if _is_default(index) else _cells(index)
    if not (found := _dates(index, cells)):
        return _order(source, index, cells)
    dates = found[0]
    if len(found) > 1:
        raise InputError(
            f"The dates of {source}, such as {quoted(cells[-1])}, could be {dates.reading} or "
            f"{found[1].reading}. Convert them with pandas.to_datetime and a format."
        )
    if (seconds := even_instants(dates)) is not None and not np.isnan(seconds).any():
        times = [(second,) for second in seconds.tolist()]
        return Order(0, LABELS, 1, times, dates.clock), [f"{source}: {even_steps(seconds)}."]
    if dates.frequency is None:
        raise InputError(
            f"The dates of {source} are not daily, weekly, monthly, quarterly, half-yearly or "
            f"annual. Correct them, or sort them and {_WITHOUT_INDEX}."
        )
    has_distinct_times = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and index.is_unique
    if has_distinct_times and 2 * np.unique(dates.days).size <= len(index):
        raise InputError(
            f"{capitalized(source)} has several times in each day, at uneven steps. Keep one row "
            f"a day, or sort them and {_WITHOUT_INDEX}."
        )
    notes = [f"{source}: {note.replace(ZONE_FLAG, 'tz_convert')}." for note in dates.notes]
    return DatedRows(source, dates.frequency, dates.days, cells, _place), notes


def _cells(index: pd.Index) -> list[Cell]:
    if isinstance(index, pd.PeriodIndex):
        days = index.asfreq("D", how="END")  # pandas names a fiscal period after its end
        index = days if days.nunique() == index.nunique() else index.to_timestamp()
    cells: list[Cell] = []
    for label in index:
        if label is None or label is pd.NaT or label is pd.NA:
            cells.append("")
        elif isinstance(label, datetime.date | pd.Period) and 1 <= label.year <= 9999:
            is_period = isinstance(label, pd.Period)
            cells.append(
                datetime.date(label.year, label.month, label.day) if is_period else as_cell(label)
            )
        else:
            cells.append(plain(str(label)))
    return cells
