"""The result of a Monte Carlo study, and how it is printed and drawn."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asymdist.curves import layout
from asymdist.display.charts import RATES, Chart, Curve
from asymdist.display.report import Entry, Panel, Report
from asymdist.display.result import Result
from asymdist.experiments.differences import CASE, RateDifference
from asymdist.experiments.paper_designs import Design
from asymdist.inference.methods.registry import METHODS, TESTS
from asymdist.inference.options import Options
from asymdist.inference.plan import Plan
from asymdist.statistics.notation import mathtext, phrase, typeset, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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
    omega2: float | None
    test: str
    method: str
    rate: float
    se: float
    median_block_share: float | None
    median_block_share_se: float | None
    undecided: int


@dataclass(frozen=True, repr=False)
class MonteCarlo(Result[MonteCarloRow]):
    """The result of ``monte_carlo``. ``settings.reps`` is the number of samples of each design.

    ``differences`` has a ``RateDifference`` for each pair of tests in each design.
    """

    settings: Plan
    designs: tuple[Design, ...]
    _changes: tuple[str, ...] = field(default=(), compare=False)  # as they were given
    differences: tuple[RateDifference, ...] = field(default=(), kw_only=True)

    _KIND = "montecarlo"
    _SLOPE = (
        "The slope's moves have the squared scale omega2 and the root rho_beta, so at omega2 = 0 "
        "a rate is a size, and otherwise a power."
    )

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form. Those of any parameters come last."""
        return (*CASE, "test", "method", "rate", "se", "median_block_share", *self._parameters)

    @property
    def relative_error(self) -> float:
        """The largest ratio of a standard error to the rate, or to the level if that is more."""
        return max(row.se / max(row.rate, self.settings.level) for row in self.rows)

    @property
    def _parameters(self) -> tuple[str, ...]:
        return ()

    @property
    def _keys(self) -> tuple[str, ...]:
        return (*self._case, "test", "method", *self._of_tests)

    @property
    def _case(self) -> tuple[str, ...]:
        """The attributes that tell the samples of two rows apart."""
        return CASE

    @property
    def _of_tests(self) -> list[str]:
        return [name for name in self._parameters if name not in self._case]

    @property
    def _axes(self) -> tuple[str, ...]:
        """What a chart may have on its x axis, the best first."""
        return "omega2", "nobs", "rho_beta"

    @property
    def _fixed(self) -> list[str]:
        """Phrases for the settings that every title shows."""
        return [f"{self.settings.model} model"]

    def _label(self, test: str) -> str:
        return TESTS[test].label

    def _value(self, row: MonteCarloRow, column: str) -> Any:
        return getattr(row, column, None)

    def charts(self) -> list[Chart]:
        """Rates against the first parameter that varies, or else test by test."""
        return [
            chart for rows in layout.grouped(self.rows, ["dgp"]) for chart in self._charts(rows)
        ]

    def _charts(self, of_design: list[MonteCarloRow]) -> Iterator[Chart]:
        numeric = (n for n in self._axes if all(_is_number(row, n) for row in of_design))
        x = next(iter(layout.varying(of_design, list(numeric))), None)
        apart = [name for name in self._case if name != x]
        fixed, moving = layout.shared_and_moving(of_design, [n for n in self._of_tests if n != x])
        by_test = bool(x) and len(layout.grouped(of_design, ("test", "method"))) > _MOST_CURVES
        for rows in layout.grouped(of_design, apart + ["test"] * by_test):
            detail = ", ".join([*self._fixed, *fixed, *self._changes])
            case = ", ".join([phrase(rows[0], apart), *[self._label(rows[0].test)] * by_test])
            title = mathtext(f"{case}\n{detail}".rstrip())
            tests = [] if x else list(dict.fromkeys(row.test for row in rows))
            label = "T" if x == "nobs" else mathtext(x or "")
            rules, ticks = [("nominal level", self.settings.level)], list(map(self._label, tests))
            curves = self._curves(rows, x, tests, moving)
            yield Chart(title, label, "rejection rate", curves, rules, ticks, RATES)

    def _curves(
        self, rows: list[MonteCarloRow], x: str | None, tests: list[str], moving: list[str]
    ) -> list[Curve]:
        curves, groups = [], layout.grouped(rows, ["test"] * bool(x) + ["method", *moving])
        for k, some in enumerate(groups):
            shift, first = 0.6 * ((k + 0.5) / len(groups) - 0.5), some[0]
            words = [self._label(first.test) if x else "", first.method, phrase(first, moving)]
            places = (getattr(row, x) if x else tests.index(row.test) + shift for row in some)
            points = [(place, row.rate, row.se) for place, row in zip(places, some, strict=True)]
            curves.append(Curve(mathtext(", ".join(filter(None, words))), points))
        return curves

    def _figure(self) -> Figure:
        from asymdist.display.plots import draw

        return draw(self.charts())

    def _details(self) -> dict[str, Any]:
        return {
            "designs": [dataclasses.asdict(design) for design in self.designs],
            "differences": [self._record(one) for one in self.differences],
        }

    def _record(self, row: Any) -> dict[str, Any]:
        found = dataclasses.asdict(row)
        found.pop("params", None)
        return found | {name: getattr(row, name, None) for name in self._parameters}

    def _meaning(self) -> str:
        """The note's sentences on what the rates are."""
        methods = dict.fromkeys(METHODS[row.method] for row in self.rows)
        sentences = [self._SLOPE, *(r for m in methods for r in m.remarks(self.settings))]
        sentences += option_remarks(self.settings)
        sentences += [f"The designs are changed: {', '.join(self._changes)}."] * bool(self._changes)
        return " ".join(dict.fromkeys(sentences))

    def _report(self) -> Report:
        options = self.settings
        note = (
            f"Rejection rates in {options.reps:,} samples of each design (seed {options.seed}), "
            f"with standard errors after ±. {self._meaning()}"
        )
        if self.differences:
            note += " The tests share their samples, and the error of a difference allows for that."
        panels = [self._panel(rows) for rows in layout.grouped(self.rows, ["dgp"])]
        panels += [self._gaps(some) for some in layout.grouped(self.differences, ["dgp"])]
        return Report(panels, typeset(note))

    def _heading(self, rows: Sequence[Any]) -> tuple[str, dict[str, Sequence[Entry]]]:
        """A title with what the rows share, and a column for each thing that varies."""
        fixed, moving = layout.shared_and_moving(rows, (*self._case, *self._of_tests))
        title = ", ".join([*fixed, *self._fixed, f"{written('level', self.settings.level)} level"])
        return title, layout.labels(rows, moving)

    def _panel(self, rows: list[MonteCarloRow]) -> Panel:
        title, columns = self._heading(rows)
        columns["test"] = [self._label(row.test) for row in rows]
        columns["method"] = [row.method for row in rows]
        columns["rate"] = layout.estimates(rows, "rate")
        return layout.panel(f"Monte Carlo: {title}", columns | self._beside(rows))

    def _beside(self, rows: Sequence[Any]) -> dict[str, Sequence[Entry]]:
        """The columns that follow the rates."""
        columns: dict[str, Sequence[Entry]] = {}
        if any(row.median_block_share for row in rows):
            shares = (row.median_block_share for row in rows)
            columns["median block/T"] = [f"{share:.3f}" if share else "-" for share in shares]
        if any(row.undecided for row in rows):
            columns["no decision"] = [f"{r.undecided / self.settings.reps:.3f}" for r in rows]
        return columns

    def _gaps(self, rows: list[RateDifference]) -> Panel:
        title, columns = self._heading(rows)
        columns["test"] = [f"{self._label(r.test)} less {self._label(r.other_test)}" for r in rows]
        columns["method"] = [", ".join(dict.fromkeys([r.method, r.other_method])) for r in rows]
        columns["difference"] = layout.estimates(rows, "difference")
        return layout.panel(f"Differences in rates: {title}", columns)


def option_remarks(options: Options) -> list[str]:
    """The note's sentences on the options of the released methods."""
    sentences = [f"A bootstrap has {options.draws:,} draws."] if options.draws else []
    sentences += [f"Blocks are of {options.block}."] * bool(options.block)
    sentences += [f"The drift test has y_lags = {options.y_lags}."] * (options.y_lags is not None)
    sentences += [f"The controls are {', '.join(options.control)}."] if options.control else []
    return sentences + ["The statistics are the plain ones."] * (not options.robust)


def undecided_notices(rows: Sequence[MonteCarloRow], reps: int) -> list[str]:
    """The notice about samples that gave no decision, if there were any."""
    counts = [
        f"{some[0].test} ({some[0].method}) in {some[0].dgp}, up to {most:,}"
        for some in layout.grouped(rows, ["dgp", "test", "method"])
        if (most := max(row.undecided for row in some))
    ]
    opening = f"Some of the {reps:,} samples gave no decision, and count as not rejected"
    return [f"{opening}: {'; '.join(counts)}."] if counts else []


def _is_number(row: MonteCarloRow, name: str) -> bool:
    return type(getattr(row, name, None)) in (int, float)
