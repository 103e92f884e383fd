"""What a statistic is computed on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from asymdist.processes.alternatives import Departure


@dataclass(frozen=True)
class Process:
    """A source of random paths or samples. ``departure`` is a local alternative that it follows."""

    departure: Departure | None = None


@dataclass(frozen=True)
class BrownianPaths(Process):
    """The Brownian and Ornstein-Uhlenbeck paths on [0, 1] on which limit laws are defined."""


@dataclass(frozen=True, kw_only=True)
class Samples(Process):
    """Samples of a finite size. ``design(rng, nobs, ...)`` draws one."""

    design: Callable[..., Any]
