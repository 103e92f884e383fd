"""What the methods share that use the limit laws at the correlations estimated from the data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import logit

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.methods.interface import Method
from asymdist.inference.options import Options
from asymdist.processes.parameters import CORRELATIONS
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.law import Law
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


class Family(NamedTuple):
    """One test's limit law but for its c_x, at the sample's correlations, and the factor on it."""

    law: Law
    scale: float


class Limits(NamedTuple):
    """One test's limit laws by c_x, and the factor on them."""

    laws: dict[float, Distribution]
    scale: float

    def quantile(self, c_x: float, level: float) -> Estimate:
        """The critical value at a level, for the statistic on data."""
        return self.laws[c_x].quantile_at(-logit([level])).item(0) * self.scale


class WithLimitLaws(Method):
    """A method whose laws suppose that the predictor starts at 0."""

    uses_limit_laws = simulates_laws = True

    @property
    def families(self) -> dict[str, Family]:
        """The family of each test whose correlations are known."""
        return self.batch.shared(_find_families, self.sample)

    def limits(self, test: str, c_x: Sequence[float]) -> Limits | None:
        """The test's laws at these values; ``None`` if a correlation is unknown."""
        return self.batch.shared(_find_limits, self.sample, tuple(c_x)).get(test)

    def starts_away(self, test: str, found: Diagnostics) -> bool:
        """Whether x starts away from 0, and the test's law changes if a constant is added to x."""
        law, parts = law_of(test, {"model": self.options.model}), PAPER[test].parts
        return found.start_offset > _LARGEST_OFFSET and parts(law) != parts(law.at(windows="far"))

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        """An objection if x starts far from 0, unless it is centred near 0 with an intercept."""
        centred = self.options.has_intercept and found.mean_offset <= _LARGEST_OFFSET
        return [FAR_FROM_ZERO] * (self.starts_away(test, found) and not centred)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return [*super().remarks(options), "Limit laws are at the estimated correlations."]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        return 0.03, 0


def _find_families(batch: Batch, sample: int) -> dict[str, Family]:
    options, data = batch.options, Arrays(batch.y[:, sample], batch.x[:, sample], batch.lags)
    fit, found = Regression(data, options.specification), {}
    values = dict(zip(CORRELATIONS, fit.correlations, strict=True), model=options.model)
    for test, law in ((test, law_of(test, values)) for test in batch.blocks):
        if all(value is not None for _, value in law.values):
            plain = PAPER[test].assumes_normal_errors and not options.robust
            found[test] = Family(law, float(fit.kurtosis_factor) if plain else 1.0)
    return found


def _find_limits(batch: Batch, sample: int, c_x: Sequence[float]) -> dict[str, Limits]:
    """The limit laws of all tests at once, so that any that are simulated share their paths."""
    options, families, laws = batch.options, batch.shared(_find_families, sample), []
    for family, _ in families.values():
        if batch.in_study and family.rho_yeta is not None:
            nearest = min(abs(family.rho_xeta), math.sqrt(1 - family.rho_xy**2))
            family = family.at(rho_xeta=nearest, rho_yeta=0.0)
        laws += [family.at(c_x=c) for c in c_x]

    reps = None if batch.in_study else options.reps
    engine = Engine(Settings.of(reps, seed=options.seed, workers=options.workers))
    found = {test: Limits({}, family.scale) for test, family in families.items() if c_x}
    for law, distribution in zip(laws, Resolver.of(engine, shipped_law).whole(laws), strict=True):
        found[law.statistic].laws[law.c_x] = distribution
    return found
