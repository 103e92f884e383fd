"""The GARCH(1,1) variance of a series of residuals, fitted quickly enough for a Monte Carlo study.

The unconditional variance is held at the sample's, and the normal likelihood is maximised over
shrinking grids. That takes a twentieth of the time of a general optimiser, and always ends.
"""

from typing import NamedTuple

import numpy as np

from asymdist.floats import Floats
from asymdist.processes.either import earlier_states, recursive

# The first grid: c1, and c2 as a share of 1 - c1, which is the most that stationarity allows.
C1_GRID = np.array([0, 0.2, 0.4, 0.55, 0.68, 0.77, 0.84, 0.89, 0.93, 0.96, 0.98, 0.995])
C2_SHARES = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.78, 0.88, 0.95, 0.98, 0.995])
ROUNDS, _POINTS = 3, 5


class Volatility(NamedTuple):
    """A GARCH(1,1) fit: h_t = c0 + c1 h_{t-1} + c2 e_{t-1}^2, from h_1 = ``variance``.

    ``variance`` is the unconditional variance c0 / (1 - c1 - c2).
    """

    variance: float
    c1: float
    c2: float
    path: Floats  # of h_t


def boundary(c1: float, c2: float) -> str | None:
    """Words for the boundary on which a GARCH fit ended and for the remedy; ``None`` if inside."""
    if not c2:
        return "ends on the boundary c2 = 0; shocks are taken not to move the variance"
    if c1 == C1_GRID[-1] or c2 >= C2_SHARES[-1] * (1 - c1):
        return "ends on the boundary c1 + c2 = 1; a fit just inside it is used"
    return None if c1 else "ends on the boundary c1 = 0; that ARCH(1) fit is used"


def fit_volatility(residuals: Floats) -> Volatility:
    """Fit a GARCH(1,1) to residuals that have the mean 0."""
    variance = float(np.mean(residuals**2))
    if not variance:
        return Volatility(0.0, 0.0, 0.0, np.zeros_like(residuals))
    squares, c1, share = residuals**2 / variance, C1_GRID, C2_SHARES
    for _ in range(ROUNDS):
        # The response of h_t - 1 to past squared errors, for c2 = 1 - c1.
        memories = np.array([(1 - c) * recursive(squares - 1, c) for c in c1])
        losses = [deviance(squares, 1 + share[:, None] * memory) for memory in memories]
        i, j = np.unravel_index(np.argmin(losses), (len(c1), len(share)))
        best = Volatility(
            variance,
            float(c1[i]) if share[j] else 0.0,
            float(share[j] * (1 - c1[i])),
            variance * (1 + share[j] * memories[i]),
        )
        c1, share = finer_grid(c1, int(i)), finer_grid(share, int(j))
    return best


def garch_scales(shocks: Floats, c0: float, c1: float, c2: float | Floats, first: float) -> Floats:
    """The GARCH scale √h_t of errors √h_t shock_t, from h_1 = ``first``. Time is the first axis."""
    return np.sqrt(earlier_states(lambda h, growth: c0 + growth * h, first, c1 + c2 * shocks**2))


def deviance(squares: Floats, h: Floats) -> Floats:
    """Minus twice the normal log likelihood of errors with these squares and the variances h."""
    return (np.log(h) + squares / h).sum(axis=-1)


def finer_grid(grid: Floats, best: int) -> Floats:
    """A finer grid that keeps the best point, and reaches most of the way to its neighbours."""
    places = best + np.linspace(-2 / 3, 2 / 3, _POINTS)
    return np.unique(np.interp(places, np.arange(len(grid)), grid))
