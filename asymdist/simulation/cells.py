"""The units of work: a cell is what is simulated, and a task is a share of its paths."""

from __future__ import annotations

from typing import NamedTuple

from asymdist.laws.parameters import Law, Loadings
from asymdist.laws.registry import STATISTICS
from asymdist.laws.statistic import Part, Statistic


class Cell(NamedTuple):
    """A law as the kernels see it. Laws that are the same in all but name share a cell."""

    statistic: Statistic
    c_x: float
    parts: tuple[Part, ...]
    loadings: Loadings

    @classmethod
    def of(cls, law: Law) -> Cell:
        """The cell that simulates ``law``."""
        statistic = STATISTICS[law.statistic]
        return cls(statistic, law.c_x, statistic.parts(law), law.correlations.unsigned().loadings())


class Task(NamedTuple):
    """Paths ``start`` to ``stop`` of one group. ``start`` is the first path of a block."""

    group: int
    start: int
    stop: int
