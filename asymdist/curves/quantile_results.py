"""A table of quantiles, and how it is printed and drawn."""

import functools
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult, rejecting
from asymdist.display.charts import Chart, Curve
from asymdist.display.numeric import Answer
from asymdist.display.report import Entry, Panel, Report
from asymdist.floats import Floats
from asymdist.processes.parameters import CORRELATIONS
from asymdist.sources.resolver import closed_form
from asymdist.statistics.notation import LAW, mathtext, phrase, written

_MOST_ACROSS = 4  # columns of quantiles that fit a terminal and a page


@dataclass(frozen=True, kw_only=True)
class QuantileRow(FamilyRow):
    """One quantile. ``se`` is 0 where the law is exact.

    ``fingerprint`` sums up a user's function, so that a look-up can tell it from another.
    """

    c_x: float | None
    windows: str
    prob: float
    quantile: float
    se: float
    fingerprint: float | None = None


@dataclass(frozen=True, kw_only=True)
class AlternativeRow(QuantileRow):
    """One quantile under a local alternative.

    ``alternative`` is ``None`` for the null law under serially correlated squared errors.
    """

    alternative: str | None
    g: float


@dataclass(frozen=True, repr=False, eq=False)
class QuantileTable(Answer, SimulatedResult[QuantileRow]):
    """The result of ``quantile_table``. It compares and computes as its quantiles do."""

    _KIND = "quantiles"
    _BESIDE: ClassVar[tuple[str, ...]] = ()  # attributes printed beside the quantiles

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``prob``, ``quantile`` and ``se``; then what sets it apart from a null law."""
        last = (*self.parameters, *self._own, *["fingerprint"] * self._marked)
        return (*LAW, "prob", "quantile", "se", *self._further, *last)

    @property
    def critical_values(self) -> Any:
        """The quantiles, as a pandas Series."""
        return self._series("quantile")

    def _numbers(self) -> Floats:
        return np.array(
            [row.quantile for row in self.rows] if self.rows[1:] else self.rows[0].quantile
        )

    @functools.cached_property
    def _marked(self) -> bool:
        return any(row.fingerprint is not None for row in self.rows)

    def _record(self, row: Any) -> dict[str, Any]:
        return {k: v for k, v in super()._record(row).items() if k != "fingerprint" or self._marked}

    @property
    def relative_error(self) -> float:
        """The largest ratio of a standard error to its quantile."""
        return max(
            r.se / abs(r.quantile) if r.quantile else math.inf if r.se else 0 for r in self.rows
        )

    @property
    def _further(self) -> tuple[str, ...]:
        if isinstance(self.rows[0], AlternativeRow):
            return "alternative", "g"
        return ("windows",) if any(row.windows == "far" for row in self.rows) else ()

    @property
    def _between(self) -> tuple[str, ...]:
        """The parameters that set the curves of one panel apart."""
        return *CORRELATIONS, *self._own

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and probability, with a line at the limit."""
        charts = []
        for some in self._groups():
            along = layout.varying(some, [layout.axis_of(some)])
            if not along and (some[0].c_x is None or layout.varying(some, ["prob"])):
                charts.append(_against_prob(some, (*self._between, *self._further)))
                continue
            title, between = ("prob", *self._further[:1]), (*self._between, *self._further[1:])
            charts += [
                layout.curves(rows, "quantile", title, self._limit(rows), between)
                for rows in layout.grouped(some, ["prob"])
            ]
        return charts

    def _limit(self, rows: list[QuantileRow]) -> list[tuple[str, float]]:
        """The quantile at c_x = -inf, if that is known and all of a panel's curves share it."""
        row = rows[0]
        families = [f for f in self._families if f.statistic == row.statistic]
        if families[0].nobs < math.inf or families[0].departure or row.c_x is None:
            return []
        shown = {one.params for one in rows}
        families = (
            [f for f in families if f.own in shown] if families[0].functional else families[:1]
        )
        limits = (f.at(model=row.model, trend=row.model, c_x=-math.inf) for f in families)
        values = {law.quantile(row.prob).value for law in map(closed_form, limits) if law}
        return [(f"c_x = -inf: {value:.4g}", value) for value in values if len(values) == 1]

    def _groups(self) -> list[list[QuantileRow]]:
        return layout.grouped(self.rows, ("statistic", "model", *self._further[:1]))

    def _report(self) -> Report:
        alternative = getattr(self.rows[0], "alternative", None)
        under = "a local alternative" if alternative else "the null"
        law = "the law" if self._is_finite else "the limit law"
        meaning = (
            f"Quantiles of {law} under {under}; {rejecting(self._families)}.{self._about_nobs}"
        )
        return Report([self._panel(rows) for rows in self._groups()], self._note(meaning, "se"))

    def _panel(self, rows: list[QuantileRow]) -> Panel:
        """A table in which c_x runs down, and probabilities or a correlation run across."""
        further = self._further if getattr(rows[0], "alternative", True) else ()
        title = layout.fixed(rows, ("statistic", "model", *self._between, *further))
        candidates = layout.varying(rows, ("prob", *self._between))
        # Sample sizes run down, and so does a parameter that the limit among them lacks.
        shared = [n for n in candidates if n != "nobs" and all(hasattr(row, n) for row in rows)]
        across = next((n for n in shared if len(layout.grouped(rows, [n])) <= _MOST_ACROSS), None)
        if across is None and "prob" not in candidates:
            across = "prob"
        listed = layout.varying(rows, (*self._between, *self._further[1:]))
        listed += ["c_x" if rows[0].c_x is not None else "statistic"] + ["prob"] * (
            "prob" in candidates
        )
        down = [name for name in listed if name != across]
        if across != "prob" and "prob" not in down:
            title += ", " + phrase(rows[0], ["prob"])

        lines = layout.grouped(rows, down)
        columns = layout.labels([line[0] for line in lines], down)
        for some in layout.grouped(rows, [across] if across else []):
            entries: dict[QuantileRow, Entry] = dict(
                zip(some, layout.estimates(some, "quantile"), strict=True)
            )
            heading = "quantile" if across is None else phrase(some[0], [across])
            columns[written("prob", some[0].prob) if across == "prob" else heading] = [
                next((entries[row] for row in line if row in entries), "") for line in lines
            ]
        for name in self._BESIDE:
            columns[name] = [
                ", ".join(dict.fromkeys(getattr(r, name) for r in line)) for line in lines
            ]
        kind = "Quantiles" if getattr(rows[0], "alternative", None) else "Null quantiles"
        return layout.panel(f"{kind}: {title}", columns)


def _against_prob(rows: list[QuantileRow], between: tuple[str, ...]) -> Chart:
    """Quantiles against their probability, for one value of c_x or none."""
    moving = layout.varying(rows, between)
    curves = [
        Curve(
            mathtext(phrase(some[0], moving)) or "quantile",
            [(r.prob, r.quantile, r.se) for r in some],
        )
        for some in layout.grouped(rows, moving)
    ]
    title = mathtext(f"{layout.fixed(rows, LAW[:2])}\n{layout.fixed(rows, ('c_x', *between))}")
    return Chart(title, "probability", "quantile", curves, [])
