"""Autoregressions through which a wild bootstrap rebuilds its series from signed residuals."""

import math
from typing import NamedTuple

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.projections import basis_of, ratio, residuals
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import PERFECT_FIT

_LARGEST_SHIFT = 4  # in standard errors of the root; only a false null asks for more


def filtered(shocks: Floats, slopes: Floats) -> Floats:
    """The autoregression from 0 that has these slopes, on the lags 1, 2, ..., and these shocks."""
    from scipy.signal import lfilter  # slow to import

    return lfilter([1], np.append(1, -slopes), shocks) if slopes.any() else shocks


def not_explosive(slopes: Floats) -> Floats:
    """The slopes of an autoregression, with all its roots shrunk alike if any is beyond 1."""
    largest = np.abs(np.roots(np.append(1, -slopes))).max(initial=1)
    return slopes / largest ** np.arange(1, len(slopes) + 1)


class Autoregression(NamedTuple):
    """A predictor's fitted autoregression: its slopes, its residuals and its starting values."""

    slopes: Floats
    shocks: Floats
    start: Floats

    def rebuilt(self, signs: Floats) -> Floats:
        """The predictor's path for each row of signs, which multiply its residuals."""
        from scipy.signal import lfilter  # slow to import

        first = np.tile(lfilter(np.append(1, -self.slopes), [1], self.start), (len(signs), 1))
        return filtered(np.hstack([first, signs[:, len(self.slopes) :] * self.shocks]), self.slopes)


def redrawn(series: Floats, fits: list[Autoregression | None], signs: Floats) -> Floats:
    """Each of the series for each row of signs, of shape (draws, series, dates).

    A series with no random error stays as it is.
    """
    pairs = zip(series, fits, strict=True)
    return np.stack([fit.rebuilt(signs) if fit else one + 0 * signs for one, fit in pairs], axis=1)


def fit_autoregression(x: Floats, y: Floats | None = None) -> Autoregression | None:
    """The autoregression of x whose order BIC picks; ``None`` if x has no random error.

    Given y, the root is estimated under the null of no predictability.
    """

    def fit(order: int, first: int) -> tuple[Floats, Floats, Floats]:
        lagged = [x[first - k : -k] for k in range(1, order + 1)]
        regressors = np.array([np.ones(len(x) - first), *lagged])
        slopes: Floats = np.linalg.lstsq(regressors.T, x[first:])[0].astype(float)
        return slopes[1:], x[first:] - slopes @ regressors, regressors

    most = 1 + truncation(len(x) - 1)
    used, orders = len(x) - most, np.arange(1, most + 1)
    squares = np.array([np.sum(fit(order, most)[1] ** 2) for order in orders.tolist()])
    if squares.min() <= PERFECT_FIT * (x @ x):
        return None
    order = int(orders[np.argmin(used * np.log(squares) + orders * math.log(used))])
    slopes, shocks, regressors = fit(order, order)
    if y is None:
        return Autoregression(slopes, shocks, x[:order])

    # Under the null y_t is a pure error, and explains part of x's error, which sharpens the root.
    level = residuals(
        regressors[1], basis_of(np.vstack([regressors[0], np.diff(regressors[1:], axis=0)]))
    )
    e = residuals(y[order:], basis_of(regressors))
    shift = -ratio(shocks @ e, e @ e) * ratio(level @ y[order:], level @ level)
    most_shift = _LARGEST_SHIFT * shocks.std() / np.linalg.norm(level)
    slopes[0] += np.clip(shift, -most_shift, min(most_shift, max(1 - slopes.sum(), 0)))
    return Autoregression(slopes, shocks, x[:order])
