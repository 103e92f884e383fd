"""Counting several statistics on shared samples, and reading rates of rejection off the counts."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asymdist.curves.critical_values import Sides, critical_values, facing
from asymdist.distributions.any_shape import Edges
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.histograms import Histogram
from asymdist.floats import Floats
from asymdist.inference.rejection_rates import share_by_group
from asymdist.simulation.execution.tasks import Counts, Task

SIGNS = Edges(np.nextafter([0.0], 1))  # two bins, of which the second has the positive values
_DISTINCT, _MOST_ATOMS, _ATOM_WIDTH = 0.95, 1000, 1e-6


def has_atoms(pilot: Floats) -> bool:
    """Whether a statistic takes some values repeatedly."""
    values = pilot[np.isfinite(pilot)]
    return len(np.unique(values)) < _DISTINCT * len(values)


def bins_around(pilot: Floats, atoms: bool = False) -> Edges:
    """Bins for the law of these values. With ``atoms``, the commonest get bins of their own."""
    values: Any = pilot[np.isfinite(pilot)]
    bins = Edges.around(values)
    if not atoms:
        return bins
    distinct, counts = np.unique(values, return_counts=True)
    common = distinct[np.argsort(-counts, kind="stable")[:_MOST_ATOMS]]
    width = _ATOM_WIDTH * np.maximum(np.abs(common), np.median(np.abs(distinct)))
    apart = np.abs(bins.edges[:, None] - common) > width
    return Edges(np.sort([*bins.edges[apart.all(axis=1)], *(common - width), *(common + width)]))


class StatisticsJob:
    """A ``Job`` with a histogram for each function of an evaluation, and a count of its NaN."""

    def __init__(self, evaluation: Any, bins: Sequence[Edges], seed: int) -> None:
        self._evaluation, self._bins, self._seed = evaluation, bins, seed
        lengths = [some.count + 1 for some in bins]
        self._ends, self.size = np.cumsum(lengths)[:-1], sum(lengths)
        self.layout = [*map(evaluation.place, evaluation.functions), evaluation.block]
        self.block, self.seconds = evaluation.block, evaluation.seconds
        self.threads, self.code = evaluation.threads, evaluation.code
        self.in_processes = bool(evaluation.why_plain)

    def __call__(self, task: Task) -> Counts:
        """The counts over the task's samples."""
        counts = np.zeros(self.size, np.int32)
        for first, start, stop in task.blocks(self.block):
            found = self._evaluation(self._seed, task.group, first)[:, start:stop]
            for part, bins, values in zip(
                np.split(counts, self._ends), self._bins, found, strict=True
            ):
                # NaN sorts last, so it falls in the last bin, and from there is moved one further.
                part += np.bincount(bins.index(values) + np.isnan(values), minlength=len(part))
        return counts

    def tallies(self, totals: Counts, reps: int) -> list["Tally"]:
        """The counts of each function."""
        parts = np.split(totals, self._ends, axis=1)
        return [Tally(part, bins.edges, reps) for part, bins in zip(parts, self._bins, strict=True)]


class Rejections(NamedTuple):
    """A rate, whose components of error pair it with others, and its own standard error."""

    rate: Estimate
    se: float
    critical_values: Sequence[Estimate] = ()


class Tally:
    """One function's counts by group and bin. A sample that has no value is not rejected."""

    def __init__(self, counts: Counts, edges: Floats, reps: int) -> None:
        self._counts, self._edges, self._reps = counts[:, :-1], edges, reps
        self.undecided = int(counts[:, -1].sum())

    def positive(self) -> Rejections:
        """The share of the samples whose value is above 0, if the bins are ``SIGNS``."""
        rate = share_by_group(self._counts[:, 1], self._reps)
        return Rejections(rate, self._binomial(rate))

    def against_values(self, sides: Sides, values: Sequence[Estimate]) -> Rejections:
        """The rate beyond critical values whose errors are independent of the samples."""
        rate = self._beyond(sides, values)
        carried = rate - self._beyond(sides, [Estimate(one.value) for one in values])
        return Rejections(rate, math.hypot(self._binomial(rate), carried.se), values)

    def against_samples(self, sides: Sides, null: "Tally") -> Rejections:
        """The rate beyond the quantiles of other samples.

        Those may have the same shocks. Draws are shared only within a group, so the spread of the
        groups gives the error either way.
        """
        values = critical_values(null._law, sides)
        if null is self:
            rate = self._of_all(Estimate(sum(level for _, level in sides)))
            return Rejections(rate, rate.se, values)
        rate = self._beyond(sides, values)
        return Rejections(rate, max(rate.se, 1 / self._reps), values)

    def against_atoms(self, sides: Sides, null: "Tally") -> Rejections:
        """The rate strictly beyond the quantiles of other samples, which have the same bins.

        Such a quantile moves in jumps. Two errors cover how far two in its rank would move it.
        """
        values, *others = (null._past_atoms(sides, errors) for errors in (0, -2, 2))
        rate, *rivals = (self._beyond(sides, list(map(Estimate, v))) for v in (values, *others))
        jump = max(abs(rival.value - rate.value) for rival in rivals) / 2
        errors = np.abs(np.subtract(others, values)).max(axis=0) / 2
        stated = list(map(Estimate.stated, values, errors))
        return Rejections(rate.widened(jump), math.hypot(self._binomial(rate), jump), stated)

    @property
    def _law(self) -> Histogram:
        """The law among the samples that have a value."""
        return Histogram(self._counts, self._edges, self._reps - self.undecided)

    def _beyond(self, sides: Sides, values: Sequence[Estimate]) -> Estimate:
        if self.undecided == self._reps:
            return Estimate(0.0)
        law, pairs = self._law, zip(sides, values, strict=True)
        each = (facing(law, sign).exceedance(value * sign) for (sign, _), value in pairs)
        return self._of_all(sum(each, Estimate(0.0)))

    def _of_all(self, chance: Estimate) -> Estimate:
        """A share of all samples, from that among those that have a value."""
        valued = share_by_group(self._counts.sum(axis=1), self._reps)
        return chance * valued.value + valued.mapped(0, chance.value)

    def _binomial(self, rate: Estimate) -> float:
        return float(Estimate.share(round(rate.value * self._reps), self._reps).se)

    def _past_atoms(self, sides: Sides, errors: float) -> list[float]:
        """The outer edges of the quantiles' bins, with each level moved by so many errors."""
        law, found = self._law, []
        for sign, level in sides:
            moved = level + errors * math.sqrt(level * (1 - level) / law.total)
            (value,) = critical_values(law, [(sign, moved)])
            found.append(float(self._edges[np.searchsorted(self._edges, value.value) - (sign < 0)]))
        return found
