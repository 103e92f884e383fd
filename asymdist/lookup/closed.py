"""An exact law as ``Odds``, quick for arrays of any size."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import NDArray
from scipy.special import expit

from asymdist.distributions.closed_forms import ExactLaw
from asymdist.distributions.transforms import Transform, transform_around
from asymdist.floats import Floats

_FEW = 64  # values that are computed one by one; more go through polynomial pieces
_DEGREE = 15  # over one unit of log x, which leaves an error of about 1e-11 in the log-odds
_FURTHEST = 600  # the log-odds to which the closed forms are followed


class Closed:
    """A closed form, which has no error."""

    source, transform = "exact", Transform((0, 0))

    def __init__(self, law: ExactLaw) -> None:
        self._law = law

    def log_odds(self, x: Floats) -> Floats:
        if x.size <= _FEW:
            return _direct(self._law, x)
        logs = np.log(x)
        units = np.floor(logs).astype(np.int16)
        order = np.argsort(units, kind="stable")
        z = np.empty_like(x)
        for places in np.split(order, np.flatnonzero(np.diff(units[order])) + 1):
            piece = _piece(self._law, int(units[places[0]]))
            z[places] = piece(logs[places]) if piece else _direct(self._law, x[places])
        return z

    def value(self, z: Floats) -> Floats:
        if z.size <= _FEW:
            law = self._law
            return np.array(
                [law.ppf(expit(v)) if v < 0 else law.isf(expit(-v)) for v in z.tolist()]
            )
        ends = np.log(self.value(np.array([z.min() - 0.1, z.max() + 0.1])))
        logs = np.linspace(ends[0], ends[1], 20_000)
        grid = self.log_odds(np.exp(logs))
        guess, slope = np.interp(z, grid, logs), np.interp(z, grid, np.gradient(grid, logs))
        return np.exp(guess - (self.log_odds(np.exp(guess)) - z) / slope)  # one step of Newton's

    def relative_se(self, z: Floats) -> Floats:
        """Zeros."""
        return np.zeros_like(z)

    def beyond(self, z: Floats) -> NDArray[np.bool_]:
        """Nowhere."""
        return np.zeros(z.shape, bool)


class Supplied(Closed):
    """The SciPy distribution that a functional gives as its law at c_x = -inf."""

    def __init__(self, law: Any) -> None:
        self._law, self.transform = law, transform_around(law.ppf(np.array([0.25, 0.5, 0.75])))

    def log_odds(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self._law.cdf(self.transform.back(x))) - np.log(
                self._law.sf(self.transform.back(x))
            )

    def value(self, z: Floats) -> Floats:
        law: Any = self._law
        return self.transform.of(np.where(z < 0, law.ppf(expit(z)), law.isf(expit(-z))))


def _direct(law: ExactLaw, x: Floats) -> Floats:
    z = np.empty_like(x)
    with np.errstate(divide="ignore", over="ignore"):
        for first in range(0, len(x), _FEW):
            some = x[first : first + _FEW].clip(1e-300, 1e300)  # both tails have long underflowed
            below = law.cdf(some)
            above = 1 - below
            above[below > 0.5] = law.sf(some[below > 0.5])
            z[first : first + _FEW] = np.log(below) - np.log(above)
    return z


@functools.cache
def _piece(law: ExactLaw, unit: int) -> Callable[[Floats], Floats] | None:
    """The log-odds against log x over [unit, unit + 1], unless the upper tail underflows there."""
    if unit > 700:
        return None
    ends = _direct(law, np.exp([unit, unit + 1.0]))
    if ends[0] == np.inf or ends[1] < -_FURTHEST:
        return lambda logs: np.full_like(logs, np.copysign(np.inf, ends[0]))
    if ends[1] > _FURTHEST:
        return None
    start = float(unit)
    if ends[0] < -_FURTHEST:  # further down, the chance is taken as 0
        tried = unit + np.arange(16) / 16
        start = float(np.append(tried[_direct(law, np.exp(tried)) >= -_FURTHEST], tried[-1])[0])
    curve = Chebyshev.interpolate(lambda t: _direct(law, np.exp(t)), _DEGREE, (start, unit + 1))
    return lambda logs: np.where(logs >= start, curve(logs), -np.inf)
