"""How a statistic on data is simulated. JAX is imported only once a law is examined."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from asymdist.simulation.cells import Share
from asymdist.simulation.simulator import Simulator, fingerprint_of
from asymdist.statistics.law import Law
from asymdist.statistics.on_data import DataStatistic

if TYPE_CHECKING:
    from asymdist.simulation.jobs.evaluation import Evaluation

PLAIN_REPS = 20_000  # for a function that cannot be compiled


class SampleCell(NamedTuple):
    """A law at a finite sample size. Each has a job of its own."""

    law: Law

    @property
    def share(self) -> Share:
        """What this cell has in common with others."""
        return Share(self, self, 1, memory=1)


class SampleSimulator(Simulator):
    """The ``Simulator`` of statistics on data, ours and users'."""

    def plan(self, law: Law) -> SampleCell:
        return SampleCell(law)

    def job(self, cells: Sequence[SampleCell]) -> Any:
        from asymdist.simulation.jobs.sample_job import SampleJob

        (cell,) = cells
        return SampleJob(cell, _evaluation(cell.law, self.settings.device), self.settings)

    def steps_needed(self, law: Law, lower_tail: bool = False) -> int:
        return 0

    def usual_reps(self, law: Law) -> int:
        statistic, usual = cast(DataStatistic, law.definition), self.settings.reps
        if law.functional and _evaluation(law, self.settings.device).why_plain:
            return min(PLAIN_REPS, usual)
        return round(usual * statistic.effort(law))

    def in_double(self, law: Law) -> bool:
        return _evaluation(law, self.settings.device).double

    def cautions(self, law: Law) -> Iterator[str]:
        if not law.functional:
            return
        evaluation = _evaluation(law, self.settings.device)
        yield from evaluation.notices(self.settings.reps)

    def fingerprint(self, law: Law) -> float | None:
        if not law.functional or law.nobs == math.inf:
            return None
        return fingerprint_of(_evaluation(law, "cpu").pilot[0])

    def signature(self, family: Law) -> dict[str, Any]:
        return _evaluation(family, "cpu").signature()


@functools.lru_cache(maxsize=256)
def _evaluation(law: Law, device: str) -> "Evaluation":
    from asymdist.simulation.jobs.evaluation import evaluation_of

    design, function = cast(DataStatistic, law.definition).bound(law)
    return evaluation_of(
        design, {law.statistic: function}, int(law.nobs), device, not law.functional
    )
