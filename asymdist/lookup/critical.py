"""Critical values at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np
from scipy.special import logit

from asymdist.arguments import ZERO, Numbers
from asymdist.curves import layout
from asymdist.curves.adaptive.guides import Guide
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LongLookupKeywords
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import require_one_run
from asymdist.curves.quantile_results import QuantileRow, QuantileTable
from asymdist.curves.quantiles import Probs
from asymdist.curves.selection import OneStatistic, Statistics
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Panel, Typeset
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.lookup.adaptive_rules import tabulate_rules
from asymdist.lookup.notes import sources_note
from asymdist.lookup.request import looked_up
from asymdist.lookup.worst_case import worst_cases
from asymdist.processes.parameters import WINDOW
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import LAW, assignment, law_phrase, mathtext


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

    def charts(self) -> list[Chart]:
        """The panels of any table of quantiles; or the quantiles across a region."""
        return [*self._profiles] or super().charts()

    def _panel(self, rows: list[QuantileRow]) -> Panel:
        if not self._regions:
            return super()._panel(rows)
        names = [n for n in (*LAW, *self._own, *self._further) if n not in self._searched]
        columns = layout.labels(rows, [*layout.varying(rows, names), "prob"])
        columns["quantile"] = layout.estimates(rows, "quantile")
        columns |= layout.places(rows, self._searched) | layout.labels(rows, ["source"])
        return layout.panel(f"Least favourable values: {layout.fixed(rows, names)}", columns)

    def _note(self, meaning: str, *errors: str) -> Typeset:
        meaning += self._about_region + self._legend(self.rows) + self._about_steps
        return sources_note(meaning, set(self.source), self._run)


@spelled_out(LongLookupKeywords)
def critical_value(
    statistic: Statistics,
    *,
    c_x: Numbers = ZERO,
    prob: Numbers | None = None,
    level: Numbers | None = None,
    tail: str | None = None,
    over: Over | None = None,
    guide: OneStatistic | None = None,
    **keywords: Unpack[LongLookupKeywords],
) -> Any:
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
    over
        Ranges such as ``"c_x=-inf:0"`` or ``{"rho_xy": (-1, 0)}``, for up to three parameters. Each
        row then has the least favourable value in that region, and the law at which it is found.
    guide
        With ``over``: a second statistic on the same draws, which carries news of the nuisance. The
        result is then an ``AdaptiveTable``, whose critical value is a function of the guide.

    Returns
    -------
    CriticalTable, or AdaptiveTable with a guide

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
    if over is None:
        if guide is not None:
            raise InputError("A guide needs the region to adapt over, as in --over c_x=-inf:0.")
        grid = Grid.asked(statistic, c_x, given, tail=tail, any_c_x=True)
        grid = grid.noting(*probs.notices(tail))
        compute = partial(look_up_quantiles, grid, probs, WINDOW.read(given["windows"]))
        return announced(looked_up(given, grid, probs.reached, compute))
    require_one_run(given, "A search over a region")
    guiding, given = (None, given) if guide is None else Guide.taken(guide, statistic, c_x, given)
    ranges, windows = read_ranges(over), given["windows"]
    grid, regions = regions_asked(
        statistic, c_x, given, ranges, windows, tail=tail, any_c_x=not guide
    )
    grid = grid.noting(*probs.notices(None) * probs.are_levels)  # here the tail always acts
    if guiding:
        fitting = partial(tabulate_rules, guiding.without_notices(grid), regions, guiding, probs)
        return announced(looked_up(given, grid, probs.reached, fitting))
    compute = partial(_least_favourable, grid, regions, probs)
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


def _least_favourable(
    grid: Grid, regions: Sequence[Region], probs: Probs, resolver: Resolver
) -> CriticalTable:
    """The quantiles that lie furthest into the tails that reject."""

    def signs(law: Law) -> Floats:
        above = {"upper": 0.0, "lower": 1.0, "both": 0.5}[law.tail]
        return np.where(np.array(probs.below(law.tail)) >= above, 1.0, -1.0)

    def outwards(law: Law, distribution: Distribution) -> Estimate:
        return distribution.quantile_at(logit(probs.below(law.tail))) * signs(law)

    rows, charts = [], []
    for one in worst_cases(regions, outwards, len(probs.values), resolver):
        law, curves = one.region.unplaced, []
        for k, (prob, sign) in enumerate(zip(probs.below(law.tail), signs(law), strict=True)):
            place, value = one.worst[k]
            (source,) = one.known[place].sources(logit([prob]))
            found = (value * float(sign)).named("quantile", "se")
            rows.append(CriticalRow.of(place, prob=prob, source=source, **found))
            label, points = one.curve(k, assignment("prob", prob))
            curves.append(Curve(label, [(x, sign * y, se) for x, y, se in points]))
        title, axis = mathtext(law_phrase(law)), mathtext(one.region.axis_label)
        charts.append(Chart(title, axis, "quantile", curves, []))
    more: dict[str, Any] = {"_regions": tuple(regions), "_profiles": tuple(charts)}
    return CriticalTable.of(tuple(rows), grid, resolver, **more)
