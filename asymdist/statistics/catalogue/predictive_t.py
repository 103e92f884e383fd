"""The t statistic of a predictive regression with a constant slope."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from asymdist.floats import Floats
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


def _precision(path: Path, trend: str) -> Array:
    """√∫ X², which is one over the slope's standard error."""
    return path.integral(path.detrend(path.J, trend) ** 2) ** 0.5


def _jointly(path: Path, trend: Sequence[str], rho_xy: Sequence[float]) -> Array:
    """The predictive t at each trend and correlation.

    Given J, the part of W_y that is free of W_x adds a normal, which counts with either sign.
    """
    xp, rho = path.J.__array_namespace__(), np.array(rho_xy, np.float32)[:, None]
    # Along W_x = J - c_x ∫ J, it takes only time integrals, whose bias is of order 2.
    spreads = (_precision(path, one) for one in trend)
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


def _allowance(probs: Floats, quantiles: Floats, trend: str, rho_xy: float, c_x: float) -> Floats:
    """What interpolation in the stored table can miss, beyond the error that it finds for itself.

    Each term bounds misses that ``benchmarks/predictive_t.py`` measures.
    """
    z = ndtri(probs)
    noise = np.sqrt(probs * (1 - probs)) / _Normal().pdf(z)  # of a quantile from one path
    # Beyond the last node, the polynomial magnifies the noise of the nodes.
    u = math.sqrt(_C_X[-1] / min(c_x, _C_X[-1]))
    far = 8e-3 * u * (1 - u) ** 2 * noise
    # At rho_xy = ±1 an explosive law has a sharp shoulder, which a little of the normal smooths.
    free, nodes = math.sqrt(1 - rho_xy**2), np.sqrt(1 - np.square(_RHO[::-1]))
    gaps = float(np.interp(free, nodes, range(len(nodes))))
    shoulder = np.interp(c_x, *_SHOULDERS[trend]) * abs(math.sin(math.pi * gaps)) / 4 ** int(gaps)
    # The shoulder also moves between the nodes of c_x, most where those are furthest apart.
    moving = np.interp(c_x, (-1, 0, 2.75, 4.5), (0, 1e-3, 1e-3, 4e-3)) * rho_xy**8
    return np.sqrt(far**2 + shoulder**2 + moving**2)


_RHO = (0, 0.35, 0.65, 0.85, 1)
# By trend: values of c_x, and the largest miss there between the last two correlations.
_SHOULDERS = {
    "n": ((-5, 0, 0.6, 1.5), (0, 0.002, 0.002, 0.016)),
    "c": ((-5, 0, 2.5, 3), (0, 0.0015, 0.0015, 0.004)),
    "ct": ((-5, 0, 3.5, 4.5), (0, 0.002, 0.002, 0.003)),
}
_EXPLOSIVE = (5, 4.5, 4, 3.5, 3)
_C_X = (*(k / 4 for k in range(11, 1, -1)), 0, -0.5, -1, -2, -3.5, -5, -8, -12, -16, -32, -64, -128)
_TABLE = Tabulation(
    tails=(-2, 2),
    nodes={"trend": TRENDS, "rho_xy": (*(-rho for rho in _RHO[:0:-1]), *_RHO)},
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
    allowance=_allowance,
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
    noncentrality=_precision,
)
