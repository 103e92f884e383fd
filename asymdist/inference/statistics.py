"""The finite-sample statistics, in double precision, for many samples at once.

Time runs along the last axis. The samples may be the windows of one series, or replications.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asymdist.inference.longrun import one_sided, two_sided
from asymdist.laws.exact import Floats

# A sum of squared residuals below this share of the squared data is rounding error.
_PERFECT_FIT = 1e-20


@dataclass(frozen=True)
class Specification:
    """Which version of the statistics to compute.

    Attributes
    ----------
    robust
        LM* and W* of Section 5, rather than LM and W of Section 2.
    lags
        The truncation of the Parzen kernel; 0 unless the statistics are robust.
    residual_lambda
        Estimate Lambda from the AR(1) residuals of x rather than its differences (Remark 7).
    """

    model: str
    robust: bool
    lags: int
    residual_lambda: bool = False


def centred(v: Floats) -> Floats:
    """Each sample less its mean."""
    return v - (np.einsum("...t->...", v) / v.shape[-1])[..., None]


def residual(v: Floats, on: Floats) -> Floats:
    """What least squares on one regressor leaves of ``v``."""
    fitted = on * (np.vecdot(v, on) / np.vecdot(on, on))[..., None]
    return np.subtract(v, fitted, out=fitted)


class Regression:
    """y_t on x_{t-1} under the null. ``y`` and ``x`` carry the same T + 1 dates.

    A statistic is NaN for a sample that is fitted perfectly. The caller must rule out a
    predictor with too few values, which rounding error would disguise.
    """

    def __init__(self, y: Floats, x: Floats, spec: Specification) -> None:
        self.spec, self.nobs = spec, y.shape[-1] - 1
        self._y, self._x, self._x_next = y[..., 1:], x[..., :-1], x[..., 1:]

    def statistics(self, tests: Collection[str]) -> dict[str, Floats]:
        """The named statistics, each with one value for each sample."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return {test: np.where(self.perfect_fit, np.nan, getattr(self, test)) for test in tests}

    @cached_property
    def x_centred(self) -> Floats:
        """x_{t-1} less its mean."""
        return centred(self._x)

    @property
    def regressor(self) -> Floats:
        """x_{t-1} as it enters the regression."""
        return self._x if self.spec.model == "no-intercept" else self.x_centred

    @property
    def slope(self) -> Floats:
        """The least-squares estimate of beta."""
        return np.vecdot(self._response, self.regressor) / np.vecdot(self.regressor, self.regressor)

    @cached_property
    def z(self) -> Floats:
        """The residuals z_t(beta hat)."""
        return residual(self._response, self.regressor)

    @property
    def _response(self) -> Floats:
        return self._y if self.spec.model == "no-intercept" else centred(self._y)

    @cached_property
    def eta(self) -> Floats:
        """The centred squares of the residuals."""
        return centred(self.z * self.z)

    @cached_property
    def x_residuals(self) -> Floats:
        """The residuals of x_t on 1 and x_{t-1}."""
        return residual(centred(self._x_next), self.x_centred)

    @cached_property
    def sigma_squared(self) -> Floats:
        """The mean of the squared residuals."""
        return np.vecdot(self.z, self.z) / self.nobs

    @cached_property
    def perfect_fit(self) -> np.ndarray:
        """Whether the residuals are no more than rounding error."""
        return self.nobs * self.sigma_squared <= _PERFECT_FIT * np.vecdot(self._y, self._y)

    @cached_property
    def lm(self) -> Floats:
        """LM of Section 2.2, or LM* of Section 5.1."""
        w = self.x_centred if self.spec.model == "demeaned" else self._x
        scores = w * self.z
        scale = (
            np.vecdot(scores, scores) if self.spec.robust else self.sigma_squared * np.vecdot(w, w)
        )
        S = np.cumsum(scores, axis=-1, out=scores)
        return np.vecdot(S, S) / (self.nobs * scale)

    @cached_property
    def wald(self) -> Floats:
        """W of Section 2.2, or W* of Section 5.2.

        The regressors are x and x^2 in an orthogonal basis: x less its mean, and what that
        leaves of its centred square. The statistic is the same in any basis, and this one
        stays accurate when the mean of x is large.
        """
        first = self.x_centred
        square, length = centred(first * first), np.vecdot(first, first)
        skew = np.vecdot(square, first) / length
        square -= skew[..., None] * first
        # The correction (T, 2 sum x) Lambda is (T, 0) Lambda for x centred.
        return self._wald([(first, 1.0), (square, -skew)])

    @cached_property
    def lt(self) -> Floats:
        """The statistic of Lin and Teräsvirta (Appendix B), or W* with x^2 alone."""
        x = self.regressor
        square = centred(x * x)
        if self.spec.robust:
            return self._wald([(square, 2 * x.mean(axis=-1))])
        explained = np.vecdot(square, self.eta) ** 2 / np.vecdot(square, square)
        return explained / (2 * self.sigma_squared**2)

    @property
    def sum(self) -> Floats:
        """Wald + LM (Section 3)."""
        return self.wald + self.lm

    @property
    def product(self) -> Floats:
        """Wald x LM (Section 3)."""
        return self.wald * self.lm

    def _wald(self, regressors: list[tuple[Floats, Floats | float]]) -> Floats:
        """Test the orthogonal regressors of z^2. Each comes with its multiple of T Lambda."""
        xi, fits = self.eta, []
        for regressor, multiple in regressors:
            score, length = np.vecdot(regressor, self.eta), np.vecdot(regressor, regressor)
            fitted = regressor * (score / length)[..., None]
            xi = np.subtract(xi, fitted, out=fitted)
            fits.append((score, length, multiple))

        lags = self.spec.lags
        variance = two_sided(xi, xi, lags) / self.nobs
        T_Lambda = one_sided(self._x_innovations, xi, lags) if lags else 0.0
        explained = sum((score - k * T_Lambda) ** 2 / length for score, length, k in fits)
        return np.where(
            variance > _PERFECT_FIT * self.sigma_squared**2, explained / variance, np.nan
        )

    @cached_property
    def _x_innovations(self) -> Floats:
        return self.x_residuals if self.spec.residual_lambda else self._x_next - self._x
