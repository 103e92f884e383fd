"""Laws known in closed form, with each tail computed directly to keep its precision."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from asymdist.distributions.exact import ExactLaw
from asymdist.floats import Floats


def _chi_square(df: int) -> ExactLaw:
    tails = (functools.partial(tail, df) for tail in (special.chdtr, special.chdtrc))
    return ExactLaw(f"chi-square({df})", *tails)


def _cvm_lower(x: Floats) -> Floats:
    """The Bessel series of Anderson and Darling (1952). Three terms suffice below 0.5."""
    j = np.arange(3)
    z = (4 * j + 1) ** 2 / (16 * x[..., None])
    terms = np.abs(special.binom(-0.5, j)) * np.sqrt(4 * j + 1) * np.exp(-z) * special.kv(0.25, z)
    return terms.sum(axis=-1) / (np.pi * np.sqrt(x))


def _cvm_upper(x: Floats) -> Floats:
    """Smirnov's series of integrals over [pi, 2 pi], [3 pi, 4 pi], ... Two suffice above 0.5.

    Putting u = k pi + pi sin^2(angle / 2) removes the singularities at the ends.
    """
    nodes = 96
    angle = (np.arange(nodes) + 0.5) * np.pi / nodes
    offset = np.pi * np.sin(angle / 2) ** 2
    total = np.zeros_like(x)
    for sign, k in ((1, 1), (-1, 3)):
        u = k * np.pi + offset
        weight = np.pi / nodes * np.sin(angle) / np.sqrt(u * np.sin(offset))
        total += sign * (np.exp(-x[..., None] * u**2 / 2) @ weight)
    return total


def _cvm(x: ArrayLike, *, upper: bool) -> Floats:
    x = np.asarray(x, dtype=float)
    small = x < 0.5
    tail = np.empty_like(x)
    tail[small], tail[~small] = _cvm_lower(x[small]), _cvm_upper(x[~small])
    return np.where(small == upper, 1 - tail, tail)


def _sum(x: ArrayLike, *, upper: bool) -> Floats:
    """Average the tail of LM at x - Wald over Wald < x, by Gauss-Legendre on a log scale."""
    x = np.asarray(x, dtype=float)
    nodes, weights = _legendre()
    # LM lies in [1e-4, 20] but for a chance of 1e-44.
    low, high = np.minimum(x, 1e-4)[..., None], np.minimum(x, 20.0)[..., None]
    span = np.log(high / low)
    lm = low * np.exp(span * (nodes + 1) / 2)
    wald_density = np.exp((lm - x[..., None]) / 2) / 2
    middle = (span * lm * wald_density * _cvm(lm, upper=upper)) @ weights / 2
    if upper:
        return middle + np.exp((low[..., 0] - x) / 2)
    return middle - np.expm1((high[..., 0] - x) / 2)


@functools.cache
def _legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(160)


def _product(x: ArrayLike, *, upper: bool) -> Floats:
    """Average the tail of LM at x / Wald over Wald, by the trapezoid rule in log Wald."""
    x = np.asarray(x, dtype=float)[..., None]
    # The limits of log(Wald / 2) outside which the integrand is negligible.
    if upper:
        low, high = np.clip(np.log(x) - 6, -40, 3), np.full_like(x, 6.8)
    else:
        low, high = np.minimum(np.log(x), 0) - 37, np.minimum(np.log(x) + 7, 6.8)
    half_wald = np.maximum(np.exp(low + (high - low) * np.linspace(0, 1, 400)), 5e-324)
    weights = (high - low) / 399 * half_wald * np.exp(-half_wald)
    with np.errstate(over="ignore"):
        lm = np.clip(x / (2 * half_wald), 1e-5, 1e5)  # beyond these, its tails are 0 and 1
    return np.vecdot(_cvm(lm, upper=upper), weights)


def _from_tails(name: str, tail: Callable[..., Floats]) -> ExactLaw:
    return ExactLaw(name, functools.partial(tail, upper=False), functools.partial(tail, upper=True))


CHI_SQUARE_1 = _chi_square(1)
CHI_SQUARE_2 = _chi_square(2)
CRAMER_VON_MISES = _from_tails("Cramér-von Mises", _cvm)
# At c_x = -inf, LM depends on a Brownian bridge and Wald on end points: they are independent.
STATIONARY_SUM = _from_tails("chi-square(2) + Cramér-von Mises", _sum)
STATIONARY_PRODUCT = _from_tails("chi-square(2) x Cramér-von Mises", _product)
