"""A slow, rising function at many points, through polynomials whose errors are measured."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from asymdist.floats import Floats

_TOLERANCE = 8e-6
_NODES = 14  # of one polynomial piece; twice as many values are computed one by one


def piecewise(direct: Callable[[float], tuple[float, float]], t: Floats) -> Floats:
    """A function's values and errors, in two rows. Many points share polynomials."""
    if len(t) <= 2 * _NODES:
        return np.reshape([direct(one) for one in t.tolist()], (-1, 2)).T
    low, high = t.min(), t.max()
    if high - low < 1e-12:
        return np.repeat(piecewise(direct, t[:1]), len(t), axis=1)
    nodes = low + (high - low) * (1 + chebyshev.chebpts2(_NODES)) / 2
    values, errors = piecewise(direct, nodes)
    if np.isinf(values[0]) and values[0] == values[-1]:  # the function rises, so all are alike
        return np.repeat([values[:1], errors[:1]], len(t), axis=1)
    if np.isfinite(values).all():
        curve = Chebyshev.fit(nodes, values, _NODES - 1)
        missed = np.abs(curve.coef[-3:]).sum() + errors.max()
        if missed < _TOLERANCE + 100 * errors.min():
            return np.array([curve(t), np.full_like(t, missed)])
    found, left = np.empty((2, len(t))), t <= (low + high) / 2
    for half in (left, ~left):
        found[:, half] = piecewise(direct, t[half])
    return found
