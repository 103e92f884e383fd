"""The finite-sample statistics, in double precision, for many samples at once."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from asymdist.caching import cached_property
from asymdist.processes.either import library
from asymdist.statistics.paper.sums import Number, Samples, Series

# A sum of squared residuals below this share of the squared data is rounding error.
PERFECT_FIT = 1e-20


@dataclass(frozen=True)
class Specification:
    """Which version of the statistics to compute.

    Attributes
    ----------
    robust
        LM* and W* of Section 5, rather than LM and W of Section 2.
    residual_lambda
        Estimate Lambda from the AR(1) residuals of x rather than its differences (Remark 7).
    """

    model: str
    robust: bool = True
    residual_lambda: bool = False


class Regression:
    """y_t on x_{t-1} under the null, in each of the samples.

    The caller must rule out a predictor with too few values, which rounding error would disguise.
    """

    def __init__(self, samples: Samples, spec: Specification) -> None:
        self.samples, self.spec, self.nobs, self.dot = samples, spec, samples.nobs, samples.dot

    def statistics(self, tests: Collection[str]) -> dict[str, Number]:
        """The named statistics; NaN for a sample that is fitted perfectly."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return {test: _unless(self.perfect_fit, getattr(self, test)) for test in tests}

    def centred(self, v: Series) -> Series:
        """Each sample less its mean."""
        return v - self.samples.total(v) / self.nobs

    def long_run(self, a: Series, b: Series) -> Number:
        """The covariance of two centred series; if robust, the long-run one (Section 5.2)."""
        total = self.dot(a, b)
        if self.spec.robust:
            one_way = self.samples.lagged_dot(a, b)
            total += one_way + (one_way if a is b else self.samples.lagged_dot(b, a))
        return total / self.nobs

    @cached_property
    def x_centred(self) -> Series:
        """x_{t-1} less its mean."""
        return self.centred(self.samples.x)

    @cached_property
    def x_spread(self) -> Number:
        """The sum of squares of ``x_centred``."""
        return self.dot(self.x_centred, self.x_centred)

    @cached_property
    def root(self) -> Number:
        """The least-squares slope of x_t on 1 and x_{t-1}."""
        return self.dot(self._x_next_centred, self.x_centred) / self.x_spread

    @cached_property
    def x_residuals(self) -> Series:
        """The residuals of x_t on 1 and x_{t-1}."""
        return self._x_next_centred - self.x_centred * self.root

    @cached_property
    def regressor(self) -> Series:
        """x_{t-1} as it enters the regression of y."""
        return self.x_centred if self._has_intercept else self.samples.x

    @cached_property
    def regressor_spread(self) -> Number:
        """The sum of squares of ``regressor``."""
        return self.x_spread if self._has_intercept else self.dot(self.regressor, self.regressor)

    @cached_property
    def slope(self) -> Number:
        """The least-squares estimate of beta."""
        return self.dot(self._response, self.regressor) / self.regressor_spread

    @cached_property
    def z(self) -> Series:
        """The residuals z_t(beta hat)."""
        return self._response - self.regressor * self.slope

    @cached_property
    def sigma_squared(self) -> Number:
        """The mean of the squared residuals."""
        return self.dot(self.z, self.z) / self.nobs

    @cached_property
    def eta(self) -> Series:
        """The centred squares of the residuals."""
        return self.z * self.z - self.sigma_squared

    @property
    def kurtosis_factor(self) -> Number:
        """sigma_eta^2 / (2 sigma_y^4), which is 1 for normal errors."""
        return self.dot(self.eta, self.eta) / (2 * self.nobs * self.sigma_squared**2)

    @cached_property
    def perfect_fit(self) -> Number:
        """Whether the residuals are no more than rounding error."""
        y = self.samples.y
        return self.nobs * self.sigma_squared <= PERFECT_FIT * self.dot(y, y)

    @property
    def follows_its_lag(self) -> bool:
        """For one sample: whether x is, like a time trend, a function of its lag with no error."""
        return bool(np.abs(self.x_residuals).max() <= 1e-10 * np.abs(self.x_centred).max())

    @property
    def correlations(self) -> list[float | None]:
        """For one sample: rho_xy, rho_xeta and rho_yeta; ``None`` where a series does not vary."""
        x, y, eta = self.x_residuals * (not self.follows_its_lag), self.centred(self.z), self.eta

        def correlation(a: Series, b: Series) -> float | None:
            scale = float(self.long_run(a, a) * self.long_run(b, b))
            if scale <= 0:
                return None
            return min(max(float(self.long_run(a, b)) / math.sqrt(scale), -1), 1)  # by rounding

        return [correlation(x, y), correlation(x, eta), correlation(y, eta)]

    @cached_property
    def lm(self) -> Number:
        """LM of Section 2.2, or LM* of Section 5.1."""
        w = self.x_centred if self.spec.model == "demeaned" else self.samples.x
        scores = w * self.z
        scale = (
            self.dot(scores, scores) if self.spec.robust else self.sigma_squared * self.dot(w, w)
        )
        return self.samples.running_square(scores) / (self.nobs * scale)

    @cached_property
    def wald(self) -> Number:
        """W of Section 2.2, or W* of Section 5.2.

        The regressors are x and x^2 in an orthogonal basis: x less its mean, and what that
        leaves of its centred square. The statistic is the same in any basis, and this one
        stays accurate when the mean of x is large.
        """
        first = self.x_centred
        square = first * first - self.x_spread / self.nobs
        skew = self.dot(square, first) / self.x_spread
        second = square - first * skew
        # The correction (T, 2 sum x) Lambda is (T, 0) Lambda for x centred.
        return self._wald([(first, self.x_spread, 1), (second, self.dot(second, second), -skew)])

    @cached_property
    def lt(self) -> Number:
        """The statistic of Lin and Teräsvirta (Appendix B), or W* with x^2 alone."""
        x = self.regressor
        square = x * x - self.regressor_spread / self.nobs
        spread = self.dot(square, square)
        if self.spec.robust:
            return self._wald([(square, spread, 2 * self.samples.total(x) / self.nobs)])
        return self.dot(square, self.eta) ** 2 / (2 * self.sigma_squared**2 * spread)

    @property
    def sum(self) -> Number:
        """Wald + LM (Section 3)."""
        return self.wald + self.lm

    @property
    def product(self) -> Number:
        """Wald x LM (Section 3)."""
        return self.wald * self.lm

    def _wald(self, regressors: list[tuple[Series, Number, Number]]) -> Number:
        """Test orthogonal regressors of z^2, each with its sum of squares and share of T Lambda."""
        xi, fits = self.eta, []
        for regressor, spread, share in regressors:
            score = self.dot(regressor, self.eta)
            xi = xi - regressor * (score / spread)
            fits.append((score, spread, share))

        T_Lambda = 0
        if self.spec.robust:
            data = self.samples
            shocks = self.x_residuals if self.spec.residual_lambda else data.x_next - data.x
            T_Lambda = data.lagged_dot(shocks, xi)
        explained = sum((score - share * T_Lambda) ** 2 / spread for score, spread, share in fits)
        variance = self.long_run(xi, xi)
        return _unless(variance <= PERFECT_FIT * self.sigma_squared**2, explained / variance)

    @property
    def _has_intercept(self) -> bool:
        return self.spec.model != "no-intercept"

    @cached_property
    def _response(self) -> Series:
        return self.centred(self.samples.y) if self._has_intercept else self.samples.y

    @cached_property
    def _x_next_centred(self) -> Series:
        return self.centred(self.samples.x_next)


def _unless(degenerate: Number, value: Number) -> Number:
    return library(value).where(degenerate, np.nan, value)
