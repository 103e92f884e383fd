"""Decisions that use the limit laws at the correlations estimated from the data."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import logit

from asymdist.curves.methods import SCAN, kappa_terms
from asymdist.inference.decisions import Decision, subsampling
from asymdist.inference.diagnostics import Diagnostics
from asymdist.laws.exact import Floats
from asymdist.laws.parameters import CORRELATIONS, Law
from asymdist.laws.registry import STATISTICS
from asymdist.lookup import answers
from asymdist.lookup.finder import Finder
from asymdist.lookup.tabulated import Odds

_BISECTIONS = 40


def depends_on_level(test: str, model: str) -> bool:
    """Whether the statistic's law changes when a large constant is added to x."""
    law, parts = Law(test, model, 0.0, None, None, None), STATISTICS[test].parts
    return parts(law) != parts(dataclasses.replace(law, windows="far"))


def limit_laws(
    tests: Sequence[str], model: str, found: Diagnostics, c_x: Sequence[float], finder: Finder
) -> dict[str, dict[float, Odds]]:
    """Each test's law at each c_x. A test is left out if a correlation it needs is unknown."""
    laws = []
    for test in tests:
        needed = STATISTICS[test].parameters
        rho_xy, rho_xeta, rho_yeta = (
            getattr(found, n) if n in needed else None for n in CORRELATIONS
        )
        if all(getattr(found, name) is not None for name in CORRELATIONS if name in needed):
            own_model = model if "model" in needed else None
            laws += [Law(test, own_model, c, rho_xy, rho_xeta, rho_yeta) for c in c_x]
    by_test: dict[str, dict[float, Odds]] = {}
    for law, odds in zip(laws, finder.find(laws), strict=True):
        by_test.setdefault(law.statistic, {})[law.c_x] = odds
    return by_test


def asymptotic(statistic: float, laws: Sequence[Odds], level: float, scale: float) -> Decision:
    """The largest critical value and p-value among the laws, each multiplied by ``scale``."""
    critical, critical_se = max(_quantile(odds, level) for odds in laws)
    each = [answers.pvalues(odds, np.array([statistic / scale])) for odds in laws]
    pvalue, se, source = (array.item() for array in max(each, key=lambda a: a.values.item()))
    return Decision(scale * critical, pvalue, source == "bound", scale * critical_se, se)


def size_corrected(
    statistic: float, windows: Floats, laws: Mapping[float, Odds], level: float, scale: float
) -> Decision:
    """Subsampling plus kappa. The p-value is the least level at which the test rejects."""

    def critical(level: float) -> tuple[float, float]:
        q = {c_x: _quantile(laws[c_x], level) for c_x in SCAN}
        terms = kappa_terms(q[0.0], q[-math.inf], min(q.values()), max(q.values()))
        kappa, se = max((a[0] - b[0], math.hypot(a[1], b[1]) * (a != b)) for a, b in terms)
        return subsampling(statistic, windows, level).critical_value + scale * kappa, scale * se

    value, se = critical(level)
    finest = min(1 / len(windows), level)
    if statistic > value and statistic > critical(finest)[0]:
        return Decision(value, finest, True, se)
    low, high = (finest, level) if statistic > value else (level, 1.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if statistic > critical(middle)[0] else (middle, high)
    return Decision(value, high, False, se)


def _quantile(odds: Odds, level: float) -> tuple[float, float]:
    found = answers.quantiles(odds, np.array([-logit(level)]))
    return found.values.item(), found.se.item()
