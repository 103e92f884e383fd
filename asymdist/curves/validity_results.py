"""Verdicts on a critical value, and how they are printed and drawn."""

from dataclasses import dataclass, field

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.curves.grid import reaches_infinity
from asymdist.curves.procedures import PROCEDURE
from asymdist.curves.verdicts import CONFIDENCE, TOLERANCE
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Entry, Report
from asymdist.statistics.notation import FAMILY, phrase, typeset


@dataclass(frozen=True, kw_only=True)
class ValidityRow(FamilyRow):
    """One verdict: ``valid``, ``oversized`` or ``undecided``.

    Attributes
    ----------
    worst_c_x, worst_window_c_x
        Where the full sample and its windows are when size is largest. Any other parameter that
        ``over`` names has its own attribute there.
    repair
        A method that is valid, where this one is not.
    other_windows_verdict
        The verdict under the other kind of window; ``None`` for a functional.
    sentence
        All of this in words.
    """

    level: float
    method: str
    windows: str
    max_size: float
    se: float
    worst_c_x: float
    worst_window_c_x: float
    verdict: str
    repair: str | None
    other_windows_verdict: str | None
    sentence: str


@dataclass(frozen=True, repr=False)
class Validity(SimulatedResult[ValidityRow]):
    """The result of ``check_validity``."""

    _curves: tuple[tuple[Curve, ...], ...] = field(compare=False)  # for each row

    _KIND, _RATE = "validity", "max_size"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law without c_x, the procedure, ``max_size``, ``se``, ``worst_c_x``, ``verdict``."""
        return (*FAMILY, *PROCEDURE, "max_size", "se", "worst_c_x", "verdict", *self._own)

    def charts(self) -> list[Chart]:
        """A panel for each verdict, with the sizes behind it."""
        names = [n for n in (*FAMILY, *self._own) if n not in (*self._searched, "nobs")]
        return [
            layout.chart(
                f"{phrase(row, names)}\n{phrase(row, PROCEDURE)}\n{row.verdict}",
                "size",
                curves,
                [("nominal level", row.level), (f"{TOLERANCE} times that", TOLERANCE * row.level)],
                self._axis_label,
            )
            for row, curves in zip(self.rows, self._curves, strict=True)
        ]

    @property
    def _axis_label(self) -> str:
        return self._regions[0].axis_label if self._regions else "-c_x"

    def _report(self) -> Report:
        rows = self.rows
        moving = layout.shared_and_moving(rows, names := (*FAMILY[1:], *self._own, *PROCEDURE))[1]
        placed = [name for name in self._searched if name != "c_x"]
        shared = layout.shared_and_moving(rows, [n for n in names if n not in placed])[0]
        columns = layout.labels(rows, list(dict.fromkeys(["statistic", *moving, *placed])))
        sizes = zip(rows, layout.estimates(rows, "max_size"), strict=True)
        # An exact size that decides nothing is that of a law against itself.
        columns["largest size"] = [x if r.se or r.verdict != "undecided" else "" for r, x in sizes]
        if any(family.definition.uses_c_x for family in self._families):
            columns["at c_x"] = layout.labels(rows, ["worst_c_x"])["worst_c_x"]
        if any(row.worst_window_c_x for row in rows):
            columns["windows at"] = layout.labels(rows, ["worst_window_c_x"])["worst_window_c_x"]
        columns |= self._beside() | layout.labels(rows, ["verdict"])
        return Report(
            [layout.panel(f"Validity: {', '.join(shared)}".removesuffix(": "), columns)],
            self._note(self._rule + self._about_size, "se"),
            [typeset(row.sentence) for row in rows],
        )

    def _beside(self) -> dict[str, list[Entry]]:
        """Further columns of the printed table."""
        return {}

    @property
    def _rule(self) -> str:
        """How a verdict is reached."""
        end = "-inf" if all(map(reaches_infinity, self._families)) else "the last with a law"
        scope = f", over {'the region' if self._regions else f'c_x from 0 to {end}'},"
        is_searched = self._regions or any(f.definition.uses_c_x for f in self._families)
        return (
            f"A test is valid if the upper {CONFIDENCE:.0%} bound of its largest size"
            f"{scope * bool(is_searched)} is at most {TOLERANCE} times the level, and oversized if "
            "the lower bound is above that."
        )
