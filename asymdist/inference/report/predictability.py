"""The result of tests of predictability, and how it is printed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from asymdist.display.report import Entry, Panel, Report, Text, plain
from asymdist.inference.options import IvxOptions
from asymdist.inference.report.rows import DataResult
from asymdist.inference.report.wording import (
    cautions_of,
    excluding,
    gathered,
    has_several_responses,
    labels,
    number,
    own_lags_sentence,
    pvalue_entry,
)

if TYPE_CHECKING:
    import pandas as pd

JOINT = "(joint)"
_PER_PERIOD = (
    "At any horizon the slope is per period: it is the effect of x on one period's y, and not on "
    "the sum of y over the horizon."
)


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
    response, y_lags
        The name of y, and the highest lag of y in the regression.
    adjusted, adjusted_se, adjusted_is_bound
        The p-value after Holm's adjustment for all the rows, and its precision.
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
    response: str | None = None
    y_lags: int | None = None
    adjusted: float | None = None
    adjusted_se: float = 0.0
    adjusted_is_bound: bool = False


@dataclass(frozen=True, repr=False)
class Predictability(DataResult[PredictabilityRow]):
    """The result of ``predictability_test``. ``inferred`` says how the data were read."""

    settings: IvxOptions

    _KIND = "predictability"
    _LIBRARIES = ("numpy", "scipy", "pandas")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        numbers = ("slope", "se", "statistic", "df", "pvalue", "nobs")
        return (
            *("predictor", "horizon", "method", *numbers, "note"),
            *["y_lags"] * any(row.y_lags for row in self.rows),
            *["response"] * has_several_responses(self.rows),
            *["adjusted"] * self._is_grid,
        )

    @property
    def _keys(self) -> tuple[str, ...]:
        responses = ["response"] * has_several_responses(self.rows)
        return *responses, "predictor", *["horizon"] * bool(self.settings.horizons[1:])

    @property
    def _is_grid(self) -> bool:
        """Whether there are several responses or horizons."""
        return len(self._keys) > 1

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
        title = self._title()
        columns: dict[Text, Sequence[Entry]] = {}
        if has_several_responses(rows):
            columns["response"] = [row.response or "" for row in rows]
        columns["predictor"] = [row.predictor for row in rows]
        spans = [f"{row.start} to {row.end}" if row.nobs else "" for row in rows]
        if len({*spans} - {""}) > 1:
            columns["sample"] = spans
        else:
            title += f", {max(spans)}"
        words, title = len(columns), title + excluding(options.exclude)
        if options.horizons[1:]:
            columns["horizon"] = [number(row.horizon, "d") for row in rows]
        if any(row.y_lags for row in rows):
            columns["lags"] = [number(row.y_lags, "d") for row in rows]
        columns |= {
            "rows": [number(row.nobs, "d") for row in rows],
            "slope": [number(row.slope) for row in rows],
            "std. error": [number(row.se) for row in rows],
            "chi-square": [number(row.statistic, ".3f") for row in rows],
            "df": [number(row.df, "d") for row in rows],
            "p-value": [pvalue_entry(r.pvalue, r.pvalue_is_bound, r.pvalue_se) for r in rows],
        }
        if self._is_grid:
            each = ((r.adjusted, r.adjusted_is_bound, r.adjusted_se) for r in rows)
            columns["adjusted"] = [pvalue_entry(*one) for one in each]
        numeric = [k >= words for k in range(len(columns))]
        named = zip(labels(rows), rows, strict=True)
        untested = gathered([(name, f"Not tested. {r.note}") for name, r in named if not r.nobs])
        panel = Panel(title, list(columns), list(zip(*columns.values(), strict=True)), numeric)
        return Report([panel], self._note(), cautions_of(rows) + untested, ["H0: the slope is 0."])

    def _latex_report(self) -> Report:
        """The cautions go into the note, so that the table carries them."""
        report = self._report()
        note = " ".join(map(plain, (report.note, *report.conclusions)))
        return report._replace(note=note, conclusions=())

    def _title(self) -> str:
        options, names = self.settings, {row.predictor for row in self.rows}
        subject = "the lagged predictors together" if options.joint else "each lagged predictor"
        subject = subject if len(names) > 1 else f"lagged {self.rows[0].predictor}"
        title = f"IVX tests of predictability: {self.y_name} on {subject}"
        title += "" if options.horizons[1:] else f", horizon {options.horizon}"
        controls = ", ".join(options.control or ())
        return title + f", controlling for lagged {controls}" * bool(controls)

    def _note(self) -> str:
        options = self.settings
        errors = "allow for heteroskedasticity" if options.robust else "assume a constant variance"
        source = "the chi-square law"
        if options.draws:
            source = f"a wild (random-sign) bootstrap with {options.draws:,} draws and the seed "
            source += f"{options.seed}, whose error of simulation follows ±"
        adjustment = "are not adjusted for the number of predictors"
        if self._is_grid:
            adjustment = "the last column has them after Holm's adjustment for all the rows"
            adjustment += ", with the joint tests apart" * options.joint
        sentences = [
            "IVX instruments x by a less persistent series made from its own changes, and so holds "
            f"near a unit root. Standard errors {errors}. The p-values are two-sided, come from "
            f"{source}, and {adjustment}.",
            own_lags_sentence(self.rows, [row.y_lags for row in self.rows]),
            _PER_PERIOD * (max(options.horizons) > 1),
        ]
        return " ".join(filter(None, sentences))
