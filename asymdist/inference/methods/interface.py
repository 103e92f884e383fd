"""What a method of testing must say. A test rejects just when its p-value is at most the level."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats
from asymdist.inference.batch import Batch
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.options import Options
from asymdist.statistics.registry import PAPER


class Test(NamedTuple):
    """A statistic on data. One that is ``wald_based`` regresses squared residuals on x and x^2.

    ``rejection`` says what a rejection means, if that needs saying.
    """

    name: str
    label: str
    wald_based: bool = False
    by_default: bool = True  # whether a method runs it if no test is named
    rejection: str = ""


_VARIANCE = (
    "A rejection by {tests} may say only that the variance of y moves with x, which a random slope "
    "or plain heteroskedasticity would both cause. The drift test (--tests drift) is the way to "
    "tell: heteroskedasticity does not make it reject."
)
PAPER_TESTS = tuple(
    Test(name, one.label, "wald" in one.halves, name != "lt", _VARIANCE * ("wald" in one.halves))
    for name, one in PAPER.items()
)


class Decision(NamedTuple):
    """A statistic above the critical value rejects. A p-value can be dear, so it is lazy."""

    critical_value: Estimate
    pvalue: Callable[[], Estimate]
    block: int | None = None
    windows_dropped: int | None = None
    cautions: tuple[str, ...] = ()


class Comparison(NamedTuple):
    """The statistics that a picture shows behind a test's own, what they are, and their label.

    With ``along``, they are the test's own values at those points, and the label names that axis.
    """

    values: Floats
    kind: str
    label: str
    along: Floats | None = None


class Method(ABC):
    """A way to decide tests, applied to one sample of a batch.

    Attributes
    ----------
    tests, default_for
        The tests that the method serves, and the names of those whose default it is.
    takes
        Which it has of the options that only some methods have, such as ``block`` or ``draws``.
    columns
        Attributes of a row that only this method fills, through ``details``.
    own_statistics
        Whether its statistics are other than the paper's, even under the same names.
    allows_clustering
        Whether its Wald-based tests keep their size when the volatility clusters.
    uses_limit_laws, simulates_laws
        Whether it takes limit laws at the correlations estimated from the sample, and whether it
        simulates any of those that no table has.
    needs_null
        Whether its critical value comes from samples under the null, which only a study has.
    beyond_size_check
        Why samples from the fitted null cannot vouch for it, if they cannot.
    """

    name: ClassVar[str]
    tests: ClassVar[tuple[Test, ...]] = PAPER_TESTS
    default_for: ClassVar[tuple[str, ...]] = ()
    takes: ClassVar[tuple[str, ...]] = ("lags", "residual_lambda")
    columns: ClassVar[tuple[str, ...]] = ()
    own_statistics: ClassVar[bool] = False
    allows_clustering: ClassVar[bool] = False
    uses_limit_laws: ClassVar[bool] = False
    simulates_laws: ClassVar[bool] = False
    needs_null: ClassVar[bool] = False
    beyond_size_check: ClassVar[str] = ""

    def __init__(self, batch: Batch, sample: int) -> None:
        self.batch, self.sample, self.options = batch, sample, batch.options

    def statistic(self, test: str) -> float:
        """The test's statistic; NaN if it cannot be computed."""
        return float(self.batch.statistics[test][self.sample])

    @abstractmethod
    def decide(self, test: str, statistic: float) -> Decision | str:
        """The decision on a finite statistic, or the reason why there is none."""

    def details(self, test: str) -> Mapping[str, Any]:
        """The entries of the method's ``columns``, for a test that has a statistic."""
        return {}

    @property
    def allows_serial_correlation(self) -> bool:
        """Whether the method keeps its size under serially correlated errors, short of overlap."""
        return False

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        """Why the method does not apply to such data. A row then has numbers but no decision."""
        return []

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        """Why the method's decision on such data should be treated with care."""
        return []

    def comparison(self, test: str) -> Comparison | None:
        """The statistics that a picture shows behind the test's own, if there are any."""
        return None

    @classmethod  # noqa: B027
    def check(cls, options: Options, nobs: int) -> None:
        """Refuse options that a sample of this length cannot bear."""

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        """Sentences for the note under a table."""
        return []

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        """The rough seconds for a sample, and the simulated dates that compiling would speed up."""
        return 0.0, 0
