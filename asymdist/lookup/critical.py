"""Critical values at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np
from scipy.special import logit

from asymdist.arguments import ZERO, Numbers
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LongLookupKeywords
from asymdist.curves.quantile_results import QuantileRow, QuantileTable
from asymdist.curves.quantiles import Probs
from asymdist.curves.selection import Statistics
from asymdist.display.report import Typeset
from asymdist.display.result import announced
from asymdist.floats import Floats
from asymdist.lookup.notes import sources_note
from asymdist.lookup.request import looked_up
from asymdist.processes.parameters import WINDOW
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.notation import LAW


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
        """Where each critical value came from."""
        return [row.source for row in self.rows]

    def _note(self, meaning: str, *errors: str) -> Typeset:
        meaning += self._legend(self.rows) + self._about_steps
        return sources_note(meaning, set(self.source), self._run)


@spelled_out(LongLookupKeywords)
def critical_value(
    statistic: Statistics,
    *,
    c_x: Numbers = ZERO,
    prob: Numbers | None = None,
    level: Numbers | None = None,
    tail: str | None = None,
    **keywords: Unpack[LongLookupKeywords],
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
    nobs, lags
        The sample size T and the lags, for the law of the statistic on data in place of its limit.
    level
        The significance level; by default 10, 5 and 1%.
    table
        A table of your own, to use before the stored ones; see ``load_table``.

    Notes
    -----
    The other parameters are those of ``quantile_table``. Those that say how to simulate matter
    only where a law must be simulated.

    Examples
    --------
    >>> round(float(critical_value("lm", c_x=-5, rho_xy=-0.6, level=0.05)), 3)
    0.358
    """
    given, probs = completed(keywords, LongLookupKeywords), Probs.of(prob, level)
    grid = Grid.asked(statistic, c_x, given, tail=tail, any_c_x=True).noting(*probs.notices(tail))
    compute = partial(look_up_quantiles, grid, probs, WINDOW.read(given["windows"]))
    return announced(looked_up(given, grid, probs.reached, compute))


def look_up_quantiles(
    grid: Grid, probs: Probs, windows: Sequence[str], resolver: Resolver
) -> CriticalTable:
    """``critical_value`` for arguments that have been checked."""
    grid.limit_rows(len(probs.values), len(windows))
    laws, rows = grid.laws(windows), []
    for law, distribution in zip(laws, resolver.whole(laws), strict=True):
        some = probs.below(law.tail)
        found, sources = distribution.quantile_at(logit(some)), distribution.sources(logit(some))
        rows += [
            CriticalRow.of(
                law, prob=prob, source=sources[k], **found.item(k).named("quantile", "se")
            )
            for k, prob in enumerate(some)
        ]
    return CriticalTable.of(tuple(rows), grid, resolver)
