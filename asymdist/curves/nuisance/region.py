"""Ranges of parameters, as ``over`` gives them, and the places in them at which laws are taken."""

from __future__ import annotations

import dataclasses
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from asymdist.arguments import items, number, omitted, suggestion
from asymdist.curves.critical_values import SCAN
from asymdist.curves.grid import Grid, by_name, reaches_infinity
from asymdist.curves.selection import Statistics, as_given, read_statistics
from asymdist.errors import InputError
from asymdist.processes.parameters import (
    C_X,
    C_X_HIGHEST,
    C_X_LOWEST,
    COMMON,
    CORRELATIONS,
    NOBS,
    Parameter,
)
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.notation import phrase, written
from asymdist.statistics.registry import on_data

Over: TypeAlias = Mapping[str, Any] | str | Iterable[str]
Ranges: TypeAlias = dict[str, tuple[float, float]]

MOST_AXES, MOST_WHOLE_NUMBERS = 3, 65
DEEPEST = SCAN[-2]  # a search towards c_x = -inf stops here, and then takes that limit
_FORM = "Write NAME=LOW:HIGH, as in c_x=-inf:0"
# Laws change by about as much from each of these values of c_x to the next.
_C_X = (C_X_LOWEST, -2500.0, -1000.0, *SCAN[-2::-1], 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, C_X_HIGHEST)


class Axis(NamedTuple):
    """The finite range of one parameter. If it is ``endless``, c_x = -inf belongs to it too."""

    name: str
    low: float
    high: float
    whole: bool = False
    endless: bool = False

    def share(self, value: float) -> float:
        """Where a value lies from 0 to 1, on a scale along which laws change evenly."""
        low, high, place = map(self._place, (self.low, self.high, value))
        return (place - low) / (high - low) if high > low else 0.0

    def value(self, share: float, digits: int = 5) -> float:
        """The inverse of ``share``, to so many digits of the range, so that it prints briefly."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        low, high = self._place(self.low), self._place(self.high)
        place, width = low + share * (high - low), self.high - self.low
        if self.name == C_X.name:
            place, width = float(np.interp(place, range(len(_C_X)), _C_X)), min(width, 1.0)
        if self.whole:
            return round(place)
        digits -= math.floor(math.log10(width or 1))
        return min(max(round(place, digits) + 0.0, self.low), self.high)

    def nodes(self, count: int) -> list[float]:
        """So many finite values, evenly spread; or all the whole numbers."""
        if self.whole:
            return list(range(int(self.low), int(self.high) + 1))
        return list(dict.fromkeys(self.value(k / (count - 1)) for k in range(count)))

    @property
    def phrase(self) -> str:
        """The range in words."""
        low, high = (
            written(self.name, x) for x in (-math.inf if self.endless else self.low, self.high)
        )
        return f"{'whole ' * self.whole}{self.name} from {low} to {high}"

    def _place(self, value: float) -> float:
        return float(np.interp(value, _C_X, range(len(_C_X)))) if self.name == C_X.name else value


@dataclass(frozen=True)
class Region:
    """The laws that differ from ``law`` only along some axes."""

    law: Law
    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, law: Law, ranges: Ranges) -> Region:
        """The region of those ranges whose parameters enter the law."""
        declared = {p.name: p for p in law.definition.declarations(law.departure)}
        names = (name for name in ranges if name in declared)
        return cls(law, tuple(_axis(law, declared[name], *ranges[name]) for name in names))

    def widened(self, ranges: Ranges) -> Region:
        """The region with an axis for each of these ranges that enters and that it lacks."""
        lacking = {n: ends for n, ends in ranges.items() if n not in {a.name for a in self.axes}}
        axes = self.axes + Region.of(self.law, lacking).axes
        if len(axes) > MOST_AXES:
            raise InputError(
                f"With {' and '.join(lacking)}, over has too many dimensions to search; the limit "
                f"is {MOST_AXES}. Give one of its parameters a list of values."
            )
        return Region(self.law, axes)

    def at(self, values: Iterable[float]) -> Law | None:
        """The law with a value on each axis, unless no matrix has its correlations."""
        law = self.law.at(**{axis.name: v for axis, v in zip(self.axes, values, strict=True)})
        if not law.correlations.feasible:
            return None
        law.definition.check(law)
        return law

    def laws(self, count: int) -> list[Law]:
        """The feasible laws on a grid of so many nodes along each axis, and at any c_x = -inf."""
        each = ([-math.inf] * axis.endless + axis.nodes(count) for axis in self.axes)
        return list(filter(None, map(self.at, itertools.product(*each))))

    def place(self, law: Any) -> str:
        """Where a law, or a row about one, lies in the region, in words."""
        return phrase(law, [axis.name for axis in self.axes])

    @property
    def axis_label(self) -> str:
        """The label of a picture's axis along the first parameter. c_x runs down from 0."""
        return "-c_x" if not self.axes or self.axes[0].name == C_X.name else self.axes[0].name

    @property
    def unplaced(self) -> Law:
        """The law with ``None`` on each axis, for a row about the whole region."""
        return self.law.at(**dict.fromkeys(axis.name for axis in self.axes))

    @property
    def phrase(self) -> str:
        """The region in words."""
        return " and ".join(axis.phrase for axis in self.axes)


def read_ranges(over: Over) -> Ranges:
    """The lowest and highest value of each parameter that ``over`` names."""
    entries = [*over.items()] if isinstance(over, Mapping) else [*map(_named, items("over", over))]
    found: Ranges = {}
    for given, ends in entries:
        name = str(given).strip().replace("-", "_")
        pair: Any = ends.split(":") if isinstance(ends, str) else ends if np.ndim(ends) == 1 else ()
        if len(pair) != 2:
            raise InputError(f"over needs two ends for {name}, but got {ends!r}. {_FORM}.")
        if name in found:
            raise InputError(f"over names {name} twice. Give it one range.")
        low, high = found[name] = (number(name, pair[0]), number(name, pair[1]))
        if low > high or high == -math.inf:
            turned = f" Put the lower end first: {name}={high:g}:{low:g}." * (low > high)
            raise InputError(f"The region is empty: {name} from {low:g} to {high:g}.{turned}")
        if high == math.inf or (low == -math.inf and name != C_X.name):
            raise InputError(
                f"The range of {name} is endless, and only c_x has a limit to end on, at -inf. "
                "Give finite ends."
            )
    if not found:
        raise InputError(f"over is empty. {_FORM}.")
    if len(found) > MOST_AXES:
        raise InputError(
            f"over names {len(found)} parameters, which are too many dimensions to search; the "
            f"limit is {MOST_AXES}. Give the others a list of values."
        )
    return found


def regions_asked(
    statistic: Statistics,
    c_x: Any,
    given: Any,
    ranges: Ranges,
    windows: Any = "origin",
    says_ends: bool = True,
    **options: Any,
) -> tuple[Grid, list[Region]]:
    """A region for each law that a public function's keywords describe, and their grid.

    With ``says_ends``, the grid has a notice about a region that stops short of c_x = -inf.
    ``options`` are those of ``Grid.of``.
    """
    statistics, params = read_statistics(statistic), by_name(given["params"])
    known = _parameters(statistics, min(NOBS.read(given.get("nobs", math.inf))) < math.inf)
    names, common = " or ".join(one.name for one in statistics), dict[str, Any]()
    for name, (low, high) in ranges.items():
        if name not in known:
            raise InputError(
                f"over names {name!r}, which is no numeric parameter of {names}."
                + suggestion(name, list(known))
            )
        fixed = c_x if name == C_X.name else params.get(name, given.get(name))
        if fixed is not None and not omitted(fixed):
            raise InputError(f"{name} has both a value and a range in over. Give one of them.")
        known[name].read([low, high])
        if name == C_X.name:
            c_x = high
        else:
            (common if name in COMMON else params)[name] = _tried(known[name], ranges)

    grid = Grid.asked(as_given(statistics), c_x, given | common | {"params": params}, **options)
    regions: dict[Law, Region] = {}
    for law in grid.laws(windows):
        regions.setdefault(law.at(**dict.fromkeys(ranges)), Region.of(law, ranges))
    entering = {axis.name for region in regions.values() for axis in region.axes}
    for name in (name for name in ranges if name not in entering):
        others = [p.name for p in grid.families[0].definition.declarations() if _is_numeric(p)]
        remedy = suggestion(name, others) if others else " It has no numeric parameter."
        raise InputError(
            f"{name} does not enter the law of {names}, so over cannot take it.{remedy}"
        )

    skips = bool(entering & set(CORRELATIONS))  # a search keeps to the feasible ones
    notices = [text for text in grid.notices if not (skips and text.startswith("Skipped"))]
    notices += dict.fromkeys(
        text for one in regions.values() for text in _cut(one, ranges) if says_ends
    )
    families = tuple(dict.fromkeys(region.law.at(c_x=0.0) for region in regions.values()))
    return dataclasses.replace(grid, families=families, notices=(*notices,)), [*regions.values()]


def _tried(parameter: Parameter, ranges: Ranges) -> list[float]:
    """Values within a range, at which a user's function is traced and checked.

    Of a correlation there are enough to find one that a matrix can have.
    """
    count = (65, 17, 9)[len(ranges) - 1] if parameter.name in CORRELATIONS else 4
    return list(np.linspace(*ranges[parameter.name], 2 if parameter.whole else count).tolist())


def _named(text: Any) -> tuple[str, str]:
    if not re.fullmatch(r"[^=]+=[^=]+", str(text)):
        raise InputError(f"{_FORM}, not {text!r}.")
    name, _, ends = str(text).partition("=")
    return name, ends


def _is_numeric(parameter: Parameter) -> bool:
    is_word = isinstance(parameter.default, str | bool) and not parameter.whole
    return not is_word and parameter is not NOBS


def _parameters(statistics: Sequence[Statistic], finite: bool) -> dict[str, Parameter]:
    """The parameters over which one might search. Whether a common one enters is not yet known."""
    forms = [on_data(one) if finite else one.at_size(math.inf) or one for one in statistics]
    each = [*(p for one in forms for p in one.own_parameters), *COMMON.values()]
    return {p.name: p for p in each if _is_numeric(p)}


def _axis(law: Law, parameter: Parameter, low: float, high: float) -> Axis:
    name = parameter.name
    if parameter.whole and (low % 1 or high % 1 or high - low >= MOST_WHOLE_NUMBERS):
        raise InputError(
            f"{name} is a whole number, so its range needs whole ends and at most "
            f"{MOST_WHOLE_NUMBERS} values, but got {low:g}:{high:g}."
        )
    if parameter.whole:
        return Axis(name, int(low), int(high), whole=True)
    if low > -math.inf:
        return Axis(name, low, high)
    deepest = DEEPEST if law.nobs == math.inf else max(-float(law.nobs), C_X_LOWEST)
    return Axis(name, min(deepest, high), high, endless=reaches_infinity(law))


def _cut(region: Region, ranges: Ranges) -> list[str]:
    """A notice if the region stops short of c_x = -inf."""
    law = region.law
    reason = f"{law.statistic} has no law at c_x = -inf"
    reason = reason if law.nobs == math.inf else "At a finite nobs there is no c_x = -inf"
    return [
        f"{reason}, so the region ends at c_x = {axis.low:g}."
        for axis in region.axes
        if ranges[axis.name][0] == -math.inf and not axis.endless
    ]
