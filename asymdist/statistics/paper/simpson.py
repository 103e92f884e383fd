"""Constants of one step of the bias-corrected scheme, derived in docs/simulation.md.

Over a step of length h, J moves by its exact transition, and the time integral of a
Over a step of length h, J moves by its exact transition, and the time integral of a polynomial in J
is Simpson's rule on the two ends and a *pseudo-midpoint*. The pseudo-midpoint is drawn so that the
rule gives ∫ J its exact law, given the ends.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

# Below this |c_x h|, the closed forms cancel badly and their series are good to 1e-9.
_SERIES_BELOW = 0.01


class Step(NamedTuple):
    """The constants of a step that starts at J, and takes the independent normals z and z'.

    The step's end is root J + sd z, and its pseudo-midpoint is pull (J + end) + wander z'.
    """

    c_x: float
    root: float
    sd: float
    pull: float
    wander: float
    blur: float  # the variance about the three points that makes the mean of ∫ J^2 exact
    gain_2: float  # the gains make the variances of the Itô integrals exact for a stationary J
    gain_3: float
    spill: float  # (1 - gain_3) times the stationary variance of J

    @classmethod
    def of(cls, c_x: float, steps: int, dtype: type[np.floating] = np.float32) -> Step:
        """The constants of a step of 1 / ``steps``, for the root as ``dtype`` rounds it."""
        h = 1 / steps
        root = float(dtype(math.exp(c_x * h)))
        y = math.log(root) if root > 0.5 else c_x * h
        sd = math.sqrt(h * exprel(2 * y))
        small = abs(y) < _SERIES_BELOW
        # Given the ends, ∫ J has the mean (J + end) h (1/2 - y^2 area / 2) and variance h^3 area.
        area = 1 / 12 - y**2 / 120 if small else (y - 2 * math.tanh(y / 2)) / y**3
        pull, wander = (2 - 3 * y**2 * area) / 4, 1.5 * math.sqrt(h * area)
        if small:
            return cls(y / h, root, sd, pull, wander, h * (1 / 24 - y**2 / 720), 1.0, 1.0, 0.0)

        # Covariances of the pseudo-midpoint with an end and with itself, per unit of variance.
        stationary = -h / (2 * y)
        with_end = pull * (1 + root)
        with_itself = 2 * pull * with_end + wander**2 / stationary

        def gain(p: int) -> float:
            """The factor that matches the long-run variance of J's p-th Hermite polynomial."""
            series = (1 + root**p + 8 * with_end**p * (1 + with_end**p)) / (1 - root**p)
            return math.sqrt(-18 / (p * y * (series + 4 * with_itself**p)))

        blur = 2 / 3 * stationary * (1 - with_itself)
        return cls(
            y / h, root, sd, pull, wander, blur, gain(2), gain(3), stationary * (1 - gain(3))
        )
