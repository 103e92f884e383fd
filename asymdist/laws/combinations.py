"""Sum = Wald + LM and Product = Wald x LM, from the same paths (Section 3)."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING

from asymdist.laws.exact import STATIONARY_PRODUCT, STATIONARY_SUM, ExactLaw
from asymdist.laws.lm import LM, QuadraticForm
from asymdist.laws.parameters import CORRELATIONS, Law
from asymdist.laws.statistic import Mixture, Statistic
from asymdist.laws.wald import WALD, Score

if TYPE_CHECKING:
    from jax import Array


def _combination(
    label: str,
    combine: Callable[[Array, Array], Array],
    independent: ExactLaw,
    smallest: float,
    tails: tuple[float, float],
) -> Statistic:
    def value(mixture: Mixture, scores: Score, form: QuadraticForm) -> Array:
        return combine(WALD.value(mixture, scores), LM.value(mixture, form))

    def exact(law: Law) -> ExactLaw | None:
        both_exact = WALD.exact(law) is not None and LM.exact(law) is not None
        are_independent = law.c_x == -math.inf or law.rho_xeta == law.rho_yeta == 0
        return independent if both_exact and are_independent else None

    return Statistic(
        name=label.lower(),
        label=label,
        parameters=("model", *CORRELATIONS),
        parts=lambda law: WALD.parts(law) + LM.parts(law),
        value=value,
        exact=exact,
        smallest=smallest,
        tails=tails,
        halves=("wald", "lm"),
    )


# A sum is small only if LM is. A product is small if Wald is, and large when both are near √x.
SUM = _combination("Sum", operator.add, STATIONARY_SUM, smallest=2.0**-16, tails=(-1, 1))
PRODUCT = _combination(
    "Product", operator.mul, STATIONARY_PRODUCT, smallest=2.0**-30, tails=(0, 0.5)
)
