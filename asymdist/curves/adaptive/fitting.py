"""Fitting a rule over a region, and counting its rejections on fresh draws."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.curves.adaptive.joint import Joint, JointBins, rate
from asymdist.curves.adaptive.rule import AdaptiveRule, far_knots, fit, knots_for
from asymdist.curves.critical_values import critical_values
from asymdist.curves.nuisance.region import DEEPEST, Region
from asymdist.curves.nuisance.search import first_grid
from asymdist.distributions.estimates import Estimate, highest
from asymdist.errors import InputError
from asymdist.simulation.engine import Engine
from asymdist.simulation.joint.counting import JointSimulation
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law

NODES = (18, 7)  # along each of one or two axes
_OTHER_DRAWS = 2**128  # added to the seed of a fit, which no seed of a user's can then repeat
_CHANCE_GAP = 2.7  # times n^(-1/2): what two samples' distributions differ by once in 1,000
_MOST_TIED = 0.02  # the share of a pilot's values that may be repeats


class Test(NamedTuple):
    """A rule for each tail that rejects, applied to the statistic plus ``shift`` of its units."""

    rules: Sequence[AdaptiveRule]
    shift: float = 0.0


class Rejections(NamedTuple):
    """A ``Counter`` of what each test rejects, and then of all the draws."""

    tests: Sequence[Test]

    @property
    def size(self) -> int:
        """The number of counts."""
        return len(self.tests) + 1

    def __call__(self, drawn: Drawn) -> Any:
        """The counts."""
        counts = []
        for rules, shift in self.tests:
            unit = 1.0 if drawn.unit is None else drawn.unit
            values = drawn.values + shift * unit if shift else drawn.values
            each = [rule.rejects(drawn.guide, values) for rule in rules]
            counts.append(np.count_nonzero(np.any(each, axis=0)))
        return np.array([*counts, drawn.values.size])


def rates(
    simulation: JointSimulation, tests: Sequence[Sequence[Test]], resolver: Resolver
) -> list[list[Estimate]]:
    """For each of a simulation's pairs, the chances with which its tests reject."""
    resolver.used.add("simulated")
    counted = simulation.count(list(map(Rejections, tests)), resolver.engine.progress)
    return [[rate(own, counts[:, -1]) for own in counts.T[:-1]] for counts in counted]


def paired(law: Law, guide: Law) -> Pair:
    """A law with that of the guide, at the same values of the parameters that they share."""
    return Pair(law, guide.at(**dict(law.values)))


def for_fitting(engine: Engine) -> Engine:
    """An engine whose draws are independent of this one's."""
    seed = engine.settings.seed + _OTHER_DRAWS
    return dataclasses.replace(engine, settings=dataclasses.replace(engine.settings, seed=seed))


class JointLaws:
    """The joint laws of a statistic and its guide at the nodes of a region."""

    def __init__(
        self, region: Region, guide: Law, counted: dict[Law, tuple[JointBins, Any]]
    ) -> None:
        self._region, self._guide, self._counted = region, guide, counted
        self._joints: dict[int, list[Joint]] = {}

    @classmethod
    def simulated(cls, regions: Sequence[Region], guide: Law, engine: Engine) -> list[JointLaws]:
        """Those of each region, on shared draws. A guide that could not help is refused."""
        nodes = [[law for law in nodes_of(region) if law.c_x > -math.inf] for region in regions]
        laws = [law for some in nodes for law in some]
        simulation = JointSimulation.of([paired(law, guide) for law in laws], for_fitting(engine))
        pilots = dict(zip(laws, simulation.pilots(), strict=True))
        _require_use(regions[0], guide, [pilots[law] for law in nodes[0]])
        bins = [JointBins.around(pilots[law]) for law in laws]
        counts = simulation.count(bins, engine.progress)
        found = dict(zip(laws, zip(bins, counts, strict=True), strict=True))
        return [
            cls(region, guide, {law: found[law] for law in some})
            for region, some in zip(regions, nodes, strict=True)
        ]

    def rule(self, sign: int, level: float, resolver: Resolver) -> AdaptiveRule:
        """The rule of one tail. It goes on to c_x = -inf, if the region and the guide do."""
        joints = self._facing(sign)
        found = fit(joints, level, knots := knots_for(joints), sign)
        limit, by_law = (
            self._limit(sign, level, resolver),
            dict(zip(self._counted, joints, strict=True)),
        )
        deepest = [by_law.get(next(iter(by_law)).at(c_x=DEEPEST / k)) for k in (4, 2, 1)]
        if limit and all(deepest) and (further := far_knots(list(filter(None, deepest)), knots)):
            return found.continued(further, limit)
        return found

    def worst_case(self, sign: int, level: float, resolver: Resolver) -> AdaptiveRule:
        """The strictest of the nodes' own critical values, as a rule."""
        each = [one.upper_quantile(level) for one in self._facing(sign)]
        each += [sign * limit.value] if (limit := self._limit(sign, level, resolver)) else []
        return AdaptiveRule.constant(sign * max(each), sign)

    def _facing(self, sign: int) -> list[Joint]:
        if sign not in self._joints:
            self._joints[sign] = [Joint(*pair, sign) for pair in self._counted.values()]
        return self._joints[sign]

    def _limit(self, sign: int, level: float, resolver: Resolver) -> Estimate | None:
        """The strictest critical value at c_x = -inf, if the region goes so far."""
        laws = [law for law in nodes_of(self._region) if law.c_x == -math.inf]
        each = [critical_values(one, [(sign, level)])[0] for one in resolver.distributions(laws)]
        return highest([value * sign for value in each]) * sign if each else None


def nodes_of(region: Region, halved: bool = False) -> list[Law]:
    """The laws to which a rule is fitted; or those and the ones half way between them."""
    if not 0 < len(region.axes) <= len(NODES):
        raise InputError(
            f"An adaptive critical value is fitted over 1 or {len(NODES)} parameters, and "
            f"{len(region.axes)} of over's enter the law of {region.law.statistic}"
            f"{', which are too many dimensions to search' * bool(region.axes)}."
        )
    count = NODES[len(region.axes) - 1]
    laws = first_grid(region, 2 * count - 1 if halved else count)
    # A rule is continued to -inf from the last three doublings of c_x.
    if any(axis.endless and axis.high >= DEEPEST / 4 for axis in region.axes):
        laws += [law.at(c_x=DEEPEST / k) for law in laws if law.c_x == DEEPEST for k in (2, 4)]
    return sorted(dict.fromkeys(laws), key=lambda law: [law.get(a.name) for a in region.axes])


def _require_use(region: Region, guide: Law, pilots: Sequence[Drawn]) -> None:
    """Refuse a guide whose law is the same at all nodes, and laws that have atoms."""
    draws = [np.sort(one.guide) for one in pilots]
    points = np.quantile(np.concatenate(draws), np.linspace(0.02, 0.98, 49))
    below = np.array([np.searchsorted(one, points) / len(one) for one in draws])
    if np.ptp(below, axis=0).max() < _CHANCE_GAP / math.sqrt(len(draws[0])):
        raise InputError(
            f"The guide {guide.statistic} does not depend on the nuisance: its law is the same "
            f"over {region.phrase}, as far as {len(draws[0]):,} draws show. Choose a guide that "
            "tells those values apart, as df-gls does for c_x."
        )
    names = (guide.statistic, region.law.statistic)
    for one, (place, name) in itertools.product(pilots, enumerate(names)):
        values = np.ravel(one[place] if place == 0 else one.values[0])
        if np.unique(values, return_counts=True)[1].max() > _MOST_TIED * len(values):
            raise InputError(
                f"{name} takes some values repeatedly. An adaptive critical value needs a "
                "statistic and a guide whose laws are continuous."
            )
