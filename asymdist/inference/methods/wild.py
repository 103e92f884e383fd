"""The drift test, and its bootstrap with random signs on the residuals."""

import math

import numpy as np

from asymdist.caching import cached_property
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.description import CONSTANT_LEVEL, Diagnostics
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import Comparison, Decision, Method, Test
from asymdist.inference.options import Options
from asymdist.inference.statistics.drift import DriftRegression, slope_roots

_MIN_NOBS, _MOST_AUTOMATIC_LAGS = 20, 12
OVERLAPPING = (
    "No decision: when returns overlap, no number of lags keeps the size. To decide anyway, set "
    "--y-lags (y_lags=)."
)
FLAT = "Not applicable: dates on which y does not change would get almost all the weight."
NEEDS_CONSTANT = (
    "The regression needs an intercept, and leaving it out can make this test reject. Use --model "
    "intercept."
)


class Wild(Method):
    """The drift test by the wild bootstrap.

    The statistic is the largest standardised t ratio over the roots that the slope might have.
    """

    name = "wild"
    tests = (
        Test(
            "drift",
            "Drift",
            rejection="A rejection by {tests} says that the slope moves, and has memory. Changing "
            "volatility does not cause one. An intercept that moves can, and so can a curved "
            "relation or a persistent predictor that is left out; add the square of x, or that "
            "predictor, with --control.",
        ),
    )
    default_for = ("drift",)
    takes = ("draws", "y_lags", "control")
    columns = ("half_life", "y_lags")
    own_statistics = True

    def statistic(self, test: str) -> float:
        return math.nan if self.fit.perfect_fit else float(self._t[0].max())

    def decide(self, test: str, statistic: float) -> Decision | str:
        if not isinstance(self.options.y_lags, int) and self.fit.overlap:
            return OVERLAPPING
        return against_draws(statistic, self._t[1:].max(axis=1), self.options.level)

    def details(self, test: str) -> dict[str, float]:
        return {"half_life": float(self._half_lives[self._t[0].argmax()]), "y_lags": self.lags}

    @property
    def allows_serial_correlation(self) -> bool:
        return self.lags > 0

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        return [FLAT] * bool(found.flat)

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        is_missed = not self.options.has_intercept and found.constant_pvalue < CONSTANT_LEVEL
        return [NEEDS_CONSTANT] * is_missed

    def comparison(self, test: str) -> Comparison | None:
        if self.fit.perfect_fit:
            return None
        return Comparison(self._t[0], "standardised t", "half-life of the slope", self._half_lives)

    @classmethod
    def check(cls, options: Options, nobs: int) -> None:
        if nobs < _MIN_NOBS:
            raise InputError(f"The sample is too short: T = {nobs}, and drift needs {_MIN_NOBS}.")
        options.room_for_lags(nobs, options.y_lags if isinstance(options.y_lags, int) else 1)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        errors = "assumes that there is no" if options.y_lags == 0 else "has lags to allow for"
        return [
            "Drift is the largest t ratio over the half-lives that the slope's moves might have, "
            f"in periods. It {errors} serial correlation. Its method, wild, is a bootstrap that "
            "gives the residuals random signs."
        ]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        dates = nobs * (options.draws or 0)
        return 2e-3 + 1e-8 * len(slope_roots(nobs)) * dates, dates

    @property
    def _half_lives(self) -> Floats:
        return math.log(0.5) / np.log(slope_roots(self.batch.nobs))

    @cached_property
    def fit(self) -> DriftRegression:
        """The regression under the null of a constant slope."""
        series = self.batch.series(self.sample)
        return self.batch.regression or DriftRegression(*series, self.options.has_intercept)

    @cached_property
    def lags(self) -> int:
        """The number of lags of the errors in the regression: as given, or chosen from the data."""
        if isinstance(self.options.y_lags, int):
            return self.options.y_lags
        room = self.options.room_for_lags(self.batch.nobs)
        return self.fit.best_lags(min(room, _MOST_AUTOMATIC_LAGS))

    @cached_property
    def _t(self) -> Floats:
        """The standardised t ratios of the data and then of each draw: (1 + draws, roots)."""
        rng = np.random.default_rng(self.batch.seed(self.sample, 2))
        draws, batch = self.options.draws or 0, self.batch
        return self.fit.t_ratios(self.lags, draws, rng, batch.device, rough=batch.in_study)
