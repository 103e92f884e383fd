"""A size curve, and how it is printed and drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.curves.critical_values import RULES
from asymdist.curves.procedures import PROCEDURE
from asymdist.display.charts import Chart
from asymdist.display.report import Panel, Report
from asymdist.processes.parameters import CORRELATIONS
from asymdist.statistics.notation import FAMILY, LAW


@dataclass(frozen=True, kw_only=True)
class SizeRow(FamilyRow):
    """The size at one c_x. ``se`` is the size's, and covers the critical value's error too.

    A test in both tails also has a ``lower_critical_value``, and an adaptive one has no single
    critical value.
    """

    c_x: float | None
    level: float
    method: str
    windows: str
    critical_value: float | None
    critical_value_se: float | None
    size: float
    se: float
    lower_critical_value: float | None = None
    lower_critical_value_se: float | None = None


@dataclass(frozen=True, repr=False)
class SizeCurve(SimulatedResult[SizeRow]):
    """The result of ``size_curve``.

    Attributes
    ----------
    assumptions
        Sentences on what was taken for granted about the windows.
    """

    assumptions: tuple[str, ...] = ()

    _KIND = _RATE = "size"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, the procedure, ``critical_value``, ``size`` and ``se``; then any lower value."""
        lower = ["lower_critical_value"] * any(family.tail == "both" for family in self._families)
        return (*LAW, *PROCEDURE, "critical_value", "size", "se", *lower, *self._own)

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and procedure, with a line at the level."""
        between = (*CORRELATIONS, *self._own)
        return [*self._profiles] or [
            layout.curves(rows, "size", PROCEDURE, [("nominal level", rows[0].level)], between)
            for rows in self._groups()
        ]

    def _details(self) -> dict[str, Any]:
        return super()._details() | ({"assumptions": self.assumptions} if self.assumptions else {})

    def _report(self) -> Report:
        limiting = "limiting " * (not self._is_finite)
        meaning = f"Size is the {limiting}chance of rejecting a true null.{self._about_region}"
        meaning += self._about_size + "".join(f" {text}" for text in self.assumptions)
        if any(row.c_x == -math.inf and RULES[row.method].subsamples for row in self.rows):
            meaning += " Even at c_x = -inf, short windows are taken to look like a unit root."
        note = self._note(meaning + self._about_nobs * self._is_finite, "se", "critical_value_se")
        return Report([self._panel(rows) for rows in self._groups()], note)

    def _groups(self) -> list[list[SizeRow]]:
        return layout.grouped(self.rows, ("statistic", "model", *PROCEDURE))

    def _panel(self, rows: list[SizeRow]) -> Panel:
        first = "statistic" if rows[0].c_x is None else "c_x"
        placed, names = self._searched, (*CORRELATIONS, *self._own)
        moving = [name for name in (*layout.varying(rows, names), first) if name not in placed]
        columns = layout.labels(rows, moving) | self._beside(rows) | layout.places(rows, placed)
        columns |= rate_columns(rows, "size")
        shown = [*FAMILY, *self._own, *PROCEDURE[: 2 + RULES[rows[0].method].subsamples]]
        title = layout.fixed(rows, [name for name in shown if name not in placed])
        kind = "Largest size" if placed else "Size" if self._is_finite else "Asymptotic size"
        return layout.panel(f"{kind}: {title}", columns)

    def _beside(self, rows: list[SizeRow]) -> dict[str, Any]:
        """Further columns of a printed table."""
        return {}


def rate_columns(rows: Sequence[Any], rate: str) -> dict[str, Any]:
    """A table's columns for any critical values, and for the rate of rejection that they give."""
    names = [
        n for n in ("lower_critical_value", "critical_value") if getattr(rows[0], n) is not None
    ]
    columns = {name.replace("_", " "): layout.estimates(rows, name, f"{name}_se") for name in names}
    return columns | {rate: layout.estimates(rows, rate)}
