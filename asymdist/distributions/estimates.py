"""A number with its error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtrit

from asymdist.floats import Floats

GROUPS = 32  # independent streams of draws, whose spread gives a simulation's standard errors
_STATED = 2  # components for errors that are stated; those of the groups come after them
_CLEAR_LEAD = 3  # standard errors
_REPLICAS = 2048  # of the errors of many estimates, to find that of their maximum


@dataclass(frozen=True, eq=False)
class Estimate:
    """A number, or an array of numbers, with the independent components of its error.

    Components add as the numbers do, so the standard error of a sum or a difference allows for
    the draws that its terms have in common.

    Attributes
    ----------
    errors
        The components, along the first axis. Those that are left off at the end are 0.
    is_bound
        Whether the value is only an upper bound, as a very small p-value is.
    """

    value: Any
    errors: Floats = field(default_factory=lambda: np.zeros(1))
    is_bound: Any = False

    @classmethod
    def stated(cls, value: Any, se: Any, is_bound: Any = False, component: int = 0) -> Estimate:
        """A number with a given standard error. Errors in the same ``component`` move together."""
        errors = np.zeros((component + 1, *np.shape(value)))
        errors[component] = se
        return cls(value, errors, is_bound)

    @classmethod
    def counted(cls, value: float, shares: Floats) -> Estimate:
        """A simulated number, given each group's share of its error, to first order."""
        return cls(value, np.append(np.zeros(_STATED), shares * math.sqrt(GROUPS / (GROUPS - 1))))

    @classmethod
    def share(cls, count: int, total: int) -> Estimate:
        """A share of independent draws with its binomial error, which at 0 or 1 allows for one."""
        rate = count / total
        return cls.stated(rate, math.sqrt(rate * (1 - rate) / total) or 1 / total)

    @classmethod
    def pooled(cls, counts: Floats, draws: Floats) -> Estimate:
        """A share of all draws, from each group's count and its number of draws."""
        share = float(counts.sum() / draws.sum())
        return cls.counted(share, (counts - share * draws) / draws.sum())

    @classmethod
    def stacked(cls, each: Sequence[Estimate]) -> Estimate:
        """Several estimates of one shape, as one with a new first axis."""
        values, bounds = (np.array([getattr(e, n) for e in each]) for n in ("value", "is_bound"))
        return cls(values, np.stack(_padded(*each), axis=1) if each else np.zeros((1, 0)), bounds)

    @property
    def se(self) -> Any:
        """The standard error; 0 for an exact number."""
        found = np.hypot.reduce(self.errors, initial=0.0)
        return found if found.ndim else float(found)

    def item(self, *place: int) -> Estimate:
        """The number at one place of an array."""
        is_bound = np.broadcast_to(self.is_bound, self.value.shape).item(*place)
        errors: Any = self.errors
        return Estimate(self.value.item(*place), errors[:, *place], is_bound)

    def named(self, name: str, se: str = "") -> dict[str, Any]:
        """The value and its standard error, as fields of a row."""
        return {name: self.value, se or f"{name}_se": self.se}

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The lower and the upper one-sided confidence bounds."""
        margin = float(stdtrit(GROUPS - 1, confidence)) * self.se
        return self.value - margin, self.value + margin

    def mapped(self, value: float, slope: float) -> Estimate:
        """A function of this number, given the function's value and slope here."""
        return Estimate(float(value), slope * self.errors)

    def widened(self, bias: float) -> Estimate:
        """The number, with an error that also covers a bias of the given size."""
        if not self.se:
            return Estimate.stated(self.value, bias)
        return self.mapped(self.value, math.hypot(1, bias / self.se))

    def __mul__(self, factor: float | Floats) -> Estimate:
        return Estimate(factor * self.value, factor * self.errors)

    def __add__(self, other: Estimate) -> Estimate:
        return Estimate(self.value + other.value, np.add(*_padded(self, other)))

    def __sub__(self, other: Estimate) -> Estimate:
        return self + -other

    def __neg__(self) -> Estimate:
        return self * -1


def _padded(*each: Estimate) -> list[Floats]:
    """The errors of several estimates, with equally many components."""
    count = max(len(one.errors) for one in each)
    zeros = (np.zeros((count - len(one.errors), *one.errors.shape[1:])) for one in each)
    return [np.concatenate([one.errors, rest]) for one, rest in zip(each, zeros, strict=True)]


def highest(estimates: Sequence[Estimate]) -> Estimate:
    """The estimate with the highest value, with its own error."""
    return max(estimates, key=lambda estimate: estimate.value)


def largest(estimates: Sequence[Estimate]) -> Estimate:
    """The highest estimate, with an error that allows for its closest rival being the true winner.

    The two sets of errors are weighted by the chance that each wins, which gives a tie the
    variance of the larger of two normals. An exact winner stays exact only if it wins clearly.
    """
    winner = highest(estimates)
    gaps = [winner - rival for rival in estimates]
    leads = [(gap.value / gap.se, gap) for gap in gaps if gap.se > 0]
    lead, gap = min(leads, key=lambda pair: pair[0], default=(math.inf, winner))
    return winner if lead > _CLEAR_LEAD else winner - gap.mapped(0, ndtr(-lead))


def largest_of_many(estimates: Estimate) -> Estimate:
    """The highest of an array, with an error that covers the bias of picking it among close rivals.

    That error is the root mean square of what normal errors like these add to the maximum, when
    each rival is first moved up by as much as chance could have put it behind.
    """
    winner = estimates.item(int(np.argmax(estimates.value)))
    errors = estimates.errors[np.any(estimates.errors, axis=1)]
    if not errors.size:
        return winner
    own = errors[:, [np.argmax(estimates.value)]]
    chance = _CLEAR_LEAD * np.hypot.reduce(errors - own, initial=0.0)
    behind = np.minimum(estimates.value - winner.value + chance, 0)
    normals = np.random.default_rng(0).standard_normal((_REPLICAS, len(errors)))
    added, plain = (normals @ errors + behind).max(axis=1), normals @ own
    return winner.widened(math.sqrt(max(np.mean(added**2) - np.mean(plain**2), 0)))
