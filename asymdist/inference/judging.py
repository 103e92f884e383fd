"""From the evidence in a sample, to a decision and a finished row."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from asymdist.inference import decisions, rows
from asymdist.inference.asymptotic import asymptotic, depends_on_level, size_corrected
from asymdist.inference.decisions import Decision
from asymdist.inference.diagnostics import Diagnostics
from asymdist.inference.evidence import Evidence
from asymdist.inference.plan import WITH_LAWS, WITH_WINDOWS, Plan
from asymdist.inference.rows import ConstancyRow, cautioned
from asymdist.laws.parameters import C_X_HIGHEST

_LARGEST_OFFSET = 0.5  # the standard deviations from 0 within which x counts as near it


def decide(test: str, method: str, evidence: Evidence, plan: Plan) -> Decision | str:
    """The decision of one test by one method, or the reason why there is none."""
    statistic, level, limits = evidence.statistic(test, method), plan.level, evidence.limits
    if not math.isfinite(statistic):
        return rows.NO_DENOMINATOR
    if method == "fixed-regressor":
        return decisions.resampled(*evidence.fixed_regressor[test], level) or rows.NO_DRAWS
    if method == "bootstrap":
        return decisions.resampled(statistic, evidence.bootstrap[test], level) or rows.NO_DRAWS
    if method == "stationary":
        return decisions.stationary(test, statistic, level)
    if limits and method in WITH_LAWS and test not in limits.laws:
        return rows.NO_LAW
    if limits and method == "asymptotic":
        return asymptotic(test, statistic, limits, plan) if limits.plausible else rows.NO_LAW
    windows = evidence.subsamples[test].windows
    if not len(windows):
        return rows.NO_WINDOWS
    if limits and method == "size-corrected":
        return size_corrected(test, statistic, windows, limits, level)
    if method == "hybrid":
        return decisions.hybrid(test, statistic, windows, level)
    return decisions.subsampling(statistic, windows, level)


def judged(row: ConstancyRow, evidence: Evidence, found: Diagnostics, plan: Plan) -> ConstancyRow:
    """Fill in a row that names the test and the method."""
    statistic = evidence.statistic(row.test, row.method)
    decision = decide(row.test, row.method, evidence, plan)
    row = replace(row, statistic=statistic) if math.isfinite(statistic) else row
    if isinstance(decision, str):
        return cautioned(row, decision)

    cautions = list(evidence.troubles) if row.method == "bootstrap" else []
    if row.method == "bootstrap" and (lost := np.isnan(evidence.bootstrap[row.test]).sum()):
        cautions.append(f"{lost} of the bootstrap's samples have no statistic, and are left out.")
    if row.method in WITH_WINDOWS:
        block, windows, _ = evidence.subsamples[row.test]
        assert block is not None
        row = replace(row, block=block, windows_dropped=found.nobs - block + 1 - len(windows))
        if len(windows) * plan.level < 1:
            cautions.append(f"{len(windows)} windows are too few to resolve this level.")
        if 2 * block > found.nobs:
            cautions.append(rows.LONG_BLOCK)
    objections = _objections(row, found, plan)
    pvalue = decision.pvalue()
    row = replace(
        row,
        critical_value=decision.critical_value,
        critical_value_se=decision.critical_value_se,
        pvalue=pvalue.value,
        pvalue_is_bound=pvalue.is_bound,
        pvalue_se=pvalue.se,
        reject=None if objections else statistic > decision.critical_value,
    )
    return cautioned(
        row, *objections, *cautions, *([] if objections else _doubts(row, found, plan))
    )


def _objections(row: ConstancyRow, found: Diagnostics, plan: Plan) -> list[str]:
    """The reasons, if any, why the test is not applicable."""
    objections = []
    if _is_wald_based(row) and found.stationary_garch and not plan.force_wald:
        objections.append(rows.NOT_APPLICABLE)
    # With an intercept, a predictor that is centred near 0 has nearly the same law.
    centred = plan.model != "no-intercept" and found.mean_offset <= _LARGEST_OFFSET
    if _supposes_a_start_at_zero(row, found, plan) and not centred:
        objections.append(rows.FAR_FROM_ZERO)
    return objections


def _doubts(row: ConstancyRow, found: Diagnostics, plan: Plan) -> list[str]:
    """The reasons, if any, to treat a decision with care."""
    doubts = []
    if _is_wald_based(row):
        doubts += [rows.FORCED] * found.stationary_garch
        doubts += [rows.CLUSTERING] * (found.volatility_clusters and row.method != "bootstrap")
    if row.method == "asymptotic":
        if plan.c_x is not None and _supposes_a_start_at_zero(row, found, plan):
            doubts.append(rows.STARTS_AWAY)
        if plan.spends and found.persistence and found.persistence.upper > C_X_HIGHEST:
            doubts.append(rows.CUT_INTERVAL)
    return doubts


def _is_wald_based(row: ConstancyRow) -> bool:
    return row.test not in ("lm", "supf")


def _supposes_a_start_at_zero(row: ConstancyRow, found: Diagnostics, plan: Plan) -> bool:
    """Whether the row rests on a law for a predictor that starts at 0, and this one does not."""
    # At c_x = -inf, the level of x does not enter any law.
    finite_c_x = row.method in WITH_LAWS and (row.method, plan.c_x) != ("asymptotic", -math.inf)
    return (
        finite_c_x
        and found.start_offset > _LARGEST_OFFSET
        and depends_on_level(row.test, row.model)
    )
