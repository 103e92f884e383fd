"""Counting how often real subsampling rejects, and where its critical values centre."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from asymdist.arguments import listed
from asymdist.curves.adaptive.joint import rate
from asymdist.curves.critical_values import RULES, CriticalValues, reference_laws, sides
from asymdist.curves.nuisance.search import Known
from asymdist.curves.windows.request import Cut, RealRequest
from asymdist.distributions.any_shape import Edges
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate, highest
from asymdist.errors import InputError
from asymdist.simulation.joint.counting import JointSimulation
from asymdist.simulation.joint.pairs import Drawn
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.on_data import DataStatistic
from asymdist.statistics.registry import law_of
from asymdist.statistics.subsampled import WindowQuantile

Test = tuple[float, str]  # a level and a method
_NONE = Estimate(-math.inf)


class Side(NamedTuple):
    """One tail of a test. In that tail's direction, its value is max(floor, windows' + shift).

    ``place`` says which of the windows' quantiles it takes.
    """

    sign: int
    place: int
    floor: Estimate = _NONE
    shift: Estimate = Estimate(0.0)

    def value(self, of_windows: Estimate) -> Estimate:
        """The critical value, given the windows' quantile."""
        return highest([self.floor, of_windows * self.sign + self.shift]) * self.sign


class _Counter(NamedTuple):
    """Histograms of the statistic and of each of the windows' quantiles; then the rejections."""

    bins: Sequence[Edges]
    tests: Sequence[Sequence[Side]]

    @property
    def size(self) -> int:
        return sum(one.count for one in self.bins) + len(self.tests)

    def __call__(self, drawn: Drawn) -> Any:
        (values,), rows = drawn.values, zip(self.bins, [*drawn.values, *drawn.guide], strict=True)
        counts = [np.bincount(one.index(row), minlength=one.count) for one, row in rows]
        for tails in self.tests:
            each = (
                sign * values > np.maximum(floor.value, sign * drawn.guide[k] + shift.value)
                for sign, k, floor, shift in tails
            )
            counts.append(np.array([np.count_nonzero(np.any(list(each), axis=0))]))
        return np.concatenate(counts)


class Outcome(NamedTuple):
    """What real subsampling of one law gave.

    Attributes
    ----------
    medians, spreads
        Of each of the windows' quantiles over the samples. A spread holds 95% of them.
    """

    law: Law
    cut: Cut
    statistic: Distribution
    medians: Sequence[Estimate]
    spreads: Sequence[Estimate]
    tests: dict[Test, Sequence[Side]]
    rates: dict[Test, Estimate]

    def critical_values(self, test: Test, quantiles: Sequence[Estimate] = ()) -> list[Estimate]:
        """A test's median critical values; or those that other quantiles of windows would give."""
        return [side.value((quantiles or self.medians)[side.place]) for side in self.tests[test]]

    def spread(self, test: Test) -> Estimate:
        """How far a test's quantiles of the windows vary from sample to sample."""
        return sum((self.spreads[side.place] for side in self.tests[test]), Estimate(0.0))

    def size_at(self, test: Test, quantiles: Sequence[Estimate]) -> Estimate:
        """The test's size, were the windows' quantiles these in every sample."""
        values = self.critical_values(test, quantiles)
        return CriticalValues(self.law, test[0], {}).size(self.statistic, values)


class Subsampler:
    """Subsamples a request's designs. Each law's functions are compiled and tried only once."""

    def __init__(self, request: RealRequest, resolver: Resolver) -> None:
        self._request, self._known = (
            request,
            Known(resolver, request.procedures.probs(request.grid)),
        )
        self._prepared: dict[Law, tuple[JointSimulation, _Counter, dict[Test, Any]]] = {}
        resolver.used.add("simulated")

    @property
    def tests(self) -> list[Test]:
        """Each level with each method."""
        return [(level, method) for level, method, _ in self._request.procedures.each]

    def is_plain(self, law: Law, cut: Cut) -> bool:
        """Whether a law's functions run in plain Python, one window at a time."""
        return self._prepare(law.at(nobs=cut.nobs), cut)[0].is_plain

    def outcomes(self, laws: Sequence[tuple[Law, Cut]], reps: int) -> list[Outcome]:
        """The outcome of so many samples from each law, at the size of its cut."""
        stage, total, done, found = self._known.stage(), sum(cut.nobs for _, cut in laws), 0, []
        for law, cut in laws:
            progress = stage.stage(done / total, cut.nobs / total).engine.progress
            found.append(self._outcome(law.at(nobs=cut.nobs), cut, reps, progress))
            done += cut.nobs
        return found

    def _outcome(self, law: Law, cut: Cut, reps: int, progress: Any) -> Outcome:
        simulation, counter, tests = self._prepare(law, cut)
        (counts,) = simulation.count([counter], progress, reps)
        *parts, rejected = np.split(counts, np.cumsum([one.count for one in counter.bins]), axis=1)
        statistic, *quantiles = (
            bins.histogram(part.astype(np.int32), reps)
            for bins, part in zip(counter.bins, parts, strict=True)
        )
        rates = {
            t: rate(own, parts[0].sum(axis=1)) for t, own in zip(tests, rejected.T, strict=True)
        }
        medians = [one.quantile(0.5) for one in quantiles]
        spreads = [one.quantile(0.975) - one.quantile(0.025) for one in quantiles]
        return Outcome(law, cut, statistic, medians, spreads, tests, rates)

    def _prepare(self, law: Law, cut: Cut) -> tuple[JointSimulation, _Counter, dict[Test, Any]]:
        if law not in self._prepared:
            law.definition.check(law)
            shares = [
                side for level in self._request.procedures.levels for side in sides(law.tail, level)
            ]
            function = cast(DataStatistic, law.definition).bound(law)[1]
            guides = {
                f"{law.statistic} in windows of {cut.block} rows ({k + 1})": function._replace(
                    function=WindowQuantile(function.function, *cut[:2], (side,), cut.windows)
                )
                for k, side in enumerate(shares)
            }
            tests = {test: self._sides(law, *test, shares) for test in self.tests}
            simulation = JointSimulation.on_samples(law, guides, self._known.resolver.engine)
            (pilot,) = simulation.pilots()
            bins = [Edges.around(row) for row in (*pilot.values, *pilot.guide)]
            self._prepared[law] = simulation, _Counter(bins, [*tests.values()]), tests
        return self._prepared[law]

    def _sides(self, law: Law, level: float, method: str, shares: list[Any]) -> list[Side]:
        plain = [Side(side[0], shares.index(side)) for side in sides(law.tail, level)]
        rule = RULES[method]
        if rule.subsamples and not rule.repairs:
            return plain
        family = self._limit(law, method) if rule.feasible else law
        self._known.fetch(reference_laws(family, [method], ["origin"]))
        values = CriticalValues(family, level, self._known, self._request.procedures.stated(family))
        if rule.scans:
            each = zip(
                plain, values(method, "origin"), values("subsampling", "origin"), strict=True
            )
            return [side._replace(shift=(new - old) * side.sign) for side, new, old in each]
        floors = values("stationary" if rule.subsamples else method, "origin")
        shift = Estimate(0.0) if rule.subsamples else _NONE
        return [
            Side(*side[:2], floor * side.sign, shift)
            for side, floor in zip(plain, floors, strict=True)
        ]

    @staticmethod
    def _limit(law: Law, method: str) -> Law:
        """The family of limits from which a method takes its floor or its correction."""
        if not (limit := law.definition.at_size(math.inf)):
            raise InputError(
                f"The {method} method needs the limit of {law.statistic}, which names none. Make "
                "it with asymdist.statistic(limit=...), or use subsampling."
            )
        return law_of(limit, dict(law.values) | {"c_x": 0.0}, law.tail)


def about_cuts(cuts: Sequence[Cut]) -> str:
    """A sentence on how the samples were cut."""
    nobs, blocks, windows = (listed([*map(str, ns)], "and") for ns in zip(*cuts, strict=True))
    return (
        f"The windows are real ones, cut from samples of the design: at T = {nobs} there are "
        f"{windows} of them, of {blocks} rows, and they do not overlap."
    )
