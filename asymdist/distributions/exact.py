"""A law in closed form as a ``Distribution``. Its numbers have no error."""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy.special import expit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats

Tail: TypeAlias = Callable[[ArrayLike], Floats]

METHODS = ("cdf", "sf", "ppf", "isf", "pdf")  # that a frozen distribution must have
_LOG_RANGE = (-150, 12)  # of the values among which a quantile is sought
_FEW = 64  # values that are computed one by one; more go through polynomial pieces
_DEGREE = 15  # over one unit of log x, which leaves an error of about 1e-11 in the log-odds
_FURTHEST = 600  # the log-odds to which the closed forms are followed


class ClosedForm(Distribution):
    """A law that is given as a frozen SciPy distribution, whose ``METHODS`` it takes over."""

    source = "exact"
    cdf: Any
    sf: Any
    ppf: Any
    isf: Any
    pdf: Any

    def __init__(self, frozen: Any) -> None:
        vars(self).update({name: getattr(frozen, name) for name in METHODS})

    def quantile(self, prob: float) -> Estimate:
        return Estimate(float(self.ppf(prob)))

    def quantile_at(self, z: Floats) -> Estimate:
        return Estimate.stated(np.where(z <= 0, self.ppf(expit(z)), self.isf(expit(-z))), 0)

    def _log_odds(self, x: Floats) -> Estimate:
        with np.errstate(divide="ignore"):
            return Estimate.stated(np.log(self.cdf(x)) - np.log(self.sf(x)), 0)

    def exceedance(self, threshold: Estimate) -> Estimate:
        x = threshold.value
        return threshold.mapped(self.sf(x), -self.pdf(x)) if x > self.lowest else Estimate(1.0)


class ExactLaw(ClosedForm):
    """A continuous law on (0, inf), from its two tails, which take positive scalars or arrays."""

    lowest = 0.0

    def __init__(self, name: str, cdf: Tail, sf: Tail) -> None:
        self.name, self.cdf, self.sf = name, cdf, sf

    def ppf(self, prob: float) -> float:
        """The quantile with the chance ``prob`` below it."""
        return _solve(self.cdf, prob) if prob < 0.5 else _solve(self.sf, 1 - prob)

    def isf(self, level: float) -> float:
        """The quantile with the chance ``level`` above it."""
        return _solve(self.sf, level) if level < 0.5 else _solve(self.cdf, 1 - level)

    def pdf(self, x: float) -> float:
        """The density, by a central difference that is good to about eight digits."""
        below, above = self.sf([x * (1 - 1e-5), x * (1 + 1e-5)])
        return float(below - above) / (2e-5 * x)

    def quantile_at(self, z: Floats) -> Estimate:
        if z.size <= _FEW:
            each = [self.ppf(expit(v)) if v < 0 else self.isf(expit(-v)) for v in z.tolist()]
            return Estimate.stated(np.array(each), 0)
        ends = np.log(self.quantile_at(np.array([z.min() - 0.1, z.max() + 0.1])).value)
        logs = np.linspace(ends[0], ends[1], 20_000)
        grid = self._log_odds(np.exp(logs)).value
        guess, slope = np.interp(z, grid, logs), np.interp(z, grid, np.gradient(grid, logs))
        miss = self._log_odds(np.exp(guess)).value - z
        return Estimate.stated(np.exp(guess - miss / slope), 0)  # one step of Newton's

    def _log_odds(self, x: Floats) -> Estimate:
        if x.size <= _FEW:
            return Estimate.stated(_direct(self, x), 0)
        logs, z = np.log(x), np.empty_like(x)
        units = np.floor(logs).astype(np.int16)
        order = np.argsort(units, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(units[order])) + 1):
            piece = _piece(self, int(units[places[0]]))
            z[places] = piece(logs[places]) if piece else _direct(self, x[places])
        return Estimate.stated(z, 0)


def closed_form(law: Any) -> ClosedForm | None:
    """A frozen distribution as a ``ClosedForm``; ``None`` stays ``None``."""
    return law if law is None or isinstance(law, ClosedForm) else ClosedForm(law)


@functools.lru_cache(maxsize=65_536)
def _solve(tail: Tail, prob: float) -> float:
    """The value at which a tail has the chance ``prob``."""
    from scipy.optimize import brentq  # slow to import, and not needed for p-values

    def gap(t: float) -> float:
        return math.log(max(float(tail(math.exp(t))), 5e-324) / prob)

    if gap(_LOG_RANGE[0]) * gap(_LOG_RANGE[1]) > 0:
        raise InputError(f"The probability {prob:g} is too far out in the tail to invert.")
    return math.exp(brentq(gap, *_LOG_RANGE, xtol=1e-15))


def _direct(law: ExactLaw, x: Floats) -> Floats:
    """The log-odds of falling below each x, from the closed form itself."""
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
