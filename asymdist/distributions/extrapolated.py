"""A simulated limit law, from the same paths on several grids of times."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from asymdist.distributions.any_shape import atom_width
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.grid_atoms import GridAtom, NearEdge
from asymdist.distributions.histograms import Counted, Histogram, as_odds
from asymdist.distributions.slow_bias import QuantileBand, Slow
from asymdist.errors import InputError

_BEYOND_NOISE = 2.5  # standard errors by which two extrapolations must differ to show a bias
_FEW = 200  # paths in a grid's tail, below which its log-odds cannot measure a slow bias
_PROBED, _NEARBY = np.arange(-6, 6.1, 0.5), 0.8  # log-odds, at which and within which a bias counts
_LARGE = 6  # standard errors
_UNCHECKED = 0.1  # the share of a correction that is in doubt, if no third grid can check it


def richardson(fine: Any, coarse: Any, ratio: float) -> Any:
    """The limit, if the coarse value has ``ratio`` times the bias of the fine one."""
    return fine + (fine - coarse) * (1 / (ratio - 1))


@dataclass(frozen=True)
class Extrapolated(Counted):
    """A law without its leading step bias, from the same paths on several grids, finest first.

    Each grid has ``ratio`` times the bias of the one before. The first two give the answer, unless
    a third shows a further bias, which also widens the error. So does ``slack`` times the error.
    If the ratio of the bias's next term is known, the third grid always takes that term out.

    Attributes
    ----------
    slow
        What is known of a bias whose order is not. It then stands in for ``ratio``.
    lattice
        The gap between the finest grid's values, if the grid confines them to a lattice.
    grid_atoms
        The atoms at the law's edges that are in ``grids`` but not in the limit.
    """

    grids: Sequence[Histogram]
    ratio: float
    next_ratio: float | None = None
    slack: float = 0.0
    tol: float | None = None
    slow: Slow | None = None
    lattice: float = 0.0
    grid_atoms: tuple[GridAtom, ...] = ()

    def quantile(self, prob: float) -> Estimate:
        for atom, near in self._near_edges:
            if atom.depth(prob) < atom.reach(1):
                return near.quantile(prob)
        found, bias = self._quantile(prob)
        if self.tol and bias > max(2 * found.se, self.tol * abs(found.value)):
            raise InputError(
                f"tol = {self.tol:g} cannot be met by more paths, since a step bias of about "
                f"{bias:.2g} is left in the quantile {found.value:.4g}. Set more steps."
            )
        return found.widened(bias)

    def exceedance(self, threshold: Estimate) -> Estimate:
        """P(statistic > threshold)."""
        fine = self.grids[0]
        for _, near in self._near_edges:
            if near.holds(threshold.value):
                return near.exceedance(threshold, 1 / fine.total)
        return self._exceedance(threshold)

    @property
    def atoms(self) -> list[Any]:
        """The limit's own atoms. One that the grid of times makes is larger on a coarser grid."""
        fine, coarse = (getattr(grid, "atoms", []) for grid in self.grids[:2])

        def is_true(atom: Any) -> bool:
            there = (one.mass for one in coarse if one.low <= atom.value <= one.high)
            return (
                0 < next(there, 0) < 1.2 * atom.mass + 3 * (atom.mass / self.grids[0].total) ** 0.5
            )

        return [] if self.lattice else list(filter(is_true, fine))

    def correction(self, prob: float) -> float:
        """What extrapolation adds to a quantile of the finest grid."""
        return float(
            replace(self, tol=None).quantile(prob).value - self.grids[0].quantile(prob).value
        )

    @functools.cached_property
    def _near_edges(self) -> list[tuple[GridAtom, NearEdge]]:
        def resolved(prob: float) -> Estimate:
            return Estimate.widened(*self._quantile(prob))

        ratio = self.slow.ratio if self.slow else self.ratio
        return [(atom, NearEdge(atom, resolved, ratio)) for atom in self.grid_atoms]

    def _quantile(self, prob: float) -> tuple[Estimate, float]:
        """A quantile that the two finest grids resolve, and the bias that may be left in it."""
        each = [grid.quantile(prob) for grid in self.grids]
        if any(atom.depth(prob) < atom.reach(-1) for atom in self.grid_atoms):
            found, bias = self._limit(each[:2])  # the third grid is too near its own atom
            bias = max(bias, _UNCHECKED * abs(found.value - each[0].value))
        else:
            found, bias = self._limit(each, self.lattice)
        return found, math.hypot(max(bias, self._bias_nearby(prob)), self.lattice)

    def _bias_nearby(self, prob: float) -> float:
        """A share of any large bias at nearby quantiles, where three grids may agree by chance."""
        near = np.abs(_PROBED - logit(prob)) < _NEARBY
        return float(self._large_biases[near].max(initial=0)) / 3

    @functools.cached_property
    def _large_biases(self) -> Any:
        """At each of ``_PROBED``, the bias that is left in the quantile if it is beyond doubt."""
        biases = np.zeros(len(_PROBED))
        allowed_for = self.slow or self.grid_atoms or self.lattice or self.slack > 1
        if self.next_ratio or allowed_for or not self.grids[2:]:
            return biases
        for k, prob in enumerate(expit(_PROBED).tolist()):
            if min(prob, 1 - prob) * self.grids[0].total >= _FEW:
                found, bias = self._limit([grid.quantile(prob) for grid in self.grids])
                biases[k] = bias * (bias > _LARGE * found.se)
        return biases

    def _exceedance(self, threshold: Estimate) -> Estimate:
        """A chance that the grids resolve. Extrapolating its log-odds keeps it within (0, 1)."""
        fine, each = self.grids[0], [grid.exceedance(threshold) for grid in self.grids]
        if self.slow and min(min(p.value, 1 - p.value) for p in each) * fine.total < _FEW:
            return self._tails.exceedance(threshold, each[0])
        inside = list(itertools.takewhile(lambda p: 0 < p.value < 1, each))
        blur = _chance_within(fine, threshold, self.lattice)
        if len(inside) < 2:
            return each[0].widened(blur)
        slope = each[0].value * (1 - each[0].value)
        blur /= slope
        odds, bias = self._limit(list(map(as_odds, inside)), blur)
        bias = max(
            bias, _chance_within(fine, threshold, self._bias_nearby(1 - each[0].value)) / slope
        )
        odds, chance = odds.widened(math.hypot(bias, blur)), float(expit(odds.value))
        if self.slow:  # the error may be too wide for the slope here to carry it over
            ends = expit(odds.value + np.array([-2, 2]) * odds.se)
            return odds.mapped(chance, float(np.abs(ends - chance).max()) / (2 * odds.se or 1))
        return odds.mapped(chance, chance * (1 - chance))

    @functools.cached_property
    def _tails(self) -> QuantileBand:
        return QuantileBand(replace(self, tol=None).quantile, self.grids[0].total)

    def _limit(self, each: Sequence[Estimate], blur: float = 0.0) -> tuple[Estimate, float]:
        """The limit, and the size of the bias that may be left in it.

        A lattice may put the finest value off by ``blur``, which shows nothing about the bias.
        """
        if self.slow:
            found, left = self.slow.limit(each)
            return found, max(left, self.slack * each[0].se)
        found, *rougher = (richardson(*pair, self.ratio) for pair in itertools.pairwise(each))
        left = 0.0
        if rougher and self.next_ratio:
            better = richardson(found, rougher[0], self.next_ratio)
            found, left = better, abs(better.value - found.value) / 2
        elif rougher and abs((gap := found - rougher[0]).value) > _BEYOND_NOISE * gap.se + 4 * blur:
            near, far = (fine.value - coarse.value for fine, coarse in itertools.pairwise(each))
            seen = far / near if near else math.inf
            if 0 < seen < 0.8 * self.ratio:  # slower than assumed: all that the series has to come
                left = abs(gap.value) / (max(seen, 1.1) - 1)
            else:  # the bias's next term, which has the ratio's square
                better = richardson(found, rougher[0], self.ratio**2)
                found, left = better, abs(better.value - found.value) / 2
        return found, max(left, self.slack * found.se)


def _chance_within(grid: Histogram, threshold: Estimate, distance: float) -> float:
    """Half the chance of lying within this distance of a threshold."""
    if not distance:
        return 0.0
    low, high = (grid.exceedance(threshold + Estimate(k * distance)) for k in (-1, 1))
    return float(low.value - high.value) / 2


class Stepwise(Extrapolated):
    """A law with true atoms, which extrapolation could carry out of its range.

    The fine grid gives the answers, and its distance from the next joins their errors.
    """

    def _quantile(self, prob: float) -> tuple[Estimate, float]:
        """The quantile. Grids may agree on an atom that it lies beside, so chances are tried."""
        found, bias = super()._quantile(prob)
        width = atom_width(found.value, self.finest.edges)
        beside = (found.value + k * 3 * width for k in (-1, 1))
        shift = max(self._chance(Estimate(x))[1] for x in beside)
        if shift:
            ends = (min(max(prob + k * shift, prob / 2), (1 + prob) / 2) for k in (-1, 1))
            bias = max(bias, *(abs(self.grids[0].quantile(p).value - found.value) for p in ends))
        return found, bias

    def _exceedance(self, threshold: Estimate) -> Estimate:
        return Estimate.widened(*self._chance(threshold))

    def _chance(self, threshold: Estimate) -> tuple[Estimate, float]:
        return self._limit([grid.exceedance(threshold) for grid in self.grids])

    def _limit(self, each: Sequence[Estimate], blur: float = 0.0) -> tuple[Estimate, float]:
        fine, coarse = each[:2]
        left = abs(fine.value - coarse.value)
        if self.slow:
            found, bias = self.slow.limit(each)
            left = max(left, abs(found.value - fine.value) + bias)
        return fine, max(left, self.slack * fine.se)
