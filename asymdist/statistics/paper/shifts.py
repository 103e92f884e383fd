"""What a local alternative adds to LM and to Wald's score (Theorems 1 and 2, and Section 5.2).

Each addition is one more driver, with a weight that depends on g. The formulas of the null
laws then apply unchanged, and one reduction of a path serves every g.
"""

from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
from jax import Array

from asymdist.processes.alternatives import Departure
from asymdist.statistics.paper import lm
from asymdist.statistics.paper.increments import Driver, Increments
from asymdist.statistics.paper.tuned import Mixture, Part

total = Increments.total


def reduce_path(
    part: Part,
    alternative: str,
    intercept: bool,
    paths: Mapping[str, Array],
    tau: Array,
    lam: Array,
) -> tuple[Any, Array]:
    """A statistic's part under a local alternative, and the inflations of the residuals' variance.

    The part is taken over the drivers that ``mixture`` weights. ``paths`` has J, of the shape
    (steps + 1, paths), and moves such as dW_y for each step. Integrals are sums at the steps' left
    ends. ``tau`` is the time of a break, and ``lam`` is Lambda_{x beta} / (sigma_x sigma_beta_lr).
    """
    J, h = paths["J"][:-1], 1 / (len(paths["J"]) - 1)
    moments = tuple(total(h * J**p) for p in (1, 2, 3, 4))
    m1, m2 = moments[:2]

    def driver(dV: Array, bracket: Array | float = 0.0) -> Driver:
        """The integrals against dV. If V is correlated with J's past, ∫ f dV gains ∫ f' bracket."""
        return Driver(dV, J * dV + bracket, total(J * (J * dV + 2 * bracket)))

    def J_B() -> Array:
        if alternative == "persistent":
            return J * paths["J_beta"][:-1]
        ends = jnp.arange(1, len(J) + 1, dtype=J.dtype)[:, None]
        return J * jnp.clip(ends - tau * len(J), 0, 1)  # the share of each step that is past tau

    drivers: tuple[Driver, ...]
    if part.function is not lm.quadratic_form:
        moving = J if alternative == "stationary" else _residual(J_B(), J, intercept)
        serial = driver(jnp.zeros_like(J), h)
        drivers = (driver(paths["dW_eta"]), driver(h * moving**2), driver(h * J), serial)
    elif alternative == "stationary":
        # S gains 2 lam ∫ J, where Theorem 1(ii) prints lam ∫ J; see docs/method.md.
        drivers = (driver(paths["dW_y"]), driver(J * paths["dW_beta"] + lam * h, lam * h * J))
    else:
        drivers = (driver(paths["dW_y"]), driver(h * J_B()))

    sums = Increments(h * J, h * J**2, moments, drivers, jnp.zeros((), J.dtype))
    w = J - m1 if part.options[:1] == ("J - mean",) else J
    inflations = jnp.stack([m2, total((w * J) ** 2) / total(w**2)])  # for LM and for LM*
    return part.function(sums, *part.options), inflations


def _residual(v: Array, J: Array, intercept: bool) -> Array:
    """R[v]: the least-squares residual of v on J, and on a constant if the model has one."""
    if intercept:
        v, J = v - total(v) / len(J), J - total(J) / len(J)
    return v - J * (total(J * v) / total(J * J))


def weights(departure: Departure, halves: tuple[str, ...]) -> list[float]:
    """The numbers that ``mixture`` takes for a departure from the null.

    They are the weight of LM's shift, what a stationary slope adds to the variance in plain and in
    robust LM, and the weights of the four drivers of Wald's score.
    """
    p, shifts = departure.nuisance, departure.shifts(halves)
    gk = shifts.get("lm", 0.0) * p.sigma_x / p.sigma_y
    is_stationary = departure.alternative == "stationary"
    # A stationary slope also adds to the variance of the residuals.
    added = [gk**2 * (is_stationary and p.robust == robust) for robust in (False, True)]

    g, (short_run, long_run) = shifts.get("wald", 0.0), p.eta_scales
    m = p.m if is_stationary else 0.0
    Lambda = 0.0 if p.robust else p.lambda_xeta
    f = (long_run, (g * p.sigma_x) ** 2, 2 * g * m * p.sigma_x * p.sigma_y, Lambda / p.sigma_x)
    sigma = long_run if p.robust else short_run
    return [gk * (p.sigma_beta_lr if is_stationary else 1), *added, *(one / sigma for one in f)]


def mixture(weights: Any, inflations: Any) -> Mixture:
    """The weights of the drivers of ``reduce_path``, given the inflations of the LM part."""
    gk, plain, robust, *eta = weights
    scale = 1 / jnp.sqrt(1 + plain * inflations[0] + robust * inflations[1])
    return Mixture((scale, gk * scale), tuple(eta), free=(0.0, 0.0))
