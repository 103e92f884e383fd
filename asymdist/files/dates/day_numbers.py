"""Dates written as days since an epoch, which each program puts elsewhere."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, Doubt
from asymdist.files.dates.timeline import DAY, MONTH, WEEKLY, Days, frequency_of, regularity

EPOCHS = {
    "1900": (np.datetime64("1899-12-30"), "spreadsheet day numbers"),
    "1960": (np.datetime64("1960-01-01"), "day numbers from 1960, as in Stata and SAS"),
    "1970": (np.datetime64("1970-01-01"), "day numbers from 1970, as in R"),
    "1904": (np.datetime64("1904-01-01"), "spreadsheet day numbers from 1904"),
}
_MATLAB = np.datetime64("0000-01-01") - DAY, "MATLAB day numbers"
READINGS = {reading for _, reading in (*EPOCHS.values(), _MATLAB)}
_NUMBER = re.compile(r"'?(\d{2,3}[,.' ]\d{3}|-?\d{1,6})(?:[.,]\d+)?")
_YEAR_1930 = 10_959  # in a spreadsheet. Smaller numbers are more often counts than days.


class Epoch(NamedTuple):
    """The key of ``EPOCHS`` that the user chose, and the key that the file's format implies."""

    chosen: str | None = None
    native: str | None = None


def day_number(cell: Cell) -> int | None:
    """The whole number of days that a cell could count from an epoch, or ``None``."""
    if isinstance(cell, str) and (match := _NUMBER.fullmatch(cell)):
        whole = re.sub(r"\D", "", match[1])  # three digits after two or three are thousands
        cell = float(cell.lstrip("'").replace(",", ".") if "-" in cell else whole)
    if isinstance(cell, float) and (abs(cell) < 80_000 or 650_000 < cell < 770_000):
        return math.floor(cell)
    return None


def counted_days(cells: Sequence[Cell], epoch: Epoch) -> tuple[str, Days, tuple[str, ...]] | None:
    """Read cells as day numbers: the reading's name, each cell's day and any doubt.

    The result is ``None`` if the numbers form no calendar.
    """
    numbers = [day_number(cell) for cell in cells]
    counts = np.array(["NaT" if n is None else n for n in numbers], dtype="timedelta64[D]")
    known = counts[~np.isnat(counts)]
    if not known.size:
        return None
    is_few = 2 * known.size <= len(cells) or np.unique(known).size < 12
    if is_few and known.max().astype(int) <= _YEAR_1930:
        return None
    orderly, covered = regularity(EPOCHS["1900"][0] + known)
    is_panel = 2 * np.unique(known).size <= known.size
    if (covered if is_panel else orderly) <= 0.5:
        return None
    if np.median(known.astype(int)) > 80_000:
        return _MATLAB[1], _MATLAB[0] + counts, ()
    if not (keys := [epoch.chosen] if epoch.chosen else _likely_epochs(known, epoch.native)):
        return None
    origin, reading = EPOCHS[keys[0]]
    others = " or ".join(f"--epoch {key} for {EPOCHS[key][0] + known[0]}" for key in keys[1:])
    doubt = f"the day number {known[0].astype(int)} was read as {origin + known[0]}; give {others}"
    return reading, origin + counts, (Doubt(doubt),) if others else ()


def _likely_epochs(counts: np.ndarray, native: str | None) -> list[str]:
    """The epoch from which day numbers count, followed by any epoch that is about as likely.

    The format's epoch is taken, or else a spreadsheet's, unless weekends or the ends of months
    contradict it.
    """
    past = [key for key in EPOCHS if key == "1900" or EPOCHS[key][0] + counts.max() < horizon()]
    fitting = [key for key in past if are_usual_days(EPOCHS[key][0] + counts)]
    if counts.max().astype(int) <= _YEAR_1930:
        fitting = [key for key in fitting if key == native or key in ("1960", "1970")]
        if not fitting or np.abs(counts.astype(int)).max() < 1000:
            return []
    usual, likely = native or "1900", fitting or past
    is_weekly = frequency_of(EPOCHS[usual][0] + counts) is WEEKLY  # a week may end on any day
    if native and (native in likely or is_weekly):
        return [native]
    # Counted from 1904, the days fall as from 1960, but 56 years earlier.
    rivals = [key for key in likely if key != "1904"]
    if is_weekly and usual not in rivals:
        return [*rivals, usual] if rivals else [usual, *likely]
    if native is None and (len(rivals) == 1 or usual in rivals):
        return likely if usual in rivals else rivals
    first, second = list(dict.fromkeys([usual, *likely]))[:2]
    number = counts[0]
    raise InputError(
        f"The day number {number.astype(int)} could be {EPOCHS[first][0] + number} or "
        f"{EPOCHS[second][0] + number}. Give --epoch 1900 or --epoch 1904 for a spreadsheet's "
        "numbers, --epoch 1960 for those of Stata or SAS, or --epoch 1970 for those of R."
    )


def horizon() -> np.datetime64:
    """The latest day that observations are likely to have, two years from now."""
    return np.datetime64(datetime.date.today() + datetime.timedelta(days=2 * 366))


def are_usual_days(days: Days) -> bool:
    """Whether the days are working days or, in longer periods, at a usual place in the month."""
    frequency, is_working = frequency_of(days), np.is_busday(days)
    patterns = [is_working]
    if frequency and frequency.months:
        month = days.astype("datetime64[M]")
        since, until = (days - month).astype(int), (month + MONTH - days).astype(int)
        patterns = [since == 0, since == 14, until == 1]
        patterns += [is_working & (since < 4), is_working & (until < 5)]
    return any(pattern.mean() > 0.97 for pattern in patterns)
