"""The one interface to a law, however that law is known.

Chances travel as the log-odds z of falling below a value, which keeps both tails precise.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from asymdist.arguments import complement
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

SMALLEST_PVALUE = 1e-300  # a smaller one is reported as this bound


class Distribution(ABC):
    """A law's quantiles and chances, each with its error. Arrays have one axis.

    Attributes
    ----------
    source
        ``exact``, ``numerical``, ``interpolated``, ``user-table`` or ``simulated``.
    notices
        What users should know about this law's numbers.
    """

    source: str
    notices: tuple[str, ...] = ()

    @abstractmethod
    def quantile_at(self, z: Floats) -> Estimate:
        """The quantiles below which the chances have the log-odds z."""

    @abstractmethod
    def _log_odds(self, x: Floats) -> Estimate:
        """The log-odds of falling below each x, which is finite and above ``lowest``."""

    @abstractmethod
    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold), with the threshold's own error carried through."""

    @property
    def lowest(self) -> float:
        """0 for a statistic that is known to be positive, and otherwise -inf."""
        return -math.inf

    def quantile(self, prob: float) -> Estimate:
        """The quantile with the chance ``prob`` below it."""
        return self.quantile_at(logit([prob])).item(0)

    def log_odds(self, x: Floats) -> Estimate:
        """The log-odds of falling at or below each x. A bound stands for ones further from 0."""
        inside = (x > self.lowest) & (x < math.inf)
        if inside.all():
            return self._log_odds(x)
        found, z = self._log_odds(x[inside]), np.where(x > self.lowest, math.inf, -math.inf)
        errors = np.zeros((len(found.errors), len(x)))
        z[inside], errors[:, inside] = found.value, found.errors
        is_bound = np.zeros(len(x), bool)
        is_bound[inside] = found.is_bound
        return Estimate(z, errors, is_bound)

    def odds_against(self, x: Floats, tail: str) -> Estimate:
        """The log-odds from which ``pvalue`` finds the p-values of x in this tail."""
        return self.log_odds(x)

    def draws(self, z: Floats) -> Floats:
        """Random values, from logistic draws z."""
        return np.asarray(self.quantile_at(z).value)

    def pvalue(self, z: Estimate, tail: str = "upper") -> Estimate:
        """The chance further out than the log-odds z: above, below, or twice the lesser."""
        sides, distance = 1 + (tail == "both"), np.abs(z.value)
        p = sides * expit({"upper": -z.value, "lower": z.value, "both": -distance}[tail])
        se = np.where(expit(-distance) < SMALLEST_PVALUE, 0, self._chance_error(distance, z.se))
        se = np.where(z.is_bound, expit(-distance), se)  # the chance could be as little as 0
        is_bound = (p < SMALLEST_PVALUE) | (z.is_bound & (p <= sides * expit(-distance)))
        return Estimate.stated(np.maximum(p, SMALLEST_PVALUE), sides * se, is_bound)

    def in_a_tail(self, z: Floats) -> NDArray[np.bool_]:
        """Which of the log-odds z lie where the law follows an assumed form for its tail."""
        return np.zeros(z.shape, bool)

    def sources(self, z: Floats) -> NDArray[np.object_]:
        """The ``source`` of the answer at each z, with ``-tail`` where it is extrapolated."""
        names = np.array([self.source, f"{self.source}-tail"], object)
        return names[self.in_a_tail(z).astype(np.intp)]

    def _chance_error(self, z: Floats, error: Floats) -> Floats:
        """The error of a chance, to first order in the error of its log-odds z >= 0."""
        return expit(z) * expit(-z) * error


class Mirrored(Distribution):
    """The law of minus a statistic, whose upper tail is the statistic's lower one."""

    def __init__(self, original: Distribution) -> None:
        self._original, self.source = original, original.source

    def quantile(self, prob: float) -> Estimate:
        return -self._original.quantile(complement(prob))

    def quantile_at(self, z: Floats) -> Estimate:
        return -self._original.quantile_at(-z)

    def _log_odds(self, x: Floats) -> Estimate:
        return -self._original.log_odds(-x)

    def exceedance(self, threshold: Estimate) -> Estimate:
        return Estimate(1.0) - self._original.exceedance(-threshold)
