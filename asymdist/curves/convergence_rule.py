"""Whether quantiles at growing sample sizes tend to those of a claimed limit.

A *gap* is a quantile at a finite T less the limit's. docs/convergence.md states the rule, with
counts of how it fares on true and on false limits.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asymdist.curves.response import SeriesFit, fit_series
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

QUARTILES = (0.25, 0.5, 0.75)
TOLERANCE = 0.05  # of the law's scale, by which a limit that agrees may miss
SLOWEST = 0.25  # a true limit's gaps are taken to shrink at least as fast as T to minus this
LEAST_SPAN, LEAST_LARGEST = 2, 200  # of the sizes, for any verdict; and of T, for ``differs``
USABLE = 0.2  # of the level, by which the size of a usable limit may miss it
SURE = 2  # standard errors that must fit within a tolerance

_CLEAR = 4  # standard errors that show a gap, or its failure to shrink
_NEGLIGIBLE, _PLAIN = 0.02, 0.2  # of the scale: a gap that may stall, and one that needs no series
_FLOOR = 1e-3  # of the scale, as an error of every quantile, since exact ones follow no series
_JUDGED, _JUDGED_SPAN = 4, 8  # the largest sizes are judged: so many, or all within this ratio
_SERIES = ((0, 0.5, 1), (0, 1, 2))  # powers of 1/T
_REFUTED, _FITS = 1e-3, 0.05  # p-values of a series' misses


@dataclass(frozen=True)
class Approach:
    """One quantile at ascending sample sizes, and in the limit. All errors are independent.

    Attributes
    ----------
    scale
        The unit of the tolerances, from ``scale_of``.
    order
        The power of 1/T in which the quantiles are expected to be smooth.
    """

    prob: float
    nobs: Floats
    quantiles: Floats
    se: Floats
    limit: float
    limit_se: float
    scale: float
    order: float = 1

    @functools.cached_property
    def _judged(self) -> tuple[Floats, Floats, Floats]:
        """The largest sizes, with their gaps and their quantiles' errors, in units of the scale."""
        count = max(_JUDGED, int(np.sum(self.nobs * _JUDGED_SPAN >= self.nobs[-1])))
        gaps, se = (self.quantiles - self.limit) / self.scale, self.se / self.scale
        return self.nobs[-count:], gaps[-count:], np.hypot(se, _FLOOR)[-count:]

    @property
    def _limit_error(self) -> float:
        return math.hypot(self.limit_se / self.scale, _FLOOR)

    @property
    def last(self) -> Estimate:
        """The gap at the largest size, as a share of the scale."""
        _, gaps, se = self._judged
        return Estimate.stated(float(gaps[-1]), math.hypot(se[-1], self._limit_error))

    @functools.cached_property
    def end(self) -> Estimate:
        """The gap extrapolated to T = inf, by the shortest series that fits or else the best."""
        nobs, gaps, se = self._judged
        lines = [(0, self.order), (0, 1.5 - self.order)]
        tried = lines + [powers for powers in _SERIES if len(powers) < len(nobs)]
        fits = [fit_series(nobs, gaps, se, powers) for powers in tried]
        fit = max(fits, key=_merit)
        return Estimate.stated(float(fit.coefficients[0]), math.hypot(fit.se[0], self._limit_error))

    @functools.cached_property
    def stalls(self) -> bool:
        """Whether the gap clearly fails to shrink at the slowest rate, and is not negligible.

        A gap that has begun to shrink at that rate since some larger size does not stall.
        """
        nobs, gaps, se = self._judged
        if abs(gaps[-1]) < max(_NEGLIGIBLE, _CLEAR * self.last.se):
            return False
        kept = (nobs[:-1] / nobs[-1]) ** SLOWEST
        excess = np.sign(gaps[-1]) * (gaps[-1] - kept * gaps[:-1])
        errors = np.sqrt(
            se[-1] ** 2 + (kept * se[:-1]) ** 2 + ((1 - kept) * self._limit_error) ** 2
        )
        clear = np.flatnonzero((excess > _CLEAR * errors) & (LEAST_SPAN * nobs[:-1] <= nobs[-1]))
        return bool(clear.size) and not (excess < -SURE * errors)[clear[-1] :].any()

    @property
    def is_refuted(self) -> bool:
        """Whether a gap beyond the tolerance stalls, and no series carries it to the limit."""
        nobs, gaps, se = self._judged
        errors = np.hypot(se, self._limit_error)
        least = (np.sign(gaps[-1]) * gaps - SURE * errors)[-2:].min()
        if not self.stalls or least <= TOLERANCE or nobs[-1] < LEAST_LARGEST:
            return False
        if len(nobs) == 2:  # through which any series passes
            return bool(least > _PLAIN)
        # As a point at T = inf, the limit brings in the error that all the gaps share.
        points = np.append(nobs, math.inf), np.append(gaps, 0), np.append(se, self._limit_error)
        return all(fit_series(*points, powers).pvalue < _REFUTED for powers in _SERIES)

    @property
    def arrives(self) -> bool:
        """Whether the gap ends within the tolerance, errors included, and does not stall."""
        if self.stalls or abs(self.end.value) > TOLERANCE:
            return False
        is_checked = len(self.nobs) > 2
        return _within(self.last, TOLERANCE) or (is_checked and _within(self.end, TOLERANCE))


class Judgement(NamedTuple):
    """A verdict on a whole law, and the quantile that tells most against the limit."""

    verdict: str
    worst: Approach


def judge(approaches: Sequence[Approach]) -> Judgement:
    """``differs`` if any quantile refutes the limit, ``agrees`` if all arrive, or ``undecided``."""

    def worst(some: Sequence[Approach]) -> Approach:
        return max(some, key=lambda one: (one.stalls, abs(one.last.value)))

    if refuted := [one for one in approaches if one.is_refuted]:
        return Judgement("differs", worst(refuted))
    short = [one for one in approaches if not one.arrives]
    return Judgement("undecided" if short else "agrees", worst(short or approaches))


def scale_of(quantile: float, quartiles: Sequence[float]) -> float:
    """The limit's interquartile range; or its quantile's distance from the median, if larger."""
    lower, median, upper = quartiles
    return max(upper - lower, abs(quantile - median))


def usable_from(nobs: Sequence[int], sizes: Sequence[Estimate], level: float) -> int | None:
    """The least T from which every size is near the level, errors included, if there is one."""
    near = [_within(size - Estimate(level), USABLE * level) for size in sizes]
    return next((n for k, n in enumerate(nobs) if all(near[k:])), None)


def _within(gap: Estimate, tolerance: float) -> bool:
    return bool(abs(gap.value) + SURE * gap.se <= tolerance)


def _merit(fit: SeriesFit) -> float:
    """A fit's p-value, with all that fit, or that nothing checks, counted alike."""
    return fit.pvalue if fit.pvalue < _FITS else _FITS
