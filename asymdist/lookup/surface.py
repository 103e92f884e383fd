"""Interpolation of quantiles between the stored values of c_x and the correlations."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from asymdist.laws.exact import Floats
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS
from asymdist.lookup.images import Quantiles, persistence_coordinate

_POINTS = 6  # the nodes along an axis through which a polynomial passes
_SLACK = 1e-5  # a boundary of the feasible correlations is stored to six decimals


def lagrange(nodes: Sequence[float], x: float, points: int) -> list[tuple[int, float]]:
    """The places and weights of the polynomial through so many sorted nodes around x."""
    right = bisect.bisect_left(nodes, x)
    if right < len(nodes) and nodes[right] == x:
        return [(right, 1.0)]
    nearer_left = right == len(nodes) or (right > 0 and x - nodes[right - 1] < nodes[right] - x)
    first = max(0, min(right - (points + nearer_left) // 2, len(nodes) - points))
    places = range(first, min(first + points, len(nodes)))
    return [
        (i, math.prod((x - nodes[j]) / (nodes[i] - nodes[j]) for j in places if j != i))
        for i in places
    ]


def orders(count: int) -> tuple[int, int]:
    """The points to use among so many nodes, and the fewer whose answer shows the error."""
    return min(count, _POINTS), max(min(count, _POINTS) - 1, 1)


def surface_key(law: Law) -> tuple[object, ...]:
    """Laws with equal keys differ only along the axes of one surface."""
    if law.statistic not in STATISTICS:
        return law.statistic, law.model
    statistic = STATISTICS[law.statistic]
    return statistic.name, statistic.parts(law), law.correlations.unsigned().rho_yeta


def _coordinates(law: Law) -> tuple[float, float, float]:
    """Those in which quantiles are smooth: a law is even in rho."""
    rho_xy, rho_xeta, rho_yeta = law.correlations.unsigned()
    power = 1 if rho_yeta else 2  # with all three correlations, it is not even in each
    return persistence_coordinate(law), rho_xy**power, rho_xeta**power


class _Uncovered(Exception):
    """The point lies outside the nodes."""


class Surface:
    """Log quantiles over c_x, rho_xy and rho_xeta, by a polynomial along each in turn.

    The range of rho_xeta may shrink as rho_xy grows, so a place along it is a share of its range.
    """

    def __init__(self, laws: Iterable[tuple[Law, Quantiles]]) -> None:
        self._nodes: dict[float, dict[float, dict[float, Law]]] = {}
        self._stored = dict(laws)
        for law in self._stored:
            c, xy, xeta = _coordinates(law)
            self._nodes.setdefault(c, {}).setdefault(xy, {})[xeta] = law

    def at(self, law: Law, instead: Callable[[Law], Quantiles] | None = None) -> Quantiles | None:
        """The law's quantiles, if the nodes surround it. ``se`` covers the interpolation.

        ``instead`` supplies other quantiles for the nodes.
        """
        point, read = _coordinates(law), instead or self._stored.__getitem__

        def weights(*grades: int) -> list[tuple[Quantiles, float]]:
            return [(read(node), weight) for node, weight in self._weights(point, grades)]

        try:
            best, linear = weights(0, 0, 0), weights(2, 2, 2)
            rougher = [weights(1, 0, 0), weights(0, 1, 0), weights(0, 0, 1)]
        except _Uncovered:
            return None
        if len(best) == 1:
            return best[0][0]
        logs, *others = (_mean(some, lambda q: np.log(q.values)) for some in (best, *rougher))
        # Nodes share their paths, so their errors are much alike and do not average out.
        noise = np.max([_mean(some, lambda q: q.se / q.values) for some in (best, linear)], axis=0)
        error = np.sqrt(noise**2 + sum((other - logs) ** 2 for other in others))
        values = np.exp(logs)
        return (
            Quantiles(best[0][0].probs, values, values * error)
            if all(np.diff(values) > 0)
            else None
        )

    def _weights(
        self, point: tuple[float, float, float], grades: Sequence[int]
    ) -> list[tuple[Law, float]]:
        """Along each axis, grade 0 is the best polynomial, 1 a rougher one and 2 a line."""
        c, xy, xeta = point
        weights = []
        for plane_at, plane_weight in _along(self._nodes, c, grades[0]):
            plane = self._nodes[plane_at]
            lines = [(plane[at], weight) for at, weight in _along(plane, xy, grades[1])]
            low, high = (sum(w * end(line) for line, w in lines) for end in (min, max))
            if not low - _SLACK <= xeta <= high + _SLACK:
                raise _Uncovered
            share = min(max((xeta - low) / (high - low), 0), 1) if high > low else 0
            for line, line_weight in lines:
                place = (1 - share) * min(line) + share * max(line)
                weights += [
                    (line[at], plane_weight * line_weight * weight)
                    for at, weight in _along(line, place, grades[2])
                ]
        return weights


def _mean(weights: list[tuple[Quantiles, float]], of: Callable[[Quantiles], Floats]) -> Floats:
    return np.sum([weight * of(node) for node, weight in weights], axis=0)


def _along(axis: Iterable[float], x: float, grade: int) -> list[tuple[float, float]]:
    nodes = sorted(axis)
    x = next((node for node in nodes if abs(node - x) < 1e-12), x)
    if not nodes[0] <= x <= nodes[-1]:
        raise _Uncovered
    points = (*orders(len(nodes)), 2)[grade]
    return [(nodes[i], weight) for i, weight in lagrange(nodes, x, points)]
