"""Quantiles of the limit laws."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Unpack

from scipy.special import logit

from asymdist.arguments import (
    Names,
    Numbers,
    complement,
    idle,
    level_queries,
    probability_list,
    switch,
)
from asymdist.curves.critical_values import sides
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.keywords import FiniteKeywords, RunKeywords
from asymdist.curves.quantile_results import AlternativeRow, QuantileRow, QuantileTable
from asymdist.curves.response import require_sizes, with_surfaces
from asymdist.curves.run import Run, first_round
from asymdist.curves.selection import Statistics
from asymdist.display.result import announced
from asymdist.distributions.tabulated import Tabulated
from asymdist.errors import InputError
from asymdist.processes.alternatives import NuisanceArguments
from asymdist.processes.parameters import NOBS, WINDOW
from asymdist.signatures import completed, spelled_out
from asymdist.simulation.settings import LOWER_TAIL, LOWER_TAIL_STEPS
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.law import Law

DEFAULT_LEVELS = (0.1, 0.05, 0.01)


class Probs(NamedTuple):
    """Probabilities below the quantiles, or levels, whose quantiles depend on the tail."""

    values: Sequence[float]
    are_levels: bool = False

    @classmethod
    def of(cls, prob: Numbers | None, level: Numbers | None) -> Probs:
        """Check the probabilities or the levels, whichever were given."""
        if prob is None:
            return cls(probability_list("level", DEFAULT_LEVELS if level is None else level), True)
        if level is not None:
            raise InputError("Give prob or level, not both: prob is 1 - level.")
        return cls(probability_list("prob", prob))

    def notices(self, tail: str | None) -> list[str]:
        """A query about any odd level, or a notice that a given tail cannot act."""
        unused = idle(["tail"] * (tail is not None), "prob already says which quantiles are wanted")
        return level_queries(self.values) if self.are_levels else unused

    def reached(self, law: Law, table: Tabulated) -> bool:
        """Whether a law from a user's table has the quantiles at these probabilities."""
        return table.reaches(logit(self.below(law.tail)))

    def below(self, tail: str) -> Sequence[float]:
        """The probabilities for a statistic that rejects in this tail."""
        if not self.are_levels:
            return self.values
        pairs = (side for level in self.values for side in sides(tail, level))
        probs = [complement(share) if sign > 0 else share for sign, share in pairs]
        return sorted(set(probs)) if tail == "both" else probs

    def every(self, grid: Grid) -> list[float]:
        """The probabilities that any law of the grid needs."""
        return [prob for tail in {f.tail for f in grid.families} for prob in self.below(tail)]


class TableKeywords(FiniteKeywords, RunKeywords, NuisanceArguments):
    """The shared keywords of ``quantile_table``."""


@spelled_out(TableKeywords, nuisance=Unpack[NuisanceArguments])
def quantile_table(
    statistic: Statistics,
    *,
    c_x: Numbers = DEFAULT_C_X,
    prob: Numbers | None = None,
    level: Numbers | None = None,
    tail: str | None = None,
    alternative: Names | None = None,
    g: Numbers | None = None,
    surface: bool = False,
    **keywords: Unpack[TableKeywords],
) -> QuantileTable:
    """Quantiles of the limit laws, or of those at a finite T, each with its standard error.

    Each parameter of a law, like ``prob`` and ``level``, takes one value, a sequence, or text as on
    the command line, such as ``"0:-50:2.5,-inf"``. The table has every feasible combination.

    Parameters
    ----------
    statistic
        ``lm``, ``wald``, ``sum``, ``product``, ``lt``, or any name that ``laws`` lists; or a
        law of your own, as a function or as ``module:function``. See ``functional``, and for a
        function of data, ``statistic``.
    c_x
        The predictor's root is 1 + c_x/T. From -10,000 to 5, or ``-inf`` for a stationary one.
    rho_xy, rho_xeta, rho_yeta
        The correlations of x's errors with y's, of x's errors with y's squared errors, and of y's
        errors with their own squares.
    model
        The regression has ``no-intercept`` or an ``intercept``; ``demeaned`` also centres x.
    nobs, lags
        The sample size T, as the rows of the test's regression; ``inf`` is the limit. At a finite
        T the statistic on data is simulated, with so many lags, and c_x is by default 0.
    prob, level
        The probability below the quantile, or instead the level of the test. The default is the
        levels 10, 5 and 1%.
    windows
        ``far`` gives the law for a predictor that starts far from 0.
    trend, tail
        For functionals: ``n``, ``c`` or ``ct``; and ``upper``, ``lower`` or ``both``, if the
        values that reject are not the functional's usual ones.
    params
        Values for a functional's own parameters, by name: ``{"trim": [0.1, 0.15]}``.
    dim, trim, case, b, kernel
        Short for those entries of ``params``. They are the parameters of the catalogue's laws.
    alternative, g, **nuisance
        The law under a local alternative, as in ``power_curve``. ``lambda_xeta`` and
        ``sigma_eta_lr`` alone give plain Wald's null law when y's squared errors are serially
        correlated.
    surface
        Also fit each quantile by a polynomial in 1/T, over three or more values of ``nobs``. The
        result then has ``surfaces``.
    reps, steps, seed
        The number of paths (250,000) or of samples (chosen for the statistic), of steps in a path
        (chosen for each c_x), and the seed.
    recipe
        ``paper`` takes plain Euler steps, by default 1,000 of them on 20,000 paths.
    workers, device
        The number of threads (one for each core), and ``cpu`` or ``gpu``.
    tol
        Add paths until every relative standard error is at most this. ``reps`` is then the cap,
        by default a billion.
    checkpoint
        A file that keeps the work so far. The same call resumes it, and more paths extend it.
    scheduler, client
        Run on Dask: the address of its scheduler, or a ``distributed.Client``.
    progress
        Called with the share of the work that is done.

    Raises
    ------
    InputError
        If an argument cannot be used.

    References
    ----------
    Nishi, arXiv 2309.04926: Theorems 1 to 3, Section 3 and Appendix B.

    Examples
    --------
    >>> table = quantile_table("lm", c_x=[-5, "-inf"], rho_xy=-0.6, level=0.05)
    >>> [round(row.quantile, 2) for row in table.rows]
    [0.36, 0.46]
    """
    given = completed(keywords, TableKeywords)
    grid = Grid.departing(statistic, c_x, given, alternative, g, tail=tail)
    probs, windows = Probs.of(prob, level), WINDOW.read(given["windows"])
    if switch("surface", surface):
        require_sizes(grid, NOBS.read(given["nobs"]))
    stored = [shipped_law] * bool(grid.finite)  # limits are then only a point of comparison
    table = Run.asked(given, grid, *stored).result(
        partial(tabulate_quantiles, grid.noting(*probs.notices(tail)), probs, windows),
        lambda: {"command": "table", **grid.described(), "prob": probs, "windows": windows},
        first_round(probs.every(grid)),
    )
    return announced(with_surfaces(table, grid) if surface else table)


def tabulate_quantiles(
    grid: Grid, probs: Probs, windows: Sequence[str], resolver: Resolver
) -> QuantileTable:
    """``quantile_table`` for arguments that have been checked."""
    grid.limit_rows(len(probs.values), len(windows))
    laws = grid.laws(windows)
    resolver = resolver.prepared(laws, probs.every(grid))

    # A lower tail takes a run of its own on a finer grid, unless the steps are set.
    runs: dict[bool, dict[Law, list[float]]] = {}
    for law in sorted(laws, key=lambda law: law.c_x):  # so that a pass needs few sets of paths
        edge = (
            LOWER_TAIL if law.definition.has_fine_lower_tail and not resolver.settings.steps else 0
        )
        for prob in probs.below(law.tail):
            runs.setdefault(prob < edge, {}).setdefault(law, []).append(prob)
    rows = {}
    for number, (low, wanted) in enumerate(runs.items()):
        finer = resolver.using(least_steps=LOWER_TAIL_STEPS) if low else resolver
        found = finer.stage(number / len(runs), 1 / len(runs)).distributions(list(wanted))
        for (law, some), distribution in zip(wanted.items(), found, strict=True):
            kind = AlternativeRow if law.departure else QuantileRow
            mark = resolver.engine.simulator(law).fingerprint(law)
            for prob in some:
                q = distribution.quantile(prob)
                rows[law, prob] = kind.of(
                    law, prob=prob, quantile=q.value, se=q.se, fingerprint=mark
                )
    ordered = tuple(rows[law, prob] for law in laws for prob in probs.below(law.tail))
    return QuantileTable.of(ordered, grid, resolver)
