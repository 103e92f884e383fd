"""The hybrid of Andrews and Guggenberger (2009)."""

from asymdist.distributions.estimates import highest
from asymdist.floats import Floats
from asymdist.inference.methods.interface import Decision
from asymdist.inference.methods.stationary import against_textbook
from asymdist.inference.methods.subsampling import Subsampling, against_windows


class Hybrid(Subsampling):
    """Reject only if subsampling and the textbook law both do."""

    name = "hybrid"
    default_for = ("lm", "product", "lt")

    def compare(self, test: str, statistic: float, windows: Floats) -> Decision:
        level = self.options.level
        both = against_windows(statistic, windows, level), against_textbook(test, statistic, level)
        return Decision(
            highest([decision.critical_value for decision in both]),
            lambda: highest([decision.pvalue() for decision in both]),
        )
