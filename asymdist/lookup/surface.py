"""Interpolation of quantiles between the stored values of c_x and the correlations."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from asymdist.laws.exact import Floats
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS
from asymdist.lookup.images import Quantiles, persistence_coordinate

_POINTS = 6  # the nodes along an axis through which a polynomial passes
_SLACK = 1e-5  # a boundary of the feasible correlations is stored to six decimals
# Along each axis, grade 0 is the best polynomial, 1 a rougher one and 2 a line.
_GRADES = ((0, 0, 0), (2, 2, 2), (1, 0, 0), (0, 1, 0), (0, 0, 1))
_Plane = tuple[tuple[float, float], ...]  # sorted pairs of coordinates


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
        by_point = {_coordinates(pair[0]): pair for pair in laws}
        nodes = [(point, by_point[point]) for point in sorted(by_point)]
        self._laws, self._stored = zip(*(pair for _, pair in nodes), strict=True)
        self._logs = np.array([_logs(quantiles) for quantiles in self._stored])
        # For each c_x, the place of its first node, and its nodes' correlations.
        self._planes: dict[float, tuple[int, _Plane]] = {}
        for c, some in itertools.groupby(enumerate(nodes), key=lambda node: node[1][0][0]):
            places, points = zip(*((k, point[1:]) for k, (point, _) in some), strict=True)
            self._planes[c] = places[0], points

    def at(self, law: Law, instead: Callable[[Law], Quantiles] | None = None) -> Quantiles | None:
        """The law's quantiles, if the nodes surround it. ``se`` covers the interpolation.

        ``instead`` supplies other quantiles for the nodes.
        """
        point = _coordinates(law)

        def read(k: int) -> Quantiles:
            return instead(self._laws[k]) if instead else self._stored[k]

        def mean(places: list[int], weights: list[float]) -> Floats:
            rows = [_logs(read(k)) for k in places] if instead else self._logs[places]
            return np.einsum("n,nkp->kp", weights, rows)

        try:
            each = [self._weights(point, grades) for grades in _GRADES]
        except _Uncovered:
            return None
        if len(each[0][0]) == 1:
            return read(each[0][0][0])
        (logs, noise), (_, linear_noise), *rougher = (mean(*pair) for pair in each)
        # Nodes share their paths, so their errors are much alike and do not average out.
        noise = np.maximum(noise, linear_noise)
        error = np.sqrt(noise**2 + sum((other - logs) ** 2 for other, _ in rougher))
        values, probs = np.exp(logs), read(each[0][0][0]).probs
        return Quantiles(probs, values, values * error) if (np.diff(values) > 0).all() else None

    def _weights(
        self, point: tuple[float, float, float], grades: tuple[int, int, int]
    ) -> tuple[list[int], list[float]]:
        """The places of the nodes that bear on a point, and their weights."""
        places, weights = [], []
        for c, plane_weight in _along(tuple(self._planes), point[0], grades[0]):
            first, plane = self._planes[c]
            for k, weight in _within(plane, *point[1:], *grades[1:]):
                places.append(first + k)
                weights.append(plane_weight * weight)
        return places, weights


def _logs(quantiles: Quantiles) -> Floats:
    """The log quantiles, and their errors."""
    return np.array([np.log(quantiles.values), quantiles.se / quantiles.values])


@functools.lru_cache(maxsize=256)  # a test on data asks for the same correlations at many c_x
def _within(
    plane: _Plane, xy: float, xeta: float, xy_grade: int, xeta_grade: int
) -> list[tuple[int, float]]:
    lines = [
        (at, tuple(node[1] for node in plane if node[0] == at), weight)
        for at, weight in _along(tuple(dict(plane)), xy, xy_grade)
    ]
    low, high = (sum(weight * line[end] for _, line, weight in lines) for end in (0, -1))
    if not low - _SLACK <= xeta <= high + _SLACK:
        raise _Uncovered
    share = min(max((xeta - low) / (high - low), 0), 1) if high > low else 0
    return [
        (plane.index((at, node)), line_weight * weight)
        for at, line, line_weight in lines
        for node, weight in _along(line, (1 - share) * line[0] + share * line[-1], xeta_grade)
    ]


@functools.lru_cache(maxsize=1024)
def _along(nodes: tuple[float, ...], x: float, grade: int) -> list[tuple[float, float]]:
    x = next((node for node in nodes if abs(node - x) < 1e-12), x)
    if not nodes[0] <= x <= nodes[-1]:
        raise _Uncovered
    points = (*orders(len(nodes)), 2)[grade]
    return [(nodes[i], weight) for i, weight in lagrange(nodes, x, points)]
