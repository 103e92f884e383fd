"""A confidence set and a median-unbiased estimate for a parameter, by inverting a law."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from scipy.special import logit

from asymdist.arguments import ZERO, Numbers, number_list, probability_list
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LongLookupKeywords
from asymdist.curves.nuisance.inversion import ConfidenceSet, Inversion
from asymdist.curves.nuisance.region import Over, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import Known, in_turn, require_one_run
from asymdist.curves.selection import Statistics
from asymdist.display.result import announced
from asymdist.errors import InputError
from asymdist.lookup.interval_results import IntervalRow, Intervals
from asymdist.lookup.request import looked_up
from asymdist.processes.parameters import C_X, C_X_HIGHEST, C_X_LOWEST
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.notation import law_phrase

MOST_SETS = 2000
_EVERY_C_X = {C_X.name: (-math.inf, C_X_HIGHEST)}


@spelled_out(LongLookupKeywords)
def confidence_interval(
    statistic: Statistics,
    value: Numbers,
    *,
    over: Over | None = None,
    confidence: Numbers = 0.95,
    c_x: Numbers = ZERO,
    **keywords: Unpack[LongLookupKeywords],
) -> Intervals:
    """The values of a parameter under which the statistic's value is in neither tail.

    The ``median`` is the one under which that value is the median, and so is median-unbiased. A
    set that is empty, unbounded or in pieces gets a notice, and its row's ``shape`` says so.

    Parameters
    ----------
    value
        Observed values of the statistic.
    over
        The parameter and the range to search, such as ``"drift=0:10"`` or ``{"c_x": (-50, 5)}``.
        By default it is c_x, as far as the law is known.
    confidence
        Each tail has half of what this leaves.

    Notes
    -----
    The other parameters are those of ``critical_value``. With ``nobs``, the law is that at this T.

    References
    ----------
    Stock (1991); Stock and Watson (1998).

    Examples
    --------
    >>> (row,) = confidence_interval("df-gls", -2.0).rows
    >>> round(row.lower), round(row.median), round(row.upper)
    (-16, -7, 1)
    """
    given = completed(keywords, LongLookupKeywords)
    require_one_run(given, "An interval")
    values, levels = number_list("value", value), probability_list("confidence", confidence)
    if not all(map(math.isfinite, values)):
        raise InputError("value is infinite; give a finite value of the statistic.")
    for level in (level for level in levels if level < 0.5):
        raise InputError(
            f"confidence must be at least 0.5, but got {level:g}. Is it {1 - level:g}?"
        )
    ranges = _EVERY_C_X if over is None else read_ranges(over)
    ((name, (low, high)), *more) = ranges.items()
    if more or low == high:
        raise InputError("An interval is for one parameter, so over takes one range of some width.")
    grid, regions = regions_asked(
        statistic, c_x, given, ranges, given["windows"], says_ends=False, any_c_x=True
    )
    for region in (region for region in regions if not region.axes):
        raise InputError(
            f"{name} does not enter the law of {region.law.statistic}. Leave that out."
        )
    if (count := len(regions) * len(values) * len(levels)) > MOST_SETS:
        raise InputError(f"That makes {count:,} intervals; the limit is {MOST_SETS:,}.")
    tails = logit([p for level in levels for p in ((1 - level) / 2, (1 + level) / 2)])
    outer = (low, math.inf if over is None else high)  # c_x = 5 is only where our laws stop
    compute = partial(_invert, grid, regions, outer, values, levels)
    return announced(looked_up(given, grid, lambda _, table: table.reaches(tails), compute))


def _invert(
    grid: Grid,
    regions: Sequence[Region],
    outer: tuple[float, float],
    values: Sequence[float],
    levels: Sequence[float],
    resolver: Resolver,
) -> Intervals:
    rows, notices, charts = [], dict[str, None](), []
    for asked, known in in_turn(regions, resolver):
        region = _deepened(asked, known) if outer[0] == -math.inf else asked
        for level in levels:
            inversion = Inversion(region, known, level, values)
            charts.append(inversion.chart(values))
            for value in values:
                found = inversion.read(value, outer)
                rows.append(_row(region, value, level, found))
                subject = f"For {law_phrase(region.unplaced)} and the value {value:g}"
                notices |= dict.fromkeys(f"{subject}, {remark}" for remark in found.remarks)
    return Intervals.of(tuple(rows), grid, resolver, notices, _profiles=tuple(charts))


def _deepened(region: Region, known: Known) -> Region:
    """The region, taken further towards c_x = -inf if a table goes there."""
    (axis,), law = region.axes, region.law
    tried = (C_X_LOWEST, -1000.0) if law.nobs == math.inf else ()
    low = next((c_x for c_x in tried if known.are_at_hand([law.at(c_x=c_x)])), axis.low)
    return Region(law, (axis._replace(low=min(low, axis.low)),))


def _row(region: Region, value: float, confidence: float, found: ConfidenceSet) -> IntervalRow:
    lower, upper = (found.pieces[0][0], found.pieces[-1][1]) if found.pieces else (None, None)
    fields: dict[str, Any] = {}
    for name, one in {"lower": lower, "median": found.median, "upper": upper}.items():
        fields |= one.named(name) if one else {name: None, f"{name}_se": None}
    return IntervalRow.of(
        region.unplaced,
        value=value,
        parameter=region.axes[0].name,
        confidence=confidence,
        shape=found.shape,
        pieces=tuple((low.value, high.value) for low, high in found.pieces),
        **fields,
    )
