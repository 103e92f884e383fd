"""The Dickey-Fuller t statistic for a unit root."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from scipy.special import ndtri

from asymdist.processes.parameters import TRENDS
from asymdist.statistics.catalogue.on_data import unit_roots as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import C_X_NODES, PROBS, Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path

ABOUT_SIZE = "For a unit-root test, any c_x counts as the null; below 0, a size is its power."


def df(path: Path, trend: str) -> Array:
    """∫ X dJ / √∫ X², with X the detrended J

    Itô's formula gives the numerator from time integrals, which converge faster than an Itô sum:
    ∫ J dJ = (J(1)^2 - 1) / 2, and a line p has ∫ p dJ = p(1) J(1) - p' ∫ J.
    """
    J = path.J
    X = path.detrend(J, trend)
    line = J - X
    along_line = line[-1] * J[-1] - (line[-1] - line[0]) * path.integral(J)
    return ((J[-1] ** 2 - 1) / 2 - along_line) / path.integral(X**2) ** 0.5


# The law changes fast under an explosive root. Far from a unit root, t + (-c_x / 2)^(1/2) is
# normal with the variance 1/4.
UNIT_ROOT_NODES = (*(k / 4 for k in range(20, 0, -1)), *(c_x for c_x in C_X_NODES[:-1] if c_x <= 0))
TABLE = Tabulation(
    tails=(-2, 2),
    nodes={"trend": TRENDS, "c_x": UNIT_ROOT_NODES},
    probs=(0.0001, 0.0005, *PROBS),
    paths=2 / 7,
    centre=lambda c_x: -math.sqrt((20 - c_x) / 2),
    coordinates={"c_x": lambda c_x: (20 - c_x) ** -0.5},
    centred_limit=lambda probs: ndtri(probs) / 2,
)
DF = functional(
    df,
    label="Dickey-Fuller t",
    tail="lower",
    order=2,
    uses=["J"],
    tabulation=TABLE,
    about_size=ABOUT_SIZE,
    source="Dickey and Fuller (1979); Stock (1991)",
    on_data=on_data.DF,
)
