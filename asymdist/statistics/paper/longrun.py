"""The Parzen kernel and its lag truncation (Section 5.2)."""

import numpy as np

from asymdist.floats import Floats
from asymdist.processes import kernels

MAX_LAGS, FEWEST_ROWS = 500, 12


def truncation(nobs: int, scale: tuple[int, int] = (1, 1)) -> int:
    """floor(4 (nobs / 100)^(1/3)), times the fraction ``scale`` before the floor is taken.

    It is found in whole numbers, because the cube root of a cube can round downwards.
    """
    above, below = scale
    lags = int(4 * above / below * (nobs / 100) ** (1 / 3)) + 1
    while 100 * (lags * below) ** 3 > 64 * nobs * above**3:
        lags -= 1
    return lags


def parzen(lags: int) -> Floats:
    """The weights w(i / (lags + 1)) for i = 1, ..., lags."""
    return kernels.parzen(np.arange(1, lags + 1) / (lags + 1))
