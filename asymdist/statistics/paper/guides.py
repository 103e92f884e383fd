"""The Dickey-Fuller t on the paths of the tuned pass, where it guides a critical value."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asymdist.statistics.law import Law
from asymdist.statistics.paper.tuned import Part

if TYPE_CHECKING:
    from jax import Array

    from asymdist.statistics.paper.increments import Increments

# By statistic and trend: whether J is centred. In the limit, GLS takes no constant out of J.
_CENTRED = {("df", "n"): False, ("df", "c"): True, ("df-gls", "n"): False, ("df-gls", "c"): False}


def unit_root_terms(paths: Increments, centred: bool) -> tuple[Array, Array]:
    """∫ X dW_x / √∫ X², and √∫ X². The t is the first plus c_x times the second."""
    (m1, m2), x = paths.moments[:2], paths.drivers[0]
    centre = m1 if centred else 0.0
    spread = (m2 - centre**2) ** 0.5
    return (paths.total(x.J_dW) - centre * paths.total(x.dW)) / spread, spread


def part_of(guide: Law) -> Part | None:
    """The part that gives a guide in the tuned pass, if there is one."""
    centred = None if guide.functional else _CENTRED.get((guide.statistic, guide.trend))
    return None if centred is None else Part(unit_root_terms, (centred,))
