"""A law from a user's table, with an error that is honest however coarse the table is.

A few nodes cannot show how far a curve strays between them. So the table's grid is also tried
on the most similar stored law, where the right answer is known, and the miss joins the error.
"""

import functools
import math

import numpy as np
from scipy.special import logit

from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.transforms import Quantiles
from asymdist.floats import Floats
from asymdist.sources.nodes import transform_of
from asymdist.sources.shipped import shipped_quantiles
from asymdist.sources.user_tables import StoredTable
from asymdist.statistics.law import Law


class _Checked(Tabulated):
    def __init__(self, own: Quantiles, trial: Quantiles, law: Law) -> None:
        super().__init__(own, transform_of(law), "user-table")
        self._trial, self._right = Tabulated(trial, self.transform, ""), _similar(law)

    def relative_se(self, z: Floats) -> Floats:
        miss = np.log(self._trial.image_at(z) / self._right.image_at(z))
        return np.hypot(super().relative_se(z), miss)


def user_law(table: StoredTable, law: Law) -> Tabulated | None:
    """The law from a user's table, if that covers it."""
    own = table.quantiles(law)
    if own is None:
        return None
    z = logit(own.probs)

    def similar(node: Law) -> Quantiles:
        return Quantiles(own.probs, _similar(node).image_at(z), np.zeros_like(z))

    trial = table.quantiles(law, similar)
    return None if trial is None else _Checked(own, trial, law)


@functools.lru_cache(maxsize=4096)
def _similar(law: Law) -> Tabulated:
    """The stored law with the same statistic, model and c_x, and the nearest correlations."""
    rho_xy, rho_xeta, _ = law.correlations.unsigned()
    nearest = min(rho_xeta, math.sqrt(1 - rho_xy**2))
    stored = law.at(rho_xeta=nearest, rho_yeta=0.0, windows="origin")
    quantiles = shipped_quantiles(stored)
    assert quantiles is not None  # the stored tables cover every such law
    return Tabulated(quantiles, transform_of(law), "")
