"""The KPSS statistic for stationarity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.processes.linear_path import LinearPath
from asymdist.processes.parameters import TRENDS
from asymdist.statistics.catalogue.on_data import stationarity as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def kpss(path: Path, trend: str) -> Array:
    """∫ V², where V adds up the errors' residuals on the trend"""
    return path.integral(_residual_sums(path, path.W_y, trend) ** 2)


def _residual_sums(path: Any, W: Any, trend: str) -> Any:
    r = path.time
    V = W if trend == "n" else W - r * W[-1]
    return V - 6 * r * (1 - r) * path.integral(V) if trend == "ct" else V  # the second-level bridge


def _form(steps: int, trend: str) -> Quadratic:
    draws = LinearPath(steps)
    V = _residual_sums(draws, draws.process(), trend)
    return Quadratic(draws.integral(V, V))


# The stored table is simulated, as a check on the numerical law.
_TABLE = Tabulation(tails=(-1, 1), nodes={"trend": TRENDS}, paths=2)
KPSS = functional(
    kpss,
    label="KPSS",
    order=2,
    uses=["W_y"],
    quadratic=_form,
    tabulation=_TABLE,
    source="Kwiatkowski, Phillips, Schmidt and Shin (1992)",
    on_data=on_data.KPSS,
)
