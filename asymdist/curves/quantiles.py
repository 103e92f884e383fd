"""Quantiles of the null laws."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from asymdist.arguments import Names, Numbers, choice_list, complement, probability_list
from asymdist.curves import layout
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.notation import phrase, written
from asymdist.curves.results import LAW, FamilyRow, SimulatedResult
from asymdist.display.charts import Chart
from asymdist.display.report import Entry, Panel, Report
from asymdist.display.result import announced
from asymdist.errors import InputError
from asymdist.laws.parameters import CORRELATIONS, WINDOWS, Law
from asymdist.simulation.engine import Engine, Progress
from asymdist.simulation.settings import DEFAULT_SEED, LOWER_TAIL, LOWER_TAIL_STEPS, Settings

DEFAULT_PROB = "0.9,0.95,0.99"
_MOST_ACROSS = 4  # columns of quantiles that fit a terminal and a page


@dataclass(frozen=True, kw_only=True)
class QuantileRow(FamilyRow):
    """One quantile. ``se`` is 0 where the law is exact."""

    c_x: float
    windows: str
    prob: float
    quantile: float
    se: float


@dataclass(frozen=True, repr=False)
class QuantileTable(SimulatedResult[QuantileRow]):
    """The result of ``quantile_table``."""

    _KIND = "quantiles"
    _BESIDE: ClassVar[tuple[str, ...]] = ()  # attributes printed beside the quantiles

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``prob``, ``quantile`` and ``se``; then ``windows``, if any is ``far``."""
        return (*LAW, "prob", "quantile", "se", *self._windows)

    @property
    def _windows(self) -> tuple[str, ...]:
        return ("windows",) if any(row.windows == "far" for row in self.rows) else ()

    def charts(self) -> list[Chart]:
        """A panel for each statistic, model and probability, with a line at the limit."""
        charts = []
        for rows in layout.grouped(self.rows, ("statistic", "model", "windows", "prob")):
            first = rows[0]
            limit = Law(first.statistic, first.model, -math.inf, None, None, None)
            value = next(Engine(self.settings).distributions([limit])).quantile(first.prob).value
            rule = (f"c_x = -inf: {value:.4g}", value)
            charts.append(
                layout.curves_against_c_x(rows, "quantile", ("prob", *self._windows), [rule])
            )
        return charts

    def _report(self) -> Report:
        groups = layout.grouped(self.rows, ("statistic", "model", "windows"))
        note = self._note("Quantiles of the limit law under the null; large values reject.", "se")
        return Report([self._panel(rows) for rows in groups], note)

    def _panel(self, rows: list[QuantileRow]) -> Panel:
        """c_x runs down, and the probabilities or else a correlation run across."""
        title = layout.fixed(rows, ("statistic", "model", *CORRELATIONS, *self._windows))
        candidates = layout.varying(rows, ("prob", *CORRELATIONS))
        across = next(
            (n for n in candidates if len(layout.grouped(rows, [n])) <= _MOST_ACROSS), None
        )
        if across is None and "prob" not in candidates:
            across = "prob"
        down = [name for name in (*CORRELATIONS, "c_x", "prob") if name != across]
        down = [name for name in down if name in candidates or name == "c_x"]
        if across != "prob" and "prob" not in down:
            title += ", " + phrase(rows[0], ["prob"])

        lines = layout.grouped(rows, down)
        columns = layout.labels([line[0] for line in lines], down)
        for some in layout.grouped(rows, [across] if across else []):
            entries: dict[QuantileRow, Entry] = dict(
                zip(some, layout.estimates(some, "quantile"), strict=True)
            )
            heading = "quantile" if across is None else phrase(some[0], [across])
            columns[written("prob", some[0].prob) if across == "prob" else heading] = [
                next((entries[row] for row in line if row in entries), "") for line in lines
            ]
        for name in self._BESIDE:
            columns[name] = [
                ", ".join(dict.fromkeys(getattr(r, name) for r in line)) for line in lines
            ]
        return layout.panel(f"Null quantiles: {title}", columns)


def quantile_table(
    statistic: Names,
    *,
    c_x: Numbers = DEFAULT_C_X,
    rho_xy: Numbers = 0,
    rho_xeta: Numbers = 0,
    rho_yeta: Numbers = 0,
    model: Names = "no-intercept",
    prob: Numbers | None = None,
    level: Numbers | None = None,
    windows: Names = "origin",
    reps: int | str | None = None,
    steps: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    recipe: str = "corrected",
    workers: int | str | None = None,
    device: str = "cpu",
    progress: Progress | None = None,
) -> QuantileTable:
    """Quantiles of the null limit laws, each with its standard error.

    Every argument up to ``windows`` takes one value, a sequence, or text as on the command
    line, such as ``"0:-50:2.5,-inf"``. The table has every feasible combination.

    Parameters
    ----------
    statistic
        ``lm``, ``wald``, ``sum``, ``product`` or ``lt``.
    c_x
        The predictor's root is 1 + c_x/T. From -10,000 to 5, or ``-inf`` for a stationary one.
    rho_xy, rho_xeta, rho_yeta
        Correlations among the errors of x, the errors of y, and the latter's squares.
    model
        ``no-intercept``, ``intercept`` or ``demeaned``.
    prob, level
        The probability below the quantile, or instead the one above it. The default is 0.9,
        0.95 and 0.99 below.
    windows
        ``far`` gives the law for a predictor that starts far from 0.
    reps, steps, seed
        The number of paths (250,000), of steps in each (chosen for each c_x), and the seed.
    recipe
        ``paper`` takes plain Euler steps, by default 1,000 of them on 20,000 paths.
    workers, device
        The number of threads (one for each core), and ``cpu`` or ``gpu``.
    progress
        Called with the share of the work that is done.

    Raises
    ------
    InputError
        If an argument cannot be used.

    References
    ----------
    Nishi, arXiv 2309.04926: Theorem 1 with g = 0, Section 3 and Appendix B.

    Examples
    --------
    >>> table = quantile_table("lm", c_x=[-5, "-inf"], rho_xy=-0.6, level=0.05)
    >>> [round(row.quantile, 2) for row in table.rows]
    [0.36, 0.46]
    """
    grid = Grid.of(statistic, model, c_x, (rho_xy, rho_xeta, rho_yeta))
    probs, kinds = read_probs(prob, level), choice_list("windows", windows, WINDOWS)
    settings = Settings.of(reps, steps, seed, recipe, workers, device)
    return announced(tabulate_quantiles(grid, probs, kinds, Engine(settings, progress)))


def read_probs(prob: Numbers | None, level: Numbers | None) -> tuple[float, ...]:
    """The probabilities below the quantiles, given as such or as levels."""
    if level is None:
        return probability_list("prob", DEFAULT_PROB if prob is None else prob)
    if prob is not None:
        raise InputError("Give prob or level, not both: prob is 1 - level.")
    return tuple(map(complement, probability_list("level", level)))


def tabulate_quantiles(
    grid: Grid, probs: Sequence[float], windows: Sequence[str], engine: Engine
) -> QuantileTable:
    """``quantile_table`` for arguments that have been checked."""
    grid.limit_rows(len(probs), len(windows))
    laws = grid.laws(windows)
    notices = (*grid.notices, *engine.check(laws, probs))
    by_c_x = sorted(laws, key=lambda law: law.c_x)  # so that a pass needs few sets of paths
    edge = 0 if engine.settings.steps else LOWER_TAIL  # set steps serve both tails in one run
    tails = {low: [p for p in probs if (p < edge) == low] for low in (False, True)}
    tails = {low: some for low, some in tails.items() if some}
    rows = {}
    for number, (low, some) in enumerate(tails.items()):
        finer = dataclasses.replace(engine, least_steps=LOWER_TAIL_STEPS) if low else engine
        stage = finer.stage(number / len(tails), 1 / len(tails))
        for law, distribution in zip(by_c_x, stage.distributions(by_c_x), strict=True):
            for prob in some:
                q = distribution.quantile(prob)
                rows[law, prob] = QuantileRow.of(
                    law, c_x=law.c_x, windows=law.windows, prob=prob, quantile=q.value, se=q.se
                )
    ordered = tuple(rows[law, prob] for law in laws for prob in probs)
    return QuantileTable(ordered, notices, engine.settings)
