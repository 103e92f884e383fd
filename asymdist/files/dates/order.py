"""The order in time of rows whose labels are on no calendar that can be read."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from asymdist.files.cells.grid import Cell, Doubt, spelled
from asymdist.files.cells.names import folded
from asymdist.files.cells.numerals import are_numbers, is_missing, magnitudes
from asymdist.files.dates.calendar import Dates
from asymdist.files.dates.east_asian import with_digits
from asymdist.files.dates.headings import is_time_name

Time: TypeAlias = tuple[float, ...]

ROW_ORDERS = {"oldest-first": 1, "newest-first": -1}
FEWEST_ROWS = 6
_LARGEST = 1e20  # beyond the nanoseconds since 1970
# How surely a column labels the rows' times. The surest columns decide.
COUNTER, CYCLE, NUMBERS, LABELS = range(4)
_PADDED = re.compile(r"(\d)\d\.\d")
_DOTTED = re.compile(r"\d+\.\d\.\d")
_COUNTS_BACK = re.compile(r"\b(b\.? ?(ce?|p)|ago|before)\b|^lag|前|전", re.IGNORECASE)


@dataclass(frozen=True)
class Order:
    """What a column that looks like time says of the rows.

    ``direction`` is 1 if they run oldest first, -1 if newest first, and 0 if that is not shown.
    ``times``, if known, sort the rows, and can be matched with other times of the same ``kind``.
    """

    column: int
    rank: int
    direction: int = 0
    times: Sequence[Time] | None = None
    kind: str = ""


def find_order(
    names: Sequence[str], columns: Sequence[Sequence[Cell]], chosen: int | None = None
) -> Order | None:
    """Judge the columns that look like time, or the ``chosen`` one. ``None`` if none does."""
    found = []
    for i in range(len(columns)) if chosen is None else [chosen]:
        if len(columns[i]) >= FEWEST_ROWS:
            is_text = not are_numbers(columns[i]) or _only_seem_numbers(columns[i])
            found.append(
                order_of_text(columns[i], i)
                if is_text
                else _of_numbers(names[i], columns, i, chosen)
            )
            found.append(_of_pair(columns, i) if chosen is None and i else None)
    orders = [order for order in found if order]
    surest = [order for order in orders if order.rank == max(other.rank for other in orders)]
    if len({order.direction for order in surest}) > 1:
        return Order(min(surest, key=lambda order: abs(order.direction)).column, surest[0].rank)
    return next(iter(surest), None)


def even_instants(dates: Dates) -> np.ndarray | None:
    """The seconds at which the rows lie, if they come evenly, but by the hour or the fortnight.

    Within days, the steps may skip the nights. An unreadable date has NaN.
    """
    is_known = ~np.isnat(dates.days)
    is_intraday = 2 * np.unique(dates.days[is_known]).size <= is_known.sum()
    if is_known.sum() < FEWEST_ROWS or (dates.frequency and not is_intraday):
        return None
    instants = dates.days if dates.instants is None else dates.instants
    seconds = np.where(is_known, instants.astype("datetime64[s]").astype(np.int64), np.nan)
    if not (steps := np.diff(np.sort(seconds[is_known]))).all():
        return None
    usual = np.mean(np.abs(steps / np.median(steps) - 1) <= 0.25)
    return seconds if usual >= (0.6 if is_intraday else 1) else None


def even_steps(seconds: np.ndarray) -> Doubt:
    """A notice that rows at these instants are taken to follow each other without a gap."""
    steps = np.diff(np.sort(seconds))
    usual, longest = (datetime.timedelta(seconds=s) for s in (np.median(steps), steps.max()))
    spans = [str(step).removesuffix(", 0:00:00") for step in (usual, longest)]
    gap = f", though the longest step is {spans[1]}" if longest > 1.25 * usual else ""
    return Doubt(f"the rows come every {spans[0]}, and were taken as consecutive periods{gap}")


def is_clock_name(name: str) -> bool:
    """Whether a column is named like dates, or like a count of periods."""
    return folded(name) == "t" or is_time_name(folded(name))


def has_year(text: str) -> bool:
    """Whether a text holds a number of four digits, in any script, that is no decimal part."""
    return re.search(r"(?<![\d.,])\d{4}(?!\d)|\d\.\d\d?\.\d{4}", with_digits(text)) is not None


def direction_of(times: Sequence[Time]) -> int:
    """1 if each time is later than the one before, -1 if each is earlier, and otherwise 0."""
    signs = {int(a < b) - int(a > b) for a, b in pairwise(times)}
    return signs.pop() if len(signs) == 1 else 0


def _only_seem_numbers(cells: Sequence[Cell]) -> bool:
    """Whether numbers are labels: some have a leading zero, as 03.15, or two points, as 1.3.112."""
    texts = [cell for cell in cells[:50] if isinstance(cell, str)]
    is_padded = any(int(own[1]) == 0 for text in texts if (own := _PADDED.match(text)))
    if is_padded and _wanders(cells[:50]):  # as prices of a fixed width do, and fortnights
        steps = np.diff(magnitudes(cells[:50]))
        is_padded = _is_even(steps[np.abs(steps) > 0])
    return is_padded or sum(_DOTTED.match(text) is not None for text in texts) > 2


def order_of_text(cells: Sequence[Cell], column: int) -> Order | None:
    """Text that changes from row to row labels the rows, whatever its script."""
    texts = [spelled(cell) for cell in cells if not is_missing(cell)]
    if 2 * len(texts) <= len(cells):
        return None
    if 2 * len(set(texts)) > len(texts):
        return _of_labels([spelled(cell) for cell in cells], column)
    changes = sum(a != b for a, b in pairwise(texts))
    if changes and all(map(has_year, set(texts))):
        return replace(_of_labels(texts, column), rank=NUMBERS)
    return Order(column, CYCLE) if changes > 0.9 * len(texts) and _is_cycle(texts) else None


def _is_cycle(texts: Sequence[str]) -> bool:
    """Whether four or more words mostly follow each other alike, as months do and grades do not."""
    usual: dict[str, int] = {}
    for (text, _), count in Counter(pairwise(texts)).items():
        usual[text] = max(usual.get(text, 0), count)
    # Each word's first successor is usual by chance, and does not count.
    return len(usual) > 3 and sum(usual.values()) - len(usual) > 0.5 * (len(texts) - len(usual))


def _of_pair(columns: Sequence[Sequence[Cell]], second: int) -> Order | None:
    """Two columns label the rows if one runs on while the other cycles, as years and months do."""
    pair = columns[second - 1 : second + 1]
    if not all(pair) or any(2 * len(set(own[:400])) > len(own[:400]) + 2 for own in pair):
        return None
    changes = [sum(a != b for a, b in pairwise(cells)) for cells in pair]
    rows = set(zip(*pair, strict=True))
    if len(rows) < len(pair[0]) or not 0 < 2 * min(changes) <= len(rows) == max(changes) + 1:
        return None
    parts = [magnitudes(pair[i]).tolist() for i in np.argsort(changes)]
    return Order(second - 1, CYCLE, max(direction_of(list(zip(*parts, strict=True))), 0))


def _of_labels(labels: Sequence[str], column: int) -> Order:
    """Read a direction from the numbers in labels, where a year stands first or last."""
    labels = [with_digits(label.lower()) for label in labels]
    fields = [tuple(map(float, re.findall(r"\d{1,20}", label))) for label in labels]
    shapes = {re.sub(r"\d+", "0", label) for label in labels}
    unknown, kind = Order(column, LABELS), min(shapes)
    if not all(fields) or any(map(_COUNTS_BACK.search, shapes)):
        return unknown
    if max(map(len, fields)) > 1:
        for times in (fields, [own[::-1] for own in fields]):
            if min(times)[0] > 31 and (direction := direction_of(times)):
                return Order(column, LABELS, direction, times if len(shapes) == 1 else None, kind)
    elif len(shapes) == 1 and direction_of(fields) == 1:
        if fields[0][0] >= 1000:
            return Order(column, LABELS, 1, fields, kind)
        if re.fullmatch(r"[a-z_ .#]*0[:)]?|\[0,?\]|\(0\)", kind):  # as in t1, t2, or R's [1,]
            return Order(column, COUNTER, 1, fields, kind)
    # Months in words cannot be checked. Under falling years they often rise, but not the reverse.
    years = [max(own) for own in fields]
    is_rising = 1000 <= years[0] < years[-1] and years == sorted(years)
    is_numbered = len(shapes) == 1 and len(fields[0]) > 1
    return Order(column, LABELS, 1) if is_rising and not is_numbered else unknown


def _of_numbers(
    name: str, columns: Sequence[Sequence[Cell]], column: int, chosen: int | None
) -> Order | None:
    """Numbers look like time if they move one way, evenly or under a name such as t."""
    cells, is_named = columns[column], column == chosen or is_clock_name(name)
    if not is_named and _wanders(cells[:50]) and _wanders(cells[:: len(cells) // 50 + 1]):
        return None
    every = magnitudes(cells)
    values = every[np.abs(every) < _LARGEST]
    if not (steps := np.diff(values)[np.diff(values) != 0]).size:
        return None
    is_whole, is_large = not (values % 1).any(), values.min() >= 1000
    if is_whole and 2 * steps.size < len(cells) and abs(steps.sum()) == np.abs(steps).sum():
        is_years = is_large or is_named or steps.size > (1 if column == 0 else 4)
        if is_years and abs(steps).max() == 1:
            return _of_years(columns, column, steps[0])
        is_back = is_large and steps[0] < 0 and (is_named or column == 0)
        return Order(column, NUMBERS) if is_back else None
    times = [(value,) for value in every.tolist()]
    direction = direction_of(times)
    if is_named and (direction == 1 or (direction and column == chosen)):
        return Order(column, NUMBERS, direction, times, "numbers")
    is_clock = is_named or (2 * steps.size >= len(cells) and _is_even(steps))
    is_clock |= is_whole and 2 * steps.size >= len(cells) and (direction != 0 or column == 0)
    is_clock |= direction != 0 and _are_recent_unix_times(values)
    is_clock &= is_named or not _wavers(steps)
    falls, distinct = np.mean(steps < 0), np.unique(values).size
    runs_back = falls >= 0.7 or (falls <= 0.3 and is_large and values[-1] < values[0])
    is_count = is_named and is_whole and 2 * distinct > max(np.ptp(values), len(cells))
    is_shuffled = is_count and falls > 0.3
    return Order(column, NUMBERS) if (is_clock and runs_back) or is_shuffled else None


def _are_recent_unix_times(values: np.ndarray) -> bool:
    """Whether numbers could be the seconds, or their parts, from 1970 to a time since 2001."""
    return any(1e9 <= values.max() / unit < 2.2e9 for unit in (1, 1e3, 1e6, 1e9))


def _wavers(steps: np.ndarray) -> bool:
    """Whether numbers often take small steps both ways. A clock turns only by a leap."""
    small = steps[np.abs(steps) <= 1.5 * np.median(np.abs(steps))]
    return min((small > 0).sum(), (small < 0).sum()) > max(2, 0.05 * steps.size)


def _is_even(steps: np.ndarray) -> bool:
    """Whether steps have few sizes, or most have nearly one size."""
    sizes = np.abs(steps) / np.median(np.abs(steps))
    return np.unique(steps.round(6)).size <= 5 or bool(np.mean(np.abs(sizes - 1) < 0.2) > 0.5)


def _wanders(cells: Sequence[Cell]) -> bool:
    """Whether some numbers often rise and often fall, as nearly every series does."""
    values = magnitudes(cells)
    return bool(min((values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()) > 15)


def _of_years(columns: Sequence[Sequence[Cell]], column: int, step: float) -> Order:
    """The order of years that last several rows, with any months and days that follow them."""
    for last in range(column + 1, min(column + 3, len(columns))):
        parts = np.column_stack([magnitudes(cells) for cells in columns[column : last + 1]])
        if not np.isin(parts[:, -1], np.arange(367)).all():
            break
        if direction := direction_of(times := [tuple(row) for row in parts.tolist()]):
            return Order(column, LABELS, direction, times, f"{len(times[0])} numbers")
    return Order(column, NUMBERS, int(step > 0))
