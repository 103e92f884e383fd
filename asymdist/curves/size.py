"""Asymptotic size against c_x."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from asymdist.arguments import Names, Numbers, choice_list, complement, probability_list
from asymdist.curves import layout
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.methods import METHODS, CriticalValues, reference_laws
from asymdist.curves.results import FAMILY, LAW, FamilyRow, SimulatedResult
from asymdist.display.charts import Chart
from asymdist.display.report import Panel, Report
from asymdist.display.result import announced
from asymdist.laws.parameters import CORRELATIONS, WINDOWS
from asymdist.simulation.engine import Engine, Progress
from asymdist.simulation.settings import DEFAULT_SEED, Settings

PROCEDURE = ("level", "method", "windows")


@dataclass(frozen=True)
class Procedures:
    """The checked levels, methods and kinds of window. Every combination is a test."""

    levels: Sequence[float]
    methods: Sequence[str]
    windows: Sequence[str]

    @classmethod
    def of(cls, level: Numbers, method: Names, windows: Names) -> Procedures:
        """Check the three lists."""
        return cls(
            probability_list("level", level),
            choice_list("method", method, METHODS),
            choice_list("windows", windows, WINDOWS),
        )

    @property
    def each(self) -> list[tuple[float, str, str]]:
        """Every (level, method, windows)."""
        return list(itertools.product(self.levels, self.methods, self.windows))

    @property
    def notices(self) -> list[str]:
        """A query about any level that looks like a confidence level."""
        return [
            f"level = {level:g} is the chance of rejecting a true null. Did you mean "
            f"{complement(level):g}? The steps are chosen for small levels."
            for level in self.levels
            if level > 0.5
        ]

    @property
    def probs(self) -> list[float]:
        """The probabilities of the critical values."""
        return [complement(level) for level in self.levels]


@dataclass(frozen=True, kw_only=True)
class SizeRow(FamilyRow):
    """The size at one c_x. ``se`` is the size's, and covers the critical value's error too."""

    c_x: float
    level: float
    method: str
    windows: str
    critical_value: float
    critical_value_se: float
    size: float
    se: float


@dataclass(frozen=True, repr=False)
class SizeCurve(SimulatedResult[SizeRow]):
    """The result of ``size_curve``."""

    _KIND = "size"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, the procedure, ``critical_value``, ``size`` and ``se``."""
        return (*LAW, *PROCEDURE, "critical_value", "size", "se")

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and procedure, with a line at the level."""
        return [
            layout.curves_against_c_x(rows, "size", PROCEDURE, [("nominal level", rows[0].level)])
            for rows in self._groups()
        ]

    def _report(self) -> Report:
        meaning = "Size is the limiting chance of rejecting a true null."
        note = self._note(meaning, "se", "critical_value_se")
        return Report([_panel(rows) for rows in self._groups()], note)

    def _groups(self) -> list[list[SizeRow]]:
        return layout.grouped(self.rows, ("statistic", "model", *PROCEDURE))


def _panel(rows: list[SizeRow]) -> Panel:
    columns = layout.labels(rows, [*layout.varying(rows, CORRELATIONS), "c_x"])
    columns["critical value"] = layout.estimates(rows, "critical_value", "critical_value_se")
    columns["size"] = layout.estimates(rows, "size")
    return layout.panel(f"Asymptotic size: {layout.fixed(rows, (*FAMILY, *PROCEDURE))}", columns)


def size_curve(
    statistic: Names,
    *,
    c_x: Numbers = DEFAULT_C_X,
    rho_xy: Numbers = 0,
    rho_xeta: Numbers = 0,
    rho_yeta: Numbers = 0,
    model: Names = "no-intercept",
    level: Numbers = 0.05,
    method: Names = "subsampling",
    windows: Names = "origin",
    reps: int | str | None = None,
    steps: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    recipe: str = "corrected",
    workers: int | str | None = None,
    device: str = "cpu",
    progress: Progress | None = None,
) -> SizeCurve:
    """The limit of P(statistic > critical value) under the null, at each c_x.

    Parameters
    ----------
    level
        The nominal level. Below, q(c) is the 1 - level quantile at c_x = c.
    method
        ``subsampling`` has the critical value q(0), ``hybrid`` max(q(0), q(-inf)),
        ``stationary`` q(-inf), and ``size-corrected`` q(0) + kappa, with
        kappa = max(sup q - q(0), q(-inf) - inf q).
    windows
        ``origin`` starts each subsample window at x = 0, as the paper does. ``far`` starts
        it far from 0, and that law's quantile takes the place of q(0).

    The other parameters are those of ``quantile_table``.

    References
    ----------
    Nishi, arXiv 2309.04926: Section 4.3 and Figures 1-4.

    Examples
    --------
    >>> curve = size_curve("lm", c_x=[0, "-inf"], rho_xy=-0.6)
    >>> [round(row.size, 2) for row in curve.rows]
    [0.05, 0.11]
    """
    grid = Grid.of(statistic, model, c_x, (rho_xy, rho_xeta, rho_yeta))
    procedures = Procedures.of(level, method, windows)
    settings = Settings.of(reps, steps, seed, recipe, workers, device)
    return announced(tabulate_sizes(grid, procedures, Engine(settings, progress)))


def tabulate_sizes(grid: Grid, procedures: Procedures, engine: Engine) -> SizeCurve:
    """``size_curve`` for arguments that have been checked."""
    grid.limit_rows(len(procedures.each))
    references = {
        family: reference_laws(family, procedures.methods, procedures.windows)
        for family in grid.families
    }
    laws = [law for family in grid.families for law in references[family] + grid.curve(family)]
    notices = (*grid.notices, *procedures.notices, *engine.check(laws, procedures.probs))
    stream = engine.distributions(laws)

    rows: list[SizeRow] = []
    for family in grid.families:
        known = {law: next(stream) for law in references[family]}
        values = {level: CriticalValues(family, level, known) for level in procedures.levels}
        some = []
        for c_x in grid.c_x:
            distribution = next(stream)
            for level, method, windows in procedures.each:
                critical = values[level](method, windows)
                size = values[level].size(distribution, critical)
                some.append(
                    SizeRow.of(
                        family,
                        c_x=c_x,
                        level=level,
                        method=method,
                        windows=windows,
                        critical_value=critical.value,
                        critical_value_se=critical.se,
                        size=size.value,
                        se=size.se,
                    )
                )
        rows += itertools.chain.from_iterable(layout.grouped(some, PROCEDURE))
    return SizeCurve(tuple(rows), notices, engine.settings)
