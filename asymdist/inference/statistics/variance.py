"""Estimates of the errors' variance at each date, by which regressions are weighted."""

import numpy as np

from asymdist.floats import Floats
from asymdist.processes.either import recursive

_CURVATURES = np.array([0, 0.1, 0.3, 1, 3])
_ROOTS = (0.9, 0.97, 0.995)
_FLOOR = 1e-3  # as a share of the mean, so that a run of zero returns does not get all the weight


def smooth_variance(z: Floats, w: Floats) -> Floats:
    """The variance of z at each date: (1 + b w^2) times a two-sided smooth of z^2 / (1 + b w^2).

    The smooth is exponential. The fits for several b and roots are averaged by their leave-one-out
    normal likelihoods. Least squares would take a break in the variance for a link with w.
    """
    shapes = 1 + _CURVATURES[:, None] * w**2 / np.mean(w**2)
    squares = z**2 / np.mean(z**2) / shapes
    floor = _FLOOR * squares.mean(axis=1, keepdims=True)
    fits, deviances = [], []
    for root in _ROOTS:
        total, count = _two_sided_sums(squares, root), _two_sided_sums(np.ones_like(z), root)
        left_out = total / count + floor
        deviances.append(np.sum(np.log(shapes * left_out) + squares / left_out, axis=1))
        fits.append(shapes * ((total + squares) / (count + 1) + floor))
    return _averaged(np.concatenate(fits), np.concatenate(deviances))


def forecast_variance(z: Floats, w: Floats) -> Floats:
    """The variance of z_t given its past: 1 + b (w - c)^2, times a smooth of earlier squares.

    The smooth is exponential, and is shrunk towards the mean. Under leverage, a two-sided smooth
    foretells the sign of z, and a filter would exploit that.
    """
    centres = np.array([-1.5, -0.5, 0.5, 1.5])[:, None, None]
    shapes = (1 + _CURVATURES[1:, None] * (w / w.std() - centres) ** 2).reshape(-1, len(w))
    shapes = np.vstack([np.ones_like(w), shapes])
    shapes *= np.mean(z**2 / shapes, axis=1, keepdims=True)
    squares, fits = z**2 / shapes, []
    for root in (0.8, 0.9, 0.97):
        past = (recursive(squares, root) + 1) / (recursive(np.ones_like(z), root) + 1)
        fits += [shapes * (share + (1 - share) * past) for share in (0.03, 0.15, 0.4, 0.8)]
    each = np.concatenate(fits)
    return _averaged(each, np.sum(np.log(each) + z**2 / each, axis=1))


def _averaged(fits: Floats, deviances: Floats) -> Floats:
    """The average of the fits, weighted by their likelihoods exp(-deviance / 2)."""
    return np.average(fits, axis=0, weights=np.exp((deviances.min() - deviances) / 2))


def _two_sided_sums(series: Floats, root: float) -> Floats:
    """The sum over s other than t of root^|t - s| series_s."""
    return recursive(series, root, root) + recursive(series[..., ::-1], root, root)[..., ::-1]
