"""The Wald test with the IVX instrument in place of x, as the paper's conclusion proposes."""

import math

import numpy as np

from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.methods.interface import PAPER_TESTS, Decision, Method
from asymdist.inference.methods.stationary import against_textbook
from asymdist.inference.options import Options
from asymdist.inference.statistics.ivx import instrument
from asymdist.inference.statistics.projections import basis_of, levels, residuals
from asymdist.statistics.paper.regression import PERFECT_FIT

CLUSTERS = (
    "Not applicable: the residuals' volatility clusters, and the IVX form of Wald then rejects a "
    "true null most of the time."
)
NEEDS_CONSTANT_VARIANCE = (
    "The IVX form of Wald needs errors whose variance is constant. With volatility that clusters, "
    "which a short sample may not show, it rejects a true null most of the time."
)


class Ivx(Method):
    """The IVX form of Wald: squared residuals are regressed on the instrument and its square."""

    name = "ivx"
    tests = tuple(test for test in PAPER_TESTS if test.name == "wald")
    takes = ()
    own_statistics = True

    def statistic(self, test: str) -> float:
        y, x, _ = self.batch.series(self.sample)
        squares = residuals(y[1:], basis_of(levels(x[None, :-1], self.options.has_intercept))) ** 2
        zeta = instrument(x)
        basis = basis_of(levels(np.array([zeta, zeta**2]), True))
        left, explained = residuals(squares, basis), basis[1:] @ squares
        if len(basis) < 3 or left @ left <= PERFECT_FIT * (squares @ squares):
            return math.nan
        return float(explained @ explained / np.mean(left**2))

    def decide(self, test: str, statistic: float) -> Decision:
        return against_textbook(test, statistic, self.options.level)

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        return [CLUSTERS] * (found.volatility_clusters and not self.options.force_wald)

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        return [NEEDS_CONSTANT_VARIANCE]

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return ["The IVX form of Wald is a plain statistic, with the law chi-square(2)."]
