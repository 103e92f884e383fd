"""What a statistic is computed on."""

from dataclasses import dataclass

from asymdist.processes.alternatives import Departure


@dataclass(frozen=True)
class Process:
    """A source of random paths or samples. ``departure`` is a local alternative that it follows."""

    departure: Departure | None = None


@dataclass(frozen=True)
class BrownianPaths(Process):
    """The Brownian and Ornstein-Uhlenbeck paths on [0, 1] on which limit laws are defined."""
