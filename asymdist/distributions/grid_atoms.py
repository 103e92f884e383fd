"""Atoms that a grid of times makes, and the law near an edge that such an atom hides.

The largest of n values of a motion is 0 with a chance near 1 / √(πn), though its supremum never is.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.any_shape import atom_width
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Histogram
from asymdist.floats import Floats

_FEWEST_TIES, _TIED = 4, 2e-6  # paths that show an atom; a distance, relative to the law's spread
_FAST, _SLOWEST = 0.29, 0.14  # orders at which an atom shrinks: clearly; and if it does so steadily
_CLEAR = 4  # standard errors by which an atom must shrink
_FORM = 0.04  # the least doubt about the power that describes a law near its edge, as a share


def shrinks(masses: Sequence[float], thinning: int) -> bool:
    """Whether an atom vanishes with the step, given its mass on each grid, finest first.

    A true atom may lose some mass too, but by ever smaller shares.
    """
    if not 0 < min(masses) <= max(masses) < 1:
        return masses[0] == 0 < masses[-1]
    near, *far = np.diff(np.log(-np.log1p(-np.array(masses)))) / math.log(thinning)
    return bool(near > _FAST or (far and near > max(_SLOWEST, 0.85 * far[0])))


class GridAtom(NamedTuple):
    """An atom at an edge of a law, which shrinks with the step.

    Attributes
    ----------
    side
        1 if the law lies above the edge, and -1 if below.
    edge
        The end of the limit law's range.
    masses
        The atom's mass on each grid, finest first.
    """

    side: int
    edge: Estimate
    masses: tuple[Estimate, ...]

    def depth(self, prob: float) -> float:
        """The chance between the edge and the quantile at ``prob``. It is its own inverse."""
        return prob if self.side > 0 else 1 - prob

    def reach(self, grid: int) -> float:
        """The depth to which the atom distorts a grid's quantiles: about twice its mass."""
        return min(1 - (1 - self.masses[grid].value) ** 2, 0.9)


def grid_atoms(
    sample: NDArray[np.float32], grids: Sequence[Histogram], edges: Floats, thinning: int
) -> tuple[GridAtom, ...]:
    """The atoms that shrink. A sample (grids, paths) places them, and the counts weigh them."""
    found, tied = [], _TIED * float(np.ptp(np.quantile(sample[0], [0.1, 0.9])))
    for side in (1, -1):
        values = side * sample.astype(float)
        ends = values.min(axis=1)
        ties = (values <= ends[:, None] + tied).sum(axis=1)
        if ties[-1] < _FEWEST_TIES or ties[1] < 2:
            continue
        inner = np.where(values <= ends[:, None] + tied, values, -np.inf).max(axis=1)
        if np.ptp(ends[1:]) <= tied and (ties[0] < 2 or abs(ends[0] - ends[1]) <= tied):
            ends[:], inner[:] = ends.min(), inner[1:].max()  # one place, so the same bins
        elif ties[0] < 2:  # too rare for the sample to show on the finest grid
            inner[0] = ends[0] = min(ends[0], ends[1] + (ends[1] - ends[-1]) / thinning)
        masses = tuple(
            _mass(grid, edges, side * end, side) for grid, end in zip(grids, inner, strict=True)
        )
        lost, sizes = masses[-1] - masses[0], [mass.value for mass in masses]
        if sizes[0] > 0 and lost.value > _CLEAR * lost.se and shrinks(sizes, thinning):
            found.append(GridAtom(side, _limit_of(ends, thinning) * side, masses))
    return tuple(found)


def _mass(grid: Histogram, edges: Floats, inner: float, side: int) -> Estimate:
    """The chance of the bins from one end of the law up to the one that holds ``inner``."""
    place = int(np.searchsorted(edges, inner, side="right")) - (side < 0)
    edge = float(edges[np.clip(place, 0, len(edges) - 1)])
    above = grid.exceedance(Estimate(edge + side * 2 * atom_width(edge, edges)))  # past all of it
    return Estimate(1.0) - above if side > 0 else above


def _limit_of(ends: Floats, thinning: int) -> Estimate:
    """The limit of an edge that may move with the step, as a geometric series."""
    near, *far = (float(fine - coarse) for fine, coarse in itertools.pairwise(ends))
    ratio = far[0] / near if near and far else 0.0
    rest = near / (ratio - 1) if ratio > 1.1 else 0.0
    if any(math.isclose(ratio, thinning**order, rel_tol=0.01) for order in (0.5, 1, 2)):
        return Estimate.stated(float(ends[0]) + rest, abs(rest) / 20)
    return Estimate.stated(float(ends[0]) + rest, max(float(np.ptp(ends)), abs(rest)))


class NearEdge:
    """The law between an edge and the first quantile that the grids resolve.

    The distance from the edge is taken as a power of the hazard -log(1 - depth). The power is
    measured twice: by how fast the atom shrinks, where each grid has ``ratio`` times the bias of
    the one before, and by two quantiles further in. Their difference joins the errors.
    """

    def __init__(self, atom: GridAtom, quantile: Callable[[float], Estimate], ratio: float) -> None:
        self._atom, self._hazard = atom, -math.log1p(-atom.reach(1))
        depths = (-math.expm1(-k * self._hazard) for k in (1, 2))
        self._span, further = ((quantile(atom.depth(p)) - atom.edge) * atom.side for p in depths)
        self._power, self._doubt = 1.0, math.inf  # if so few paths leave no span to measure
        if 0 < self._span.value < further.value:
            fine, coarse = (_log(_hazard(mass)) for mass in atom.masses[:2])
            growth = coarse - fine
            first = growth.mapped(math.log(ratio) / growth.value, math.log(ratio) / growth.value**2)
            second = (_log(further) - _log(self._span)) * (1 / math.log(2))
            self._power = (first.value + second.value) / 2
            noise, gap = math.hypot(first.se, second.se) / 2, (first.value - second.value) / 2
            self._doubt = math.hypot(noise, gap, _FORM * self._power)

    def holds(self, x: float) -> bool:
        """Whether x lies short of the first quantile that the grids resolve."""
        return bool(self._atom.side * (x - self._atom.edge.value) <= max(self._span.value, 0))

    def quantile(self, prob: float) -> Estimate:
        """The quantile at a probability within the atom's reach."""
        atom = self._atom
        fall = math.log(self._hazard / -math.log1p(-atom.depth(prob)))
        distance = self._span * math.exp(-self._power * fall)
        most = abs(self._span.value) * math.exp(min((self._doubt - self._power) * fall, 0))
        found = (distance * atom.side).widened(abs(most - distance.value))
        return (found + Estimate(atom.edge.value)).widened(atom.edge.se)

    def exceedance(self, threshold: Estimate, least: float) -> Estimate:
        """P(statistic > threshold). Beyond the edge, its error is at least ``least``."""
        atom = self._atom
        distance = (threshold - Estimate(atom.edge.value)) * atom.side
        if distance.value <= 0:
            blur = self._depth(distance.value + math.hypot(distance.se, atom.edge.se), self._power)
            return Estimate.stated(float(atom.side > 0), max(blur, least))
        depth = self._depth(distance.value, self._power)
        slope = -(1 - depth) * math.log1p(-depth) / self._power
        found = (_log(distance) - _log(self._span)).mapped(depth, slope)
        most = self._depth(distance.value + atom.edge.se, self._power + self._doubt)
        found = found.widened(most - depth)
        return Estimate(1.0) - found if atom.side > 0 else found

    def _depth(self, distance: float, power: float) -> float:
        if distance <= 0 or self._span.value <= 0:
            return self._atom.reach(1) if distance > 0 else 0.0
        return -math.expm1(-self._hazard * (distance / self._span.value) ** (1 / power))


def _hazard(chance: Estimate) -> Estimate:
    return chance.mapped(-math.log1p(-chance.value), 1 / (1 - chance.value))


def _log(number: Estimate) -> Estimate:
    return number.mapped(math.log(number.value), 1 / number.value)
