"""Undo what a spreadsheet does to dates that it misreads as it opens a file."""

from collections.abc import Sequence

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, quoted
from asymdist.files.dates.timeline import DAILY, DAY, MONTH, Days, frequency_of, regularity

_ORDERLY_SHARE = 0.9


def repaired(
    cells: Sequence[Cell], days: Days, converted: np.ndarray
) -> tuple[Days, tuple[str, ...]]:
    """Return the days, mended if a spreadsheet spoilt them, and a notice of any mending.

    ``converted`` marks the cells that leave no doubt about their day, as date cells do. A
    spreadsheet that expects the month first converts 02/01/2019 wrongly and leaves 14/01/2019 as
    text. It also reads Jan-02, which is January 2002, as the second day of the current year.
    """
    is_known = ~np.isnat(days)
    converted = converted & is_known
    years, months = days.astype("datetime64[Y]"), days.astype("datetime64[M]")
    month, day = (months - years).astype(int), (days - months).astype(int)  # both from 0
    turned = np.where(is_known & (day < 12), _days(years, day, month), days)
    if (mended := _between_neighbours(days, turned, is_known & (day >= 12))) is not None:
        return mended, _notice(cells, days, mended)
    if not converted.any():
        return days, ()
    left = is_known & ~converted
    if day[converted].max() < 12:
        swapped = np.where(converted, turned, days)
        if left.any() and day[left].min() >= 12 and (swapped != days)[converted].any():
            if _needs_swap(cells, days, swapped, converted, left):
                return swapped, _notice(cells, days, swapped)
        elif _is_months_in_disguise(days, swapped):
            return swapped, _notice(cells, days, swapped)
    suspect = converted & (years == years[converted].max())
    if frequency_of(days[suspect]) is DAILY:
        meant = np.datetime64("2001") + (day * suspect).astype("timedelta64[Y]")
        dated = np.where(suspect, _days(meant, month, 0), days)
        if _is_months_in_disguise(days, dated):
            return dated, _notice(cells, days, dated, "taken the year for the day")
    return days, ()


def _days(years: np.ndarray, months: np.ndarray, days: np.ndarray | int) -> Days:
    months, days = np.clip(months, 0, 11), np.clip(days, 0, 30)  # only unused rows lie beyond
    return (years.astype("datetime64[M]") + months * MONTH).astype("datetime64[D]") + days * DAY


def _between_neighbours(days: Days, turned: Days, is_sure: np.ndarray) -> Days | None:
    """Swap day and month where the sure dates nearby call for it; ``None`` if disorder remains."""
    if (sure := np.flatnonzero(is_sure)).size < 3 or _is_in_order(days):
        return None
    expected = np.interp(np.arange(days.size), sure, days[sure].astype(int))
    is_nearer = np.abs(turned.astype(int) - expected) < np.abs(days.astype(int) - expected)
    mended = np.where(is_nearer, turned, days)
    return mended if is_nearer.sum() > 2 and _is_in_order(mended) else None


def _is_in_order(days: Days) -> bool:
    steps = np.diff(days[~np.isnat(days)]).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _needs_swap(
    cells: Sequence[Cell], days: Days, swapped: Days, converted: np.ndarray, left: np.ndarray
) -> bool:
    """Whether swapping day and month in the converted cells gives the more regular calendar."""
    before, after = regularity(days), regularity(swapped)
    if before == after or max(before, after)[0] < _ORDERLY_SHARE:
        date, text = cells[int((converted & (days != swapped)).argmax())], cells[int(left.argmax())]
        raise InputError(
            f"The dates mix ones that a spreadsheet converted, such as {quoted(date)}, with text, "
            f"such as {quoted(text)}. It may have swapped day and month, and the order of the rows "
            "does not settle it. Use the original file, or import its dates as text."
        )
    return after > before


def _is_months_in_disguise(days: Days, mended: Days) -> bool:
    """Whether daily dates that jump about become an unbroken run of months or quarters."""
    before, after = frequency_of(days), frequency_of(mended)
    if after is None or not after.months or (before is not None and before.months):
        return False
    return min(regularity(mended)) > 0.98 and min(regularity(days)) < _ORDERLY_SHARE


def _notice(
    cells: Sequence[Cell], days: Days, mended: Days, harm: str = "swapped day and month"
) -> tuple[str, ...]:
    row = int(((days != mended) & ~np.isnat(days)).argmax())
    return (
        f"a spreadsheet had {harm} in the dates that it converted, as the order of the rows "
        f"shows, so {quoted(cells[row])} was read as {mended[row]}",
    )
