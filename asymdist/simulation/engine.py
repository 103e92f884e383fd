"""From a list of laws to their simulated distributions, in passes of bounded memory."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from asymdist.distributions.distribution import Distribution
from asymdist.progress import Progress, stages
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.path_simulator import PathSimulator
from asymdist.simulation.sample_simulator import SampleSimulator
from asymdist.simulation.settings import LOWER_TAIL, Settings
from asymdist.simulation.simulator import Extrapolation, Simulator
from asymdist.simulation.tuned_simulator import TunedSimulator
from asymdist.statistics.law import Law

SIMULATORS: dict[str, type[Simulator]] = {
    "tuned": TunedSimulator,
    "functional": PathSimulator,
    "samples": SampleSimulator,
}
CELLS_IN_A_PASS = 640  # of null laws, whose histograms then take about 200 MB
_STEPS_IN_A_JOB = 40_000  # over its sets of paths, so that one block takes under a second


@dataclass(frozen=True)
class Engine:
    """Simulates laws under fixed settings.

    ``progress`` is called with the share of a request that is done, from 0 to 1.
    """

    settings: Settings
    progress: Progress | None = None
    least_steps: int = 0  # raises the number of steps that is chosen for each c_x
    cells_in_a_pass: int | None = None
    runner: Runner | None = None  # by default, this machine's threads
    simulators: Mapping[str, type[Simulator]] = field(default_factory=SIMULATORS.copy)
    extrapolations: dict[Law, Extrapolation] = field(default_factory=dict)  # filled as it works
    precisions: set[str] = field(default_factory=set)  # likewise: float32, float64 or both
    evaluations: dict[Any, list[Any]] = field(default_factory=dict)  # likewise: to be used again

    def simulator(self, law: Law) -> Simulator:
        """The simulator of a law's kind of statistic."""
        return self._simulators[law.definition.kind]

    @functools.cached_property
    def _simulators(self) -> dict[str, Simulator]:
        return {kind: one(self.settings, self.least_steps) for kind, one in self.simulators.items()}

    def check(self, laws: Sequence[Law], probs: Sequence[float]) -> list[str]:
        """Refuse quantiles that the settings cannot give, and return any notices about bias."""
        self.settings.require_tail(probs)
        low = min(probs) < LOWER_TAIL
        needed = max(self.simulator(law).steps_needed(law, low) for law in laws)
        cautions = (caution for law in laws for caution in self.simulator(law).cautions(law))
        return [*self.settings.step_notices(needed), *dict.fromkeys(cautions)]

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Yield each law's distribution, in order.

        Laws that stand close together in the list and have the same c_x share their paths.
        """
        runner, passes = self.runner or Runner(self.settings.workers), self._passes(laws)
        runner.require(self.settings.device)
        for some, progress in zip(passes, stages(self.progress, [1] * len(passes)), strict=True):
            jobs, counted = self._jobs({cell: law for law, cell in some}), dict[Any, Distribution]()
            for job, totals in zip(
                jobs, runner.tally(jobs, self.settings.reps, progress), strict=True
            ):
                counted.update(zip(job.cells, job.distributions(totals), strict=True))
            for law, cell in some:
                found = self.simulator(law).distribution(law, counted[cell])
                if extrapolation := self.simulator(law).extrapolation(law, found):
                    self.extrapolations[law] = extrapolation
                self.precisions.add("float64" if self.simulator(law).in_double(law) else "float32")
                yield found

    def _passes(self, laws: Sequence[Law]) -> list[list[tuple[Law, Any]]]:
        """Each law with its cell, in lists whose histograms fit in memory together."""
        passes: list[list[tuple[Law, Any]]] = []
        held, room = set[Any](), 0
        for law in laws:
            cell = self.simulator(law).cell(law)
            if cell not in held:
                if room <= 0:
                    passes.append([])
                    held, room = set(), self.cells_in_a_pass or CELLS_IN_A_PASS
                room -= cell.share.memory
                held.add(cell)
            passes[-1].append((law, cell))
        return passes

    def _jobs(self, laws: Mapping[Any, Law]) -> list[Any]:
        """A job for each set of cells that can share their draws and their compiled programs."""
        shares: dict[Any, list[Any]] = defaultdict(list)
        sets_of_paths: dict[Any, dict[Any, int]] = defaultdict(dict)
        for cell in laws:
            kind, paths, steps, _ = cell.share
            number = sets_of_paths[kind].setdefault(paths, len(sets_of_paths[kind]))
            shares[kind, number // max(8, _STEPS_IN_A_JOB // steps)].append(cell)
        return [self.simulator(laws[cells[0]]).job(cells) for cells in shares.values()]
