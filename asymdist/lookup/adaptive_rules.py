"""A rule for any statistic and guide, with its size and power beside the worst-case value's."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from asymdist.arguments import complement
from asymdist.curves.adaptive.fitting import JointLaws, Test, nodes_of, paired, rates
from asymdist.curves.adaptive.guides import Guide, size_at_infinity
from asymdist.curves.adaptive.rule import AdaptiveRule
from asymdist.curves.critical_values import CriticalValues, sides
from asymdist.curves.grid import Grid
from asymdist.curves.nuisance.region import Region
from asymdist.curves.quantiles import Probs
from asymdist.curves.verdicts import CONFIDENCE, TOLERANCE
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.lookup.adaptive_results import AdaptiveTable, CheckRow, RuleRow
from asymdist.simulation.joint.counting import JointSimulation
from asymdist.simulation.joint.pairs import Drawn
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import LAW, written

MOST_RULES = 12  # regions, each of which takes seconds
_ERRORS_AWAY = 2  # the alternative of a t statistic, in median standard errors
_GRAVE_LOSS = 0.15  # of power at one place; a good guide loses about half of that at c_x = 0


def tabulate_rules(
    grid: Grid, regions: Sequence[Region], guide: Guide, probs: Probs, resolver: Resolver
) -> AdaptiveTable:
    """Fit a rule for each region and level, and try it on fresh draws."""
    if len(regions) > MOST_RULES:
        raise InputError(
            f"That makes {len(regions)} laws to fit rules for; the limit is {MOST_RULES}. Give "
            "fewer values, or split the run."
        )
    resolver.settings.require_tail(probs.every(grid))
    rows, checks, notices = list[RuleRow](), list[CheckRow](), list[str]()
    for k, region in enumerate(regions):
        stage = resolver.stage(k / len(regions), 1 / len(regions))
        guiding, tests = guide.beside(region.law), _tests(probs, region.law.tail)
        (joint,) = JointLaws.simulated([region], guiding, stage.stage(0, 0.3).engine)
        rules = {p: [joint.rule(*side, resolver) for side in some] for p, some in tests.items()}
        worst = {p: [joint.worst_case(*s, resolver) for s in some] for p, some in tests.items()}
        for level, some in tests.items():
            for rule, (_, share) in zip(rules[level], some, strict=True):
                rows += _rule_rows(region, guiding, level, share, rule)
        found = _checks(region, guiding, tests, rules, worst, stage.stage(0.3, 0.7))
        checks += found
        for level in tests:
            notices += _warnings(region, guiding, [row for row in found if row.level == level])
    return AdaptiveTable.of(
        tuple(rows), grid, resolver, notices, checks=tuple(checks), _regions=tuple(regions)
    )


def _tests(probs: Probs, tail: str) -> dict[float, list[tuple[int, float]]]:
    """By level, the sign and the share of each tail. A probability stands for its level."""

    def level(prob: float) -> float:
        above = complement(prob)
        return {"upper": above, "lower": prob, "both": 2 * min(prob, above)}[tail]

    return {
        p: sides(tail, p) for p in (probs.values if probs.are_levels else map(level, probs.values))
    }


def _rule_rows(
    region: Region, guide: Law, level: float, share: float, rule: AdaptiveRule
) -> Iterator[RuleRow]:
    prob = complement(share) if rule.sign > 0 else share
    for k, knot in enumerate(rule.knots.tolist()):
        found = rule.values.item(k).named("quantile", "se")
        yield RuleRow.of(
            region.unplaced,
            level=level,
            prob=prob,
            guide=guide.statistic,
            guide_value=knot,
            **{name: guide.get(name) for name in LAW[2:] if region.law.get(name) is None},
            **found,
        )


def _checks(
    region: Region,
    guide: Law,
    tests: dict[float, list[tuple[int, float]]],
    rules: dict[float, list[AdaptiveRule]],
    worst: dict[float, list[AdaptiveRule]],
    resolver: Resolver,
) -> list[CheckRow]:
    """Size and power under the rule and under the worst case, at the nodes and between them."""
    laws = nodes_of(region, halved=True)
    finite = [law for law in laws if law.c_x > -math.inf]
    simulation = JointSimulation.of([paired(law, guide) for law in finite], resolver.engine)
    tried = [
        [
            Test(some, shift)
            for level, (side, *_) in tests.items()
            for shift in (0.0, _shift(pilot, *side))
            for some in (rules[level], worst[level])
        ]
        for pilot in simulation.pilots()
    ]
    found, rows = dict(zip(finite, rates(simulation, tried, resolver), strict=True)), []
    names = ("size", "worst_case_size", "power", "worst_case_power")
    for k, level in enumerate(tests):
        ends = {"worst_case_value": worst[level][0].values.value.item()}
        for law in laws:
            each = found[law][4 * k : 4 * k + 4] if law in found else []
            if not each and all(rule.far is not None for rule in rules[level]):
                each = _at_infinity(law, level, rules[level], worst[level], resolver)
            fields = {
                n: v for name, e in zip(names, each, strict=False) for n, v in e.named(name).items()
            }
            rows += [CheckRow.of(law, level=level, **ends, **fields)] if each else []
    return rows


def _at_infinity(
    law: Law,
    level: float,
    rules: Sequence[AdaptiveRule],
    worst: Sequence[AdaptiveRule],
    resolver: Resolver,
) -> list[Estimate]:
    limit, values = next(resolver.distributions([law])), [rule.values.item(0) for rule in worst]
    fixed = CriticalValues(law, level, {}).size(limit, values)
    return [size_at_infinity(law, level, rules, resolver), fixed]


def _shift(pilot: Drawn, sign: int, level: float) -> float:
    """The alternative at which power is compared, as so many of the statistic's units."""
    if pilot.unit is not None:
        return sign * _ERRORS_AWAY / float(np.median(pilot.unit))
    middle, critical = np.quantile(sign * pilot.values, [0.5, complement(level)])
    return sign * float(critical - middle)


def _warnings(region: Region, guide: Law, checks: Sequence[CheckRow]) -> Iterator[str]:
    """Notices about a rule that is too large, too weak, or unchecked at c_x = -inf."""
    level = checks[0].level
    rule = f"At the {written('level', level)} level, the rule for {region.law.statistic}"
    high = max(checks, key=lambda row: row.size)
    if Estimate.stated(high.size, high.size_se).bounds(CONFIDENCE)[0] > TOLERANCE * level:
        yield (
            f"{rule} is oversized on fresh draws: {high.size:.3g} at {region.place(high)}. Use "
            "more reps or a smaller region, or else the worst-case value."
        )
    powered = [row for row in checks if row.gain is not None]
    row, gains = min(powered, key=lambda r: r.gain or 0), [r.gain or 0 for r in powered]
    if min(gains) < -_GRAVE_LOSS or np.mean(gains) < -3 * (row.power_se or 0):
        yield (
            f"{rule} is weaker with the guide {guide.statistic} than with the worst-case value: "
            f"its power is {row.power:.2f} against {row.worst_case_power:.2f} at "
            f"{region.place(row)}. Try another guide, or leave it out."
        )
    if any(axis.endless for axis in region.axes) and all(r.c_x != -math.inf for r in checks):
        yield (
            f"{rule} is checked only down to c_x = {min(r.c_x or 0 for r in checks):g}, since "
            f"{guide.statistic} has stopped telling values of c_x apart there."
        )
