"""The KPSS statistic for stationarity."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asymdist.laws.functional import functional
from asymdist.laws.parameters import TRENDS
from asymdist.laws.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def kpss(path: Path, trend: str) -> Array:
    """∫ V^2, where V adds up the errors' residuals on the trend (Kwiatkowski and others, 1992)."""
    W, r = path.W_y, path.time
    V = W if trend == "n" else W - r * W[-1]
    if trend == "ct":
        V = V - 6 * r * (1 - r) * path.integral(V)  # the second-level Brownian bridge
    return path.integral(V**2)


_TABLE = Tabulation(tails=(-1, 1), nodes={"trend": TRENDS}, paths=2)
KPSS = functional(kpss, label="KPSS", order=2, uses=["W_y"], tabulation=_TABLE)
