"""Tests for a break at an unknown date, from F(r) = |B(r)|² / (r (1 - r)) on [trim, 1 - trim].

In the time s = log(r / (1 - r)), F is the squared length of a stationary OU process whose
correlation is exp(-|s| / 2). Working in that time puts any trimming on the grid.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.laws.barrier import log_odds_of_staying
from asymdist.laws.catalogue import checks
from asymdist.laws.functional import functional
from asymdist.laws.quadratic.inversion import Quadratic

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def sup_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """sup F"""
    return path.sup(_F(path, dim, trim))


def ave_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """The mean of F"""
    return path.integral(_F(path, dim, trim) * _density(path.time, trim))


def exp_wald(path: Path, dim: int = 1, trim: float = 0.15) -> Array:
    """The log of the mean of exp(F / 2)"""
    F, xp = _F(path, dim, trim), path.time.__array_namespace__()
    top = path.sup(F)  # taken out, so that nothing overflows
    return top / 2 + xp.log(path.integral(xp.exp((F - top) / 2) * _density(path.time, trim)))


def _span(trim: float, xp: Any = np) -> Any:
    return 2 * xp.log((1 - trim) / trim)


def _F(path: Path, dim: int, trim: float) -> Array:
    span = _span(trim, path.time.__array_namespace__())
    return span * (path.ou(path.brownian(dim), -span / 2, "stationary") ** 2).sum(axis=1)


def _density(time: Any, trim: float) -> Any:
    """That of a uniform r, along the path's own time."""
    xp = time.__array_namespace__()
    span = _span(trim, xp)
    return span / (4 * (1 - 2 * trim) * xp.cosh(span * (time - 0.5) / 2) ** 2)


def _ave_form(steps: int, dim: int, trim: float) -> Quadratic:
    """The weighted covariances have the eigenvalues of the form."""
    time = np.linspace(0, 1, steps + 1)
    roots = np.sqrt(_density(time, trim) * np.where(time % 1, 1, 0.5) / steps)
    correlations = np.exp(-_span(trim) * np.abs(time[:, None] - time) / 2)
    return Quadratic(np.outer(roots, roots) * correlations, copies=dim)


def _sup_odds(steps: int, x: float, dim: int, trim: float) -> float:
    return log_odds_of_staying(steps, x, dim, float(_span(trim)))


_ALIKE: dict[str, Any] = {"uses": ["brownian"], "check": checks.trim(0.5)}
_AP = "Andrews and Ploberger (1994)"
SUP = functional(
    sup_wald, name="sup-wald", order=0.5, log_odds=_sup_odds, source="Andrews (1993)", **_ALIKE
)
AVE = functional(ave_wald, name="ave-wald", order=2, quadratic=_ave_form, source=_AP, **_ALIKE)
EXP = functional(exp_wald, name="exp-wald", order=1, source=_AP, **_ALIKE)
