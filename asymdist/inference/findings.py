"""All the tests of one predictor."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from asymdist.errors import InputError
from asymdist.inference import diagnostics
from asymdist.inference.diagnostics import Diagnostics
from asymdist.inference.evidence import Evidence, gather
from asymdist.inference.fitted import FittedNull
from asymdist.inference.judging import judged
from asymdist.inference.plan import Plan
from asymdist.inference.rates import RateJob
from asymdist.inference.rows import TWO_VALUES, ConstancyRow, cautioned, size_checked
from asymdist.inference.samples import Arrays, in_own_units
from asymdist.inference.statistics import Regression
from asymdist.inference.windows import LARGE, shortest_windows, values_needed
from asymdist.laws.exact import Floats
from asymdist.simulation.engine import Progress, staged
from asymdist.simulation.runner import Runner

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample


@dataclass(frozen=True)
class Findings:
    """The rows of one predictor, and what lies behind them."""

    sample: Sample
    rows: list[ConstancyRow]
    diagnostics: Diagnostics
    evidence: Evidence


def examine(sample: Sample, plan: Plan, predictors: int, progress: Progress | None) -> Findings:
    """Run the plan on one of so many predictors. Raise ``InputError`` if it cannot be tested."""
    nobs = len(sample.y) - 1
    lags = plan.truncation(nobs)
    (y, y_unit), (x, x_unit) = in_own_units(sample.y), in_own_units(sample.x)
    fit = Regression(Arrays(y, x, lags), plan.specification)
    possible = dataclasses.replace(plan, tests=_possible_tests(sample, plan, fit, x))

    share = 0.02 if plan.size_reps else 1
    (evidence,) = gather(
        y[:, None],
        x[:, None],
        possible,
        [np.random.SeedSequence(plan.seed)],
        compiled=predictors * possible.entries(nobs) > LARGE,
        progress=staged(progress, 0, share),
    )
    found = diagnostics.diagnose(sample, fit, lags, float(y_unit), float(x_unit))
    rows = [
        judged(row, evidence, found, plan)
        if row.test in possible.tests
        else cautioned(row, TWO_VALUES)
        for row in blank_rows(sample.x_name, plan, nobs)
    ]
    if plan.size_reps:
        rows = _with_sizes(
            rows, FittedNull(y, x, plan.model), nobs, possible, staged(progress, share, 1 - share)
        )
    staged(progress, 0, 1)(1.0)
    return Findings(sample, rows, found, evidence)


def blank_rows(predictor: str, plan: Plan, nobs: int | None = None) -> list[ConstancyRow]:
    """A row for each test and method."""
    return [
        ConstancyRow(predictor=predictor, test=test, model=plan.model, method=method, nobs=nobs)
        for test, method in plan.each
    ]


def _with_sizes(
    rows: list[ConstancyRow], null: FittedNull, nobs: int, plan: Plan, progress: Progress
) -> list[ConstancyRow]:
    """Add how often each method rejects in samples from the fitted null."""
    reps = plan.size_reps or 0
    job = RateJob(null.simulated, nobs, plan, None, reps)
    totals = Runner(plan.workers).tally(job, reps, progress)
    return [
        size_checked(row, *job.rate(totals, reps, row.test, row.method), plan.level, null.troubles)
        if row.critical_value is not None
        else row
        for row in rows
    ]


def _possible_tests(sample: Sample, plan: Plan, fit: Regression, x: Floats) -> tuple[str, ...]:
    span = f"from {sample.dates[0]} to {sample.dates[-1]}"
    shortest = shortest_windows(x[:-1])
    if shortest[2][0] > fit.nobs:
        raise InputError(
            f"The predictor {sample.x_name!r} is constant from {sample.dates[0]} to "
            f"{sample.dates[-2]}, so it has no slope to test. Choose another, or a longer sample."
        )
    if fit.perfect_fit or np.ptp(sample.y[1:]) == 0:
        raise InputError(
            f"{sample.y_name!r} is constant or fitted perfectly by lagged {sample.x_name!r} "
            f"{span}, so there are no residuals to test. Check that y is not made from x."
        )
    tests = tuple(t for t in plan.tests if shortest[values_needed(t)][0] <= fit.nobs)
    if not tests:
        raise InputError(
            f"The predictor {sample.x_name!r} takes only two values {span}, and the Wald-based "
            "tests need three. Use the lm test."
        )
    return tests
