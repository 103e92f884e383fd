"""Designs that look like real returns. docs/designs.md has their equations."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from asymdist.experiments.paper_designs import Design, autoregression
from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import garch_scales

_BURN_IN = 100
_SKEW_DF, _SWITCH_CHANCE = 8, 0.015
_GROWTH_ROOT, _GROWTH_SD = 0.78, 0.2  # like the monthly growth of twelve months' dividends


@dataclass(frozen=True)
class ReturnDesign(Design):
    """A design like real returns, with e_y = sigma u and e_x = sigma (gamma u + weight v).

    The first 100 dates are discarded.

    Attributes
    ----------
    volatility
        ``garch``, in which a fall adds ``leverage`` to c2; ``stochastic``; ``regimes``; ``break``;
        or ``constant``.
    predictor
        An ``autoregression`` in e_x, an unrelated ``rate``, or a dividend ``yield``.
    variance_in_x
        e_y is multiplied by exp(variance_in_x x_{t-1}).
    e_root, dx_root
        e_y and e_x pass through an AR(1) with these roots.
    horizon
        y_t is the sum of so many returns, from t on.
    """

    carrier: str = "both"
    garch: tuple[float, float, float] = (0.03, 0.86, 0.03)
    root: float = 0.99
    gamma: float = -0.95
    weight: float = 0.31
    volatility: str = "garch"
    leverage: float = 0.16
    skewed: bool = False
    predictor: str = "autoregression"
    variance_in_x: float = 0.0
    e_root: float = 0.0
    dx_root: float = 0.0
    horizon: int = 1

    def _series(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        times = np.arange(-_BURN_IN, nobs + self.horizon)
        u, v, b, w = np.stack([self._shocks(len(times), rng) for rng in rngs], axis=-1)
        sigma = self._sigma(u, w, times / nobs) * self._shift(nobs, times)
        e_y = autoregression(sigma * u, self.e_root)
        x = self._predictor(e_y, sigma * (self.gamma * u + self.weight * v), v)
        if self.variance_in_x:
            e_y[1:] *= np.exp(self.variance_in_x * x[:-1])

        x, kept = x[_BURN_IN:] + self.x_mean, slice(_BURN_IN + 1, None)
        returns, y = self._slope(nobs, b[kept]) * x[:-1] + e_y[kept], np.zeros_like(x[: nobs + 1])
        y[1:] = sum(returns[k : k + nobs] for k in range(self.horizon))
        return y, x[: nobs + 1]

    @property
    def fixed(self) -> tuple[str, ...]:
        found = {"rate": ["root", "correlation", "dx_root"], "yield": ["correlation", "dx_root"]}
        garch = ["garch"] * (self.volatility != "garch")
        return *found.get(self.predictor, []), *garch, *["df"] * self.skewed

    def _shocks(self, nobs: int, rng: np.random.Generator) -> Floats:
        shocks = np.vstack([super()._shocks(nobs, rng), rng.standard_normal(nobs)])
        if self.skewed:
            shocks[0] = (_SKEW_DF - rng.chisquare(_SKEW_DF, nobs)) / math.sqrt(2 * _SKEW_DF)
        return shocks

    def _sigma(self, u: Floats, w: Floats, share: NDArray[np.float64]) -> Floats:
        """The volatility sigma at each date, which depends only on the shocks of earlier dates."""
        if self.volatility == "garch":
            c0, c1, c2 = self.garch
            return garch_scales(u, c0, c1, c2 + self.leverage * (u < 0), 1.0)
        if self.volatility == "stochastic":
            news = np.vstack([np.zeros_like(u[:1]), 0.2 * (-0.6 * u + 0.8 * w)[:-1]])
            return np.exp(autoregression(news, 0.96) / 2)
        if self.volatility == "regimes":  # it starts in either state with the same chance
            switches = np.vstack([w[:1] < 0, ndtr(w[1:]) < _SWITCH_CHANCE])
            return np.where(np.cumsum(switches, axis=0) % 2, 2.2, 1.0)
        return np.where((share[:, None] <= 0.2) & (self.volatility == "break"), 2.5, 1.0)

    def _predictor(self, e_y: Floats, e_x: Floats, v: Floats) -> Floats:
        if self.predictor == "rate":
            return autoregression(v * garch_scales(v, 0.02, 0.86, 0.12, 1.0), 1.39, -0.40)
        if self.predictor == "yield":
            growth = _GROWTH_SD * math.sqrt(1 - _GROWTH_ROOT**2) * autoregression(v, _GROWTH_ROOT)
            return autoregression(growth - e_y, self.root)
        return autoregression(autoregression(e_x, self.dx_root), self.root)
