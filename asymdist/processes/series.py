"""Autoregressions, lags, trends and long-run variances, with time on the first axis.

They take NumPy's arrays, in double precision and without importing JAX, and JAX's alike.
"""

import numbers
from typing import Any

import numpy as np

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.either import (
    Either,
    earlier_states,
    inner,
    library,
    recursive,
    total,
    weighted_past,
)
from asymdist.processes.kernels import KERNELS
from asymdist.processes.parameters import TRENDS

_TRENDS = (*TRENDS, "ctt")  # each has one more power of time
_FEW_LAGS = 32  # beyond which a Fourier transform is quicker than a term for each
_FEW_SERIES = 8  # beyond which a loop over the dates is as quick as a filter


def autoregression(shocks: Any, root: Any = 1.0, *, start: Any = None) -> Either:
    """The series x_t = root x_{t-1} + shocks_t.

    Parameters
    ----------
    shocks
        Of shape (dates,), or (dates, series).
    root
        A number, or one for each series. The default gives random walks.
    start
        A first value, which makes the series one longer than the shocks. The catalogue's walks
        have ``start=0``. By default the first value is the first shock.

    Examples
    --------
    >>> autoregression([4, 0, 1], 0.5)
    array([4., 2., 2.])
    >>> autoregression([4, 0, 1], 0.5, start=0)
    array([0., 4., 2., 2.])
    """
    shocks, xp = as_series("shocks", shocks), library(shocks, root, start)
    for name, value in {"root": root, "start": start}.items():
        if np.shape(value) not in ((), shocks.shape[1:]):
            raise InputError(
                f"{name} must be one number, or one for each series, but has the shape "
                f"{np.shape(value)} beside shocks of the shape {shocks.shape}."
            )
    shocks, root = xp.asarray(shocks), xp.asarray(root, float)
    if start is not None:
        first = xp.broadcast_to(xp.asarray(start, float), shocks[:1].shape)
        shocks = xp.concatenate([first, shocks])
    if xp is not np:
        from asymdist.processes import ou

        return ou.autoregression(root, shocks)[1]
    if not root.ndim and shocks[0].size <= _FEW_SERIES:
        return shocks + recursive(shocks, root, root, axis=0)
    return shocks + earlier_states(lambda carried, shock: root * (carried + shock), 0, shocks)


def lagged(x: Any, lags: int) -> Either:
    """The columns x_{t-1}, ..., x_{t-lags}, in rows that line up with ``x[lags:]``.

    Parameters
    ----------
    x
        Of shape (dates,), or (dates, series).
    lags
        How many. With 0 there are no columns, which ``least_squares`` accepts.

    Returns
    -------
    array
        Of shape (dates - lags, lags * series). The first lag of every series comes first.

    Examples
    --------
    >>> lagged([1, 2, 3, 4], 2)
    array([[2., 1.],
           [3., 2.]])
    """
    x = as_columns("x", x)
    require_lags(lags, len(x))
    columns = [x[lags - lag : len(x) - lag] for lag in range(1, lags + 1)]
    return library(x).concatenate(columns, axis=1) if lags else np.empty((len(x), 0))


def trend_terms(nobs: int, trend: str = "c") -> Floats:
    """The deterministic regressors for t = 1, ..., nobs, as columns.

    Parameters
    ----------
    nobs
        The number of rows.
    trend
        ``n`` for none, ``c`` for 1, ``ct`` for 1 and t, or ``ctt`` for 1, t and t².

    Examples
    --------
    >>> trend_terms(2, "ct")
    array([[1., 1.],
           [1., 2.]])
    """
    if not isinstance(nobs, numbers.Integral) or nobs < 1:
        raise InputError(f"nobs must be a whole number from 1, but got {nobs!r}.")
    return np.vander(np.arange(1.0, nobs + 1), count_terms(trend), increasing=True)


def long_run_variance(
    x: Any,
    lags: int | None = None,
    *,
    kernel: str = "bartlett",
    bandwidth: float | None = None,
    demean: bool = True,
) -> Either:
    """The sum over all j of k(j / bandwidth) Σ_t x_t x_{t-j}' / dates.

    Parameters
    ----------
    x
        Of shape (dates,), which gives a number; or (dates, series), which gives a matrix.
    lags, bandwidth
        Give one of them. The bandwidth is lags + 1, as for Newey and West (1987).
    kernel
        k is ``bartlett``, ``parzen``, or ``qs`` for the quadratic spectral kernel, which gives
        weight to every lag.
    demean
        Whether x is first taken less its mean.

    Examples
    --------
    >>> float(long_run_variance([1, -1, 1, -1], lags=1))
    0.25
    """
    x = as_series("x", x)
    if (lags is None) == (bandwidth is None):
        raise InputError("A long-run variance needs either lags or a bandwidth, and not both.")
    if lags is not None:
        require_lags(lags, len(x))
        bandwidth = lags + 1
    assert bandwidth is not None
    weights = lag_weights(len(x), bandwidth, kernel)
    x = x - total(x)[None] / len(x) if demean else x
    past = (weighted_past if len(weights) <= _FEW_LAGS else _convolved)(x, weights)
    return inner(x, x + 2 * past) / len(x)


def _convolved(x: Either, weights: Floats) -> Either:
    """The weighted sum of a series' past values, by Fourier transforms."""
    fft, size = library(x).fft, 2 ** (len(x) + len(weights) - 1).bit_length()
    gains = np.fft.rfft(np.append(0, weights), size).reshape(-1, *[1] * (x.ndim - 1))
    return fft.irfft(fft.rfft(x, size, axis=0) * gains, size, axis=0)[: len(x)]


def lag_weights(dates: int, bandwidth: float, kernel: str = "bartlett") -> Floats:
    """A kernel's weights at the lags 1, 2, ..., up to the last that a series has and uses."""
    if not 0 < bandwidth < np.inf:
        raise InputError(f"bandwidth must be a positive number, but got {bandwidth!r}.")
    weights = KERNELS[choice("kernel", kernel, KERNELS)](np.arange(1, dates) / float(bandwidth))
    return np.trim_zeros(weights, "b")


def count_terms(trend: str) -> int:
    """The number of deterministic regressors that a trend stands for."""
    return _TRENDS.index(choice("trend", trend, _TRENDS))


def require_lags(lags: Any, dates: float = np.inf) -> None:
    """Refuse lags that are not a whole number, or that leave none of a series' dates."""
    if library(lags) is not np:
        raise TypeError("lags sets the shapes of arrays, so it must be a Python integer.")
    if not isinstance(lags, numbers.Integral) or lags < 0:
        raise InputError(f"lags must be a whole number from 0, but got {lags!r}.")
    if int(lags) >= dates:
        raise InputError(
            f"Too few rows: {lags} lags leave none of a series of {dates} values. Use fewer lags "
            "or a longer sample."
        )


def as_series(name: str, given: Any) -> Either:
    """Floats of shape (dates,) or (dates, series). JAX's stay JAX's, and all else is NumPy's."""
    try:
        x = library(given).asarray(given, float)
    except ValueError as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if x.ndim not in (1, 2) or not len(x):
        raise InputError(
            f"{name} must have the shape (dates,) or (dates, series), but has the shape {x.shape}."
        )
    return x


def as_columns(name: str, given: Any) -> Either:
    """Floats of shape (dates, series), where a single series is one column."""
    x = as_series(name, given)
    return x[:, None] if x.ndim == 1 else x
