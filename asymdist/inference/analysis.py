"""Whether x predicts, whether its slope is constant, and if not, how it moves."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from asymdist.arguments import Arguments
from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.inference.moves import measured
from asymdist.inference.multiplicity import holm
from asymdist.inference.options import DEFAULT_DRAWS, MAX_DRAWS, AnalysisOptions
from asymdist.inference.own_past import excluded_dates
from asymdist.inference.predictability import pvalue_of
from asymdist.inference.report import analysis_cautions as cautions
from asymdist.inference.report.analysis import Analysis
from asymdist.inference.report.analysis_rows import TESTS, AnalysisRow, SlopePath
from asymdist.inference.report.rows import SHIFT, note_of, pvalue_fields
from asymdist.inference.report.wording import cautions_of
from asymdist.inference.samples import (
    each_pair,
    from_arrays,
    inferred,
    left_out,
    pairs_of,
    responses_in,
)
from asymdist.inference.statistics.influence import outsized_rows
from asymdist.inference.statistics.projections import centred
from asymdist.inference.verdicts import Examined, battery_of
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.settings import DEFAULT_SEED, check_workers

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset

_DRAWS_BEYOND = 3  # the critical value, at the level that the adjustment leaves to one predictor
# A p-value within so many errors of the level gets more draws; and at the end, a caution.
_NEAR, _TOO_CLOSE = 3, 2
_MORE_DRAWS, _MOST_DRAWS, _MOST_DRAWN_DATES = 5, 125_000, 30_000_000


def analyze(
    y: Any,
    x: Any,
    *,
    control: Any = None,
    level: float | str = 0.05,
    y_lags: int | str | None = None,
    exclude: Any = None,
    draws: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    workers: int | str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Examine y_t = alpha + (beta + omega s_t) x_{t-1} + e_t for each predictor x.

    Robust IVX with its bootstrap tests beta = 0. One joint test of omega = 0 looks for a slope that
    drifts or breaks. A break gets its date, and otherwise a Kalman filter gives the size of omega,
    the half-life of s_t and the slope's path.

    Parameters
    ----------
    x, control, level, seed, workers, progress
        As in ``constancy_test``. Do not lag x: this function does.
    y, y_lags, exclude
        As in ``predictability_test``. Several responses are adjusted together.
    draws
        The samples in each bootstrap. By default there are 999, or more if an adjusted p-value
        needs them; and a p-value within its simulation error of the level then gets more.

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
    >>> row.constancy_pvalue < 0.05, row.omega_lower < 0.7 < row.omega_upper
    (True, True)
    """
    given = {"level": level, "y_lags": y_lags, "exclude": exclude, "draws": draws, "seed": seed}
    options = read_options(given | {"workers": workers})
    examine = partial(analyze_datasets, options=options, progress=progress)
    return announced(from_arrays(responses_in(y), x, control, examine))


def read_options(given: Arguments) -> AnalysisOptions:
    """Check the keywords of ``analyze``. Others are passed over."""
    options = AnalysisOptions.read(given, workers=check_workers(given.get("workers")))
    battery_of(options)
    return options


def analyze_datasets(
    datasets: Sequence[Dataset], options: AnalysisOptions, progress: Progress | None = None
) -> Analysis:
    """``analyze`` for data that have been read, and options that have been checked."""
    pairs, may_draw_more = pairs_of(datasets), options.draws is None
    enough = 1000 * math.ceil(_DRAWS_BEYOND * len(pairs) / options.level / 1000) - 1
    draws = options.draws or min(max(DEFAULT_DRAWS, enough), MAX_DRAWS)
    options = dataclasses.replace(options, draws=draws, control=datasets[0].controls or None)
    excluded = excluded_dates(datasets, options.exclude)
    found, failures = each_pair(
        datasets,
        lambda sample, _: _Findings(Examined(sample, excluded, options), draws),
        staged(progress, 0, 0.6),
        options.workers,
    )
    tested = list(found.values())
    _adjust(tested)
    while may_draw_more and sum(one.draw_more() for one in tested):
        _adjust(tested)
    # The filter's steps are so short that threads would only trade the interpreter's lock.
    for one, report in zip(
        tested, stages(staged(progress, 0.6, 0.4), [1] * len(tested)), strict=True
    ):
        one.describe()
        report(1.0)
    rows = tuple(
        found[pair].row
        if pair in found
        else AnalysisRow(pair.predictor, note=failures[pair], response=pair.response)
        for pair in pairs
    )
    are_few = len(found) / (draws + 1) > options.level
    notices = (
        *battery_of(options).notices,
        *[cautions.FEW_DRAWS.format(draws, len(found))] * are_few,
        *left_out({pair: one.examined.whole for pair, one in found.items()}, failures),
        *cautions_of(rows),
    )
    y_name = ", ".join(dataset.y_name for dataset in datasets)
    paths = tuple(one.path for one in tested if one.path)
    return Analysis(rows, notices, options, y_name, inferred(datasets), paths)


class _Findings:
    """The row of one regression, which is filled in by steps."""

    path: SlopePath | None = None

    def __init__(self, examined: Examined, draws: int) -> None:
        self.examined, self._level = examined, examined.options.level
        first, sample = examined.predictability(draws), examined.fitted.sample
        w = examined.fitted.regressors[1]
        following = examined.whole.x[examined.places] / examined.fitted.units[1]
        self.row = AnalysisRow(
            sample.x_name,
            response=sample.y_name,
            nobs=first.nobs,
            root=float(centred(w) @ centred(following) / (centred(w) @ centred(w))),
            slope=first.slope,
            slope_se=first.se,
            start=first.start,
            end=first.end,
            own_lags=first.y_lags,
            cautions=(*filter(None, [examined.objection]), *first.cautions),
            predictability_draws=draws,
            **pvalue_fields("predictability_pvalue", pvalue_of(first)),
        )
        self._test("constancy", draws)

    def update(self, **fields: Any) -> None:
        """Change some fields of the row."""
        self.row = dataclasses.replace(self.row, **fields)

    def draw_more(self) -> bool:
        """Repeat with more draws each test whose verdict the seed might decide; say if any was."""
        before, first = self.row, (self.examined.options.draws or 0) + 1
        most = min(_MOST_DRAWS, _MOST_DRAWN_DATES // (before.nobs or 1))
        for test in TESTS:
            more = _MORE_DRAWS * (before.draws(test) + 1)
            has_room = more <= min(max(most, _MORE_DRAWS * first), MAX_DRAWS)
            if has_room and before.is_near(test, self._level, _NEAR):
                self._test(test, more - 1)
        return self.row is not before

    def describe(self) -> None:
        """Add the slope's moves, the cautions and the note."""
        examined, remarks = self.examined, []
        if self._constancy:
            fields, self.path = measured(examined, self._constancy)
            self.update(**fields, y_lags=examined.stability.lags)
            if (shift := examined.stability.shift) is not None and self.row.kind != "break":
                self.update(shift_date=(date := examined.fitted.sample.dates[1 + shift]))
                text = SHIFT if self.row.kind == "constant" else cautions.SHIFT_TOO
                since = f"{examined.gaps[shift]} to " if shift in examined.gaps else ""
                remarks.append(text.format(since + date))
        for test in TESTS:
            p = self.row.pvalue(test)
            if p and not p.is_bound and self.row.is_near(test, self._level, _TOO_CLOSE):
                itself = self.row.is_near(test, self._level, _TOO_CLOSE, adjusted_too=False)
                remarks.append(cautions.TOO_CLOSE.format(test if itself else f"adjusted {test}"))
        remarks += self._driving_dates()
        self.update(cautions=(*self.row.cautions, *remarks))
        self.update(note=_note(self.row, self._level))

    def _test(self, test: str, draws: int) -> None:
        if test == "constancy":
            self._constancy = self.examined.constancy(draws)
            pvalue = self._constancy.joint if self._constancy else None
        else:
            pvalue = pvalue_of(self.examined.predictability(draws))
        self.update(**pvalue_fields(f"{test}_pvalue", pvalue), **{f"{test}_draws": draws})

    def _driving_dates(self) -> list[str]:
        """A caution, if leaving out a few outsized dates changes a verdict or the slope."""
        old, row = self.examined, self.row
        places = outsized_rows(old.fitted.data[0, 1:], old.fitted.regressors)
        if not places or not any(map(row.pvalue, TESTS)):
            return []
        dates = tuple(old.fitted.sample.dates[1 + place] for place in places)
        try:
            examined = Examined(old.whole, old.excluded | {*dates}, old.options)
            other = _Findings(examined, old.options.draws or 0).row
        except InputError:  # what is left is too short, or has no variation
            self.update(driving_dates=dates)
            return [cautions.driven(dates, None, [])]
        changed = [
            test
            for test in TESTS
            if (now := other.pvalue(test))
            and (then := row.pvalue(test))
            and (now.value <= self._level) != (then.value <= self._level)
            and (now.is_bound or not other.is_near(test, self._level, _TOO_CLOSE))
        ]
        errors = [se for se in (row.slope_se, other.slope_se) if se]
        moved = abs((other.slope or 0) - (row.slope or 0)) > min(errors, default=math.inf)
        if not (changed or (moved and row.kind == "constant")):  # else a break's date is outsized
            return []
        self.update(driving_dates=dates)
        return [cautions.driven(dates, other, changed)]


def _adjust(tested: Sequence[_Findings]) -> None:
    """Set each test's adjusted p-values, over all the regressions that have one."""
    for test in TESTS:
        pvalues = (one.row.pvalue(test) for one in tested)
        adjusted = holm(
            [Estimate.stated(p.value, p.se, p.is_bound) if p else None for p in pvalues]
        )
        for one, pvalue in zip(tested, adjusted, strict=True):
            one.update(**pvalue_fields(f"{test}_adjusted", pvalue))


def _note(row: AnalysisRow, level: float) -> str:
    pvalues = {test: p for test in TESTS if (p := row.pvalue(test))}
    remarks = [cautions.unclear(row)] * (row.kind_is_clear is False)
    is_chance = (row.constancy_pvalue or 1) <= level < (row.constancy_adjusted or 1)
    remarks += [cautions.UNADJUSTED_ONLY] * is_chance
    remarks += [cautions.OWN_LAGS.format(row.own_lags)] * bool(row.own_lags)
    remarks += [
        f"The {test} p-value is an upper bound." for test, p in pvalues.items() if p.is_bound
    ]
    errors = {f"{test} p-value": p.se for test, p in pvalues.items()}
    return note_of([*row.cautions, *remarks], False, errors)
