"""Quantiles and tail probabilities with their errors, however a law is known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from scipy.special import expit, logit, ndtr, stdtrit

from asymdist.arguments import complement
from asymdist.distributions.closed_forms import ExactLaw
from asymdist.distributions.numerical import NumericalLaw
from asymdist.distributions.tabulated import Tabulated
from asymdist.floats import Floats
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

    @classmethod
    def allowing(cls, value: float, se: float, apart: bool = False) -> Estimate:
        """A number with an error that does not come from the spread of the groups.

        Such errors move together, but those that are set ``apart`` are independent of the rest.
        """
        return cls(
            value, (-1.0) ** (np.arange(GROUPS) >> apart) * se * math.sqrt(GROUPS - 1) / GROUPS
        )

    @property
    def se(self) -> float:
        """The standard error; 0 for an exact number."""
        return math.sqrt(GROUPS / (GROUPS - 1) * float(self.shares @ self.shares))

    def named(self, name: str, se: str = "") -> dict[str, Any]:
        """The value and its standard error, as fields of a row."""
        return {name: self.value, se or f"{name}_se": self.se}

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The lower and the upper one-sided confidence bounds."""
        margin = float(stdtrit(GROUPS - 1, confidence)) * self.se
        return self.value - margin, self.value + margin

    def mapped(self, value: float, slope: float) -> Estimate:
        """A function of this number, given the function's value and slope here."""
        return Estimate(float(value), slope * self.shares)

    def widened(self, bias: float) -> Estimate:
        """The same number, with an error that also covers a bias of this size."""
        if not self.se:
            return Estimate.allowing(self.value, bias)
        return self.mapped(self.value, math.hypot(1, bias / self.se))

    def __mul__(self, factor: float) -> Estimate:
        return self.mapped(factor * self.value, factor)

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
        return Estimate(float(self.law.ppf(prob)))

    def exceedance(self, threshold: Estimate) -> Estimate:
        x = threshold.value
        return Estimate(float(self.law.sf(x)), -self.law.pdf(x) * threshold.shares)


@dataclass(frozen=True)
class Computed:
    """A quadratic law as a ``Distribution``. Its errors are numerical ones."""

    law: NumericalLaw

    def quantile(self, prob: float) -> Estimate:
        return Estimate.allowing(*self.law.quantile(float(logit(prob)))[:2])

    def exceedance(self, threshold: Estimate) -> Estimate:
        odds, error = self.law.log_odds(threshold.value)
        chance = float(expit(-odds))
        if math.isinf(odds):
            return Estimate(chance)
        error += threshold.se * self.law.slope(threshold.value)
        return Estimate.allowing(chance, chance * float(expit(odds)) * error)


@dataclass(frozen=True)
class Interpolated:
    """A law from a table as a ``Distribution``.

    A table's nodes share their paths, so their errors are taken to move together in a difference of
    quantiles. In a chance, the threshold's error is added to the law's as an independent one. The
    two tails' errors are independent.
    """

    law: Tabulated

    def quantile(self, prob: float) -> Estimate:
        z, transform = np.array([logit(prob)]), self.law.transform
        image = self.law.value(z)
        se = transform.slope(image) * self.law.relative_se(z)
        return Estimate.allowing(transform.back(image).item(), se.item(), prob < 0.5)

    def exceedance(self, threshold: Estimate) -> Estimate:
        image = self.law.transform.of(threshold.value + np.array([0, threshold.se]))
        own = image[:1] * np.exp(self.law.relative_se(self.law.log_odds(image[:1])))
        chance, *moved = expit(-self.law.log_odds(np.append(image, own))).tolist()
        return Estimate.allowing(chance, math.hypot(*(one - chance for one in moved)), chance > 0.5)


@dataclass(frozen=True)
class Mirrored:
    """The law of minus a statistic, whose upper tail is the statistic's lower one."""

    original: Distribution

    def quantile(self, prob: float) -> Estimate:
        return -self.original.quantile(complement(prob))

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(-statistic > threshold)."""
        return Estimate(1.0) - self.original.exceedance(-threshold)
