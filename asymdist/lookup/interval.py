"""A confidence set and a median-unbiased estimate for a parameter, by inverting a law."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
from scipy.special import logit

from asymdist.arguments import ZERO, Numbers, number_list, probability_list
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LongLookupKeywords
from asymdist.curves.nuisance.belt import HIGH, LOW, MEDIAN, Belt, Crossing
from asymdist.curves.nuisance.region import Axis, Over, Ranges, Region, read_ranges, regions_asked
from asymdist.curves.nuisance.search import Known, require_one_run
from asymdist.curves.selection import Statistics
from asymdist.display.charts import Chart, Curve
from asymdist.display.result import announced
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.lookup.interval_results import IntervalRow, Intervals
from asymdist.lookup.request import looked_up
from asymdist.processes.parameters import C_X, C_X_HIGHEST, C_X_LOWEST
from asymdist.signatures import completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import assignment, law_phrase, mathtext, written

MOST_SETS = 2000
_EVERY_C_X = {C_X.name: (-math.inf, C_X_HIGHEST)}
_ROUNDS, _PARTS = 8, 4  # of cutting the gap in which a curve passes the value
# For laws at hand and for simulated ones: the first nodes, and the share of the belt's width by
# which a curve may change across that gap.
_AT_HAND, _SIMULATED = (73, 0.004), (13, 0.08)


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
    grid, regions = regions_asked(statistic, c_x, given, ranges, given["windows"], any_c_x=True)
    for region in (region for region in regions if not region.axes):
        raise InputError(
            f"{name} does not enter the law of {region.law.statistic}. Leave that out."
        )
    if (count := len(regions) * len(values) * len(levels)) > MOST_SETS:
        raise InputError(f"That makes {count:,} intervals; the limit is {MOST_SETS:,}.")
    # A row says where its own set reaches the end of the search.
    grid = dataclasses.replace(
        grid, notices=tuple(t for t in grid.notices if "region ends" not in t)
    )
    tails = logit([p for level in levels for p in ((1 - level) / 2, (1 + level) / 2)])
    compute = partial(_invert, grid, regions, ranges, values, levels)
    return announced(looked_up(given, grid, lambda _, table: table.reaches(tails), compute))


def _invert(
    grid: Grid,
    regions: Sequence[Region],
    ranges: Ranges,
    values: Sequence[float],
    levels: Sequence[float],
    resolver: Resolver,
) -> Intervals:
    rows, notices, charts = [], [], []
    for k, asked in enumerate(regions):
        known = Known(resolver.stage(k / len(regions), 1 / len(regions)))
        region = _deepened(asked, ranges, known)
        for level in levels:
            inversion = Inversion(region, known, level, values)
            charts.append(inversion.chart(values))
            for value in values:
                fields, remarks = inversion.read(value, ranges)
                rows.append(IntervalRow.of(region.unplaced, value=value, **fields))
                subject = f"For {law_phrase(region.unplaced)} and the value {value:g}"
                notices += [f"{subject}, {remark}" for remark in remarks]
    return Intervals.of(
        tuple(rows), grid, resolver, dict.fromkeys(notices), _profiles=tuple(charts)
    )


def _deepened(region: Region, ranges: Ranges, known: Known) -> Region:
    """The region, taken further towards c_x = -inf if a table goes there."""
    (axis,) = region.axes
    if ranges[axis.name][0] > -math.inf or region.law.nobs < math.inf:
        return region
    reached = (c for c in (C_X_LOWEST, -1000.0) if known.are_at_hand([region.law.at(c_x=c)]))
    return Region(region.law, (axis._replace(low=min(next(reached, axis.low), axis.low)),))


class Inversion:
    """The belt of one region, with close nodes wherever its curves pass one of some values."""

    def __init__(
        self, region: Region, known: Known, confidence: float, values: Sequence[float]
    ) -> None:
        self._region, self._known, self._confidence = region, known, confidence
        self._axis: Axis = region.axes[0]
        count, closeness = _AT_HAND if known.are_at_hand(region.laws(3)) else _SIMULATED
        self._laws, self._nodes = list[Law](), list[Any]()
        self._add(self._axis.nodes(count))
        for _ in range(0 if self._axis.whole else _ROUNDS):
            if not self._add([node for value in values for node in self._closer(value, closeness)]):
                break

    def _add(self, nodes: Sequence[float]) -> bool:
        """Put the belt through further nodes, and say whether any was new."""
        fresh = sorted(set(nodes) - set(self._nodes))
        if not (new := list(filter(None, (self._region.at([node]) for node in fresh)))):
            return False
        self._known.fetch(new)
        self._laws = sorted([*self._laws, *new], key=lambda law: law.get(self._axis.name))
        self._nodes = [law.get(self._axis.name) for law in self._laws]
        self._belt = Belt(self._nodes, [self._known[law] for law in self._laws], self._confidence)
        return True

    def _closer(self, value: float, closeness: float) -> list[float]:
        """Nodes that cut each gap in which a curve passes the value, if the gap is still wide."""
        curves, found = self._belt.curves, list[float]()
        for curve in (LOW, MEDIAN, HIGH):
            for k in (crossing.node for crossing in self._belt.crossings(curve, value)):
                width = (curves[HIGH] - curves[LOW])[k : k + 2].min()
                if abs(curves[curve, k + 1] - curves[curve, k]) > closeness * width:
                    low, high = map(self._axis.share, self._nodes[k : k + 2])
                    found += map(
                        self._axis.value, np.linspace(low, high, _PARTS + 1)[1:-1].tolist()
                    )
        return found

    def read(self, value: float, ranges: Ranges) -> tuple[dict[str, Any], list[str]]:
        """The fields of a value's row, and remarks on an unusual set or estimate."""
        axis, (low, _) = self._axis, ranges[self._axis.name]
        pieces, remarks = self._pieces(value), []
        searched = f"{axis.name} from {self._nodes[0]:g} to {self._nodes[-1]:g}"
        # An end that only our laws set is no bound of the parameter.
        beyond = (low if low == -math.inf else None, math.inf if ranges is _EVERY_C_X else None)
        ends = [
            [
                Estimate(far) if end.is_end and far else Estimate.stated(end.place, end.se)
                for end, far in zip(piece, beyond, strict=True)
            ]
            for piece in pieces
        ]
        title = f"the {written('level', self._confidence)} set"
        shapes = ["pieces"] * (len(pieces) > 1)
        if shapes:
            listed = " and ".join(f"{a.value:.4g} to {b.value:.4g}" for a, b in ends)
            remarks.append(f"{title} is in pieces: {listed}. Its lower and upper ends enclose all.")
        if reached := [end for piece in pieces for end in piece if end.is_end]:
            shapes.append("unbounded")
            places = " and ".join(assignment(axis.name, end.place) for end in reached)
            remarks.append(f"{title} is unbounded as far as was searched: it reaches {places}.")
        if not pieces:
            shapes.append("empty")
            side = "low" if value < self._belt.curves[LOW, 0] else "high"
            remarks.append(f"{title} is empty: the value is too {side} for every {searched}.")
        median, remark = self._median(value, searched, bool(pieces))
        found = (
            {"lower": ends[0][0], "median": median, "upper": ends[-1][1]}
            if ends
            else {"median": median}
        )
        fields = {
            f"{name}{se}": None for name in ("lower", "median", "upper") for se in ("", "_se")
        }
        fields |= {n: v for name, one in found.items() if one for n, v in one.named(name).items()}
        listed_pieces = tuple((a.value, b.value) for a, b in ends)
        about = {"parameter": axis.name, "confidence": self._confidence, "pieces": listed_pieces}
        return fields | about | {"shape": ", ".join(shapes) or "interval"}, remarks + remark

    def _pieces(self, value: float) -> list[tuple[Crossing, Crossing]]:
        pieces = self._belt.pieces(value)
        if self._axis.whole:  # only the nodes count
            inner = (
                (
                    a._replace(place=math.ceil(a.place), se=0.0),
                    b._replace(place=math.floor(b.place), se=0.0),
                )
                for a, b in pieces
            )
            return [(a, b) for a, b in inner if a.place <= b.place]
        if self._axis.endless and not (pieces and pieces[0][0].is_end):
            self._known.fetch([limit := self._region.law.at(c_x=-math.inf)])
            if Belt([0.0], [self._known[limit]], self._confidence).accepts(value)[0]:
                last = Crossing(self._nodes[0], 0.0, 0)  # all that lies beyond the deepest node
                return [(last._replace(is_end=True), last), *pieces]
        return pieces

    def _median(
        self, value: float, searched: str, has_set: bool
    ) -> tuple[Estimate | None, list[str]]:
        """The median-unbiased estimate. If no median reaches the value, it is the nearer end."""
        crossings, medians = self._belt.crossings(MEDIAN, value), self._belt.curves[MEDIAN]
        if len(crossings) == 1:
            ((place, se, *_),) = crossings
            return Estimate(round(place)) if self._axis.whole else Estimate.stated(place, se), []
        if crossings:
            places = ", ".join(f"{one.place:.4g}" for one in crossings)
            return None, [f"no estimate is given, since it is the median at each of {places}."]
        nearest, none = int(np.abs(medians - value).argmin()), f"it is the median for no {searched}"
        if not has_set or 0 < nearest < len(medians) - 1 or not np.ptp(medians):
            return None, [f"no estimate is given, since {none}."] * has_set
        return Estimate(self._nodes[nearest]), [f"the estimate is the nearer end, since {none}."]

    def chart(self, values: Sequence[float]) -> Chart:
        """The belt near the sets, with a line at each of the first values."""
        name, belt = self._axis.name, self._belt
        near = [end.node for value in values for piece in belt.pieces(value) for end in piece]
        first, last = (
            self._axis.share(self._nodes[pick(near or [default])])
            for pick, default in ((min, 0), (max, -1))
        )
        shown = [
            k for k, x in enumerate(self._nodes) if first - 0.1 <= self._axis.share(x) <= last + 0.1
        ]
        tail = round((1 - self._confidence) / 2, 12)
        curves = [
            Curve(
                f"{written('prob', prob)} quantile", [(self._nodes[k], row[k], 0.0) for k in shown]
            )
            for prob, row in zip((tail, 0.5, 1 - tail), belt.curves, strict=True)
        ]
        title, lines = law_phrase(self._region.unplaced), [(f"value {x:g}", x) for x in values[:4]]
        return Chart(mathtext(title), mathtext(name), "statistic", curves, lines)
