"""The null fitted to one sample, and new samples drawn from it. docs/testing.md has the method."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from asymdist.inference.diagnostics.garch import boundary
from asymdist.inference.diagnostics.leverage import Leverage, fit_leverage
from asymdist.inference.statistics.regression import Regression, Specification
from asymdist.inference.statistics.sums import Arrays
from asymdist.laws.exact import Floats

# Classes keep large shocks where they were, which dilutes the tie between volatility and the level
# of x. The bootstrap makes up for that with more asymmetry than was fitted.
_CLASSES, _STRETCH = 4.0, 1.5
_MOST_LAGS = 36  # of the errors of y
_DATES_IN_A_BATCH = 300_000


class FittedNull:
    """A constant slope, an AR(1) for x, and a GARCH(1,1) with leverage for the errors of each.

    Samples have the shape (dates, count). Their slope and intercept are 0, which changes no test.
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
        """Each date draws its pair of shocks from the dates whose shock to y is of a like size.

        Changes in the variance that the fit has missed thus survive, while the recursions tie the
        new volatility to the new path of x.
        """
        by_size = np.argsort(np.abs(self._of_y.shocks), kind="stable")
        classes = min(round(_CLASSES * self._nobs ** (1 / 3)), self._nobs // 5)
        edges = size_classes(self._nobs, classes)
        own = np.searchsorted(edges, np.argsort(by_size), side="right") - 1
        places = (np.diff(edges)[own, None] * rng.random((self._nobs, count))).astype(np.intp)
        dates = by_size[edges[own, None] + places]
        return self._built(self._of_y.errors(dates, _STRETCH), dates, _STRETCH)

    def simulated(self, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """For the check of size: pairs drawn freely, and an autoregression in the errors of y."""
        from scipy.signal import lfilter  # slow to import

        dates = np.array([rng.integers(self._nobs, size=self._nobs) for rng in rngs]).T
        polynomial, innovations = self._serial
        return self._built(lfilter([1], polynomial, innovations.errors(dates), axis=0), dates, 1)

    @cached_property
    def _serial(self) -> tuple[Floats, Leverage]:
        if len(polynomial := autoregression(self._z)) == 1:
            return polynomial, self._of_y
        innovations = np.convolve(self._z, polynomial)[: self._nobs]
        return polynomial, fit_leverage(innovations - innovations.mean())

    def _built(self, e_y: Floats, dates: NDArray[np.intp], stretch: float) -> tuple[Floats, Floats]:
        e_x = self._of_x.errors(dates, stretch) if self._of_x else None
        return rebuilt(e_y, e_x, self._x, self._root)


def rebuilt(e_y: Floats, e_x: Floats | None, x: Floats, root: float) -> tuple[Floats, Floats]:
    """Samples from errors (T, count). x keeps its first value, and the mean that it reverts to."""
    from scipy.signal import lfilter  # slow to import

    y, moves = np.zeros((2, len(x), e_y.shape[1]))
    y[1:] = e_y
    if e_x is None:
        return y, moves + x[:, None]
    moves[0], moves[1:] = x[0] - x.mean(), e_x
    # Least squares understates the root by about (1 + 3 root) / T (Kendall 1954).
    root = min(max(root + (1 + 3 * root) / len(e_y), -1), 1)
    return y, x.mean() + lfilter([1], [1, -root], moves, axis=0)


def size_classes(nobs: int, count: int) -> NDArray[np.intp]:
    """The edges of so many classes of ranks, narrower for large shocks."""
    return np.round(nobs * np.linspace(0, 1, count + 1) ** 0.6).astype(np.intp)


def autoregression(z: Floats) -> Floats:
    """The lag polynomial (1, -a1, ...) that BIC picks. Yule-Walker makes it stationary."""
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
