"""Tests for a break at an unknown date, from F(r) = |B(r)|² / (r (1 - r)) on [trim, 1 - trim].

In the time s = log(r / (1 - r)), F is the squared length of a stationary OU process whose
correlation is exp(-|s| / 2). Working in that time puts any trimming on the grid.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.processes.parameters import MAX_DIM
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.barrier import log_odds_of_staying
from asymdist.statistics.catalogue.on_data import stability as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import EVEN_PROBS, NodeGroup, Tabulation, doubled

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def sup_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """sup F"""
    return path.sup(_F(path, dim, trim))


def ave_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """The mean of F"""
    return path.integral(_F(path, dim, trim) * _density(path.time, trim))


def exp_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """The log of the mean of exp(F / 2)"""
    return _log_means(path, _F(path, dim, trim), _density(path.time, trim)[:, None])[0]


def _log_means(path: Path, F: Array, densities: Any) -> Array:
    """The log of the mean of exp(F / 2), under each column of ``densities``."""
    top, xp = path.sup(F), path.time.__array_namespace__()  # taken out, so that nothing overflows
    means = path.integral(xp.exp((F - top[None]) / 2), densities / path.integral(densities)[None])
    return top[..., None] / 2 + xp.log(means)


def _exp_jointly(path: Path, dim: Sequence[int], trim: Sequence[float]) -> Array:
    """Exp-Wald at each dim and trim. Narrower ranges lie within the widest, and end on the grid."""
    r, widest = np.linspace(0, 1, len(path.time))[:, None], min(trim)
    inside = _span(np.array(trim)) / _span(widest) / 2 - abs(r - 0.5)
    weights = np.where(r % 1, 0.5 + 0.5 * np.sign(inside.round(9)), inside > -1e-9)
    F = [*itertools.accumulate(_squares(path, max(dim), widest).T)]
    densities = path.stack(weights * _density(r, widest))
    return _log_means(path, path.stack(*(F[d - 1] for d in dim)), densities)


def _span(trim: Any, xp: Any = np) -> Any:
    return 2 * xp.log((1 - trim) / trim)


def _F(path: Path, dim: int, trim: float) -> Array:
    return _squares(path, dim, trim).sum(axis=1)


def _squares(path: Path, dim: int, trim: float) -> Array:
    span = _span(trim, path.time.__array_namespace__())
    return span * path.ou(path.brownian(dim), -span / 2, "stationary") ** 2


def _density(time: Any, trim: float) -> Any:
    """The density of a uniform r, along the path's own time."""
    xp = time.__array_namespace__()
    span = _span(trim, xp)
    return span / (4 * (1 - 2 * trim) * xp.cosh(span * (time - 0.5) / 2) ** 2)


def _ave_form(steps: int, dim: int, trim: float) -> Quadratic:
    """Ave-Wald as a quadratic form: the weighted covariances have the same eigenvalues."""
    time = np.linspace(0, 1, steps + 1)
    roots = np.sqrt(_density(time, trim) * np.where(time % 1, 1, 0.5) / steps)
    correlations = np.exp(-_span(trim) * np.abs(time[:, None] - time) / 2)
    return Quadratic(np.outer(roots, roots) * correlations, copies=dim)


def _sup_odds(steps: int, x: float, dim: int, trim: float) -> float:
    return log_odds_of_staying(steps, x, dim, float(_span(trim)))


_ALIKE: dict[str, Any] = {"uses": ["brownian"], "check": checks.trim(0.5)}
_AP = "Andrews and Ploberger (1994)"
SUP = functional(
    sup_wald,
    name="sup-wald",
    order=0.5,
    log_odds=_sup_odds,
    source="Andrews (1993)",
    on_data=on_data.SUP,
    **_ALIKE,
)
AVE = functional(
    ave_wald,
    name="ave-wald",
    order=2,
    quadratic=_ave_form,
    source=_AP,
    on_data=on_data.AVE,
    **_ALIKE,
)
# The narrower spans are so many 32nds of that at the trimming 0.01.
_TRIMS = [1 / (1 + 99 ** (k / 32)) for k in (1, 2, 3, 4, 6, 8, 11, 14, 17, 21, 26, 32)]
_TABLE = Tabulation(
    tails=(-1, 1),
    nodes={"trim": _TRIMS},
    probs=EVEN_PROBS,
    jointly=_exp_jointly,
    batches=[
        NodeGroup({"dim": [1, 2]}, 14_000_000, 256),
        NodeGroup({"dim": range(3, 7)}, 5_000_000, 256),
        NodeGroup({"dim": range(7, 21)}, 2_200_000, 256),
    ],
    coordinates={"trim": lambda trim: math.sqrt(_span(trim))},
)
EXP = functional(
    exp_wald,
    name="exp-wald",
    order=2,
    steps=lambda dim, trim: doubled(_span(trim) * (dim + 16), least=256),
    tabulation=_TABLE,
    source=_AP,
    uses=["brownian"],
    check=checks.trim(0.5, MAX_DIM),
    on_data=on_data.EXP,
)
