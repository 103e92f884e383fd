"""The limit of values whose step bias has a fractional order, which the grids must measure."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats

_ORDERS = np.geomspace(0.04, 2, 160)
_WIDE = 3  # the ratio of the ends of a range of orders
_FITS = 2.0  # standard errors by which an order may fit worse than the best, and still be allowed
# This over the squared order is the share of a correction that stays in doubt at any number of
# paths. A bias like 1 / log(steps) seems to have an order near 1/4, but has twice as much to come.
_FORM, _FORM_RANGE = 0.04, (0.15, 0.7)
_NODES, _LAST_PATHS = 41, 10  # quantiles in a band; paths beyond its last


class Slow(NamedTuple):
    """A bias of unknown order, on grids that each have every ``thinning``-th time of the last.

    A pilot has put the order between ``least`` and ``most``. If that range is wide, the bias is
    a sum of unlike terms, and three grids cannot narrow it.
    """

    least: float
    most: float
    thinning: int

    @property
    def ratio(self) -> float:
        """Roughly how much the bias of a maximum grows from one grid to the next."""
        return float(self.thinning**self.least)

    def limit(self, each: Sequence[Estimate]) -> tuple[Estimate, float]:
        """The limit of values on two or three grids, finest first, and the bias that may be left.

        Every order that fits gives a limit. The answer is the middle of their range.
        """
        near, orders = each[0] - each[1], self._orders(each)
        most, least = 1 / (self.thinning ** orders[[0, -1]] - 1)
        factor, size = float(most + least) / 2, abs(near.value)
        if len(each) > 2:  # two terms of the bias may cancel between the two finest grids
            size = max(size, abs(each[1].value - each[2].value) / (1 + 1 / least))
        form = np.clip(_FORM / np.median(orders) ** 2, *_FORM_RANGE)
        return each[0] + near * factor, size * float(np.hypot((most - least) / 2, form * factor))

    def _orders(self, each: Sequence[Estimate]) -> Floats:
        """The orders that the pilot allows and the values fit, and any other that they demand."""
        allowed = (self.least <= _ORDERS) & (self.most >= _ORDERS)
        if len(each) < 3 or self.most > _WIDE * self.least:
            return _ORDERS[allowed]
        (near, far), ratios = (each[0] - each[1], each[1] - each[2]), self.thinning**_ORDERS
        cross = ((near + far).se ** 2 - near.se**2 - far.se**2) / 2
        variances = far.se**2 - 2 * ratios * cross + (ratios * near.se) ** 2
        misfit = (far.value - ratios * near.value) ** 2 / np.maximum(variances, 1e-200)
        best = misfit[allowed].min()
        if best > _FITS**2 and near.value * far.value < 0:  # terms of opposite signs
            return _ORDERS[allowed]
        fitting = allowed & (misfit <= best + _FITS**2)
        if best > misfit.min() + _FITS**2 and near.value * far.value > 0:
            fitting[misfit.argmin()] = True
        return _ORDERS[fitting]


class QuantileBand:
    """Chances from a law's quantiles and their errors, for tails that a coarse grid hardly reaches.

    A slow bias can leave a grid with no path at a value that the limit law often passes.
    """

    def __init__(self, quantile: Callable[[float], Estimate], paths: int) -> None:
        self._last = min(_LAST_PATHS / paths, 0.1)
        self._odds = np.linspace(1, -1, _NODES) * logit(self._last)
        self._found = Estimate.stacked([quantile(prob) for prob in expit(self._odds).tolist()])

    def exceedance(self, threshold: Estimate, counted: Estimate) -> Estimate:
        """P(statistic > threshold), given what the finest grid ``counted``."""
        side = 1 if threshold.value > self._found.value[_NODES // 2] else -1
        half = slice(_NODES // 2, None, side)
        values, errors = side * self._found.value[half], self._found.se[half]
        x, tail = side * threshold.value, counted.value if side > 0 else 1 - counted.value

        def beyond(curve: Floats) -> float:
            if x > curve.max():
                return min(tail, self._last)
            return float(
                expit(-np.interp(x, np.maximum.accumulate(curve), side * self._odds[half]))
            )

        least, chance, most = (
            beyond(values + k * np.hypot(errors, threshold.se)) for k in (-2, 0, 2)
        )
        found = Estimate(chance if side > 0 else 1 - chance, counted.errors)
        return found.widened(max(most - chance, chance - least) / 2)
