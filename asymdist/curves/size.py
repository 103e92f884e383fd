"""Asymptotic size against c_x."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from asymdist.arguments import Names, Numbers, Usual
from asymdist.curves import layout
from asymdist.curves.adaptive.guides import Guide
from asymdist.curves.critical_values import ADAPTIVE, RULES
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.keywords import Params, SizeKeywords
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import in_turn, profile, require_one_run, worst
from asymdist.curves.procedures import PROCEDURE, Procedures, Rejections
from asymdist.curves.selection import OneStatistic, Statistics
from asymdist.curves.size_results import SizeCurve, SizeRow
from asymdist.curves.verdicts import about_windows, compares_with_itself, self_comparison
from asymdist.curves.windows.real_size import real_sizes
from asymdist.curves.windows.request import RealRequest, procedures_asked
from asymdist.curves.worst_sizes import searched_sizes
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import law_phrase

_SUBSAMPLING = Usual("subsampling")  # which a fixed critical value replaces


@spelled_out(SizeKeywords)
def size_curve(
    statistic: Statistics,
    *,
    c_x: Numbers = DEFAULT_C_X,
    level: Numbers = 0.05,
    method: Names = _SUBSAMPLING,
    critical: Numbers | None = None,
    over: Over | None = None,
    window_param: Params | None = None,
    guide: OneStatistic | None = None,
    **keywords: Unpack[SizeKeywords],
) -> SizeCurve:
    """The limit of P(statistic > critical value) under the null, at each c_x.

    A statistic of your own that has a design is subsampled for real instead, at growing T.

    Parameters
    ----------
    level
        The nominal level. Below, q(c) is the 1 - level quantile at c_x = c.
    method
        ``subsampling`` has the critical value q(0), ``hybrid`` max(q(0), q(-inf)),
        ``stationary`` q(-inf), and ``size-corrected`` q(0) + kappa, with
        kappa = max(sup q - q(0), q(-inf) - inf q). ``adaptive`` has a function of the ``guide``.
    critical
        A fixed critical value, as the method ``fixed``. Two tails take two, or one with both signs.
    over
        Ranges such as ``"rho_xy=-1:0"`` or ``{"c_x": (-inf, 0)}``, for up to three parameters. Each
        row then has the largest size in that region, and the law at which it is found.
    window_param
        Values such as ``"ratio=1"``, in which the windows' law differs from the sample's.
    guide
        For ``adaptive``: by default ``df-gls``, with which the paper's statistics have stored
        rules. Any other rule is first fitted, as by ``critical_value``.
    nobs
        The sample sizes T for real subsampling, or for the size of ``critical`` at that T.
    windows
        ``origin`` starts each subsample window at x = 0, as the paper does. ``far`` starts
        it far from 0, and that law's quantile takes the place of q(0). ``real`` cuts
        them from samples of the statistic's design.
    tail
        For a functional. In the lower tail, read min for max; in both, each has half the level,
        and one kappa serves both: the least at which the largest size is the level.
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
    given, guiding = completed(keywords, SizeKeywords), None
    if guide is not None:
        guiding, given = Guide.taken(guide, statistic, c_x, given)
    procedures = procedures_asked(level, method, given).with_options(
        window_param, guiding, critical, method
    )
    if request := RealRequest.asked(statistic, c_x, over, procedures, given, "windows" in keywords):
        return announced(request.run(real_sizes, given))
    if over is None:
        grid = Grid.asked(statistic, c_x, given, tail=given["tail"], also=procedures.window_params)
        tabulate = partial(tabulate_sizes, grid, procedures)
    else:
        require_one_run(given, "A search over a region")
        options: dict[str, Any] = {"tail": given["tail"], "also": procedures.window_params}
        grid, regions = regions_asked(statistic, c_x, given, read_ranges(over), **options)
        tabulate = partial(_largest_sizes, grid, regions, procedures)
    return announced(procedures.run(given, grid, tabulate, {"command": "size"}, shipped=True))


def tabulate_sizes(grid: Grid, procedures: Procedures, resolver: Resolver) -> SizeCurve:
    """``size_curve`` for arguments that have been checked."""
    grid.limit_rows(len(procedures.each))
    grid.require_windows(procedures.windows)
    needed = {
        family: procedures.references(family) + grid.curve(family) for family in grid.families
    }
    if set(procedures.methods) == {ADAPTIVE}:
        needed = {family: [] for family in needed}
    laws = [law for some in needed.values() for law in some]
    resolver = resolver.prepared(laws, procedures.probs(grid))
    stream = resolver.distributions(laws)

    # Adaptive tests come first, so that all their laws share draws. Memory holds one family's laws.
    rows: list[SizeRow] = []
    known: dict[Law, Distribution] = {}
    rejections = Rejections(procedures, known)
    rejections.simulate_adaptive(grid.laws(), resolver)
    for family, own in needed.items():
        known.clear()
        known.update((law, next(stream)) for law in own)
        some = [
            SizeRow.of(law, **rejections.fields(law, "size", *test))
            for law in grid.curve(family)
            for test in procedures.each
        ]
        rows += itertools.chain.from_iterable(layout.grouped(some, PROCEDURE))
    return _curve(rows, grid, procedures, resolver)


def _largest_sizes(
    grid: Grid, regions: Sequence[Region], procedures: Procedures, resolver: Resolver
) -> SizeCurve:
    grid.require_windows(procedures.windows)
    rows, charts = [], []
    for region, known in in_turn(regions, resolver, procedures.probs(grid)):
        rejections, found = searched_sizes(region, procedures, known)
        some = [
            SizeRow.of(law, **rejections.fields(law, "size", *test) | size.named("size", "se"))
            for test, (law, size) in zip(procedures.each, worst(found), strict=True)
        ]
        names = layout.varying(some, PROCEDURE) or ["method"]
        curves = [profile(region, found, j, layout.fixed([r], names)) for j, r in enumerate(some)]
        levels = [("nominal level", level) for level in procedures.levels[:1]]
        title = law_phrase(region.unplaced)
        charts.append(layout.chart(title, "size", curves, levels, region.axis_label))
        rows += some
    return _curve(rows, grid, procedures, resolver, _regions=(*regions,), _profiles=(*charts,))


def _curve(
    rows: Sequence[SizeRow], grid: Grid, procedures: Procedures, resolver: Resolver, **more: object
) -> SizeCurve:
    """The result, with what it assumes of the windows."""
    grid = procedures.guide.without_notices(grid) if procedures.guide else grid
    windows = {family: procedures.stated(family).window for family in grid.families}
    idle = [
        self_comparison(family, method)
        for family, method in itertools.product(windows, procedures.methods)
        if RULES[method].subsamples and compares_with_itself(family, windows[family], method)
    ]
    each = map(about_windows, windows, windows.values()) if procedures.subsample else ()
    assumed = dict.fromkeys(filter(None, each))
    notices = [*procedures.notices, *dict.fromkeys(idle)]
    return SizeCurve.of(tuple(rows), grid, resolver, notices, assumptions=(*assumed,), **more)
