"""Series that stand side by side, each with a column of dates of its own."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, listed
from asymdist.files.cells.names import Name, folded
from asymdist.files.cells.numerals import are_numbers, is_missing, numeral
from asymdist.files.dates.calendar import Dates, best_readings
from asymdist.files.dates.column import unnamed_dates
from asymdist.files.dates.day_numbers import Epoch, day_number
from asymdist.files.dates.headings import is_time_name
from asymdist.files.dates.order import CYCLE, even_instants, find_order, is_clock_name
from asymdist.files.dates.parts import PARTS
from asymdist.files.dates.spellings import readings
from asymdist.files.tabular.body import Body

_NUMBERING = re.compile(r"[ _.]*\(?\d+\)?$")
_DATE_WORD = re.compile(r"(^|[ _.])(dates?|datum|fecha|time|timestamp)($|[ _.])|^date|date$")
_PLAIN = re.compile(r"(obs(ervation)?[ _.]?)?dates?|datum|fecha")
_EVENT = re.compile(
    r"report|releas|announc|anndat|publi|fil(ed|ing)|rdq|settle|expir|matur|deliver|record|declar"
    r"|updat|revis|vintage|realtime|fiscal|delist|(^|[ _.])(ex|end|next|pay(ment)?)($|[ _.]|d)"
)


def split_blocks(
    body: Body, chosen: int | None, order: str | None, epoch: Epoch
) -> tuple[list[Body], list[int]]:
    """Split a body, so that each block has its dates in its first column.

    If one column dates all the series, there are no blocks. Where the choice of dates is open to
    doubt, the second result lists the columns of dates. ``chosen`` is a column that the user named.
    """
    found = [i for i, cells in enumerate(body.columns) if _could_be_dates(body, i, cells)]
    if len(found) < 2 or chosen not in (None, *found):
        return [], []
    calendars = {i: _calendar(body, i, order, epoch) for i in found}
    found = [i for i in found if calendars[i] or not are_numbers(body.columns[i])]
    if len(found) < 2 or chosen not in (None, *found):
        return [], []
    first = found[0] if chosen is None else chosen
    # Equal years say nothing of the months that stand beside them.
    years = [i for i in found if PARTS["year"].fullmatch(_stem(body.names[i]))]
    differing = [
        i
        for i in found
        if i != first and (i in years[1:] or not _agree(calendars[first], calendars[i]))
    ]
    if not differing:
        return [], []
    candidates = [i for i in differing if not _is_attribute(body, i, first)]
    owned = [
        i
        for i in candidates
        if _is_twin(body, i, found) or (chosen is None and _ends_with_its_series(body, i, first))
    ]
    starts = [i for i in found if i not in differing or i in owned]
    members = _members(body, starts, found)
    if len(members) > 1 and any(i in differing for i in members):
        is_sure = all(_is_surely_own(body, i, first, found) for i in members if i in differing)
        blocks = [_block(body, start, own) for start, own in members.items()]
        return blocks, [] if is_sure else list(members)
    for i in candidates:
        if chosen is None and (own := calendars[i]) and own.orderly == 1:
            _refuse_if_either(body, first, i, found)
    return [], [first, *differing]


def split_labelled(body: Body) -> list[Body]:
    """Split a body without dates, if its series have labels of their own on different rows."""
    found: dict[int, tuple[str, set[Cell]]] = {}
    for i, cells in enumerate(body.columns):
        stem = _stem(body.names[i])
        if are_numbers(cells) and not is_clock_name(stem):
            continue
        filled = [cells[row] for row in _filled(cells)]
        if (order := find_order([stem], [filled])) and order.rank != CYCLE:
            found[i] = order.kind, set(filled)
    starts = [
        i
        for i, (kind, labels) in found.items()
        if any(
            body.columns[i] != body.columns[j] and (labels & others or kind == own != "")
            for j, (own, others) in found.items()
        )
    ]
    members = _members(body, starts, starts) if starts else {}
    return [_block(body, start, own) for start, own in members.items()] if len(members) > 1 else []


def _stem(name: Name) -> str:
    """The last word of a heading, without the number that tells it from its namesakes."""
    return _NUMBERING.sub("", folded(name.words[-1] if name.words else ""))


def _is_date_word(word: str) -> bool:
    key = _NUMBERING.sub("", folded(word))
    return is_time_name(key) or _DATE_WORD.search(key) is not None


def _tokens(name: Name) -> list[str]:
    return re.split(r"[ _.]+", _stem(name))


def _filled(cells: Sequence[Cell]) -> list[int]:
    return [row for row, cell in enumerate(cells) if not is_missing(cell)]


def _could_be_dates(body: Body, column: int, cells: Sequence[Cell]) -> bool:
    """Whether a column could hold dates, by a quick test that nearly every other column fails."""
    name = body.names[column]
    is_named = any(map(_is_date_word, name.words))
    probe = list(itertools.islice(itertools.filterfalse(is_missing, filter(None, cells)), 9))
    if len(probe) < 2 or 2 * sum(_could_be_date(cell, is_named) for cell in probe) <= len(probe):
        return False
    filled = [cells[row] for row in _filled(cells)]
    has_namesake = is_named and sum(_stem(other) == _stem(name) for other in body.names) > 1
    return has_namesake or 10 * len(set(filled)) >= 9 * len(filled)


def _could_be_date(cell: Cell, is_named: bool) -> bool:
    if (number := numeral(cell)) is None:
        return bool(readings(cell))
    if abs(number.point or 0) > 1e8:  # perhaps a Unix time
        return True
    if is_named:
        return bool(readings(cell)) or abs(day_number(cell) or 0) >= 1000
    return abs(number.point or 0) > 100_000 and bool(readings(cell))


def _calendar(body: Body, column: int, order: str | None, epoch: Epoch) -> Dates | None:
    """Read a column as dates, without the empty cells that a short series leaves below it."""
    rows = _filled(body.columns[column])
    cells = [body.columns[column][row] for row in rows]
    is_named = any(map(_is_date_word, body.names[column].words))
    try:
        found = best_readings(cells, order, epoch) if is_named else unnamed_dates(cells, order)
    except InputError:  # the column does hold dates, and is refused if it comes to be used
        return Dates("", np.full(len(body.numbers), "NaT", "datetime64[D]"), None, 0, 0)
    return found[0].spread(rows, len(body.numbers)) if found else None


def _agree(first: Dates | None, other: Dates | None) -> bool:
    """Whether two columns of dates name the same period in each row, as a day and its month do."""
    if not (first and other and first.frequency and other.frequency):
        return False
    if (own := even_instants(first)) is not None and (others := even_instants(other)) is not None:
        return np.array_equal(own, others, equal_nan=True)
    periods, known = first.frequency.periods, ~np.isnat(other.days)
    return not np.isnat(first.days[known]).any() and np.array_equal(
        periods(first.days[known]), periods(other.days[known])
    )


def _is_attribute(body: Body, column: int, first: int) -> bool:
    """Whether a column dates an event in each row, such as a report or a settlement."""
    name = _stem(body.names[column])
    own, every = _filled(body.columns[column]), _filled(body.columns[first])
    is_full = {*own} <= {*every} and 10 * len(own) >= 9 * len(every)
    return is_full and name != _stem(body.names[first]) and _EVENT.search(name) is not None


def _is_surely_own(body: Body, column: int, first: int, found: Sequence[int]) -> bool:
    """Whether a column of dates surely dates a series of its own.

    Dates as long as the first column's, and named like quote_date, could yet be an attribute.
    """
    own = _tokens(body.names[column])
    if own[1:] != ["date"] or own == _tokens(body.names[first]):
        return True
    is_ragged = _filled(body.columns[column]) != _filled(body.columns[first])
    return is_ragged or bool(_named_series(body, column, found))


def _is_twin(body: Body, column: int, found: Sequence[int]) -> bool:
    """Whether a column of dates is laid out or named as one of a set, like date_y and date_x."""
    names, own = body.names, _tokens(body.names[column])
    if column and not _filled(body.columns[column - 1]) and not names[column - 1].words:
        return True
    beside = names[column + 1 : column + 2]
    if not own[0] or (beside and not beside[0].words) or _named_series(body, column, found):
        return True
    if not any(_is_date_word(word) for i in found for word in names[i].words):
        return not are_numbers(body.columns[column])  # the names are those of the series
    others = (_tokens(names[i]) for i in found if i != column)
    is_plain = all(_PLAIN.fullmatch(_stem(names[i])) for i in (found[0], column))
    return is_plain or any(
        own == other
        or (len(own) == len(other) > 1 and (own[0] == other[0] or own[-1] == other[-1]))
        for other in others
    )


def _named_series(body: Body, column: int, found: Sequence[int]) -> list[int]:
    """The columns of series whose name is part of the name of a column of dates."""
    own = folded(body.names[column].text)
    rest = {re.sub(r"^dates?[ _.]*", "", own), re.sub(r"[ _.]*dates?$", "", own)} - {own}
    return [i for i, name in enumerate(body.names) if i not in found and folded(name.text) in rest]


def _ends_with_its_series(body: Body, column: int, first: int) -> bool:
    """Whether dates run unbroken beside the next column, and on other rows than the first dates."""
    rows = _filled(body.columns[column])
    if column + 1 == len(body.columns) or rows[-1] - rows[0] >= len(rows):
        return False
    values = _filled(body.columns[column + 1])
    is_within = values == rows or (rows[0] == 0 and {*values} <= {*rows})
    return is_within and rows != _filled(body.columns[first])


def _members(body: Body, starts: Sequence[int], found: Sequence[int]) -> dict[int, list[int]]:
    """Give each series to the dates that name it, or else to the nearest on its left.

    Where the series come first and the last column of dates has no series after it, each series
    goes to the nearest dates on its right.
    """
    series = [
        i
        for i, cells in enumerate(body.columns)
        if i not in found and (body.names[i].words or _filled(cells))
    ]
    numeric = [i for i in series if are_numbers(body.columns[i])]
    if not numeric:
        return {}
    dates_follow = numeric[0] < starts[0] and numeric[-1] < starts[-1]
    named = {i: start for start in starts for i in _named_series(body, start, found)}
    members: dict[int, list[int]] = {}
    for i in series:
        before, after = [s for s in starts if s < i], [s for s in starts if s > i]
        nearest = after[0] if after and (dates_follow or not before) else before[-1]
        members.setdefault(named.get(i, nearest), []).append(i)
    return members


def _refuse_if_either(body: Body, first: int, other: int, found: Sequence[int]) -> None:
    """Refuse a second column of dates that may or may not date the series to its right."""
    numeric = [i for i, cells in enumerate(body.columns) if i not in found and are_numbers(cells)]
    is_between = any(first < i < other for i in numeric) and other + 1 in numeric
    is_full = 10 * len(_filled(body.columns[other])) >= 9 * len(_filled(body.columns[first]))
    if is_between and is_full and any(map(_is_date_word, body.names[other].words)):
        one, two, series = (listed([body.names[i].text]) for i in (first, other, other + 1))
        raise InputError(
            f"{body.grid.source} has different dates in {one} and {two}, and {series} could "
            f"belong to either. Name the one that dates every series with --date, or call both "
            "Date if each dates the series to its right."
        )


def _block(body: Body, start: int, members: Sequence[int]) -> Body:
    """One column of dates with its series and their rows, named after any title above the dates."""
    block = body.with_columns([start, *members])
    rows = sorted({row for cells in block.columns for row in _filled(cells)})
    dating, *names = block.names
    title = next((word for word in dating.words if not _is_date_word(word)), "")
    for i, name in enumerate(names):
        own = " ".join(name.words)
        if PARTS["year"].fullmatch(_stem(dating)) and is_time_name(_stem(name)):
            names[i] = Name(_stem(name))
        elif title:
            full = title if len(names) == 1 else f"{title} {own}".strip()
            text = full if not own or name.text != name.aliases[0] else name.text
            names[i] = name.renamed(text, full, f"{title} {own}".strip())
    if is_time_name(_stem(dating)):
        dating = Name(_NUMBERING.sub("", dating.words[-1]))
    return replace(block.with_rows(rows), names=[dating, *names])
