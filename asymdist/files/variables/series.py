"""Values on a timeline, which remember why any of them is absent."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from asymdist.files.dates.timeline import DAILY, LONGEST_CLOSURE, Timeline


@dataclass(frozen=True)
class Series:
    """One value for each position of a timeline.

    A problem matters only if it falls inside the sample, so it is carried along and not raised.
    ``faults`` explains the values that are wrong, and ``holes`` those that are merely missing;
    each gives a cause and a remedy, without the final full stop. ``sources`` numbers the files
    from which the values come.
    """

    values: NDArray[np.float64]
    faults: dict[int, str] = field(default_factory=dict)
    holes: dict[int, str] = field(default_factory=dict)
    sources: frozenset[int] = frozenset()

    @property
    def present(self) -> NDArray[np.bool_]:
        """Whether each position has a value, be it right or wrong."""
        present = ~np.isnan(self.values)
        present[list(self.faults)] = True
        return present


def combine(
    function: Callable[..., NDArray[np.float64]], operands: list[Series], what: str, on: Timeline
) -> Series:
    """Apply a function of series at each position of the timeline ``on``.

    ``what`` writes the operation for messages, with ``{}`` for each operand.
    """
    with np.errstate(all="ignore"):
        values = np.array(function(*(operand.values for operand in operands)))
    present = np.logical_and.reduce([operand.present for operand in operands])
    usable = np.logical_and.reduce([np.isfinite(operand.values) for operand in operands])
    faults = {i: text for o in operands for i, text in o.faults.items() if present[i]}
    for i in np.flatnonzero(usable & ~np.isfinite(values)).tolist():
        operation = what.format(*(f"{operand.values[i]:g}" for operand in operands))
        faults[i] = (
            f"at {on.labels[i]} the expression needs {operation}, which is not a finite number. "
            "Change the expression"
        )
    values[~usable | ~np.isfinite(values)] = np.nan
    holes = {i: text for operand in operands for i, text in operand.holes.items()}
    return Series(values, faults, holes, frozenset().union(*(o.sources for o in operands)))


def lagged(series: Series, count: int, on: Timeline) -> Series:
    """Move values later by ``count`` periods; in daily data, by days that have a value."""
    is_daily = on.frequency is DAILY
    positions = np.flatnonzero(series.present) if is_daily else np.arange(series.values.size)
    origins, targets = positions[:-count], positions[count:]
    if is_daily and targets.size:
        long_gaps = np.diff(on.days[positions]).astype(np.int64) > LONGEST_CLOSURE
        stretch = np.concatenate([[0], np.cumsum(long_gaps)])
        unbroken = stretch[:-count] == stretch[count:]
        origins, targets = origins[unbroken], targets[unbroken]
    values = np.full(series.values.size, np.nan)
    values[targets] = series.values[origins]
    moved = dict(zip(origins.tolist(), targets.tolist(), strict=True))
    faults, holes = (
        {moved[i]: text for i, text in problems.items() if i in moved}
        for problems in (series.faults, series.holes)
    )
    return Series(values, faults, series.holes if is_daily else holes, series.sources)
