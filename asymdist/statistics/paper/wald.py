"""Nishi's Wald statistic (Theorem 1(i) with g = 0).

Wald = f' M^{-1} f, where K = (J - ∫J, J^2 - ∫J^2)', f = ∫ K dW_eta and M = ∫ K K'.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from asymdist.distributions.closed_forms import CHI_SQUARE_2
from asymdist.distributions.exact import ExactLaw
from asymdist.processes.kernels import polynomial
from asymdist.processes.parameters import RHO_XETA
from asymdist.statistics.law import Law
from asymdist.statistics.paper import on_data
from asymdist.statistics.paper.tuned import Mixture, Part, Tuned
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.statistics.paper.increments import Driver, Increments

# I_0(z) as a series in z^2. The terms left out change no chance by as much as 2e-7.
_BESSEL = [1 / (2**k * math.factorial(k)) ** 2 for k in range(12, -1, -1)]


class Score(NamedTuple):
    """L^{-1} ∫ K dW against each driver, where L L' = M and L is lower triangular."""

    by_driver: list[tuple[Array, Array]]
    L: tuple[Array, Array, Array]  # L11, L21, L22
    mean: Array  # ∫ J

    def against_eta(self, mixture: Mixture) -> list[Array]:
        """L^{-1} f. Given J, the score against W_3 is two standard normals."""
        weighted = list(zip(mixture.eta, self.by_driver, strict=True))
        free: tuple[Any, ...] = mixture.free
        return [sum((w * pair[i] for w, pair in weighted), free[i]) for i in range(2)]


def score(paths: Increments) -> Score:
    """Reduce each path to its whitened scores."""
    m1, m2, m3, m4 = paths.moments
    L11 = (m2 - m1 * m1) ** 0.5
    L21 = (m3 - m1 * m2) / L11
    L22 = (m4 - m2 * m2 - L21 * L21) ** 0.5

    def whiten(driver: Driver) -> tuple[Array, Array]:
        W = paths.total(driver.dW)
        first = (paths.total(driver.J_dW) - m1 * W) / L11
        return first, (driver.J2_dW - m2 * W - L21 * first) / L22

    return Score([whiten(driver) for driver in paths.drivers], (L11, L21, L22), m1)


def _value(mixture: Mixture, scores: Score) -> Array:
    first, second = scores.against_eta(mixture)
    return first * first + second * second


def is_central(mixture: Mixture, scores: Score, eta_3: Any, chance: Any) -> Array:
    """Pick copies in which Wald / eta_3^2 is chi-square(2), whatever else is known of them.

    Given the rest, it is non-central. Its density is that of the central law times a constant and
    I_0(z), so a copy is picked with the chance 1 / I_0(z).
    """
    centre = _value(mixture._replace(free=(0.0, 0.0)), scores)
    return chance * polynomial(_BESSEL, centre * _value(mixture, scores) * eta_3**-4) < 1


def score_is_normal(law: Law) -> bool:
    """Whether L^{-1} f is standard normal: W_eta is independent of J, or J is stationary."""
    return law.rho_xeta == 0 or law.c_x == -math.inf


def _exact(law: Law) -> ExactLaw | None:
    return CHI_SQUARE_2 if score_is_normal(law) else None


# A squared length in two dimensions: P is a power of x below, and exponential above.
WALD = Tuned(
    name="wald",
    label="Wald",
    depends_on=(RHO_XETA,),
    parts=lambda _: (Part(score),),
    value=_value,
    closed_form=_exact,
    smallest=2.0**-24,
    tabulation=Tabulation(tails=(0, 1)),
    halves=("wald",),
    on_data=on_data.WALD,
)
