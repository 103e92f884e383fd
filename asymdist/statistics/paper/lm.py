"""Nyblom's LM statistic (Theorem 1(ii) with g = 0).

LM = ∫ S(s)^2 ds / ∫ w^2, where S(s) = ∫_0^s w R[dW_y], and R takes least-squares
residuals on the model's regressors.
"""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

from asymdist.distributions.closed_forms import CRAMER_VON_MISES
from asymdist.distributions.exact import ExactLaw
from asymdist.processes.parameters import MODEL, RHO_XY
from asymdist.statistics.law import Law
from asymdist.statistics.paper import on_data
from asymdist.statistics.paper.tuned import Mixture, Part, Tuned
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array

    from asymdist.statistics.paper.increments import Driver, Increments

# (windows, model): the weight w, and the regressors. Far from 0, x acts as a constant.
_DESIGNS = {
    ("origin", "no-intercept"): ("J", ("J",)),
    ("origin", "intercept"): ("J", ("1", "J")),
    ("origin", "demeaned"): ("J - mean", ("1", "J")),
    ("far", "no-intercept"): ("1", ("1",)),
    ("far", "intercept"): ("1", ("1", "J")),
    ("far", "demeaned"): ("J - mean", ("1", "J")),
}


class QuadraticForm(NamedTuple):
    """LM = constant + the sum of terms[i, j] y[i] y[j], for W_y's weights y on the drivers."""

    constant: Array
    terms: dict[tuple[int, int], Array]  # for i <= j


def quadratic_form(paths: Increments, weight: str, regressors: tuple[str, ...]) -> QuadraticForm:
    """Reduce each path to the coefficients of LM."""
    total, width = paths.total, paths.width
    m1, m2 = paths.moments[:2]
    centre = m1 if "1" in regressors else 0.0
    variance = m2 - centre**2

    def weighted(plain: Any, times_J: Array) -> Any:
        """An integral of w v, from those of v and of J v."""
        if weight == "1":
            return plain
        return times_J if weight == "J" else times_J - m1 * plain

    # By interval, the integrals of w against the orthogonal regressors 1 and J - centre.
    w_one = weighted(width, paths.J_dr)
    w_J = weighted(paths.J_dr, paths.J2_dr) - centre * w_one

    def dS(driver: Driver) -> Array:
        W = total(driver.dW)
        fitted: Array | float = W * w_one if "1" in regressors else 0.0
        if "J" in regressors:
            fitted += (total(driver.J_dW) - centre * W) / variance * w_J
        return weighted(driver.dW, driver.J_dW) - fitted

    moves = [dS(driver) for driver in paths.drivers]
    S = [paths.running(move) for move in moves]

    # A sum over the ends of the intervals overstates each eigenvalue of the form by
    # width^2 / 12. Take that off, and restore the mean by the Euler-Maclaurin formula.
    twelfth = paths.continuous / 12
    w_w = weighted(w_one, weighted(paths.J_dr, paths.J2_dr)) + 0 * paths.J_dr  # ∫ w^2, by interval
    w_squared = total(w_w)
    leverage = total(w_J**2) / variance if "J" in regressors else 0.0
    if "1" in regressors:
        leverage += width if weight == "1" else total(w_one**2)
    scale = width / w_squared
    return QuadraticForm(
        constant=scale * twelfth * (w_squared - leverage + w_w[:1] + w_w[-1:]),
        terms={
            (i, j): (1 if i == j else 2)
            * scale
            * total(S[i] * S[j] - twelfth * moves[i] * moves[j])
            for i, j in itertools.combinations_with_replacement(range(len(S)), 2)
        },
    )


def _value(mixture: Mixture, form: QuadraticForm) -> Array:
    y = mixture.y
    return sum((term * y[i] * y[j] for (i, j), term in form.terms.items()), form.constant)


def _parts(law: Law) -> tuple[Part, ...]:
    return (Part(quadratic_form, _DESIGNS[law.windows, str(law.model)]),)


def _exact(law: Law) -> ExactLaw | None:
    free_of_J = (law.windows, law.model) == ("far", "no-intercept")
    return CRAMER_VON_MISES if free_of_J or law.c_x == -math.inf else None


# A Gaussian quadratic form of infinite rank: log P is about -a/x below and -b x above.
LM = Tuned(
    name="lm",
    label="LM",
    depends_on=(MODEL, RHO_XY),
    parts=_parts,
    value=_value,
    closed_form=_exact,
    smallest=2.0**-20,
    tabulation=Tabulation(tails=(-1, 1)),
    halves=("lm",),
    on_data=on_data.LM,
)
