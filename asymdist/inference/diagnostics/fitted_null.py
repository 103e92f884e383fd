"""The null fitted to one sample, and new samples drawn from it; see docs/data-methods.md."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import boundary
from asymdist.inference.diagnostics.leverage import Leverage, Recursion, fit_leverage
from asymdist.processes.either import library, recursive
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

# Classes keep large shocks where they were, which dilutes the tie between volatility and the level
# of x. The bootstrap makes up for that with more asymmetry than was fitted.
_CLASSES_PER_CUBE_ROOT, _STRETCH = 4.0, 1.5
_MOST_LAGS = 36  # of the errors of y
_DATES_IN_A_BATCH = 300_000


class FittedNull:
    """The null model: a constant slope, an AR(1) for x, and GARCH(1,1) errors with leverage.

    y and x each have their own GARCH. Samples have the shape (dates, count). Their slope and
    intercept are 0, which changes no test.
    """

    def __init__(self, y: Floats, x: Floats, model: str) -> None:
        fit = Regression(Arrays(y, x, 0), Specification(model))
        self._x, self._nobs, self._z = x, fit.nobs, fit.centred(fit.z)
        self._of_y = fit_leverage(self._z)
        self._of_x = None if fit.follows_its_lag else fit_leverage(fit.x_residuals)
        self._root = 1.0
        if self._of_x:  # weighted least squares, so that a few wild dates do not set the root
            weights = 1 / self._of_x.path
            lagged = x[:-1] - np.average(x[:-1], weights=weights)
            self._root = float((weights * lagged) @ (x[1:] - x.mean()) / (weights @ lagged**2))
        self.batch = max(1, min(_DATES_IN_A_BATCH // fit.nobs, 256))  # draws with one random stream

    @property
    def troubles(self) -> list[str]:
        """A sentence for each part of the fit that had to be handled specially."""
        held = "fails, since the series has no random error; it is held fixed"
        fits = {"x": self._of_x, "y": self._of_y}
        found = {name: boundary(fit.c1, fit.c2) if fit else held for name, fit in fits.items()}
        explosive = "The predictor's estimated root is explosive; a unit root is simulated."
        sentences = [
            f"The GARCH fit for the errors of {n} {end}." for n, end in found.items() if end
        ]
        return sentences + [explosive] * (abs(self._root) > 1)

    def bootstrap(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Draw ``count`` bootstrap samples (y, x), by the recipe ``resampling``."""
        return self.resampling.samples(rng.random((self._nobs, count)))

    @cached_property
    def resampling(self) -> "Resampling":
        """The bootstrap's recipe: each date draws its shocks from dates with a like shock to y.

        The shocks to y and x are drawn as a pair, from a class of dates by the size of the shock to
        y. Changes in the variance that the fit has missed thus survive, while the recursions tie
        the new volatility to the new path of x.
        """
        by_size = np.argsort(np.abs(self._of_y.shocks), kind="stable")
        classes = min(round(_CLASSES_PER_CUBE_ROOT * self._nobs ** (1 / 3)), self._nobs // 5)
        edges = size_classes(self._nobs, classes)
        own = np.searchsorted(edges, np.argsort(by_size), side="right") - 1
        of_y, of_x = self._of_y.recursion(_STRETCH), self._of_x and self._of_x.recursion(_STRETCH)
        return Resampling(by_size, edges[own], np.diff(edges)[own], of_y, of_x, self._x, self._root)

    def simulated(self, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """Samples (y, x) for the check of size, one for each generator.

        Pairs of shocks are drawn from all dates alike, and the errors of y follow their fitted
        autoregression.
        """
        from scipy.signal import lfilter  # slow to import

        dates = np.array([rng.integers(self._nobs, size=self._nobs) for rng in rngs]).T
        polynomial, innovations = self._serial
        e_y = lfilter([1], polynomial, innovations.recursion().errors(dates), axis=0)
        e_x = self._of_x.recursion().errors(dates) if self._of_x else None
        return rebuilt(e_y, e_x, self._x, self._root)

    @cached_property
    def _serial(self) -> tuple[Floats, Leverage]:
        """The lag polynomial of the errors of y, and the GARCH fit of their innovations."""
        if len(polynomial := autoregression(self._z)) == 1:
            return polynomial, self._of_y
        innovations = np.convolve(self._z, polynomial)[: self._nobs]
        return polynomial, fit_leverage(innovations - innovations.mean())


class Resampling(NamedTuple):
    """A recipe for bootstrap samples, in which each date draws from its own class of dates.

    ``by_size`` lists the dates by the size of their shock to y. The class of date t is the
    ``sizes[t]`` entries of that list from ``starts[t]`` on.
    """

    by_size: NDArray[np.intp]
    starts: NDArray[np.intp]
    sizes: NDArray[np.intp]
    of_y: Recursion
    of_x: Recursion | None
    x: Floats
    root: float

    def samples(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """A sample (y, x) for each column of uniform draws, which have the shape (T, count)."""
        places = (self.sizes[:, None].astype(float) * uniforms).astype(np.intp)
        dates = self.by_size[self.starts[:, None] + places]
        e_x = self.of_x.errors(dates) if self.of_x else None
        return rebuilt(self.of_y.errors(dates), e_x, self.x, self.root)


def rebuilt(e_y: Floats, e_x: Floats | None, x: Floats, root: float) -> tuple[Floats, Floats]:
    """Samples (y, x) from errors of shape (T, count). x keeps its first value and its mean.

    x follows an AR(1) that reverts to the sample's mean. Without ``e_x``, x is held fixed.
    """
    xp = library(e_y)
    zeros = xp.zeros_like(e_y[:1])
    y = xp.concatenate([zeros, e_y])
    if e_x is None:
        return y, xp.zeros_like(y) + x[:, None]
    # Least squares understates the root by about (1 + 3 root) / T (Kendall 1954).
    root = xp.clip(root + (1 + 3 * root) / len(e_y), -1, 1)
    moves = xp.concatenate([zeros + (x[0] - x.mean()), e_x, zeros])
    return y, x.mean() + recursive(moves, root, axis=0)[1:]


def size_classes(nobs: int, count: int) -> NDArray[np.intp]:
    """The edges of ``count`` classes of the ranks of shocks, narrower for large shocks."""
    return np.round(nobs * np.linspace(0, 1, count + 1) ** 0.6).astype(np.intp)


def autoregression(z: Floats) -> Floats:
    """The lag polynomial (1, -a1, ...) of z, with its order by BIC. Yule-Walker keeps it stable."""
    nobs = len(z)
    covariances = np.array([z[k:] @ z[: nobs - k] for k in range(min(_MOST_LAGS, nobs // 6) + 1)])
    polynomial, variance = np.ones(1), covariances[0]
    best, least = polynomial, nobs * math.log(variance)
    for order in range(1, len(covariances)):  # Levinson's recursion
        partial = polynomial @ covariances[order:0:-1] / variance
        polynomial = np.append(polynomial, 0)
        polynomial, variance = polynomial - partial * polynomial[::-1], variance * (1 - partial**2)
        if (bic := nobs * math.log(variance) + order * math.log(nobs)) < least:
            best, least = polynomial, bic
    return best
