"""Tests for a unit root other than the Dickey-Fuller t, when the root is 1 + c_x/T."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.processes.linear_path import LinearPath, square
from asymdist.processes.parameters import TRENDS
from asymdist.statistics.catalogue.df import ABOUT_SIZE, TABLE, UNIT_ROOT_NODES
from asymdist.statistics.catalogue.on_data import unit_roots as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import NodeGroup

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def df_coef(path: Path, trend: str) -> Array:
    """∫ X dJ / ∫ X², with X the detrended J"""
    X = path.detrend(path.J, trend)
    return (_ends(X) - 0.5) / path.integral(X, X)


def df_gls(path: Path, trend: str) -> Array:
    """(V(1)² - 1) / (2 √∫ V²), with V the GLS-detrended J"""
    V = _gls(path, path.J, trend)
    return (V[-1] ** 2 - 1) / (2 * path.integral(V, V) ** 0.5)


def ers(path: Path, trend: str) -> Array:
    """c̄² ∫ V² - c̄ V(1)² at c̄ = -7; with a trend, c̄² ∫ V² + (1 - c̄) V(1)² at c̄ = -13.5"""
    return _point_optimal(path, path.J, trend)


def _ends(X: Any) -> Any:
    """By Itô's formula, ∫ X dJ + 1/2."""
    return (square(X[-1]) - square(X[0])) / 2


def _gls(path: Any, J: Any, trend: str) -> Any:
    if trend != "ct":
        return J
    c, r = on_data.C_BAR[trend], path.time
    weight = (1 - c) / (1 - c + c**2 / 3)
    return J - r * (weight * J[-1] + 3 * (1 - weight) * path.integral(r * J))


def _point_optimal(path: Any, J: Any, trend: str) -> Any:
    c, V = on_data.C_BAR[trend], _gls(path, J, trend)
    return c**2 * path.integral(V, V) + ((trend == "ct") - c) * square(V[-1])


def _coef_forms(steps: int, trend: str, c_x: float) -> tuple[Quadratic, Quadratic]:
    draws = LinearPath(steps)
    X = draws.detrend(draws.process(c_x), trend)
    return Quadratic(_ends(X), constant=-0.5), Quadratic(draws.integral(X, X))


def _ers_form(steps: int, trend: str, c_x: float) -> Quadratic:
    draws = LinearPath(steps)
    return Quadratic(_point_optimal(draws, draws.process(c_x), trend))


_ALIKE: dict[str, Any] = {"tail": "lower", "order": 2, "uses": ["J"], "about_size": ABOUT_SIZE}
_ERS = "Elliott, Rothenberg and Stock (1996)"
DF_COEF = functional(
    df_coef,
    name="df-coef",
    quadratic=_coef_forms,
    source="Dickey and Fuller (1979)",
    on_data=on_data.DF_COEF,
    **_ALIKE,
)
# Far from a unit root, the line that is taken out keeps a share of ∫ V², so df's limit fails.
_GLS_TABLE = TABLE._replace(
    nodes={"trend": TRENDS},
    jointly=lambda path, trend: path.J.__array_namespace__().stack(
        [df_gls(path, t) for t in trend]
    ),
    batches=[
        NodeGroup({"c_x": [c_x for c_x in UNIT_ROOT_NODES if c_x >= -20]}, 6_000_000, 128),
        NodeGroup({"c_x": [c_x for c_x in UNIT_ROOT_NODES if c_x < -20]}, 1_000_000, 256),
    ],
    centred_limit=None,
)
DF_GLS = functional(
    df_gls, name="df-gls", tabulation=_GLS_TABLE, source=_ERS, on_data=on_data.DF_GLS, **_ALIKE
)
ERS = functional(ers, quadratic=_ers_form, source=_ERS, on_data=on_data.ERS, **_ALIKE)
