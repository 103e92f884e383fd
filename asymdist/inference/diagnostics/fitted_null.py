"""The null fitted to one sample, and new samples drawn from it. docs/testing.md has the method."""

import itertools

import numpy as np
from numpy.typing import NDArray

from asymdist.inference.diagnostics.garch import fit_volatility, garch_scales
from asymdist.inference.statistics.regression import Regression, Specification
from asymdist.inference.statistics.sums import Arrays
from asymdist.laws.exact import Floats


class FittedNull:
    """A constant slope, an AR(1) for x, and a GARCH(1,1) for the errors of each.

    Samples have the shape (dates, count). Their slope and intercept are 0, which changes no test.
    """

    def __init__(self, y: Floats, x: Floats, model: str) -> None:
        fit = Regression(Arrays(y, x, 0), Specification(model))
        self._x, self._nobs, self._least_squares = x, fit.nobs, float(fit.root)
        # Least squares understates the root by about (1 + 3 root) / T (Kendall 1954).
        self._root = float(np.clip(fit.root + (1 + 3 * fit.root) / fit.nobs, -1, 1))
        residuals = [fit.x_residuals * (not fit.follows_its_lag), fit.centred(fit.z)]
        self._volatilities = [fit_volatility(e) for e in residuals]
        self._shocks = [
            _standardised(e / np.sqrt(v.path)) if v.variance else e
            for e, v in zip(residuals, self._volatilities, strict=True)
        ]

    @property
    def troubles(self) -> list[str]:
        """A sentence for each part of the fit that had to be handled specially."""
        troubles = [
            f"The GARCH fit for the errors of {name} {volatility.trouble}."
            for name, volatility in zip("xy", self._volatilities, strict=True)
            if volatility.trouble
        ]
        if abs(self._least_squares) > 1 and self._volatilities[0].variance:
            troubles.append(
                "The predictor's estimated root is explosive; a unit root is simulated."
            )
        return troubles

    def shuffled(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Bootstrap samples: each date keeps its fitted variances, and gets another date's shocks.

        Dates swap only with those whose shock to y is of a like size. Clustering that the fit has
        missed thus survives, while the path of x is made anew.
        """
        by_size = np.argsort(np.abs(self._shocks[1]), kind="stable")
        dates = np.tile(by_size, (count, 1))
        for start, stop in itertools.pairwise(_strata(self._nobs)):
            rng.permuted(dates[:, start:stop], axis=1, out=dates[:, start:stop])
        dates = dates.take(np.argsort(by_size), axis=1)
        pairs = zip(self._volatilities, self._shocks, strict=True)
        return self._built(*(np.sqrt(v.path) * shocks.take(dates) for v, shocks in pairs))

    def simulated(self, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """Samples with volatility of their own: the GARCH recursions, on resampled pairs."""
        dates = np.array([rng.integers(self._nobs, size=self._nobs) for rng in rngs]).T
        errors = []
        for (variance, c1, c2, _), shocks in zip(self._volatilities, self._shocks, strict=True):
            drawn = shocks[dates]
            errors.append(drawn * garch_scales(drawn, variance * (1 - c1 - c2), c1, c2, variance))
        return self._built(errors[0].T, errors[1].T)

    def _built(self, e_x: Floats, e_y: Floats) -> tuple[Floats, Floats]:
        """From errors of shape (count, T). x keeps its first value, and the mean it reverts to."""
        from scipy.signal import lfilter  # slow to import

        y, x = np.zeros((2, len(e_y), self._nobs + 1))
        y[:, 1:], x[:, 1:], x[:, 0] = e_y, e_x, self._x[0] - self._x.mean()
        if not self._volatilities[0].variance:
            return y.T, (x * 0 + self._x).T
        return y.T, (self._x.mean() + lfilter([1], [1, -self._root], x)).T


def _strata(nobs: int) -> NDArray[np.intp]:
    """The edges of the classes of size: 3 at T = 100 and 5 at 500, narrower for large shocks.

    More classes keep the size better, and fewer give more power.
    """
    return np.round(nobs * np.linspace(0, 1, round(2 / 3 * nobs ** (1 / 3)) + 1) ** 0.6).astype(int)


def _standardised(shocks: Floats) -> Floats:
    return (shocks - shocks.mean()) / shocks.std()
