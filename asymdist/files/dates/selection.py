"""The rows of a timeline that a user names by their dates, or by their numbers."""

import contextlib
import datetime
import re

import numpy as np
from numpy.typing import NDArray

from asymdist.errors import InputError
from asymdist.files.cells.grid import plain, quoted
from asymdist.files.dates.calendar import read_bound
from asymdist.files.dates.timeline import DAILY, Frequency, Timeline

_COMMA_IN_A_DATE = re.compile(r"\b([^\W\d]{3,}\.? \d\d?(st|nd|rd|th)?),(?= *\d{4})")
_ROW = r"(?:(?:row|label) *)?(-?\d+(?:\.\d+)?)"
_ROWS = re.compile(rf"{_ROW}(?: *: *{_ROW})?", re.IGNORECASE)


def window(
    timeline: Timeline, start: str | None, end: str | None, order: str | None
) -> tuple[range, list[str]]:
    """The positions of a timeline from ``start`` to ``end``, and a note if the data fall short."""
    frequency = timeline.frequency
    if start is None and end is None:
        return range(len(timeline.labels)), []
    if frequency is None:
        raise InputError(
            "--from and --to need dates, but the data have none. Name the column of dates with "
            "--date, or delete the unwanted rows."
        )
    first = None if start is None else read_bound("--from", start, frequency, order)[0]
    last = None if end is None else read_bound("--to", end, frequency, order)[1]
    if first and last and first > last:
        raise InputError(f"--from {start} is later than --to {end}. Swap them.")
    rows, span = timeline.between(first, last), _span(timeline)
    if not rows:
        raise InputError(f"{span}, so --from and --to leave no row. Choose dates within them.")
    reach = np.array([first or timeline.days[0], last or timeline.days[-1]], "datetime64[D]")
    beyond = frequency.periods(reach) - frequency.periods(timeline.days[[0, -1]])
    slack = 4 if frequency is DAILY else 0  # a year may begin or end on days off
    is_short = beyond[0] < -slack or beyond[1] > slack
    return rows, [f"{span}, which is less than was asked for."] if is_short else []


def named_rows(flag: str, text: str, timeline: Timeline, order: str | None) -> NDArray[np.bool_]:
    """Mark the positions that a comma list of dates, periods and ranges such as 2020:2021 names."""
    marked = np.zeros(len(timeline.labels), dtype=bool)
    items = [item.strip() for item in _COMMA_IN_A_DATE.sub(r"\1 ", plain(text)).split(",")]
    for item in [item for item in items if item] or [""]:
        if timeline.frequency is None:
            rows = _numbered(flag, item, timeline)
        else:
            rows = list(timeline.between(*_days(flag, item, timeline.frequency, order)))
        if not rows:
            raise InputError(
                f"{flag} {quoted(item)} names no row. {_span(timeline)}; choose among their rows."
            )
        marked[rows] = True
    return marked


def _span(timeline: Timeline) -> str:
    return f"The data run from {timeline.labels[0]} to {timeline.labels[-1]}"


def _days(
    flag: str, item: str, frequency: Frequency, order: str | None
) -> tuple[datetime.date, datetime.date]:
    """The first and last day of a period or a range. A colon may also be part of 1990:01."""
    for colon in re.finditer(":", item):
        ends = item[: colon.start()], item[colon.end() :]
        with contextlib.suppress(InputError):
            (first, _), (_, last) = (read_bound(flag, end, frequency, order) for end in ends)
            break
    else:
        first, last = read_bound(flag, item, frequency, order)
    if first > last:
        raise InputError(
            f"{flag} {quoted(item)} ends before it starts. Put the earlier date first."
        )
    return first, last


def _numbered(flag: str, item: str, timeline: Timeline) -> list[int]:
    """The positions that a number or a range names, as messages number the rows without dates."""
    if not (match := _ROWS.fullmatch(item)):
        raise InputError(
            f"The data have no dates, so {flag} takes row numbers such as 17 or 17:20, but got "
            f"{quoted(item)}. {_span(timeline)}."
        )
    low, high = sorted([float(match[1]), float(match[2] or match[1])])
    return [i for i, label in enumerate(timeline.labels) if low <= float(label.split()[1]) <= high]
