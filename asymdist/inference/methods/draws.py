"""A decision from the statistics of a bootstrap's samples, for any method that draws them."""

import math
from functools import partial

import numpy as np

from asymdist.arguments import share_of
from asymdist.distributions.estimates import Estimate
from asymdist.floats import Floats
from asymdist.inference.methods.interface import Decision

NO_DRAWS = "No decision: too few of the bootstrap's samples have a statistic."


def share_beyond(statistic: float, drawn: Floats) -> Estimate:
    """The p-value, in which the statistic counts as one more draw."""
    count, beyond = int(np.sum(~np.isnan(drawn))), int(np.sum(drawn >= statistic))
    p = (1 + beyond) / (count + 1)
    return Estimate.stated(p, math.sqrt(p * (1 - p) / count) if beyond else 0.0, not beyond)


def lost(drawn: Floats) -> tuple[str, ...]:
    """A caution, if some draws are NaN."""
    count = np.isnan(drawn).sum()
    has, is_ = ("has", "is") if count == 1 else ("have", "are")
    caution = f"{count} of the bootstrap's samples {has} no statistic, and {is_} left out."
    return (caution,) * bool(count)


def against_draws(statistic: float, drawn: Floats, level: float) -> Decision | str:
    """Compare a statistic with a bootstrap's, which are NaN where they could not be computed."""
    ordered = np.sort(drawn[~np.isnan(drawn)])[::-1]
    count, rank = len(ordered), share_of(len(ordered) + 1, level)
    if rank == 0:
        return NO_DRAWS

    # The number of draws beyond the true quantile is binomial, and the spacing turns that into x.
    spread = math.sqrt(count * level * (1 - level))
    high, low = max(rank - 1 - math.ceil(spread), 0), min(rank - 1 + math.ceil(spread), count - 1)
    se = spread * float(ordered[high] - ordered[low]) / max(low - high, 1)
    pvalue = partial(share_beyond, statistic, ordered)
    return Decision(Estimate.stated(float(ordered[rank - 1]), se), pvalue, cautions=lost(drawn))
