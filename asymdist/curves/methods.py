"""The four critical values, in the limit, and the size that each gives.

The argument is that of Andrews and Guggenberger (2009), as in Section 4.3 of the paper.
"""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from asymdist.arguments import complement
from asymdist.laws.parameters import Law
from asymdist.simulation.estimates import Distribution, Estimate, largest

_Q = TypeVar("_Q")

METHODS = ("subsampling", "hybrid", "size-corrected", "stationary")

# Where suprema over c_x <= 0 are sought. With correlations near 1, quantiles turn as far out as
# c_x = -100. Beyond -400 they close in on their limit as 1/c_x.
SCAN = (
    *(0.0, -0.5, -1.0, -1.5, -2.0, -3.0, -4.0, -5.0, -7.0, -10.0, -14.0, -20.0, -28.0, -40.0),
    *(-60.0, -100.0, -200.0, -400.0, -math.inf),
)


def reference_laws(family: Law, methods: Sequence[str], windows: Sequence[str]) -> list[Law]:
    """The laws from which ``CriticalValues`` takes these methods' values."""
    c_x = SCAN if "size-corrected" in methods else (-math.inf,)
    subsampled = windows if set(methods) != {"stationary"} else ()
    return [
        *(dataclasses.replace(family, c_x=0.0, windows=kind) for kind in subsampled),
        *(dataclasses.replace(family, c_x=c) for c in c_x),
    ]


def kappa_terms(zero: _Q, stationary: _Q, lowest: _Q, highest: _Q) -> list[tuple[_Q, _Q]]:
    """The pairs whose larger difference is kappa = max(q(-inf) - inf q, sup q - q(0))."""
    return [(stationary, lowest), (highest, zero)]


class CriticalValues:
    """The critical values of one family at one level."""

    def __init__(self, family: Law, level: float, known: Mapping[Law, Distribution]) -> None:
        self._family, self._level, self._known = family, level, known
        self._quantiles: dict[tuple[float, str], Estimate] = {}

    def __call__(self, method: str, windows: str, window_c_x: float = 0.0) -> Estimate:
        """The limit of the critical value when the subsample windows are at ``window_c_x``."""
        stationary = self._q(-math.inf)
        if method == "stationary":
            return stationary
        subsampled = self._q(window_c_x, windows)
        if method == "subsampling":
            return subsampled
        if method == "hybrid":
            return largest([stationary, subsampled])
        # q + kappa, grouped so that a quantile less itself is exactly 0.
        terms = kappa_terms(self._q(0.0, windows), stationary, *self._extremes)
        return largest([high + (subsampled - low) for high, low in terms])

    def size(self, distribution: Distribution, critical_value: Estimate) -> Estimate:
        """P(statistic > critical value), which is exactly the level at the law's own quantile."""
        gap = critical_value - distribution.quantile(complement(self._level))
        if gap.value == gap.se == 0:
            return Estimate(self._level)
        size = distribution.exceedance(critical_value)
        return size if gap.value else Estimate(self._level, size.shares)

    def _q(self, c_x: float, windows: str = "origin") -> Estimate:
        if (c_x, windows) not in self._quantiles:
            law = dataclasses.replace(self._family, c_x=c_x, windows=windows)
            self._quantiles[c_x, windows] = self._known[law].quantile(complement(self._level))
        return self._quantiles[c_x, windows]

    @functools.cached_property
    def _extremes(self) -> tuple[Estimate, Estimate]:
        quantiles = [self._q(c_x) for c_x in SCAN]
        return -largest([-q for q in quantiles]), largest(quantiles)
