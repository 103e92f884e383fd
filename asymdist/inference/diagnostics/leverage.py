"""A GARCH(1,1) in which falls and rises move the variance by different amounts.

The model is fitted over shrinking grids, as in ``garch``, so the fit is quick and always ends.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import C1_GRID, C2_SHARES, ROUNDS, deviance, finer_grid
from asymdist.processes.either import earlier_states, library

_ASYMMETRY = np.array([-1.0, 0.0, 1.0])
_ASYMMETRY_PENALTY = 3.0  # times the squared asymmetry, which a short sample hardly pins down
_FIRST_DECAY = 0.9  # of the weights on the early squares, whose mean is the first variance


class Leverage(NamedTuple):
    """A fit of h' = 1 - c1 - c2 + c1 h + c2 e^2 (1 + asymmetry sign e) / k.

    h' is the next date's variance, and the errors e are in units of ``scale``. k gives the last
    term the mean c2 in the sample.
    """

    scale: float
    c1: float
    c2: float
    asymmetry: float
    k: float
    path: Floats  # of h
    shocks: Floats  # e / √h

    def recursion(self, stretch: float = 1) -> "Recursion":
        """The fit as a recursion to run on resampled dates, with its asymmetry stretched."""
        u, asymmetry = self.shocks, stretch * self.asymmetry
        squares, signs = u**2, np.sign(u)
        # Under skewed shocks, a larger asymmetry must not change the persistence.
        lean = squares @ signs / squares.sum()
        c2 = self.c2 / self.k * (1 + self.asymmetry * lean) / max(1 + asymmetry * lean, 0.1)
        growth = np.maximum(self.c1 + c2 * squares * (1 + asymmetry * signs), 0)
        return Recursion(1 - self.c1 - self.c2, self.path[0], growth, self.scale * (u - u.mean()))


class Recursion(NamedTuple):
    """The variance h' = c0 + growth h from h = ``first``, with the error √h shock.

    ``growth`` and ``shocks`` have an entry for each date of the sample.
    """

    c0: float
    first: float
    growth: Floats
    shocks: Floats

    def errors(self, dates: NDArray[np.intp]) -> Floats:
        """The errors that result from taking the shocks of these ``dates``, of shape (T, count)."""
        xp, most = library(dates), len(self.shocks)  # no date holds more than the whole variance
        h = earlier_states(
            lambda h, g: xp.minimum(self.c0 + g * h, most), self.first, self.growth[dates]
        )
        return xp.sqrt(h) * self.shocks[dates]


def fit_leverage(residuals: Floats) -> Leverage:
    """Fit a GARCH(1,1) with leverage to residuals that have the mean 0, and are not all 0."""
    from scipy.signal import lfilter  # slow to import

    scale = float(np.sqrt(np.mean(residuals**2)))
    e, early = residuals / scale, _FIRST_DECAY ** np.arange(len(residuals))
    squares, signed = e**2, e * np.abs(e)
    # Each h is linear in three filtered series: the start, the squares and the signed squares.
    inputs = np.zeros((3, len(e)))
    inputs[0, 0] = max(early @ squares / early.sum(), 1e-6) - 1
    inputs[1:, 1:] = squares[:-1] - 1, signed[:-1] - signed.mean()

    c1, share, asymmetry = C1_GRID, C2_SHARES, _ASYMMETRY
    for _ in range(ROUNDS):
        k, losses, parts = 1 + asymmetry * signed.mean(), [], []
        for c in c1:
            start, even, odd = lfilter([1], [1, -c], inputs)
            memory = (even + asymmetry[:, None] * odd) * ((1 - c) / k[:, None])
            h = (1 + start) + share[:, None, None] * memory
            losses.append(deviance(squares, h) + _ASYMMETRY_PENALTY * asymmetry**2)
            parts.append((start, memory))
        i, j, m = map(int, np.unravel_index(np.argmin(losses), np.shape(losses)))
        h = 1 + parts[i][0] + share[j] * parts[i][1][m]
        c, c2, lean, norm = map(float, (c1[i], share[j] * (1 - c1[i]), asymmetry[m], k[m]))
        c1, share, asymmetry = finer_grid(c1, i), finer_grid(share, j), finer_grid(asymmetry, m)
    return Leverage(scale, c, c2, lean, norm, h, e / np.sqrt(h))
