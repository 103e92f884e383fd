"""From a list of laws to their distributions, in passes of bounded memory."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from asymdist.laws.exact import ExactLaw
from asymdist.laws.law import Law
from asymdist.laws.registry import definition
from asymdist.progress import Progress, staged
from asymdist.simulation.cells import Cell, FunctionalCell, NullCell, cell_of, steps_needed
from asymdist.simulation.estimates import ClosedForm, Distribution
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.settings import LOWER_TAIL, Settings

CELLS_IN_A_PASS = 640  # of null laws, whose histograms then take about 200 MB
_STEPS_IN_A_JOB = 40_000  # over its sets of paths, so that one block takes under a second


@dataclass(frozen=True)
class Engine:
    """Finds distributions under fixed settings.

    ``progress`` is called with the share of a request that is done, from 0 to 1.
    """

    settings: Settings
    progress: Progress | None = None
    least_steps: int = 0  # raises the number of steps that is chosen for each c_x
    cells_in_a_pass: int | None = None
    runner: Runner | None = None  # by default, this machine's threads

    def stage(self, start: float, share: float) -> Self:
        """The same engine, for a request that is one stage of the work."""
        return replace(self, progress=staged(self.progress, start, share))

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Yield each law's distribution, in order: exact where possible, else simulated.

        Laws that stand close together in the list and have the same c_x share their paths.
        """
        runner, passes = self.runner or Runner(self.settings.workers), self._passes(laws)
        runner.require(self.settings.device)
        for number, sources in enumerate(passes):
            stage = self.stage(number / len(passes), 1 / len(passes))
            cells = [source for source in sources if isinstance(source, Cell)]
            found = stage._simulate(list(dict.fromkeys(cells)), runner)
            for source in sources:
                yield found[source] if isinstance(source, Cell) else ClosedForm(source)
            del found

    def check(self, laws: Sequence[Law], probs: Sequence[float]) -> list[str]:
        """Refuse quantiles that the settings cannot give, and return any notices about bias."""
        simulated = [law for law in laws if exact_law(law) is None]
        if not simulated:
            return []
        self.settings.require_tail(probs)
        needed = max(steps_needed(law, min(probs) < LOWER_TAIL) for law in simulated)
        return [*self.settings.bias_notices(needed), *self._cautions(simulated)]

    def _passes(self, laws: Sequence[Law]) -> list[list[Cell | ExactLaw]]:
        passes: list[list[Cell | ExactLaw]] = [[]]
        held: set[Cell] = set()
        room = self.cells_in_a_pass or CELLS_IN_A_PASS
        for law in laws:
            if exact := exact_law(law):
                passes[-1].append(exact)
                continue
            cell = cell_of(law, self.settings, self.least_steps)
            if cell not in held:
                if room <= 0:
                    passes.append([])
                    held.clear()
                    room = self.cells_in_a_pass or CELLS_IN_A_PASS
                room -= cell.share.memory
                held.add(cell)
            passes[-1].append(cell)
        return passes

    def _simulate(self, cells: list[Cell], runner: Runner) -> dict[Cell, Distribution]:
        jobs = [_job(some, self.settings) for some in _shares(cells)]
        found: dict[Cell, Distribution] = {}
        each = runner.tally(jobs, self.settings.reps, self.progress)
        for job, totals in zip(jobs, each, strict=True):
            found.update(zip(job.cells, job.distributions(totals), strict=True))
        return found

    def _cautions(self, laws: Sequence[Law]) -> list[str]:
        """What a first look at users' functionals shows."""
        cells = [cell_of(law, self.settings) for law in laws if law.functional]
        if not cells:
            return []
        from asymdist.simulation.jobs.pilots import habits

        own = (cell for cell in cells if isinstance(cell, FunctionalCell))
        return [
            f"The functional {name} takes some values repeatedly. Quantiles and sizes treat its "
            "law as continuous, and their standard errors do not cover the gaps between those "
            "values."
            for name in dict.fromkeys(c.functional.name for c in own if habits(c).repeats)
        ]


def exact_law(law: Law) -> ExactLaw | None:
    """The law's closed form, if it has one."""
    return definition(law).exact(law)


def _shares(cells: list[Cell]) -> list[list[Any]]:
    """Gather the cells that can share their draws and their compiled programs."""
    shares: dict[Any, list[Cell]] = defaultdict(list)
    sets_of_paths: dict[Any, dict[Any, int]] = defaultdict(dict)
    for cell in cells:
        kind, paths, steps, _ = cell.share
        number = sets_of_paths[kind].setdefault(paths, len(sets_of_paths[kind]))
        shares[kind, number // max(8, _STEPS_IN_A_JOB // steps)].append(cell)
    return list(shares.values())


def _job(cells: list[Any], settings: Settings) -> Any:
    from asymdist.simulation.jobs.null_pass import NullJob  # exact laws need no JAX
    from asymdist.simulation.jobs.path_job import PathJob

    return (NullJob if isinstance(cells[0], NullCell) else PathJob)(cells, settings)
