"""The drift test and the break test, and their bootstrap with random signs on the residuals."""

import math
from functools import partial

import numpy as np

from asymdist.caching import cached_property
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.description import CONSTANT_LEVEL, Diagnostics
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import Comparison, Decision, Method, Test
from asymdist.inference.options import MOST_AUTOMATIC_LAGS, Options
from asymdist.inference.statistics.drift import DriftRegression, slope_roots
from asymdist.inference.statistics.stability import PERSISTENT, Stability, overlap_beside_a_break

_MIN_NOBS, STREAM = 20, 2
OVERLAPPING = (
    "No decision: when returns overlap, no number of lags keeps the size. To decide anyway, set "
    "--y-lags (y_lags=)."
)
FLAT = "Not applicable: dates on which y does not change would get almost all the weight."
NEEDS_CONSTANT = (
    "The regression needs an intercept, and leaving it out can make this test reject. Use --model "
    "intercept."
)


PERSISTENT_ERRORS = (
    "The residuals are very persistent. A moving slope can cause that, but if y itself is, this "
    "test rejects a true null up to twice as often as its level. The joint test of the command "
    "analyze allows for it."
)
DRIFT = Test(
    "drift",
    "Drift",
    rejection="A rejection by {tests} says that the slope moves, and has memory. Changing "
    "volatility does not cause one. An intercept that moves can, and so can a curved "
    "relation or a persistent predictor that is left out; add the square of x, or that "
    "predictor, with --control.",
)
BREAK = Test(
    "break",
    "Break",
    by_default=False,
    rejection="A rejection by {tests} says that the slope differs between two parts of the sample, "
    "beyond any shift in the intercept there. It does not say that the change was sudden.",
)


def lags_of_errors(options: Options, fit: DriftRegression) -> int:
    """The number of lags of the errors in a regression: as given, or chosen from the data."""
    if isinstance(options.y_lags, int):
        return options.y_lags
    return fit.best_lags(min(options.room_for_lags(len(fit.errors)), MOST_AUTOMATIC_LAGS))


class Wild(Method):
    """The drift test and the break test by the wild bootstrap.

    Drift is the largest standardised t ratio over the roots that the slope might have. Break is
    the size of the t ratio of a change in the slope, at the date that fits best.
    """

    name = "wild"
    tests, default_for = (DRIFT, BREAK), (DRIFT.name, BREAK.name)
    takes = ("draws", "y_lags", "control")
    columns = ("half_life", "y_lags")
    own_statistics = True

    def statistic(self, test: str) -> float:
        if self.fit.perfect_fit or (test == BREAK.name and not self.stability.can_break):
            return math.nan
        return float(self._statistics(test)[0])

    def decide(self, test: str, statistic: float) -> Decision | str:
        if not isinstance(self.options.y_lags, int) and self._overlaps(test):
            return OVERLAPPING
        return against_draws(statistic, self._statistics(test)[1:], self.options.level)

    def details(self, test: str) -> dict[str, float]:
        if test == BREAK.name:
            return {"y_lags": self.stability.lags}
        return {"half_life": float(self._half_lives[self._t[0].argmax()]), "y_lags": self.lags}

    @property
    def allows_serial_correlation(self) -> bool:
        return self.lags > 0

    def objections(self, test: str, found: Diagnostics) -> list[str]:
        return [FLAT] * bool(found.flat)

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        is_missed = not self.options.has_intercept and found.constant_pvalue < CONSTANT_LEVEL
        e, has_lags = self.fit.errors, test == DRIFT.name and self.lags > 0
        is_persistent = (
            has_lags and not found.overlap and bool(e[1:] @ e[:-1] >= PERSISTENT * (e @ e))
        )
        return [NEEDS_CONSTANT] * is_missed + [PERSISTENT_ERRORS] * is_persistent

    def comparison(self, test: str) -> Comparison | None:
        if self.fit.perfect_fit:
            return None
        if test == BREAK.name:
            return Comparison(self._of_break[1:], "draws", "its bootstrap")
        return Comparison(self._t[0], "standardised t", "half-life of the slope", self._half_lives)

    @classmethod
    def check(cls, options: Options, nobs: int) -> None:
        if nobs < _MIN_NOBS:
            test = DRIFT.name if DRIFT.name in options.tests else BREAK.name
            raise InputError(f"The sample is too short: T = {nobs}, and {test} needs {_MIN_NOBS}.")
        if BREAK.name in options.tests and not options.has_intercept:
            raise InputError(
                "The break test lets the intercept break too, so it needs one. Use --model "
                "intercept."
            )
        options.room_for_lags(nobs, options.y_lags if isinstance(options.y_lags, int) else 1)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        errors = "assumes that there is no" if options.y_lags == 0 else "has lags to allow for"
        definitions = {
            DRIFT.name: "Drift is the largest t ratio over the half-lives that the slope's moves "
            "might have, in periods.",
            BREAK.name: "Break is the t ratio of a change in the slope, at the date where one in "
            "slope and intercept fits best.",
        }
        return [
            f"{definition} It {errors} serial correlation. Its method, wild, is a bootstrap that "
            "gives the residuals random signs."
            for test, definition in definitions.items()
            if test in options.tests
        ]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        dates = nobs * (options.draws or 0)
        has_drift, has_break = (test.name in options.tests for test in cls.tests)
        each = 1e-8 * len(slope_roots(nobs)) * has_drift + 2e-7 * has_break
        return 2e-3 + each * dates, dates * has_drift

    def _statistics(self, test: str) -> Floats:
        """A test's statistic in the data, and then in each draw."""
        return self._of_break if test == BREAK.name else self._t.max(axis=1)

    def _overlaps(self, test: str) -> bool:
        if test == BREAK.name:
            return bool(overlap_beside_a_break(*self.batch.series(self.sample), self.fit))
        return bool(self.fit.overlap)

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
        """The drift test's number of lags of the errors."""
        return lags_of_errors(self.options, self.fit)

    @cached_property
    def stability(self) -> Stability:
        """The null of the break test."""
        series = self.batch.series(self.sample)
        return Stability(*series, self.fit, partial(lags_of_errors, self.options))

    @cached_property
    def _of_break(self) -> Floats:
        seed = self.batch.seed(self.sample, STREAM)
        return self.stability.break_and_impact(self.options.draws or 0, seed)[:, 0]

    @cached_property
    def _t(self) -> Floats:
        """The standardised t ratios of the data and then of each draw: (1 + draws, roots)."""
        rng = np.random.default_rng(self.batch.seed(self.sample, STREAM))
        draws, batch = self.options.draws or 0, self.batch
        return self.fit.t_ratios(self.lags, draws, rng, batch.device, rough=batch.in_study)
