"""The few dates, if there are any, that have an outsized part in a least-squares slope."""

import math

import numpy as np

from asymdist.floats import Floats
from asymdist.inference.statistics.projections import basis_of, ratio, residuals

_MOST, _LEAST_SHARE = 3, 0.1


def outsized_rows(y: Floats, regressors: Floats) -> list[int]:
    """Up to three rows whose omission would move the slope on the second regressor far the most.

    Each has a tenth or more of the sum of the squared moves, and over 2 (log T)^2 times the mean of
    the rest. The largest of T squared products of two normals is below (log T)^2.
    """
    basis, own = (
        basis_of(regressors),
        residuals(regressors[1], basis_of(np.delete(regressors, 1, 0))),
    )
    squares = ratio(own * residuals(y, basis), 1 - np.sum(basis**2, axis=0)) ** 2
    largest, usual = np.split(np.argsort(-squares), [_MOST])
    least = max(_LEAST_SHARE * squares.sum(), 2 * math.log(len(y)) ** 2 * squares[usual].mean())
    return sorted(row for row in largest.tolist() if squares[row] > least)
