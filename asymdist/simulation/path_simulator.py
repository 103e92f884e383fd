"""How a function of one path is simulated. JAX is imported only once a cell is planned."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, cast

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.extrapolated import Extrapolated
from asymdist.simulation.cells import FunctionalCell, PathLaw
from asymdist.simulation.settings import Settings, automatic_path_steps
from asymdist.simulation.simulator import Extrapolation, Simulator
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law


class PathSimulator(Simulator):
    """The ``Simulator`` of the catalogue's limits, and of users' functionals."""

    double: ClassVar[bool | None] = None  # as ``FunctionalCell`` has it

    def plan(self, law: Law) -> FunctionalCell:
        from asymdist.simulation.jobs.convergence import planned
        from asymdist.simulation.jobs.pilots import with_precision

        cell = planned(unplanned(law, self.settings, self.double), self.settings)
        return with_precision(cell, cell.scheme.thinnings)

    def job(self, cells: Sequence[FunctionalCell]) -> Any:
        from asymdist.simulation.jobs.functional_values import FunctionalValues
        from asymdist.simulation.jobs.path_job import PathJob

        return PathJob(cells, self.settings, FunctionalValues)

    def steps_needed(self, law: Law, lower_tail: bool = False) -> int:
        return max(usual_steps(law), self.cell(law).scheme.needed)

    def in_double(self, law: Law) -> bool:
        return bool(self.cell(law).double)

    def cautions(self, law: Law) -> Iterator[str]:
        name, scheme = f"The functional {law.statistic}", self.cell(law).scheme
        yield from self.rounding_cautions(law)
        if scheme.slack**2 * self.settings.reps > 0.25 or scheme.slow:
            yield (
                f"{name} converges unevenly or slowly as its steps shrink, so its standard errors "
                "are widened. In place of int(b * n), use path.lag, path.at or over=."
            )
        yield from self.grid_cautions(law)

    def rounding_cautions(self, law: Law) -> Iterator[str]:
        """A notice if the law is computed in double precision, or if it could not be tried so."""
        from asymdist.simulation.jobs.pilots import rounding_of

        cell, name = self.cell(law), f"The functional {law.statistic}"
        if cell.double:
            yield f"{name} needs more than single precision, so it is computed in double."
        elif failure := rounding_of(cell, cell.scheme.thinnings).failure:
            yield (
                f"{name} cannot be computed in double precision, so its rounding is not checked. "
                f"Name no dtype such as float32 in it. {failure}"
            )

    def grid_cautions(self, law: Law) -> Iterator[str]:
        """A notice if the law has fewer grids or steps than it calls for."""
        if len(self.cell(law).scheme.thinnings) == 2 and law.functional:
            yield (
                f"The functional {law.statistic} cannot be computed on a third, coarser grid, so "
                "its extrapolation is not checked. Set more steps, in a multiple of 16."
            )

    def extrapolation(self, law: Law, found: Distribution) -> Extrapolation:
        cell, prob = self.cell(law), 0.05 if law.tail == "lower" else 0.95
        steps, correction = tuple(cell.paths.steps // k for k in cell.scheme.thinnings), 0.0
        if isinstance(found, Extrapolated) and not cell.scheme.repeats:
            correction = found.correction(prob)
        return Extrapolation(law, steps, prob, correction)

    def fingerprint(self, law: Law) -> float | None:
        if not law.functional or law.c_x == -math.inf:
            return None
        from asymdist.simulation.jobs.pilots import fingerprint

        return fingerprint(unplanned(law, Settings.of()))

    def signature(self, family: Law) -> dict[str, Any]:
        from asymdist.simulation.jobs.pilots import signature

        return signature(unplanned(family.at(c_x=-1.0), Settings.of()))


def unplanned(law: Law, settings: Settings, double: bool | None = None) -> FunctionalCell:
    """A law's cell before any pilot has examined it: at the usual steps, on one grid."""
    statistic = cast(Functional, law.definition)
    steps = settings.path_steps(min(law.c_x, 0), usual_steps(law))
    paths = PathLaw(steps, law.c_x, law.correlations.loadings())
    return FunctionalCell(statistic, paths, statistic.arguments(law), double=double)


def usual_steps(law: Law) -> int:
    """The steps that a functional asks for, or else that its c_x calls for."""
    statistic = cast(Functional, law.definition)
    usual = automatic_path_steps(law.c_x, statistic.order)
    own = statistic.steps(**statistic.keywords(law)) if statistic.steps else usual
    return max(own, usual) if statistic.uses_c_x else own
