"""The t statistic of a predictive regression with a constant slope."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from asymdist.processes.parameters import TRENDS
from asymdist.statistics.catalogue.df import df
from asymdist.statistics.catalogue.on_data import prediction as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import EVEN_PROBS, NodeGroup, Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def predictive_t(path: Path, trend: str) -> Array:
    """∫ X dW_y / √∫ X², with X the detrended J"""
    X = path.detrend(path.J, trend)
    return path.ito(X, path.W_y) / path.integral(X**2) ** 0.5


def _jointly(path: Path, trend: Sequence[str], rho_xy: Sequence[float]) -> Array:
    """The predictive t at each trend and correlation.

    Given J, the part of W_y that is free of W_x adds a normal, which counts with either sign.
    """
    xp, rho = path.J.__array_namespace__(), np.array(rho_xy, np.float32)[:, None]
    # Along W_x = J - c_x ∫ J, it takes only time integrals, whose bias is of order 2.
    spreads = (path.integral(path.detrend(path.J, one) ** 2) ** 0.5 for one in trend)
    along_x = [df(path, one) - path.c_x * s for one, s in zip(trend, spreads, strict=True)]
    free = np.sqrt(1 - rho**2) * np.array([[1, -1]], np.float32) * path.normal(1)[0]
    return xp.stack([rho * t + free for t in along_x])


class _Normal:
    """The standard normal law, since ``scipy.stats`` is slow to import."""

    cdf, ppf = staticmethod(ndtr), staticmethod(ndtri)

    def sf(self, x: Any) -> Any:
        return ndtr(np.negative(x))

    def isf(self, q: Any) -> Any:
        return -ndtri(q)

    def pdf(self, x: Any) -> Any:
        return np.exp(-np.square(x) / 2) / math.sqrt(2 * math.pi)


_EXPLOSIVE = (5, 4.5, 4, 3.5, 3)
_C_X = (*(k / 4 for k in range(11, 1, -1)), 0, -0.5, -1, -2, -3.5, -5, -8, -12, -16, -32, -64, -128)
_TABLE = Tabulation(
    tails=(-2, 2),
    nodes={"trend": TRENDS, "rho_xy": (-1, -0.85, -0.65, -0.35, 0, 0.35, 0.65, 0.85, 1)},
    probs=EVEN_PROBS,
    jointly=_jointly,
    batches=[
        NodeGroup({"c_x": _EXPLOSIVE}, 6_000_000, 256),
        NodeGroup({"c_x": _C_X}, 6_000_000, 128),
    ],
    order=2,
    signed=True,
    coordinates={"c_x": lambda c_x: (math.hypot(c_x, 8) - c_x) ** -0.5},
    centred_limit=ndtri,
)
PREDICTIVE_T = functional(
    predictive_t,
    name="predictive-t",
    tail="both",
    order=1,
    uses=["J", "W_y"],
    stationary=_Normal(),
    closed_form=lambda rho_xy, **_: None if rho_xy else _Normal(),
    tabulation=_TABLE,
    source="Cavanagh, Elliott and Stock (1995)",
    on_data=on_data.PREDICTIVE_T,
)
