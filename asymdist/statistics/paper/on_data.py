"""The paper's statistics on one sample, as ``test`` computes them, with their null design."""

from typing import Any

import numpy as np

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.processes.either import Either, library
from asymdist.processes.parameters import MODELS, WINDOWS
from asymdist.processes.series import require_lags
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import check_root, no_prediction, same_dates
from asymdist.statistics.paper.longrun import FEWEST_ROWS, MAX_LAGS, truncation
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays


def lm(y: Any, x: Any, model: str = "intercept", robust: bool = True) -> Either:
    """LM* of Section 5.1, or LM of Section 2.2, for y_t on x_{t-1}."""
    return _statistic("lm", y, x, model, robust, None)


def wald(
    y: Any, x: Any, model: str = "intercept", robust: bool = True, lags: int | None = None
) -> Either:
    """W* of Section 5.2, or W of Section 2.2. ``lags`` is by default floor(4 (T/100)^(1/3))."""
    return _statistic("wald", y, x, model, robust, lags)


def lt(
    y: Any, x: Any, model: str = "intercept", robust: bool = True, lags: int | None = None
) -> Either:
    """W* with x^2 as its only regressor, or the statistic of Lin and Teräsvirta (Appendix B)."""
    return _statistic("lt", y, x, model, robust, lags)


def wald_plus_lm(
    y: Any, x: Any, model: str = "intercept", robust: bool = True, lags: int | None = None
) -> Either:
    """The Sum statistic of Section 3: ``wald`` plus ``lm``."""
    return _statistic("sum", y, x, model, robust, lags)


def wald_times_lm(
    y: Any, x: Any, model: str = "intercept", robust: bool = True, lags: int | None = None
) -> Either:
    """The Product statistic of Section 3: ``wald`` times ``lm``."""
    return _statistic("product", y, x, model, robust, lags)


def _statistic(test: str, y: Any, x: Any, model: str, robust: bool, lags: int | None) -> Either:
    """A statistic by name; NaN where x takes one value, or only two if its square is needed."""
    y, x = same_dates(y, x)
    data = Arrays(y, x, _lags(len(y) - 1, robust, lags))
    fit = Regression(data, Specification(choice("model", model, MODELS), robust))
    low, high = data.x.min(), data.x.max()
    varies = low < high if test == "lm" else ((low < data.x) & (data.x < high)).any()
    return library(y, x).where(varies, fit.statistics([test])[test], np.nan)[()]


def _lags(nobs: int, robust: bool, lags: int | None) -> int:
    """The lags of the long-run variance, in a sample that must be long enough."""
    if nobs < FEWEST_ROWS:
        raise InputError(f"Too few rows: nobs is {nobs}, and the tests need {FEWEST_ROWS} or more.")
    if lags is None:
        return truncation(nobs) if robust else 0
    require_lags(lags, nobs)
    if lags > MAX_LAGS:
        raise InputError(f"lags can be at most {MAX_LAGS}, but got {lags}.")
    if lags and not robust:
        raise InputError("lags belongs to the robust statistics only. Leave it out.")
    return lags


def _check(
    nobs: int,
    c_x: float = 0.0,
    rho_xeta: float = 0.0,
    rho_yeta: float = 0.0,
    windows: str = WINDOWS[0],
    robust: bool = True,
    lags: int | None = None,
) -> None:
    _lags(nobs, robust, lags)
    check_root(nobs, c_x)
    for name, rho in {"rho_xeta": rho_xeta, "rho_yeta": rho_yeta}.items():
        if rho:
            raise InputError(
                f"{name} = {rho:g} has no law at a finite nobs, since it is 0 for normal errors. "
                "Leave it out, or give the statistic a design of your own with skewed errors."
            )
    if windows != WINDOWS[0]:
        raise InputError(
            f"windows = {windows} is a limit of subsampling, and has no law at a finite nobs. "
            "Leave out one of the two."
        )


_NORMAL = "The shocks are taken to be normal and serially uncorrelated, and x to start from 0."
LM, WALD, LT, SUM, PRODUCT = (
    DataForm(function, no_prediction, _check, remark=_NORMAL, effort=effort)
    for function, effort in {lm: 2, wald: 3, lt: 4, wald_plus_lm: 3, wald_times_lm: 6}.items()
)
