"""Inverting a law along one parameter: its confidence set and its median-unbiased estimate."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.curves.nuisance.belt import HIGH, LOW, MEDIAN, Belt, Crossing
from asymdist.curves.nuisance.region import Region
from asymdist.curves.nuisance.search import Known
from asymdist.display.charts import Chart, Curve
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.statistics.law import Law
from asymdist.statistics.notation import assignment, law_phrase, mathtext, written

_NODES_AT_HAND, _SIMULATED_NODES = 73, 13
_ROUNDS, _PARTS = 16, 4  # of cutting the gap in which a curve passes the value
# The share of the belt's width by which a curve may change across that gap, by the laws' source.
_CLOSENESS = {"exact": 2e-4, "numerical": 1e-3, "simulated": 0.08}
_IN_A_TABLE, _DIGITS = 0.004, 12
_MARGIN = 0.1  # of the range, on either side of the sets in a picture


class ConfidenceSet(NamedTuple):
    """The ends of each piece, the estimate, and remarks on whatever is unusual in them."""

    pieces: list[tuple[Estimate, Estimate]]
    median: Estimate | None
    shape: str
    remarks: list[str]


class Inversion:
    """The belt of one region, with close nodes wherever its curves pass one of some values."""

    def __init__(
        self, region: Region, known: Known, confidence: float, values: Sequence[float]
    ) -> None:
        self._region, self._known, self._confidence = region, known, confidence
        self._axis, self._laws = region.axes[0], dict[Any, Law]()
        at_hand = known.are_at_hand(region.laws(3))
        self._add(self._axis.nodes(_NODES_AT_HAND if at_hand else _SIMULATED_NODES))
        for _ in range(0 if self._axis.whole else _ROUNDS):
            if not self._add([node for value in values for node in self._closer(value)]):
                break

    def read(self, value: float, outer: tuple[float, float]) -> ConfidenceSet:
        """The set for one value. A piece that reaches an end of the search ends at ``outer``."""
        found, title = self._pieces(value), f"the {written('level', self._confidence)} set"
        if not found and (beyond := self._beyond(value, outer)):
            place = assignment(self._axis.name, next(filter(math.isfinite, beyond)))
            why = f"{title} is unbounded, or empty: it lies beyond {place}, where the search ends."
            return ConfidenceSet(
                [(Estimate(beyond[0]), Estimate(beyond[1]))], None, "unbounded", [why]
            )
        pieces = [(_end(low, outer[0]), _end(high, outer[1])) for low, high in found]
        remarks = {}
        if pieces[1:]:
            listed = " and ".join(f"{low.value:.4g} to {high.value:.4g}" for low, high in pieces)
            remarks["pieces"] = f"{title} is in pieces: {listed}. Its two ends enclose them all."
        if reached := [end for piece in found for end in piece if end.is_end]:
            places = " and ".join(assignment(self._axis.name, end.place) for end in reached)
            remarks["unbounded"] = f"{title} is unbounded as far as was searched, to {places}."
        if not pieces:
            side = "low" if value < self._belt.curves[LOW, 0] else "high"
            remarks["empty"] = f"{title} is empty: the value is too {side} for every {self._span}."
            if self._axis.whole and self._belt.pieces(value):
                remarks["empty"] = f"{title} is empty: it lies between two whole numbers."
        median, remark = self._median(value, outer) if pieces else (None, [])
        shape = ", ".join(remarks) or "interval"
        return ConfidenceSet(pieces, median, shape, [*remarks.values(), *remark])

    def chart(self, values: Sequence[float]) -> Chart:
        """The belt near the sets, with a line at each of the first values."""
        shares = [self._axis.share(node) for node in self._nodes]
        ends = (end for value in values for piece in self._belt.pieces(value) for end in piece)
        near = [shares[end.node] for end in ends] or [0, 1]
        shown = [k for k, x in enumerate(shares) if min(near) - _MARGIN <= x <= max(near) + _MARGIN]
        tail = round((1 - self._confidence) / 2, _DIGITS)
        # An explosive law's quantiles would leave no room for the rest.
        reach = 2 * np.median((self._belt.curves[HIGH] - self._belt.curves[LOW])[shown])
        curves = []
        for prob, heights in zip((tail, 0.5, 1 - tail), self._belt.curves, strict=True):
            kept = [k for k in shown if min(values) - reach <= heights[k] <= max(values) + reach]
            points = [(self._nodes[k], heights[k], 0.0) for k in kept or shown]
            curves.append(Curve(assignment("prob", prob), points))
        title, lines = law_phrase(self._region.unplaced), [(f"value {x:g}", x) for x in values[:4]]
        return Chart(mathtext(title), mathtext(self._axis.name), "statistic", curves, lines)

    @property
    def _span(self) -> str:
        return f"{self._axis.name} from {self._nodes[0]:g} to {self._nodes[-1]:g}"

    def _add(self, nodes: Sequence[float]) -> bool:
        """Put the belt through further nodes, and say whether any was new."""
        each = ((node, self._region.at([node])) for node in sorted(set(nodes) - self._laws.keys()))
        if not (new := {node: law for node, law in each if law}):
            return False
        self._known.fetch(new.values())
        for law in (law for law in new.values() if getattr(self._known[law], "atoms", [])):
            raise InputError(
                f"The law of {law_phrase(law)} takes some values with a chance of their own, and "
                "an interval needs a continuous law. Use pvalue along a list of the parameter's "
                "values."
            )
        self._laws |= new
        self._nodes = sorted(self._laws)
        self._distributions = [self._known[self._laws[node]] for node in self._nodes]
        self._belt = Belt(self._nodes, self._distributions, self._confidence)
        return True

    def _closer(self, value: float) -> list[float]:
        """Nodes that cut each gap in which a curve passes the value, if the gap is still wide."""
        curves, found = self._belt.curves, list[float]()
        for curve in (LOW, MEDIAN, HIGH):
            for k in (crossing.node for crossing in self._belt.crossings(curve, value)):
                gap = slice(k, k + 2)
                share = max(_CLOSENESS.get(d.source, _IN_A_TABLE) for d in self._distributions[gap])
                if np.ptp(curves[curve, gap]) > share * (curves[HIGH] - curves[LOW])[gap].min():
                    low, high = map(self._axis.share, self._nodes[gap])
                    inner = np.linspace(low, high, _PARTS + 1)[1:-1].tolist()
                    found += [self._axis.value(one, _DIGITS) for one in inner]
        return found

    def _pieces(self, value: float) -> list[tuple[Crossing, Crossing]]:
        pieces = self._belt.pieces(value)
        if self._axis.whole:  # only the nodes count
            rounded = [(_whole(low, math.ceil), _whole(high, math.floor)) for low, high in pieces]
            return [(low, high) for low, high in rounded if low.place <= high.place]
        if self._axis.endless and not (pieces and pieces[0][0].is_end):
            self._known.fetch([limit := self._region.law.at(c_x=-math.inf)])
            if Belt([0.0], [self._known[limit]], self._confidence).accepts(value)[0]:
                last = Crossing(self._nodes[0], 0.0, 0)  # all that lies beyond the deepest node
                return [(last._replace(is_end=True), last), *pieces]
        return pieces

    def _beyond(self, value: float, outer: tuple[float, float]) -> tuple[float, float] | None:
        """What lies past an end at which only the search stops, if the belt is nearest there."""
        nearest = self._nodes[int(np.abs(self._belt.curves - value).min(axis=0).argmin())]
        if nearest == self._nodes[0] and outer[0] == -math.inf and not self._axis.endless:
            return -math.inf, nearest
        return (nearest, math.inf) if nearest == self._nodes[-1] and outer[1] == math.inf else None

    def _median(
        self, value: float, outer: tuple[float, float]
    ) -> tuple[Estimate | None, list[str]]:
        """The median-unbiased estimate. If no median reaches the value, it is the nearer end."""
        crossings, medians = self._belt.crossings(MEDIAN, value), self._belt.curves[MEDIAN]
        if len(crossings) == 1:
            found = _whole(crossings[0], round) if self._axis.whole else crossings[0]
            return Estimate.stated(found.place, found.se), []
        if crossings:
            places = ", ".join(f"{one.place:.4g}" for one in crossings)
            return None, [f"no estimate is given, since it is the median at each of {places}."]
        nearest = int(np.abs(medians - value).argmin())
        reason = f"it is the median for no {self._span}"
        # An end at which only the search stops is no estimate, but c_x = -inf is one.
        end = -math.inf if self._axis.endless and not nearest else self._nodes[nearest]
        is_real = end == -math.inf or math.isfinite(outer[nearest > 0])
        if 0 < nearest < len(medians) - 1 or not (np.ptp(medians) and is_real):
            return None, [f"no estimate is given, since {reason}."]
        return Estimate(end), [f"the estimate is the nearer end, since {reason}."]


def _end(found: Crossing, outer: float) -> Estimate:
    is_open = found.is_end and math.isinf(outer)
    return Estimate(outer) if is_open else Estimate.stated(found.place, found.se)


def _whole(found: Crossing, rounding: Any) -> Crossing:
    return found._replace(place=rounding(found.place), se=0.0)
