"""What ``analyze`` finds for one response and one predictor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from asymdist.floats import Floats

TESTS = ("predictability", "constancy")
BAND_REACH = 1.6448536269514722  # of every pointwise 90% band, in standard errors


class PValue(NamedTuple):
    """A p-value as ``AnalysisRow.pvalue`` gives it to users. It may be only an upper bound."""

    value: float
    is_bound: bool = False
    se: float = 0.0


class Break(NamedTuple):
    """The first date of y with a new slope, the ends of its 90% interval, and the two slopes."""

    date: str
    lower: str
    upper: str
    before: float
    after: float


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
        ``constant`` unless the unadjusted test rejects that, and then ``break``, ``short-lived`` or
        ``persistent``. A break is clear if its date's interval spans at most a quarter of the
        sample and it fits better than a gradual change. The other two are clear if the half-life's
        interval excludes the other kind.
    half_life, half_life_lower, half_life_upper
        Of the slope's moves, in periods, with its 90% interval. Only those two kinds have one.
    omega, omega_lower, omega_upper
        The slope's standard deviation over the sample, with its 90% interval. That ends at ``inf``
        if the data set no bound, as when a few dates hold all the variation of x.
    share_upper
        The share of y's variance that a slope with ``omega_upper`` would cause, or 1 if the data
        set no bound below the whole of it.
    y_lags, own_lags
        The lags by which the test of constancy allows for serially correlated errors; and the
        highest lag of y beyond which predictability and all the slopes are measured.
    response
        The name of y.
    break_date, break_lower, break_upper, slope_before, slope_after
        For the kind ``break``: the first date of y with the new slope, the ends of its 90%
        interval, and the least-squares slopes on either side. They are of the largest break.
    breaks
        Those five values for each break, of which there may be up to three.
    shift_date
        For the other kinds, the date at which the level of y clearly shifts, if it does.
    driving_dates
        A few outsized dates, without which a verdict or the slope would change.
    predictability_draws, constancy_draws
        The draws behind each p-value.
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
    response: str | None = None
    own_lags: int | None = None
    break_date: str | None = None
    break_lower: str | None = None
    break_upper: str | None = None
    slope_before: float | None = None
    slope_after: float | None = None
    breaks: tuple[Break, ...] = ()
    shift_date: str | None = None
    driving_dates: tuple[str, ...] = ()
    predictability_draws: int = 0
    constancy_draws: int = 0

    def pvalue(self, test: str, adjusted: bool = False) -> PValue | None:
        """The p-value of ``predictability`` or ``constancy``, with its precision."""
        name = f"{test}_{'adjusted' if adjusted else 'pvalue'}"
        value, is_bound, se = (getattr(self, name + end) for end in ("", "_is_bound", "_se"))
        return None if value is None else PValue(value, is_bound, se)

    def draws(self, test: str) -> int:
        """The number of draws behind the p-value of ``predictability`` or ``constancy``."""
        return int(getattr(self, f"{test}_draws"))

    def is_near(self, test: str, level: float, errors: float, adjusted_too: bool = True) -> bool:
        """Whether a p-value, adjusted or not, is within so many simulation errors of the level.

        The errors are those that a p-value at the level would have.
        """
        if not (plain := self.pvalue(test)):
            return False
        for p in filter(None, (plain, self.pvalue(test, adjusted=adjusted_too))):
            factor = p.value / plain.value
            if abs(p.value - level) <= errors * math.sqrt(
                level * (factor - level) / self.draws(test)
            ):
                return True
        return False


class SlopePath(NamedTuple):
    """The slope at each date of y, with a pointwise 90% band; and that of the ``whole`` sample.

    ``gaps`` has, for each row that follows some that are left out, the first date of those.
    """

    predictor: str
    dates: tuple[str, ...]
    slope: Floats
    lower: Floats
    upper: Floats
    whole: float
    response: str = ""
    gaps: Mapping[int, str] = MappingProxyType({})
