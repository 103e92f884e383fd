"""The tests of Georgiev, Harvey, Leybourne and Taylor (2018), whose bootstrap holds x fixed."""

import math

import numpy as np
from scipy.special import ndtri

from asymdist.caching import cached_property
from asymdist.floats import Floats
from asymdist.inference.diagnostics.serial import serial_t_beside_a_moving_slope
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import Comparison, Decision, Method, Test
from asymdist.inference.options import Options
from asymdist.inference.statistics.fixed_design import FixedDesign, best_lags

# Serial correlation causes false rejections, so less evidence of it sets a rejection aside.
_SERIAL_LEVEL, _SERIAL_LEVEL_IF_REJECTED = 0.01, 0.05
SERIAL = (
    "No decision: the residuals stay serially correlated once the predictor's changes are taken "
    "out. A moving slope can cause that, but so does a dividend yield, for which these tests "
    "reject a true null far too often. On returns that do not overlap, use the drift test (--tests "
    "drift)."
)


class FixedRegressor(Method):
    """The fixed-regressor bootstrap of LM and SupF.

    The variance may change over time, but the residuals must be serially uncorrelated.
    """

    name = "fixed-regressor"
    tests = (Test("lm", "LM"), Test("supf", "SupF"))
    default_for = ("supf",)
    takes = ("draws", "control")
    columns = ("x_lags",)
    own_statistics = allows_serial_correlation = True  # it checks its own residuals
    beyond_size_check = "its simulated predictor has no serial correlation in its changes"

    def statistic(self, test: str) -> float:
        design = self._design
        return math.nan if design.perfect_fit else float(design.observed()[self._place(test)])

    def decide(self, test: str, statistic: float) -> Decision | str:
        found = against_draws(statistic, self._drawn[self._place(test)], self.options.level)
        if isinstance(found, str):
            return found
        level = (
            _SERIAL_LEVEL_IF_REJECTED if statistic > found.critical_value.value else _SERIAL_LEVEL
        )
        return SERIAL if self.serial_t > -ndtri(level) else found

    def details(self, test: str) -> dict[str, int]:
        return {"x_lags": self.lags}

    def comparison(self, test: str) -> Comparison:
        return Comparison(self._drawn[self._place(test)], "draws", "its bootstrap")

    @classmethod
    def check(cls, options: Options, nobs: int) -> None:
        options.room_for_lags(nobs)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return [
            "The fixed-regressor tests add the predictor's change to the regression, with lags of "
            "it chosen by BIC."
        ]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        return 2e-3 + 3e-8 * nobs * (options.draws or 0), 0

    @cached_property
    def lags(self) -> int:
        """The number of lags of the predictor's change in the regression, chosen by BIC."""
        return best_lags(*self._data)

    @cached_property
    def serial_t(self) -> float:
        """White's t for positive serial correlation in the regression's residuals."""
        design = self._design
        return serial_t_beside_a_moving_slope(design.errors, design.x, design.full)

    def _place(self, test: str) -> int:
        return [one.name for one in self.tests].index(test)

    @property
    def _data(self) -> tuple[Floats, Floats, str]:
        y, x, controls = self.batch.series(self.sample)
        return y, np.vstack([x, controls]), self.options.model

    @cached_property
    def _design(self) -> FixedDesign:
        return FixedDesign(*self._data, self.lags)

    @cached_property
    def _drawn(self) -> Floats:
        rng = np.random.default_rng(self.batch.seed(self.sample, 1))
        return self._design.drawn(self.options.draws or 0, rng)
