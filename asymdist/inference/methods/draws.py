"""A decision from the statistics of a bootstrap's samples, for any method that draws them."""

import math

import numpy as np

from asymdist.inference.methods.interface import (
    Decision,
    PValue,
    share_of,
)
from asymdist.laws.exact import Floats

NO_DRAWS = "No decision: too few of the bootstrap's samples have a statistic."


def against_draws(statistic: float, drawn: Floats, level: float) -> Decision | str:
    """Compare a statistic with a bootstrap's, which are NaN where they could not be computed."""
    ordered = np.sort(drawn[~np.isnan(drawn)])[::-1]
    count, rank = len(ordered), share_of(len(ordered) + 1, level)
    if rank == 0:
        return NO_DRAWS

    def pvalue() -> PValue:
        beyond = int(np.count_nonzero(ordered >= statistic))
        p = (1 + beyond) / (count + 1)
        return PValue(p, not beyond, math.sqrt(p * (1 - p) / count) if beyond else 0.0)

    # The number of draws beyond the true quantile is binomial, and the spacing turns that into x.
    spread = math.sqrt(count * level * (1 - level))
    high, low = max(rank - 1 - math.ceil(spread), 0), min(rank - 1 + math.ceil(spread), count - 1)
    se = spread * float(ordered[high] - ordered[low]) / max(low - high, 1)
    lost = f"{len(drawn) - count} of the bootstrap's samples have no statistic, and are left out."
    return Decision(float(ordered[rank - 1]), pvalue, se, cautions=(lost,) * (count < len(drawn)))
