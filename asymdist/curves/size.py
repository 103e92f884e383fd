"""Asymptotic size against c_x."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, Unpack

from asymdist.arguments import (
    Names,
    Numbers,
    choice_list,
    complement,
    idle,
    level_queries,
    probability_list,
)
from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult
from asymdist.curves.critical_values import METHODS, RULES, CriticalValues, reference_laws, sides
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.keywords import CurveKeywords
from asymdist.curves.quantiles import Probs
from asymdist.curves.run import Run, first_round
from asymdist.curves.selection import Statistics
from asymdist.display.charts import Chart
from asymdist.display.report import Panel, Report
from asymdist.display.result import announced
from asymdist.processes.parameters import CORRELATIONS, WINDOW
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.sources.user_source import user_sources
from asymdist.statistics.notation import FAMILY, LAW

PROCEDURE = ("level", "method", "windows")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Procedures:
    """The checked levels, methods and kinds of window. Every combination is a test."""

    levels: Sequence[float]
    methods: Sequence[str]
    windows: Sequence[str]

    @classmethod
    def of(
        cls, level: Numbers, method: Names, windows: Names, methods: Sequence[str] = METHODS
    ) -> Procedures:
        """Check the three lists."""
        return cls(
            probability_list("level", level),
            choice_list("method", method, methods),
            WINDOW.read(windows),
        )

    @property
    def each(self) -> list[tuple[float, str, str]]:
        """Every (level, method, windows)."""
        return list(itertools.product(self.levels, self.methods, self.windows))

    @property
    def notices(self) -> list[str]:
        """Queries about odd levels, and about windows that no method has."""
        unused = "far" in self.windows and not any(RULES[m].subsamples for m in self.methods)
        return level_queries(self.levels) + idle(["windows"] * unused, "no method subsamples")

    def probs(self, grid: Grid) -> list[float]:
        """The probabilities of the critical values, counted from the tail that rejects."""
        tails = {family.tail for family in grid.families}
        shares = (side for tail in tails for level in self.levels for side in sides(tail, level))
        return [complement(share) for _, share in shares]

    def run(
        self,
        given: CurveKeywords,
        grid: Grid,
        tabulate: Callable[[Resolver], _Result],
        request: dict[str, Any],
        shipped: bool = False,
    ) -> _Result:
        """Carry out a request about these procedures on a grid; see ``Run.asked``.

        ``request`` has what a checkpoint must match besides the grid and the procedures.
        """
        tables = user_sources(given["table"], Probs(self.levels, True).reached)
        return Run.asked(given, grid, *tables, shipped=shipped).result(
            tabulate,
            lambda: {**request, **grid.described(), **vars(self)},
            first_round(self.probs(grid)),
        )


@dataclass(frozen=True, kw_only=True)
class SizeRow(FamilyRow):
    """The size at one c_x. ``se`` is the size's, and covers the critical value's error too.

    A test in both tails also has a ``lower_critical_value``.
    """

    c_x: float | None
    level: float
    method: str
    windows: str
    critical_value: float
    critical_value_se: float
    size: float
    se: float
    lower_critical_value: float | None = None
    lower_critical_value_se: float | None = None


@dataclass(frozen=True, repr=False)
class SizeCurve(SimulatedResult[SizeRow]):
    """The result of ``size_curve``."""

    _KIND = _RATE = "size"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, the procedure, ``critical_value``, ``size`` and ``se``; then any lower value."""
        lower = ["lower_critical_value"] * any(family.tail == "both" for family in self._families)
        return (*LAW, *PROCEDURE, "critical_value", "size", "se", *lower, *self._own)

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and procedure, with a line at the level."""
        between = (*CORRELATIONS, *self._own)
        return [
            layout.curves(rows, "size", PROCEDURE, [("nominal level", rows[0].level)], between)
            for rows in self._groups()
        ]

    def _report(self) -> Report:
        meaning = "Size is the limiting chance of rejecting a true null." + self._about_size
        if any(row.c_x == -math.inf and RULES[row.method].subsamples for row in self.rows):
            meaning += " Even at c_x = -inf, short windows are taken to look like a unit root."
        note = self._note(meaning, "se", "critical_value_se")
        return Report([_panel(rows, self._own) for rows in self._groups()], note)

    def _groups(self) -> list[list[SizeRow]]:
        return layout.grouped(self.rows, ("statistic", "model", *PROCEDURE))


def rate_columns(rows: Sequence[Any], rate: str) -> dict[str, Any]:
    """A table's columns for the critical values, and for the rate of rejection that they give."""
    names = ["lower_critical_value"] * (rows[0].lower_critical_value is not None) + [
        "critical_value"
    ]
    columns = {name.replace("_", " "): layout.estimates(rows, name, f"{name}_se") for name in names}
    return columns | {rate: layout.estimates(rows, rate)}


def _panel(rows: list[SizeRow], own: Sequence[str]) -> Panel:
    first = "statistic" if rows[0].c_x is None else "c_x"
    columns = layout.labels(rows, [*layout.varying(rows, (*CORRELATIONS, *own)), first])
    columns |= rate_columns(rows, "size")
    title = layout.fixed(rows, (*FAMILY, *own, *PROCEDURE))
    return layout.panel(f"Asymptotic size: {title}", columns)


@spelled_out(CurveKeywords)
def size_curve(
    statistic: Statistics,
    *,
    c_x: Numbers = DEFAULT_C_X,
    level: Numbers = 0.05,
    method: Names = "subsampling",
    **keywords: Unpack[CurveKeywords],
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
    tail
        For a functional. In the lower tail, read min for max; in both, each has half the level.
    table
        A table of your own, whose laws come before any others that are not exact; see
        ``load_table``. It should have probabilities across the whole law.

    Notes
    -----
    The other parameters are those of ``quantile_table``. Unless one of them says how to simulate,
    the stored tables answer where they are more precise, and the result's note says so.

    References
    ----------
    Nishi, arXiv 2309.04926: Section 4.3 and Figures 1-4.

    Examples
    --------
    >>> curve = size_curve("lm", c_x=[0, "-inf"], rho_xy=-0.6)
    >>> [round(row.size, 2) for row in curve.rows]
    [0.05, 0.11]
    """
    given = completed(keywords, CurveKeywords)
    grid = Grid.asked(statistic, c_x, given, tail=given["tail"])
    procedures = Procedures.of(level, method, given["windows"])
    tabulate = partial(tabulate_sizes, grid, procedures)
    return announced(procedures.run(given, grid, tabulate, {"command": "size"}, shipped=True))


def tabulate_sizes(grid: Grid, procedures: Procedures, resolver: Resolver) -> SizeCurve:
    """``size_curve`` for arguments that have been checked."""
    grid.limit_rows(len(procedures.each))
    grid.require_windows(procedures.windows)
    references = {
        family: reference_laws(family, procedures.methods, procedures.windows)
        for family in grid.families
    }
    laws = [law for family in grid.families for law in references[family] + grid.curve(family)]
    resolver = resolver.prepared(laws, procedures.probs(grid))
    stream = resolver.distributions(laws)

    rows: list[SizeRow] = []
    for family in grid.families:
        known = {law: next(stream) for law in references[family]}
        values = {level: CriticalValues(family, level, known) for level in procedures.levels}
        some = []
        for law in grid.curve(family):
            distribution = next(stream)
            for level, method, windows in procedures.each:
                found = values[level].fields(distribution, "size", method, windows)
                some.append(SizeRow.of(law, level=level, method=method, windows=windows, **found))
        rows += itertools.chain.from_iterable(layout.grouped(some, PROCEDURE))
    return SizeCurve.of(tuple(rows), grid, resolver, procedures.notices)
