"""What the methods share that use the limit laws at the correlations estimated from the data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from asymdist.distributions.tabulated import Odds
from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.methods.interface import (
    Method,
)
from asymdist.inference.options import Options
from asymdist.lookup import answers
from asymdist.lookup.finder import Finder
from asymdist.processes.parameters import CORRELATIONS
from asymdist.simulation.settings import Settings
from asymdist.statistics.paper.regression import Regression
from asymdist.statistics.paper.sums import Arrays
from asymdist.statistics.registry import PAPER, law_of

_LARGEST_OFFSET = 0.5  # the standard deviations from 0 within which x counts as near it

FAR_FROM_ZERO = (
    "Not applicable: the predictor lies far from 0 beside its spread, so the limit law of this "
    "model does not fit. Use --model demeaned (model='demeaned'), which the level does not affect."
)
NO_LAW = (
    "No decision: no limit law fits, since a series has no random error or the predictor is more "
    "explosive than c_x = 5."
)


class Limits(NamedTuple):
    """One test's limit laws by c_x, and the factor on them."""

    laws: dict[float, Odds]
    scale: float

    def quantile(self, c_x: float, level: float) -> tuple[float, float]:
        """A critical value and its standard error."""
        found = answers.quantiles(self.laws[c_x], np.array([-logit(level)]))
        return self.scale * found.values.item(), self.scale * found.se.item()


class WithLimitLaws(Method):
    """A method whose laws suppose that the predictor starts at 0."""

    uses_limit_laws = True

    def limits(self, test: str, c_x: Sequence[float]) -> Limits | None:
        """The test's laws at these values; ``None`` if a correlation is unknown."""
        return self.batch.shared(_find_limits, self.sample, tuple(c_x)).get(test)

    def starts_away(self, test: str, found: Diagnostics) -> bool:
        """Whether x starts away from 0, and the test's law changes if a constant is added to x."""
        law, parts = law_of(test, {"model": self.options.model}), PAPER[test].parts
        return found.start_offset > _LARGEST_OFFSET and parts(law) != parts(law.at(windows="far"))

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        """With an intercept, a predictor that is centred near 0 has nearly the same law."""
        centred = self.options.has_intercept and found.mean_offset <= _LARGEST_OFFSET
        return [FAR_FROM_ZERO] * (self.starts_away(test, found) and not centred)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return [*super().remarks(options), "Limit laws are at the estimated correlations."]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        return 0.03, 0


def _find_limits(batch: Batch, sample: int, c_x: Sequence[float]) -> dict[str, Limits]:
    """Those of all tests at once, so that any that are simulated share their paths."""
    options, data = batch.options, Arrays(batch.y[:, sample], batch.x[:, sample], batch.lags)
    fit = Regression(data, options.specification)
    values = dict(zip(CORRELATIONS, fit.correlations, strict=True), model=options.model)
    laws = []
    for family in (law_of(test, values) for test in batch.blocks):
        if any(value is None for _, value in family.values):
            continue
        if batch.in_study and family.rho_yeta is not None:
            nearest = min(abs(family.rho_xeta), math.sqrt(1 - family.rho_xy**2))
            family = family.at(rho_xeta=nearest, rho_yeta=0.0)
        laws += [family.at(c_x=c) for c in c_x]

    reps = None if batch.in_study else options.reps
    finder = Finder(Settings.of(reps, seed=options.seed, workers=options.workers), least_steps=0)
    found: dict[str, Limits] = {}
    for law, odds in zip(laws, finder.find(laws), strict=True):
        if law.statistic not in found:
            plain = PAPER[law.statistic].assumes_normal_errors and not options.robust
            found[law.statistic] = Limits({}, float(fit.kurtosis_factor) if plain else 1.0)
        found[law.statistic].laws[law.c_x] = odds
    return found
