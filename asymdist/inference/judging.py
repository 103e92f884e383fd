"""From a statistic and what is known of its sample, to a finished row."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from asymdist.curves.methods import SCAN
from asymdist.inference import rows
from asymdist.inference.asymptotic import asymptotic, depends_on_level, size_corrected
from asymdist.inference.decisions import WITH_LAWS, WITH_WINDOWS, Decision, decide
from asymdist.inference.diagnostics import Diagnostics
from asymdist.inference.plan import Plan
from asymdist.inference.rows import ConstancyRow, cautioned
from asymdist.laws.exact import Floats
from asymdist.lookup.tabulated import Odds

_LARGEST_OFFSET = 0.5  # the standard deviations from 0 within which x counts as near it


@dataclass(frozen=True)
class Subsamples:
    """The windows of one test at its block, and the distances by which that was chosen."""

    block: int | None = None
    windows: Floats = field(default_factory=lambda: np.empty(0))
    distances: dict[int, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Evidence:
    """All that bears on one test. ``laws`` are by c_x, and ``scale`` multiplies them."""

    statistic: float
    subsamples: Subsamples
    laws: Mapping[float, Odds]
    scale: float
    found: Diagnostics


def judged(row: ConstancyRow, evidence: Evidence, plan: Plan) -> ConstancyRow:
    """Fill in a row that names the test and the method."""
    if not math.isfinite(evidence.statistic):
        return cautioned(row, rows.NO_DENOMINATOR)
    row, found, cautions = replace(row, statistic=evidence.statistic), evidence.found, []
    if row.method in WITH_LAWS and not evidence.laws:
        return cautioned(row, rows.NO_CORRELATIONS)
    if row.method in WITH_WINDOWS:
        block, count = evidence.subsamples.block, len(evidence.subsamples.windows)
        if block is None:
            return cautioned(row, rows.NO_WINDOWS)
        row = replace(row, block=block, windows_dropped=found.nobs - block + 1 - count)
        if count * plan.level < 1:
            cautions.append(f"{count} windows are too few to resolve this level.")
        if 2 * block > found.nobs:
            cautions.append(rows.LONG_BLOCK)

    decision, objections = _decision(row, evidence, plan), _objections(row, found, plan)
    if row.test != "lm" and not objections:
        cautions += [rows.FORCED] * found.stationary_garch
        cautions += [rows.CLUSTERING] * found.volatility_clusters
    if not objections and plan.c_x is not None and _supposes_a_start_at_zero(row, found, plan):
        cautions.append(rows.STARTS_AWAY)
    reject = None if objections else evidence.statistic > decision.critical_value
    return cautioned(replace(row, **decision._asdict(), reject=reject), *objections, *cautions)


def _decision(row: ConstancyRow, evidence: Evidence, plan: Plan) -> Decision:
    statistic, windows, laws = evidence.statistic, evidence.subsamples.windows, evidence.laws
    if row.method == "asymptotic":
        c_x = SCAN if plan.c_x is None else [plan.c_x]
        return asymptotic(statistic, [laws[c] for c in c_x], plan.level, evidence.scale)
    if row.method == "size-corrected":
        return size_corrected(statistic, windows, laws, plan.level, evidence.scale)
    return decide(row.test, row.method, statistic, windows, plan.level)


def _objections(row: ConstancyRow, found: Diagnostics, plan: Plan) -> list[str]:
    """The reasons, if any, why the test is not applicable."""
    objections = []
    if row.test != "lm" and found.stationary_garch and not plan.force_wald:
        objections.append(rows.NOT_APPLICABLE)
    # With an intercept, a predictor that is centred near 0 has nearly the same law.
    centred = plan.model != "no-intercept" and found.mean_offset <= _LARGEST_OFFSET
    if _supposes_a_start_at_zero(row, found, plan) and not centred:
        objections.append(rows.FAR_FROM_ZERO)
    return objections


def _supposes_a_start_at_zero(row: ConstancyRow, found: Diagnostics, plan: Plan) -> bool:
    """Whether the row rests on a law for a predictor that starts at 0, and this one does not."""
    # At c_x = -inf, the level of x does not enter any law.
    finite_c_x = row.method in WITH_LAWS and (row.method, plan.c_x) != ("asymptotic", -math.inf)
    return (
        finite_c_x
        and found.start_offset > _LARGEST_OFFSET
        and depends_on_level(row.test, row.model)
    )
