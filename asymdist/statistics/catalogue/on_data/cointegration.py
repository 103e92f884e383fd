"""Tests for no cointegration among walks of nobs + lags + 1 values."""

from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.processes.either import (
    Either,
    diagonal,
    largest_eigenvalue,
    library,
    product,
    whitening,
)
from asymdist.processes.least_squares import checked_whitening, detrend, least_squares, require_rows
from asymdist.processes.series import autoregression, count_terms, lagged, require_lags, trend_terms
from asymdist.statistics.catalogue.on_data.unit_roots import df
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import one_series, several_series

# By Johansen's case: the terms that are fitted freely, and all terms. The rest join the levels.
_TERMS = {1: ("n", "n"), 2: ("n", "c"), 3: ("c", "c"), 4: ("c", "ct"), 5: ("ct", "ct")}
# By case: a trend's power of time, and its rise in standard deviations of the walk's. Any steeper
# one gives the same quantiles to about 1e-5, and would cost digits in single precision.
_DOMINANT = {3: (1, 500), 5: (2, 2000)}


def engle_granger(
    y: Any, x: Any, trend: str = "c", dim: int | None = None, lags: int = 0
) -> Either:
    """``df`` with no terms, on the residuals of y on the dim columns of x and the trend."""
    fit = least_squares(one_series("y", y), several_series("x", x, dim), trend=trend)
    return df(fit.residuals, "n", lags)


def johansen_trace(x: Any, dim: int | None = None, case: int = 3, lags: int = 0) -> Either:
    """-nobs Σ log(1 - λ), over the squared canonical correlations λ of Δx_t and x_{t-1}.

    It tests for the rank 0 among the dim columns of x, given ``lags`` lagged differences.
    """
    nobs, odds = _canonical(x, dim, case, lags)
    xp = library(odds)
    if len(odds) == 1:  # a small value keeps its digits
        return nobs * xp.log1p(odds[0, 0])
    return -2 * nobs * xp.log(diagonal(whitening(np.eye(len(odds)) + odds))).sum()


def johansen_max(x: Any, dim: int | None = None, case: int = 3, lags: int = 0) -> Either:
    """-nobs log(1 - λ), for the largest squared canonical correlation λ of Δx_t and x_{t-1}.

    It tests for the rank 0 among the dim columns of x, given ``lags`` lagged differences.
    """
    nobs, odds = _canonical(x, dim, case, lags)
    return nobs * library(odds).log1p(largest_eigenvalue(odds))


def _canonical(x: Any, dim: int | None, case: int, lags: int) -> tuple[int, Either]:
    """The rows of the error-correction model, and a matrix with the eigenvalues λ / (1 - λ)."""
    x = several_series("x", x, dim)
    nobs, dim = len(x) - lags - 1, x.shape[1]
    _check_johansen(nobs, dim, case, lags)
    free, every = _TERMS[case]
    # The free terms go first, since a drift would cost the Gram matrix its digits.
    dx, restricted = x[1:] - x[:-1], trend_terms(nobs, every)[:, count_terms(free) :]
    columns = detrend(
        library(x).hstack([dx[lags:], lagged(dx, lags), x[lags:-1], restricted]), free
    )
    fit = least_squares(columns[:, :dim], columns[:, dim:])
    errors = checked_whitening(fit.residual_products)
    explained = product(errors, fit.effects[dim * lags :].T)
    return nobs, product(explained, explained.T)


def _unrelated_walks(rng: Any, nobs: int, dim: int = 1, lags: int = 0) -> tuple[Either, Either]:
    """A random walk y, and dim more as the columns of x."""
    walks = autoregression(rng.standard_normal((nobs + lags, dim + 1)), start=0)
    return walks[:, 0], walks[:, 1:]


def _rank_zero(rng: Any, nobs: int, dim: int = 1, case: int = 3, lags: int = 0) -> Either:
    """dim random walks as columns. In the cases 3 and 5, the first is dominated by its trend."""
    dates, (power, rise) = nobs + lags + 1, _DOMINANT.get(case, (0, 0))
    trend = rise * dates**0.5 * np.linspace(0, 1, dates) ** power
    walks = autoregression(rng.standard_normal((dates - 1, dim)), start=0)
    return walks + np.outer(trend, np.arange(dim) == 0)


def _check_engle_granger(nobs: int, trend: str = "c", dim: int = 1, lags: int = 0) -> None:
    require_lags(lags)
    require_rows(nobs, 1 + lags)
    require_rows(nobs, dim + count_terms(trend))


def _check_johansen(nobs: int, dim: int = 1, case: int = 3, lags: int = 0) -> None:
    if case not in _TERMS:
        raise InputError(f"case must be one of 1, 2, 3, 4 and 5, but got {case!r}.")
    require_lags(lags)
    require_rows(nobs, dim * (lags + 1) + count_terms(_TERMS[case][1]), spare=dim)


def _effort(dim: int = 1) -> float:
    """The more series there are, the narrower is the law, and the fewer samples it needs."""
    return max(1, 6 / dim)


_RANK = (
    "This is the law of the test of rank 0 among dim normal random walks, of which one is "
    "dominated by its trend in the cases 3 and 5. At a higher rank, the stationary roots matter "
    "too."
)
ENGLE_GRANGER = DataForm(
    engle_granger,
    _unrelated_walks,
    _check_engle_granger,
    remark="The series are taken to be normal walks with no drift, and the lags to be fixed.",
    effort=_effort,
)
TRACE = DataForm(johansen_trace, _rank_zero, _check_johansen, remark=_RANK, effort=_effort)
MAX = DataForm(johansen_max, _rank_zero, _check_johansen, remark=_RANK, effort=_effort)
