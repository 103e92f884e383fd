"""Sum = Wald + LM and Product = Wald x LM, from the same paths (Section 3)."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from asymdist.distributions.closed_forms import STATIONARY_PRODUCT, STATIONARY_SUM
from asymdist.distributions.exact import ExactLaw
from asymdist.processes.parameters import MODEL, RHO_XETA, RHO_XY, RHO_YETA
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.law import Law
from asymdist.statistics.paper import on_data
from asymdist.statistics.paper.lm import LM, QuadraticForm
from asymdist.statistics.paper.tuned import Combination, Mixture, Tuned
from asymdist.statistics.paper.wald import WALD, Score
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array


def _combination(
    label: str,
    combine: Callable[[Array, Array], Array],
    wald_needed: Callable[[Any, Any], Any],
    independent: ExactLaw,
    smallest: float,
    tails: tuple[float, float],
    data_form: DataForm,
) -> Tuned:
    def value(mixture: Mixture, scores: Score, form: QuadraticForm) -> Array:
        return combine(WALD.value(mixture, scores), LM.value(mixture, form))

    def exact(law: Law) -> ExactLaw | None:
        both_exact = WALD.closed_form(law) is not None and LM.closed_form(law) is not None
        are_independent = law.c_x == -math.inf or law.rho_xeta == law.rho_yeta == 0
        return independent if both_exact and are_independent else None

    return Tuned(
        name=label.lower(),
        label=label,
        depends_on=(MODEL, RHO_XY, RHO_XETA, RHO_YETA),
        parts=lambda law: WALD.parts(law) + LM.parts(law),
        value=value,
        closed_form=exact,
        smallest=smallest,
        tabulation=Tabulation(tails),
        halves=("wald", "lm"),
        combination=Combination(LM, wald_needed),
        on_data=data_form,
    )


# A sum is small only if LM is. A product is small if Wald is, and large when both are near √x.
SUM = _combination(
    "Sum",
    operator.add,
    operator.sub,
    STATIONARY_SUM,
    smallest=2.0**-16,
    tails=(-1, 1),
    data_form=on_data.SUM,
)
PRODUCT = _combination(
    "Product",
    operator.mul,
    operator.truediv,
    STATIONARY_PRODUCT,
    smallest=2.0**-30,
    tails=(0, 0.5),
    data_form=on_data.PRODUCT,
)
