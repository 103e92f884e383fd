"""Where a power curve rises: the sizes to show, and the size at which it reaches a target."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import exprel, logit

from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.processes.alternatives import RATES
from asymdist.statistics.law import Law

# Roughly the g at which power has mostly risen, for a predictor whose mean square is 1. These
# choose the points of a curve, and enter no result.
_RISEN = {
    "stationary": {"wald": 3, "lm": 6},
    "persistent": {"wald": 14, "lm": 30},
    "break": {"wald": 7, "lm": 14},
}
_POINTS = 20
_DOUBLINGS, _TO_A_DOUBLING = 8, 4  # of the search, either side of that g


def usual_g(law: Law) -> list[float]:
    """Round values of g from 0."""
    assert law.departure
    halves = law.definition.halves
    return _evenly(min(_risen(law, half) for half in law.departure._replace(g=1).shifts(halves)))


def usual_omega(law: Law) -> list[float]:
    """Round values of omega from 0, the same for every statistic: twice the better one's range."""
    return _evenly(2 * min(_risen_omega(law, half) for half in ("wald", "lm")))


def search_g(law: Law) -> list[float]:
    """0, and values of g in equal ratios from far below where power rises to far above."""
    assert law.departure
    halves, nobs = law.definition.halves, law.departure.nobs or 1
    middle = min(_risen_omega(law, half) for half in halves) * nobs ** law.departure.rate(halves)
    count = _DOUBLINGS * _TO_A_DOUBLING
    return [0.0, *(middle * 2 ** (k / _TO_A_DOUBLING) for k in range(-count, count + 1))]


def crossing(g: Sequence[float], powers: Sequence[Estimate], target: float) -> Estimate | None:
    """The least g at which power reaches the target, from its values at ``search_g``.

    The log-odds of power are interpolated in log g. The error is that of the power there,
    divided by its slope.
    """
    right = next((k for k, power in enumerate(powers) if power.value >= target), None)
    if not right:
        return None if right is None else Estimate(0.0)
    if right == 1 or powers[right].value == 1:
        raise InputError(
            f"target = {target:g} is too close to the size, or to 1, for these paths to locate. "
            "Choose another, or use more paths."
        )
    below, above = powers[right - 1], powers[right]
    rise, width = logit(above.value) - logit(below.value), math.log(g[right] / g[right - 1])
    share = (logit(target) - logit(below.value)) / rise
    # A parabola through a third point takes out the curvature, where it is well behaved.
    if right > 2 and 0 < powers[right - 2].value < below.value:
        bend = 1 - (logit(below.value) - logit(powers[right - 2].value)) / rise
        share += float(np.clip(bend, -1, 1)) * share * (1 - share) / 2
    least = g[right - 1] * math.exp(share * width)
    near = above if share > 0.5 else below
    return near.mapped(least, -least * width / (rise * near.value * (1 - near.value)))


def _risen(law: Law, half: str) -> float:
    assert law.departure
    alternative, p = str(law.departure.alternative), law.departure.nuisance
    spread = _mean_square(law.c_x) * p.sigma_x**2
    if alternative == "persistent":
        spread *= 2 * _mean_square(p.c_beta)
    if alternative == "break":
        spread *= (4 * p.tau * (1 - p.tau)) ** 3
    noise = p.sigma_y**2 if half == "lm" else p.eta_scales[1] / math.sqrt(2)
    return _RISEN[alternative][half] * math.sqrt(noise / spread)


def _risen_omega(law: Law, half: str) -> float:
    assert law.departure
    rate = RATES[str(law.departure.alternative)][half]
    return float(_risen(law, half) * (law.departure.nobs or 1) ** -rate)


def _mean_square(c: float) -> float:
    """E ∫ J^2."""
    return float((exprel(2 * c) - 1) / (2 * c)) if abs(c) > 1e-6 else 0.5


def _evenly(last: float) -> list[float]:
    """Steps of 1, 2, 2.5 or 5 times a power of ten, which reach at least ``last``."""
    decade = math.floor(math.log10(last / _POINTS))
    step = next(s for s in (1, 2, 2.5, 5, 10) if s * 10.0**decade >= last / _POINTS)
    return [float(f"{k * step}e{decade}") for k in range(_POINTS + 1)]
