"""How the paper's five statistics are simulated: by the tuned pass, or under an alternative."""

from collections.abc import Sequence
from typing import Any

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.split import Split
from asymdist.simulation.cells import AlternativeCell, NullCell, PathLaw
from asymdist.simulation.settings import LOWER_TAIL_STEPS, automatic_path_steps, automatic_steps
from asymdist.simulation.simulator import Simulator
from asymdist.statistics.law import Law
from asymdist.statistics.paper import wald
from asymdist.statistics.paper.tuned import Combination
from asymdist.statistics.registry import PAPER, law_of


class TunedSimulator(Simulator):
    """The ``Simulator`` of LM, Wald, Sum, Product and LT."""

    def plan(self, law: Law) -> NullCell | AlternativeCell:
        tuned, (c_x, c_beta), settings = PAPER[law.statistic], _rates(law), self.settings
        if departure := tuned.departure(law):
            wanted = max(self.steps_needed(law), self.least_steps)
            loadings, steps = (
                law.correlations.loadings(),
                settings.path_steps(min(c_x, c_beta), wanted),
            )
            beta = departure.beta_loadings(loadings, tuned.halves)
            paths = PathLaw(steps, c_x, loadings, c_beta, beta)
            intercept = law.model not in (None, "no-intercept")
            return AlternativeCell(tuned.name, paths, tuned.parts(law), intercept, departure)
        combination = self.combination(law)
        if combination and _wald_is_apart(law):
            return self.cell(law_of(combination.other, dict(law.values)))
        grid, loadings = (
            settings.grid(c_x, self.least_steps),
            law.correlations.unsigned().loadings(),
        )
        return NullCell(tuned.name, c_x, grid, tuned.parts(law), loadings, bool(combination))

    def job(self, cells: Sequence[Any]) -> Any:
        from asymdist.simulation.jobs.null_pass import NullJob  # exact laws need no JAX
        from asymdist.simulation.jobs.path_job import PathJob
        from asymdist.simulation.jobs.shifted import ShiftedValues

        if isinstance(cells[0], NullCell):
            return NullJob(cells, self.settings)
        return PathJob(cells, self.settings, ShiftedValues)

    def steps_needed(self, law: Law, lower_tail: bool = False) -> int:
        departure = law.definition.departure(law)
        usual = automatic_path_steps(min(_rates(law))) if departure else automatic_steps(law.c_x)
        if departure and departure.alternative == "break" and departure.g:
            # Either side of a break needs as many steps as an OU process with so short a memory.
            tau = departure.nuisance.tau
            usual = max(usual, automatic_path_steps(-2 / min(tau, 1 - tau)))
        return max(usual, LOWER_TAIL_STEPS * lower_tail)

    def distribution(self, law: Law, counted: Distribution) -> Distribution:
        combination = self.combination(law)
        if combination and _wald_is_apart(law):
            return Split.wholly(counted, combination.wald_needed)
        return counted

    def combination(self, law: Law) -> Combination | None:
        """What Sum or Product is made of, if its Wald is to be integrated rather than drawn."""
        tuned = PAPER[law.statistic]
        return (
            None if self.settings.recipe == "paper" or tuned.departure(law) else tuned.combination
        )


def _wald_is_apart(law: Law) -> bool:
    """Whether Wald is an exact chi-square(2), independent of all else."""
    return wald.score_is_normal(law) and not law.rho_yeta


def _rates(law: Law) -> tuple[float, float]:
    """c_x and c_beta, or 0 for one that does not enter."""
    departure = law.departure
    c_beta = departure.nuisance.c_beta if departure and departure.alternative == "persistent" else 0
    return law.c_x, float(c_beta)
