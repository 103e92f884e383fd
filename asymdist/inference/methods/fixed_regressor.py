"""The LM and SupF tests of Georgiev, Harvey, Leybourne and Taylor (2018), with their bootstrap."""

from functools import cached_property

import numpy as np

from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.interface import (
    Comparison,
    Decision,
    Method,
    Test,
)
from asymdist.inference.options import Options
from asymdist.inference.statistics.regression import PERFECT_FIT
from asymdist.laws.exact import Floats

_TESTS = {"lm": Test("lm", "LM"), "supf": Test("supf", "SupF")}
_TRIM = 10  # breaks are sought from T / 10 to 9 T / 10
_ENTRIES = 60_000  # in a batch of samples
_COLLINEAR = 1e-9  # the share of a regressor's squares below which the others explain it


class FixedRegressor(Method):
    """Its bootstrap holds x fixed, so the variance may change over time."""

    name = "fixed-regressor"
    tests = tuple(_TESTS.values())
    default_for = ("supf",)
    takes = ("draws",)
    own_statistics = True

    def statistic(self, test: str) -> float:
        """From a regression that also has the predictor's change."""
        return self._found[test][0]

    def decide(self, test: str, statistic: float) -> Decision | str:
        return against_draws(statistic, self._found[test][1], self.options.level)

    def comparison(self, test: str) -> Comparison:
        return Comparison(self._found[test][1], "draws", "its bootstrap")

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        return ["The fixed-regressor tests add the predictor's change to the regression."]

    @classmethod
    def cost(cls, options: Options, nobs: int) -> tuple[float, int]:
        return 3e-8 * nobs * (options.draws or 0), 0

    @cached_property
    def _found(self) -> dict[str, tuple[float, Floats]]:
        y, x = self.batch.y[:, self.sample], self.batch.x[:, self.sample]
        rng = np.random.default_rng(self.batch.seed(self.sample, 1))
        return fixed_regressor(y, x, self.options.model, self.options.draws or 0, rng)


def fixed_regressor(
    y: Floats, x: Floats, model: str, draws: int, rng: np.random.Generator
) -> dict[str, tuple[float, Floats]]:
    """Each test's statistic, and those of the bootstrap.

    y_t is regressed on 1, x_{t-1} and Δx_t. A bootstrap sample is the residuals times standard
    normals, regressed on the same x without Δx_t.
    """
    lagged, response = x[:-1], y[1:]
    centred = lagged - lagged.mean()
    regressors = [lagged] if model == "no-intercept" else [np.ones_like(lagged), centred]
    weight = centred if model == "demeaned" else lagged
    full, short = (_Design(weight, some) for some in ([*regressors, np.diff(x)], regressors))

    residuals = full.residuals(response[None])
    if np.sum(residuals**2) <= PERFECT_FIT * (response @ response):
        return dict.fromkeys(_TESTS, (np.nan, np.empty(0)))
    step = max(1, _ENTRIES // len(response))
    sizes = (min(step, draws - done) for done in range(0, draws, step))
    samples = (residuals * rng.standard_normal((size, len(response))) for size in sizes)
    drawn = np.hstack([short.statistics(short.residuals(sample)) for sample in samples])
    observed = full.statistics(residuals)[:, 0].tolist()
    return dict(zip(_TESTS, zip(observed, drawn, strict=True), strict=True))


class _Design:
    """Fixed regressors, and a weight w whose slope is tested. Samples are rows."""

    def __init__(self, weight: Floats, regressors: list[Floats]) -> None:
        self._weight, self._basis = weight, np.empty((0, len(weight)))
        for regressor in regressors:
            left = self.residuals(regressor[None])
            if np.sum(left**2) > _COLLINEAR * (regressor @ regressor):
                self._basis = np.vstack([self._basis, left / np.linalg.norm(left)])

        # What the regressors leave of w 1{t <= k}, which with them spans w 1{t > k} too.
        nobs, squares = len(weight), np.cumsum(weight**2)
        left = squares - np.sum(np.cumsum(self._basis * weight, axis=1) ** 2, axis=0)
        breaks = np.arange(max(nobs // _TRIM, 1), nobs * (_TRIM - 1) // _TRIM + 1) - 1
        self._inverse = np.zeros(nobs)
        breaks = breaks[left[breaks] > _COLLINEAR * squares[-1]]
        self._inverse[breaks] = 1 / left[breaks]

    def residuals(self, samples: Floats) -> Floats:
        # einsum, because a threaded BLAS would compete with the workers.
        slopes = np.einsum("st,kt->sk", samples, self._basis)
        return samples - np.einsum("sk,kt->st", slopes, self._basis)

    def statistics(self, residuals: Floats) -> Floats:
        """LM and SupF, of shape (2, samples)."""
        scores = np.cumsum(self._weight * residuals, axis=1) ** 2
        total = np.einsum("st,st->s", residuals, residuals)
        explained = (scores * self._inverse).max(axis=1)
        with np.errstate(divide="ignore"):
            supf = len(self._weight) * explained / np.maximum(total - explained, 0)
        return np.array([scores.sum(axis=1) / (total * (self._weight @ self._weight)), supf])
