"""Tests for a unit root on a series of nobs + lags + 1 values, with so many lagged differences."""

from typing import Any

from asymdist.arguments import choice
from asymdist.floats import Floats
from asymdist.processes.either import Either, inner, library, product
from asymdist.processes.least_squares import Fit, detrend, least_squares, require_rows
from asymdist.processes.series import count_terms, lagged, require_lags, trend_terms
from asymdist.statistics.catalogue.on_data.exact import Ratio, ratio_of_forms
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import check_root, one_series, walk, walk_of

C_BAR = {"n": -7.0, "c": -7.0, "ct": -13.5}  # the alternatives of Elliott, Rothenberg and Stock


def df(x: Any, trend: str = "c", lags: int = 0) -> Either:
    """The t of x_{t-1} in the regression of Δx_t on it, the trend and the lagged differences."""
    return _regression(x, trend, lags).t[0]


def df_coef(x: Any, trend: str = "c", lags: int = 0) -> Either:
    """nobs a / (1 - Σ b), where ``df``'s regression gives a to x_{t-1} and b to the lags."""
    fit = _regression(x, trend, lags)
    return fit.nobs * fit.coefficients[0] / _less_lags(fit, lags)


def df_gls(x: Any, trend: str = "c", lags: int = 0) -> Either:
    """``df`` with no terms, once the n values of x are detrended by GLS at the root 1 + c̄/n."""
    return df(gls_detrended(one_series("x", x), trend), "n", lags)


def gls_detrended(x: Either, trend: str) -> Either:
    """The n values of x, less the trend that GLS fits at the root 1 + c̄/n."""
    terms, fit = trend_terms(len(x), trend), _gls(x, trend, _alternative(len(x), trend))
    return x - product(terms, fit.coefficients[:, None])[:, 0]


def ers(x: Any, trend: str = "c", lags: int = 0) -> Either:
    """The point-optimal (S(a) - a S(1)) / ω², at a = 1 + c̄/n for n values of x.

    S(a) is the sum of squared residuals of the GLS regression on the trend at the root a. ω² is the
    variance in ``df``'s regression, over the square of 1 less the coefficients of the lags.

    For ``c`` this is urca's P-test. For ``ct`` urca's changes when a line is added to x, and this
    one does not.
    """
    x = one_series("x", x)
    root, fit = _alternative(len(x), trend), _regression(x, trend, lags)
    gain = _gls(x, trend, root).ssr - root * _gls(x, trend, 1.0).ssr
    return gain * _less_lags(fit, lags) ** 2 / fit.variance


def check(nobs: int, trend: str = "c", c_x: float = 0.0, lags: int = 0) -> None:
    """Refuse too few rows for the Dickey-Fuller regression, and a root that is out of range."""
    require_lags(lags)
    require_rows(nobs, 1 + lags + count_terms(trend))
    check_root(nobs, c_x)


def _regression(x: Any, trend: str, lags: int) -> Fit:
    x = one_series("x", x)
    dx = x[1:] - x[:-1]
    past = lagged(dx, lags)
    return least_squares(dx[lags:], x[lags:-1], past, trend=trend)


def _less_lags(fit: Fit, lags: int) -> Either:
    return 1 - fit.coefficients[1 : lags + 1].sum()


def _alternative(dates: int, trend: str) -> float:
    return 1 + C_BAR[choice("trend", trend, C_BAR)] / dates


def _gls(x: Either, trend: str, root: float) -> Fit:
    """The regression of x on the trend, both quasi-differenced but for their first values."""

    def differenced(z: Either) -> Either:
        return library(z).concatenate([z[:1], z[1:] - z[:-1] + (1 - root) * z[:-1]])

    return least_squares(differenced(x), differenced(trend_terms(len(x), trend)))


def _coef_forms(nobs: int, trend: str = "c", c_x: float = 0.0, lags: int = 0) -> Ratio:
    def parts(shocks: Floats) -> tuple[Floats, Floats]:
        x = walk_of(shocks, nobs, c_x)
        level = detrend(x[:-1], trend)
        return nobs * inner(level, x[1:] - x[:-1]), inner(level, level)

    return None if lags else ratio_of_forms(parts, nobs)


_LAGS = "The shocks are taken to be normal and uncorrelated, and the lags to be fixed in advance."
DF = DataForm(df, walk, check, remark=_LAGS, effort=6)
DF_COEF = DataForm(df_coef, walk, check, quadratic=_coef_forms, remark=_LAGS, effort=9)
DF_GLS = DataForm(df_gls, walk, check, remark=_LAGS, effort=2)
ERS = DataForm(ers, walk, check, remark=_LAGS, effort=4)
