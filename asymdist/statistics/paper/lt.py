"""The statistic of Lin and Teräsvirta (Appendix B).

LT = (∫ K_2 dW_eta)^2 / ∫ K_2^2, where K_2 is the limit of the centred square of the
predictor. The paper's factor sigma_eta^2 / (2 sigma_y^4) is 1 for normal errors, and
enters only if sigma_eta is given. The robust statistic does not have it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from asymdist.distributions.closed_forms import CHI_SQUARE_1
from asymdist.distributions.exact import ExactLaw
from asymdist.processes.parameters import MODEL, RHO_XETA
from asymdist.statistics.law import Law
from asymdist.statistics.paper import on_data
from asymdist.statistics.paper.tuned import Mixture, Part, Tuned
from asymdist.statistics.paper.wald import Score, score, score_is_normal
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.statistics.paper.increments import Increments


class Direction(NamedTuple):
    """K_2 as a unit vector in the orthonormal basis of Wald's score."""

    first: Array
    second: Array


def direction(paths: Increments, regressor: str) -> Direction:
    """Place K_2, the centred ``regressor``, in the plane that J and J^2 span."""
    scores = score(paths)
    L11, L21, L22 = scores.L
    first, second = {
        "J^2": (L21, L22),
        "(J - mean)^2": (L21 - 2 * scores.mean * L11, L22),
        "J": (L11, 0 * L22),
    }[regressor]
    length = (first * first + second * second) ** 0.5
    return Direction(first / length, second / length)


def _value(mixture: Mixture, scores: Score, along: Direction) -> Array:
    first, second = scores.against_eta(mixture)
    return (along.first * first + along.second * second) ** 2


def _parts(law: Law) -> tuple[Part, ...]:
    if law.model != "no-intercept":
        regressor = "(J - mean)^2"
    else:
        # Far from 0, (x_0 + J)^2 moves as 2 x_0 J does.
        regressor = "J" if law.windows == "far" else "J^2"
    return Part(score), Part(direction, (regressor,))


def _exact(law: Law) -> ExactLaw | None:
    return CHI_SQUARE_1 if score_is_normal(law) else None


LT = Tuned(
    name="lt",
    label="Lin-Teräsvirta",
    depends_on=(MODEL, RHO_XETA),
    parts=_parts,
    value=_value,
    closed_form=_exact,
    smallest=2.0**-48,
    tabulation=Tabulation(tails=(0, 1)),
    halves=("wald",),
    assumes_normal_errors=True,
    on_data=on_data.LT,
)
