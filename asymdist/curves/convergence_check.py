"""Checking a limit theorem, by following a statistic's law as the sample grows."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Unpack, cast

import numpy as np

from asymdist.arguments import ZERO, Numbers, level_queries, number, probability_list
from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow
from asymdist.curves.convergence_results import Convergence, ConvergenceRow
from asymdist.curves.convergence_rule import (
    LEAST_SPAN,
    QUARTILES,
    Approach,
    judge,
    scale_of,
    usable_from,
)
from asymdist.curves.convergence_wording import about_size, about_verdict
from asymdist.curves.critical_values import CriticalValues
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import LawKeywords, LongRunKeywords, SimulationKeywords, settings_of
from asymdist.curves.quantiles import Probs
from asymdist.curves.response import limit_of
from asymdist.curves.run import Run, first_round
from asymdist.curves.selection import OneStatistic, read_statistics
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.processes.parameters import NOBS, WINDOW
from asymdist.signatures import completed, spelled_out
from asymdist.simulation.engine import Engine
from asymdist.simulation.sample_simulator import PLAIN_REPS
from asymdist.simulation.settings import Settings
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.law import Law
from asymdist.statistics.notation import LAW, law_phrase
from asymdist.statistics.on_data import DataStatistic
from asymdist.statistics.registry import on_data

DEFAULT_SIZES, LONGEST_PLAIN = (50, 100, 200, 400, 800, 1600), 800


class ConvergenceKeywords(LawKeywords, SimulationKeywords, LongRunKeywords, total=False):
    """The shared keywords of ``check_convergence``."""

    lags: Annotated[Numbers | None, None]


@spelled_out(ConvergenceKeywords)
def check_convergence(
    statistic: OneStatistic,
    *,
    nobs: Numbers | None = None,
    c_x: Numbers = ZERO,
    level: float | str = 0.05,
    tail: str | None = None,
    **keywords: Unpack[ConvergenceKeywords],
) -> Convergence:
    """Follow a statistic's law as T grows, and say whether it tends to the claimed limit.

    The two are compared at the quartiles, the median and the critical values. The verdict is
    ``agrees`` if every gap ends within 5% of the law's scale, ``differs`` if one is larger and is
    clearly not closing, and otherwise ``undecided``. It is evidence, and not a proof.

    Parameters
    ----------
    statistic
        A name that ``laws`` lists, or a ``statistic`` of your own that has a ``limit``.
    nobs
        Two or more sample sizes, the largest at least twice the smallest. The default is doublings
        from 50 to 1,600; to 800 for plain Python, and to 400 for ``gsadf``.
    level
        The level of the limit's critical value, whose size is found at each T.
    reps
        The samples at each T: by default 250,000, or 20,000 for plain Python and ``gsadf``. A limit
        that must be simulated gets as many paths.
    tol
        Add samples until each simulated quantile's error is at most this share of the law's scale.

    Notes
    -----
    The other parameters are those of ``quantile_table``. Each combination gets its own verdict.

    Examples
    --------
    >>> found = check_convergence("df", nobs=[50, 100, 200, 400], reps=50_000)
    >>> found.verdict
    'agrees'
    """
    given: Any = completed(keywords, ConvergenceKeywords) | {"recipe": "corrected"}
    (chosen,) = probability_list("level", number("level", level))
    subject = _subject(statistic)
    usual = [size for size in DEFAULT_SIZES if size <= subject.on_data.longest]
    sizes = usual if nobs is None else _sizes(nobs)
    grid = Grid.asked(subject, c_x, given | {"nobs": [*sizes, math.inf]}, tail=tail)
    grid.require_windows(WINDOW.read(given["windows"]))
    if nobs is None and _is_plain(grid, given):
        kept = (f for f in grid.families if not LONGEST_PLAIN < f.nobs < math.inf)
        grid = dataclasses.replace(grid, families=tuple(kept))
    grid = grid.noting(*level_queries([chosen]))
    probs = sorted({*QUARTILES, *Probs([chosen], are_levels=True).every(grid)})
    grid.limit_rows(len(probs))

    run = Run.asked(given, grid, shipped_law)
    if given["reps"] is None and given["tol"] is None:  # not the many that one short sample gets
        most = Settings.of().reps if len(usual) == len(DEFAULT_SIZES) else PLAIN_REPS
        reps = min(run.settings.reps, most)
        run = dataclasses.replace(run, settings=dataclasses.replace(run.settings, reps=reps))
    found = run.result(
        partial(_followed, grid, _claims(grid, subject), probs, chosen),
        lambda: {"command": "convergence", **grid.described(), "prob": probs},
        first_round(probs),
    )
    return announced(found)


def _subject(given: OneStatistic) -> DataStatistic:
    """The one statistic on data, with a limit, that a user names."""
    first, *others = read_statistics(given)
    if others:
        raise InputError(
            f"A check takes one statistic, but got {len(others) + 1}. Run one for each."
        )
    found = on_data(first)
    if not found.at_size(1):
        raise InputError(
            f"{first.name} is taken as a functional of a path, and has no samples to follow. Give "
            "a function of data, as asymdist.statistic(function, design=..., limit=...) makes it."
        )
    if not found.at_size(math.inf):
        raise InputError(
            f"{first.name} names no limit to check. Make it with asymdist.statistic(limit=...)."
        )
    return cast(DataStatistic, found)


def _sizes(nobs: Numbers) -> list[float]:
    """The finite sample sizes, in ascending order. The limit is there in any case."""
    sizes = sorted(size for size in NOBS.read(nobs) if size < math.inf)
    if not sizes or sizes[-1] < LEAST_SPAN * sizes[0]:
        raise InputError(
            f"To see a law move takes two or more finite values of nobs, the largest at least "
            f"{LEAST_SPAN} times the smallest, but got {', '.join(map(str, sizes)) or 'none'}. "
            "Leave nobs out, or give a list such as 100,200,400,800."
        )
    return sizes


def _is_plain(grid: Grid, given: Any) -> bool:
    """Whether the statistic runs in plain Python, as its usual number of samples shows."""
    first = grid.finite[0]
    usual = Engine(settings_of(given)).simulator(first).usual_reps(first)
    return usual == PLAIN_REPS


@dataclass(frozen=True, kw_only=True)
class _LawRow(FamilyRow):
    """A law, with the attributes by which rows are gathered and paired."""

    c_x: float | None
    source: Law


def _claims(grid: Grid, subject: DataStatistic) -> list[tuple[list[Law], Law]]:
    """Each law at its ascending sample sizes, with its claimed limit."""
    rows = [_LawRow.of(law, source=law) for law in grid.laws()]
    finite = [row for row in rows if row.nobs < math.inf]
    limits = [row for row in rows if row.nobs == math.inf]
    names = [*LAW, *(name for name, _ in finite[0].params if name != NOBS.name)]
    claims = []
    for some in layout.grouped(finite, names):
        paired = limit_of(some[0], limits[0].source.definition, limits, names)
        if not paired:
            raise InputError(
                f"The limit of {subject.name} has no law to match {law_phrase(some[0].source)}. "
                "Give a parameter that both have the same name in both."
            )
        claims.append(([row.source for row in some], paired[0].source))
    return claims


def _followed(
    grid: Grid,
    claims: Sequence[tuple[list[Law], Law]],
    probs: Sequence[float],
    level: float,
    resolver: Resolver,
) -> Convergence:
    """``check_convergence`` for arguments that have been checked."""
    limits = list(dict.fromkeys(limit for _, limit in claims))
    laws = [*limits, *(law for finite, _ in claims for law in finite)]
    resolver = resolver.prepared(laws, probs)
    stream = resolver.distributions(laws)
    of_limits = {limit: next(stream) for limit in limits}

    rows, errors = list[ConvergenceRow](), [0.0]
    for finite, limit in claims:
        known = {law: next(stream) for law in finite} | {limit: of_limits[limit]}
        approaches = _approaches(finite, limit, known, probs)
        rows += _rows(finite, limit, known, approaches, level)
        simulated = [one.source == "simulated" for one in known.values()]
        for one in approaches:
            errors += (np.append(one.se, one.limit_se)[simulated] / one.scale).tolist()
    return Convergence.of(tuple(rows), grid, resolver, _relative_error=max(errors))


def _approaches(
    finite: Sequence[Law], limit: Law, known: Mapping[Law, Distribution], probs: Sequence[float]
) -> list[Approach]:
    """The way of each quantile towards the limit's."""
    ends = {prob: known[limit].quantile(prob) for prob in probs}
    quartiles = [ends[prob].value for prob in QUARTILES]
    rounding = 1e-6 * max(abs(end.value) for end in ends.values())
    if quartiles[-1] - quartiles[0] <= rounding + sum(ends[prob].se for prob in QUARTILES):
        raise InputError(
            f"The limit of {finite[0].statistic} has quartiles that cannot be told apart, so "
            "gaps have no scale. Give a continuous limit, or raise reps."
        )
    nobs = np.array([law.nobs for law in finite], float)
    approaches = []
    for prob, end in ends.items():
        each = Estimate.stacked([known[law].quantile(prob) for law in finite])
        scale = scale_of(end.value, quartiles)
        approaches.append(Approach(prob, nobs, each.value, each.se, end.value, end.se, scale))
    return approaches


def _rows(
    finite: Sequence[Law],
    limit: Law,
    known: Mapping[Law, Distribution],
    approaches: Sequence[Approach],
    level: float,
) -> list[ConvergenceRow]:
    """One law's rows, each with the verdict on the whole."""
    test, nobs = CriticalValues(limit, level, known), [int(law.nobs) for law in finite]
    critical = test("exact", limit.windows)
    sizes = [test.size(known[law], critical) for law in finite]
    judgement = judge(approaches)
    usable = None if judgement.verdict == "differs" else usable_from(nobs, sizes, level)
    sentences = [
        about_verdict(judgement, [one.prob for one in approaches]),
        about_size(judgement.verdict, level, usable, nobs[-1], sizes[-1]),
    ]
    if any(known[law].notices for law in finite):
        sentences.append("This counts only the samples on which the statistic has a value.")
    unshown = dict(limit.values).keys() - {WINDOW.name, *dict(finite[0].values)}
    if unshown or limit.statistic != finite[0].statistic:
        sentences.append(f"The limit is that of {law_phrase(limit)}.")
    return [
        ConvergenceRow.of(
            law,
            prob=one.prob,
            quantile=one.quantiles.item(k),
            se=one.se.item(k),
            limit=one.limit,
            limit_se=one.limit_se,
            level=level,
            **sizes[k].named("size"),
            verdict=judgement.verdict,
            usable_from=usable,
            sentence=" ".join(sentences),
        )
        for k, law in enumerate(finite)
        for one in approaches
    ]
