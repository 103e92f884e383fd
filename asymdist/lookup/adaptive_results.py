"""An adaptive critical value with its checks, and how they are printed and drawn."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult, rejecting
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Panel, Report, measured
from asymdist.errors import InputError
from asymdist.statistics.notation import LAW, law_fields, mathtext, phrase, typeset, written

if TYPE_CHECKING:
    import pandas as pd

_RATES = ("size", "worst_case_size", "power", "worst_case_power")
_PRINTED = 12  # rows of a table of checks, roughly


@dataclass(frozen=True, kw_only=True)
class RuleRow(FamilyRow):
    """The critical value ``quantile`` where the guide has the value ``guide_value``.

    ``se`` is how far another fit would differ. The parameters that ``over`` names are ``None``.
    """

    c_x: float | None
    level: float
    prob: float
    guide: str
    guide_value: float
    quantile: float
    se: float


@dataclass(frozen=True, kw_only=True)
class CheckRow(FamilyRow):
    """How the rule, and the constant ``worst_case_value``, do on fresh draws at one law.

    There is no power at c_x = -inf. In two tails, the constant shown is the upper one.
    """

    c_x: float | None
    level: float
    worst_case_value: float
    size: float
    size_se: float
    worst_case_size: float
    worst_case_size_se: float
    power: float | None = None
    power_se: float | None = None
    worst_case_power: float | None = None
    worst_case_power_se: float | None = None

    @property
    def gain(self) -> float | None:
        """The rule's power less that of the worst-case value."""
        if self.power is None or self.worst_case_power is None:
            return None
        return self.power - self.worst_case_power


@dataclass(frozen=True, repr=False)
class AdaptiveTable(SimulatedResult[RuleRow]):
    """The result of ``critical_value`` with a guide. Its rows are the knots of each rule.

    Attributes
    ----------
    checks
        Size and power on fresh draws, at the nodes of the fit and half way between them.
    """

    checks: tuple[CheckRow, ...] = ()

    _KIND = "adaptive"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``prob``, ``quantile`` and ``se``; then ``guide`` and ``guide_value``."""
        return (*LAW, "prob", "quantile", "se", "guide", "guide_value", *self._own)

    @property
    def relative_error(self) -> float:
        """The largest standard error of a size, relative to the level."""
        return max(row.size_se / row.level for row in self.checks)

    def at(self, guide_value: Any) -> Any:
        """The critical value at these values of the guide, behind an axis for any several rules."""
        if np.isnan(x := np.asarray(guide_value, float)).any():
            raise InputError("guide_value is NaN; give a number.")
        rules = layout.grouped(self.rows, (*LAW, *self._own, "prob"))
        found = [np.interp(x, [r.guide_value for r in s], [r.quantile for r in s]) for s in rules]
        return np.array(found) if found[1:] else found[0]

    def checks_frame(self) -> pd.DataFrame:
        """The ``checks`` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(map(self._record, self.checks))

    def charts(self) -> list[Chart]:
        """For each law: the rules, their sizes, and their powers, beside the worst-case value's."""
        charts = []
        for region, rows, checks in self._by_region():
            title, axis = layout.fixed(rows, (*LAW, *self._own)), region.axes[0].name
            # The knots that continue a rule to c_x = -inf would leave no room for the others.
            hidden = 3 * any(one.endless for one in region.axes)
            curves = []
            for some in layout.grouped(rows, ["prob"]):
                middle = some[len(some) // 2].guide_value
                near = sorted(some, key=lambda r: abs(r.guide_value - middle))[: len(some) - hidden]
                points = sorted((r.guide_value, r.quantile, r.se) for r in near)
                curves.append(Curve(phrase(some[0], ["prob"]), points))
            levels = layout.grouped(checks, ["level"])
            worst = [
                ("worst case", some[0].worst_case_value) for some in levels[: len(curves) == 1]
            ]
            charts.append(Chart(mathtext(title), rows[0].guide, "critical value", curves, worst))
            for rate in ("size", "power"):
                curves = [
                    Curve(f"{label}, {written('level', some[0].level)}", _points(some, axis, name))
                    for some in levels
                    for label, name in (("adaptive", rate), ("worst case", f"worst_case_{rate}"))
                ]
                heading = f"{rate.title()} on fresh draws"
                charts.append(layout.chart(heading, rate, curves, [], region.axis_label))
        return charts

    def _by_region(self) -> Iterator[tuple[Any, list[RuleRow], list[CheckRow]]]:
        for region in self._regions:
            own = {n: v for n, v in law_fields(region.unplaced).items() if v is not None}
            fixed = [name for name in (*LAW, *self._own) if name in own]
            wanted = phrase(SimpleNamespace(**own), fixed)
            rows: list[Any] = [
                [row for row in some if phrase(row, fixed) == wanted]
                for some in (self.rows, self.checks)
            ]
            yield region, rows[0], rows[1]

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"checks": list(map(self._record, self.checks))}

    def _report(self) -> Report:
        panels, sentences = [], []
        for region, rows, checks in self._by_region():
            title = layout.fixed(rows, (*LAW, *self._own))
            panels.append(_rule_panel(title, rows))
            for some in layout.grouped(checks, ["level"]):
                named = f"{title}, {phrase(some[0], ['level'])}"
                panels.append(_check_panel(named, some, [axis.name for axis in region.axes]))
                sentences.append(typeset(_summary(named, region, some)))
        has_unit = [getattr(f.definition, "noncentrality", None) for f in self._families]
        moves = ["by two median standard errors"] * any(has_unit) + [
            "by the constant that a test which knew the nuisance would see half the time. That is "
            "a yardstick, and no model of an alternative"
        ] * (not all(has_unit))
        way = " (upwards, in a test with two tails)" * any(f.tail == "both" for f in self._families)
        meaning = (
            f"Find the guide's value in the sample, and read off the critical value: it is linear "
            f"between the rows, and constant beyond them; {rejecting(self._families)}. The rule is "
            f"fitted over {self._regions[0].phrase}, and checked on other draws at its nodes and "
            f"between them. For power, the statistic is moved{way} {', or '.join(moves)}."
            f"{self._about_nobs * self._is_finite}"
        )
        return Report(panels, self._note(meaning, "se"), sentences)


def _points(rows: Sequence[CheckRow], axis: str, rate: str) -> list[tuple[float, float, float]]:
    """A rate along one axis. Along any other, it is the largest size or the least power."""
    pick, sign = (max if "size" in rate else min), -1 if axis == "c_x" else 1
    groups = layout.grouped([row for row in rows if getattr(row, rate) is not None], [axis])
    chosen = (pick(some, key=lambda row: getattr(row, rate)) for some in groups)
    return sorted(
        (sign * getattr(r, axis), getattr(r, rate), getattr(r, f"{rate}_se")) for r in chosen
    )


def _rule_panel(title: str, rows: Sequence[RuleRow]) -> Panel:
    rules = layout.grouped(rows, ["prob"])
    columns: dict[str, Any] = {rows[0].guide: [f"{row.guide_value:.4g}" for row in rules[0]]}
    for some in rules:
        columns[written("prob", some[0].prob)] = layout.estimates(some, "quantile")
    return layout.panel(f"Adaptive critical values: {title}", columns)


def _check_panel(title: str, rows: Sequence[CheckRow], axes: Sequence[str]) -> Panel:
    """Some of the checks, evenly spread from the last to the first."""
    places = np.unique(np.linspace(0, len(rows) - 1, _PRINTED).round().astype(int))
    shown = [rows[k] for k in places[::-1]]
    columns = layout.labels(shown, axes)
    for rate in _RATES:
        pairs = [(getattr(row, rate), getattr(row, f"{rate}_se")) for row in shown]
        entries = iter(measured([pair for pair in pairs if pair[0] is not None]))
        heading = rate.replace("worst_case_", "worst case's ")
        columns[heading] = ["" if value is None else next(entries) for value, _ in pairs]
    return layout.panel(f"On fresh draws: {title}", columns)


def _summary(title: str, region: Any, rows: Sequence[CheckRow]) -> str:
    sizes = [row.size for row in rows]
    powered = sorted((row for row in rows if row.gain is not None), key=lambda row: row.gain or 0)
    least, most = (f"{row.gain:+.2f} at {region.place(row)}" for row in (powered[0], powered[-1]))
    digits = max(3, 1 - math.floor(math.log10(rows[0].level)) + 1)
    return (
        f"For {title}: at all {len(rows)} laws checked, the rule's size lies from "
        f"{min(sizes):.{digits}f} to {max(sizes):.{digits}f}. Its power less that of the "
        f"worst-case value runs from {least} to {most}."
    )
