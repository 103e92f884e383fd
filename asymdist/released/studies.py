"""The recipes of release 0.2.0 that have since been corrected, for the checkpoints of studies."""

import itertools
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from asymdist.caching import cached_property
from asymdist.errors import OtherSettingsError
from asymdist.floats import Floats
from asymdist.inference.battery import Battery
from asymdist.inference.diagnostics.fitted_null import rebuilt, size_classes
from asymdist.inference.diagnostics.garch import fit_volatility
from asymdist.inference.methods.bootstrap import Bootstrap
from asymdist.inference.methods.fixed_regressor import FixedRegressor
from asymdist.inference.methods.interface import Method
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

_Study = TypeVar("_Study")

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


class _FormerBattery(Battery):
    @cached_property
    def each(self) -> list[tuple[str, type[Method]]]:
        return [(test, FORMER.get(method, method)) for test, method in Battery(self.options).each]

    @property
    def study_notices(self) -> list[str]:
        return [*super().study_notices, NOTICE]


def resumed(carry_out: Callable[[Battery, dict[str, Any]], _Study], battery: Battery) -> _Study:
    """Carry out a study under the recipes with which its checkpoint was begun.

    ``carry_out`` is given what to add to the checkpoint's request. That of 0.2.0 names no recipes.
    """
    revised = {"recipes": 2} if any(method in FORMER for method in battery.methods) else {}
    try:
        return carry_out(battery, revised)
    except OtherSettingsError as error:
        if error.differing != ("recipes",):
            raise
    former = _FormerBattery(battery.changed(former_recipes=True).options, battery.notices)
    return carry_out(former, {})
