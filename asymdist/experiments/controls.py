"""Simulated controls, for studies of the tests that take them."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from asymdist.experiments.paper_designs import autoregression
from asymdist.floats import Floats

# By kind, the correlation of a control's shocks with y. A control's slope changes no test, so the
# slope is 0.
CONTROLS = {"exogenous": 0.0, "endogenous": -0.9}
_ROOT = 0.98


class Sampled(Protocol):
    """A design of a response and a predictor."""

    def sample(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """The series y and x, of shape (nobs + 1, samples)."""


def sample_with_controls(
    design: Sampled, nobs: int, kinds: Sequence[str], rngs: list[np.random.Generator]
) -> tuple[Floats, ...]:
    """A design's y and x, then an AR(1) control of each kind, all of shape (T + 1, samples)."""
    y, x = design.sample(nobs, rngs)
    shocks = (
        rho * y / y.std(axis=0)
        + math.sqrt(1 - rho**2) * np.stack([rng.standard_normal(nobs + 1) for rng in rngs], axis=1)
        for rho in map(CONTROLS.__getitem__, kinds)
    )
    return y, x, *(autoregression(some, _ROOT) for some in shocks)
