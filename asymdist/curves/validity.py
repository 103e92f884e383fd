"""Whether a critical value keeps the size of a test, whatever the persistence."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from asymdist.arguments import ZERO, Names, Numbers
from asymdist.curves.critical_values import SCAN, methods_of, scan
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import Params, SizeKeywords
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import in_turn, profile, require_one_run
from asymdist.curves.procedures import Procedures, Rejections
from asymdist.curves.selection import Statistics
from asymdist.curves.validity_results import Validity, ValidityRow
from asymdist.curves.verdicts import Judge, SizeAt, windows_of
from asymdist.curves.windows.real_verdict import real_verdicts
from asymdist.curves.windows.request import RealRequest, procedures_asked
from asymdist.curves.worst_sizes import searched_sizes
from asymdist.display.charts import Curve
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.errors import InputError
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import mathtext

MAX_EXTRA_C_X = 200  # a verdict holds all of a family's histograms at once


@spelled_out(SizeKeywords)
def check_validity(
    statistic: Statistics,
    *,
    c_x: Numbers | None = None,
    level: Numbers = 0.05,
    method: Names = "subsampling",
    over: Over | None = None,
    window_param: Params | None = None,
    **keywords: Unpack[SizeKeywords],
) -> Validity:
    """Judge a test by its largest asymptotic size over c_x from 0 to -inf.

    It is ``valid`` if the upper 99% bound of that size is at most 1.1 times the level,
    ``oversized`` if the lower bound is above that, and otherwise ``undecided``. With ``origin``
    windows the verdict also covers roots between local-to-unity and stationary. For a functional
    that has no law at -inf, it covers c_x from 0 to -400, and says so.

    A functional does not say what law its windows have, so each verdict states what it assumed, and
    one that could only compare a law with itself is ``undecided``. A statistic of your own that has
    a design needs no such assumption: it is subsampled for real, at growing T.

    Parameters
    ----------
    c_x
        Values of at most 0 to examine besides the built-in ones.
    over
        Ranges of other parameters, which the verdict then covers as well; or a range of c_x, in
        place of 0 to -inf.

    Notes
    -----
    The other parameters are those of ``size_curve``.

    References
    ----------
    Nishi, arXiv 2309.04926: Section 4.3.

    Examples
    --------
    >>> found = check_validity("lm", rho_xy=-0.6, method=["subsampling", "hybrid"], reps=50_000)
    >>> [row.verdict for row in found.rows]
    ['oversized', 'valid']
    """
    given = completed(keywords, SizeKeywords)
    procedures = procedures_asked(level, method, given).with_options(window_param)
    ranges, extra = {} if over is None else read_ranges(over), ZERO if c_x is None else c_x
    if ranges and c_x is not None:
        raise InputError("With over, the search chooses its own values of c_x. Leave c_x out.")
    _refuse_explosive(ranges.get("c_x", [0.0]))
    named = "windows" in keywords
    if request := RealRequest.asked(statistic, extra, over, procedures, given, named, True):
        _refuse_explosive(request.grid.c_x)
        return announced(request.run(real_verdicts, given))
    options: dict[str, Any] = {"tail": given["tail"], "also": procedures.window_params}
    if ranges:
        require_one_run(given, "A search over a region")
        grid, regions = regions_asked(statistic, ZERO, given, ranges, **options)
        whole = [one.widened({"c_x": (-math.inf, 0.0)}) for one in regions]
        searching = partial(_over_regions, grid, whole, procedures)
        return announced(procedures.run(given, grid, searching, {}, shipped=True))
    grid = Grid.asked(statistic, extra, given, **options)
    _refuse_explosive(grid.c_x)
    if len(grid.c_x) > MAX_EXTRA_C_X:
        raise InputError(f"A verdict takes at most {MAX_EXTRA_C_X} values of c_x; give fewer.")
    tabulate = partial(tabulate_verdicts, grid, procedures)
    return announced(procedures.run(given, grid, tabulate, {"command": "validity"}, shipped=True))


def tabulate_verdicts(grid: Grid, procedures: Procedures, resolver: Resolver) -> Validity:
    """``check_validity`` for arguments that have been checked."""
    dataclasses.replace(grid, c_x=(*SCAN, *grid.c_x)).limit_rows(len(procedures.each))
    grid.require_windows(procedures.windows)
    needed, examined = {}, {}
    for family in grid.families:
        methods = [*procedures.methods, *methods_of(family)]  # the others may be the repair
        every = dataclasses.replace(procedures, methods=methods, windows=windows_of(family))
        references = every.references(family, also=grid.c_x)
        needed[family] = list(dict.fromkeys(references + grid.curve(family)))
        examined[family] = [*(family.at(c_x=c_x) for c_x in scan(family)), *grid.curve(family)]
    laws = [law for some in needed.values() for law in some]
    resolver = resolver.prepared(laws, procedures.probs(grid))
    stream = resolver.distributions(laws)

    known: dict[Law, Distribution] = {}
    rows, curves, rejections = [], [], Rejections(procedures, known)
    rejections.simulate_adaptive((law for some in examined.values() for law in some), resolver)
    for family, some in needed.items():
        known.clear()
        known.update((law, next(stream)) for law in some)
        for level, method, windows in procedures.each:
            judge = Judge(rejections, examined[family], level)
            rows.append(_row(judge, level, method, windows))
            curves.append(_curves(judge.judge(method, windows).cases))
    return Validity.of(tuple(rows), grid, resolver, procedures.notices, _curves=tuple(curves))


def _over_regions(
    grid: Grid, regions: Sequence[Region], procedures: Procedures, resolver: Resolver
) -> Validity:
    grid.require_windows(procedures.windows)
    rows, curves = [], []
    for region, known in in_turn(regions, resolver, procedures.probs(grid)):
        rejections, found = searched_sizes(region, procedures, known, between=True)
        for j, (level, method, windows) in enumerate(procedures.each):
            rows.append(_row(Judge(rejections, [*found], level, region), level, method, windows))
            curves.append((profile(region, found, j, "largest size"),))
    more = {"_curves": tuple(curves), "_regions": tuple(regions)}
    return Validity.of(tuple(rows), grid, resolver, procedures.notices, **more)


def _refuse_explosive(c_x: Sequence[float]) -> None:
    if max(c_x) > 0:
        raise InputError(
            f"A verdict covers c_x from 0 to -inf, but got {max(c_x):g}. "
            "For an explosive root, look at the size curve."
        )


def _row(judge: Judge, level: float, method: str, windows: str) -> ValidityRow:
    _, worst, verdict = judge.judge(method, windows)
    return ValidityRow.of(
        worst.law,
        level=level,
        method=method,
        windows=windows,
        **worst.size.named("max_size", "se"),
        worst_c_x=worst.law.c_x,
        worst_window_c_x=worst.window_c_x,
        verdict=verdict,
        repair=judge.repair(method, windows),
        other_windows_verdict=judge.other_verdict(method, windows),
        sentence=judge.explain(method, windows),
    )


def _curves(cases: list[SizeAt]) -> tuple[Curve, ...]:
    local = [(-law.c_x, size.value, size.se) for law, at, size in cases if at == 0]
    between = [(-at, size.value, size.se) for law, at, size in cases if law.c_x == -math.inf]
    curves = [Curve(mathtext("sample at c_x"), local)]
    if len(between) > 1:
        curves.append(Curve(mathtext("sample at -inf, windows at c_x"), between))
    return tuple(curves)
