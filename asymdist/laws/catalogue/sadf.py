"""The test for an explosive episode, on windows that grow from the start."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asymdist.laws.catalogue import checks
from asymdist.laws.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def sadf(path: Path, trim: float = 0.1) -> Array:
    """The largest Dickey-Fuller t with a constant, over [0, r] for r from trim to 1"""
    W, r = path.brownian(1)[:, 0], path.time
    mean = path.running_integral(W) / r
    t = ((W**2 - r) / 2 - mean * W) / (path.running_integral(W**2) - r * mean**2) ** 0.5
    return path.sup(t, over=(trim, 1))


SADF = functional(
    sadf, order=0.5, uses=["brownian"], check=checks.trim(1), source="Phillips, Wu and Yu (2011)"
)
