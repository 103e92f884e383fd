"""What the engine asks of each kind of statistic."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.distribution import Distribution
from asymdist.simulation.settings import Settings
from asymdist.statistics.law import Law

NO_VALUE = "had no value on"  # the words by which a note knows the notice about failed samples


class Extrapolation(NamedTuple):
    """The grids of a simulated functional, and what they added to its quantile at ``prob``."""

    law: Law
    steps: tuple[int, ...]
    prob: float
    correction: float


@dataclass(frozen=True)
class Simulator(ABC):
    """Turns the laws of one kind of statistic into cells, cells into jobs, and counts into laws.

    ``least_steps`` raises the number of steps that is chosen for the paper's statistics.
    """

    settings: Settings
    least_steps: int = 0
    _cells: dict[Law, Any] = field(default_factory=dict)

    def cell(self, law: Law) -> Any:
        """The cell that is counted for a law. Its ``share`` says which cells can share a job."""
        if law not in self._cells:
            self._cells[law] = self.plan(law)
        return self._cells[law]

    @abstractmethod
    def plan(self, law: Law) -> Any:
        """Work out a law's cell, which may take a pilot run."""

    @abstractmethod
    def job(self, cells: Sequence[Any]) -> Any:
        """The ``Job`` that counts cells of one share. It has ``cells`` and ``distributions``."""

    @abstractmethod
    def steps_needed(self, law: Law, lower_tail: bool = False) -> int:
        """The time steps that a law calls for; 0 if it is not simulated in steps."""

    def usual_reps(self, law: Law) -> int | None:
        """The draws that suit a law, given settings that have the usual number; if not that."""
        return None

    def distribution(self, law: Law, counted: Distribution) -> Distribution:
        """A law's distribution, given that of its cell."""
        return counted

    def in_double(self, law: Law) -> bool:
        """Whether a law's statistic is computed in double precision."""
        return False

    def cautions(self, law: Law) -> Iterable[str]:
        """Notices about what a first look at the statistic shows."""
        return ()

    def extrapolation(self, law: Law, found: Distribution) -> Extrapolation | None:
        """How a law's step bias was taken out, if results should say so."""
        return None

    def fingerprint(self, law: Law) -> float | None:
        """A number by which a saved table knows a user's function; ``None`` for our own."""
        return None

    def signature(self, family: Law) -> dict[str, Any]:
        """What shows a checkpoint that a user's function has been edited."""
        return {}


def fingerprint_of(values: NDArray[Any]) -> float:
    """One number that sums up a function's values on fixed draws.

    Cube roots keep any one draw from ruling it, and so from making it depend on the processor.
    """
    roots = np.cbrt(np.nan_to_num(values.astype(float), posinf=0, neginf=0))
    return float(f"{np.mean((2 * np.abs(roots) + roots) * np.linspace(1, 2, len(roots))):.7g}")
