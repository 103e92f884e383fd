"""Laws as the kernels see them. Laws that are the same in all but name share a cell."""

from typing import Any, NamedTuple, TypeAlias

from asymdist.processes.alternatives import Departure
from asymdist.processes.correlations import Loadings
from asymdist.simulation.settings import (
    LOWER_TAIL_STEPS,
    Settings,
    TimeGrid,
    automatic_path_steps,
    automatic_steps,
)
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law, Values
from asymdist.statistics.paper.tuned import Part
from asymdist.statistics.registry import PAPER, definition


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
        """What it has in common with other cells."""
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
        """What it has in common with other cells."""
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
    slack
        A bound on any bias that the grids cannot show, in standard errors of a run of one path.
    needed
        The steps that the law calls for.
    """

    thinnings: tuple[int, ...] = (1,)
    order: float = 1.0
    repeats: bool = False
    slack: float = 0.0
    needed: int = 0


class FunctionalCell(NamedTuple):
    """The law of a functional, which is called with ``arguments``."""

    functional: Functional
    paths: PathLaw
    arguments: Values
    extras: Extras = Extras()
    scheme: Scheme = Scheme()

    @property
    def share(self) -> Share:
        """What it has in common with other cells."""
        return Share((self.paths.steps, self.functional, self.extras), self, self.paths.steps)

    def on(self, steps: int) -> "FunctionalCell":
        """The same cell with other steps."""
        return self._replace(paths=self.paths._replace(steps=steps))


Cell: TypeAlias = NullCell | AlternativeCell | FunctionalCell


def departure_of(law: Law) -> Departure | None:
    """How a law differs from its statistic's null law, if it does."""
    return PAPER[law.statistic].departure(law) if law.departure else None


def cell_of(law: Law, settings: Settings, least_steps: int = 0) -> Cell:
    """The cell that simulates ``law``."""
    statistic, (c_x, c_beta) = definition(law), _rates(law)
    loadings, wanted = law.correlations.loadings(), steps_needed(law, False)
    if isinstance(statistic, Functional):
        paths = PathLaw(settings.path_steps(min(c_x, 0), wanted), c_x, loadings)
        return FunctionalCell(statistic, paths, statistic.arguments(law))
    tuned = PAPER[law.statistic]
    if departure := tuned.departure(law):
        steps = settings.path_steps(min(c_x, c_beta), max(wanted, least_steps))
        beta = departure.beta_loadings(loadings, tuned.halves)
        paths = PathLaw(steps, c_x, loadings, c_beta, beta)
        intercept = law.model not in (None, "no-intercept")
        return AlternativeCell(tuned.name, paths, tuned.parts(law), intercept, departure)
    grid, loadings = settings.grid(c_x, least_steps), law.correlations.unsigned().loadings()
    return NullCell(tuned.name, c_x, grid, tuned.parts(law), loadings)


def steps_needed(law: Law, lower_tail: bool) -> int:
    """The steps that would be chosen for a law."""
    if isinstance(statistic := definition(law), Functional):
        usual = automatic_path_steps(law.c_x, statistic.order)
        own = statistic.steps(**statistic.keywords(law)) if statistic.steps else usual
        return max(own, usual) if statistic.uses_c_x else own
    departure = departure_of(law)
    usual = automatic_path_steps(min(_rates(law))) if departure else automatic_steps(law.c_x)
    if departure and departure.alternative == "break" and departure.g:
        # Either side of a break needs as many steps as an OU process with so short a memory.
        tau = departure.nuisance.tau
        usual = max(usual, automatic_path_steps(-2 / min(tau, 1 - tau)))
    return max(usual, LOWER_TAIL_STEPS * lower_tail)


def _rates(law: Law) -> tuple[float, float]:
    """c_x and c_beta, or 0 for one that does not enter."""
    departure = law.departure
    c_beta = departure.nuisance.c_beta if departure and departure.alternative == "persistent" else 0
    return law.c_x, float(c_beta)
