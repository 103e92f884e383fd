"""The verdict on subsampling that real windows give, at growing T."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from asymdist.curves import layout
from asymdist.curves.critical_values import RULES
from asymdist.curves.nuisance.region import Region
from asymdist.curves.validity_results import Validity, ValidityRow
from asymdist.curves.verdicts import (
    CONFIDENCE,
    ON_KNOWN_LIMITS,
    TOLERANCE,
    verdict_on,
    verdict_opening,
    with_error,
)
from asymdist.curves.windows.real_size import searched
from asymdist.curves.windows.request import C_X, REAL, Cut, RealRequest
from asymdist.curves.windows.subsampling import Outcome, Subsampler, Test, about_cuts
from asymdist.display.charts import Curve
from asymdist.distributions.estimates import Estimate, highest, largest_of_many
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import mathtext, phrase

# The samples of each round, for the cases that the last one left undecided.
_ROUNDS, _PLAIN_ROUNDS = (2048, 8192, 32_768, 131_072), (512, 2048)
_MOST_IN_A_ROUND = 300_000  # samples over all its cases, beyond which the user must ask
_WINDOW_C_X, _FIXED_ROOT = (-1.0, -8.0), 0.5


class Case(NamedTuple):
    """Designs as T grows, whose c_x is the law's plus so much for each window or row."""

    law: Law
    per_window: float = 0.0
    per_row: float = 0.0

    def at(self, cut: Cut) -> Law:
        """The law at one sample size."""
        moves = self.per_window * cut.nobs / cut.block + self.per_row * cut.nobs
        return self.law.at(c_x=self.law.c_x + moves)

    @property
    def limits(self) -> tuple[float, float]:
        """The c_x to which the sample tends, and that to which its windows do."""
        if not (self.per_window or self.per_row):
            return self.law.c_x, 0.0
        return -math.inf, -math.inf if self.per_row else self.per_window


class Trend(NamedTuple):
    """One test's real sizes as T grows, the size to which they tend, and the verdict on that.

    Attributes
    ----------
    settles
        Whether the critical value varies ever less from sample to sample. The limit is then the
        size at its extrapolated median, and otherwise the rate's own extrapolation.
    """

    case: Case
    sizes: Sequence[Estimate]
    limit: Estimate
    verdict: str
    settles: bool

    @classmethod
    def of(cls, case: Case, outcomes: Sequence[Outcome], test: Test) -> "Trend":
        """Judge a case. The limit decides only if the last rate is on the same side."""
        first, second, last = outcomes[-3:]
        sizes, level = [outcome.rates[test] for outcome in outcomes], test[0]
        slowest = (last.cut.nobs / second.cut.nobs) ** 0.25  # the ratio of biases of order n^(-1/2)
        limit = lasting = sizes[-1] + (sizes[-1] - sizes[-2]) * (1 / (slowest - 1))
        # This share lies half way between a spread that falls as n^(-1/2) and one that stays.
        share = (1 + math.sqrt(first.cut.windows / last.cut.windows)) / 2
        fall = first.spread(test) * share - last.spread(test)
        if settles := share < 1 and fall.bounds(CONFIDENCE)[0] >= 0:
            limit, rougher = (
                last.size_at(test, _beyond(*two)) for two in ((second, last), (first, second))
            )
            # What is left of the bias is about a third of the gap between two such extrapolations.
            limit = limit.widened(abs(limit.value - rougher.value) / 3)
        excess = sizes[-1].value - TOLERANCE * level
        side = "oversized" if excess > sizes[-1].se else "valid" if -excess > sizes[-1].se else ""
        verdict = side if side == verdict_on([limit], level) else "undecided"
        if verdict_on(sizes[-1:], level) == verdict_on([lasting], level) == "oversized":
            verdict, limit = "oversized", limit if verdict == "oversized" else lasting
        return cls(case, sizes, limit, verdict, settles)


@dataclass(frozen=True, kw_only=True)
class RealValidityRow(ValidityRow):
    """A verdict from real windows. ``max_size`` is the largest rate of rejection at ``nobs``.

    Attributes
    ----------
    limit_size
        The largest size that the critical values tend to give, as T grows further.
    sizes
        In the worst case: each T, its size, and the standard error of that.
    """

    block: int
    limit_size: float
    limit_size_se: float
    sizes: tuple[tuple[int, float, float], ...]


@dataclass(frozen=True, repr=False)
class RealValidity(Validity):
    """The result of ``check_validity`` with real windows."""

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of any verdict, and then ``block`` and ``limit_size`` with its error."""
        return *super().columns, "block", "limit_size", "limit_size_se"

    @property
    def _axis_label(self) -> str:
        return "sample size T"

    def _beside(self) -> dict[str, Any]:
        return {"in the limit": layout.estimates(self.rows, "limit_size", "limit_size_se")}

    @property
    def _rule(self) -> str:
        return (
            "The largest size is the rate of rejection at the last T. The limit is the size that "
            "the median critical value gives, once it is extrapolated in T; or if that value stays "
            "random, the rate's own extrapolation. A test is valid if the upper "
            f"{CONFIDENCE:.0%} bound of the limit is at most {TOLERANCE} times the level in every "
            "case, and oversized if a lower bound is above that. The rate must be on the same "
            "side. Doubtful cases get more samples."
        )


def real_verdicts(request: RealRequest, resolver: Resolver) -> RealValidity:
    """``check_validity`` for a request whose windows are real."""
    subsampler, rows, curves, most = Subsampler(request, resolver), [], [], 0
    rounds: Sequence[int] = (resolver.settings.reps,)
    if request.reps is None:
        is_plain = subsampler.is_plain(request.regions[0].law, request.cuts[0])
        rounds = _PLAIN_ROUNDS if is_plain else _ROUNDS
    fewest = dataclasses.replace(resolver.settings, reps=rounds[0])
    fewest.require_tail(request.procedures.probs(request.grid))

    for region in dict.fromkeys(Region(one.law.at(c_x=0.0), one.axes) for one in request.regions):
        cases, trends = (
            _cases(request, subsampler, region, rounds[0]),
            dict[Test, dict[Case, Trend]](),
        )
        for reps in rounds:
            if reps > rounds[0] and reps * len(cases) > _MOST_IN_A_ROUND:
                break
            found = subsampler.outcomes(
                [(c.at(cut), cut) for c in cases for cut in request.cuts], reps
            )
            for k, case in enumerate(cases):
                own = found[k * len(request.cuts) :][: len(request.cuts)]
                for test in subsampler.tests:
                    trends.setdefault(test, {})[case] = Trend.of(case, own, test)
            most = max(most, reps)
            if not (cases := list(dict.fromkeys(_doubtful(trends)))):
                break
        for test, each in trends.items():
            valid = (
                m for (p, m), some in trends.items() if p == test[0] and _verdict(some) == "valid"
            )
            repair = next(
                (m for m in valid if RULES[m].repairs and _verdict(each) != "valid"), None
            )
            rows.append(_row(request, region, test, each, repair))
            curves.append(_curves(region, request.cuts, each))
    used = resolver.using(settings=dataclasses.replace(fewest, reps=most))
    regions = tuple(region for region in request.regions if region.axes)
    notices = request.procedures.notices
    return RealValidity.of(
        tuple(rows), request.grid, used, notices, _curves=tuple(curves), _regions=regions
    )


def _cases(request: RealRequest, subsampler: Subsampler, region: Region, reps: int) -> list[Case]:
    """The designs to examine: where a search of the region goes, at the roots that are open."""
    laws, extra = [region.law], [c for c in request.grid.c_x if c > -math.inf]
    if any(axis.name == "c_x" for axis in region.axes):
        # The least T has the least room for c_x, so the search is there.
        found = [*map(Case, searched(subsampler, region, request.cuts[0], reps)[1])]
        deepest = next(axis.low for axis in region.axes if axis.name == "c_x")
        ends = dict.fromkeys(
            case.law.at(c_x=0.0) for case in found if deepest < -request.cuts[0].nobs
        )
        return found + [case for law in ends for case in _stationary(law)]
    if region.axes:
        laws = [*searched(subsampler, region, request.cuts[0], reps)[1]]
    if not region.law.definition.uses_c_x:
        return [*map(Case, laws)]
    roots = sorted({*C_X, *extra}, reverse=True)
    return [
        c for law in laws for c in (*(Case(law.at(c_x=c_x)) for c_x in roots), *_stationary(law))
    ]


def _stationary(law: Law) -> list[Case]:
    """The roots that tend to 1 more slowly than local-to-unity ones do, and one that stays put."""
    return [*(Case(law, per_window=c_x) for c_x in _WINDOW_C_X), Case(law, per_row=_FIXED_ROOT - 1)]


def _beyond(earlier: Outcome, later: Outcome) -> list[Estimate]:
    """The windows' median quantiles, without a bias that falls as 1 / √T."""
    weight = 1 / (math.sqrt(later.cut.nobs / earlier.cut.nobs) - 1)
    return [b + (b - a) * weight for a, b in zip(earlier.medians, later.medians, strict=True)]


def _verdict(trends: dict[Case, Trend]) -> str:
    found = {trend.verdict for trend in trends.values()}
    return next(word for word in ("oversized", "undecided", "valid") if word in found)


def _doubtful(trends: dict[Test, dict[Case, Trend]]) -> Iterator[Case]:
    """The cases in which more samples could settle a verdict."""
    for each in (each for each in trends.values() if _verdict(each) == "undecided"):
        yield from (case for case, trend in each.items() if trend.verdict == "undecided")


def _row(
    request: RealRequest, region: Region, test: Test, each: dict[Case, Trend], repair: str | None
) -> RealValidityRow:
    trends, verdict, cuts = [*each.values()], _verdict(each), request.cuts
    deciding = [trend for trend in trends if trend.verdict == verdict]
    worst = max(deciding, key=lambda trend: trend.sizes[-1].value)
    size = largest_of_many(Estimate.stacked([trend.sizes[-1] for trend in deciding]))
    limit = highest([trend.limit for trend in deciding])

    place = _place(region, worst.case)
    rates = ", ".join(
        f"{with_error(x)} at T = {c.nobs}" for c, x in zip(cuts, worst.sizes, strict=True)
    )
    sentences = [
        f"{verdict_opening(region.unplaced, *test, verdict)}: {'at worst, ' * bool(place)}it "
        f"rejects at the rate {rates}{f', with {place}' * bool(place)}. In the limit its size is "
        f"about {with_error(limit)}."
    ]
    if not all(trend.settles for trend in deciding):
        sentences.append("The critical value is not seen to settle as T grows.")
    if verdict == "undecided":
        sentences.append(
            f"These samples cannot tell whether size stays within {TOLERANCE} times the level; "
            "more of them (reps) or a larger nobs might."
        )
    sentences += [f"{RULES[repair].phrase.capitalize()} is shown to be valid."] if repair else []
    sentences += [ON_KNOWN_LIMITS] * (RULES[test[1]].repairs or bool(repair))
    sentences += [about_cuts(cuts), _scope(region, trends)]
    return RealValidityRow.of(
        worst.case.law,
        level=test[0],
        method=test[1],
        windows=REAL,
        **size.named("max_size", "se") | limit.named("limit_size"),
        **dict(zip(("worst_c_x", "worst_window_c_x"), worst.case.limits, strict=True)),
        verdict=verdict,
        repair=repair,
        other_windows_verdict=None,
        sentence=" ".join(sentences),
        block=cuts[-1].block,
        sizes=tuple((cut.nobs, x.value, x.se) for cut, x in zip(cuts, worst.sizes, strict=True)),
    )


def _place(region: Region, case: Case) -> str:
    """Where a case lies, in words; nowhere if it is the only one."""
    root = phrase(case.law, ["c_x"] * case.law.definition.uses_c_x)
    if case.per_window or case.per_row:
        slow = f"a root that puts its windows at c_x = {case.per_window:g}"
        root = f"the root {1 + case.per_row:g}" if case.per_row else slow
    others = phrase(case.law, [axis.name for axis in region.axes if axis.name != "c_x"])
    return " and ".join(filter(None, [others, root]))


def _scope(region: Region, trends: Sequence[Trend]) -> str:
    """What a verdict covers."""
    c_x = [trend.case.law.c_x for trend in trends]
    parts = [axis.phrase for axis in region.axes if axis.name != "c_x"]
    if region.law.definition.uses_c_x:
        parts.append(f"c_x from {max(c_x):g} to {min(c_x):g}")
    parts += ["three roots further from 1"] * any(trend.case.per_row for trend in trends)
    covered = f", at {' and '.join(parts)}" * bool(parts)
    return f"The verdict is for this design alone{covered}."


def _curves(region: Region, cuts: Sequence[Cut], each: dict[Case, Trend]) -> tuple[Curve, ...]:
    """The sizes against T, in the cases where they end highest."""
    shown = sorted(each.values(), key=lambda trend: -trend.sizes[-1].value)[:9]
    return tuple(
        Curve(
            mathtext(_place(region, trend.case)) or "size",
            [(cut.nobs, x.value, x.se) for cut, x in zip(cuts, trend.sizes, strict=True)],
        )
        for trend in shown
    )
