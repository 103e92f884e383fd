"""The Dickey-Fuller t and the KPSS statistic, written as any user's functional would be."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asymdist.laws.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


@functional(tail="lower", order=2, uses=["J"])
def df(path: Path, trend: str) -> Array:
    """∫ X dJ / (∫ X^2)^(1/2), where X is J detrended (Stock 1991).

    Itô's formula gives the numerator from time integrals, which converge faster than an Itô sum:
    ∫ J dJ = (J(1)^2 - 1) / 2, and a line p has ∫ p dJ = p(1) J(1) - p' ∫ J.
    """
    J = path.J
    X = path.detrend(J, trend)
    line = J - X
    along_line = line[-1] * J[-1] - (line[-1] - line[0]) * path.integral(J)
    return ((J[-1] ** 2 - 1) / 2 - along_line) / path.integral(X**2) ** 0.5


@functional(order=2, uses=["W_y"])
def kpss(path: Path, trend: str) -> Array:
    """∫ V^2, where V adds up the errors' residuals on the trend (Kwiatkowski and others, 1992)."""
    W, r = path.W_y, path.time
    V = W if trend == "n" else W - r * W[-1]
    if trend == "ct":
        V = V - 6 * r * (1 - r) * path.integral(V)  # the second-level Brownian bridge
    return path.integral(V**2)
