"""The result of a Monte Carlo study, and how it is printed and drawn."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asymdist.curves import layout
from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.report import Panel, Report
from asymdist.display.result import Result
from asymdist.experiments.paper_designs import Design
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.plan import Plan
from asymdist.statistics.notation import mathtext, phrase, typeset, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CASE = ("dgp", "nobs", "rho_beta", "omega2")
_MOST_CURVES = 8


@dataclass(frozen=True, kw_only=True)
class MonteCarloRow:
    """How often one test rejected in one design.

    Attributes
    ----------
    se
        The rate's standard error. For size-adjusted power it covers the critical value too.
    median_block_share, median_block_share_se
        The median length of a subsample window as a share of T, for a method that has windows.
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
    _changes: tuple[str, ...] = field(default=(), compare=False)  # as they were given

    _KIND, _KEYS = "montecarlo", (*_CASE, "test", "method")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        return (*_CASE, "test", "method", "rate", "se", "median_block_share")

    @property
    def relative_error(self) -> float:
        """The largest ratio of a standard error to the rate, or to the level if that is more."""
        return max(row.se / max(row.rate, self.settings.level) for row in self.rows)

    def charts(self) -> list[Chart]:
        """Rates against omega^2, T or rho_beta, whichever first varies; or else test by test."""
        x = next(iter(layout.varying(self.rows, ("omega2", "nobs", "rho_beta"))), None)
        apart = [name for name in _CASE if name != x]
        by_test = bool(x) and len(layout.grouped(self.rows, ("test", "method"))) > _MOST_CURVES
        charts, options = [], self.settings
        for rows in layout.grouped(self.rows, apart + ["test"] * by_test):
            detail = ", ".join([f"{options.model} model", *self._changes])
            case = ", ".join([phrase(rows[0], apart), *[TESTS[rows[0].test].label] * by_test])
            title = mathtext(f"{case}\n{detail}")
            tests = [] if x else list(dict.fromkeys(row.test for row in rows))
            label = "T" if x == "nobs" else mathtext(x or "")
            rules, ticks = [("nominal level", options.level)], [TESTS[t].label for t in tests]
            charts.append(
                Chart(title, label, "rejection rate", _curves(rows, x, tests), rules, ticks, RATES)
            )
        return charts

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        return {"designs": [dataclasses.asdict(design) for design in self.designs]}

    def _report(self) -> Report:
        options = self.settings
        note = (
            f"Rejection rates in {options.reps:,} samples of each design (seed {options.seed}), "
            "with standard errors after ±. The slope's moves have the squared scale omega2 and "
            "the root rho_beta, so at omega2 = 0 a rate is a size, and otherwise a power."
        )
        methods = (METHODS[row.method] for row in self.rows)
        note += "".join(dict.fromkeys(f" {r}" for m in methods for r in m.remarks(options)))
        note += f" A bootstrap has {options.draws:,} draws." if options.draws else ""
        note += f" Blocks are of {options.block}." if options.block else ""
        note += (
            f" The drift test has y_lags = {options.y_lags}." if options.y_lags is not None else ""
        )
        note += f" The controls are {', '.join(options.control)}." if options.control else ""
        note += "" if options.robust else " The statistics are the plain ones."
        note += f" The designs are changed: {', '.join(self._changes)}." if self._changes else ""
        return Report(
            [self._panel(rows) for rows in layout.grouped(self.rows, ["dgp"])], typeset(note)
        )

    def _panel(self, rows: list[MonteCarloRow]) -> Panel:
        columns = layout.labels(rows, layout.varying(rows, _CASE))
        columns["test"] = [TESTS[row.test].label for row in rows]
        columns["method"] = [row.method for row in rows]
        columns["rate"] = layout.estimates(rows, "rate")
        if any(row.median_block_share for row in rows):
            shares = (row.median_block_share for row in rows)
            columns["median block/T"] = [f"{share:.3f}" if share else "-" for share in shares]
        if any(row.undecided for row in rows):
            columns["no decision"] = [f"{r.undecided / self.settings.reps:.3f}" for r in rows]
        level = written("level", self.settings.level)
        title = f"{layout.fixed(rows, _CASE)}, {self.settings.model} model, {level} level"
        return layout.panel(f"Monte Carlo: {title}", columns)


def _curves(rows: list[MonteCarloRow], x: str | None, tests: list[str]) -> list[Curve]:
    if x:
        return [
            Curve(
                f"{TESTS[some[0].test].label}, {some[0].method}",
                [(getattr(row, x), row.rate, row.se) for row in some],
            )
            for some in layout.grouped(rows, ("test", "method"))
        ]
    methods = layout.grouped(rows, ["method"])
    shifts = (0.6 * ((k + 0.5) / len(methods) - 0.5) for k in range(len(methods)))
    return [
        Curve(some[0].method, [(tests.index(row.test) + shift, row.rate, row.se) for row in some])
        for some, shift in zip(methods, shifts, strict=True)
    ]
