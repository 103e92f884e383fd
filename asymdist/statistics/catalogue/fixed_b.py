"""The t statistic whose long-run variance has a bandwidth of b times the sample."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logsumexp

from asymdist.distributions.quadratic_forms import Quadratic, Spectrum
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.kernels import KERNELS, bartlett
from asymdist.statistics.catalogue.on_data import stationarity as on_data
from asymdist.statistics.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path

_NARROW = (0.01, 0.02, 0.04)  # bandwidths from which narrower ones are extrapolated


def fixed_b(path: Path, b: float = 0.1, kernel: str = "bartlett") -> Array:
    """W(1) / √∬ k((r - s) / b) dB(r) dB(s)"""
    W = path.brownian(1)[:, 0]
    B, k = path.bridge(W), KERNELS[kernel]((path.time[:, None] - path.time[None]) / b)
    return W[-1] / path.ito(path.ito(k, B), B) ** 0.5


@functools.lru_cache(maxsize=256)
def _spectrum(steps: int, b: float, kernel: str) -> tuple[Floats, float]:
    """The variance's eigenvalues between cells, and the mean of what lies within them.

    The kernel is averaged over each pair of cells, so its corners need not lie on the grid.
    """
    offsets, cells = np.linspace(-1, 1, 513), np.arange(steps)
    shares = bartlett(offsets) / bartlett(offsets).sum()
    means = KERNELS[kernel]((cells[:, None] + offsets) / (steps * b)) @ shares
    k = means[abs(cells[:, None] - cells)]
    k -= k.mean(axis=0)
    k -= k.mean(axis=1, keepdims=True)
    return Spectrum.of([Quadratic(k / steps)]).weights.clip(0), 1 - means[0]


def _log_determinants(steps: int, scales: Floats, b: float, kernel: str) -> Floats:
    """-2 log E exp(-scale · variance / 2).

    By Szegő's theorem, b times this is a series in b once b · scale is held fixed.
    """
    if b >= _NARROW[0]:
        eigenvalues, within = _spectrum(steps, b, kernel)
        return np.log1p(np.outer(scales, eigenvalues)).sum(axis=1) + scales * within
    terms = (
        math.prod((b - other) / (one - other) for other in _NARROW if other != one)
        * (one / b * _log_determinants(steps, scales * (b / one), one, kernel))
        for one in _NARROW
    )
    return np.maximum.accumulate(sum(terms, np.zeros_like(scales)))


def _odds(steps: int, x: float, b: float, kernel: str) -> float:
    """The log-odds that the fixed-b t falls below x.

    W(1) is independent of B, so Craig's form of the normal tail gives one integral.
    """
    if abs(x) > 1e100:
        return math.copysign(math.inf, x)
    u, spacing = np.linspace(-36, 36, 481, retstep=True)
    logs = _log_determinants(steps, x**2 * (1 + np.exp(2 * u)), b, kernel)
    tail = logsumexp(-logs / 2 - np.log(np.cosh(u))) + math.log(spacing / 2 / math.pi)
    return math.copysign(math.log(-math.expm1(tail)) - tail, x)


def _check(b: float, kernel: str) -> None:
    if kernel not in KERNELS:
        raise InputError(f"kernel must be one of {', '.join(KERNELS)}")
    if not 0 < b <= 1:
        raise InputError("b must lie above 0, and be at most 1")


FIXED_B = functional(
    fixed_b,
    name="fixed-b",
    tail="both",
    order=1,
    uses=["brownian"],
    log_odds=_odds,
    check=_check,
    source="Kiefer and Vogelsang (2005)",
    on_data=on_data.FIXED_B,
)
