"""The units of work: a cell is what is simulated, and a task is a share of its paths."""

from __future__ import annotations

from typing import NamedTuple

from asymdist.laws.parameters import Law, Loadings
from asymdist.laws.registry import STATISTICS
from asymdist.laws.statistic import Part, Statistic
from asymdist.simulation.settings import TimeGrid


class Cell(NamedTuple):
    """A law as the kernels see it. Laws that are the same in all but name share a cell."""

    statistic: Statistic
    c_x: float
    grid: TimeGrid
    parts: tuple[Part, ...]
    loadings: Loadings

    @classmethod
    def of(cls, law: Law, grid: TimeGrid) -> Cell:
        """The cell that simulates ``law``."""
        statistic = STATISTICS[law.statistic]
        loadings = law.correlations.unsigned().loadings()
        return cls(statistic, law.c_x, grid, statistic.parts(law), loadings)


class Task(NamedTuple):
    """Paths ``start`` to ``stop`` of one group. ``start`` is the first path of a block."""

    group: int
    start: int
    stop: int
