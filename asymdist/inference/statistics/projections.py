"""Least squares for many series at once, by orthonormal rows. Time runs along the last axis."""

from collections.abc import Iterable, Sequence

import numpy as np

from asymdist.floats import Floats
from asymdist.processes.either import library

COLLINEAR = 1e-9  # the share of a regressor's squares below which the others explain it


def orthonormal(regressors: Iterable[Floats], start: Floats) -> Floats:
    """Extend the orthonormal rows ``start`` by each regressor that earlier rows do not explain."""
    for regressor in regressors:
        left = residuals(regressor, start)
        if left @ left > COLLINEAR * (regressor @ regressor):
            start = np.vstack([start, left / np.linalg.norm(left)])
    return start


def basis_of(regressors: Floats) -> Floats:
    """Orthonormal rows that span the same space as the rows of regressors."""
    return orthonormal(regressors, regressors[:0])


def residuals(series: Floats, basis: Floats, own: Sequence[Floats] = ()) -> Floats:
    """Each series' residuals on a shared orthonormal basis, and on its ``own`` unit vectors."""
    series = series - (series @ basis.T) @ basis
    for unit in own:
        series -= dot(series, unit)[..., None] * unit
    return series


def without(series: Floats, regressor: Floats) -> Floats:
    """Each series' residuals on its own one regressor."""
    return series - ratio(dot(series, regressor), dot(regressor, regressor))[..., None] * regressor


def centred(series: Floats) -> Floats:
    """Each series less its mean."""
    return series - series.mean(axis=-1, keepdims=True)


def lagged(series: Floats, lag: int) -> Floats:
    """Each series so many dates earlier, and 0 before the sample."""
    xp = library(series)
    return xp.concatenate([xp.zeros_like(series[..., :lag]), series[..., :-lag]], axis=-1)


def levels(series: Floats, intercept: bool) -> Floats:
    """Rows of regressors; with an intercept, a constant and then the rows less their means."""
    if not intercept:
        return series
    return np.vstack([np.ones(series.shape[1]), series - series.mean(axis=1, keepdims=True)])


def dot(a: Floats, b: Floats) -> Floats:
    """Inner products over time."""
    return np.einsum("...t,...t->...", a, b) if library(a) is np else total(a * b)


def total(a: Floats) -> Floats:
    """Sums over time. Under XLA, a product with ones is faster than ``sum``."""
    return a.sum(axis=-1) if library(a) is np else a @ np.ones(a.shape[-1])


def ratio(a: Floats | float, b: Floats) -> Floats:
    """The ratio a / b, and 0 where b is not positive."""
    return a / library(b).where(b > 0, b, np.inf)
