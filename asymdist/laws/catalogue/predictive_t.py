"""The t statistic of a predictive regression with a constant slope."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from asymdist.laws.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def predictive_t(path: Path, trend: str) -> Array:
    """∫ X dW_y / √∫ X², with X the detrended J"""
    X = path.detrend(path.J, trend)
    return path.ito(X, path.W_y) / path.integral(X**2) ** 0.5


class _Normal:
    """The standard normal law, since ``scipy.stats`` is slow to import."""

    cdf, ppf = staticmethod(ndtr), staticmethod(ndtri)

    def sf(self, x: Any) -> Any:
        return ndtr(np.negative(x))

    def isf(self, q: Any) -> Any:
        return -ndtri(q)

    def pdf(self, x: Any) -> Any:
        return np.exp(-np.square(x) / 2) / math.sqrt(2 * math.pi)


PREDICTIVE_T = functional(
    predictive_t,
    name="predictive-t",
    tail="both",
    order=1,
    uses=["J", "W_y"],
    stationary=_Normal(),
    source="Cavanagh, Elliott and Stock (1995)",
)
