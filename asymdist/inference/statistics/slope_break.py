"""The dates of breaks in the slope, and the slopes between them; see docs/data-methods.md."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from asymdist.floats import Floats
from asymdist.inference.statistics.breaks import FEWEST_DATES, BreakScan
from asymdist.inference.statistics.projections import basis_of, ratio, residuals
from asymdist.inference.statistics.variance import smooth_variance
from asymdist.statistics.paper.regression import PERFECT_FIT

# The 90% point of the likelihood ratio of a break's date, whose law has the distribution function
# (1 - exp(-x / 2))^2; and a factor on it, for variances that are estimated.
_RATIO_AT_90, _INFLATION = -2 * math.log(1 - math.sqrt(0.9)), 1.25
_REACH = float(ndtri(0.975))  # of omega's interval, which must also allow for the chosen dates


class BreakDate(NamedTuple):
    """The first row with a new slope, and the ends of its 90% interval."""

    row: int
    lower: int
    upper: int


class SlopeBreaks:
    """A regression whose intercept and slope on x break at some dates, while other slopes stay.

    ``regressors`` has a constant, x and any others as rows. ``fit_breaks`` finds the dates.

    Attributes
    ----------
    slopes, errors
        The least-squares slope in each regime, and its robust (HC3) standard error.
    regime
        The number of each row's regime.
    residuals, perfect_fit
        Those of least squares with the breaks, and whether they are 0 but for rounding error.
    """

    def __init__(self, y: Floats, regressors: Floats, dates: Sequence[BreakDate]) -> None:
        self.dates, rows = sorted(dates), sorted(date.row for date in dates)
        self.regime = np.searchsorted(rows, np.arange(len(y)), side="right")
        broken = _broken(regressors, rows)
        sizes = np.linalg.norm(broken, axis=1, keepdims=True)
        weights = ratio(np.linalg.pinv(ratio(broken, sizes).T).astype(float), sizes)
        self.residuals = y - weights @ y @ broken
        self.perfect_fit = bool(self.residuals @ self.residuals <= PERFECT_FIT * (y @ y))
        left_out = ratio(self.residuals, 1 - np.sum(weights * broken, axis=0))
        self.slopes = weights[: len(rows) + 1] @ y
        self._terms = weights[: len(rows) + 1] * left_out  # each date's part in each slope's error
        self.errors = np.linalg.norm(self._terms, axis=1)

    @property
    def least_t(self) -> float:
        """The smallest t ratio, in size, among the changes of the slope."""
        errors = np.linalg.norm(np.diff(self._terms, axis=0), axis=1)
        return float(ratio(np.abs(np.diff(self.slopes)), errors).min())

    @property
    def omega(self) -> tuple[float, float, float]:
        """The slope's standard deviation over the sample, and the ends of its 90% interval."""
        shares = np.bincount(self.regime) / len(self.regime)
        moves = self.slopes - shares @ self.slopes
        omega = np.sqrt(shares @ moves**2)
        reach = _REACH * float(np.linalg.norm(ratio(shares * moves, omega) @ self._terms))
        return float(omega), max(float(omega) - reach, 0), float(omega) + reach


def fit_breaks(
    y: Floats, regressors: Floats, count: int, trim: float, lags: int = 0
) -> SlopeBreaks | None:
    """So many breaks as weighted least squares dates them, or ``None`` if x does not allow them.

    The last ``lags`` regressors are lags of y. They would absorb the breaks that are not yet in the
    regression, so several breaks are first found one by one without them. Each is then dated again
    beside the others, with the lags, and with weights from the residuals.
    """
    rows: list[int] = []
    first = regressors[: len(regressors) - lags * (count > 1)]
    for _ in range(count):
        if not (date := _dated(y, first, rows, np.ones(len(y)), trim)):
            return None
        rows.append(date.row)
    dates = []
    for _ in range(min(count, 2)):
        left = residuals(y, basis_of(_broken(regressors, sorted(rows))))
        has_errors = left @ left > PERFECT_FIT * (y @ y)
        scale = smooth_variance(left, regressors[1]) ** -0.5 if has_errors else np.ones(len(y))
        for _ in range(count):
            if not (date := _dated(y, regressors, rows[1:], scale, trim)):
                return None
            rows = [*rows[1:], date.row]
            dates.append(date)
    return SlopeBreaks(y, regressors, dates[-count:])


def lead_of_a_curve(y: Floats, regressors: Floats, found: SlopeBreaks) -> float:
    """By how many standard errors a gradual change fits better than these breaks (Vuong's t).

    Its intercept and slope are polynomials in time, with about as many parameters as the breaks.
    """
    if found.perfect_fit:
        return -math.inf
    _, x, *others = regressors
    degree = math.ceil(1.5 * len(found.dates))  # a break has a date and two changes
    terms = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(y)), degree).T
    smooth = residuals(y, basis_of(np.array([*terms, *((x - x.mean()) * terms), *others])))
    gains = found.residuals**2 - smooth**2
    return float(gains.sum() / (np.linalg.norm(gains - gains.mean()) or 1))


def _dated(
    y: Floats, regressors: Floats, others: list[int], scale: Floats, trim: float
) -> BreakDate | None:
    """The best break beside those at the ``others``, with the dates that fit almost as well."""
    rows = np.arange(len(y))
    wider = np.vstack([regressors, *(regressors[:2] * (rows >= row) for row in others)])
    scan = BreakScan(y[None], wider[None], scale, trim)
    gain, z = scan.gain[0].copy(), scan.z[0]
    for row in others:
        gain[np.abs(rows - row) < FEWEST_DATES] = -1
    if gain.max() < 0:
        return None
    variance = max(z @ z - gain.max(), 0) / max(len(y) - len(wider) - 2, 1)
    near = np.flatnonzero(gain >= max(gain.max() - _INFLATION * _RATIO_AT_90 * variance, 0))
    return BreakDate(int(gain.argmax()), int(near[0]), int(near[-1]))


def _broken(regressors: Floats, rows: list[int]) -> Floats:
    """The regressors with breaks: x about its mean in each regime, their dummies, and the rest."""
    _, x, *others = regressors
    places = np.arange(len(x))
    regimes = [(a <= places) & (places < b) for a, b in itertools.pairwise([0, *rows, len(x)])]
    return np.array([*((x - x[one].mean()) * one for one in regimes), *regimes, *others])
