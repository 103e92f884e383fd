"""Laws as the kernels see them. Laws that are the same in all but name share a cell."""

from typing import Any, NamedTuple

from asymdist.processes.alternatives import Departure
from asymdist.processes.correlations import Loadings
from asymdist.simulation.settings import TimeGrid
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Values
from asymdist.statistics.paper.tuned import Part


class Share(NamedTuple):
    """Cells of one ``kind`` can share a job, and those with the same ``paths`` their steps."""

    kind: Any
    paths: Any
    steps: int
    memory: int = 3  # of the cell's histograms, in those of a null law


class NullCell(NamedTuple):
    """A null law of one of the paper's statistics. If ``split``, it is counted as ``Split``."""

    statistic: str
    c_x: float
    grid: TimeGrid
    parts: tuple[Part, ...]
    loadings: Loadings
    split: bool = False

    @property
    def share(self) -> Share:
        """What this cell has in common with others."""
        return Share(self.grid, self.c_x, self.grid.steps, memory=1 + self.split)


class PathLaw(NamedTuple):
    """The joint law of the whole paths. ``beta`` holds W_beta's weights on four drivers."""

    steps: int
    c_x: float
    loadings: Loadings
    c_beta: float = 0.0
    beta: tuple[float, ...] = ()


class AlternativeCell(NamedTuple):
    """A law of one of the paper's statistics that departs from the null."""

    statistic: str
    paths: PathLaw
    parts: tuple[Part, ...]
    intercept: bool
    departure: Departure

    @property
    def share(self) -> Share:
        """What this cell has in common with others."""
        kind = (self.paths.steps, self.departure.alternative, self.departure.nuisance)
        return Share(kind, self.paths, 4 * self.paths.steps)


class Extras(NamedTuple):
    """The draws that a functional needs besides the four processes; see ``Usage``."""

    dim: int = 0
    starts: int = 0
    rounding: bool = False


class Scheme(NamedTuple):
    """How a functional's step bias is taken out. ``jobs/convergence.py`` chooses it.

    Attributes
    ----------
    thinnings
        Every so many times make a grid. The first two give the answer, and a third checks it.
    repeats
        Whether the law has true atoms, which do not shrink with the step.
    slack
        A bound on any bias that the grids cannot show, in standard errors of a run of one path.
    needed
        The steps that the law calls for.
    slow
        If the bias has an unknown, fractional order: the least and the most that it may be.
    lattice
        The gap between the values, if the grid confines them to a lattice.
    """

    thinnings: tuple[int, ...] = (1,)
    order: float = 1.0
    repeats: bool = False
    slack: float = 0.0
    needed: int = 0
    slow: tuple[float, float] | None = None
    lattice: float = 0.0


class FunctionalCell(NamedTuple):
    """The law of a functional, which is called with ``arguments``.

    ``double`` says whether it is computed in double precision; ``None`` leaves that to a pilot.
    """

    functional: Functional
    paths: PathLaw
    arguments: Values
    extras: Extras = Extras()
    scheme: Scheme = Scheme()
    double: bool | None = None

    @property
    def share(self) -> Share:
        """What this cell has in common with others."""
        return Share((self.paths.steps, self.functional, self.extras), self, self.paths.steps)

    def on(self, steps: int) -> "FunctionalCell":
        """A copy of this cell with another number of steps."""
        return self._replace(paths=self.paths._replace(steps=steps))
