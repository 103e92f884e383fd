"""The kernels of long-run variances, and polynomials, for NumPy and JAX arrays alike."""

import functools
import math
from collections.abc import Sequence
from typing import Any


def polynomial(coefficients: Sequence[float], x: Any) -> Any:
    """A polynomial's value at x by Horner's rule. The coefficients run from the highest power."""
    return functools.reduce(lambda total, c: total * x + c, coefficients)


def bartlett(u: Any) -> Any:
    """Bartlett's kernel: 1 - |u| up to |u| = 1, and 0 beyond."""
    return (1 - abs(u)).clip(0)


def parzen(u: Any) -> Any:
    """Parzen's kernel: 1 - 6 u² + 6 |u|³ up to |u| = 1/2, then 2 (1 - |u|)³ up to 1, then 0."""
    u = abs(u)
    return u.__array_namespace__().where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * bartlett(u) ** 3)


def qs(u: Any) -> Any:
    """The quadratic spectral kernel 3 (sin z / z - cos z) / z², where z = 6 π u / 5.

    Near 0 the terms cancel, so a Taylor series serves there.
    """
    xp, z = u.__array_namespace__(), 1.2 * math.pi * abs(u)
    far = z.clip(0.3)
    series = 1 - z**2 / 10 + z**4 / 280 - z**6 / 15120 + z**8 / 1330560
    return xp.where(z < 0.3, series, 3 * (xp.sin(far) / far - xp.cos(far)) / far**2)


KERNELS = {kernel.__name__: kernel for kernel in (bartlett, parzen, qs)}
