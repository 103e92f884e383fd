"""The result of a Monte Carlo study, and how it is printed and drawn."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from asymdist.curves import layout
from asymdist.curves.notation import assignment, mathtext, phrase, typeset, written
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Panel, Report
from asymdist.display.result import Result
from asymdist.experiments.designs import DESIGNS, Design
from asymdist.inference.plan import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CASE = ("dgp", "nobs", "rho_beta", "omega2")


@dataclass(frozen=True, kw_only=True)
class MonteCarloRow:
    """How often one test rejected in one design.

    Attributes
    ----------
    se
        The rate's standard error. For size-adjusted power it covers the critical value too.
    median_block_share, median_block_share_se
        The median of b/T, for a method that has windows.
    undecided
        The samples that gave no decision. They count as not rejected.
    """

    dgp: str
    nobs: int
    rho_beta: float | None
    omega2: float
    test: str
    method: str
    rate: float
    se: float
    median_block_share: float | None
    median_block_share_se: float | None
    undecided: int


@dataclass(frozen=True, repr=False)
class MonteCarlo(Result[MonteCarloRow]):
    """The result of ``monte_carlo``. ``settings.reps`` is the number of samples of each design."""

    settings: Plan
    designs: tuple[Design, ...]

    _KIND = "montecarlo"
    _LIBRARIES = ("jax", "numpy", "scipy")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        return (*_CASE, "test", "method", "rate", "se", "median_block_share")

    @property
    def relative_error(self) -> float:
        """The largest ratio of a standard error to the rate, or to the level if that is more."""
        return max(row.se / max(row.rate, self.settings.level) for row in self.rows)

    def charts(self) -> list[Chart]:
        """Rates against omega^2 if that varies, and otherwise against T."""
        x = next(iter(layout.varying(self.rows, ("omega2", "nobs", "rho_beta"))), "nobs")
        apart = [name for name in _CASE if name != x]
        if len(layout.grouped(self.rows, ("test", "method"))) > 8:
            apart.append("test")
        charts = []
        for rows in layout.grouped(self.rows, apart):
            curves = [
                Curve(
                    phrase(some[0], ("test", "method")).removesuffix(" critical value"),
                    [(getattr(row, x), row.rate, row.se) for row in some],
                )
                for some in layout.grouped(rows, ("test", "method"))
            ]
            title = mathtext(f"{phrase(rows[0], apart)}\n{self.settings.model} model")
            label = "T" if x == "nobs" else mathtext(x)
            charts.append(
                Chart(
                    title, label, "rejection rate", curves, [("nominal level", self.settings.level)]
                )
            )
        return charts

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        return {"designs": [dataclasses.asdict(design) for design in self.designs]}

    def _report(self) -> Report:
        plan, design = self.settings, self.designs[0]
        changed = [
            assignment(name, value if not isinstance(value, tuple) else str(value))
            for name, value in vars(design).items()
            if value != getattr(DESIGNS[design.name], name)
        ]
        note = (
            f"Rejection rates in {plan.reps:,} samples of each design (seed {plan.seed}), with "
            "standard errors in parentheses. At omega2 = 0 a rate is a size, and otherwise a power."
        )
        note += f" A bootstrap has {plan.draws:,} draws." if plan.draws else ""
        note += f" The design is changed: {', '.join(changed)}." if changed else ""
        return Report(
            [self._panel(rows) for rows in layout.grouped(self.rows, ["dgp"])], typeset(note)
        )

    def _panel(self, rows: list[MonteCarloRow]) -> Panel:
        columns = layout.labels(rows, [*layout.varying(rows, _CASE), "test", "method"])
        columns["rate"] = layout.estimates(rows, "rate")
        if any(row.median_block_share for row in rows):
            shares = (row.median_block_share for row in rows)
            columns["median b/T"] = [f"{share:.3f}" if share else "-" for share in shares]
        level = written("level", self.settings.level)
        title = (
            f"Monte Carlo: {layout.fixed(rows, _CASE)}, {self.settings.model} model, {level} level"
        )
        return layout.panel(title, columns)
