"""Put a table's rows oldest first where no calendar does, or refuse to guess."""

from collections.abc import Sequence

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, Doubt, listed, quoted
from asymdist.files.cells.names import Name
from asymdist.files.cells.numerals import are_numbers
from asymdist.files.dates.column import ORDER_REMEDY, UnevenDatesError
from asymdist.files.dates.order import (
    COUNTER,
    NUMBERS,
    ROW_ORDERS,
    Order,
    direction_of,
    even_instants,
    even_steps,
    find_order,
    is_clock_name,
)
from asymdist.files.tabular.hints import Hints
from asymdist.files.tabular.table import Table


def put_in_order(table: Table, hints: Hints, chosen: int | None, wanted: str) -> list[str]:
    """Settle the order of a table's rows, and return notes on it.

    ``chosen`` is the column of the table's body that the user named as its dates, and ``wanted``
    mentions those that are to be used as series.
    """
    if table.dates:
        return _by_dates(table, hints.row_order)
    names = [name.text for name in table.body.names]
    columns = [[cells[row] for row in table.keep] for cells in table.body.columns]
    order = find_order(names, columns, chosen)
    if hints.row_order:
        return _as_stated(table, None if hints.no_dates else order, hints.row_order)
    if table.unread and (order is None or isinstance(table.unread, UnevenDatesError)):
        raise table.unread
    if order is None or (hints.no_dates and order.direction != -1):
        return []
    if not order.direction and not table.unread and chosen is None:
        series = [_is_series(*own, wanted) for own in zip(table.body.names, columns, strict=True)]
        others = [[] if own else cells for own, cells in zip(series, columns, strict=True)]
        if series[order.column] and order.rank == NUMBERS and not find_order(names, others):
            return [_as_they_stand(table, order)]
    return [_as_they_stand(table, order)] if hints.no_dates else _by_labels(table, order)


def _is_series(name: Name, cells: Sequence[Cell], wanted: str) -> bool:
    """Whether the user takes a column for data, and its name does not say that it is time."""
    return name.is_in(wanted) and not is_clock_name(name.text) and are_numbers(cells)


def _as_stated(table: Table, order: Order | None, name: str) -> list[str]:
    stated = ROW_ORDERS[name]
    table.arrange(range(len(table.keep))[::stated], f"no dates, and the rows are {name}, as stated")
    if order and order.direction == stated and order.times:
        table.times = order.kind, sorted(order.times)
    if order and order.direction == -stated and order.rank > COUNTER:
        column = listed([table.body.names[order.column].text])
        return [Doubt(f"the rows were taken as {name}, against the numbers in {column}")]
    return []


def _described(table: Table, order: Order) -> tuple[str, str]:
    """Where the labels are, and what they span."""
    body = table.body
    name, cells = listed([body.names[order.column].text]), body.columns[order.column]
    where = "the header" if body.unit == "column" else f"the column {name}"
    return where, f"from {quoted(cells[table.keep[0]])} to {quoted(cells[table.keep[-1]])}"


def _as_they_stand(table: Table, order: Order) -> Doubt:
    where, span = _described(table, order)
    return Doubt(
        f"the rows were taken as they stand, but {where} runs {span}; if the newest row comes "
        "first, give --row-order newest-first"
    )


def _by_labels(table: Table, order: Order) -> list[str]:
    source, (where, span) = table.body.grid.source, _described(table, order)
    if not order.direction:
        raise table.unread or InputError(
            f"In {source}, {where} looks like time, {span}, but cannot be read as "
            f"dates, and does not show which way time runs. Write dates as 1990-01-31, 1990-01 or "
            f"1990Q1, name another column with --date, or {ORDER_REMEDY}."
        )
    way, other = ("oldest", "newest")[:: order.direction]
    reason = f"no dates, but {where} shows that the {way} row comes first"
    table.arrange(range(len(table.keep))[:: order.direction], reason)
    table.times = (order.kind, sorted(order.times)) if order.times else None
    if order.direction == 1 and (order.rank == COUNTER or order.kind == "numbers"):
        return []
    return [
        Doubt(
            f"{where} runs {span}, on no calendar that can be read. By its numbers, the rows were "
            f"taken as consecutive periods, {way} first; if that is wrong, give --row-order "
            f"{other}-first"
        )
    ]


def _by_dates(table: Table, name: str | None) -> list[str]:
    """Check a stated order against the dates, and sort rows whose frequency has no calendar."""
    assert table.dates is not None
    stated = ROW_ORDERS.get(name or "", 0)
    dates, cells = table.dates.dates, [table.dates.cells[row] for row in table.keep]
    seconds = even_instants(dates)
    moments = dates.days[table.keep] if seconds is None else seconds[table.keep]
    known = np.flatnonzero(~np.isnan(moments))
    first, last = known[0], known[-1]
    if (
        stated
        and moments[first] != moments[last]
        and (moments[first] < moments[last]) != (stated > 0)
    ):
        raise InputError(
            f"The dates of {table.body.grid.source} run from {quoted(cells[first])} to "
            f"{quoted(cells[last])}, against --row-order {name}. Omit it, or add --date none."
        )
    if seconds is None:
        return []
    if known.size < moments.size:
        row = int(np.isnan(moments).argmax())
        raise InputError(
            f"In {table.place(row)}, {quoted(cells[row])} is unlike the other times. Correct it."
        )
    times = [(moment,) for moment in moments.tolist()]
    table.arrange(
        np.argsort(moments).tolist(), "times on no calendar, by which the rows are sorted"
    )
    table.times = dates.clock, sorted(times)
    unsorted = [] if direction_of(times) else [Doubt("the rows were out of order, and were sorted")]
    return [*unsorted, even_steps(moments)]
