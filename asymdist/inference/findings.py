"""All the tests of one predictor."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from asymdist.errors import InputError
from asymdist.inference import diagnostics
from asymdist.inference.block_choice import chosen_block, distances
from asymdist.inference.decisions import decide
from asymdist.inference.diagnostics import Diagnostics
from asymdist.inference.plan import Plan
from asymdist.inference.samples import Arrays
from asymdist.inference.statistics import Regression
from asymdist.inference.windows import is_large, shortest_windows, values_needed, window_statistics
from asymdist.laws.exact import Floats
from asymdist.simulation.engine import Progress

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample

NOT_APPLICABLE = (
    "Not applicable: the predictor is a stationary GARCH process, for which the Wald-based tests "
    "are not identified (Remark 8 of the paper). To decide anyway, use --force-wald "
    "(force_wald=True)."
)
FORCED = "Forced: the predictor is a stationary GARCH process, so this test may be invalid."
CLUSTERING = (
    "The residuals' volatility clusters, and the Wald-based tests may then over-reject: in "
    "simulations, the subsampling Wald test rejects a true null up to a third of the time."
)
TWO_VALUES = "Not computed: the predictor takes two values, so its square adds nothing to it."


@dataclass(frozen=True, kw_only=True)
class ConstancyRow:
    """One test of one predictor. What could not be computed is ``None``, and ``note`` says why.

    Attributes
    ----------
    reject
        ``None`` also where the test is not applicable; the row then keeps its numbers.
    pvalue_is_bound
        Whether ``pvalue`` is only an upper bound, as when the statistic exceeds all its windows.
    nobs, block, windows_dropped
        T, the length of a window, and how many windows had no statistic.
    cautions
        The sentences of ``note`` that a reader must not miss.
    """

    predictor: str
    test: str
    model: str
    method: str
    statistic: float | None = None
    critical_value: float | None = None
    pvalue: float | None = None
    pvalue_is_bound: bool = False
    reject: bool | None = None
    nobs: int | None = None
    block: int | None = None
    windows_dropped: int | None = None
    note: str = ""
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Subsamples:
    """The windows of one test at its block, and the distances by which that was chosen."""

    block: int | None = None
    windows: Floats = field(default_factory=lambda: np.empty(0))
    distances: dict[int, Fraction] = field(default_factory=dict)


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
    rows = []
    for test, method in plan.each:
        row = ConstancyRow(
            predictor=sample.x_name, test=test, model=plan.model, method=method, nobs=nobs
        )
        if test in tests:
            rows.append(_decided(row, float(statistics[test]), subsamples[test], plan, found))
        else:
            rows.append(_cautioned(row, TWO_VALUES))
    return Findings(sample, rows, found, subsamples)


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


def _decided(
    row: ConstancyRow, statistic: float, subsamples: Subsamples, plan: Plan, found: Diagnostics
) -> ConstancyRow:
    if not math.isfinite(statistic):
        return _cautioned(row, "Not computed: the statistic's denominator is 0 in this sample.")
    row, notes = replace(row, statistic=statistic), []
    if row.method != "stationary":
        block, count = subsamples.block, len(subsamples.windows)
        if block is None:
            return _cautioned(row, "No decision: every window was dropped. Use a longer block.")
        row = replace(row, block=block, windows_dropped=found.nobs - block + 1 - count)
        if count * plan.level < 1:
            notes.append(f"{count} windows are too few to resolve this level.")
        if 2 * block > found.nobs:
            notes.append("The block is over half the sample, so the windows hardly differ.")

    critical_value, pvalue, bound = decide(
        row.test, row.method, statistic, subsamples.windows, plan.level
    )
    reject: bool | None = statistic > critical_value
    if row.test != "lm":
        if found.stationary_garch:
            reject = reject if plan.force_wald else None
            notes.insert(0, FORCED if plan.force_wald else NOT_APPLICABLE)
        if found.volatility_clusters and reject is not None:
            notes.append(CLUSTERING)
    row = replace(row, critical_value=critical_value, pvalue=pvalue, reject=reject)
    return _cautioned(replace(row, pvalue_is_bound=bound), *notes)


def _cautioned(row: ConstancyRow, *cautions: str) -> ConstancyRow:
    bound = ["The p-value is an upper bound."] if row.pvalue_is_bound else []
    return replace(row, cautions=cautions, note=" ".join([*cautions, *bound]))
