"""Functionals, and statistics on data, whose laws are known in closed form."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import ndtr
from scipy import optimize, stats

import asymdist


class Known(NamedTuple):
    """A statistic, its law with SciPy's ``cdf``, ``sf`` and ``ppf``, and keywords for ``limit``."""

    statistic: Any
    law: Any
    options: dict[str, Any] = {}  # noqa: RUF012
    has_atoms: bool = False


class Law(NamedTuple):
    """A law from its two tails, whose quantiles lie between ``low`` and ``high``."""

    cdf: Callable[[float], float]
    sf: Callable[[float], float]
    low: float = -50
    high: float = 50

    def ppf(self, prob: float) -> float:
        """The least value with so much chance at or below it, to 12 decimals."""

        def gap(x: float) -> float:
            return self.cdf(x) - prob if prob < 0.5 else 1 - prob - self.sf(x)

        return round(float(optimize.bisect(gap, self.low, self.high, xtol=1e-14)), 12)


def mixture(share: float, usual: Any, rare: Any) -> Law:
    """The law that is ``rare`` with the chance ``share``."""
    return Law(
        lambda x: (1 - share) * usual.cdf(x) + share * rare.cdf(x),
        lambda x: (1 - share) * usual.sf(x) + share * rare.sf(x),
    )


def through(inverse: Callable[[float], float]) -> Law:
    """The law of a rising function of a standard normal, given the function's inverse."""
    return Law(lambda x: NORMAL.cdf(inverse(x)), lambda x: NORMAL.sf(inverse(x)))


def step(condition: Any) -> Any:
    """1 where a condition holds, and otherwise 0."""
    return jnp.where(condition, 1.0, 0.0)


def on_noise(function: Callable[..., Any]) -> Any:
    """A statistic on independent standard normals."""
    return asymdist.statistic(function, design=lambda rng, nobs: rng.standard_normal(nobs))


def rough(path: Any, d: float) -> Any:
    """The end of a fractional motion, written by hand and scaled to the variance 1."""
    kernel = jnp.where(path.time < 1, jnp.maximum(1 - path.time, 1e-9) ** d, 0.0)
    return path.ito(kernel, path.W_y) * (1 + 2 * d) ** 0.5


def in_powers(path: Any) -> Any:
    """The square of what the sixth power of time adds to a regression of dW on the lower ones."""
    last = path.residual(path.time**6, *(path.time**k for k in range(6)))
    return path.ito(last, path.W_y) ** 2 / path.integral(last**2)


NORMAL, QUADRATIC = stats.norm(), asymdist.functional(quadratic=True)
# The laws against which the methods were made.
FIRST = {
    "normal": Known(lambda p: p.W_y[-1], NORMAL),
    "integral": Known(lambda p: p.integral(p.W_y), stats.norm(0, 3**-0.5)),
    "Ito square": Known(lambda p: 2 * p.ito(p.W_y, p.W_y) + 1, stats.chi2(1)),
    "Kolmogorov": Known(lambda p: p.sup(abs(p.bridge(p.W_y))), stats.kstwobign()),
    "Rayleigh peak": Known(lambda p: p.sup(p.bridge(p.W_y)), stats.rayleigh(0, 0.5)),
    "peak": Known(lambda p: p.sup(p.W_y), stats.halfnorm()),
    "gap": Known(
        lambda p: p.W_y[-1] + 10 * step(p.W_y[-1] > 1.2816),
        through(lambda x: min(x, max(1.2816, x - 10))),
    ),
    "two modes": Known(
        lambda p: p.W_y[-1] + 8 * step(p.W_x[-1] > 1.5548),
        mixture(NORMAL.sf(1.5548), NORMAL, stats.norm(8)),
    ),
    "Cauchy": Known(lambda p: p.W_y[-1] / p.W_x[-1], stats.cauchy()),
    "Levy": Known(lambda p: p.W_y[-1] ** -2, stats.levy()),
    "lognormal": Known(lambda p: jnp.exp(p.W_y[-1]), stats.lognorm(1)),
    "uniform": Known(lambda p: ndtr(p.W_y[-1]), stats.uniform()),
    "shifted chi-square": Known(lambda p: 1 + p.W_y[-1] ** 2, stats.chi2(1, loc=1)),
    "positive part": Known(
        lambda p: jnp.maximum(p.W_y[-1], 0),
        through(lambda x: x if x >= 0 else -np.inf),
        has_atoms=True,
    ),
    "share of time": Known(lambda p: p.integral(step(p.W_y > 0)), stats.arcsine()),
    "late sum": Known(
        QUADRATIC(lambda p: p.ito(step(p.time >= 0.493), p.W_y) ** 2), stats.chi2(1, scale=0.507)
    ),
    "last moment": Known(
        QUADRATIC(lambda p: p.ito(1 + 10 * step(p.time > 0.995), p.W_y)), stats.norm(0, 1.6**0.5)
    ),
    "quadratic ends": Known(QUADRATIC(lambda p: (p.brownian(3)[-1] ** 2).sum()), stats.chi2(3)),
    "rough": Known(lambda p: rough(p, -0.3), NORMAL),
    "smooth kernel": Known(lambda p: rough(p, 0.3), NORMAL),
    "powers of time": Known(in_powers, stats.chi2(1)),
    "t at 5": Known(on_noise(lambda x: x.mean() / x.std(ddof=1) * 5**0.5), stats.t(4), {"nobs": 5}),
    "F": Known(
        on_noise(lambda x: (x[:3] ** 2).mean() / (x[3:] ** 2).mean()), stats.f(3, 8), {"nobs": 11}
    ),
    "beta": Known(
        on_noise(lambda x: (x[:6] ** 2).sum() / (x**2).sum()), stats.beta(3, 4), {"nobs": 14}
    ),
    "signs": Known(on_noise(lambda x: step(x > 0).sum()), stats.binom(30, 0.5), {"nobs": 30}, True),
}
