"""The public path simulator."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from asymdist.arguments import number, whole_number
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import CORRELATIONS, check_c_x, check_correlation
from asymdist.simulation.settings import DEFAULT_SEED, check_seed

if TYPE_CHECKING:
    import pandas as pd

MAX_POINTS = 25_000_000  # the four arrays then take 800 MB
_POINTS_IN_A_BATCH = 500_000


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Sample paths on [0, 1].

    Attributes
    ----------
    time : ndarray of shape (steps + 1,)
    J, W_x, W_y, W_eta : read-only ndarrays of shape (reps, steps + 1)
        The OU process and the three Brownian motions. All start at 0.
    """

    time: Floats
    J: Floats
    W_x: Floats
    W_y: Floats
    W_eta: Floats
    c_x: float
    rho_xy: float
    rho_xeta: float
    rho_yeta: float
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """The paths as a DataFrame, with one row for each path and time."""
        import pandas as pd

        reps, points = self.J.shape
        index = {"path": np.repeat(np.arange(reps), points), "time": np.tile(self.time, reps)}
        series = {name: getattr(self, name).ravel() for name in ("J", "W_x", "W_y", "W_eta")}
        return pd.DataFrame(index | series)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name):g}" for name in ("c_x", *CORRELATIONS))
        return f"Paths(reps={len(self.J)}, steps={len(self.time) - 1}, {values}, seed={self.seed})"


def simulate_paths(
    c_x: float = 0.0,
    *,
    rho_xy: float = 0.0,
    rho_xeta: float = 0.0,
    rho_yeta: float = 0.0,
    reps: int = 1000,
    steps: int = 1000,
    seed: int = DEFAULT_SEED,
) -> Paths:
    """Simulate dJ = c_x J dr + dW_x from J(0) = 0, with correlated W_x, W_y and W_eta.

    The joint law at the grid's times is exact, in double precision. With the same seed and
    steps, the Brownian paths are the same for every c_x, and a larger ``reps`` adds paths
    after the same first ones.

    Parameters
    ----------
    c_x
        The persistence, from -10,000 to 5.
    rho_xy, rho_xeta, rho_yeta
        The correlations, which must form a positive semi-definite matrix.
    reps, steps
        The numbers of paths and of time steps. Their product is at most 25 million.
    seed
        Any whole number from 0.

    Examples
    --------
    >>> simulate_paths(-5, rho_xy=-0.6, reps=10, steps=100).J.shape
    (10, 101)
    """
    c_x = check_c_x(number("c_x", c_x))
    if c_x == -math.inf:
        raise InputError("c_x = -inf is a limit that has no paths; give a finite value.")
    given = zip(CORRELATIONS, (rho_xy, rho_xeta, rho_yeta), strict=True)
    rho = Correlations(*(check_correlation(name, number(name, value)) for name, value in given))
    if not rho.feasible:
        raise InputError(rho.infeasibility())
    reps = whole_number("reps", reps, 1, MAX_POINTS)
    steps = whole_number("steps", steps, 1, MAX_POINTS)
    if reps * steps > MAX_POINTS:
        raise InputError(
            f"reps x steps = {reps * steps:,} is above the limit of {MAX_POINTS:,} points. "
            "Simulate in several calls, each with its own seed."
        )
    seed = check_seed(seed)
    J, W_x, W_y, W_eta = _in_batches(c_x, rho, reps, steps, seed)
    return Paths(np.linspace(0, 1, steps + 1), J, W_x, W_y, W_eta, c_x, *rho, seed)


def _in_batches(c_x: float, rho: Correlations, reps: int, steps: int, seed: int) -> Floats:
    from asymdist.processes.ou import transition, whole_paths
    from asymdist.simulation.execution.devices import computing_on

    rng, batch = np.random.default_rng(seed), max(1, _POINTS_IN_A_BATCH // steps)
    paths = np.empty((4, reps, steps + 1))
    with computing_on("cpu", 0, double=True):
        for first in range(0, reps, batch):
            normals = rng.standard_normal((min(batch, reps - first), 4, steps)).transpose(1, 2, 0)
            some = whole_paths(normals, transition(c_x, steps), rho.loadings())
            paths[:, first : first + batch] = np.asarray(some).transpose(0, 2, 1)
    paths.flags.writeable = False
    return paths
