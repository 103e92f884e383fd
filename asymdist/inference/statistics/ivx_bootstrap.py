"""The residual wild bootstrap for IVX. docs/data-methods.md has its source and our changes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.ivx import null_residuals
from asymdist.inference.statistics.projections import basis_of, ratio, residuals
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import PERFECT_FIT

_DATES_IN_A_BATCH = 40_000
_LARGEST_SHIFT = 4  # in standard errors of the root; only a false null asks for more


class Autoregression(NamedTuple):
    """A predictor's fitted autoregression: its slopes, its residuals and its starting values."""

    slopes: Floats
    shocks: Floats
    start: Floats

    def rebuilt(self, signs: Floats) -> Floats:
        """The predictor's path for each row of signs, which multiply its residuals."""
        from scipy.signal import lfilter  # slow to import

        polynomial, order = np.append(1, -self.slopes), len(self.slopes)
        first = np.tile(lfilter(polynomial, [1], self.start), (len(signs), 1))
        return lfilter([1], polynomial, np.hstack([first, signs[:, order:] * self.shocks]))


def wild_samples(
    y: Floats, x: Floats, draws: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Batches of bootstrap samples (y, x) with no predictability. x has a row for each regressor.

    One random sign multiplies a date's residuals of y and of each regressor's autoregression.
    """
    e = np.append(0, null_residuals(y[None], x[None]))
    fits = [_autoregression(one - one.mean(), y if len(x) == 1 else None) for one in x]
    step = -(-_DATES_IN_A_BATCH // x.size)
    for done in range(0, draws, step):
        signs = np.copysign(1, rng.random((min(step, draws - done), len(e))) - 0.5)
        rebuilt = [
            fit.rebuilt(signs) if fit else one + 0 * signs for one, fit in zip(x, fits, strict=True)
        ]
        yield signs * e, np.stack(rebuilt, axis=1)


def _autoregression(x: Floats, y: Floats | None) -> Autoregression | None:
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
        return Autoregression(slopes, shocks, np.zeros(order))

    # Under the null y_t is a pure error, and explains part of x's error, which sharpens the root.
    level = residuals(
        regressors[1], basis_of(np.vstack([regressors[0], np.diff(regressors[1:], axis=0)]))
    )
    e = residuals(y[order:], basis_of(regressors))
    shift = -ratio(shocks @ e, e @ e) * ratio(level @ y[order:], level @ level)
    most_shift = _LARGEST_SHIFT * shocks.std() / np.linalg.norm(level)
    slopes[0] += np.clip(shift, -most_shift, min(most_shift, max(1 - slopes.sum(), 0)))
    return Autoregression(slopes, shocks, x[:order])
