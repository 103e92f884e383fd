"""Limit laws as older checkpoints count them. A checkpoint goes on as it was begun."""

import dataclasses
from collections.abc import Iterator

from asymdist.simulation.cells import FunctionalCell
from asymdist.simulation.path_simulator import PathSimulator, unplanned
from asymdist.simulation.settings import PATH_STEPS
from asymdist.simulation.tuned_simulator import TunedSimulator
from asymdist.sources.resolver import Resolver, quadratic_form
from asymdist.statistics.law import Law


class _WaldDrawn(TunedSimulator):
    """Format versions 1 and 2 draw the Wald in Sum and Product, which is now integrated."""

    def combination(self, law: Law) -> None:
        return None


class _InSingle(PathSimulator):
    """Releases up to 0.3.0 compute every functional in single precision."""

    double = False

    def rounding_cautions(self, law: Law) -> Iterator[str]:
        from asymdist.simulation.jobs.pilots import rounding_of

        cell = self.cell(law)
        if rounding_of(cell, cell.scheme.thinnings).double:
            yield (
                f"The functional {law.statistic} needs double precision, but the checkpoint was "
                "begun in single, and the standard errors do not cover the rounding. Begin a new "
                "one."
            )


class _TwoGrids(_InSingle):
    """Format version 1 has two grids, the usual steps, and an order from a pilot of its own."""

    def plan(self, law: Law) -> FunctionalCell:
        from asymdist.simulation.jobs import pilots
        from asymdist.simulation.jobs.convergence import on_two_grids, order_of, piloted, probe

        cell, found = piloted(unplanned(law, self.settings, self.double))
        tried = probe(cell, 4 * PATH_STEPS)
        order = cell.functional.order or order_of(pilots.sample(tried, (1, 4, 16)))
        return on_two_grids(cell, found._replace(order=order), self.settings)

    def grid_cautions(self, law: Law) -> Iterator[str]:
        cell = self.cell(law)
        if cell.scheme.needed > cell.paths.steps:
            yield (
                f"The functional {law.statistic} calls for {cell.scheme.needed} steps, but the "
                "checkpoint was begun with fewer, and the standard errors may not cover the step "
                "bias. Begin a new one."
            )


def as_begun(resolver: Resolver, version: int, in_single: bool) -> Resolver:
    """The resolver whose jobs are those of a checkpoint of this format version.

    ``in_single`` says that the checkpoint was begun before functionals could take double precision.
    """
    simulators, sources = dict(resolver.engine.simulators), resolver.sources
    if in_single:
        simulators["functional"] = _InSingle
    if version <= 2:
        simulators["tuned"] = _WaldDrawn
    if version == 1:  # it simulates quadratic laws too
        simulators["functional"] = _TwoGrids
        sources = [source for source in sources if source is not quadratic_form]
    return dataclasses.replace(resolver.using(simulators=simulators), sources=sources)
