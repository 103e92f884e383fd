"""Size-corrected subsampling (Andrews and Guggenberger 2009)."""

from asymdist.curves.critical_values import SCAN, size_correction
from asymdist.distributions.estimates import Estimate, highest
from asymdist.floats import Floats
from asymdist.inference.methods.interface import Decision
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
        """The decision, whose p-value is the least level at which the test rejects."""
        limits, level = self.limits(test, SCAN), self.options.level
        assert limits is not None

        def critical(level: float) -> Estimate:
            # The quantiles' errors are taken as independent, which overstates that of kappa.
            each = enumerate(limits.quantile(c_x, level) for c_x in SCAN)
            q = {SCAN[k]: Estimate.stated(one.value, one.se, component=k) for k, one in each}
            plain = against_windows(statistic, windows, level).critical_value
            return size_correction(q, highest)(plain, q[0.0])

        def rejects(level: float) -> bool:
            return bool(statistic > critical(level).value)

        def pvalue() -> Estimate:
            finest = min(1 / len(windows), level)
            if rejects(level) and rejects(finest):
                return Estimate(finest, is_bound=True)
            low, high = (finest, level) if rejects(level) else (level, 1.0)
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if rejects(middle) else (middle, high)
            return Estimate(high)

        return Decision(critical(level), pvalue)
