"""IVX (Kostakis, Magdalinos and Stamatogiannis 2015), for many samples at once.

y has the shape (samples, T + 1), and x (samples, predictors, T + 1). ``past`` has any lags of y,
each of the shape (samples, T). They are their own instruments.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.projections import basis_of, centred, levels, residuals
from asymdist.processes.either import recursive


class IvxFit(NamedTuple):
    """IVX slopes, of shape (samples, predictors), and their covariance matrices."""

    slope: Floats
    covariance: Floats

    @property
    def se(self) -> Floats:
        """The slopes' standard errors, or NaN where a robust variance fails to be positive."""
        variance = np.diagonal(self.covariance, axis1=1, axis2=2)
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    def wald(self, count: int) -> Floats:
        """The Wald statistic of each of the first ``count`` slopes, and last their joint one."""
        values, vectors = np.linalg.eigh(self.covariance[:, :count, :count])
        along = (self.slope[:, None, :count] @ vectors)[:, 0]
        joint = np.sum(along**2 / np.where(values > 0, values, np.nan), axis=1)
        return np.column_stack([(self.slope / self.se)[:, :count] ** 2, joint])


def instrument(x: Floats) -> Floats:
    """The instrument zeta_{t-1}, t = 1, ..., T, of zeta_t = (1 - T^-0.95) zeta_{t-1} + Δx_t.

    The recursion starts from zeta_0 = 0.
    """
    return recursive(np.diff(x), 1 - (x.shape[-1] - 1) ** -0.95)


def least_squares(y: Floats, x: Floats, past: Sequence[Floats] = ()) -> tuple[Floats, Floats]:
    """The slopes of y_t on 1, x_{t-1} and lags of y, and the residuals of shape (samples, 1, T)."""
    lagged, response = centred(_beside(x[..., :-1], past)), centred(y[:, None, 1:])
    slopes: Any = np.linalg.solve(lagged @ lagged.mT, lagged @ response.mT).mT
    return slopes[:, 0], response - slopes @ lagged


def is_identified(x: Floats, horizon: int) -> bool:
    """Whether one sample's instruments tell its regressors apart, well clear of rounding error."""
    sums, zeta = _moving_sums(x[:, :-1], horizon), instrument(x)[:, : x.shape[1] - horizon]
    regressors = centred(sums)
    sizes = np.linalg.norm(regressors, axis=1), np.linalg.norm(zeta, axis=1)
    if (sizes[0] <= 1e-12 * np.linalg.norm(sums, axis=1)).any() or not sizes[1].all():
        return False
    return bool(np.linalg.svdvals(regressors @ zeta.T / np.outer(*sizes))[-1] > 1e-6)


def effective_dates(x: Floats) -> list[float]:
    """For each regressor, the effective number of dates that set it apart from the others.

    The number is (Σ r²)² / Σ r⁴, where r is the regressor's residual on a constant and the other
    regressors. A dummy that is 1 at k dates gives about k.
    """
    regressors, found = levels(x[:, :-1], True), []
    for k in range(1, len(regressors)):
        squares = residuals(regressors[k], basis_of(np.delete(regressors, k, axis=0))) ** 2
        found.append(float(squares.sum() ** 2 / (squares @ squares)))
    return found


def ivx(y: Floats, x: Floats, horizon: int, robust: bool, past: Sequence[Floats] = ()) -> IvxFit:
    """Regress sums of ``horizon`` values of y on sums of as many lagged values of x, by IVX."""
    e, lagged, nobs = least_squares(y, x, past)[1], x[..., :-1], y.shape[1] - 1
    root = np.vecdot(x[..., 1:], lagged) / np.vecdot(lagged, lagged)
    u, s2 = x[..., 1:] - root[..., None] * lagged, e @ e.mT / nobs
    lags = math.floor(round(nobs ** (1 / 3), 9))
    one_way = _bartlett(u, u, lags)
    Omega_uu = (u @ u.mT + one_way + one_way.mT) / nobs
    Omega_ue = (u @ e.mT + _bartlett(u, e, lags)) / nobs
    FM = s2 - Omega_ue.mT @ np.linalg.pinv(Omega_uu, hermitian=True) @ Omega_ue

    zeta, lagged, rows = _beside(instrument(x), past), _beside(lagged, past), nobs - horizon + 1
    response, regressors = (centred(_moving_sums(v, horizon)) for v in (y[:, None, 1:], lagged))
    inverse = np.linalg.inv(zeta[..., :rows] @ regressors.mT)
    slope = inverse @ (zeta[..., :rows] @ response.mT)
    sums = _moving_sums(zeta, horizon)
    mean = sums.mean(axis=-1, keepdims=True)
    # Each error meets the instruments of the last ``horizon`` dates, so their sum weights it.
    spread = (sums * e[..., horizon - 1 :] ** 2) @ sums.mT if robust else s2 * (sums @ sums.mT)
    return IvxFit(slope[..., 0], inverse @ (spread - rows * FM * (mean @ mean.mT)) @ inverse.mT)


def _beside(regressors: Floats, past: Sequence[Floats]) -> Floats:
    """The regressors, and then the lags of y less their means."""
    return np.concatenate([regressors, *(centred(lag)[:, None] for lag in past)], axis=1)


def _moving_sums(series: Floats, count: int) -> Floats:
    """The sum of ``count`` consecutive values of a series, from each date on."""
    if count == 1:
        return series
    running = np.cumsum(np.concatenate([np.zeros_like(series[..., :1]), series], axis=-1), axis=-1)
    return running[..., count:] - running[..., :-count]


def _bartlett(late: Floats, early: Floats, lags: int) -> Floats:
    """The sum over lags h of Bartlett's weight times the sum of late_t early_{t-h}'."""
    terms = (
        (late[..., h:] @ early[..., :-h].mT) * (1 - h / (lags + 1)) for h in range(1, lags + 1)
    )
    return sum(terms, np.zeros(1))
