"""A sample's best breaks, in the user's dates and units."""

from collections.abc import Mapping
from typing import Any

from asymdist.inference.report.analysis_rows import Break
from asymdist.inference.report.rows import BREAK_COLUMNS
from asymdist.inference.samples import FittedSample
from asymdist.inference.statistics.slope_break import SlopeBreaks, fit_breaks


def best_break(fitted: FittedSample, count: int = 1, trim: float = 0) -> SlopeBreaks | None:
    """So many breaks that fit best, or ``None`` if x does not allow them."""
    return fit_breaks(fitted.data[0, 1:], fitted.regressors, count, trim, len(fitted.past))


def described(
    fitted: FittedSample, found: SlopeBreaks, gaps: Mapping[int, str] | None = None
) -> tuple[Break, ...]:
    """Each break, with the labels of its dates.

    A break that shows first in the row after one of the ``gaps`` may be anywhere in that gap, so
    its interval then starts where the gap does.
    """
    labels, slopes = fitted.sample.dates[1:], (fitted.slope_units[0] * found.slopes).tolist()
    earliest = {**dict(enumerate(labels)), **(gaps or {})}
    return tuple(
        Break(labels[row], earliest[lower], labels[upper], slopes[k], slopes[k + 1])
        for k, (row, lower, upper) in enumerate(found.dates)
    )


def break_fields(breaks: tuple[Break, ...]) -> dict[str, Any]:
    """The columns of the largest break, as fields of a row."""
    largest = max(breaks, key=lambda one: abs(one.after - one.before))
    return dict(zip(BREAK_COLUMNS, largest, strict=True))
