"""The data-generating processes of Section 6 and Appendix C, and one with a common volatility."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import garch_scales

LARGEST, _MOST_GROWTH = 1e6, 10  # the bound on a variance or a mean; the bound on T log(root)
_USUAL_RHO_BETA = {"stationary": 0.6, "persistent": 1.0}


@dataclass(frozen=True)
class Design:
    """A data-generating process: y_t = omega s_t x_{t-1} + e_y, and x_t = x_mean + an AR(1) in e_x.

    The AR(1) starts from 0. With u and v independent shocks of variance 1, e_x = u and e_y = gamma
    e_x + weight v_sd v. ``carrier`` says which shocks are multiplied by √h: u for ``x``, v_sd v for
    ``v``, or ``both``. The variance is h' = c0 + c1 h + c2 e^2, where e is the multiplied u; or for
    the carrier ``v``, the multiplied v_sd v.
    """

    name: str
    carrier: str  # "x", "v" or "both"
    garch: tuple[float, float, float]
    root: float = 0.95
    gamma: float = -0.8
    v_sd: float = 1.0
    weight: float = 1.0
    df: float = math.inf
    x_mean: float = 0.0
    variance_ratio: float = 1.0
    alternative: str = "stationary"
    tau: float = 0.5
    rho_beta: float | None = None
    omega2: float = 0.0

    def sample(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """The series y and x, of shape (nobs + 1, samples). The first y, 0, enters no test."""
        with np.errstate(over="ignore", invalid="ignore"):
            y, x = self._series(nobs, rngs)
        if not (np.isfinite(y).all() and np.isfinite(x).all()):
            raise InputError(
                f"Samples of the design {self.name} overflow at T = {nobs:,}. Use a smaller root."
            )
        return y, x

    def _series(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        u, v, b = np.stack([self._shocks(nobs, rng) for rng in rngs], axis=-1)
        v = self.v_sd * v
        first = 1.0 if self.carrier == "v" else self.mean_h
        scale = garch_scales(v if self.carrier == "v" else u, *self.garch, first)
        e_x = u if self.carrier == "v" else u * scale
        v = v if self.carrier == "x" else v * scale
        shift = self._shift(nobs, np.arange(1, nobs + 1))
        y, x = np.zeros((2, nobs + 1, len(rngs)))
        x[1:] = autoregression(shift * e_x, self.root)
        x += self.x_mean
        y[1:] = self._slope(nobs, b) * x[:-1] + shift * (self.gamma * e_x + self.weight * v)
        return y, x

    @property
    def fixed(self) -> tuple[str, ...]:
        """The names of the changes that a user cannot make to this design."""
        return "e_root", "dx_root", "horizon"

    def _slope(self, nobs: int, shocks: Floats) -> Floats:
        """The slope omega s_t, from the date 1 on."""
        if self.rho_beta is None:
            times = np.arange(1, len(shocks) + 1)[:, None]
            return np.where(
                times > math.floor(round(self.tau * nobs, 9)), math.sqrt(self.omega2), 0
            )
        s = autoregression(shocks, self.rho_beta)
        s *= math.sqrt(1 - self.rho_beta**2) if self.alternative == "stationary" else 1
        return math.sqrt(self.omega2) * s

    def _shift(self, nobs: int, times: NDArray[np.int_]) -> Floats:
        """The factor on the errors at each time: √variance_ratio after mid-sample, and 1 before."""
        return np.where(times[:, None] > nobs // 2, math.sqrt(self.variance_ratio), 1)

    @property
    def mean_h(self) -> float:
        """The unconditional mean of the GARCH variance h."""
        c0, c1, c2 = self.garch
        return c0 / (1 - c1 - c2 * (self.v_sd**2 if self.carrier == "v" else 1))

    def with_slope(self, rho_beta: float | None, omega2: float, nobs: int) -> Design:
        """The design with this random slope, checked for a sample size."""
        if not 0 <= omega2 <= LARGEST:
            raise InputError(f"omega2 is a variance from 0 to {LARGEST:g}, but got {omega2:g}.")
        if self.alternative == "break" and rho_beta is not None:
            raise InputError("A break has no rho_beta; leave it out.")
        rho_beta = _USUAL_RHO_BETA.get(self.alternative) if rho_beta is None else rho_beta
        if self.alternative == "stationary" and not abs(rho_beta or 0) < 1:
            raise InputError(
                f"A stationary slope needs |rho_beta| < 1, but got {rho_beta:g}. For a unit root, "
                "use the persistent alternative."
            )
        for name, root in (("root", self.root), ("rho_beta", rho_beta or 0)):
            if abs(root) > math.exp(_MOST_GROWTH / nobs):
                raise InputError(
                    f"{name} = {root:g} is too explosive for T = {nobs}. Its size may be up to "
                    f"exp({_MOST_GROWTH}/T) = {math.exp(_MOST_GROWTH / nobs):.5g}."
                )
        return replace(self, rho_beta=rho_beta, omega2=omega2)

    def _shocks(self, nobs: int, rng: np.random.Generator) -> Floats:
        shocks = rng.standard_normal((3, nobs))
        if self.df < math.inf:  # Student's t, scaled to the variance 1
            shocks[:2] *= np.sqrt((self.df - 2) / rng.chisquare(self.df, (2, nobs)))
        return shocks


def autoregression(shocks: Floats, *roots: float) -> Floats:
    """An autoregression from 0 with these coefficients. Time is on the first axis."""
    from scipy.signal import lfilter  # slow to import

    return lfilter([1], [1, *(-root for root in roots)], shocks, axis=0)
