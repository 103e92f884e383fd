"""All the tests of one predictor."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.batch import DATES_WORTH_COMPILING, Batch
from asymdist.inference.battery import Battery
from asymdist.inference.break_dates import best_break, break_fields, described
from asymdist.inference.diagnostics.description import Diagnostics, diagnose
from asymdist.inference.diagnostics.fitted_null import FittedNull
from asymdist.inference.methods.bootstrap import fitted_null
from asymdist.inference.methods.interface import Method
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.methods.wild import BREAK, Wild
from asymdist.inference.own_past import beyond_own_past
from asymdist.inference.rejection_rates import RateJob
from asymdist.inference.report import rows
from asymdist.inference.report.rows import ConstancyRow, PredictorResult, cautioned, size_checked
from asymdist.inference.samples import FittedSample
from asymdist.inference.statistics.windows import shortest_windows
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.execution.runner import Runner
from asymdist.statistics.paper.regression import Regression
from asymdist.statistics.paper.sums import Arrays

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample


def examine(
    sample: Sample, battery: Battery, predictors: int, progress: Progress | None
) -> PredictorResult:
    """Test one of so many predictors. Raise ``InputError`` if it cannot be tested."""
    options, nobs = battery.options, len(sample.y) - 1
    truncation = options.truncation(nobs)
    fitted = FittedSample(sample, options.has_intercept)
    fitted.require_a_regression()
    data, wider, (y_unit, x_unit, *_) = fitted.data, fitted.regression, fitted.units
    y, x = data[:2]
    fit = Regression(Arrays(y, x, truncation), options.specification)
    possible = battery.changed(tests=_possible_tests(sample, options.tests, fit, x))

    testing, checking = stages(progress, [1, 50 * bool(options.size_reps)])
    blocks, seeds = possible.blocks(nobs), [np.random.SeedSequence(options.seed)]
    large = predictors * possible.cost(nobs)[1] > DATES_WORTH_COMPILING
    batch = Batch(
        data[..., None], options, blocks, seeds, large, progress=testing, regression=wider
    )
    methods = {method.name: method(batch, 0) for method in possible.methods}
    found = diagnose(sample, fit, wider, batch.lags, float(y_unit), float(x_unit))
    found = replace(found, overlap=fitted.overlap)
    decided = [
        _decided(row, methods[row.method], found)
        if row.test in possible.options.tests
        else cautioned(row, rows.TWO_VALUES)
        for row in blank_rows(sample.x_name, battery, nobs)
    ]
    if isinstance(wild := methods.get(Wild.name), Wild):
        decided = [_dated(row, fitted, wild) if row.test == BREAK.name else row for row in decided]
    if options.size_reps:
        decided = _with_sizes(decided, batch, possible, checking)
    staged(progress)(1.0)
    subsamples = {test: some[0] for test, some in batch.subsamples.items()}
    drawn = {(test, m.name): methods[m.name].comparison(test) for test, m in possible.each}
    return PredictorResult(sample, decided, found, subsamples, drawn)


def blank_rows(predictor: str, battery: Battery, nobs: int | None = None) -> list[ConstancyRow]:
    """A row for each test and method."""
    model = battery.options.model
    return [
        ConstancyRow(predictor=predictor, test=test, model=model, method=method.name, nobs=nobs)
        for test, method in battery.each
    ]


def _decided(row: ConstancyRow, method: Method, found: Diagnostics) -> ConstancyRow:
    """Fill in a row that names the test and the method."""
    if not math.isfinite(statistic := method.statistic(row.test)):
        return cautioned(row, rows.NO_DENOMINATOR)
    row = replace(row, statistic=statistic, **method.details(row.test))
    decision = method.decide(row.test, statistic)
    if isinstance(decision, str):
        return cautioned(row, decision, *_faults_of_y(found))

    wald_based, forced = TESTS[row.test].wald_based, method.options.force_wald
    objections = [rows.NOT_APPLICABLE] * (wald_based and found.stationary_garch and not forced)
    objections += method.objections(row.test, found)
    doubts = _faults_of_y(found) + ([] if objections else _doubts(row.test, method, found))
    row = replace(
        row,
        **decision.critical_value.named("critical_value"),
        **rows.pvalue_fields("pvalue", decision.pvalue()),
        reject=None if objections else statistic > decision.critical_value.value,
        block=decision.block,
        windows_dropped=decision.windows_dropped,
    )
    return cautioned(row, *objections, *decision.cautions, *doubts)


def _dated(row: ConstancyRow, fitted: FittedSample, wild: Wild) -> ConstancyRow:
    """Add to the break test's row where the slope breaks, or else where the level of y shifts."""
    if row.reject:
        lags: int | str = "auto" if wild.options.y_lags is None else wild.options.y_lags
        wider = beyond_own_past(fitted.sample, (), lags)
        found = best_break(wider)
        return replace(row, **break_fields(described(wider, found))) if found else row
    if row.reject is False and (shift := wild.stability.shift) is not None:
        return cautioned(row, *row.cautions, rows.SHIFT.format(fitted.sample.dates[1 + shift]))
    return row


def _faults_of_y(found: Diagnostics) -> list[str]:
    """Cautions about y itself, which concern every test, whether it decides or not."""
    overlap = [rows.OVERLAP.format(found.overlap)] if found.overlap else []
    return overlap + ([rows.FLAT.format(*found.flat)] if found.flat else [])


def _doubts(test: str, method: Method, found: Diagnostics) -> list[str]:
    """The reasons, if any, to treat a decision with care."""
    doubts, wald_based = [], TESTS[test].wald_based
    if wald_based and found.stationary_garch:
        doubts.append(rows.FORCED)
    if wald_based and found.volatility_clusters and not method.allows_clustering:
        doubts.append(rows.CLUSTERING)
    if found.serially_correlated and not (found.overlap or method.allows_serial_correlation):
        doubts.append(rows.SERIAL)
    return doubts + method.doubts(test, found)


def _with_sizes(
    decided: list[ConstancyRow], batch: Batch, battery: Battery, progress: Progress
) -> list[ConstancyRow]:
    """Add how often each method rejects in samples from the fitted null."""
    options, null = battery.options, batch.shared(fitted_null, 0, FittedNull)
    reps, controls = options.size_reps or 0, batch.data[2:]

    def sampler(rngs: list[np.random.Generator]) -> tuple[Floats, ...]:
        return *null.simulated(rngs), *controls.repeat(len(rngs), axis=-1)

    job = RateJob(sampler, batch.nobs, battery, None, reps)
    (totals,) = Runner(options.workers).tally([job], reps, progress)

    def checked(row: ConstancyRow) -> ConstancyRow:
        beyond = "it holds the controls fixed" if options.control else ""
        beyond = METHODS[row.method].beyond_size_check or beyond
        remarks = null.troubles + [rows.UNVOUCHED.format(beyond)] * bool(beyond)
        return size_checked(
            row, *job.rate(totals, reps, row.test, row.method), options.level, remarks
        )

    return [row if row.critical_value is None else checked(row) for row in decided]


def _possible_tests(
    sample: Sample, asked: tuple[str, ...], fit: Regression, x: Floats
) -> tuple[str, ...]:
    span = f"from {sample.dates[0]} to {sample.dates[-1]}"
    shortest = shortest_windows(x[:-1])
    tests = tuple(t for t in asked if shortest[3 if TESTS[t].wald_based else 2][0] <= fit.nobs)
    if not tests:
        raise InputError(
            f"The predictor {sample.x_name!r} takes only two values {span}, and the Wald-based "
            "tests need three. Use the lm test."
        )
    return tests
