"""Whether rounding changes a statistic's values enough to show in its law.

Functionals and statistics on data share this rule.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from asymdist.floats import Floats

# In standard errors of a quantile from one draw: a tenth of the error of a default run.
_NEGLIGIBLE = 2e-4
# A statistic that jumps may round either way, so this share of values may miss, but none grossly.
_STRAYING, _GROSS = 0.02, 200
_NEIGHBOURS = 8  # on either side of a value, whose spacing gives the density there
_TIED = 1e-9  # of the law's spread


def rounding_is_negligible(rough: NDArray[Any], fine: Floats, in_the_tails: bool = True) -> bool:
    """Whether two computations of a statistic on the same draws agree, as far as its law shows.

    A miss is measured against the error of the quantile at that value, which is small where a law
    is dense, as a chi-square is near 0. Without ``in_the_tails``, the law's spread is the measure
    for every value. Draws on which neither computation is finite are left out.
    """
    finite = np.isfinite(fine)
    if (np.isfinite(rough) != finite).any():
        return False
    if not finite.any():
        return True
    order = np.argsort(fine[finite])
    rough, fine = rough[finite][order].astype(float), fine[finite][order]
    distances = np.abs(fine - np.median(fine))
    spread = 2 * (np.median(distances) or distances.mean())
    errors = _quantile_errors(fine)
    errors = np.where(errors > _TIED * spread, errors, spread)
    allowed = _NEGLIGIBLE * (errors if in_the_tails else np.maximum(errors, spread))
    # A constant has no spread, and is refused for what it is.
    misses = np.abs(rough - fine) * (spread > 0)
    return bool((misses > allowed).mean() <= _STRAYING and (misses <= _GROSS * allowed).all())


def _quantile_errors(ordered: Floats) -> Floats:
    """√(p (1 - p)) over the density, at each of a sample's sorted values."""
    count, ranks = len(ordered), np.arange(len(ordered))
    low, high = np.maximum(ranks - _NEIGHBOURS, 0), np.minimum(ranks + _NEIGHBOURS, count - 1)
    probs = (ranks + 0.5) / count
    slopes = (ordered[high] - ordered[low]) * count / np.maximum(high - low, 1)
    return np.sqrt(probs * (1 - probs)) * slopes
