"""The textbook critical value, which is right only for a stationary predictor."""

import math

from asymdist.arguments import complement
from asymdist.curves.critical_values import RULES
from asymdist.distributions.estimates import Estimate
from asymdist.inference.methods.interface import Decision, Method
from asymdist.inference.options import Options
from asymdist.statistics.registry import PAPER, law_of

_SMALLEST_PVALUE = 1e-30  # the closed forms are accurate this far into their tails


def against_textbook(test: str, statistic: float, level: float) -> Decision:
    """Compare a statistic with its textbook law."""
    law = PAPER[test].exact(law_of(test, {"c_x": -math.inf}))
    assert law is not None  # every statistic has a closed form there

    def pvalue() -> Estimate:
        p = min(float(law.sf(statistic)), 1.0) if statistic > 0 else 1.0
        return Estimate(max(p, _SMALLEST_PVALUE), is_bound=p < _SMALLEST_PVALUE)

    return Decision(law.quantile(complement(level)), pvalue)


class Stationary(Method):
    """The law at c_x = -inf."""

    name = "stationary"

    def decide(self, test: str, statistic: float) -> Decision:
        return against_textbook(test, statistic, self.options.level)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return [*RULES[cls.name].meaning]
