"""The two tests of ``analyze`` for one regression, with as many draws as are asked for."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from asymdist.caching import cached_property
from asymdist.distributions.estimates import Estimate
from asymdist.inference.battery import Battery
from asymdist.inference.methods.draws import share_beyond
from asymdist.inference.methods.wild import DRIFT, STREAM, Wild, lags_of_errors
from asymdist.inference.options import AnalysisOptions, IvxOptions
from asymdist.inference.own_past import Rows, beyond_own_past
from asymdist.inference.predictability import ivx_rows
from asymdist.inference.report import analysis_cautions as cautions
from asymdist.inference.report.predictability import PredictabilityRow
from asymdist.inference.statistics.stability import Stability
from asymdist.progress import staged

if TYPE_CHECKING:
    from asymdist.files.dataset import Sample


class ConstancyPValues(NamedTuple):
    """The p-value of the joint test, and that of the break test on the same draws."""

    joint: Estimate
    of_break: Estimate

    @classmethod
    def of(cls, stability: Stability, draws: int, seed: int) -> ConstancyPValues:
        """Draw from a null, with the signs that ``test`` would use."""
        drawn = stability.joined(draws, np.random.SeedSequence(seed, spawn_key=(STREAM,)))
        return cls(*(share_beyond(float(values[0]), values[1:]) for values in drawn))


def battery_of(options: AnalysisOptions) -> Battery:
    """The options of the drift test that those of ``analyze`` imply, once they are checked."""
    return Battery.of(**vars(options), tests=DRIFT.name)


class Examined:
    """One response and one predictor, without the excluded dates and beyond y's own past."""

    def __init__(self, sample: Sample, excluded: Collection[str], options: AnalysisOptions) -> None:
        self.whole, self.excluded, self.options = sample, frozenset(excluded), options
        drift = battery_of(options).options
        Wild.check(drift, len(sample.y) - 1)
        self._ivx = IvxOptions(seed=options.seed, control=options.control, y_lags=options.y_lags)
        self.fitted = beyond_own_past(sample, excluded, self._ivx.own_lags)
        self._ivx.check(len(self.fitted.sample.y) - 1, 1 + len(sample.controls))
        self.lags_for = partial(lags_of_errors, drift)

    def predictability(self, draws: int) -> PredictabilityRow:
        """The row of robust IVX with its bootstrap."""
        options, names = dataclasses.replace(self._ivx, draws=draws), (self.whole.x_name,)
        return ivx_rows(self.fitted, names, 1, options, staged(None), cautions.OF_IVX)[0]

    def constancy(self, draws: int) -> ConstancyPValues | None:
        """The p-values of constancy, unless there is an ``objection``."""
        if self.objection:
            return None
        return ConstancyPValues.of(self.stability, draws, self.options.seed)

    @cached_property
    def places(self) -> Rows:
        """The place in the whole sample of each row's y. They skip the rows that are left out."""
        place = {date: k for k, date in enumerate(self.whole.dates)}
        return np.array([place[date] for date in self.fitted.sample.dates[1:]])

    @cached_property
    def gaps(self) -> dict[int, str]:
        """For each row that follows some that are left out, the first date of those."""
        before = np.flatnonzero(np.diff(self.places) > 1).tolist()
        return {row + 1: self.whole.dates[self.places[row] + 1] for row in before}

    @cached_property
    def objection(self) -> str:
        """Why constancy is not tested, or nothing if it is."""
        fitted = self.fitted
        if fitted.flat:
            return cautions.FLAT.format(*fitted.flat)
        if fitted.overlap:
            return cautions.OVERLAP.format(fitted.overlap)
        return cautions.NO_DRIFT * fitted.regression.perfect_fit

    @cached_property
    def stability(self) -> Stability:
        """The null of a constant slope."""
        return Stability(*self.fitted.series, self.fitted.regression, self.lags_for)
