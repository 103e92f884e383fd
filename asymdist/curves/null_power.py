"""Local power along any parameter, with the critical value of one of its values."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from asymdist.arguments import Numbers, stated
from asymdist.curves import layout
from asymdist.curves.common_results import rejecting
from asymdist.curves.critical_values import CriticalValues
from asymdist.curves.grid import Grid, by_name, one_value_each
from asymdist.curves.keywords import CurveKeywords, Params
from asymdist.curves.power_results import PowerCurve, PowerRow
from asymdist.curves.procedures import Procedures
from asymdist.curves.selection import Statistics
from asymdist.curves.size_results import rate_columns
from asymdist.display.charts import Chart
from asymdist.display.report import Report
from asymdist.errors import InputError
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import FAMILY, LAW, assignment

_USUAL_C_X = "0:-30:2.5"


@dataclass(frozen=True, repr=False)
class NullPowerCurve(PowerCurve):
    """The result of ``power_curve`` with ``null``, which has the null's values by name."""

    null: tuple[tuple[str, Any], ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """A power curve's columns, with ``alternative`` and ``g`` empty; then own parameters."""
        return (*super().columns, *self._own)

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and level; but rivals with one curve each share it."""
        charts = []
        for rows in layout.grouped(self.rows, ("model", "level")):
            apart = [self._chart(some) for some in layout.grouped(rows, ["statistic"])]
            alike = {(chart.x_label, len(chart.curves)) for chart in apart} == {
                (apart[0].x_label, 1)
            }
            charts += [self._chart(rows, "statistic")] if alike and apart[1:] else apart
        return charts

    def _chart(self, rows: list[PowerRow], *rivals: str) -> Chart:
        """A chart whose curves run along the null's parameter, if that varies."""
        between, along = (*rivals, *FAMILY[2:], *self._own), [name for name, _ in self.null]
        rules = [("nominal level", rows[0].level)]
        return layout.curves(rows, "power", ["level"], rules, between, along)

    def _groups(self) -> list[list[PowerRow]]:
        return layout.grouped(self.rows, ("statistic", "model", "level"))

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"null": dict(self.null)}

    def _report(self) -> Report:
        panels, names = [], (*LAW, *self._own, "level")
        for rows in self._groups():
            columns = layout.labels(rows, layout.varying(rows, names) or ["statistic"])
            columns |= rate_columns(rows, "power")
            panels.append(layout.panel(f"Local power: {layout.fixed(rows, names)}", columns))
        meaning = (
            "Power is the limiting chance of rejecting, with the critical value at "
            f"{', '.join(assignment(*pair) for pair in self.null)}; {rejecting(self._families)}."
        )
        return Report(panels, self._note(meaning, "se", "critical_value_se"))


def power_along(
    statistic: Statistics,
    c_x: Numbers,
    level: Numbers,
    null: Params,
    given: CurveKeywords,
    notices: list[str],
) -> PowerCurve:
    """``power_curve`` when it is given a null."""
    asked = by_name(null)
    if not asked:
        raise InputError("null is empty; write NAME=VALUE, as in c_x=0.")
    c_x = _USUAL_C_X if "c_x" in asked and not stated(c_x, 0) else c_x
    grid = Grid.asked(statistic, c_x, given, tail=given["tail"], also=asked).noting(*notices)
    procedures = Procedures.of(level, "exact", "origin", ["exact"])
    values = {family: one_value_each(family, asked, "null") for family in grid.families}
    request = {"command": "power", "null": str(values[grid.families[0]])}
    return procedures.run(given, grid, partial(_tabulate, grid, values, procedures), request)


def _tabulate(
    grid: Grid, values: dict[Law, dict[str, Any]], procedures: Procedures, resolver: Resolver
) -> NullPowerCurve:
    grid.limit_rows(len(procedures.levels))
    points: dict[Law, list[Law]] = {}  # by their null law
    for family in grid.families:
        for law in grid.curve(family):
            points.setdefault(law.at(**values[family]), []).append(law)
    laws = [law for null, some in points.items() for law in (null, *some)]
    resolver, notices = resolver.prepared(laws, procedures.probs(grid)), procedures.notices
    if all(some == [null] for null, some in points.items()):
        notices.append("Every law of the grid is its own null. Give other values of the parameter.")

    rows, stream = {}, resolver.distributions(laws)
    for null, some in points.items():
        known = {null: next(stream)}
        tests = {level: CriticalValues(null, level, known) for level in procedures.levels}
        for law, distribution in zip(some, stream, strict=False):
            for level, test in tests.items():
                found = test.fields(distribution, "power", "exact", "origin")
                found |= dict.fromkeys(("alternative", "g", "nobs", "omega"))
                rows[law, level] = PowerRow.of(law, level=level, method="exact", **found)
    ordered = tuple(rows[law, level] for level in procedures.levels for law in grid.laws())
    stated_null = tuple(values[grid.families[0]].items())
    return NullPowerCurve.of(ordered, grid, resolver, notices, null=stated_null)
