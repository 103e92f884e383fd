"""Decisions that use the limit laws at the correlations estimated from the data."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from asymdist.curves.methods import SCAN, kappa_terms
from asymdist.inference.decisions import Decision, PValue, subsampling
from asymdist.inference.persistence import interval
from asymdist.inference.plan import SPENT, Plan
from asymdist.inference.statistics import Regression
from asymdist.laws.exact import Floats
from asymdist.laws.parameters import C_X_HIGHEST, CORRELATIONS, Law
from asymdist.laws.registry import STATISTICS
from asymdist.lookup import answers
from asymdist.lookup.finder import Finder
from asymdist.lookup.tabulated import Odds
from asymdist.simulation.settings import Settings

_BISECTIONS = 40
_NODES = (4.0, 3.0, 2.0, 1.0, 0.5, *SCAN)  # where a supremum over an interval is sought


@dataclass(frozen=True)
class Limits:
    """One sample's limit laws, by test and c_x. A test is absent if a correlation is unknown.

    Attributes
    ----------
    plausible
        The values of c_x over which the asymptotic method takes the worst.
    scales
        The factor on a test's laws, if it is not 1.
    """

    laws: Mapping[str, Mapping[float, Odds]]
    plausible: Sequence[float]
    scales: Mapping[str, float]


def depends_on_level(test: str, model: str) -> bool:
    """Whether the statistic's law changes when a large constant is added to x."""
    law, parts = Law(test, model, 0.0, None, None, None), STATISTICS[test].parts
    return parts(law) != parts(dataclasses.replace(law, windows="far"))


def find_limits(fit: Regression, x: Floats, plan: Plan, tabulated: bool) -> Limits:
    """The laws that the plan needs. ``tabulated`` takes Sum and Product at rho_yeta = 0."""
    plausible = _plausible(x, plan) if plan.uses("asymptotic") else []
    c_x = dict.fromkeys([*plausible, *SCAN * plan.uses("size-corrected")])
    estimates = dict(zip(CORRELATIONS, fit.correlations, strict=True))
    laws = []
    for test in plan.tests_of_the_paper:
        needed = STATISTICS[test].parameters
        xy, xeta, yeta = (estimates[name] if name in needed else None for name in CORRELATIONS)
        if any(estimates[name] is None for name in CORRELATIONS if name in needed):
            continue
        if tabulated and xy is not None and xeta is not None:
            xeta, yeta = min(abs(xeta), math.sqrt(1 - xy**2)), 0.0
        model = plan.model if "model" in needed else None
        laws += [Law(test, model, c, xy, xeta, yeta) for c in c_x]

    settings = Settings.of(None if tabulated else plan.reps, seed=plan.seed, workers=plan.workers)
    by_test: dict[str, dict[float, Odds]] = {}
    for law, odds in zip(laws, Finder(settings, least_steps=0).find(laws), strict=True):
        by_test.setdefault(law.statistic, {})[law.c_x] = odds
    # The limit of the plain Lin-Teräsvirta statistic has the factor sigma_eta^2 / 2 sigma_y^4.
    excess = float(fit.dot(fit.eta, fit.eta) / (2 * fit.nobs * fit.sigma_squared**2))
    return Limits(by_test, plausible, {} if plan.robust else {"lt": excess})


def _plausible(x: Floats, plan: Plan) -> Sequence[float]:
    if not plan.spends:
        return SCAN if plan.c_x is None else [plan.c_x]
    found = interval(x, 1 - SPENT)
    if found is None or found.lower == C_X_HIGHEST:
        return []
    # Beyond the last finite node a law only closes in on its limit, so those two bracket it.
    low = found.lower if found.lower >= SCAN[-2] else -math.inf
    high = min(max(found.upper, SCAN[-2]), C_X_HIGHEST)
    return [high, *(c_x for c_x in _NODES if low < c_x < high), low]


def asymptotic(test: str, statistic: float, limits: Limits, plan: Plan) -> Decision:
    """The largest critical value and p-value over the plausible c_x, allowing for their risk."""
    laws = [limits.laws[test][c_x] for c_x in limits.plausible]
    scale, spent = limits.scales.get(test, 1.0), SPENT * plan.spends

    def pvalue() -> PValue:
        each = [answers.pvalues(odds, np.array([statistic / scale])) for odds in laws]
        p, se, source = (array.item() for array in max(each, key=lambda a: a.values.item()))
        return PValue(min(p + spent, 1.0), source == "bound" and not spent, se)

    critical, se = max(_quantile(odds, plan.level - spent) for odds in laws)
    return Decision(scale * critical, pvalue, scale * se)


def size_corrected(
    test: str, statistic: float, windows: Floats, limits: Limits, level: float
) -> Decision:
    """Subsampling plus kappa. The p-value is the least level at which the test rejects."""
    laws, scale = limits.laws[test], limits.scales.get(test, 1.0)

    def critical(level: float) -> tuple[float, float]:
        q = {c_x: _quantile(laws[c_x], level) for c_x in SCAN}
        terms = kappa_terms(q[0.0], q[-math.inf], min(q.values()), max(q.values()))
        kappa, se = max((a[0] - b[0], math.hypot(a[1], b[1]) * (a != b)) for a, b in terms)
        return subsampling(statistic, windows, level).critical_value + scale * kappa, scale * se

    def pvalue() -> PValue:
        finest = min(1 / len(windows), level)
        if statistic > value and statistic > critical(finest)[0]:
            return PValue(finest, is_bound=True)
        low, high = (finest, level) if statistic > value else (level, 1.0)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if statistic > critical(middle)[0] else (middle, high)
        return PValue(high)

    value, se = critical(level)
    return Decision(value, pvalue, se)


def _quantile(odds: Odds, level: float) -> tuple[float, float]:
    found = answers.quantiles(odds, np.array([-logit(level)]))
    return found.values.item(), found.se.item()
