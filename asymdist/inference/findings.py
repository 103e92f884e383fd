"""All the tests of one predictor."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from asymdist.errors import InputError
from asymdist.inference import diagnostics
from asymdist.inference.asymptotic import limit_laws
from asymdist.inference.block_choice import chosen_block, distances
from asymdist.inference.diagnostics import Diagnostics
from asymdist.inference.judging import Evidence, Subsamples, judged
from asymdist.inference.plan import Plan
from asymdist.inference.rows import TWO_VALUES, ConstancyRow, cautioned
from asymdist.inference.samples import Arrays
from asymdist.inference.statistics import Regression
from asymdist.inference.windows import is_large, shortest_windows, values_needed, window_statistics
from asymdist.laws.exact import Floats
from asymdist.lookup.finder import Finder
from asymdist.lookup.tabulated import Odds
from asymdist.simulation.engine import Progress
from asymdist.simulation.settings import Settings

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample


@dataclass(frozen=True)
class Findings:
    """The rows of one predictor, and what lies behind them."""

    sample: Sample
    rows: list[ConstancyRow]
    diagnostics: Diagnostics
    subsamples: dict[str, Subsamples]


def examine(sample: Sample, plan: Plan, predictors: int, progress: Progress | None) -> Findings:
    """Run the plan on one of so many predictors. Raise ``InputError`` if it cannot be tested."""
    nobs = len(sample.y) - 1
    spec, lags = plan.specification, plan.truncation(nobs)
    (y, y_unit), (x, x_unit) = _in_own_units(sample.y), _in_own_units(sample.x)
    fit = Regression(Arrays(y, x, lags), spec)
    tests = _possible_tests(sample, plan, fit, x)
    blocks = {test: plan.blocks(test, nobs) for test in tests}

    statistics = fit.statistics(tests)
    windows = window_statistics(
        y,
        x,
        spec,
        lags,
        blocks,
        compiled=is_large(nobs, blocks, predictors),
        workers=plan.workers,
        progress=progress,
    )
    subsamples = {test: _choose(windows[test]) for test in tests}
    found = diagnostics.diagnose(sample, fit, lags, y_unit, x_unit)
    laws = _laws(tests, plan, found)
    rows = []
    for test, method in plan.each:
        row = ConstancyRow(
            predictor=sample.x_name, test=test, model=plan.model, method=method, nobs=nobs
        )
        if test not in tests:
            rows.append(cautioned(row, TWO_VALUES))
            continue
        # The limit of the plain Lin-Teräsvirta statistic has the factor sigma_eta^2 / 2 sigma_y^4.
        excess = float(fit.dot(fit.eta, fit.eta) / (2 * nobs * fit.sigma_squared**2))
        scale = excess if test == "lt" and not plan.robust else 1.0
        evidence = Evidence(
            float(statistics[test]), subsamples[test], laws.get(test, {}), scale, found
        )
        rows.append(judged(row, evidence, plan))
    return Findings(sample, rows, found, subsamples)


def _laws(tests: list[str], plan: Plan, found: Diagnostics) -> dict[str, dict[float, Odds]]:
    if not plan.c_x_needed:
        return {}
    settings = Settings.of(plan.reps, seed=plan.seed, workers=plan.workers)
    finder = Finder(settings, least_steps=0)  # a test needs only the upper tail
    return limit_laws(tests, plan.model, found, plan.c_x_needed, finder)


def _in_own_units(series: Floats) -> tuple[Floats, float]:
    """Divide by a power of two near the largest value: exact, and no product can overflow."""
    unit = math.ldexp(0.5, math.frexp(np.abs(series).max())[1])
    return series / unit, unit


def _possible_tests(sample: Sample, plan: Plan, fit: Regression, x: Floats) -> list[str]:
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
    tests = [test for test in plan.tests if shortest[values_needed(test)][0] <= fit.nobs]
    if not tests:
        raise InputError(
            f"The predictor {sample.x_name!r} takes only two values {span}, and the Wald-based "
            "tests need three. Use the lm test."
        )
    return tests


def _choose(windows: dict[int, Floats]) -> Subsamples:
    by_size = distances(windows)
    usable = [size for size in windows if len(windows[size])]
    if not usable:
        return Subsamples()
    block = chosen_block(by_size) if by_size else usable[0]
    return Subsamples(block, windows[block], by_size)
