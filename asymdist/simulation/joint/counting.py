"""Running the jobs that count a statistic together with others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.floats import Floats
from asymdist.progress import Progress
from asymdist.simulation.engine import Engine
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.joint.pairs import Counter, Drawn, Pair
from asymdist.statistics.law import Law
from asymdist.statistics.notation import law_phrase
from asymdist.statistics.on_data import Bound


@dataclass(frozen=True)
class JointSimulation:
    """Simulates some pairs. JAX is imported only when one is made.

    Attributes
    ----------
    sources, places
        What gives the values of the pairs that share their draws, and where those pairs stand.
    labels
        Each pair in words, by which a checkpoint knows it.
    """

    sources: Sequence[Any]
    places: Sequence[Sequence[int]]
    labels: Sequence[str]
    engine: Engine

    @classmethod
    def of(cls, pairs: Sequence[Pair], engine: Engine) -> JointSimulation:
        """The simulation of these pairs, which share their draws where they can."""
        from asymdist.simulation.joint.values import source_of

        shares = defaultdict(list)
        for place, pair in enumerate(pairs):
            shares[source_of(pair, engine)].append(place)
        sources = [kind([pairs[k] for k in own], engine) for (kind, _), own in shares.items()]
        labels = ["; ".join(law_phrase(law, "alternative", "g") for law in pair) for pair in pairs]
        return cls(sources, list(shares.values()), labels, engine)

    @classmethod
    def on_samples(cls, law: Law, others: Mapping[str, Bound], engine: Engine) -> JointSimulation:
        """The simulation of one statistic on data, beside other functions of its samples."""
        from asymdist.simulation.joint.on_samples import SampleValues

        source = SampleValues(law, others, engine)
        return cls([source], [[0]], [law_phrase(law)], engine)

    @property
    def is_plain(self) -> bool:
        """Whether any values are computed in plain Python, one sample at a time."""
        return any(getattr(source, "why_plain", "") for source in self.sources)

    def pilots(self) -> list[Drawn]:
        """A first sample of each pair, which is the same in every run."""
        from asymdist.simulation.joint.job import pilot

        return self._in_order([pilot(one, self.engine.settings.device) for one in self.sources])

    def count(
        self, counters: Sequence[Counter], progress: Progress | None, reps: int | None = None
    ) -> list[Floats]:
        """Each pair's counts under its counter, with a row for each group."""
        from asymdist.simulation.joint.job import PairJob

        settings, jobs = self.engine.settings, []
        for source, places in zip(self.sources, self.places, strict=True):
            layout = [self.labels[k] for k in places]
            jobs.append(PairJob(source, [counters[k] for k in places], settings, layout))
        runner = self.engine.runner or Runner(settings.workers)
        runner.require(settings.device)
        tallied = zip(jobs, runner.tally(jobs, reps or settings.reps, progress), strict=True)
        return self._in_order([job.counts(totals) for job, totals in tallied])

    def _in_order(self, by_source: Sequence[Sequence[Any]]) -> list[Any]:
        found = {
            place: one
            for places, some in zip(self.places, by_source, strict=True)
            for place, one in zip(places, some, strict=True)
        }
        return [found[place] for place in range(len(self.labels))]
