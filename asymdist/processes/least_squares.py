"""Least squares on one sample, for NumPy's arrays and JAX's alike.

NumPy's regressors are factorised by QR. JAX's go through their Gram matrix, which is far faster for
many samples, but loses twice the digits. Where too few would be left, the results are NaN.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.processes.either import Either, diagonal, gram, library, product, whitening
from asymdist.processes.series import as_columns, as_series, count_terms, trend_terms

# By the bytes of a float: the most by which a sum of squares may exceed what a fit leaves of it.
_MOST_CANCELLED = {4: 1e4, 8: 1e12}
_COLLINEAR = 1e-12  # the share of a regressor's length below which the others explain it


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares regression. ``least_squares`` makes one.

    Coefficients are in the order of the regressors' columns, and those of the trend come last. If
    y has several columns, each is fitted alone, and results have a last axis for them.

    Attributes
    ----------
    y, regressors
        The response, and all regressors as columns.
    inverse_factor
        The lower-triangular C for which the columns of ``regressors @ C.T`` are orthonormal.
    effects
        The coefficients on those columns, of shape (regressors, responses). The square of each is
        what its regressor takes off the sum of squares, after those before it.
    slopes
        The coefficients on the regressors, of shape (regressors, responses).
    residual_products
        The sums of products of the residuals, of shape (responses, responses).
    """

    y: Either
    regressors: Either
    inverse_factor: Either
    effects: Either
    slopes: Either
    residual_products: Either

    @property
    def nobs(self) -> int:
        """The number of rows."""
        return len(self.y)

    @property
    def df_resid(self) -> int:
        """The residual degrees of freedom: the rows less the regressors."""
        return self.nobs - len(self.effects)

    @property
    def coefficients(self) -> Either:
        """The estimated coefficients."""
        return self._like_y(self.slopes)

    @property
    def residuals(self) -> Either:
        """The response less its fitted values."""
        return self.y - self._like_y(product(self.regressors, self.slopes))

    @property
    def basis(self) -> Either:
        """Orthonormal columns, of which the first so many span the first so many regressors."""
        return product(self.regressors, self.inverse_factor.T)

    @property
    def ssr(self) -> Either:
        """The sum of squared residuals."""
        return self._like_y(diagonal(self.residual_products))

    @property
    def variance(self) -> Either:
        """The errors' variance, estimated as ``ssr / df_resid``."""
        return self.ssr / self.df_resid

    @property
    def se(self) -> Either:
        """The coefficients' usual standard errors, for uncorrelated errors of one variance."""
        scales = (self.inverse_factor**2).sum(axis=0)
        return self._like_y(scales[:, None] * self.variance.reshape(1, -1)) ** 0.5

    @property
    def t(self) -> Either:
        """Each coefficient over its standard error."""
        return self.coefficients / self.se

    def f(self, which: int | slice | Sequence[int]) -> Either:
        """The F statistic for the hypothesis that the coefficients at these places are all 0."""
        count = len(self.effects)
        key: Any = which if isinstance(which, slice) else np.atleast_1d(which)
        try:
            places = np.arange(count)[key]
        except IndexError:
            places = np.arange(0)
        if not 0 < len(places) == len(set(places)):
            raise InputError(
                f"An F test needs distinct places among the {count} coefficients, counted from 0, "
                f"but got {which!r}."
            )
        chosen = library(self.inverse_factor).stack([self.inverse_factor[:, k] for k in places])
        white = product(whitening(product(chosen, chosen.T)), product(chosen, self.effects))
        return self._like_y((white**2).sum(axis=0)) / (len(places) * self.variance)

    def _like_y(self, array: Either) -> Either:
        return array[..., 0][()] if self.y.ndim == 1 else array


def least_squares(y: Any, *regressors: Any, trend: str = "n") -> Fit:
    """Regress y on some regressors and a trend.

    Parameters
    ----------
    y
        Of shape (nobs,), or (nobs, responses).
    *regressors
        Each of shape (nobs,) or (nobs, columns).
    trend
        ``n``, ``c``, ``ct`` or ``ctt``: the columns of ``trend_terms``, which come last. By default
        there is no constant.

    Returns
    -------
    Fit
        With ``coefficients``, ``se``, ``t``, ``f(places)``, ``residuals``, ``ssr`` and more.

    Notes
    -----
    On JAX's arrays, results are NaN where rounding would leave fewer than about three digits. A
    simulation computes such samples again in double precision, so let a NaN through.

    Examples
    --------
    The augmented Dickey-Fuller t:

    >>> from asymdist.processes.series import autoregression, lagged
    >>> def adf(x, lags=0):
    ...     dx = x[1:] - x[:-1]
    ...     return least_squares(dx[lags:], x[lags:-1], lagged(dx, lags), trend="c").t[0]
    >>> x = autoregression(np.random.default_rng(0).standard_normal(105))
    >>> print(f"{adf(x, lags=4):.3f}")
    -1.000
    """
    y = as_series("y", y)
    blocks = [as_columns(f"Regressor {k}", one) for k, one in enumerate(regressors, start=1)]
    for k, block in enumerate(blocks, start=1):
        if len(block) != len(y):
            raise InputError(
                f"The arrays do not fit: y has {len(y)} rows, and regressor {k} has {len(block)}. "
                "Cut them to the same dates."
            )
    blocks.append(trend_terms(len(y), trend))
    require_rows(len(y), sum(block.shape[1] for block in blocks))
    X, Y = library(*blocks).concatenate(blocks, axis=1), as_columns("y", y)
    return Fit(y, X, *(_by_qr(X, Y) if library(X) is np else _by_gram(X, Y)))


def detrend(x: Any, trend: str = "c") -> Either:
    """The residuals of a series, or of each column, on ``trend_terms``.

    Examples
    --------
    >>> detrend([1, 2, 6], "c").round(6)
    array([-2., -1.,  3.])
    """
    return least_squares(x, trend=trend).residuals if count_terms(trend) else as_series("x", x)


def unless_cancelled(value: Either, loss: Either) -> Either:
    """The value, or NaN if fewer than about three of its digits can be trusted.

    ``loss`` is the factor by which a sum of squares behind it is smaller than its own terms.
    """
    kept = (loss >= 0) & (loss < _MOST_CANCELLED[value.dtype.itemsize])
    return library(value).where(kept, value, np.nan)


def checked_whitening(sums: Either) -> Either:
    """The ``whitening`` of sums of products, or NaN if their columns are too nearly collinear."""
    C = whitening(sums)
    return unless_cancelled(C, _inflation(C, diagonal(sums)))


def require_rows(nobs: int, regressors: int, spare: int = 1) -> None:
    """Refuse a regression with fewer than ``spare`` residual degrees of freedom."""
    if nobs < regressors + spare:
        raise InputError(
            f"Too few rows: the regression has {nobs}, and with {regressors} "
            f"regressor{'s' * (regressors != 1)} it needs at least {regressors + spare}. Use a "
            "longer sample, or fewer lags or regressors."
        )


def _by_qr(X: Either, Y: Either) -> tuple[Either, Either, Either, Either]:
    """A fit's inverse factor, effects, slopes and residual products, for NumPy's regressors."""
    if not all(np.isfinite(one).all() for one in (X, Y) if library(one) is np):
        raise InputError("The data of a regression hold NaN or inf. Leave out those rows.")
    basis, R = np.linalg.qr(X)
    explained = np.abs(R.diagonal()) <= _COLLINEAR * np.linalg.norm(R, axis=0)
    if explained.any():
        raise InputError(
            f"The regressors are collinear: column {explained.argmax() + 1} of {len(R)}, where the "
            "trend's come last, is 0 or a combination of those before it. Leave one out."
        )
    effects, inverse = basis.T @ Y, np.linalg.inv(R)
    return inverse.T, effects, product(inverse, effects), gram(Y - product(basis, effects))


def _by_gram(X: Either, Y: Either) -> tuple[Either, Either, Either, Either]:
    """A fit's inverse factor, effects, slopes and residual products, for JAX's regressors."""
    from asymdist.processes.algebra import eliminated

    xp, k = library(X), X.shape[1]
    sums = gram(xp.concatenate([X, Y], axis=1))
    squares, found = diagonal(sums), eliminated(sums, k)
    C, slopes, left = xp.tril(found[:k, :k]), -found[k:, :k].T, found[k:, k:]
    inflation = _inflation(C, squares[:k])
    terms = squares[k:] + (slopes**2 * squares[:k, None]).sum(axis=0)
    of_ssr = 1 / (diagonal(left) / terms).min()
    of_t = (of_ssr * inflation * len(X)) ** 0.5  # a slope's loss, beside its standard error
    C, effects, slopes = (unless_cancelled(one, inflation) for one in (C, found[:k, k:], slopes))
    return C, effects, slopes, unless_cancelled(left, xp.maximum(inflation, of_ssr + of_t))


def _inflation(C: Either, squares: Either) -> Either:
    """The most by which a column's squares exceed what the other columns leave of them."""
    return (C**2 * squares[None]).sum(axis=0).max()
