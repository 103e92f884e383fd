"""Critical values at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from asymdist.arguments import Names, Numbers
from asymdist.curves.common_results import LAW
from asymdist.curves.grid import Grid, Params
from asymdist.curves.legend import legend
from asymdist.curves.quantile_results import QuantileRow, QuantileTable
from asymdist.curves.quantiles import Probs
from asymdist.curves.selection import Statistics
from asymdist.display.report import Typeset
from asymdist.display.result import announced
from asymdist.files.output import PathLike
from asymdist.floats import Floats
from asymdist.lookup import answers
from asymdist.lookup.finder import Finder
from asymdist.lookup.notes import sources_note
from asymdist.processes.parameters import MODEL, TREND, WINDOW
from asymdist.progress import Progress
from asymdist.simulation.settings import DEFAULT_SEED
from asymdist.sources.user_tables import StoredTable


@dataclass(frozen=True, kw_only=True)
class CriticalRow(QuantileRow):
    """One critical value. ``se`` covers the interpolation as well as the simulation."""

    source: str


@dataclass(frozen=True, repr=False, eq=False)
class CriticalTable(QuantileTable):
    """The result of ``critical_value``. It compares and computes as its values do."""

    rows: tuple[CriticalRow, ...]

    _KIND = "critical"
    _BESIDE = ("source",)

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``prob``, ``quantile``, ``se`` and ``source``; then any far ``windows``."""
        return (*LAW, "prob", "quantile", "se", "source", *self._further, *self._own)

    @property
    def quantile(self) -> Floats:
        """The critical values, one for each row."""
        return np.array([row.quantile for row in self.rows])

    @property
    def se(self) -> Floats:
        """The critical values' standard errors."""
        return np.array([row.se for row in self.rows])

    @property
    def source(self) -> list[str]:
        """Where each came from."""
        return [row.source for row in self.rows]

    def _note(self, meaning: str, *errors: str) -> Typeset:
        meaning += legend(self.rows, self.columns) + self._about_steps
        return sources_note(meaning, set(self.source), self.settings)


def critical_value(
    statistic: Statistics,
    *,
    c_x: Numbers = 0,
    rho_xy: Numbers = 0,
    rho_xeta: Numbers = 0,
    rho_yeta: Numbers = 0,
    model: Names = MODEL.default,
    prob: Numbers | None = None,
    level: Numbers | None = None,
    windows: Names = "origin",
    trend: Names = TREND.default,
    params: Params | None = None,
    dim: Numbers | None = None,
    trim: Numbers | None = None,
    case: Numbers | None = None,
    b: Numbers | None = None,
    kernel: Names | None = None,
    tail: str | None = None,
    table: PathLike | QuantileTable | StoredTable | None = None,
    reps: int | str | None = None,
    steps: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    workers: int | str | None = None,
    device: str = "cpu",
    progress: Progress | None = None,
) -> CriticalTable:
    """Critical values from a closed or quadratic form, else from a table, else by simulation.

    Each row's ``source`` says which. One that ends in ``-tail`` lies beyond the last stored
    probability, and follows the known form of the law's tail.

    Parameters
    ----------
    statistic
        ``lm``, ``wald``, any other name that ``laws`` lists, or a function of a ``Path``.
    c_x
        The predictor's root is 1 + c_x/T. Any value up to 5, ``-inf`` included.
    rho_xy, rho_xeta
        The correlations of x's errors with y's errors, and with their squares.
    level
        The significance level; by default 10, 5 and 1%.
    table
        A table of your own, to use before the stored ones; see ``load_table``.

    Notes
    -----
    The other parameters are those of ``quantile_table``. Those from ``reps`` on matter only
    where a law must be simulated.

    Examples
    --------
    >>> round(float(critical_value("lm", c_x=-5, rho_xy=-0.6, level=0.05)), 3)
    0.358
    """
    grid, finder = Grid.asked(locals(), any_c_x=True), Finder.asked(locals())
    return announced(look_up_quantiles(grid, Probs.of(prob, level), WINDOW.read(windows), finder))


def look_up_quantiles(
    grid: Grid, probs: Probs, windows: Sequence[str], finder: Finder
) -> CriticalTable:
    """``critical_value`` for arguments that have been checked."""
    grid.limit_rows(len(probs.values), len(windows))
    laws, rows = grid.laws(windows), []
    found = finder.find(laws, lambda law, own: own.reaches(logit(probs.below(law.tail))))
    for law, odds in zip(laws, found, strict=True):
        some = probs.below(law.tail)
        columns = (array.tolist() for array in answers.quantiles(odds, logit(some)))
        rows += [
            CriticalRow.of(law, prob=prob, quantile=q, se=se, source=source)
            for prob, q, se, source in zip(some, *columns, strict=True)
        ]
    notices = (*grid.notices, *probs.notices, *finder.notices)
    return CriticalTable(
        tuple(rows),
        notices,
        finder.settings,
        _families=grid.families,
        _extrapolations=tuple(finder.extrapolations),
    )
