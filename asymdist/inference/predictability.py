"""Tests of whether a persistent predictor predicts at all."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtrc

from asymdist.arguments import Numbers
from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.description import SERIAL_LEVEL
from asymdist.inference.diagnostics.serial import serial_pvalue
from asymdist.inference.methods.draws import NO_DRAWS, lost, share_beyond
from asymdist.inference.multiplicity import holm
from asymdist.inference.options import IvxOptions
from asymdist.inference.own_past import beyond_own_past, excluded_dates
from asymdist.inference.report import ivx_cautions
from asymdist.inference.report.predictability import JOINT, Predictability, PredictabilityRow
from asymdist.inference.report.rows import note_of, pvalue_fields
from asymdist.inference.report.wording import cautions_of
from asymdist.inference.samples import (
    FittedSample,
    Pair,
    each_pair,
    from_arrays,
    inferred,
    left_out,
    pairs_of,
    responses_in,
)
from asymdist.inference.statistics.ivx import effective_dates, is_identified, ivx
from asymdist.inference.statistics.ivx_bootstrap import wild_samples
from asymdist.inference.statistics.projections import basis_of, residuals
from asymdist.inference.statistics.stability import dominant_break
from asymdist.progress import Progress, stages
from asymdist.simulation.settings import DEFAULT_SEED

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset, Sample

_TOO_FEW_DATES = 5  # for a p-value


def predictability_test(
    y: Any,
    x: Any,
    *,
    horizon: Numbers = 1,
    robust: bool = True,
    method: str = "wild",
    joint: bool = False,
    control: Any = None,
    y_lags: int | str | None = None,
    exclude: Any = None,
    draws: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Predictability:
    """Test beta = 0 in y_t = alpha + beta x_{t-1} + e_t by IVX, however persistent x is.

    Parameters
    ----------
    x, control, draws, seed, progress
        As in ``constancy_test``.
    y
        One response, or several as a DataFrame or a dict.
    horizon
        The periods over which y is summed, or a list of those. Give y itself for single periods.
        The slope is per period at any horizon.
    y_lags
        The lags of y beyond which x is to predict. The default is ``auto``, which adds them where
        y is serially correlated; or 0 if ``robust`` is false, as in the published statistics.
    exclude
        Dates, periods or ranges such as ``"2020-03:2020-06"``, whose values are not used.
    robust
        Allow for heteroskedasticity in the standard errors.
    method
        ``wild`` for the p-value of the wild bootstrap, or ``ivx`` for the chi-square one.
    joint
        Put all predictors in one regression, and add a row ``(joint)`` that tests them together.

    Raises
    ------
    InputError
        If an argument cannot be used, or no predictor can be tested; under ``joint``, if any
        cannot.

    References
    ----------
    Kostakis, Magdalinos and Stamatogiannis (2015); Demetrescu, Georgiev, Rodrigues and Taylor
    (2023).

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> x = rng.standard_normal(301).cumsum()
    >>> y = 0.2 * np.roll(x, 1) + rng.standard_normal(301)
    >>> predictability_test(y, x).rows[0].pvalue
    0.001
    """
    options = IvxOptions.read(
        {
            "horizon": horizon,
            "robust": robust,
            "method": method,
            "joint": joint,
            "draws": draws,
            "seed": seed,
            "y_lags": y_lags,
            "exclude": exclude,
        }
    )
    examine = partial(predict_datasets, options=options, progress=progress)
    return announced(from_arrays(responses_in(y), x, control, examine))


def predict_datasets(
    datasets: Sequence[Dataset], options: IvxOptions, progress: Progress | None = None
) -> Predictability:
    """``predictability_test`` for data that have been read, and options that have been checked."""
    options = dataclasses.replace(options, control=datasets[0].controls or None)
    excluded, names = excluded_dates(datasets, options.exclude), datasets[0].predictors

    def examine(sample: Sample, stage: Progress) -> tuple[Sample, list[PredictabilityRow]]:
        fitted = beyond_own_past(sample, excluded, options.own_lags)
        options.check(len(fitted.sample.y) - 1, len(fitted.data) - 1)
        tested = (*names, JOINT) if options.joint else (sample.x_name,)
        each = zip(options.horizons, stages(stage, [1] * len(options.horizons)), strict=True)
        return sample, [r for k, part in each for r in ivx_rows(fitted, tested, k, options, part)]

    pairs, failures = pairs_of(datasets), dict[Pair, str]()
    if options.joint:
        if twice := [name for name in names if name in (*datasets[0].controls, JOINT)]:
            raise InputError(f"The name {twice[0]!r} would stand for two things. Rename one.")
        pairs = pairs[:: len(names)]
        each = zip(pairs, datasets, stages(progress, [1] * len(pairs)), strict=True)
        found = {pair: examine(dataset.sample(*names), stage) for pair, dataset, stage in each}
    else:
        found, failures = each_pair(datasets, examine, progress)
    rows: list[PredictabilityRow] = []
    for pair in pairs:
        rows += found[pair][1] if pair in found else _blank(pair, options, failures[pair])
    samples = {pair: sample for pair, (sample, _) in found.items()}
    notices = (*options.notices, *left_out(samples, failures), *cautions_of(rows))
    y_name = ", ".join(dataset.y_name for dataset in datasets)
    return Predictability(_adjusted(rows), notices, options, y_name, inferred(datasets))


def _blank(pair: Pair, options: IvxOptions, cause: str) -> list[PredictabilityRow]:
    return [
        PredictabilityRow(pair.predictor, k, options.method, note=cause, response=pair.response)
        for k in options.horizons
    ]


def _adjusted(rows: list[PredictabilityRow]) -> tuple[PredictabilityRow, ...]:
    """Add Holm's adjustment over all rows. The joint tests are adjusted among themselves."""
    found = list(rows)
    for is_joint in (False, True):
        places = [k for k, row in enumerate(rows) if (row.slope is None) == is_joint]
        for k, p in zip(places, holm([pvalue_of(rows[k]) for k in places]), strict=True):
            found[k] = dataclasses.replace(rows[k], **pvalue_fields("adjusted", p))
    return tuple(found)


def pvalue_of(row: PredictabilityRow) -> Estimate | None:
    """A row's p-value with its precision, if it has one."""
    if row.pvalue is None:
        return None
    return Estimate.stated(row.pvalue, row.pvalue_se, row.pvalue_is_bound)


def ivx_rows(
    fitted: FittedSample,
    names: tuple[str, ...],
    horizon: int,
    options: IvxOptions,
    progress: Progress,
    texts: Mapping[str, str] = ivx_cautions.BY_NAME,
) -> list[PredictabilityRow]:
    """The rows of one regression, whose first regressors are the predictors.

    ``texts`` words each caution, by its name. A caution whose text is empty is left out.
    """
    sample, data, units = fitted.sample, fitted.data, fitted.slope_units
    nobs, count = len(sample.y) - 1, len(names) - options.joint
    if not is_identified(data[1:], horizon):
        raise InputError(
            f"IVX cannot find the slopes of {', '.join([sample.x_name, *sample.controls])} at "
            f"the horizon {horizon}: sums over it are constant or almost collinear, as "
            "those of a seasonal dummy can be. Leave one out, or use another horizon."
        )
    past = [lag[None] for lag in fitted.past.values()]
    fit = ivx(data[:1], data[None, 1:], horizon, options.robust, past)
    slopes, errors = (values[0, : len(units)] * units for values in (fit.slope, fit.se))
    drawn = None if fitted.overlap else _drawn(fitted, count, horizon, options, progress)
    progress(1.0)
    faults = _faults(fitted, options, texts)
    uses_squares = options.robust or options.draws  # those of single dates' residuals
    dates = effective_dates(data[1:])[:count] if uses_squares else [nobs] * count

    rows = []
    for k, (name, wald) in enumerate(zip(names, fit.wald(count)[0].tolist(), strict=False)):
        df = count if k == count else 1
        telling = min(dates) if k == count else dates[k]
        is_withheld = fitted.overlap or telling < _TOO_FEW_DATES
        pvalue, cautions = (None, []) if is_withheld else _pvalue(fitted, wald, df, drawn, k)
        cautions += [texts["sparse"]] * (telling < ivx_cautions.FEW_DATES)
        cautions = [caution for caution in (*cautions, *faults) if caution]
        row = PredictabilityRow(
            name,
            horizon,
            options.method,
            slope=float(slopes[k]) if k < count else None,
            se=float(errors[k]) if k < count and np.isfinite(wald) else None,
            statistic=wald if np.isfinite(wald) else None,
            df=df,
            nobs=nobs - horizon + 1,
            start=sample.dates[0],
            end=sample.dates[-1],
            cautions=tuple(cautions),
            response=sample.y_name,
            y_lags=max(fitted.past, default=0),
            **pvalue_fields("pvalue", pvalue),
        )
        note = note_of(cautions, row.pvalue_is_bound, {"p-value": row.pvalue_se})
        rows.append(dataclasses.replace(row, note=note))
    return rows


def _faults(fitted: FittedSample, options: IvxOptions, texts: Mapping[str, str]) -> list[str]:
    """The cautions that concern a whole regression."""
    faults = [texts["flat"].format(*fitted.flat)] if fitted.flat else []
    if fitted.overlap:
        faults.append(texts["overlap"].format(fitted.overlap))
    elif serial_pvalue(_residuals(fitted)) < SERIAL_LEVEL:
        faults.append(texts["serial"])
    span = None if fitted.overlap else fitted.regression.possible_overlap
    if span and not dominant_break(fitted.regression):
        faults.append(texts["may overlap"].format(span))
    return faults + [texts["several"]] * (len(fitted.data) - 1 >= (3 if options.draws else 2))


def _residuals(fitted: FittedSample) -> Floats:
    return residuals(fitted.data[0, 1:], basis_of(fitted.regressors))


def _drawn(
    fitted: FittedSample, count: int, horizon: int, options: IvxOptions, progress: Progress
) -> Floats | None:
    """The Wald statistics of each of the bootstrap's samples, if there is one."""
    if options.draws is None:
        return None
    found, done, data, rng = [], 0, fitted.data, np.random.default_rng(options.seed)
    for y, x, past in wild_samples(data[0], data[1:], fitted.past, options.draws, rng):
        found.append(ivx(y, x, horizon, options.robust, past).wald(count))
        done += len(y)
        progress(done / options.draws)
    return np.concatenate(found)


def _pvalue(
    fitted: FittedSample, wald: float, df: int, drawn: Floats | None, k: int
) -> tuple[Estimate | None, list[str]]:
    if np.isnan(wald):
        largest = fitted.sample.dates[1 + np.abs(_residuals(fitted)).argmax()]
        return None, [ivx_cautions.NO_VARIANCE.format(largest)]
    if drawn is None:
        return Estimate(float(chdtrc(df, wald))), []
    if np.isnan(drawn[:, k]).mean() > 0.5:
        return None, [NO_DRAWS]
    return share_beyond(wald, drawn[:, k]), list(lost(drawn[:, k]))
