"""Confidence sets for a parameter, and how they are printed."""

from dataclasses import dataclass

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.display.charts import Chart
from asymdist.display.report import Entry, Report, measured
from asymdist.statistics.notation import LAW, typeset, written

_ENDS = ("lower", "median", "upper")


@dataclass(frozen=True, kw_only=True)
class IntervalRow(FamilyRow):
    """A confidence set for ``parameter``, whose own attribute is ``None``.

    Attributes
    ----------
    lower, upper
        The least and the greatest value in the set; ``None`` if it is empty. One that goes on past
        the c_x at which laws are known is infinite.
    median
        The median-unbiased estimate; ``None`` if there is no single one.
    shape
        ``interval``; or ``empty``, ``unbounded``, ``pieces`` or ``pieces, unbounded``.
    pieces
        The two ends of each piece.
    """

    c_x: float | None
    value: float
    parameter: str
    confidence: float
    lower: float | None
    median: float | None
    upper: float | None
    lower_se: float | None
    median_se: float | None
    upper_se: float | None
    shape: str
    pieces: tuple[tuple[float, float], ...]


@dataclass(frozen=True, repr=False)
class Intervals(SimulatedResult[IntervalRow]):
    """The result of ``confidence_interval``."""

    _KIND = "intervals"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, the value, the set and the estimate; then their errors, and the ``shape``."""
        errors = (f"{name}_se" for name in _ENDS)
        return (*LAW, "value", "parameter", "confidence", *_ENDS, *errors, "shape", *self._own)

    @property
    def relative_error(self) -> float:
        """The largest standard error, relative to the length of its set."""
        sets = [row for row in self.rows if row.pieces and row.upper != row.lower]
        lengths = (row.pieces[-1][1] - row.pieces[0][0] for row in sets)
        errors = (max(row.lower_se or 0, row.upper_se or 0) for row in sets)
        return max((se / length for se, length in zip(errors, lengths, strict=True)), default=0.0)

    def charts(self) -> list[Chart]:
        """The confidence belt of each law, with a line at each value."""
        return list(self._profiles)

    def _report(self) -> Report:
        rows = self.rows
        shared, moving = layout.shared_and_moving(rows, (*LAW, *self._own))
        columns = layout.labels(rows, [*moving, "value"])
        columns["confidence"] = [written("level", row.confidence) for row in rows]
        columns |= {name: [_entry(row, name) for row in rows] for name in _ENDS}
        columns |= layout.labels(rows, ["shape"] * any(row.shape != "interval" for row in rows))
        title = f"Confidence sets for {rows[0].parameter}: {', '.join(shared)}".removesuffix(": ")
        law = "law at that T" if self._is_finite else "limit law"
        meaning = (
            f"A set has each {rows[0].parameter} under whose {law} the value is in neither tail, "
            "with the other parameters taken as known. The median is the one under which the value "
            f"is the median.{self._about_nobs}"
        )
        note = self._note(meaning, *(f"{name}_se" for name in _ENDS))
        return Report([layout.panel(title, columns)], note)


def _entry(row: IntervalRow, name: str) -> Entry:
    value, se = getattr(row, name), getattr(row, f"{name}_se")
    return measured([(value, se)])[0] if se else typeset("" if value is None else f"{value:.6g}")
