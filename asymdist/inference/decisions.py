"""Critical values and p-values. A test rejects exactly when its p-value is at most the level."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from asymdist.arguments import complement
from asymdist.laws.exact import ExactLaw, Floats
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS

_SMALLEST_PVALUE = 1e-30  # the closed forms are accurate this far into their tails


class PValue(NamedTuple):
    """A p-value, which may be only an upper bound."""

    value: float
    is_bound: bool = False
    se: float = 0.0


class Decision(NamedTuple):
    """A statistic above the critical value rejects. A p-value can be dear, so it is lazy."""

    critical_value: float
    pvalue: Callable[[], PValue]
    critical_value_se: float = 0.0


def subsampling(statistic: float, windows: Floats, level: float) -> Decision:
    """Compare a statistic with its windows."""
    count = len(windows)
    rank = count - _share_of(count, level)

    def pvalue() -> PValue:
        beyond = int(np.count_nonzero(windows >= statistic))
        # A share of 0 only says that it is below 1 / count. The test then rejects at any level,
        # so the bound is never stated as more than the level.
        return PValue(beyond / count) if beyond else PValue(min(1 / count, level), is_bound=True)

    return Decision(float(np.partition(windows, rank - 1)[rank - 1]), pvalue)


def stationary(test: str, statistic: float, level: float) -> Decision:
    """Compare a statistic with its textbook law."""
    law: ExactLaw | None = STATISTICS[test].exact(Law(test, None, -math.inf, None, None, None))
    assert law is not None  # every statistic has a closed form there

    def pvalue() -> PValue:
        p = min(float(law.sf(statistic)), 1.0) if statistic > 0 else 1.0
        return PValue(max(p, _SMALLEST_PVALUE), is_bound=p < _SMALLEST_PVALUE)

    return Decision(law.ppf(complement(level)), pvalue)


def hybrid(test: str, statistic: float, windows: Floats, level: float) -> Decision:
    """Reject only if subsampling and the textbook law both do."""
    both = (subsampling(statistic, windows, level), stationary(test, statistic, level))
    return Decision(
        max(decision.critical_value for decision in both),
        lambda: max((decision.pvalue() for decision in both), key=lambda p: p.value),
    )


def resampled(statistic: float, drawn: Floats, level: float) -> Decision | None:
    """Compare a statistic with a bootstrap's. ``None`` if too few of those could be computed."""
    ordered = np.sort(drawn[~np.isnan(drawn)])[::-1]
    count, rank = len(ordered), _share_of(len(ordered) + 1, level)
    if rank == 0:
        return None

    def pvalue() -> PValue:
        beyond = int(np.count_nonzero(ordered >= statistic))
        p = (1 + beyond) / (count + 1)
        return PValue(p, not beyond, math.sqrt(p * (1 - p) / count) if beyond else 0.0)

    # The number of draws beyond the true quantile is binomial, and the spacing turns that into x.
    spread = math.sqrt(count * level * (1 - level))
    high, low = max(rank - 1 - math.ceil(spread), 0), min(rank - 1 + math.ceil(spread), count - 1)
    se = spread * float(ordered[high] - ordered[low]) / max(low - high, 1)
    return Decision(float(ordered[rank - 1]), pvalue, se)


def _share_of(count: int, level: float) -> int:
    """floor(level count), with the level as it was written."""
    return math.floor(Fraction(repr(level)) * count)
