"""The recipes of release 0.2.0 that have since been corrected. Only its checkpoints use them."""

import itertools
import math

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.diagnostics.fitted_null import rebuilt, size_classes
from asymdist.inference.diagnostics.garch import fit_volatility
from asymdist.inference.methods.bootstrap import Bootstrap
from asymdist.inference.methods.fixed_regressor import FixedRegressor
from asymdist.inference.methods.interface import Method
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

NOTICE = (
    "The checkpoint was begun with the recipes of release 0.2.0, and goes on with them: a "
    "bootstrap without leverage, and fixed-regressor tests without lags or a check on their "
    "residuals. Use a new checkpoint for the corrected ones."
)


class ShuffledNull:
    """Each date keeps its fitted variances, and swaps its shocks within a class of size."""

    troubles = ()  # a study reports none

    def __init__(self, y: Floats, x: Floats, model: str) -> None:
        fit = Regression(Arrays(y, x, 0), Specification(model))
        self._x, self._root, self.batch = x, float(fit.root), max(1, min(60_000 // fit.nobs, 128))
        errors = np.array([fit.centred(fit.z), fit.x_residuals])
        self._scales = np.sqrt([fit_volatility(e).path for e in errors])
        self._shocks = [(u - u.mean()) / u.std() for u in errors / self._scales]

    def bootstrap(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        by_size, nobs = np.argsort(np.abs(self._shocks[0]), kind="stable"), len(self._x) - 1
        dates = np.tile(by_size, (count, 1))
        for start, stop in itertools.pairwise(size_classes(nobs, round(2 / 3 * nobs ** (1 / 3)))):
            rng.permuted(dates[:, start:stop], axis=1, out=dates[:, start:stop])
        dates = dates.take(np.argsort(by_size), axis=1)
        e_y, e_x = (s * u.take(dates) for s, u in zip(self._scales, self._shocks, strict=True))
        return rebuilt(e_y.T, e_x.T, self._x, self._root)


class _Bootstrap(Bootstrap):
    null = ShuffledNull


class _FixedRegressor(FixedRegressor):
    lags, serial_t = 0, -math.inf


FORMER: dict[type[Method], type[Method]] = {Bootstrap: _Bootstrap, FixedRegressor: _FixedRegressor}
