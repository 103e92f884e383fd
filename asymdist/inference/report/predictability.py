"""The result of tests of predictability, and how it is printed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from asymdist.display.report import Entry, Panel, Report, Text
from asymdist.inference.options import IvxOptions
from asymdist.inference.report.rows import DataResult
from asymdist.inference.report.wording import gathered, number, pvalue_entry

if TYPE_CHECKING:
    import pandas as pd

JOINT = "(joint)"


@dataclass(frozen=True)
class PredictabilityRow:
    """The IVX test of one predictor, or of all predictors together.

    What could not be computed is ``None``, and ``note`` says why.

    Attributes
    ----------
    slope, se
        The IVX slope and its sampling error, in the units of y per unit of x. At any horizon, the
        slope is the effect on a single period's y.
    statistic, df
        The Wald statistic, and its degrees of freedom.
    pvalue_se, pvalue_is_bound
        The bootstrap's error of simulation, and whether the statistic exceeds all its draws.
    nobs, start, end
        The number of rows in the regression, T - horizon + 1; and the first and last dates used.
    """

    predictor: str
    horizon: int
    method: str
    slope: float | None = None
    se: float | None = None
    statistic: float | None = None
    df: int | None = None
    pvalue: float | None = None
    nobs: int | None = None
    note: str = ""
    pvalue_se: float = 0.0
    pvalue_is_bound: bool = False
    start: str | None = None
    end: str | None = None
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Predictability(DataResult[PredictabilityRow]):
    """The result of ``predictability_test``. ``inferred`` says how the data were read."""

    settings: IvxOptions

    _KIND, _KEYS = "predictability", ("predictor",)
    _LIBRARIES = ("numpy", "scipy", "pandas")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        numbers = ("slope", "se", "statistic", "df", "pvalue", "nobs")
        return "predictor", "horizon", "method", *numbers, "note"

    @property
    def params(self) -> pd.Series[float]:
        """The IVX slopes."""
        return self._series("slope")

    @property
    def bse(self) -> pd.Series[float]:
        """The slopes' sampling errors."""
        return self._series("se")

    @property
    def statistics(self) -> pd.Series[float]:
        """The Wald statistics."""
        return self._series("statistic")

    def _report(self) -> Report:
        options, rows = self.settings, self.rows
        subject = "the lagged predictors together" if options.joint else "each lagged predictor"
        subject = subject if len(rows) > 1 else f"lagged {rows[0].predictor}"
        title = (
            f"IVX tests of predictability: {self.y_name} on {subject}, horizon {options.horizon}"
        )
        title += f", controlling for lagged {', '.join(options.control)}" if options.control else ""
        columns: dict[Text, Sequence[Entry]] = {"predictor": [row.predictor for row in rows]}
        spans = [f"{row.start} to {row.end}" if row.nobs else "" for row in rows]
        if len({*spans} - {""}) > 1:
            columns["sample"] = spans
        else:
            title += f", {max(spans)}"
        words = len(columns)
        columns |= {
            "rows": [number(row.nobs, "d") for row in rows],
            "slope": [number(row.slope) for row in rows],
            "std. error": [number(row.se) for row in rows],
            "chi-square": [number(row.statistic, ".3f") for row in rows],
            "df": [number(row.df, "d") for row in rows],
            "p-value": [pvalue_entry(r.pvalue, r.pvalue_is_bound, r.pvalue_se) for r in rows],
        }
        numeric = [k >= words for k in range(len(columns))]
        remarks = [(row.predictor, caution) for row in rows for caution in row.cautions]
        remarks += [(row.predictor, f"Not tested. {row.note}") for row in rows if not row.nobs]
        panel = Panel(title, list(columns), list(zip(*columns.values(), strict=True)), numeric)
        return Report([panel], self._note(), gathered(remarks), ["H0: the slope is 0."])

    def _note(self) -> str:
        options = self.settings
        errors = "allow for heteroskedasticity" if options.robust else "assume a constant variance"
        source = "the chi-square law"
        if options.draws:
            source = f"a wild (random-sign) bootstrap with {options.draws:,} draws and the seed "
            source += f"{options.seed}, whose error of simulation follows ±"
        return (
            "IVX instruments x by a less persistent series made from its own changes, and so holds "
            f"near a unit root. Standard errors {errors}. The p-values are two-sided, come from "
            f"{source}, and are not adjusted for the number of predictors."
        )
