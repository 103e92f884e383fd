"""The row of a test on data, and the cautions that it can carry."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from asymdist.display.result import Result, Row
from asymdist.distributions.estimates import Estimate
from asymdist.inference.diagnostics.description import Diagnostics
from asymdist.inference.methods.interface import Comparison
from asymdist.inference.statistics.block_choice import Subsamples

if TYPE_CHECKING:
    import pandas as pd

    from asymdist.files.dataset import Sample

_CLEAR = 3  # a size is flagged if it is so many standard errors above the level
BREAK_COLUMNS = ("break_date", "break_lower", "break_upper", "slope_before", "slope_after")
_COUNTS = ("nobs", "df", "block", "windows_dropped", "y_lags", "x_lags", "own_lags")

NOT_APPLICABLE = (
    "Not applicable: the predictor is a stationary GARCH process. The variance of y can then move "
    "with it even if the slope is constant, and the Wald-based tests cannot tell the difference. "
    "Use --tests drift, or to decide anyway --force-wald (force_wald=True)."
)
FORCED = "Forced: the predictor is a stationary GARCH process, so this test may be invalid."
CLUSTERING = (
    "The residuals' volatility clusters, so these tests may over-reject: in simulations where it "
    "rises after losses, the subsampling Wald test rejects a true null about 30% of the time at "
    "T = 200, and more in longer samples. --method bootstrap (method='bootstrap') allows for it, "
    "and --check-size measures it."
)
SERIAL = (
    "The residuals are serially correlated. A moving slope can cause that, but if the errors "
    "themselves are, these tests may reject a true null too often. The drift test with its default "
    "lags (--tests drift) allows for it."
)
OVERLAP = (
    "y looks like sums of {} returns that overlap. These tests can then reject a true null "
    "most of the time. Test the returns of single periods."
)
FLAT = (
    "y does not change from {} to {}. If that is a gap that was filled in, a halt or a peg, test "
    "the dates before or after it (--from, --to)."
)
SHIFT = (
    "The level of y shifts at about {}, and no change in the slope is seen beside that. So it may "
    "be the intercept that moves, though where x is far from 0 a small change in the slope would "
    "look the same."
)
UNVOUCHED = "The size check cannot vouch for this method, since {}."
TWO_VALUES = "Not computed: the predictor takes two values, so its square adds nothing to it."
NO_DENOMINATOR = (
    "Not computed: the statistic's denominator is 0 in this sample, as when the regressors, their "
    "changes or the lags of y fit y exactly."
)
UNDECIDED = "Some samples of the size check gave no decision; they count as not rejected."
OVERSIZED = (
    "Under the null fitted to these data, a method rejects clearly more often than the level; "
    "see its size."
)


@dataclass(frozen=True, kw_only=True)
class ConstancyRow:
    """One test of one predictor. What could not be computed is ``None``, and ``note`` says why.

    Attributes
    ----------
    critical_value_se, pvalue_se
        The errors that come from a simulated limit law or a bootstrap; 0 where neither is used.
    pvalue_is_bound
        Whether ``pvalue`` is only an upper bound, as when the statistic exceeds all its windows.
    reject
        ``None`` also where the test is not applicable; the row then keeps its numbers.
    nobs, block, windows_dropped
        T, the length of a window, and how many windows had no statistic.
    cautions
        The sentences of ``note`` that a reader must not miss.
    size, size_se
        If it was checked, how often the method rejects under the null fitted to these data.
    half_life, y_lags
        For the drift test: the half-life of the slope that fits best, in periods; and its lags.
    x_lags
        For the fixed-regressor tests: the lags of the predictor's change.
    break_date, break_lower, break_upper, slope_before, slope_after
        Where the break test rejects: the first date of y with the new slope, the ends of its 90%
        interval, and the least-squares slopes on either side.
    """

    predictor: str
    test: str
    model: str
    method: str
    statistic: float | None = None
    critical_value: float | None = None
    critical_value_se: float = 0.0
    pvalue: float | None = None
    pvalue_se: float = 0.0
    pvalue_is_bound: bool = False
    reject: bool | None = None
    nobs: int | None = None
    block: int | None = None
    windows_dropped: int | None = None
    note: str = ""
    cautions: tuple[str, ...] = ()
    size: float | None = None
    size_se: float | None = None
    half_life: float | None = None
    y_lags: int | None = None
    x_lags: int | None = None
    break_date: str | None = None
    break_lower: str | None = None
    break_upper: str | None = None
    slope_before: float | None = None
    slope_after: float | None = None


@dataclass(frozen=True, repr=False)
class DataResult(Result[Row]):
    """The result of a test on data. ``inferred`` says how the data were read."""

    y_name: str
    inferred: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """The CSV's columns. Counts and ``reject`` have types that allow for empty entries."""
        frame, types = super().to_frame(), {"reject": "boolean", **dict.fromkeys(_COUNTS, "Int64")}
        return frame.astype({name: types[name] for name in self.columns if name in types})

    def _details(self) -> dict[str, Any]:
        return {"y": self.y_name, "inferred": self.inferred}


@dataclass(frozen=True)
class PredictorResult:
    """The rows of one predictor, and what lies behind them."""

    sample: Sample
    rows: list[ConstancyRow]
    diagnostics: Diagnostics
    subsamples: dict[str, Subsamples]
    comparisons: dict[tuple[str, str], Comparison | None]  # by test and method


def pvalue_fields(name: str, pvalue: Estimate | None) -> dict[str, Any]:
    """A p-value, its error and whether it is a bound, as fields of a row. ``None`` sets none."""
    return pvalue.named(name) | {f"{name}_is_bound": pvalue.is_bound} if pvalue else {}


def cautioned(row: ConstancyRow, *cautions: str) -> ConstancyRow:
    """The row with its note, which also holds what the CSV has no column for."""
    errors = {"critical value": row.critical_value_se, "p-value": row.pvalue_se}
    return replace(row, cautions=cautions, note=note_of(cautions, row.pvalue_is_bound, errors))


def note_of(cautions: Sequence[str], is_bound: bool, errors: Mapping[str, float]) -> str:
    """The cautions, whether the p-value is a bound, and the errors of simulation."""
    remarks = [
        f"The {name} has a standard error of {se:.2g} from simulation."
        for name, se in errors.items()
        if se
    ]
    return " ".join([*cautions, *["The p-value is an upper bound."] * is_bound, *remarks])


def size_checked(
    row: ConstancyRow, size: Estimate, undecided: int, level: float, remarks: list[str]
) -> ConstancyRow:
    """The row with its size under the fitted null, and a caution if that is clearly too large."""
    cautions = dict.fromkeys([*row.cautions, *remarks])
    if size.value - _CLEAR * size.se > level:
        cautions[OVERSIZED] = None
    if undecided:
        cautions[UNDECIDED] = None
    return cautioned(replace(row, **size.named("size")), *cautions)
