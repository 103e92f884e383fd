"""A critical value that is a function of the predictor's DF-GLS t, by the stored rules."""

import numpy as np

from asymdist.caching import cached_property
from asymdist.curves.adaptive.stored import LEVELS, StoredRules
from asymdist.curves.critical_values import ADAPTIVE
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.diagnostics.persistence import gls_t
from asymdist.inference.methods.interface import PAPER_TESTS, Decision
from asymdist.inference.methods.limit_laws import NO_LAW, WithLimitLaws
from asymdist.inference.options import Options

_TESTS = {test.name: test for test in PAPER_TESTS}
_FAR_START = 1.0  # standard deviations from the mean
_REVERTING = -2.57  # the 10% point of the Dickey-Fuller t

UNSTEADY = (
    "The residuals' volatility changes, and the adaptive value takes it to be steady. Under a "
    "break in variance, LM then rejects a true null about 12% of the time. --method bootstrap "
    "allows for it."
)
STARTS_OUT = (
    "The predictor reverts to a mean, but starts far from it. The adaptive value takes it to start "
    "there, and may be too low: from two standard deviations out, LM rejects a true null about 10% "
    "of the time. --method hybrid or bootstrap does not rest on that."
)
EXPLOSIVE = (
    "The predictor looks explosive, and the adaptive critical value keeps its size only for c_x up "
    "to 0."
)


class Adaptive(WithLimitLaws):
    """The stored rule at the estimated correlations, read at the sample's own guide."""

    name = ADAPTIVE
    simulates_laws = False

    def decide(self, test: str, statistic: float) -> Decision | str:
        family, guide = self.families.get(test), self._guide
        if family is None or guide is None:
            return NO_LAW
        rules, scale = StoredRules(family.law), family.scale
        rule = rules.at(self.options.level)
        critical = Estimate.stated(float(rule(guide)), np.interp(guide, rule.knots, rule.values.se))
        return Decision(critical * scale, lambda: rules.pvalue(guide, statistic / scale))

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        """The rule is for a steady variance, roots up to 1, and an x that starts at its mean."""
        x, interval = self.batch.x[:, self.sample], found.persistence
        if not interval:
            return []
        is_out = abs(x[0] - x.mean()) > _FAR_START * x.std() and interval.statistic < _REVERTING
        # The Wald-based tests get such a caution under every method.
        is_unsteady = found.volatility_clusters and not _TESTS[test].wald_based
        doubts = {UNSTEADY: is_unsteady, EXPLOSIVE: interval.lower > 0, STARTS_OUT: is_out}
        return [text for text, holds in doubts.items() if holds]

    @classmethod
    def check(cls, options: Options, nobs: int) -> None:
        if not LEVELS[0] <= options.level <= LEVELS[-1]:
            raise InputError(
                f"The adaptive method has rules for levels from {LEVELS[0]:g} to {LEVELS[-1]:g}, "
                f"but got {options.level:g}."
            )

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        rule = (
            "The adaptive critical value is a function of the predictor's DF-GLS t. It keeps the "
            "size in the limit at every c_x up to 0, if x starts near its mean and the volatility "
            "is steady. At T of 200 to 600, Product rejects a true null about 7% of the time at "
            "the 5% level."
        )
        return [*super().remarks(options), rule]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        return 0.003, 0

    @cached_property
    def _guide(self) -> float | None:
        return gls_t(self.batch.x[:, self.sample])
