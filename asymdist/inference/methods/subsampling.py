"""Subsampling: compare a statistic with those of all windows of one length (Section 4)."""

from typing import ClassVar

import numpy as np

from asymdist.arguments import share_of
from asymdist.curves.critical_values import RULES
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats
from asymdist.inference.methods.interface import Comparison, Decision, Method
from asymdist.inference.options import Options

NO_WINDOWS = "No decision: every window was dropped. Use a longer block."
LONG_BLOCK = "The block is over half the sample, so the windows hardly differ."


def against_windows(statistic: float, windows: Floats, level: float) -> Decision:
    """Compare a statistic with its windows."""
    count = len(windows)
    rank = count - share_of(count, level)

    def pvalue() -> Estimate:
        beyond = int(np.count_nonzero(windows >= statistic))
        # A share of 0 only says that it is below 1 / count. The test then rejects at any level,
        # so the bound is never stated as more than the level.
        return Estimate(beyond / count or min(1 / count, level), is_bound=not beyond)

    return Decision(Estimate(float(np.partition(windows, rank - 1)[rank - 1])), pvalue)


class Subsampling(Method):
    """Subsampling, the default for the two tests for which it keeps its size in the limit."""

    name = "subsampling"
    default_for: ClassVar[tuple[str, ...]] = ("wald", "sum")
    takes = (*Method.takes, "block")

    def decide(self, test: str, statistic: float) -> Decision | str:
        """Decide by ``compare`` at the block that was set or chosen."""
        (block, windows, _), nobs = self.batch.subsamples[test][self.sample], self.batch.nobs
        if block is None or not len(windows):
            return NO_WINDOWS
        few = f"{len(windows)} windows are too few to resolve this level."
        return self.compare(test, statistic, windows)._replace(
            block=block,
            windows_dropped=nobs - block + 1 - len(windows),
            cautions=(few,) * (len(windows) * self.options.level < 1)
            + (LONG_BLOCK,) * (2 * block > nobs),
        )

    def compare(self, test: str, statistic: float, windows: Floats) -> Decision:
        """The decision, given the windows' statistics."""
        return against_windows(statistic, windows, self.options.level)

    def comparison(self, test: str) -> Comparison:
        block, windows, _ = self.batch.subsamples[test][self.sample]
        return Comparison(windows, "windows", f"block of {block}")

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        subsampling, *more = RULES[cls.name].meaning
        return [subsampling, "A window's length is called the block.", *more]
