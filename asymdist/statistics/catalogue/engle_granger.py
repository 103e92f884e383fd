"""The residual-based test for no cointegration."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from asymdist.processes.parameters import MAX_DIM, TRENDS
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data import cointegration as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import EVEN_PROBS, NodeGroup, Tabulation, doubled

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def engle_granger(path: Path, trend: str, dim: int = 1) -> Array:
    """The Dickey-Fuller t of the residual of one motion on dim others and the trend"""
    return _jointly(path, [trend], [dim])[0, 0]


def _jointly(path: Path, trend: Sequence[str], dim: Sequence[int]) -> Array:
    """The Engle-Granger t at each trend and dim.

    U holds the residual of each motion on those before it, scaled so that ∫ U² = 1.
    """
    motions, found = path.brownian(max(dim) + 1), []
    for W in (path.detrend(motions, one) for one in trend):
        C = path.whitening(path.integral(W, W))
        first, last, variance = C @ W[0], C @ W[-1], (C**2).sum(axis=1)
        t = (last**2 - first**2 - variance) / (2 * variance**0.5)  # ∫ U dU, by Itô's formula
        found.append([t[d] for d in dim])
    return motions.__array_namespace__().asarray(found)


_TABLE = Tabulation(
    tails=(-2, 2),
    nodes={"trend": TRENDS},
    probs=EVEN_PROBS,
    jointly=_jointly,
    batches=[
        NodeGroup({"dim": range(1, 5)}, 4_000_000, 128),
        NodeGroup({"dim": range(5, 13)}, 1_000_000, 256),
    ],
    signed=True,
)
ENGLE_GRANGER = functional(
    engle_granger,
    name="engle-granger",
    tail="lower",
    order=2,
    uses=["brownian"],
    steps=lambda trend, dim: doubled(16 * dim, least=128),
    tabulation=_TABLE,
    check=partial(checks.dim, most=MAX_DIM - 1),
    source="Engle and Granger (1987); Phillips and Ouliaris (1990)",
    on_data=on_data.ENGLE_GRANGER,
)
