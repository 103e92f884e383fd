"""Statistics of one stationary series that divide by its long-run variance."""

from functools import partial
from typing import Any

from asymdist.errors import InputError
from asymdist.processes.either import Either, inner, running_total, total
from asymdist.processes.least_squares import detrend, require_rows
from asymdist.processes.series import count_terms, long_run_variance, require_lags
from asymdist.statistics.catalogue.on_data.exact import Ratio, ratio_of_forms
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.null_designs import noise, one_series


def kpss(x: Any, trend: str = "c", lags: int = 0) -> Either:
    """Σ S_t² / (nobs² ω²), where S_t adds up the residuals of x on the trend.

    ω² is their long-run variance with Bartlett's weights over ``lags``, which divides by nobs.
    """
    x = one_series("x", x)
    _check_kpss(len(x), trend, lags)
    above, below = _kpss_parts(x, trend, lags)
    return above / below


def fixed_b(x: Any, b: float = 0.1, kernel: str = "bartlett") -> Either:
    """√nobs times the mean of x, over the root of its long-run variance at the bandwidth b nobs.

    The lag j has the weight k(j / (b nobs)), and the variance divides by nobs.
    """
    x = one_series("x", x)
    _check_mean(len(x))
    variance = long_run_variance(x, kernel=kernel, bandwidth=b * len(x))
    return total(x) / (len(x) * variance) ** 0.5


def _kpss_parts(x: Either, trend: str, lags: int) -> tuple[Either, Either]:
    residuals = detrend(x, trend)
    sums = running_total(residuals) / len(x)
    return inner(sums, sums), long_run_variance(residuals, lags, demean=False)


def _kpss_forms(nobs: int, trend: str = "c", lags: int = 0) -> Ratio:
    return ratio_of_forms(partial(_kpss_parts, trend=trend, lags=lags), nobs)


def _check_kpss(nobs: int, trend: str = "c", lags: int = 0) -> None:
    require_rows(nobs, count_terms(trend), spare=2)  # with one, all samples give the same value
    require_lags(lags, nobs)
    if count_terms(trend) and lags >= nobs - 2:
        raise InputError(
            f"With {lags} lags at nobs = {nobs}, KPSS has the same value on every sample. Use at "
            f"most {nobs - 3} lags."
        )


def _check_mean(nobs: int) -> None:
    require_rows(nobs, 1)


_NOISE = "The errors are taken to be normal and uncorrelated."
KPSS = DataForm(kpss, noise, _check_kpss, quadratic=_kpss_forms, remark=_NOISE)
FIXED_B = DataForm(fixed_b, noise, _check_mean, remark=_NOISE, effort=4)
