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

from asymdist.curves.response import fit_series
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

QUARTILES = (0.25, 0.5, 0.75)
TOLERANCE = 0.05  # of the law's scale, by which a limit that agrees may miss
SLOWEST = 0.1  # a true limit's gaps are taken to shrink at least as fast as T**-SLOWEST
LEAST_SPAN, LEAST_LARGEST = 2, 200  # of the sizes, for any verdict; and of T, for ``differs``
USABLE = 0.2  # of the level, by which the size of a usable limit may miss it
SURE = 2  # standard errors that must fit within a tolerance

_SLOW = 0.25  # a gap that is slower than T**-_SLOW is not taken to arrive
_CLEAR = 4  # standard errors that show a gap, or its failure to shrink
_NEGLIGIBLE, _PLAIN = 0.02, 0.3  # of the scale: a gap that may stall, and one that needs no series
_STEPS, _VAST = 5, 1  # a refuting gap is so many of the law's last steps, or this much of the scale
_FLOOR = 1e-3  # of the scale, as an error of every quantile, since exact ones follow no series
_JUDGED, _JUDGED_SPAN = 4, 8  # the largest sizes are judged: so many, or all within this ratio
_LINES, _SERIES = ((0, 0.5), (0, 1)), ((0, 0.5, 1), (0, 1, 2))  # powers of 1/T
_REFUTED, _FITS = 1e-3, 0.05  # p-values of a series' misses
_RIVAL = 1 / 30  # of the best fit's p-value, which another must reach to be allowed


@dataclass(frozen=True)
class Approach:
    """One quantile at ascending sample sizes, and in the limit. All errors are independent.

    Attributes
    ----------
    scale
        The unit of the tolerances, from ``scale_of``.
    """

    prob: float
    nobs: Floats
    quantiles: Floats
    se: Floats
    limit: float
    limit_se: float
    scale: float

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
    def ends(self) -> list[Estimate]:
        """The gap extrapolated to T = inf by each fit that the gaps allow, the widest first.

        Longer series serve only if no line fits well. If nothing fits, the lines serve, with errors
        that cover their misses.
        """
        nobs, gaps, se = self._judged
        lines = [fit_series(nobs, gaps, se, powers) for powers in _LINES]
        fits = [*lines]
        if not any(line.pvalue > _FITS for line in lines):
            fits += [fit_series(nobs, gaps, se, one) for one in _SERIES if len(one) < len(nobs)]
        least = max(_REFUTED, _RIVAL * max(one.pvalue for one in fits))
        allowed = [one for one in fits if one.pvalue > least] or lines
        return [
            Estimate.stated(float(fit.coefficients[0]), math.hypot(fit.se[0], self._limit_error))
            for fit in sorted(allowed, key=lambda one: -abs(one.coefficients[0]))
        ]

    @functools.cached_property
    def stalls(self) -> bool:
        """Whether a gap that is not negligible clearly shrinks more slowly than is usual."""
        is_there = abs(self.last.value) > max(_NEGLIGIBLE, _CLEAR * self.last.se)
        return is_there and self._is_slower(_SLOW, _CLEAR)

    def _is_slower(self, rate: float, margin: float) -> bool:
        """Whether the last gap exceeds, by so many errors, what T**-rate leaves of an earlier one.

        That does not count if the gap has shrunk faster since some size in between.
        """
        nobs, gaps, se = self._judged
        kept = (nobs[:-1] / nobs[-1]) ** rate
        excess = np.sign(gaps[-1]) * (gaps[-1] - kept * gaps[:-1])
        errors = np.hypot(np.hypot(se[-1], kept * se[:-1]), (1 - kept) * self._limit_error)
        clear = np.flatnonzero((excess > margin * errors) & (LEAST_SPAN * nobs[:-1] <= nobs[-1]))
        return bool(clear.size) and not (excess < -SURE * errors)[clear[-1] :].any()

    @property
    def step(self) -> float:
        """How far the quantile last moved for a doubling of T, as a share of the scale."""
        nobs, gaps, _ = self._judged
        return float(abs(gaps[-1] - gaps[-2]) / math.log2(max(nobs[-1] / nobs[-2], LEAST_SPAN)))

    @property
    def is_closing_fast(self) -> bool:
        """Whether the gap still closes by over half the tolerance when T doubles, with no stall."""
        nobs, gaps, se = self._judged
        step = abs(gaps[-2]) - abs(gaps[-1]) - SURE * math.hypot(*se[-2:])
        return bool(step > TOLERANCE / 2 * math.log2(nobs[-1] / nobs[-2])) and not self.stalls

    @property
    def is_refuted(self) -> bool:
        """Whether a gap beyond the tolerance stalls, and no series carries it to the limit."""
        nobs, gaps, se = self._judged
        errors = np.hypot(se, self._limit_error)
        least = (np.sign(gaps[-1]) * gaps - SURE * errors)[-2:].min()
        if least <= TOLERANCE or nobs[-1] < LEAST_LARGEST:
            return False
        if not (self.stalls and self._is_slower(SLOWEST, SURE)):
            return False
        if len(nobs) == 2:  # through which any series passes
            return bool(least > _PLAIN)
        # As a point at T = inf, the limit brings in the error that all the gaps share.
        points = np.append(nobs, math.inf), np.append(gaps, 0), np.append(se, self._limit_error)
        return all(fit_series(*points, powers).pvalue < _REFUTED for powers in _SERIES)

    @property
    def arrives(self) -> bool:
        """Whether the gap does not stall, and every extrapolation ends within the tolerance.

        The last gap, or an extrapolation that a third size checks, must do so with its errors.
        """
        if self.stalls or abs(self.ends[0].value) > TOLERANCE:
            return False
        checked = self.ends if len(self.nobs) > 2 else []
        return any(_within(gap, TOLERANCE) for gap in (self.last, *checked))


class Judgement(NamedTuple):
    """A verdict on a whole law, and the quantile that tells most against the limit."""

    verdict: str
    worst: Approach


def judge(approaches: Sequence[Approach]) -> Judgement:
    """``differs`` if any quantile refutes the limit, ``agrees`` if all arrive, or ``undecided``.

    Nothing is refuted while the law still moves fast towards the limit, since under skewness one
    tail's gap can rest until the other's has nearly closed. Nor does a gap count that is small
    beside the law's last steps, since it may be at the top of a hump.
    """

    def worst(some: Sequence[Approach]) -> Approach:
        return max(some, key=lambda one: (one.stalls, abs(one.last.value)))

    least = min(_STEPS * max(one.step for one in approaches), _VAST)
    refuted = [one for one in approaches if one.is_refuted and abs(one.last.value) > least]
    if refuted and not any(one.is_closing_fast for one in approaches):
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
