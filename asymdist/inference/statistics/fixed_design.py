"""The LM and SupF statistics of Georgiev, Harvey, Leybourne and Taylor (2018)."""

import math

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.projections import (
    COLLINEAR,
    basis_of,
    centred,
    dot,
    levels,
    orthonormal,
    residuals,
)
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import PERFECT_FIT

_TRIM = 10  # breaks are sought from T / 10 to 9 T / 10
_DATES_IN_A_BATCH = 60_000
_DATES_PER_LAG = 6


class FixedDesign:
    """The regression of y_t on 1, x_{t-1}, Δx_t and ``lags`` lags of Δx_t.

    ``series`` has x in its first row and then the controls, which enter as x does. The first
    ``lags`` dates are lost. ``short`` is an orthonormal basis of the regressors without the
    changes, and ``full`` is a basis of all the regressors.

    A series that is y itself enters without its latest change, which would hold y_t.
    """

    def __init__(self, y: Floats, series: Floats, model: str, lags: int) -> None:
        self.response, self.x = y[lags + 1 :], series[0, lags:-1]
        self._weight = self.x - self.x.mean() if model == "demeaned" else self.x
        self.short = basis_of(levels(series[:, lags:-1], model != "no-intercept"))
        changes, end = np.diff(series), len(y) - 1
        self.changes = [changes[:, lags - k : end - k] for k in range(lags + 1)]
        self.changes[0] = self.changes[0][[not _is_response(y, one) for one in series]]
        self.full = orthonormal(np.vstack(self.changes), self.short)
        self.errors = residuals(self.response, self.full)
        self.perfect_fit = self.errors @ self.errors <= PERFECT_FIT * (
            self.response @ self.response
        )

    def observed(self) -> Floats:
        """The sample's LM and SupF statistics."""
        return self._statistics(self.errors[None], self.full)[:, 0]

    def drawn(self, draws: int, rng: np.random.Generator) -> Floats:
        """LM and SupF in bootstrap samples, of shape (2, draws).

        A sample is the residuals times standard normals. Its regression leaves out the changes.
        """
        nobs, step = len(self.x), max(1, _DATES_IN_A_BATCH // len(self.x))
        sizes = (min(step, draws - done) for done in range(0, draws, step))
        samples = (self.errors * rng.standard_normal((size, nobs)) for size in sizes)
        return np.hstack([self._statistics(residuals(s, self.short), self.short) for s in samples])

    def _statistics(self, errors: Floats, basis: Floats) -> Floats:
        """LM and SupF for each row of residuals on ``basis``, of shape (2, rows)."""
        # What the regressors leave of w 1{t <= k}, which with them spans w 1{t > k} too.
        nobs, squares = len(self.x), np.cumsum(self._weight**2)
        left = squares - np.sum(np.cumsum(basis * self._weight, axis=1) ** 2, axis=0)
        breaks = np.arange(max(nobs // _TRIM, 1), nobs * (_TRIM - 1) // _TRIM + 1) - 1
        breaks, inverse = breaks[left[breaks] > COLLINEAR * squares[-1]], np.zeros(nobs)
        inverse[breaks] = 1 / left[breaks]

        scores, total = np.cumsum(self._weight * errors, axis=1) ** 2, dot(errors, errors)
        explained = (scores * inverse).max(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            supf = nobs * explained / np.maximum(total - explained, 0)
            return np.array([scores.sum(axis=1) / (total * squares[-1]), supf])


def _is_response(y: Floats, series: Floats) -> bool:
    """Whether a series is y, up to its units and its origin."""
    pair = centred(np.array([y[1:], series[1:]]))
    return len(basis_of(pair)) == 1 and bool(pair.any(axis=1).all())


def best_lags(y: Floats, series: Floats, model: str) -> int:
    """The number of lags of Δx that BIC picks, on the dates that the longest regression can use."""
    nobs = len(y) - 1
    most = max(min(truncation(nobs), nobs // (_DATES_PER_LAG * len(series)) - 2), 0)
    longest, criteria = FixedDesign(y, series, model, most), []
    basis, used = longest.short, len(longest.response)
    least = max(PERFECT_FIT * float(longest.response @ longest.response), 1e-300)
    for lags, changes in enumerate(longest.changes):
        basis = orthonormal(changes, basis)
        squares = max(float(np.sum(residuals(longest.response, basis) ** 2)), least)
        criteria.append(used * math.log(squares) + lags * len(series) * math.log(used))
    return int(np.argmin(criteria))
