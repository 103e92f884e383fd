"""Tests of whether the slope of a predictive regression is constant."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Unpack

from asymdist.arguments import Names
from asymdist.display.report import Report
from asymdist.display.result import announced
from asymdist.inference.battery import Battery, BatteryKeywords
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.methods.wild import BREAK
from asymdist.inference.options import DEFAULT_REPS
from asymdist.inference.plan import Plan
from asymdist.inference.predictor import blank_rows, examine
from asymdist.inference.report import wording
from asymdist.inference.report.rows import BREAK_COLUMNS, ConstancyRow, DataResult, PredictorResult
from asymdist.inference.samples import each_pair, from_arrays, left_out, pairs_of
from asymdist.progress import Progress
from asymdist.signatures import completed, spelled_out

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from asymdist.files.dataset import Dataset


@dataclass(frozen=True, repr=False)
class Constancy(DataResult[ConstancyRow]):
    """The result of ``constancy_test``: a row for each predictor, test and method.

    Attributes
    ----------
    y_name, settings
        The response, and the options used.
    inferred
        What was inferred about the data as they were read.
    """

    settings: Plan
    _predictors: tuple[PredictorResult, ...] = field(compare=False)

    _KIND, _KEYS = "constancy", ("predictor", "test", "method")
    _LIBRARIES = ("numpy", "scipy", "pandas", "arch")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        return (
            *("predictor", "test", "model", "method", "statistic", "critical_value", "pvalue"),
            *("reject", "nobs", "block", "windows_dropped", "note"),
            *(("size", "size_se") if self.settings.size_reps else ()),
            *(column for method in Battery(self.settings).methods for column in method.columns),
            *(BREAK_COLUMNS if BREAK.name in self.settings.tests else ()),
        )

    @property
    def diagnostics(self) -> Mapping[str, Diagnostics]:
        """The diagnostics of each predictor that was tested, by its name."""
        return MappingProxyType({f.sample.x_name: f.diagnostics for f in self._predictors})

    @property
    def conclusion(self) -> str:
        """The outcome in words, a line for each distinct outcome."""
        return "\n".join(wording.conclusions(self.rows, self.settings.level))

    @property
    def statistics(self) -> pd.Series[float]:
        """The tests' statistics."""
        return self._series("statistic")

    def _report(self) -> Report:
        return wording.report(self.y_name, self.rows, self.diagnostics, self.settings)

    def _figure(self) -> Figure:
        from asymdist.inference.report.pictures import draw_predictors

        return draw_predictors(self._predictors, self.settings)

    def _details(self) -> dict[str, Any]:
        flags = ("stationary_garch", "volatility_clusters", "serially_correlated")
        return super()._details() | {
            "diagnostics": [
                dataclasses.asdict(found) | {flag: getattr(found, flag) for flag in flags}
                for found in self.diagnostics.values()
            ],
            "conclusion": self.conclusion,
        }


@spelled_out(BatteryKeywords)
def constancy_test(
    y: Any,
    x: Any,
    *,
    tests: Names | None = None,
    force_wald: bool = False,
    control: Any = None,
    check_size: bool = False,
    size_reps: int | str | None = None,
    reps: int | str = DEFAULT_REPS,
    progress: Progress | None = None,
    **keywords: Unpack[BatteryKeywords],
) -> Constancy:
    """Test omega = 0 in y_t = alpha + (beta + omega s_t) x_{t-1} + e_t, where s_t is random.

    Parameters
    ----------
    y : list, NumPy or JAX array, or Series, of shape (N,)
    x : the same; or a DataFrame, dict or array of shape (N, k), for many predictors
        They carry the same dates. This function lags x, so T = N - 1. Each predictor is tested
        on its own, after rows with missing values are trimmed from the ends.
    tests
        Any of ``lm``, ``wald``, ``sum``, ``product``, ``lt``, ``supf``, ``drift`` and ``break``;
        by default the first four. On returns, prefer the last two, which changing volatility does
        not mislead.
    model
        ``intercept``, ``demeaned`` or ``no-intercept``. Only with ``demeaned`` is LM unchanged
        when a constant is added to x.
    method
        ``subsampling``, ``hybrid``, ``bootstrap``, ``fixed-regressor``, ``size-corrected``,
        ``asymptotic``, ``stationary`` or, for Wald, ``ivx``; or several. The default is,
        for Wald and Sum, subsampling, which compares the statistic with its values in
        short windows; and for the rest the hybrid, which must pass the textbook value too.
        ``drift`` and ``break`` have the method ``wild``, a bootstrap with random signs.
    level
        The significance level.
    block
        The length of the subsample windows. By default it is chosen from the data.
    robust
        Use the statistics that allow for conditional heteroskedasticity.
    lags
        The lags in robust Wald's long-run variance; by default floor(4 (T/100)^(1/3)).
    residual_lambda
        Estimate robust Wald's bias correction from the AR(1) residuals of x, not its differences.
    force_wald
        Decide the Wald-based tests even for a stationary predictor whose volatility clusters.
        They may then mistake shared volatility for a moving slope.
    c_x
        The persistence for ``asymptotic``. By default it takes the largest p-value over a 99%
        interval for c_x, and adds 0.01.
    draws
        The samples in a bootstrap: by default 999, or more for a level below 1%.
    y_lags
        The lags by which ``drift`` and ``break`` allow for serially correlated errors. The default,
        ``auto``, takes at least one; 0 assumes that there is no such correlation.
    control : as x
        Further regressors with constant slopes, which are lagged as x is. Only ``drift``, ``break``
        and the fixed-regressor tests take them.
    check_size, size_reps
        Also find how often each method rejects in so many samples, by default 500, from the null
        fitted to these data.
    reps, seed
        The paths for the limit laws of Sum and Product, which are simulated at the estimated
        correlations; and the seed of those and of the bootstraps.
    workers, progress
        The number of threads, and a function to call with the share of the work done.

    Raises
    ------
    InputError
        If an argument cannot be used, or no predictor can be tested.

    References
    ----------
    Nishi, arXiv 2309.04926: Sections 2 to 5.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> x = rng.standard_normal(301).cumsum()
    >>> slope = np.where(np.arange(301) < 150, 0.0, 0.2)
    >>> y = slope * np.roll(x, 1) + rng.standard_normal(301)
    >>> print(constancy_test(y, x, tests="drift").conclusion.splitlines()[0])
    At the 5% level, a constant slope on x is rejected by Drift.
    """
    given = completed(keywords, BatteryKeywords)

    def examined(datasets: list[Dataset]) -> Constancy:
        (dataset,) = datasets
        battery = Battery.of(
            tests=tests,
            force_wald=force_wald,
            control=dataset.controls,
            check_size=check_size,
            size_reps=size_reps,
            reps=reps,
            **given,
        )
        return examine_dataset(dataset, battery, progress)

    return announced(from_arrays([y], x, control, examined))


def examine_dataset(
    dataset: Dataset, battery: Battery, progress: Progress | None = None
) -> Constancy:
    """Test each predictor. One that cannot be tested gets empty rows that say why."""
    battery = battery.changed(control=dataset.controls or None)
    options, count = battery.options, len(dataset.predictors)
    found, failures = each_pair(
        [dataset], lambda sample, stage: examine(sample, battery, count, stage), progress
    )
    rows: list[ConstancyRow] = []
    for pair in pairs_of([dataset]):
        blank = blank_rows(pair.predictor, battery)
        failed = (dataclasses.replace(row, note=failures[pair]) for row in blank)
        rows += found[pair].rows if pair in found else failed
    tested = found.values()
    notices = (
        *battery.notices,
        *left_out({pair: one.sample for pair, one in found.items()}, failures),
        *wording.cautions(rows),
        *(battery.study_notices if options.size_reps else ()),
    )
    plan = Plan(**vars(options))
    return Constancy(tuple(rows), notices, plan, dataset.y_name, dataset.notes, tuple(tested))
