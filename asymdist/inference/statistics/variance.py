"""A smooth estimate of the errors' variance at each date, by which regressions are weighted."""

import numpy as np

from asymdist.inference.statistics.projections import recursive
from asymdist.laws.exact import Floats

_CURVATURES = np.array([0, 0.1, 0.3, 1, 3])
_ROOTS = (0.9, 0.97, 0.995)
_FLOOR = 1e-3  # as a share of the mean, so that a run of zero returns does not get all the weight


def smooth_variance(z: Floats, w: Floats) -> Floats:
    """1 + b w^2, times a two-sided exponential smooth of what that leaves of z^2.

    The fits for several b and roots are averaged by their leave-one-out normal likelihoods. Least
    squares would take a break in the variance for a link with w.
    """
    shapes = 1 + _CURVATURES[:, None] * w**2 / np.mean(w**2)
    squares = z**2 / np.mean(z**2) / shapes
    floor = _FLOOR * squares.mean(axis=1, keepdims=True)
    fits, deviances = [], []
    for root in _ROOTS:
        total, count = _neighbours(squares, root), _neighbours(np.ones_like(z), root)
        left_out = total / count + floor
        deviances.append(np.sum(np.log(shapes * left_out) + squares / left_out, axis=1))
        fits.append(shapes * ((total + squares) / (count + 1) + floor))
    deviance = np.concatenate(deviances)
    return np.average(np.concatenate(fits), axis=0, weights=np.exp((deviance.min() - deviance) / 2))


def _neighbours(series: Floats, root: float) -> Floats:
    """The sum over s other than t of root^|t - s| series_s."""
    return recursive(series, root, root) + recursive(series[..., ::-1], root, root)[..., ::-1]
