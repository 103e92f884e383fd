"""The slope in a moving window, which describes the data and tests nothing."""

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.windows import batches, shortest_windows
from asymdist.statistics.paper.regression import Specification


def rolling_slope(y: Floats, x: Floats, model: str) -> tuple[int, Floats, Floats]:
    """The window's length, and each window's slope with its White standard error.

    A window spans an eighth of the sample, and at least 10 dates. A window in which x is constant
    gives NaN.
    """
    width = max(10, (len(y) - 1) // 8)
    parts = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for fit in batches(y, x, Specification(model), width, lags=0):
            scores = fit.regressor * fit.z
            parts.append([fit.slope, np.sqrt(fit.dot(scores, scores)) / fit.regressor_spread])
    slope, se = np.hstack(parts)
    varied = shortest_windows(x[:-1])[2][: len(slope)] <= width
    return width, np.where(varied, slope, np.nan), np.where(varied, se, np.nan)
