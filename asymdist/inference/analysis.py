"""Whether x predicts, whether its slope is constant, and if not, how it moves."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from asymdist.arguments import Arguments
from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.inference.batch import Batch
from asymdist.inference.battery import Battery
from asymdist.inference.methods.wild import Wild
from asymdist.inference.options import DEFAULT_DRAWS, MAX_DRAWS, AnalysisOptions, IvxOptions
from asymdist.inference.predictability import ivx_rows
from asymdist.inference.report import analysis_wording as words
from asymdist.inference.report.analysis import Analysis
from asymdist.inference.report.analysis_rows import AnalysisRow, SlopePath
from asymdist.inference.report.rows import note_of, pvalue_fields
from asymdist.inference.report.wording import gathered
from asymdist.inference.samples import FittedSample, each_predictor, from_arrays, left_out
from asymdist.inference.statistics.variation import Variation
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.settings import DEFAULT_SEED, check_workers

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset, Sample

TESTS = ("predictability", "constancy")
_TAIL = 0.05  # that a 90% interval leaves on either side
_DRAWS_BEYOND = 3  # the critical value, at the level that the adjustment leaves to one predictor


def analyze(
    y: Any,
    x: Any,
    *,
    control: Any = None,
    level: float | str = 0.05,
    y_lags: int | str | None = None,
    draws: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    workers: int | str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Examine y_t = alpha + (beta + omega s_t) x_{t-1} + e_t for each predictor x.

    Robust IVX with its bootstrap tests beta = 0, and the drift test tests omega = 0. A Kalman
    filter gives the size of omega, the half-life of s_t and the slope's path.

    Parameters
    ----------
    y, x, control, level, y_lags, seed, workers, progress
        As in ``constancy_test``. Do not lag x: this function does.
    draws
        The samples in each bootstrap: by default 999, or more if an adjusted p-value needs them.

    Raises
    ------
    InputError
        If an argument cannot be used, or no predictor can be examined.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> x = rng.standard_normal(301)
    >>> slope = np.sin(np.arange(301) / 40)  # its standard deviation is 0.7
    >>> row = analyze(slope * np.roll(x, 1) + rng.standard_normal(301), x)["x"]
    >>> row.kind, row.omega_lower < 0.7 < row.omega_upper
    ('persistent', True)
    """
    options = read_options(
        {"level": level, "y_lags": y_lags, "draws": draws, "seed": seed, "workers": workers}
    )
    return announced(
        from_arrays(y, x, control, lambda data: analyze_dataset(data, options, progress))
    )


def read_options(given: Arguments) -> AnalysisOptions:
    """Check the keywords of ``analyze``. Others are passed over."""
    options = AnalysisOptions.read(given, workers=check_workers(given.get("workers")))
    _battery(options)
    return options


def analyze_dataset(
    dataset: Dataset, options: AnalysisOptions, progress: Progress | None = None
) -> Analysis:
    """``analyze`` for data that have been read, and options that have been checked."""
    count = len(dataset.predictors)
    enough = 1000 * math.ceil(_DRAWS_BEYOND * count / options.level / 1000) - 1
    draws = options.draws or min(max(DEFAULT_DRAWS, enough), MAX_DRAWS)
    options = dataclasses.replace(options, draws=draws, control=dataset.controls or None)
    found, failures = each_predictor(
        dataset,
        lambda one, stage: _tested(one, options, stage),
        staged(progress, 0, 0.6),
        options.workers,
    )
    # The filter's steps are so short that threads would only trade the interpreter's lock.
    rows_of, paths = {}, []
    for (name, (fitted, row, wild)), report in zip(
        found.items(), stages(staged(progress, 0.6, 0.4), [1] * len(found)), strict=True
    ):
        if row.constancy_pvalue:
            row, path = _measured(fitted, row, wild, options.level)
            paths.append(path)
        rows_of[name] = row
        report(1.0)
    rows = [
        rows_of.get(name) or AnalysisRow(name, note=failures[name]) for name in dataset.predictors
    ]
    for test in TESTS:
        rows = _adjusted(rows, test)
    rows = [_noted(row, options.level) if row.nobs else row for row in rows]
    notices = (
        *_battery(options).notices,
        *[words.FEW_DRAWS.format(draws, len(found))] * (len(found) / (draws + 1) > options.level),
        *left_out((fitted.sample for fitted, _, _ in found.values()), failures),
        *gathered([(row.predictor, caution) for row in rows for caution in row.cautions]),
    )
    return Analysis(tuple(rows), notices, options, dataset.y_name, dataset.notes, tuple(paths))


def _battery(options: AnalysisOptions) -> Battery:
    return Battery.of(**vars(options), tests="drift")


def _tested(
    sample: Sample, options: AnalysisOptions, progress: Progress
) -> tuple[FittedSample, AnalysisRow, Wild]:
    """Both tests of one predictor."""
    drift, nobs = _battery(options).options, len(sample.y) - 1
    Wild.check(drift, nobs)
    ivx = IvxOptions(draws=options.draws, seed=options.seed, control=options.control)
    fitted, seeds = FittedSample(sample), [np.random.SeedSequence(options.seed)]
    (first,) = ivx_rows(fitted, (sample.x_name,), ivx, staged(progress, 0, 0.5), words.IVX_CAUTIONS)
    data = fitted.data
    wild = Wild(Batch(data[..., None], drift, {}, seeds, False, regression=fitted.regression), 0)
    w = wild.fit.regressors[1]
    constancy, objections = _constancy(fitted, wild)
    row = AnalysisRow(
        sample.x_name,
        nobs=nobs,
        root=float(w @ data[1, 1:] / (w @ w)),
        slope=first.slope,
        slope_se=first.se,
        start=first.start,
        end=first.end,
        cautions=(*objections, *first.cautions),
        predictability_pvalue=first.pvalue,
        predictability_pvalue_se=first.pvalue_se,
        predictability_pvalue_is_bound=first.pvalue_is_bound,
        **pvalue_fields("constancy_pvalue", constancy),
    )
    return fitted, row, wild


def _measured(
    fitted: FittedSample, row: AnalysisRow, wild: Wild, level: float
) -> tuple[AnalysisRow, SlopePath]:
    """Add the size and the kind of the slope's moves, and find its path."""
    sample, data, (y_unit, x_unit, *_) = fitted.sample, fitted.data, fitted.units
    variation, unit = Variation(wild.fit, wild.lags), float(y_unit / x_unit)
    pvalue, y, regressors = row.constancy_pvalue or 1, data[0, 1:], wild.fit.regressors
    omega, lower, upper = (unit * value for value in variation.omega)
    row = dataclasses.replace(
        row,
        omega=omega,
        omega_lower=lower if pvalue <= _TAIL else 0.0,  # the test is the better judge of 0
        omega_upper=upper,
        share_upper=float((upper / unit * regressors[1].std() / y.std()) ** 2),
        y_lags=wild.lags,
        **(_memory(variation, len(y)) if pvalue <= level else {"kind": "constant"}),
    )
    (moves, se), mean = variation.path(), np.linalg.lstsq(regressors.T, y)[0][1]
    slope, reach = unit * (mean + moves), unit * ndtri(1 - _TAIL) * se
    return row, SlopePath(sample.x_name, sample.dates[1:], slope, slope - reach, slope + reach)


def _constancy(fitted: FittedSample, wild: Wild) -> tuple[Estimate | None, list[str]]:
    """The drift test's p-value, or why it has none."""
    if fitted.flat:
        return None, [words.FLAT.format(*fitted.flat)]
    if wild.fit.overlap:
        return None, [words.OVERLAP.format(wild.fit.overlap)]
    statistic = wild.statistic("drift")
    decision = wild.decide("drift", statistic) if math.isfinite(statistic) else ""
    return (None, [words.NO_DRIFT]) if isinstance(decision, str) else (decision.pvalue(), [])


def _memory(variation: Variation, nobs: int) -> dict[str, Any]:
    """A slope is persistent if its half-life is above T^(1/3)."""
    half_life, lower, upper = variation.half_life
    border = nobs ** (1 / 3)
    return {
        "kind": "persistent" if half_life > border else "short-lived",
        "kind_is_clear": not lower <= border <= upper,
        "half_life": half_life,
        "half_life_lower": lower,
        "half_life_upper": upper,
    }


def _adjusted(rows: Sequence[AnalysisRow], test: str) -> list[AnalysisRow]:
    """Holm's adjustment, over the predictors that have a p-value.

    That of statsmodels collects all garbage on each call, which can outlast the analysis.
    """
    tested = sorted(((p, k) for k, row in enumerate(rows) if (p := row.pvalue(test))))
    found, adjusted = list(rows), 0.0
    for p, k in tested:
        factor = min(sum(other.value >= p.value for other, _ in tested), 1 / p.value)
        adjusted = max(adjusted, round(factor * p.value, 12))
        holm = Estimate.stated(adjusted, factor * p.se, p.is_bound)
        found[k] = dataclasses.replace(rows[k], **pvalue_fields(f"{test}_adjusted", holm))
    return found


def _noted(row: AnalysisRow, level: float) -> AnalysisRow:
    pvalues = {test: p for test in TESTS if (p := row.pvalue(test))}
    remarks = [words.UNCLEAR] * (row.kind_is_clear is False)
    is_chance = (row.constancy_pvalue or 1) <= level < (row.constancy_adjusted or 1)
    remarks += [words.UNADJUSTED_ONLY] * is_chance
    remarks += [
        f"The {test} p-value is an upper bound." for test, p in pvalues.items() if p.is_bound
    ]
    errors = {f"{test} p-value": p.se for test, p in pvalues.items()}
    return dataclasses.replace(row, note=note_of([*row.cautions, *remarks], False, errors))
