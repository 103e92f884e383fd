"""Size-adjusted power, which compares statistics apart from their critical values."""

from asymdist.inference.methods.interface import Method
from asymdist.inference.options import Options


class SizeAdjusted(Method):
    """The critical value is the statistic's quantile in the same design under the null."""

    name = "size-adjusted"
    needs_null = True

    def decide(self, test: str, statistic: float) -> str:
        """A study counts the statistics instead, and compares their two laws at the end."""
        return "No decision: one sample does not show the null law."

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return ["A size-adjusted test takes its critical value from the design under the null."]
