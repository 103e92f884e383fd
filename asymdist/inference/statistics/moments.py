"""The sums over a window as differences of running sums, so that its length costs nothing.

Every series in the formulas is a polynomial in the data, whose coefficients depend on the window.
Differences of running sums cancel, so each window keeps watch on how many digits it loses.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Number

Monomial: TypeAlias = str  # its factors among u, v and d of ``RunningSums``, in order
Key: TypeAlias = tuple[Any, ...]  # a method of ``RunningSums``, and its arguments
Reader: TypeAlias = Callable[[Key, bool], Number]  # a table at each window's start, or at its end

_MOST_CANCELLED = 1e7  # the size of a sum's terms over its own, which leaves about eight digits


class _Polynomial(dict[Monomial, Number]):
    """A series in a window, as a coefficient for each monomial in the data.

    Once they are computed, ``square`` is the series' sum of squares, and ``size`` is the magnitude
    of the running sums from which ``square`` was taken.
    """

    square: Number = None
    size: Number = None

    def __mul__(self, other: Any) -> _Polynomial:
        if not isinstance(other, _Polynomial):
            return _Polynomial({m: _times(c, other) for m, c in self.items()})
        return _collect_terms((_product(m, n), _times(c, d)) for m, n, c, d in _pairs(self, other))

    def __sub__(self, other: Any) -> _Polynomial:
        found = _Polynomial(self)
        for m, c in (other if isinstance(other, _Polynomial) else {"": other}).items():
            if found.get(m) is c:
                del found[m]
            else:
                found[m] = found[m] - c if m in found else -c
        return found


class Moments:
    """The sums that ``Regression`` needs, over windows of ``nobs`` observations: a ``Samples``.

    Attributes
    ----------
    is_accurate
        For each window, whether every sum of squares so far has kept enough digits.
    """

    def __init__(self, read: Reader, nobs: Number) -> None:
        self._read, self.nobs, self.is_accurate = read, nobs, True
        self._within = functools.cache(lambda *key: read(key, True) - read(key, False))
        intercept, slope, mean = (read(("fitted", k), False) for k in range(3))
        self.y = _Polynomial({"u": 1, "v": slope, "": intercept})
        self.x = _Polynomial({"v": 1, "": mean})
        self.x_next = _Polynomial(self.x, d=1)

    def total(self, a: _Polynomial) -> Number:
        return _linear(a, lambda m: self._within("total", m) if m else self.nobs)

    def dot(self, a: _Polynomial, b: _Polynomial) -> Number:
        return self._square(a) if a is b else self.total(a * b)

    def lagged_dot(self, early: _Polynomial, late: _Polynomial) -> Number:
        def term(m: Monomial, n: Monomial, c: Number, d: Number) -> Number:
            pairs = ((m, n), (n, m))[: 1 + (early is late and m != n)]
            ended, begun = self._read(("ended", pairs), True), self._read(("begun", pairs), False)
            return _times(c, d) * (ended - begun)

        found = _sum(term(*pair) for pair in _pairs(early, late, doubled=False))
        if early is late:  # a long-run variance can be far below the plain one
            self._check_digits(self._square(late) + 2 * found, late.size)
        return found

    def running_square(self, a: _Polynomial) -> Number:
        start = _linear(a, lambda m: self._read(("total", m), False))
        first = _linear(a, lambda m: self._within("of_totals", m))
        second = _sum(_times(c, d) * self._within("of_totals", m, n) for m, n, c, d in _pairs(a, a))
        found = second - start * (2 * first - self.nobs * start)
        self._check_digits(found, self._size(a, lambda m: ("of_totals", m, m)))
        return found

    def _square(self, a: _Polynomial) -> Number:
        if a.square is None:
            a.square = self.total(a * a)
            a.size = self._size(a, lambda m: ("total", _product(m, m)))
            self._check_digits(a.square, a.size)
        return a.square

    def _size(self, a: _Polynomial, square: Callable[[Monomial], Key]) -> Number:
        """The magnitude of the running sums whose differences make up the sum of squares of a."""
        return _sum(_times(c, c) * self._read(square(m), True) for m, c in a.items())

    def _check_digits(self, found: Number, size: Number) -> None:
        """Mark as inaccurate the windows in which the sum ``found`` has lost too many digits."""
        self.is_accurate &= size < _MOST_CANCELLED * found


def statistics(
    spec: Specification, tests: tuple[str, ...], read: Reader, nobs: Number
) -> list[Number]:
    """Each test's statistic in each window, and then whether each window has kept enough digits."""
    windows = Moments(read, nobs)
    with np.errstate(all="ignore"):
        return [*Regression(windows, spec).statistics(tests).values(), windows.is_accurate]


@functools.cache
def tables_needed(spec: Specification, tests: tuple[str, ...]) -> tuple[Key, ...]:
    """The keys of the tables of running sums that these tests' statistics read."""
    keys: dict[Key, Number] = {}
    statistics(spec, tests, lambda key, _: keys.setdefault(key, np.ones(1)), 1)
    return tuple(keys)


def _pairs(
    a: _Polynomial, b: _Polynomial, doubled: bool = True
) -> Iterator[tuple[Monomial, Monomial, Number, Number]]:
    """The terms of the product a b, as two monomials and their coefficients.

    In a square each pair of monomials comes once, and a cross term is ``doubled`` if asked.
    """
    if a is not b:
        return ((m, n, a[m], b[n]) for m, n in itertools.product(a, b))
    twice = a * 2 if doubled else a
    pairs = itertools.combinations_with_replacement(a, 2)
    return ((m, n, a[m], (a if m == n else twice)[n]) for m, n in pairs)


def _collect_terms(terms: Iterable[tuple[Monomial, Number]]) -> _Polynomial:
    found = _Polynomial()
    for m, c in terms:
        found[m] = found[m] + c if m in found else c
    return found


def _linear(a: _Polynomial, value: Callable[[Monomial], Number]) -> Number:
    return _sum(_times(c, value(m)) for m, c in a.items())


def _product(m: Monomial, n: Monomial) -> Monomial:
    return "".join(sorted(m + n))


def _times(c: Number, d: Number) -> Number:
    """The product c d, without a multiplication where a factor is exactly 1."""
    return d if isinstance(c, int) and c == 1 else c if isinstance(d, int) and d == 1 else c * d


def _sum(terms: Iterable[Number]) -> Number:
    return functools.reduce(operator.add, terms)
