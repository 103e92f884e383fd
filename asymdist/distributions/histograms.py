"""Simulated laws, from counts by group and bin."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats


@dataclass(frozen=True)
class Bins:
    """Bins from ``smallest`` to ``largest``, 64 to each doubling, with one more at either end.

    A value's bin is the leading bits of its float32 form, so the edges are exact and no
    logarithm is taken.
    """

    smallest: float
    largest: float = 512.0

    DROPPED_BITS = 17

    def index(self, values: Any) -> Any:
        """The bin of each float32 value, in NumPy or JAX. NaN gets ``count``, which is no bin."""
        xp = values.__array_namespace__()
        leading = values.view(xp.int32) >> self.DROPPED_BITS
        index = xp.clip(leading - self.offset, 0, self.count - 1)
        return xp.where(xp.isnan(values), self.count, index)

    @property
    def offset(self) -> int:
        """Leading bits less this are the number of the bin."""
        return self._leading_bits(self.smallest) - 1

    @property
    def count(self) -> int:
        """The number of bins, the two open ones included."""
        return self._leading_bits(self.largest) - self.offset + 1

    @property
    def edges(self) -> Floats:
        """The ``count - 1`` values that separate the bins."""
        leading = self.offset + np.arange(1, self.count, dtype=np.int32)
        return (leading << self.DROPPED_BITS).view(np.float32).astype(float)

    def histogram(self, counts: NDArray[np.int32], paths: int) -> Histogram:
        """The smooth law that has these counts."""
        return Histogram(counts, self.edges, paths)

    def _leading_bits(self, value: float) -> int:
        return int(np.float32(value).view(np.int32)) >> self.DROPPED_BITS


class Counted(Distribution):
    """A simulated law. It answers one number at a time, and only as far as its draws reach."""

    source = "simulated"

    @property
    def finest(self) -> Any:
        """The histogram that the answers rest on most: for a limit, that of its finest grid."""
        return getattr(self, "grids", [self])[0]

    def quantile_at(self, z: Floats) -> Estimate:
        return Estimate.stacked([self.quantile(prob) for prob in expit(z).tolist()])

    def _log_odds(self, x: Floats) -> Estimate:
        return -Estimate.stacked([as_odds(self.exceedance(Estimate(one))) for one in x.tolist()])


def as_odds(chance: Estimate) -> Estimate:
    """The log-odds of a chance."""
    p = chance.value
    return chance.mapped(logit(p), 1 / (p - p**2) if 0 < p < 1 else 0)


class Histogram(Counted):
    """A simulated law, from counts of shape (groups, bins).

    The log of the upper tail is interpolated linearly within a bin, which is exact for an
    exponential tail.
    """

    def __init__(self, counts: NDArray[np.int32], edges: Floats, paths: int) -> None:
        self._counts, self._edges, self._paths = counts, edges, paths
        self._sizes = counts.sum(axis=1, dtype=np.int64)
        self.total = total = int(self._sizes.sum())
        beyond = total - np.cumsum(counts.sum(axis=0, dtype=np.int64))[:-1]
        # The hazard -log P(statistic >= edge); past the last draw, that of half a draw.
        self._hazard = -np.log(np.maximum(beyond, 0.5) / total)

    def quantile(self, prob: float) -> Estimate:
        if not self._beyond(self._edges[0]) > 1 - prob > self._beyond(self._edges[-1]):
            raise InputError(
                f"The quantile at probability {prob} lies outside the range from "
                f"{self._edges[0]:.2g} to {self._edges[-1]:g} that the simulation resolves. "
                "Ask for a probability further from 0 and 1."
            )
        x = self._invert(prob)
        return self._tail(x).mapped(x, 1 / self._density(prob, x))

    def exceedance(self, threshold: Estimate) -> Estimate:
        tail = self._tail(threshold.value)
        if tail.value in (0, 1):
            # No draw fell on one side. That is not exact knowledge: allow for one path.
            return Estimate.stated(tail.value, 1 / self._paths)
        density = self._density(1 - tail.value, threshold.value)
        return tail - threshold.mapped(0, density)

    def _invert(self, prob: float) -> float:
        hazard = min(max(-math.log1p(-prob), self._hazard[0]), self._hazard[-1])
        right = max(int(np.searchsorted(self._hazard, hazard)), 1)
        ends = slice(right - 1, right + 1)
        return float(np.interp(hazard, self._hazard[ends], self._edges[ends]))

    def _beyond(self, x: float) -> float:
        return math.exp(-np.interp(x, self._edges, self._hazard))

    def _tail(self, x: float) -> Estimate:
        beyond = self._counted_beyond(x)
        tail = float(beyond.sum() / self.total)
        return Estimate.counted(tail, (beyond - tail * self._sizes) / self.total)

    def _counted_beyond(self, x: float) -> Floats:
        """The number of draws beyond x in each group."""
        straddled = int(np.searchsorted(self._edges, x, side="right"))
        above = self._counts[:, straddled + 1 :].sum(axis=1, dtype=np.int64)
        within, fraction = self._counts[:, straddled], 0.0
        if within.any():
            fraction = (self.total * self._beyond(x) - above.sum()) / within.sum()
        return above + fraction * within

    def _reach(self, prob: float) -> float:
        """In log-odds, the range over which to take a density: wider where there are few paths."""
        return max(0.1, 3 / math.sqrt(max(self._paths * min(prob, 1 - prob), 9)))

    def _density(self, prob: float, middle: float) -> float:
        """The density at the quantile ``middle``, from the spacing of two others around it."""
        reach = self._reach(prob)
        below, above = (self._invert(expit(logit(prob) + side)) for side in (-reach, reach))
        # In the upper tail the log-odds are close to linear in x, and in the lower in log x.
        linear = prob >= 0.5 or self._edges[0] <= 0
        spacing = above - below if linear else middle * math.log(above / below)
        return prob * (1 - prob) * 2 * reach / max(spacing, math.ulp(middle))  # 0 at an atom
