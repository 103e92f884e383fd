"""The guide that a user names, and the rates at which adaptive tests reject."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

from asymdist.arguments import omitted
from asymdist.curves.adaptive import stored
from asymdist.curves.adaptive.fitting import JointLaws, Test, paired, rates
from asymdist.curves.adaptive.rule import AdaptiveRule
from asymdist.curves.critical_values import CriticalValues, sides
from asymdist.curves.grid import SHORT, Grid, by_name
from asymdist.curves.nuisance.region import Region
from asymdist.curves.selection import (
    OneStatistic,
    Statistics,
    as_given,
    load_function,
    read_statistics,
)
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.processes.parameters import (
    AUTO,
    C_X,
    COMMON,
    CORRELATIONS,
    NOBS,
    TREND,
    correlations_of,
)
from asymdist.simulation.joint.counting import JointSimulation
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.own import statistic as on_samples
from asymdist.statistics.registry import on_data

_Keywords = TypeVar("_Keywords")


@dataclass(frozen=True)
class Guide:
    """A guide, with the values of the parameters that it has and the statistic has not.

    ``common`` has any c_x and correlations that were given, which may enter only the joint law.
    """

    statistic: OneStatistic = stored.GUIDE.statistic
    values: dict[str, Any] = field(default_factory=dict)
    common: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def taken(
        cls, guide: Any, statistic: Statistics, c_x: Any, given: _Keywords
    ) -> tuple[Guide, _Keywords]:
        """The guide, and a public function's keywords without those that only it takes."""
        keywords = dict(cast(Any, given))
        finite = min(NOBS.read(keywords.get("nobs", math.inf))) < math.inf
        guide = load_function(guide.strip()) if isinstance(guide, str) and ":" in guide else guide
        if finite and callable(guide) and not isinstance(guide, Statistic):
            guide = on_samples(guide)
        first, *more = read_statistics(guide)
        if more:
            raise InputError(f"guide takes one statistic, but got {1 + len(more)}.")
        others = {name for one in read_statistics(statistic) for name in _names(one, finite)}
        params, values = by_name(keywords["params"]), {}
        for name in _names(first, finite) - others:
            if name in params:
                values[name] = params.pop(name)
            elif name in (*SHORT, TREND.name) and not (
                keywords.get(name) is None or omitted(keywords[name])
            ):
                values[name] = keywords[name]
                keywords[name] = TREND.default if name == TREND.name else None
        common = {name: keywords[name] for name in CORRELATIONS} | {C_X.name: c_x}
        common = {name: one for name, one in common.items() if not (finite or omitted(one))}
        return cls(as_given([first])[0], values, common), cast(
            _Keywords, keywords | {"params": params}
        )

    def beside(self, law: Law) -> Law:
        """The guide's law on the draws of this one."""
        (statistic,) = read_statistics(self.statistic)
        names = _names(statistic, law.nobs < math.inf)
        values = {n: v for n, v in law.values if n in names and v != AUTO} | self.values
        trend = values.pop(TREND.name, TREND.default)
        found, *more = Grid.of(self.statistic, nobs=law.nobs, params=values, trend=trend).families
        if more:
            raise InputError(f"The guide {found.statistic} takes one value of each parameter.")
        if found.definition.kind == "tuned":
            raise InputError(
                f"The guide {found.statistic} does not depend on the nuisance enough to tell its "
                "values apart. Choose one that does, as df-gls does for c_x."
            )
        if found.statistic == law.statistic:
            raise InputError(f"{law.statistic} cannot be its own guide. Choose another statistic.")
        joint = {name: COMMON[name].read(self.common.get(name, 0.0)) for name in _joint(law, found)}
        for name in (name for name, each in joint.items() if each[1:]):
            raise InputError(f"{name} enters only through the guide, so it takes one value.")
        return replace(
            found, values=(*(dict(found.values) | {n: v[0] for n, v in joint.items()}).items(),)
        )

    def without_notices(self, grid: Grid) -> Grid:
        """The grid, less its notices that a value is ignored which enters through this guide."""
        used = tuple(
            f"{name} does not enter"
            for law in grid.families
            for name in _joint(law, self.beside(law))
        )
        return replace(
            grid, notices=tuple(text for text in grid.notices if not text.startswith(used))
        )


class AdaptiveTests:
    """The method ``adaptive``: stored rules where there are any, and else rules fitted over c_x."""

    def __init__(self, guide: Guide | None, levels: Sequence[float]) -> None:
        self._guide, self._levels = guide, levels
        self._rules: dict[Law, tuple[Law, list[list[AdaptiveRule]]]] = {}

    def are_stored(self, law: Law) -> bool:
        """Whether no rule need be fitted for this law."""
        return not self._guide and all(stored.covers(law, level) for level in self._levels)

    def rates(self, laws: Sequence[Law], resolver: Resolver) -> dict[tuple[Law, float], Estimate]:
        """The chance of rejecting under each law at each level, on draws that no fit has used."""
        resolver.settings.require_tail(self._levels)
        fitting = 0.4 * (not all(map(self.are_stored, laws)))
        rules = {law: self._rules_of(law, resolver.stage(0, fitting)) for law in laws}
        finite = [law for law in rules if law.c_x > -math.inf]
        simulation = JointSimulation.of(
            [paired(law, rules[law][0]) for law in finite], resolver.engine
        )
        tests = [[*map(Test, rules[law][1])] for law in finite]
        found = dict(
            zip(finite, rates(simulation, tests, resolver.stage(fitting, 1 - fitting)), strict=True)
        )
        for law in rules.keys() - found:
            each = zip(self._levels, rules[law][1], strict=True)
            found[law] = [size_at_infinity(law, level, own, resolver) for level, own in each]
        return {(law, level): found[law][k] for law in laws for k, level in enumerate(self._levels)}

    def _rules_of(self, law: Law, resolver: Resolver) -> tuple[Law, list[list[AdaptiveRule]]]:
        """A law's guide, and at each level the rule of each tail."""
        family = law.under(None).at(c_x=0.0)
        if family in self._rules:
            return self._rules[family]
        if self.are_stored(family):
            guide, each = stored.GUIDE, [[stored.StoredRules(family).at(p)] for p in self._levels]
        elif not family.definition.uses_c_x:
            raise InputError(
                f"The adaptive method adapts to c_x, which does not enter the law of "
                f"{law.statistic}. For another parameter, use critical with over and guide."
            )
        else:
            guide = (self._guide or Guide()).beside(family)
            (joint,) = JointLaws.simulated(
                [Region.of(family, stored.RANGES)], guide, resolver.engine
            )
            each = [[joint.rule(*s, resolver) for s in sides(law.tail, p)] for p in self._levels]
        return self._rules.setdefault(family, (guide, each))


def size_at_infinity(
    law: Law, level: float, rules: Sequence[AdaptiveRule], resolver: Resolver
) -> Estimate:
    """The size at c_x = -inf, where the guide has run off beyond the rules' last knot."""
    if any(rule.far is None for rule in rules):
        raise InputError(
            "This guide stops telling values of c_x apart as they grow, so the size at c_x = -inf "
            "is unknown. Give finite values of c_x."
        )
    values = [rule.values.item(rule.far or 0) for rule in rules]
    return CriticalValues(law, level, {}).size(next(resolver.distributions([law])), values)


def _joint(law: Law, guide: Law) -> list[str]:
    """The c_x and correlations that enter the joint law of two limits, but not the statistic's."""
    if law.nobs < math.inf:
        return []
    tuned = (True, "lm" in law.definition.halves, "wald" in law.definition.halves)
    each = zip(*(getattr(one.definition, "motions", tuned) for one in (law, guide)), strict=True)
    names = [*correlations_of(map(any, each)), *[C_X.name] * guide.definition.uses_c_x]
    return [name for name in names if law.get(name) is None]


def _names(statistic: Statistic, finite: bool) -> set[str]:
    """The names of a statistic's own parameters, and its trend if it has one."""
    form = on_data(statistic) if finite else statistic.at_size(math.inf) or statistic
    has_trend = getattr(form, "takes_trend", None)
    if has_trend is None:
        has_trend = any(p.name == TREND.name for p in form.declarations())
    return {p.name for p in form.own_parameters if p is not NOBS} | {*[TREND.name] * has_trend}
