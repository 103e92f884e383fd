"""One figure or table of the paper, with our entries beside the printed ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asymdist.curves import layout
from asymdist.display.report import Entry, Report, measured, numeral
from asymdist.display.result import Result
from asymdist.statistics.notation import typeset, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DIFFERS = "differs"


@dataclass(frozen=True, kw_only=True)
class ComparedEntry:
    """One entry of a figure or table: our value beside the paper's.

    ``se`` is 0 for a number that is not simulated, and ``None`` for words. ``allowed`` is the
    largest difference between two numbers that counts as agreement.
    """

    case: dict[str, Any]
    ours: float | str | None
    se: float | None = None
    paper: float | str
    allowed: float = 0.0

    @property
    def agrees(self) -> bool:
        """Whether our value agrees with the paper's."""
        if isinstance(self.ours, float) and isinstance(self.paper, float):
            return abs(self.ours - self.paper) <= self.allowed + 1e-12 * abs(self.paper)
        return self.ours == self.paper


@dataclass(frozen=True, repr=False)
class Exhibit(Result[ComparedEntry]):
    """The entries of one figure or table. ``rule`` says how they were made and judged."""

    name: str  # as in table2
    title: str
    rule: str
    picture: Figure | None = field(default=None, compare=False)
    numbers: Mapping[str, Result[Any]] = field(default_factory=dict)  # what the picture shows

    _KIND = "exhibit"
    _LIBRARIES = ("jax", "numpy", "scipy", "arch")

    @property
    def columns(self) -> tuple[str, ...]:
        """The CSV's columns: what names an entry, our value, the paper's, and their agreement."""
        return (*self.rows[0].case, "ours", "se", "paper", "allowed", "agrees")

    @property
    def heading(self) -> str:
        """The exhibit's name in the paper, such as ``Table C.1``."""
        kind = "figure" if self.name.startswith("figure") else "table"
        return f"{kind.title()} {self.name.removeprefix(kind).replace('c', 'C.')}"

    @property
    def differences(self) -> int:
        """The number of entries that do not agree."""
        return sum(not row.agrees for row in self.rows)

    def _value(self, row: ComparedEntry, column: str) -> Any:
        return row.case[column] if column in row.case else getattr(row, column)

    def _details(self) -> dict[str, Any]:
        return {"name": self.name, "rule": self.rule}

    def _figure(self) -> Figure:
        return self.picture or super()._figure()

    def _report(self) -> Report:
        columns: dict[str, Any] = {
            "T" if name == "nobs" else name: [
                typeset(written(name, r.case[name])) for r in self.rows
            ]
            for name in self.rows[0].case
        }
        columns["ours"] = [_shown(row.ours, row.se) for row in self.rows]
        columns["paper"] = [_shown(row.paper, None) for row in self.rows]
        columns["verdict"] = ["agrees" if row.agrees else DIFFERS for row in self.rows]
        return Report([layout.panel(f"{self.heading}: {self.title}", columns)], typeset(self.rule))


def _shown(value: float | str | None, se: float | None) -> Entry:
    if not isinstance(value, float):
        return value or "-"
    return measured([(value, se)])[0] if se else numeral(f"{value:.4g}")


def against_the_paper(rows: list[ComparedEntry], label: str) -> Figure:
    """A plot of our numbers against the paper's, with a marker for each test."""
    from asymdist.display.plots import new_figure, styles, tidy

    figure = new_figure(4.6, 4.2)
    axes = figure.add_subplot()
    tests = dict.fromkeys(row.case["test"] for row in rows)
    for test, (colour, _, marker) in zip(tests, styles(), strict=False):
        points = [(r.paper, r.ours, 1.96 * (r.se or 0)) for r in rows if r.case["test"] == test]
        paper, ours, bars = zip(*points, strict=True)
        look = {"color": colour, "marker": marker, "markerfacecolor": "white", "markersize": 4}
        axes.errorbar(paper, ours, bars, ls="", elinewidth=0.8, label=written("test", test), **look)
    axes.axline((paper[0], paper[0]), slope=1, color="0.55", linewidth=1, zorder=1)
    axes.set(xlabel=f"{label} in the paper", ylabel="ours, with its 95% interval")
    axes.legend(fontsize=8, frameon=False)
    tidy(axes)
    return figure
