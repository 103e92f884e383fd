"""The kernels of long-run variances, and polynomials, for NumPy and JAX arrays alike."""

import functools
import math
from collections.abc import Sequence
from typing import Any


def polynomial(coefficients: Sequence[float], x: Any) -> Any:
    """By Horner's rule, from the highest power down."""
    return functools.reduce(lambda total, c: total * x + c, coefficients)


def bartlett(u: Any) -> Any:
    """1 - |u|, down to 0."""
    return (1 - abs(u)).clip(0)


def parzen(u: Any) -> Any:
    """A cubic on either side of |u| = 1/2, down to 0."""
    u = abs(u)
    return u.__array_namespace__().where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * bartlett(u) ** 3)


def qs(u: Any) -> Any:
    """The quadratic spectral kernel. Near 0 its terms cancel, so a series serves there."""
    xp, z = u.__array_namespace__(), 1.2 * math.pi * abs(u)
    far = z.clip(0.3)
    series = 1 - z**2 / 10 + z**4 / 280 - z**6 / 15120 + z**8 / 1330560
    return xp.where(z < 0.3, series, 3 * (xp.sin(far) / far - xp.cos(far)) / far**2)


KERNELS = {kernel.__name__: kernel for kernel in (bartlett, parzen, qs)}
