"""The Kalman filter and smoother for y_t = z_t' b + s_t (w_t - pivot) + e_t, with s an AR(1).

Many models run side by side, along the last axis. The variance of y_t given its past is supplied,
and e_t gets the part of that variance which s leaves. So a model gains only by predicting y, and
never by explaining its volatility.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from asymdist.floats import Floats

_LEAST_ERROR_SHARE = 0.1  # of the supplied variance, which e_t keeps whatever s takes
_DATES_AT_ONCE = 64


class Models(NamedTuple):
    """For each model: the root of s, its variance within the sample, and the pivot."""

    root: Floats
    variance: Floats
    pivot: Floats

    def shock_variance(self, nobs: int) -> Floats:
        """The variance of the shocks to s that gives s the expected sample ``variance``."""
        rho = self.root
        of_mean = ((1 + rho) - 2 * rho * (1 - rho**nobs) / (nobs * (1 - rho))) / (nobs * (1 - rho))
        return self.variance * (1 - rho**2) / (1 - of_mean)


class Observations(NamedTuple):
    """The data that the filter reads."""

    columns: Floats  # z and then y, of shape (dates, k + 1)
    w: Floats  # the regressor whose slope moves
    variance: Floats  # of y_t given its past, at each date


class _Filtered(NamedTuple):
    """The filter's output over some dates, which are the first axis."""

    errors: Floats  # each column's errors of prediction
    f: Floats  # the variance of those errors
    gain: Floats
    P: Floats  # the variance of s_t given the past


class Fit(NamedTuple):
    """For each model: -2 times the log-likelihood, b, and the covariances of b."""

    deviance: Floats
    b: Floats
    covariance: Floats


def fit(sample: Observations, models: Models) -> Fit:
    """Estimate b in each model by generalised least squares, by filtering every column alike."""
    return _fit(_filtered(sample, models), len(models.root), sample.columns.shape[1])


def prediction_errors(sample: Observations, models: Models) -> Floats:
    """The errors in predicting y one step ahead, at the fitted b, of shape (dates, models)."""
    (errors, *_), (_, b, _) = _filter_and_fit(sample, models)
    return errors[:, -1] - np.einsum("tkm,mk->tm", errors[:, :-1], b)


def _filter_and_fit(sample: Observations, models: Models) -> tuple[_Filtered, Fit]:
    """The filter's output over all dates at once, and the fit of b."""
    whole = _Filtered(*map(np.concatenate, zip(*_filtered(sample, models), strict=True)))
    return whole, _fit([whole], len(models.root), sample.columns.shape[1])


def _fit(parts: Iterable[_Filtered], count: int, size: int) -> Fit:
    """The fit of b in ``count`` models, from the filter's output for ``size`` columns."""
    moments, logs = np.zeros((count, size, size)), np.zeros(count)
    for part in parts:
        scaled = part.errors / np.sqrt(part.f)[:, None]
        for i, j in zip(*np.triu_indices(size), strict=True):
            moments[:, i, j] += np.einsum("tm,tm->m", scaled[:, i], scaled[:, j])
        logs += np.log(part.f).sum(axis=0)
    moments += np.triu(moments, 1).mT
    covariance: Any = np.linalg.inv(moments[:, :-1, :-1])
    b = np.vecdot(covariance, moments[:, None, -1, :-1])
    squares = moments[:, -1, -1] - np.vecdot(b, moments[:, -1, :-1])
    return Fit(squares + logs, b, covariance)


class Smoothed(NamedTuple):
    """The smoothed s_t and its variance, each of shape (dates, models)."""

    slope: Floats
    variance: Floats


def smooth(sample: Observations, models: Models) -> Smoothed:
    """The mean and variance of s_t given the whole sample, allowing for the error in b."""
    (errors, f, gain, P), (_, b, covariance) = _filter_and_fit(sample, models)
    loading = sample.w[:, None] - models.pivot
    kept = models.root * (1 - gain * loading)
    # The backward recursions of de Jong (1989), and the forward one for the predictions.
    r, N, a = errors * (loading / f)[:, None], loading**2 / f, np.zeros_like(errors)
    for t in range(1, len(f)):
        r[-1 - t] += kept[-1 - t] * r[-t]
        N[-1 - t] += kept[-1 - t] ** 2 * N[-t]
        a[t] = models.root * (a[t - 1] + gain[t - 1] * errors[t - 1])
    s = a + P[:, None] * r
    through_b = s[:, :-1]
    return Smoothed(
        s[:, -1] - np.einsum("tkm,mk->tm", through_b, b),
        P - P**2 * N + np.einsum("tkm,mkl,tlm->tm", through_b, covariance, through_b),
    )


def _filtered(sample: Observations, models: Models) -> Iterator[_Filtered]:
    """Run the Kalman filter on every column, and yield its output some dates at a time."""
    root, shocks = models.root, models.shock_variance(len(sample.w))
    a, P, squared = np.zeros((sample.columns.shape[1], len(root))), models.variance, root**2
    for first in range(0, len(sample.w), _DATES_AT_ONCE):
        dates = slice(first, first + _DATES_AT_ONCE)
        loadings, columns = sample.w[dates, None] - models.pivot, sample.columns[dates, :, None]
        part = _Filtered(np.empty((len(loadings), *a.shape)), *np.empty((3, *loadings.shape)))
        for t, variance in enumerate(sample.variance[dates].tolist()):
            part.P[t], covariance = P, P * loadings[t]
            f = np.maximum(
                covariance * loadings[t] + _LEAST_ERROR_SHARE * variance, variance, out=part.f[t]
            )
            gain = np.divide(covariance, f, part.gain[t])
            a += gain * np.subtract(columns[t], loadings[t] * a, part.errors[t])
            a *= root
            P = squared * (P - gain * covariance) + shocks
        yield part
