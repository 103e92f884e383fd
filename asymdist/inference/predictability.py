"""Tests of whether a persistent predictor predicts at all."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtrc

from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.description import SERIAL_LEVEL
from asymdist.inference.diagnostics.serial import serial_pvalue
from asymdist.inference.methods.draws import NO_DRAWS, lost, share_beyond
from asymdist.inference.options import IvxOptions
from asymdist.inference.report import ivx_cautions
from asymdist.inference.report.predictability import JOINT, Predictability, PredictabilityRow
from asymdist.inference.report.rows import note_of, pvalue_fields
from asymdist.inference.report.wording import gathered
from asymdist.inference.samples import FittedSample, each_predictor, from_arrays, left_out
from asymdist.inference.statistics.ivx import effective_dates, is_identified, ivx
from asymdist.inference.statistics.ivx_bootstrap import wild_samples
from asymdist.progress import Progress, staged
from asymdist.simulation.settings import DEFAULT_SEED

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset

_TOO_FEW_DATES = 5  # for a p-value


def predictability_test(
    y: Any,
    x: Any,
    *,
    horizon: int | str = 1,
    robust: bool = True,
    method: str = "wild",
    joint: bool = False,
    control: Any = None,
    draws: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Predictability:
    """Test beta = 0 in y_t = alpha + beta x_{t-1} + e_t by IVX, however persistent x is.

    Parameters
    ----------
    y, x, control, draws, seed, progress
        As in ``constancy_test``.
    horizon
        The periods over which y is summed. Give y itself for single periods.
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
        }
    )
    return announced(
        from_arrays(y, x, control, lambda data: predict_dataset(data, options, progress))
    )


def predict_dataset(
    dataset: Dataset, options: IvxOptions, progress: Progress | None = None
) -> Predictability:
    """``predictability_test`` for data that have been read, and options that have been checked."""
    options = dataclasses.replace(options, control=dataset.controls or None)
    names = dataset.predictors
    rows: list[PredictabilityRow] = []
    if options.joint:
        if twice := [name for name in names if name in (*dataset.controls, JOINT)]:
            raise InputError(f"The name {twice[0]!r} would stand for two things. Rename one.")
        samples, failures = [dataset.sample(*names)], dict[str, str]()
        rows = ivx_rows(FittedSample(samples[0]), (*names, JOINT), options, staged(progress))
    else:
        found, failures = each_predictor(
            dataset,
            lambda one, stage: (one, ivx_rows(FittedSample(one), (one.x_name,), options, stage)),
            progress,
        )
        samples = [sample for sample, _ in found.values()]
        for name in names:
            blank = PredictabilityRow(
                name, options.horizon, options.method, note=failures.get(name, "")
            )
            rows += found[name][1] if name in found else [blank]
    cautions = gathered([(row.predictor, caution) for row in rows for caution in row.cautions])
    notices = (*options.notices, *left_out(samples, failures), *cautions)
    return Predictability(tuple(rows), notices, options, dataset.y_name, dataset.notes)


def ivx_rows(
    fitted: FittedSample,
    names: tuple[str, ...],
    options: IvxOptions,
    progress: Progress,
    texts: Mapping[str, str] = ivx_cautions.BY_NAME,
) -> list[PredictabilityRow]:
    """The rows of one regression, whose first regressors are the predictors.

    ``texts`` words each caution, by its name. A caution whose text is empty is left out.
    """
    sample, data, units = fitted.sample, fitted.data, fitted.units
    nobs, count = len(sample.y) - 1, len(names) - options.joint
    options.check(nobs, 1 + len(sample.controls))
    fitted.require_a_regression()
    if not is_identified(data[1:], options.horizon):
        raise InputError(
            f"IVX cannot find the slopes of {', '.join([sample.x_name, *sample.controls])} at "
            f"the horizon {options.horizon}: sums over it are constant or almost collinear, as "
            "those of a seasonal dummy can be. Leave one out, or use another horizon."
        )
    fit = ivx(data[:1], data[None, 1:], options.horizon, options.robust)
    slopes, errors = (values[0] * units[0] / units[1:] for values in (fit.slope, fit.se))
    overlap, flat = fitted.regression.overlap, fitted.flat
    drawn = None if overlap else _drawn(data, count, options, progress)
    progress(1.0)
    faults = [texts["flat"].format(*flat)] if flat else []
    if overlap:
        faults.append(texts["overlap"].format(overlap))
    elif serial_pvalue(fitted.regression.errors) < SERIAL_LEVEL:
        faults.append(texts["serial"])
    faults += [texts["several"]] * (len(data) - 1 >= (3 if options.draws else 2))
    uses_squares = options.robust or options.draws  # those of single dates' residuals
    dates = effective_dates(data[1:])[:count] if uses_squares else [nobs] * count

    rows = []
    for k, (name, wald) in enumerate(zip(names, fit.wald(count)[0].tolist(), strict=False)):
        df = count if k == count else 1
        telling = min(dates) if k == count else dates[k]
        is_withheld = overlap or telling < _TOO_FEW_DATES
        pvalue, cautions = (None, []) if is_withheld else _pvalue(wald, df, drawn, k)
        cautions += [texts["sparse"]] * (telling < ivx_cautions.FEW_DATES)
        cautions = [caution for caution in (*cautions, *faults) if caution]
        row = PredictabilityRow(
            name,
            options.horizon,
            options.method,
            slope=float(slopes[k]) if k < count else None,
            se=float(errors[k]) if k < count and np.isfinite(wald) else None,
            statistic=wald if np.isfinite(wald) else None,
            df=df,
            nobs=nobs - options.horizon + 1,
            start=sample.dates[0],
            end=sample.dates[-1],
            cautions=tuple(cautions),
            **pvalue_fields("pvalue", pvalue),
        )
        note = note_of(cautions, row.pvalue_is_bound, {"p-value": row.pvalue_se})
        rows.append(dataclasses.replace(row, note=note))
    return rows


def _drawn(data: Floats, count: int, options: IvxOptions, progress: Progress) -> Floats | None:
    """The Wald statistics of each of the bootstrap's samples, if there is one."""
    if options.draws is None:
        return None
    found, done = [], 0
    for y, x in wild_samples(data[0], data[1:], options.draws, np.random.default_rng(options.seed)):
        found.append(ivx(y, x, options.horizon, options.robust).wald(count))
        done += len(y)
        progress(done / options.draws)
    return np.concatenate(found)


def _pvalue(
    wald: float, df: int, drawn: Floats | None, k: int
) -> tuple[Estimate | None, list[str]]:
    if np.isnan(wald):
        return None, [ivx_cautions.NO_VARIANCE]
    if drawn is None:
        return Estimate(float(chdtrc(df, wald))), []
    if np.isnan(drawn[:, k]).mean() > 0.5:
        return None, [NO_DRAWS]
    return share_beyond(wald, drawn[:, k]), list(lost(drawn[:, k]))
