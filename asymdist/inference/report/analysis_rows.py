"""What ``analyze`` finds for one predictor."""

from dataclasses import dataclass
from typing import NamedTuple

from asymdist.floats import Floats


class PValue(NamedTuple):
    """A p-value as ``AnalysisRow.pvalue`` gives it to users. It may be only an upper bound."""

    value: float
    is_bound: bool = False
    se: float = 0.0


@dataclass(frozen=True)
class AnalysisRow:
    """One predictor. What could not be computed is ``None``, and ``note`` says why.

    Attributes
    ----------
    nobs, start, end, root
        T, the first and last dates used, and the least-squares AR(1) root of x.
    slope, slope_se
        The IVX slope and its sampling error, in the units of y per unit of x.
    predictability_pvalue, constancy_pvalue
        Of the hypotheses that the slope is 0, and that it is constant.
    predictability_adjusted, constancy_adjusted
        The same after Holm's adjustment for the number of predictors. All four have an ``_se``,
        their error of simulation, and an ``_is_bound``, true if no draw reached the statistic.
    kind, kind_is_clear
        ``constant`` unless the unadjusted test rejects that, and then ``short-lived`` or
        ``persistent``; and whether the half-life's interval excludes the other kind.
    half_life, half_life_lower, half_life_upper
        Of the slope's moves, in periods, with its 90% interval. A constant slope has none.
    omega, omega_lower, omega_upper
        The slope's standard deviation over the sample, with its 90% interval. That ends at ``inf``
        if the data set no bound, as when a few dates hold all the variation of x.
    share_upper
        The share of y's variance that a slope with ``omega_upper`` would cause.
    y_lags
        The lags that allow for serially correlated errors.
    """

    predictor: str
    nobs: int | None = None
    root: float | None = None
    slope: float | None = None
    slope_se: float | None = None
    predictability_pvalue: float | None = None
    constancy_pvalue: float | None = None
    predictability_adjusted: float | None = None
    constancy_adjusted: float | None = None
    kind: str | None = None
    half_life: float | None = None
    omega: float | None = None
    omega_lower: float | None = None
    omega_upper: float | None = None
    note: str = ""
    kind_is_clear: bool | None = None
    half_life_lower: float | None = None
    half_life_upper: float | None = None
    share_upper: float | None = None
    y_lags: int | None = None
    start: str | None = None
    end: str | None = None
    cautions: tuple[str, ...] = ()
    predictability_pvalue_se: float = 0.0
    predictability_pvalue_is_bound: bool = False
    constancy_pvalue_se: float = 0.0
    constancy_pvalue_is_bound: bool = False
    predictability_adjusted_se: float = 0.0
    predictability_adjusted_is_bound: bool = False
    constancy_adjusted_se: float = 0.0
    constancy_adjusted_is_bound: bool = False

    def pvalue(self, test: str, adjusted: bool = False) -> PValue | None:
        """The p-value of ``predictability`` or ``constancy``, with its precision."""
        name = f"{test}_{'adjusted' if adjusted else 'pvalue'}"
        value, is_bound, se = (getattr(self, name + end) for end in ("", "_is_bound", "_se"))
        return None if value is None else PValue(value, is_bound, se)


class SlopePath(NamedTuple):
    """The slope at each date of y, with a pointwise 90% band."""

    predictor: str
    dates: tuple[str, ...]
    slope: Floats
    lower: Floats
    upper: Floats
