"""A simulated limit law, from the same paths on several grids of times."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scipy.special import expit

from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Counted, Histogram, as_odds
from asymdist.errors import InputError

_BEYOND_NOISE = 2.5  # standard errors by which two extrapolations must differ to show a bias


def richardson(fine: Any, coarse: Any, ratio: float) -> Any:
    """The limit, if the coarse value has ``ratio`` times the bias of the fine one."""
    return fine + (fine - coarse) * (1 / (ratio - 1))


@dataclass(frozen=True)
class Extrapolated(Counted):
    """A law without its leading step bias, from the same paths on several grids, finest first.

    Each grid has ``ratio`` times the bias of the one before. The first two give the answer, unless
    a third shows a further bias, which also widens the error. So does ``slack`` times the error.
    If the ratio of the bias's next term is known, the third grid always takes that term out.
    """

    grids: Sequence[Histogram]
    ratio: float
    next_ratio: float | None = None
    slack: float = 0.0
    tol: float | None = None

    def quantile(self, prob: float) -> Estimate:
        found, bias = self._limit([grid.quantile(prob) for grid in self.grids])
        if self.tol and bias > max(2 * found.se, self.tol * abs(found.value)):
            raise InputError(
                f"tol = {self.tol:g} cannot be met by more paths, since a step bias of about "
                f"{bias:.2g} is left in the quantile {found.value:.4g}. Set more steps."
            )
        return found.widened(bias)

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold). Extrapolating its log-odds keeps it within (0, 1)."""
        each = (grid.exceedance(threshold) for grid in self.grids)
        inside = list(itertools.takewhile(lambda p: 0 < p.value < 1, each))
        if len(inside) < 2:
            return self.grids[0].exceedance(threshold)
        odds, bias = self._limit(list(map(as_odds, inside)))
        chance = float(expit(odds.value))
        return odds.widened(bias).mapped(chance, chance * (1 - chance))

    def correction(self, prob: float) -> float:
        """What extrapolation adds to a quantile of the finest grid."""
        each = [grid.quantile(prob) for grid in self.grids]
        return self._limit(each)[0].value - each[0].value

    def _limit(self, each: Sequence[Estimate]) -> tuple[Estimate, float]:
        """The limit, and the size of the bias that may be left in it."""
        found, *rougher = (richardson(*pair, self.ratio) for pair in itertools.pairwise(each))
        left = 0.0
        if rougher and self.next_ratio:
            better = richardson(found, rougher[0], self.next_ratio)
            found, left = better, abs(better.value - found.value) / 2
        elif rougher and abs((gap := found - rougher[0]).value) > _BEYOND_NOISE * gap.se:
            near, far = (fine.value - coarse.value for fine, coarse in itertools.pairwise(each))
            seen = far / near if near else math.inf
            if 0 < seen < 0.8 * self.ratio:  # slower than assumed: all that the series has to come
                left = abs(gap.value) / (max(seen, 1.1) - 1)
            else:  # the bias's next term, which has the ratio's square
                better = richardson(found, rougher[0], self.ratio**2)
                found, left = better, abs(better.value - found.value) / 2
        return found, max(left, self.slack * found.se)


class Stepwise(Extrapolated):
    """A law with atoms, which extrapolation could carry out of its range.

    The fine grid gives the answers, and its distance from the next joins their errors.
    """

    def quantile(self, prob: float) -> Estimate:
        fine, coarse = (grid.quantile(prob) for grid in self.grids[:2])
        return fine.widened(max(abs(fine.value - coarse.value), self.slack * fine.se))

    def exceedance(self, threshold: Estimate) -> Estimate:
        fine, coarse = (grid.exceedance(threshold) for grid in self.grids[:2])
        return fine.widened(max(abs(fine.value - coarse.value), self.slack * fine.se))
