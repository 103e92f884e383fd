"""Size-corrected subsampling (Andrews and Guggenberger 2009)."""

import math

from asymdist.curves.critical_values import SCAN, kappa_terms
from asymdist.floats import Floats
from asymdist.inference.methods.interface import (
    Decision,
    PValue,
)
from asymdist.inference.methods.limit_laws import NO_LAW, WithLimitLaws
from asymdist.inference.methods.subsampling import Subsampling, against_windows

_BISECTIONS = 40


class SizeCorrected(WithLimitLaws, Subsampling):
    """The subsampling value plus kappa."""

    name = "size-corrected"
    default_for = ()

    def decide(self, test: str, statistic: float) -> Decision | str:
        return super().decide(test, statistic) if self.limits(test, SCAN) else NO_LAW

    def compare(self, test: str, statistic: float, windows: Floats) -> Decision:
        """The p-value is the least level at which the test rejects."""
        limits, level = self.limits(test, SCAN), self.options.level
        assert limits is not None

        def critical(level: float) -> tuple[float, float]:
            q = {c_x: limits.quantile(c_x, level) for c_x in SCAN}
            terms = kappa_terms(q[0.0], q[-math.inf], min(q.values()), max(q.values()))
            kappa, se = max((a[0] - b[0], math.hypot(a[1], b[1]) * (a != b)) for a, b in terms)
            return against_windows(statistic, windows, level).critical_value + kappa, se

        def pvalue() -> PValue:
            finest = min(1 / len(windows), level)
            if statistic > value and statistic > critical(finest)[0]:
                return PValue(finest, is_bound=True)
            low, high = (finest, level) if statistic > value else (level, 1.0)
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if statistic > critical(middle)[0] else (middle, high)
            return PValue(high)

        value, se = critical(level)
        return Decision(value, pvalue, se)
