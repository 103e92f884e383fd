"""Quantiles and tail probabilities with their errors, from a histogram or a closed form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, ndtr, stdtrit

from asymdist.errors import InputError
from asymdist.laws.exact import ExactLaw, Floats
from asymdist.simulation.settings import GROUPS

_CLEAR_LEAD = 3  # standard errors


@dataclass(frozen=True, eq=False)
class Estimate:
    """A number, and each independent group's share of its error to first order.

    Shares add as the numbers do, so the standard error of a sum or a difference allows for
    the draws that its terms have in common.
    """

    value: float
    shares: Floats = field(default_factory=lambda: np.zeros(GROUPS))

    @property
    def se(self) -> float:
        """The standard error; 0 for an exact number."""
        return math.sqrt(GROUPS / (GROUPS - 1) * float(self.shares @ self.shares))

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The lower and the upper one-sided confidence bounds."""
        margin = float(stdtrit(GROUPS - 1, confidence)) * self.se
        return self.value - margin, self.value + margin

    def __add__(self, other: Estimate) -> Estimate:
        return Estimate(self.value + other.value, self.shares + other.shares)

    def __sub__(self, other: Estimate) -> Estimate:
        return Estimate(self.value - other.value, self.shares - other.shares)

    def __neg__(self) -> Estimate:
        return Estimate(-self.value, -self.shares)


def largest(estimates: Sequence[Estimate]) -> Estimate:
    """The largest, with an error that allows for its closest rival being the true winner.

    The two sets of shares are weighted by the chance that each wins, which gives a tie the
    variance of the larger of two normals. An exact winner stays exact only if it wins clearly.
    """
    winner = max(estimates, key=lambda estimate: estimate.value)
    gaps = [(winner - rival, rival) for rival in estimates]
    leads = [(gap.value / gap.se, rival) for gap, rival in gaps if gap.se > 0]
    lead, rival = min(leads, key=lambda pair: pair[0], default=(math.inf, winner))
    if lead > _CLEAR_LEAD:
        return winner
    return Estimate(winner.value, winner.shares + ndtr(-lead) * (rival.shares - winner.shares))


class Distribution(Protocol):
    """A law, however it is known."""

    def quantile(self, prob: float) -> Estimate:
        """The quantile at ``prob``."""

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold), with the threshold's own error carried through."""


@dataclass(frozen=True)
class ClosedForm:
    """An exact law as a ``Distribution``."""

    law: ExactLaw

    def quantile(self, prob: float) -> Estimate:
        """The quantile at ``prob``."""
        return Estimate(self.law.ppf(prob))

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold)."""
        x = threshold.value
        return Estimate(float(self.law.sf(x)), -self.law.pdf(x) * threshold.shares)


@dataclass(frozen=True)
class Bins:
    """Bins from ``smallest`` to 512, 64 to each doubling, with one more at either end.

    A value's bin is the leading bits of its float32 form, so the edges are exact and no
    logarithm is taken.
    """

    smallest: float

    DROPPED_BITS = 17
    LARGEST = 512.0

    @property
    def offset(self) -> int:
        """Leading bits less this are the number of the bin."""
        return self._leading_bits(self.smallest) - 1

    @property
    def count(self) -> int:
        """The number of bins, the two open ones included."""
        return self._leading_bits(self.LARGEST) - self.offset + 1

    @property
    def edges(self) -> Floats:
        """The ``count - 1`` values that separate the bins."""
        leading = self.offset + np.arange(1, self.count, dtype=np.int32)
        return (leading << self.DROPPED_BITS).view(np.float32).astype(float)

    def _leading_bits(self, value: float) -> int:
        return int(np.float32(value).view(np.int32)) >> self.DROPPED_BITS


class Histogram:
    """A simulated law, from counts of shape (groups, bins).

    The log of the upper tail is interpolated linearly within a bin, which is exact for an
    exponential tail.
    """

    def __init__(self, counts: NDArray[np.int32], bins: Bins, paths: int) -> None:
        self._counts, self._edges, self._paths = counts, bins.edges, paths
        self._sizes = counts.sum(axis=1, dtype=np.int64)
        total = self._sizes.sum()
        beyond = total - np.cumsum(counts.sum(axis=0, dtype=np.int64))[:-1]
        # The hazard -log P(statistic >= edge); past the last draw, that of half a draw.
        self._hazard = -np.log(np.maximum(beyond, 0.5) / total)

    def quantile(self, prob: float) -> Estimate:
        """The quantile at ``prob``."""
        if not self._hazard[0] < -math.log1p(-prob) < self._hazard[-1]:
            raise InputError(
                f"The quantile at probability {prob} lies outside the range from "
                f"{self._edges[0]:.2g} to {self._edges[-1]:g} that the simulation resolves. "
                "Ask for a probability further from 0 and 1."
            )
        x = self._invert(prob)
        return Estimate(x, self._tail(x).shares / self._density(prob))

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold)."""
        tail = self._tail(threshold.value)
        if tail.value in (0, 1):
            # No draw fell on one side. That is not exact knowledge: allow for one path.
            alternate = (-1.0) ** np.arange(GROUPS)
            return Estimate(tail.value, alternate * math.sqrt(GROUPS - 1) / GROUPS / self._paths)
        density = self._density(1 - tail.value)
        return Estimate(tail.value, tail.shares - density * threshold.shares)

    def _invert(self, prob: float) -> float:
        hazard = min(max(-math.log1p(-prob), self._hazard[0]), self._hazard[-1])
        right = max(int(np.searchsorted(self._hazard, hazard)), 1)
        ends = slice(right - 1, right + 1)
        return float(np.interp(hazard, self._hazard[ends], self._edges[ends]))

    def _tail(self, x: float) -> Estimate:
        straddled = int(np.searchsorted(self._edges, x, side="right"))
        above = self._counts[:, straddled + 1 :].sum(axis=1, dtype=np.int64)
        within, total = self._counts[:, straddled], self._sizes.sum()
        fraction = 0.0
        if within.any():
            tail = math.exp(-np.interp(x, self._edges, self._hazard))
            fraction = (total * tail - above.sum()) / within.sum()
        beyond = above + fraction * within
        tail = float(beyond.sum() / total)
        return Estimate(tail, (beyond - tail * self._sizes) / total)

    def _density(self, prob: float) -> float:
        """From the spacing of two quantiles, set wider apart where the tail holds few paths."""
        in_tail = self._paths * min(prob, 1 - prob)
        reach = min(1.0, max(0.1, 3 / math.sqrt(in_tail)))
        below, above = (self._invert(expit(logit(prob) + side)) for side in (-reach, reach))
        middle = self._invert(prob)
        # In the upper tail the log-odds are close to linear in x, and in the lower in log x.
        spacing = above - below if prob >= 0.5 else middle * math.log(above / below)
        return prob * (1 - prob) * 2 * reach / spacing
