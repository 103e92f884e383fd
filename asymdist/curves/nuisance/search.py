"""The largest values that some functions of a law take over a region."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.curves.nuisance.region import Axis, Region
from asymdist.display.charts import Curve
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate, highest, largest_of_many
from asymdist.errors import InputError
from asymdist.processes.parameters import C_X
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law

# Gives each law the values of the functions, as an array.
Measure = Callable[[Sequence[Law]], Sequence[Estimate]]

_MOST_NODES = 1500


class Effort(NamedTuple):
    """How closely to search.

    Attributes
    ----------
    nodes
        Of the first grid, along each of one, two or three continuous axes.
    halvings
        Of the step, around the best points.
    peaks
        How many of the first grid's local maxima are followed up.
    """

    nodes: tuple[int, int, int]
    halvings: int
    peaks: int


AT_HAND, SIMULATED = Effort((69, 18, 9), 6, 3), Effort((18, 7, 5), 3, 2)


class Worst(NamedTuple):
    """Where a function is largest, and its value there, whose error allows for the search."""

    law: Law
    value: Estimate


class Known(Mapping[Law, Distribution]):
    """The distributions that a search has needed so far."""

    def __init__(self, resolver: Resolver, probs: Sequence[float] | None = None) -> None:
        """With no ``probs``, the laws are whole, as a look-up needs them."""
        self.resolver, self._probs, self._found = resolver, probs, dict[Law, Distribution]()
        self._shown = 0.0

    def fetch(self, laws: Iterable[Law]) -> None:
        """Find those of the laws that are still lacking, all in one run."""
        if not (lacking := [law for law in dict.fromkeys(laws) if law not in self._found]):
            return
        resolver = self.stage()
        if self._probs is None:
            found: Iterable[Distribution] = resolver.whole(lacking)
        else:
            found = resolver.prepared(lacking, self._probs).distributions(lacking)
        self._found.update(zip(lacking, found, strict=True))

    def stage(self) -> Resolver:
        """The resolver for one more stage of work, of which it is not known how many follow."""
        start, self._shown = self._shown, self._shown + 0.4 * (1 - self._shown)
        return self.resolver.stage(start, self._shown - start)

    def are_at_hand(self, laws: Sequence[Law]) -> bool:
        """Whether closed forms and tables have all these laws, so that more cost little."""
        resolver = self.resolver
        if self._probs is not None:
            resolver = resolver.prepared(laws, self._probs)
        return all(not law.definition.is_computed and resolver.known(law) for law in laws)

    def effort(self, laws: Sequence[Law]) -> Effort:
        """The effort that a search among laws like these can afford."""
        return AT_HAND if self.are_at_hand(laws) else SIMULATED

    def __getitem__(self, law: Law) -> Distribution:
        return self._found[law]

    def __iter__(self) -> Iterator[Law]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)


def in_turn(
    regions: Sequence[Region], resolver: Resolver, probs: Sequence[float] | None = None
) -> Iterator[tuple[Region, Known]]:
    """Each region, with a store for its laws that has an equal share of the progress."""
    for k, region in enumerate(regions):
        yield region, Known(resolver.stage(k / len(regions), 1 / len(regions)), probs)


def search(region: Region, measure: Measure, effort: Effort) -> dict[Law, Estimate]:
    """The functions' values on a grid, and at ever closer points around each function's peaks."""
    continuous = sum(not axis.whole for axis in region.axes)
    count = effort.nodes[max(continuous, 1) - 1]
    laws = first_grid(region, count)
    found = dict(zip(laws, measure(laws), strict=True))
    if not continuous:
        return found
    step, table = 1 / (count - 1), np.array([one.value for one in found.values()])
    leaders = [
        (function, laws[k])
        for function, values in enumerate(table.T)
        for k in _peaks(region, laws, values, step)[: effort.peaks]
    ]
    for _ in range(effort.halvings):
        step /= 2
        near = {law: _around(region, law, step) for _, law in leaders}
        more = [*dict.fromkeys(law for some in near.values() for law in some if law not in found)]
        found.update(zip(more, measure(more), strict=True) if more else ())
        leaders = [(k, _best([law, *near[law]], found, k)) for k, law in leaders]
    return found


def first_grid(region: Region, count: int) -> list[Law]:
    """A region's laws on a grid, unless they are too many or none."""
    size = math.prod(len(axis.nodes(count)) + axis.endless for axis in region.axes)
    if size > _MOST_NODES:
        raise InputError(
            f"The region of {region.phrase} has too many dimensions to search: its first grid has "
            f"{size:,} laws, and the limit is {_MOST_NODES:,}. Give one parameter a list of values."
        )
    return region.laws(count) or [region.law]


def worst(found: Mapping[Law, Estimate]) -> list[Worst]:
    """The largest value of each function. Among equal ones, it is the first that was examined."""
    laws, stacked = list(found), Estimate.stacked(list(found.values()))
    errors: Any = stacked.errors
    return [
        Worst(laws[int(values.argmax())], largest_of_many(Estimate(values, errors[..., k])))
        for k, values in enumerate(stacked.value.T)
    ]


def profile(region: Region, found: Mapping[Law, Estimate], function: int, label: str) -> Curve:
    """A function along the region's first axis, at its largest along any others."""
    axis = region.axes[0] if region.axes else Axis(C_X.name, region.law.c_x, region.law.c_x)
    sign, along = -1 if axis.name == C_X.name else 1, defaultdict(list)
    for law, values in found.items():
        along[law.get(axis.name, 0.0)].append(values.item(function))
    # A place that was added near a peak has seen less of the other axes than the grid's ends have.
    fewest = min(len(along.get(end, ())) for end in (axis.low, axis.high))
    tops = {x: highest(some) for x, some in along.items() if len(some) >= fewest}
    return Curve(label, sorted((sign * x, top.value, top.se) for x, top in tops.items()))


def require_one_run(given: Mapping[str, Any], what: str) -> None:
    """Refuse the options of a long run, which needs the same work each time that it goes on."""
    for name in (name for name in ("tol", "checkpoint") if given.get(name) is not None):
        raise InputError(
            f"{what} chooses its work as it goes, so it cannot take {name}. Leave that out, and "
            "set the precision with reps."
        )


def _best(laws: Sequence[Law], found: Mapping[Law, Estimate], function: int) -> Law:
    return max(laws, key=lambda law: found[law].value[function])


def _peaks(region: Region, laws: Sequence[Law], values: Any, step: float) -> list[int]:
    """The places of the nodes that no neighbour exceeds, with the highest first."""
    axes = region.axes
    places = np.array([[axis.share(law.get(axis.name)) for axis in axes] for law in laws])
    places[[law.c_x == -math.inf for law in laws]] += 2  # which has no finite neighbour
    reach = [1.5 / max(a.high - a.low, 1) if a.whole else 1.5 * step for a in axes]
    neighbours = (np.abs(places[:, None] - places) <= reach).all(axis=2)
    highest = np.where(neighbours, values, -math.inf).max(axis=1)
    return [int(k) for k in np.argsort(-values, kind="stable") if values[k] >= highest[k]]


def _around(region: Region, law: Law, step: float) -> list[Law]:
    """The feasible laws within a step of this one along each continuous axis."""
    each = []
    for axis in region.axes:
        own = law.get(axis.name)
        moves = () if axis.whole or own == -math.inf else (-step, step)
        each.append([own, *(axis.value(axis.share(own) + move) for move in moves)])
    return list(dict.fromkeys(filter(None, map(region.at, itertools.product(*each)))))
