"""Draws of a few laws from words of 32 random bits. Each takes a fixed number of words."""

import math

import jax.numpy as jnp
from jax import Array, lax

from asymdist.processes.either import Either, library
from asymdist.processes.kernels import polynomial

_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(6, -1, -1)]
_EXPM1 = [1 / math.factorial(k) for k in range(7, 0, -1)]
_TRIES = 7  # of a gamma draw. All fail with a chance below 1e-9, and the draw is then typical.
GAMMA_WORDS = 2 * _TRIES + 1
_ROUNDING = 1e-6  # the share of a variance that may be left of it, either way, if nothing is
# √2 erfinv(u) / u as a ratio of polynomials in -log(1 - u²), fitted from 0 to 16.
_QUANTILE = (
    (3.43816923e-05, 0.000910602571, 0.0109822378, 0.0842722318, 0.433516548, 1.25331415),
    (1.29076554e-06, 0.000179528836, 0.00187707013, 0.0321892517, 0.0840971437, 1.0),
)


def signed_uniform(words: Array) -> Array:
    """The midpoints of 2^24 equal cells of (-1, 1)."""
    return ((words >> 7) | 1).astype(jnp.float32) * 2.0**-24


def normal(words: Array) -> Array:
    """The normal quantiles, to a relative 3e-7: closer than ``erf_inv``, in half its time."""
    u = signed_uniform(words)
    w = -lax.log((1 - u) * (1 + u))
    return u * polynomial(_QUANTILE[0], w) / polynomial(_QUANTILE[1], w)


def small_uniform(words: Array) -> Array:
    """Uniform draws on (0, 1] that use all 32 bits near 0, from where a long tail is drawn."""
    return (lax.bitcast_convert_type(words, jnp.uint32).astype(jnp.float32) + 0.5) * 2.0**-32


def exponential(words: Array) -> Array:
    """Standard exponential draws, none of which is 0."""
    u = small_uniform(words)
    return -lax.log(jnp.where(u < 1, u, 1 - 2.0**-24))  # the last cell's values round up to 1


def student(words: Array, df: Array) -> Array:
    """Draws of Student's t by the polar form of Bailey (1994), from two words each.

    The sine, and exp(x) - 1 near 0, are series, since XLA's own do not fill vector lanes.
    """
    angle, x = (
        math.pi / 2 * signed_uniform(words[0]),
        2 / df * exponential(words[1]).astype(df.dtype),
    )
    growth = jnp.where(x < 0.25, x * polynomial(_EXPM1, x), jnp.exp(x) - 1)
    return jnp.sqrt(df * growth) * (angle * polynomial(_SINE, angle**2)).astype(df.dtype)


def below(words: Array, span: Array) -> Array:
    """Whole numbers from 0 to below ``span``, from two words each along the first axis.

    The second word serves where the first lies in the incomplete last run of remainders.
    """
    (first, second), span = lax.bitcast_convert_type(words, jnp.uint32), span.astype(jnp.uint32)
    return lax.rem(jnp.where(first < lax.rem(-span, span), second, first), span).astype(int)


def log_gamma(words: Array, order: Array) -> Array:
    """The logarithms of gamma draws, by the method of Marsaglia and Tsang (2000).

    ``words`` has a first axis of length ``GAMMA_WORDS``. An order below 1 is drawn one higher.
    """
    d = jnp.where(order < 1, order + 1, order) - 1 / 3
    z, slack = (
        normal(words[:_TRIES]).astype(d.dtype),
        exponential(words[_TRIES:]).astype(d.dtype),
    )
    step = z * lax.rsqrt(9 * d)[None]
    logs = 3 * jnp.log1p(step)  # NaN, and so rejected, where the cube would be negative
    accepted = z * z / 2 + d[None] * (logs - step * (3 + step * (3 + step))) + slack[:-1] > 0
    found = jnp.zeros_like(d)
    for attempt in range(_TRIES):
        found = jnp.where(accepted[attempt], logs[attempt], found)
    return jnp.log(d) + found - jnp.where(order < 1, slack[-1] / order, 0)


def semidefinite_factor(cov: Either) -> Either:
    """Cholesky's L with L L' = cov, which may be singular. It holds NaN if there is none."""
    xp, left, columns = library(cov), cov, []
    for k in range(len(cov)):
        varies = left[k, k] > _ROUNDING * cov[k, k]
        columns.append(xp.where(varies, left[k], 0) / xp.where(varies, left[k, k], 1) ** 0.5)
        left = left - columns[-1][:, None] * columns[-1][None]
    scales = abs(cov.diagonal()[:, None] * cov.diagonal()[None])
    return xp.where(
        (left**2 <= (10 * _ROUNDING) ** 2 * scales).all(), xp.stack(columns, axis=1), xp.nan
    )
