"""Times written as seconds since 1970, or as thousandths, millionths or billionths of them."""

import datetime
from collections.abc import Sequence

import numpy as np

from asymdist.errors import InputError
from asymdist.files.cells.grid import Cell, quoted
from asymdist.files.cells.numerals import magnitudes
from asymdist.files.dates.day_numbers import EPOCHS, Epoch, are_usual_days, horizon

UNIX = "Unix times"
_HOUR, _DAY = 3600, 86_400
_LEAST, _MOST = 1e8, 1e10  # the seconds to 1973 and to 2286


def unix_stamps(cells: Sequence[Cell], epoch: Epoch | None) -> list[Cell] | None:
    """The cells with each Unix time as a time in UTC, or ``None`` if they are not such times.

    ``epoch`` is given for a column that is named like dates. Any other must step by whole days,
    since a population or a sum of money is as large.
    """
    probe = np.abs(magnitudes(cells[:: len(cells) // 20 + 1]))
    if not (probe >= _LEAST).any():
        return None
    numbers = magnitudes(cells)
    is_known = np.abs(numbers) < 1e9 * _MOST
    if 2 * is_known.sum() <= len(cells):
        return None
    largest = np.abs(numbers[is_known]).max()
    unit = next(unit for unit in (1, 1e3, 1e6, 1e9) if largest < unit * _MOST)
    seconds = np.rint(numbers[is_known] / unit).astype(np.int64)
    if not _step_like_a_clock(np.diff(np.unique(seconds)), epoch is not None):
        return None
    counts = seconds.astype("timedelta64[s]")
    chosen = epoch and epoch.chosen
    if not chosen and unit <= 1e3 and _may_count_from_1960(counts):
        raise InputError(
            f"The time {quoted(cells[int(is_known.argmax())])} could be "
            f"{' or '.join(str(EPOCHS[key][0] + counts[0]) for key in ('1970', '1960'))}. Give "
            "--epoch 1970 for Unix times, or --epoch 1960 for those of Stata or SAS."
        )
    moments = iter((EPOCHS[chosen or "1970"][0] + counts).tolist())
    return [
        next(moments).replace(tzinfo=datetime.UTC) if own else cell
        for cell, own in zip(cells, is_known.tolist(), strict=True)
    ]


def _step_like_a_clock(steps: np.ndarray, is_named: bool) -> bool:
    """Whether steps in seconds are whole days, but for summer time; or if named, whole minutes."""
    if not steps.size:
        return False
    off = np.abs((steps + _DAY // 2) % _DAY - _DAY // 2)
    if np.mean((steps > _DAY // 2) & ((off < 600) | (off == _HOUR))) > 0.7:
        return True
    is_daily = abs(np.median(steps) - _DAY) < 2 * _HOUR
    return is_named and bool(is_daily or np.mean((steps % 60 == 0) & (steps < 40 * _DAY)) > 0.7)


def _may_count_from_1960(counts: np.ndarray) -> bool:
    """Whether times since 1970 would be in the future or on odd days, and since 1960 would not."""
    unix, sas = ((EPOCHS[key][0] + counts).astype("datetime64[D]") for key in ("1970", "1960"))
    are_midnights = not (counts.astype(np.int64) % _DAY).any()
    is_shown = are_midnights and counts.size > 20 and are_usual_days(sas) > are_usual_days(unix)
    return bool(is_shown or sas.max() < horizon() < unix.max())
