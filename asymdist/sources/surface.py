"""Interpolation of quantiles between the stored values of a law's parameters."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from asymdist.distributions.tabulated import lagrange, orders
from asymdist.distributions.transforms import Quantiles
from asymdist.floats import Floats
from asymdist.statistics.law import Law

_SLACK = 1e-5  # a boundary of the feasible correlations is stored to six decimals
_Plane = tuple[tuple[float, float], ...]  # sorted pairs of coordinates


def surface_key(law: Law) -> tuple[object, ...]:
    """Laws with equal keys differ only along the axes of one surface."""
    return law.statistic, *law.definition.variant(law)


def _coordinates(law: Law) -> tuple[float, ...]:
    """A law's place, in coordinates along which quantiles are smooth: c_x first, rhos last."""
    statistic = law.definition
    c_x = statistic.coordinate("c_x") or (lambda c_x: (20 - c_x) ** -1)
    names = [p.name for p in statistic.own_parameters if p.continuous]
    own = ((statistic.coordinate(name) or float)(law.get(name)) for name in names)
    return float(c_x(law.c_x)), *own, *statistic.plane(law)


class _Uncovered(Exception):
    """The point lies outside the nodes."""


class Surface:
    """Log quantiles over a law's continuous parameters, by a polynomial along each in turn.

    The range of rho_xeta may shrink as rho_xy grows, so a place along it is a share of its range.
    """

    def __init__(self, laws: Iterable[tuple[Law, Quantiles]]) -> None:
        by_point = {_coordinates(pair[0]): pair for pair in laws}
        nodes = [(point, by_point[point]) for point in sorted(by_point)]
        self._laws, self._stored = zip(*(pair for _, pair in nodes), strict=True)
        self._logs = np.array([_logs(quantiles) for quantiles in self._stored])
        # A level for each axis before the correlations. Below those, the nodes' places by theirs.
        self._tree: dict[Any, Any] = {}
        for place, (point, _) in enumerate(nodes):
            branch = functools.reduce(lambda up, x: up.setdefault(x, {}), point[:-2], self._tree)
            branch[point[-2:]] = place

    def at(self, law: Law, instead: Callable[[Law], Quantiles] | None = None) -> Quantiles | None:
        """The law's quantiles, if the nodes surround it. ``se`` covers the interpolation.

        ``instead`` supplies other quantiles for the nodes.
        """
        point = _coordinates(law)
        # Along each axis, grade 0 is the best polynomial, 1 a rougher one and 2 a line.
        grades = [[0] * len(point), [2] * len(point), *np.eye(len(point), dtype=int).tolist()]

        def read(k: int) -> Quantiles:
            return instead(self._laws[k]) if instead else self._stored[k]

        def mean(nodes: list[tuple[int, float]]) -> Floats:
            places, weights = map(list, zip(*nodes, strict=True))
            rows = [_logs(read(k)) for k in places] if instead else self._logs[places]
            return np.einsum("n,nkp->kp", weights, rows)

        try:
            each = [_weights(self._tree, point, some) for some in grades]
        except _Uncovered:
            return None
        if len(each[0]) == 1:
            return read(each[0][0][0])
        (logs, noise), (_, linear_noise), *rougher = map(mean, each)
        # Nodes share their paths, so their errors are much alike and do not average out.
        noise = np.maximum(noise, linear_noise)
        if law.nobs < math.inf:  # but samples of different sizes are independent
            places, weights = map(list, zip(*each[0], strict=True))
            noise = np.maximum(noise, np.sqrt(np.square(weights) @ self._logs[places, 1] ** 2))
        error = np.sqrt(noise**2 + sum((other - logs) ** 2 for other, _ in rougher))
        values, probs = np.exp(logs), read(each[0][0][0]).probs
        return Quantiles(probs, values, values * error) if (np.diff(values) > 0).all() else None


def _weights(
    tree: dict[Any, Any], point: Sequence[float], grades: Sequence[int]
) -> list[tuple[int, float]]:
    """The places of the nodes that bear on a point, and their weights."""
    if len(point) == 2:
        first = next(iter(tree.values()))
        return [(first + k, weight) for k, weight in _within(tuple(tree), *point, *grades)]
    return [
        (place, outer * weight)
        for x, outer in _along(tuple(tree), point[0], grades[0])
        for place, weight in _weights(tree[x], point[1:], grades[1:])
    ]


class Surfaces:
    """The laws of a table, as a surface for each key."""

    def __init__(self, laws: Iterable[tuple[Law, Quantiles]]) -> None:
        alike: dict[tuple[object, ...], list[tuple[Law, Quantiles]]] = {}
        for pair in laws:
            alike.setdefault(surface_key(pair[0]), []).append(pair)
        self._count = sum(map(len, alike.values()))
        self._surfaces = {key: Surface(some) for key, some in alike.items()}

    def quantiles(
        self, law: Law, instead: Callable[[Law], Quantiles] | None = None
    ) -> Quantiles | None:
        """The law's quantiles, if the table covers it; see ``Surface.at``."""
        surface = self._surfaces.get(surface_key(law))
        return surface.at(law, instead) if surface else None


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
