"""How much a slope moves, how long its moves last, and its path; see docs/data-methods.md."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.statistics import kalman
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.projections import basis_of, centred, lagged, residuals
from asymdist.inference.statistics.variance import forecast_variance

# Fat tails and estimated variances make the likelihood too sure of itself. The deviance is divided
# by this factor, and variances are multiplied by it.
_INFLATION = 1.85
_DEVIANCE_AT_90 = 2.706  # the rise in the deviance at the ends of a 90% interval
_SHORTEST_MEMORY = 1 / (1 - 0.4)  # a slope with none at all could not be told from volatility
_FURTHEST_PIVOT = 1.5  # in sds of x. Further out, the slope would mimic a moving intercept.
_PLAUSIBLE_DEVIANCE = 8  # the rise in the deviance within which a finer grid is laid
_AVERAGED = 24  # models whose paths are averaged


class ProfileInterval(NamedTuple):
    """An estimate and the ends of its 90% interval."""

    value: float
    lower: float
    upper: float


class _DevianceGrid(NamedTuple):
    """The deviance, less its minimum, at every combination of a root, an omega and a pivot."""

    axes: tuple[Floats, ...]
    deviance: Floats

    def models(self, places: list[int]) -> kalman.Models:
        """The models at these places of the flattened grid."""
        return kalman.Models(*(values[places] for values in _models(*self.axes)))

    def plausible(self, axis: int) -> tuple[float, float]:
        """The two nodes of an axis that bracket all nodes which fit almost as well as the best."""
        profile = np.moveaxis(self.deviance, axis, 0).min(axis=(1, 2))
        near, nodes = np.flatnonzero(profile <= _PLAUSIBLE_DEVIANCE), self.axes[axis]
        return nodes[max(near[0] - 1, 0)], nodes[min(near[-1] + 1, len(nodes) - 1)]


class Variation:
    """The fit of a slope that follows an AR(1), by a Kalman filter over a grid of models.

    The residuals z of a regression with an intercept are modelled as a constant, ``lags`` lags of
    z, and s_t (x_{t-1} - pivot). If ``past`` has lags of y, they stand in place of those of z, and
    the slope is that beyond them. Results are in the units of that regression.
    """

    def __init__(self, regression: DriftRegression, lags: int, past: Sequence[Floats] = ()) -> None:
        # The errors already lack x and the controls. Fitting those again, by generalised least
        # squares, would let a predictor that is made of past errors stand in for the filter.
        x, nobs, size = regression.regressors[1], len(regression.errors), regression.errors.std()
        self._unit, w, z = size / x.std(), x / x.std(), regression.errors / size
        past = [centred(lag) / size for lag in past]
        others = np.delete(regression.regressors, 1, axis=0)
        self._own, alone = (residuals(w, basis_of(v)) for v in (np.vstack([others, *past]), others))
        self._through_x = np.array([lag @ alone / (alone @ alone) for lag in past])
        # The lags lack the regressors too, or they would take a part of the slope's level.
        basis = basis_of(regression.regressors)
        earlier = [residuals(v, basis) for v in past or (lagged(z, k + 1) for k in range(lags))]
        self._sample = kalman.Observations(np.column_stack([np.ones(nobs), *earlier, z]), w, z)

        def roots(count: int) -> Floats:
            return (
                1 - (_SHORTEST_MEMORY / nobs) ** np.linspace(0, 1, count) ** 1.4 / _SHORTEST_MEMORY
            )

        # The variances and the slope are fitted in turn, at first on a rough grid.
        rough = (
            roots(5),
            np.geomspace(0.1 / math.sqrt(nobs), 4, 12),
            _pivots(-_FURTHEST_PIVOT, _FURTHEST_PIVOT, 5),
        )
        self._least, self._most = rough[1][[0, -1]]  # they stand for 0, and for no bound
        self._refit_variances(z)
        for _ in range(2):
            grid = self._fitted(*rough)
            best = grid.models([int(grid.deviance.argmin())])
            self._refit_variances(kalman.prediction_errors(self._sample, best)[:, 0])
        least, most = grid.plausible(1)
        omegas = np.geomspace(least, most, 14)
        self._grid = self._fitted(roots(10), omegas, _pivots(*grid.plausible(2), 6))

    @cached_property
    def omega(self) -> ProfileInterval:
        """The standard deviation of the slope over the sample, with its 90% interval."""
        value, lower, upper = _interval(*_profile_deviance(self._grid, axis=1))
        value, lower = (one * (one > 1.001 * self._least) for one in (value, lower))
        upper = upper if upper < self._most / 1.001 else math.inf
        return ProfileInterval(*(float(self._unit * one) for one in (value, lower, upper)))

    @cached_property
    def half_life(self) -> ProfileInterval:
        """The half-life of the slope's moves, in periods, with its 90% interval."""
        return ProfileInterval(*_interval(*_profile_deviance(self._grid, axis=0)))

    def path(self) -> tuple[Floats, Floats]:
        """The moving slope less the least-squares slope at each date, and its standard error.

        The path is averaged over models in proportion to their likelihoods, under a flat prior on
        omega. The nodes of omega are in equal ratios, so each node is weighted by its omega.
        """
        deviance = self._grid.deviance
        # Pivots are taken best first, so that the sign of x does not matter.
        order = np.take_along_axis(
            np.arange(deviance.size).reshape(deviance.shape), deviance.argsort(), 2
        ).ravel()
        shares = (np.exp(-deviance / 2) * self._grid.axes[1][:, None]).ravel()[order].cumsum()
        places = order[
            np.searchsorted(shares, shares[-1] * (np.arange(_AVERAGED) + 0.5) / _AVERAGED)
        ]
        found = kalman.smooth(self._sample, models := self._grid.models(places.tolist()))
        slope = found.slope
        if self._through_x.size:  # what the lags of y explain is no part of the slope
            slope = slope - kalman.fit(self._sample, models).b[:, 1:] @ self._through_x
        of_the_level = self._own**2 @ self._sample.variance / (self._own @ self._own) ** 2
        se = np.sqrt(_INFLATION * (found.variance.mean(axis=1) + of_the_level) + slope.var(axis=1))
        return self._unit * slope.mean(axis=1), self._unit * se

    def _refit_variances(self, errors: Floats) -> None:
        """Forecast each date's variance afresh, from these errors of prediction."""
        self._sample = self._sample._replace(variance=forecast_variance(errors, self._sample.w))

    def _fitted(self, *axes: Floats) -> _DevianceGrid:
        """The deviance over ``_INFLATION``, on the grid of these roots, omegas and pivots."""
        deviance = kalman.fit(self._sample, _models(*axes)).deviance / _INFLATION
        return _DevianceGrid(axes, deviance.reshape(*map(len, axes)) - deviance.min())


def _models(*axes: Floats) -> kalman.Models:
    root, omega, pivot = (values.ravel() for values in np.meshgrid(*axes, indexing="ij"))
    return kalman.Models(root, omega**2, pivot)


def _pivots(low: float, high: float, count: int) -> Floats:
    """Pivots from ``low`` to ``high``, equally spaced in their arctangents."""
    return np.tan(np.linspace(math.atan(low), math.atan(high), count))


def _profile_deviance(grid: _DevianceGrid, axis: int) -> tuple[Floats, Floats]:
    """A fine grid of log half-lives (axis 0) or log omegas (axis 1), and the profile deviance."""
    from scipy.interpolate import Akima1DInterpolator  # slow to import

    def finer(nodes: Floats, values: Floats, along: int) -> tuple[Floats, Floats]:
        # A curve through the steep sides of a valley would dip below its floor, so they are eased.
        points, eased = np.linspace(nodes[0], nodes[-1], 301), np.arcsinh(values / _DEVIANCE_AT_90)
        return points, _DEVIANCE_AT_90 * np.sinh(Akima1DInterpolator(nodes, eased, along)(points))

    omegas, deviance = finer(np.log(grid.axes[1]), grid.deviance, 1)
    if axis == 1:
        return omegas, deviance.min(axis=(0, 2))
    return finer(np.log(math.log(0.5) / np.log(grid.axes[0])), deviance.min(axis=(1, 2)), 0)


def _interval(logs: Floats, deviance: Floats) -> list[float]:
    """The value with the least deviance, and the ends of its 90% profile interval."""
    inside = logs[deviance <= deviance.min() + _DEVIANCE_AT_90]
    return [math.exp(value) for value in (logs[deviance.argmin()], inside[0], inside[-1])]
