"""From a list of laws to their distributions, in passes of bounded memory."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from asymdist.distributions.closed_forms import ExactLaw
from asymdist.distributions.estimates import ClosedForm, Computed, Distribution, Interpolated
from asymdist.distributions.histograms import Extrapolated
from asymdist.distributions.numerical import MAX_ORDER
from asymdist.distributions.split import Split
from asymdist.progress import Progress, staged
from asymdist.simulation.cells import (
    Cell,
    FunctionalCell,
    NullCell,
    cell_of,
    departure_of,
    steps_needed,
)
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.settings import LOWER_TAIL, Settings
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law
from asymdist.statistics.paper import wald
from asymdist.statistics.paper.tuned import Combination
from asymdist.statistics.registry import definition, law_of
from asymdist.statistics.route import numerical_law

CELLS_IN_A_PASS = 640  # of null laws, whose histograms then take about 200 MB
_STORED_PROBS = (0.5, 0.999)  # counted from the tail that rejects
_STEPS_IN_A_JOB = 40_000  # over its sets of paths, so that one block takes under a second


class Extrapolation(NamedTuple):
    """The grids of a simulated functional, and what they added to its quantile at ``prob``."""

    law: Law
    steps: tuple[int, ...]
    prob: float
    correction: float

    @property
    def statistic(self) -> str:
        """The functional's name."""
        return self.law.statistic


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
    numerical: bool = True  # false to simulate even quadratic laws
    stored: bool = False  # true to take laws from the shipped tables, where those have them
    extrapolations: dict[Law, Extrapolation] = field(default_factory=dict)  # filled as it works

    def stage(self, start: float, share: float) -> Self:
        """The same engine, for a request that is one stage of the work."""
        return replace(self, progress=staged(self.progress, start, share))

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Yield each law's distribution, in order: exact, else numerical or stored, else simulated.

        Laws that stand close together in the list and have the same c_x share their paths.
        """
        runner, passes = self.runner or Runner(self.settings.workers), self._passes(laws)
        runner.require(self.settings.device)
        for number, sources in enumerate(passes):
            stage = self.stage(number / len(passes), 1 / len(passes))
            cells = [source for _, source in sources if isinstance(source, Cell)]
            found = stage._simulate(list(dict.fromkeys(cells)), runner)
            for law, source in sources:
                if isinstance(source, FunctionalCell):
                    self._note(law, source, found[source])
                one = found[source] if isinstance(source, Cell) else source
                if isinstance(source, NullCell) and source.statistic != law.statistic:
                    one = Split.wholly(one, self._combination(law))
                yield one
            del found

    def check(self, laws: Sequence[Law], probs: Sequence[float]) -> list[str]:
        """Refuse quantiles that the settings cannot give, and return any notices about bias."""
        simulated = [law for law in laws if self._known(law) is None]
        if not simulated:
            return []
        self.settings.require_tail(probs)
        own = {
            law: cell for law in simulated if isinstance(cell := self._cell(law), FunctionalCell)
        }
        needed = max(steps_needed(law, min(probs) < LOWER_TAIL) for law in simulated)
        needed = max([needed, *(cell.scheme.needed for cell in own.values())])
        cautions = (caution for pair in own.items() for caution in self._cautions(*pair))
        return [*self.settings.bias_notices(needed), *dict.fromkeys(cautions)]

    def settled(self, laws: Sequence[Law], probs: Sequence[float]) -> Self:
        """The same engine, which reads tables only if they serve all that would be simulated."""
        inside = all(_STORED_PROBS[0] <= prob <= _STORED_PROBS[1] for prob in probs)
        kinds = {type(self._known(law)) for law in laws} if self.stored and inside else set()
        return replace(self, stored=Interpolated in kinds and type(None) not in kinds)

    @property
    def _released(self) -> bool:
        return bool(self.runner and self.runner.resumes(1))

    @property
    def _computes(self) -> bool:
        """Whether quadratic laws are found without simulation."""
        return self.numerical and self.settings.recipe != "paper" and not self._released

    def _known(self, law: Law) -> Distribution | None:
        if exact := exact_law(law):
            return ClosedForm(exact)
        numerical = numerical_law(law) if self._computes else None
        if numerical:
            return Computed(numerical)
        shipped = shipped_law(law) if self.stored and is_best_stored(law) else None
        return Interpolated(shipped) if shipped else None

    def _combination(self, law: Law) -> Combination | None:
        """What the statistic is made of, if its Wald is to be integrated."""
        as_begun = self.settings.recipe == "paper" or (self.runner and self.runner.resumes(2))
        return (
            None
            if as_begun or law.functional or departure_of(law)
            else getattr(definition(law), "combination", None)
        )

    def _cell(self, law: Law) -> Cell:
        cell = cell_of(law, self.settings, self.least_steps)
        if isinstance(cell, NullCell) and (combination := self._combination(law)):
            if wald.score_is_normal(law) and not law.rho_yeta:  # Wald is apart from all else
                return cell_of(
                    law_of(combination.other, dict(law.values)), self.settings, self.least_steps
                )
            return cell._replace(split=True)
        if not isinstance(cell, FunctionalCell):
            return cell
        from asymdist.simulation.jobs.convergence import planned

        return planned(cell, self.settings, self._released)

    def _passes(self, laws: Sequence[Law]) -> list[list[tuple[Law, Any]]]:
        """Each law with its cell, or with its distribution if that needs no paths."""
        passes: list[list[tuple[Law, Any]]] = [[]]
        held: set[Cell] = set()
        room = self.cells_in_a_pass or CELLS_IN_A_PASS
        for law in laws:
            if known := self._known(law):
                passes[-1].append((law, known))
                continue
            cell = self._cell(law)
            if cell not in held:
                if room <= 0:
                    passes.append([])
                    held.clear()
                    room = self.cells_in_a_pass or CELLS_IN_A_PASS
                room -= cell.share.memory
                held.add(cell)
            passes[-1].append((law, cell))
        return passes

    def _simulate(self, cells: list[Cell], runner: Runner) -> dict[Cell, Distribution]:
        jobs = [_job(some, self.settings) for some in _shares(cells)]
        found: dict[Cell, Distribution] = {}
        each = runner.tally(jobs, self.settings.reps, self.progress)
        for job, totals in zip(jobs, each, strict=True):
            found.update(zip(job.cells, job.distributions(totals), strict=True))
        return found

    def _note(self, law: Law, cell: FunctionalCell, found: Distribution) -> None:
        steps = tuple(cell.paths.steps // k for k in cell.scheme.thinnings)
        prob, correction = 0.05 if law.tail == "lower" else 0.95, 0.0
        if isinstance(found, Extrapolated) and not cell.scheme.repeats:
            correction = found.correction(prob)
        self.extrapolations[law] = Extrapolation(law, steps, prob, correction)

    def _cautions(self, law: Law, cell: FunctionalCell) -> Iterator[str]:
        """What a first look at a functional shows."""
        statistic, scheme = cell.functional, cell.scheme
        name = f"The functional {statistic.name}"
        if scheme.repeats:
            yield (
                f"{name} takes some values repeatedly. Quantiles and sizes treat its law as "
                "continuous, and their standard errors do not cover the gaps between those values."
            )
        if scheme.slack**2 * self.settings.reps > 0.25:
            yield (
                f"{name} converges unevenly or slowly as its steps shrink, so its standard errors "
                "are widened. In place of int(b * n), use path.lag, path.at or over=."
            )
        if len(scheme.thinnings) == 2 and law.functional and not self._released:
            yield (
                f"{name} cannot be computed on a third, coarser grid, so its extrapolation is not "
                "checked. Set more steps, in a multiple of 16."
            )
        if self._released and scheme.needed > cell.paths.steps:
            yield (
                f"{name} calls for {scheme.needed} steps, but the checkpoint was begun with fewer, "
                "and the standard errors may not cover the step bias. Begin a new one."
            )
        if statistic.quadratic and self._computes:
            yield (
                f"{name} is simulated wherever its quadratic form would need over {MAX_ORDER:,} "
                "rows, as with a fast process or with many coupled motions."
            )


def exact_law(law: Law) -> ExactLaw | None:
    """The law's closed form, if it has one."""
    return definition(law).exact(law)


def is_best_stored(law: Law) -> bool:
    """Whether its table has several times the precision of a default run.

    For Sum and Product, which a run partly integrates, it need not.
    """
    statistic = definition(law)
    return statistic.uses_c_x and not getattr(statistic, "combination", None)


def has_fingerprint(law: Law) -> bool:
    """Whether a saved table must show which function it is of: one of a user's own."""
    return isinstance(law.functional, Functional) and law.c_x > -math.inf


def fingerprint_of(law: Law) -> float:
    """A number by which that table knows the function; see ``pilots.fingerprint``."""
    from asymdist.simulation.jobs.pilots import fingerprint

    cell = cell_of(law, Settings.of())
    assert isinstance(cell, FunctionalCell)
    return fingerprint(cell)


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
