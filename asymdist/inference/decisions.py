"""Critical values and p-values. A test rejects exactly when its p-value is at most the level."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from asymdist.arguments import complement
from asymdist.laws.exact import ExactLaw, Floats
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS

WITH_WINDOWS = ("subsampling", "hybrid", "size-corrected")
WITH_LAWS = ("size-corrected", "asymptotic")
METHODS = (*WITH_WINDOWS, "asymptotic", "stationary")
_SMALLEST_PVALUE = 1e-30  # the closed forms are accurate this far into their tails


class Decision(NamedTuple):
    """The numbers behind a decision, named as in ``ConstancyRow``."""

    critical_value: float
    pvalue: float
    pvalue_is_bound: bool = False
    critical_value_se: float = 0.0
    pvalue_se: float = 0.0


def default_method(test: str) -> str:
    """The hybrid, except for the two tests for which plain subsampling keeps its size."""
    return "subsampling" if test in ("wald", "sum") else "hybrid"


def decide(test: str, method: str, statistic: float, windows: Floats, level: float) -> Decision:
    """Compare a statistic with its windows, with the textbook law, or with both."""
    if method == "subsampling":
        return subsampling(statistic, windows, level)
    textbook = _stationary(test, statistic, level)
    if method == "stationary":
        return textbook
    both = (subsampling(statistic, windows, level), textbook)
    weaker = max(both, key=lambda decision: decision.pvalue)
    return weaker._replace(critical_value=max(decision.critical_value for decision in both))


def subsampling(statistic: float, windows: Floats, level: float) -> Decision:
    """Compare a statistic with its windows."""
    count = len(windows)
    rank = math.ceil((1 - Fraction(repr(level))) * count)
    critical_value = float(np.partition(windows, rank - 1)[rank - 1])
    beyond = int(np.count_nonzero(windows >= statistic))
    if beyond == 0:
        # The share is 0, which only says that it is below 1 / count. The test then rejects at
        # any level, so the bound is never stated as more than the level.
        return Decision(critical_value, min(1 / count, level), pvalue_is_bound=True)
    return Decision(critical_value, beyond / count)


def _stationary(test: str, statistic: float, level: float) -> Decision:
    law: ExactLaw | None = STATISTICS[test].exact(Law(test, None, -math.inf, None, None, None))
    assert law is not None  # every statistic has a closed form there
    pvalue = min(float(law.sf(statistic)), 1.0) if statistic > 0 else 1.0
    bound = pvalue < _SMALLEST_PVALUE
    return Decision(law.ppf(complement(level)), _SMALLEST_PVALUE if bound else pvalue, bound)
