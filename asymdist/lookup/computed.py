"""A quadratic law as ``Odds``, for arrays of any size."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import NDArray

from asymdist.distributions.numerical import NumericalLaw
from asymdist.distributions.transforms import Transform
from asymdist.floats import Floats

_TOLERANCE = 8e-6
_ROUNDING = 1e-15  # of the map to positive numbers
_NODES = 14  # of one polynomial piece; twice as many values are computed one by one


class Numerical:
    """Its errors bound those of the grids, and of any polynomial through their answers."""

    source = "numerical"

    def __init__(self, law: NumericalLaw) -> None:
        self._law, around = law, Transform((-1, 1), *law.location)
        self.transform = Transform((0, 0)) if law.is_positive else around

    def log_odds(self, x: Floats) -> Floats:
        return self.log_odds_with_errors(x)[0]

    def log_odds_with_errors(self, x: Floats) -> Floats:
        """``log_odds``, and a second row with their errors."""

        def direct(log: float) -> tuple[float, float]:
            return self._law.log_odds(float(self.transform.back(np.exp(log))))

        return _piecewise(direct, np.log(x))

    def value(self, z: Floats) -> Floats:
        return np.exp(_piecewise(self._log_value, z)[0])

    def relative_se(self, z: Floats) -> Floats:
        return _piecewise(self._log_value, z)[1]

    def beyond(self, z: Floats) -> NDArray[np.bool_]:
        """Nowhere."""
        return np.zeros(z.shape, bool)

    def _log_value(self, z: float) -> tuple[float, float]:
        value, error = self._law.quantile(z)
        image = self.transform.of(np.array(value))
        return math.log(image), error / float(self.transform.slope(image)) + _ROUNDING


def _piecewise(direct: Callable[[float], tuple[float, float]], t: Floats) -> Floats:
    """A function's values and errors, in two rows. Many points share polynomials."""
    if len(t) <= 2 * _NODES:
        return np.reshape([direct(one) for one in t.tolist()], (-1, 2)).T
    low, high = t.min(), t.max()
    if high - low < 1e-12:
        return np.repeat(_piecewise(direct, t[:1]), len(t), axis=1)
    nodes = low + (high - low) * (1 + chebyshev.chebpts2(_NODES)) / 2
    values, errors = _piecewise(direct, nodes)
    if np.isinf(values[0]) and values[0] == values[-1]:  # the function rises, so all are alike
        return np.repeat([values[:1], errors[:1]], len(t), axis=1)
    if np.isfinite(values).all():
        curve = Chebyshev.fit(nodes, values, _NODES - 1)
        missed = np.abs(curve.coef[-3:]).sum() + errors.max()
        if missed < _TOLERANCE + 100 * errors.min():
            return np.array([curve(t), np.full_like(t, missed)])
    found, left = np.empty((2, len(t))), t <= (low + high) / 2
    for half in (left, ~left):
        found[:, half] = _piecewise(direct, t[half])
    return found
