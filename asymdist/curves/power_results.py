"""A power curve, and how it is printed and drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.curves.procedures import PROCEDURE
from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.report import Entry, Panel, Report, measured, plain
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.statistics.notation import LAW, assignment, mathtext, phrase, typeset, written
from asymdist.statistics.registry import PAPER

_SETTING = ("alternative", "c_x", "nobs", *PROCEDURE)  # what tests share when they are compared
_CLEAR_LEAD = 2  # standard errors by which one test must lead another to be called the best


@dataclass(frozen=True, kw_only=True)
class _TestRow(FamilyRow):
    c_x: float | None
    alternative: str | None
    nobs: int | None
    level: float
    method: str
    windows: str


@dataclass(frozen=True, kw_only=True)
class PowerRow(_TestRow):
    """A test's power at one local alternative g, which is scaled at the statistic's own rate.

    ``omega`` needs a sample size. ``se`` covers the critical value's error too. A curve along a
    parameter has no ``alternative`` or ``g``, and a test in both tails also has a
    ``lower_critical_value``. An adaptive test has no single critical value.
    """

    g: float | None
    omega: float | None
    critical_value: float | None
    critical_value_se: float | None
    power: float
    se: float
    lower_critical_value: float | None = None
    lower_critical_value_se: float | None = None


@dataclass(frozen=True, kw_only=True)
class Detection(_TestRow):
    """The smallest omega at which a test's power reaches ``target``; ``None`` if there is none.

    The search goes up to ``largest_omega``, and ``highest_power`` is the most power that it found.
    """

    target: float
    omega: float | None
    se: float | None
    highest_power: float
    highest_power_se: float
    largest_omega: float


@dataclass(frozen=True, repr=False)
class PowerCurve(SimulatedResult[PowerRow]):
    """The result of ``power_curve``. Given a sample size, each curve has one of ``detections``."""

    detections: tuple[Detection, ...] = ()

    _KIND = _RATE = "power"

    @property
    def columns(self) -> tuple[str, ...]:
        """The CSV's columns: the law, the alternative, the power and its error, and what varies."""
        sized = ("nobs", "omega") if self.detections else ()
        further = (*layout.varying(self.rows, PROCEDURE[1:]), *sized, *self.parameters)
        return (*LAW, "alternative", "g", "level", "power", "se", *further)

    def charts(self) -> list[Chart]:
        """Charts of power: against g, one for each statistic; against omega, the tests together."""
        charts, x = [], self._axis
        for rows in layout.grouped(self.rows, self._panel_keys):
            shared, moving = self._shared(rows)
            curves = [
                Curve(
                    mathtext(phrase(some[0], moving)) or "power",
                    [(getattr(row, x), row.power, row.se) for row in some],
                )
                for some in layout.grouped(rows, moving)
            ]
            rules = [("nominal level", rows[0].level)]
            rules += [("target", found.target) for found in self.detections[:1]]
            label = mathtext("omega (an approximation)" if x == "omega" else _g_label(rows[0]))
            shared += [assignment(*pair) for pair in self.parameters.items()]
            half = (len(shared) + 1) // 2
            title = mathtext(f"{', '.join(shared[:half])}\n{', '.join(shared[half:])}")
            charts.append(Chart(title, label, "power", curves, rules, scale=RATES))
        return charts

    @property
    def _axis(self) -> str:
        return "omega" if self.detections else "g"

    @property
    def _panel_keys(self) -> tuple[str, ...]:
        """The attributes each of whose values gets a panel of its own."""
        return ("alternative", "level", "c_x" if self.detections else "statistic")

    def _shared(self, rows: Sequence[_TestRow]) -> tuple[list[str], list[str]]:
        """Phrases for what the rows have in common, and the names of the attributes that vary."""
        names = [*LAW, "alternative", "nobs", *PROCEDURE]
        if all(row.windows == "origin" for row in self.rows):
            names.remove("windows")
        return layout.shared_and_moving(rows, names)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"detections": list(map(self._record, self.detections))}

    def _report(self) -> Report:
        panels = [self._panel(rows) for rows in layout.grouped(self.rows, self._panel_keys)]
        if not self.detections:
            meaning = "Each statistic has its own scale of g, so to compare tests give nobs."
            return Report(panels, self._note(meaning, "se"))
        meaning = (
            "This is an approximation: Wald and LM are each taken in their own limit, at the g "
            "that omega has at this sample size."
        )
        rivals = [some for some in layout.grouped(self.detections, _SETTING) if len(some) > 1]
        verdicts = [typeset(_best(some)) for some in rivals]
        return Report([*panels, self._detections()], self._note(meaning, "se"), verdicts)

    def _panel(self, rows: list[PowerRow]) -> Panel:
        """A table of power against g or omega. Tests that share that axis stand side by side."""
        x, (shared, moving) = self._axis, self._shared(rows)
        tests = layout.grouped(rows, moving)
        axes = {tuple(getattr(row, x) for row in some) for some in tests}
        if moving == ["statistic"] and len(axes) == 1:
            columns = layout.labels(tests[0], [x])
            for some in tests:
                columns[phrase(some[0], moving)] = layout.estimates(some, "power")
        else:
            columns = layout.labels(rows, [*moving, x]) | {"power": layout.estimates(rows, "power")}
        rate = "" if self.detections else f"; {_g_label(rows[0])}"
        return layout.panel(f"Local power: {', '.join(shared)}{rate}", columns)

    def _detections(self) -> Panel:
        shared, moving = self._shared(self.detections)
        columns = layout.labels(self.detections, list(dict.fromkeys(["statistic", *moving])))
        columns["smallest omega"] = [_smallest(found) for found in self.detections]
        target = written("level", self.detections[0].target)
        return layout.panel(f"Detected with {target} power: {', '.join(shared)}", columns)


def _g_label(row: PowerRow) -> str:
    rate = Departure(row.alternative, 0, Nuisance()).rate(PAPER[row.statistic].halves)
    return f"g, where omega = g / T^{rate:g}"


def _smallest(found: Detection) -> Entry:
    if found.omega is None or found.se is None:
        ceiling = plain(measured([(found.highest_power, found.highest_power_se)])[0])
        return f"none up to {found.largest_omega:.2g}; power reaches only {ceiling}"
    return measured([(found.omega, found.se)])[0]


def _best(some: list[Detection]) -> str:
    """A sentence on which test detects the smallest omega in one setting."""
    setting = phrase(some[0], _SETTING if some[0].windows == "far" else _SETTING[:-1])
    reached = sorted(
        (found for found in some if found.omega is not None), key=lambda f: f.omega or 0
    )
    if not reached:
        return f"With the {setting}: no test reaches {written('level', some[0].target)} power."
    first, several = reached[0], len(layout.grouped(some, ["statistic"])) < len(some)

    def name(found: Detection) -> str:
        details = phrase(found, [n for n in LAW[1:] if n != "c_x"]) if several else ""
        return written("statistic", found.statistic) + (f" ({details})" if details else "")

    reach = (first.omega or 0) + _CLEAR_LEAD * (first.se or 0)
    close = [name(found) for found in reached[1:] if (found.omega or 0) <= reach]
    tie = f" The simulation does not separate it from {' or '.join(close)}." if close else ""
    return (
        f"With the {setting}: {name(first)} detects the smallest omega, "
        f"{plain(_smallest(first))}.{tie}"
    )
