"""The designs under which our statistics have their null laws, and checks of their values.

Shocks are independent standard normals, and ``nobs`` counts the rows of the test's regression.
"""

import math
from typing import Any

import numpy as np

from asymdist.errors import InputError
from asymdist.processes.either import Either, library
from asymdist.processes.series import as_columns, as_series, autoregression


def noise(rng: Any, nobs: int) -> Either:
    """White noise of nobs values."""
    return rng.standard_normal(nobs)


def walk(rng: Any, nobs: int, c_x: float = 0.0, lags: int = 0) -> Either:
    """A series of nobs + lags + 1 values from 0, with the root 1 + c_x / nobs."""
    return walk_of(rng.standard_normal(nobs + lags), nobs, c_x)


def walk_of(shocks: Either, nobs: int, c_x: float) -> Either:
    """The series that starts at 0, has the root 1 + c_x / nobs, and then takes these shocks."""
    return autoregression(shocks, 1 + c_x / nobs, start=0)


def stable_regression(rng: Any, nobs: int, dim: int = 1) -> tuple[Either, Either]:
    """White noise y of nobs values, and dim - 1 more such columns as regressors."""
    return rng.standard_normal(nobs), rng.standard_normal((nobs, dim - 1))


def no_prediction(
    rng: Any, nobs: int, c_x: float = 0.0, rho_xy: float = 0.0
) -> tuple[Either, Either]:
    """White noise y and a walk x, of nobs + 1 values, whose shocks have the correlation rho_xy."""
    of_x, own = rng.standard_normal((2, nobs + 1))
    return rho_xy * of_x + (1 - rho_xy**2) ** 0.5 * own, walk_of(of_x[1:], nobs, c_x)


def check_root(nobs: int, c_x: float) -> None:
    """Refuse a persistence at which the series would swing ever wider from date to date."""
    if not c_x > -2 * nobs:
        shown = "is no root" if c_x == -math.inf else f"gives the root {1 + c_x / nobs:g}"
        raise InputError(
            f"c_x = {c_x:g} {shown} at nobs = {nobs}, where the root 1 + c_x/nobs must be above "
            f"-1. Use c_x = {-nobs} for white noise, or leave nobs out for the limit."
        )


def one_series(name: str, given: Any) -> Either:
    """Floats of shape (dates,), from those or from one column."""
    x = as_series(name, given)
    if x.ndim == 2 and x.shape[1] != 1:
        raise InputError(f"{name} must be one series, but has the shape {x.shape}.")
    if library(x) is np and not np.isfinite(x).all():
        raise InputError(f"{name} holds NaN or inf. Leave out those dates.")
    return x.reshape(-1)


def several_series(name: str, given: Any, expected: int | None) -> Either:
    """Floats of shape (dates, series), with as many series as any ``dim`` stands for."""
    x = as_columns(name, given)
    if expected not in (None, x.shape[1]):
        raise InputError(
            f"The arrays do not fit: dim stands for {expected} series in {name}, which has "
            f"{x.shape[1]}. Change dim, or the design."
        )
    return x


def same_dates(y: Any, x: Any) -> tuple[Either, Either]:
    """A response and its predictor as series of one length, of which y_t goes with x_{t-1}."""
    y, x = one_series("y", y), one_series("x", x)
    if len(y) != len(x):
        raise InputError(
            f"The arrays do not fit: y has {len(y)} dates, and x has {len(x)}. Give both for the "
            "same dates; the statistic lags x itself."
        )
    return y, x
