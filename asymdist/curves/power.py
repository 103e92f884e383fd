"""Local asymptotic power (Theorems 1 and 2)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

from asymdist.arguments import (
    ZERO,
    Names,
    Numbers,
    choice_list,
    idle,
    number,
    probability_list,
    stated,
    whole_number,
)
from asymdist.curves import detection
from asymdist.curves.critical_values import ADAPTIVE, FIXED, RULES, CriticalValues
from asymdist.curves.departures import read_sizes
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import CurveKeywords, Params
from asymdist.curves.null_power import power_along
from asymdist.curves.power_results import Detection, PowerCurve, PowerRow
from asymdist.curves.procedures import NO_CRITICAL_VALUE, Procedures
from asymdist.curves.selection import Statistics
from asymdist.display.result import announced
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.processes.alternatives import (
    ALTERNATIVES,
    LARGEST,
    Departure,
    Nuisance,
    NuisanceArguments,
)
from asymdist.signatures import among, completed, spelled_out
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law

DEFAULT_TARGET = 0.8
_MIN_NOBS, _MAX_NOBS = 10, 10**9
_Test = tuple[float, str, str]  # a level, a method and a kind of window
_Powers = tuple[dict[str, Any], list[Estimate]]  # the fields of its critical value, and its powers


@dataclass(frozen=True)
class Axis:
    """The sizes of the alternative: as g, or at a sample size as omega. ``None`` is automatic."""

    g: Sequence[float] | None
    omega: Sequence[float] | None
    nobs: int | None
    target: float

    @classmethod
    def of(
        cls,
        g: Numbers | None,
        omega: Numbers | None,
        nobs: int | str | None,
        target: float | str | None,
    ) -> Axis:
        """Check the options, singly and together."""
        if g is not None and omega is not None:
            raise InputError("Give g or omega, not both: omega is g times a power of nobs.")
        if nobs is None and (omega is not None or target is not None):
            raise InputError("omega and target need a sample size; give nobs too.")
        wanted = DEFAULT_TARGET if target is None else number("target", target)
        return cls(
            g=None if g is None else read_sizes("g", g),
            omega=None if omega is None else read_sizes("omega", omega),
            nobs=None
            if nobs is None
            else whole_number("nobs", number("nobs", nobs), _MIN_NOBS, _MAX_NOBS),
            target=probability_list("target", wanted)[0],
        )

    def points(self, law: Law) -> list[tuple[float, float | None]]:
        """Each g of a curve, with its omega if there is a sample size."""
        if self.nobs is None:
            return [(g, None) for g in self.g or detection.usual_g(law)]
        per_omega = self.g_per_omega(law)
        if self.g:
            return [(g, g / per_omega) for g in self.g]
        points = [(omega * per_omega, omega) for omega in self.omega or detection.usual_omega(law)]
        if max(abs(g) for g, _ in points) > LARGEST**2:
            raise InputError("omega is too large for a local alternative at this nobs; use less.")
        return list(points)

    def g_per_omega(self, law: Law) -> float:
        """T to the power of the statistic's rate."""
        assert law.departure
        return float((self.nobs or 1) ** law.departure.rate(law.definition.halves))

    def search(self, law: Law) -> list[float]:
        """The values of g among which the target is sought."""
        return [] if self.nobs is None else detection.search_g(law)


class PowerKeywords(CurveKeywords, NuisanceArguments):
    """The shared keywords of ``power_curve``."""


@spelled_out(PowerKeywords, nuisance=Unpack[NuisanceArguments])
def power_curve(
    statistic: Statistics,
    *,
    alternative: Names = "stationary",
    g: Numbers | None = None,
    nobs: int | str | None = None,
    omega: Numbers | None = None,
    target: float | str | None = None,
    c_x: Numbers = ZERO,
    level: Numbers = 0.05,
    method: Names = "exact",
    null: Params | None = None,
    **keywords: Unpack[PowerKeywords],
) -> PowerCurve:
    """The limiting chance of rejecting when the slope is beta + omega s_t, and omega = g T^-rate.

    Each statistic has its own rate, so curves against g do not compare tests. Curves against
    omega at a sample size do, as an approximation.

    Parameters
    ----------
    alternative
        s_t is ``stationary``, ``persistent``, or a ``break`` from 0 to 1.
    g
        By default, 21 values from 0 that span most of the curve.
    nobs, omega, target
        A sample size T; the values of omega, in place of g; and the power, by default 0.8, for
        which the smallest omega is reported.
    method
        The critical value. ``exact`` is the null quantile at the same c_x; the others are those
        of ``size_curve``.
    null
        For any statistic, such as ``"c_x=0"`` or ``{"drift": 0}``: take the critical value at that
        value of a parameter, and give the chance of rejecting at each law of the grid. The slope's
        options then have no part, and a null in c_x has the default grid 0 to -30.
    m, c_beta, tau : float, default 0, 0 and 0.5
        Corr(e_y, s) = m T^(-1/4) for a stationary slope; a persistent one has the root
        1 + c_beta/T; a break comes at the share tau of the sample.
    sigma_x, sigma_y, sigma_eta, sigma_beta_lr : float, default 1, 1, √2 sigma_y^2 and 1
        Standard deviations of the errors of x, those of y, and the latter's squares; and the
        long-run one of a stationary slope.
    lambda_xbeta, rho_xbeta, rho_ybeta, rho_etabeta : float, default 0
        The sum of that slope's covariances with earlier errors of x, and the long-run correlations
        of the slope's errors with x's, with y's, and with y's squared errors.
    lambda_xeta, sigma_eta_lr : float, default 0 and sigma_eta
        The same sum and scale for y's squared errors, where they are serially correlated.
    robust : bool, default False
        The laws of the heteroskedasticity-robust statistics.

    Notes
    -----
    The other parameters are those of ``quantile_table``, and ``table`` is that of ``size_curve``.

    References
    ----------
    Nishi, arXiv 2309.04926: Theorems 1 and 2, Table 1 and Remark 4.

    Examples
    --------
    >>> curve = power_curve("wald", g=[0, 5, 8], c_x=-5, rho_xeta=-0.3, reps=50_000)
    >>> [round(row.power, 1) for row in curve.rows[1:]], curve.rows[0].power
    ([0.4, 0.8], 0.05)
    """
    given = completed(keywords, PowerKeywords)
    nuisance = among(given, NuisanceArguments)
    if null is not None:
        slope = {"g": g, "nobs": nobs, "omega": omega, "target": target}
        unused = [name for name in slope if slope[name] is not None]
        unused += ["alternative"] * stated(alternative, "stationary")
        unused += [name for name in nuisance if nuisance[name] is not None]
        settled = ["method"] * stated(method, "exact")
        settled += ["windows"] * stated(given["windows"], "origin")
        notices = idle(unused, "the alternatives are the values on the grid")
        notices += idle(settled, "null sets the critical value")
        return announced(power_along(statistic, c_x, level, null, given, notices))
    axis, parameters = Axis.of(g, omega, nobs, target), Nuisance.of(nuisance)
    departures = [
        Departure(name, 0.0, parameters, axis.nobs)
        for name in choice_list("alternative", alternative, ALTERNATIVES)
    ]
    grid = Grid.asked(
        statistic, c_x, given, tail=given["tail"], departures=departures, nuisance=nuisance
    )
    procedures = Procedures.of(level, method, given["windows"], [m for m in RULES if m != FIXED])
    distorted = any(law.definition.departure(law) for law in grid.families)  # even at g = 0
    scans = any(RULES[name].scans for name in procedures.methods)
    if distorted and (scans or "far" in procedures.windows):
        raise InputError(
            "With these scales of eta, the plain statistic has neither a size correction nor a "
            "law for far windows. Use the robust one, or leave those out."
        )
    tabulate = partial(tabulate_power, grid, axis, procedures)
    return announced(procedures.run(given, grid, tabulate, {"command": "power", **vars(axis)}))


def tabulate_power(
    grid: Grid, axis: Axis, procedures: Procedures, resolver: Resolver
) -> PowerCurve:
    """``power_curve`` for arguments that have been checked."""
    grid.limit_laws(len(axis.g or axis.omega or [0]), len(procedures.each))  # before any is made
    nulls = sorted(grid.laws(), key=lambda law: law.c_x)  # neighbours share their paths
    sizes = {null: [g for g, _ in axis.points(null)] + axis.search(null) for null in nulls}
    grid.limit_laws(max(map(len, sizes.values())), len(procedures.each))
    references = {n: [n, *procedures.references(n)] for n in nulls}
    shifted = {null: [_at(null, g) for g in sizes[null]] for null in nulls}
    constant = [test for test in procedures.each if test[1] != ADAPTIVE]
    laws = [law for n in nulls for law in (*references[n], *shifted[n]) if constant]
    resolver = resolver.prepared(laws, procedures.probs(grid))
    adaptive, everywhere = procedures.adaptive(), [law for n in nulls for law in shifted[n]]
    guided = adaptive.rates(everywhere, resolver) if adaptive else {}

    stream = resolver.distributions(laws)
    curves = {}
    for null in nulls:
        known = {law: next(stream) for law in references[null] if constant}
        found = _powers(null, constant, known, stream, sizes[null]) if constant else {}
        for test in (test for test in procedures.each if test not in constant):
            found[test] = NO_CRITICAL_VALUE, [guided[law, test[0]] for law in shifted[null]]
        curves[null] = _curve(null, axis, {t: found[t] for t in procedures.each}, sizes[null])
    rows, detections = zip(*(curves[null] for null in grid.laws()), strict=True)
    listed = tuple(row for some in rows for row in some)
    searched = tuple(one for some in detections for one in some)
    return PowerCurve.of(listed, grid, resolver, procedures.notices, detections=searched)


def _at(null: Law, g: float) -> Law:
    assert null.departure
    return null.under(null.departure._replace(g=g))


def _powers(
    null: Law,
    tests: Sequence[_Test],
    known: dict[Law, Distribution],
    stream: Iterator[Distribution],
    sizes: Sequence[float],
) -> dict[_Test, _Powers]:
    """Each test's powers. ``stream`` yields the law's distribution at each of ``sizes``."""
    values = {level: CriticalValues(null, level, known) for level, *_ in tests}
    critical = {test: values[test[0]](*test[1:]) for test in tests}
    powers: dict[_Test, list[Estimate]] = {test: [] for test in critical}
    for g, distribution in zip(sizes, stream, strict=False):
        for test, (value,) in critical.items():
            size = values[test[0]].size
            powers[test].append(
                distribution.exceedance(value) if g else size(distribution, [value])
            )
    return {test: (critical[test][0].named("critical_value"), powers[test]) for test in tests}


def _curve(
    null: Law, axis: Axis, powers: dict[_Test, _Powers], sizes: Sequence[float]
) -> tuple[list[PowerRow], list[Detection]]:
    """The rows of one law, from each test's powers at each of ``sizes``."""
    rows, detections, points = [], [], axis.points(null)
    for (level, method, windows), (cut, found) in powers.items():
        shared = {"level": level, "method": method, "windows": windows, "nobs": axis.nobs}
        rows += [
            PowerRow.of(null, **shared, **cut, g=g, omega=omega, **power.named("power", "se"))
            for (g, omega), power in zip(points, found, strict=False)
        ]
        if searched := found[len(points) :]:
            least = detection.crossing(sizes[len(points) :], searched, axis.target)
            unit, best = axis.g_per_omega(null), max(searched, key=lambda power: power.value)
            omega = {"omega": least and least.value / unit, "se": least and least.se / unit}
            search = {"largest_omega": sizes[-1] / unit, **best.named("highest_power")}
            detections.append(Detection.of(null, **shared, target=axis.target, **omega, **search))
    return rows, detections
