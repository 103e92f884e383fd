"""Simulated controls, for studies of the tests that take them."""

import math
from collections.abc import Sequence

import numpy as np

from asymdist.experiments.paper_designs import Design, autoregression
from asymdist.floats import Floats

# By kind, the correlation of a control's shocks with y. Its slope changes no test, so it is 0.
CONTROLS = {"exogenous": 0.0, "endogenous": -0.9}
_ROOT = 0.98


def sample_with_controls(
    design: Design, nobs: int, kinds: Sequence[str], rngs: list[np.random.Generator]
) -> tuple[Floats, ...]:
    """The design's y and x, and then an AR(1) for each kind."""
    y, x = design.sample(nobs, rngs)
    shocks = (
        rho * y / y.std(axis=0)
        + math.sqrt(1 - rho**2) * np.stack([rng.standard_normal(nobs + 1) for rng in rngs], axis=1)
        for rho in map(CONTROLS.__getitem__, kinds)
    )
    return y, x, *(autoregression(some, _ROOT) for some in shocks)
