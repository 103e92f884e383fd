"""The residual-based test for no cointegration."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from asymdist.laws.catalogue import checks
from asymdist.laws.functional import functional
from asymdist.laws.parameters import MAX_DIM

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def engle_granger(path: Path, trend: str, dim: int = 1) -> Array:
    """The Dickey-Fuller t of the residual of one motion on dim others and the trend"""
    W = path.detrend(path.brownian(dim + 1), trend)
    U, variance = path.residual(W[:, 0], W[:, 1:]), 1 + (path.regress(W[:, 0], W[:, 1:]) ** 2).sum()
    # By Itô's formula, the numerator is 2 ∫ U dU.
    return (U[-1] ** 2 - U[0] ** 2 - variance) / (2 * (variance * path.integral(U**2)) ** 0.5)


ENGLE_GRANGER = functional(
    engle_granger,
    name="engle-granger",
    tail="lower",
    order=2,
    uses=["brownian"],
    check=partial(checks.dim, most=MAX_DIM - 1),
    source="Engle and Granger (1987); Phillips and Ouliaris (1990)",
)
