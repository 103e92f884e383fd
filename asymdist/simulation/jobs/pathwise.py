"""What a pilot's values show when each path is followed from grid to grid.

The values have the shape (grids, paths), and ``grids`` has the steps of each. The first three
grids each have a quarter of the times of the last.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.grid_atoms import shrinks
from asymdist.floats import Floats

_REPEATED = 0.05  # the share of repeated values that makes a law stepwise
_USUAL, _CLEAR = 0.46, 3  # an order that is as good as 1/2; standard errors that make a finding
_SLIGHT = 1e-3  # a mean move that may be rounding error, if it hardly shrinks
_STEADY = 0.12  # how far two measures of one order may differ


def ties(values: NDArray[np.float32], grids: Sequence[int], steps: int) -> tuple[bool, float]:
    """Whether the law has true atoms; and the gap at ``steps`` of any lattice that the grid makes.

    A share of time, for one, takes only multiples of the step.
    """
    paths, counts = values.shape[1], [np.unique(row, return_counts=True)[1] for row in values[:3]]
    masses = [math.sqrt(one @ (one - 1)) / paths for one in counts]  # of a lone atom as often tied
    if len(counts[0]) < (1 - _REPEATED) * paths and not shrinks(masses, 4):
        return True, 0.0
    levels, repeated = np.unique(values[grids.index(steps)], return_counts=True)
    if (repeated > 1).sum() < _REPEATED * min(steps, paths) or not shrinks(masses, 4):
        return False, 0.0
    return False, float(np.median(np.diff(levels)))


def edge_masses(values: NDArray[np.float32]) -> tuple[float, float]:
    """The shares of one grid's values that tie for the lowest, and for the highest."""
    low, high = (float((values == end).sum() - 1) for end in (values.min(), values.max()))
    return low / len(values), high / len(values)


def path_order(values: NDArray[np.float32], grids: Sequence[int]) -> tuple[float, bool]:
    """The order at which a path's value settles, and whether that is steadily below 1/2.

    Itô integrals and maxima of Brownian motions have 1/2. The order of the law's bias lies between
    this order and twice it, but takes far more paths to measure. The order is NaN if unknown.
    """
    low, centre, high = np.quantile(values[0], [0.05, 0.5, 0.95])
    if not high > low:
        return math.nan, False
    bounded = np.arctan((values.astype(float) - centre) / (high - low))
    chains = [(0, 1, 2)]
    if grids[0] // 20 in grids:
        chains.append((3, grids.index(grids[0] // 10), grids.index(grids[0] // 20)))
    found = [_order(bounded[list(chain)], grids[chain[0]] / grids[chain[1]]) for chain in chains]
    (order, se), (other, other_se) = found[0], found[-1]
    if order < _STEADY and np.abs(bounded[0] - bounded[1]).mean() < _SLIGHT:
        return math.nan, False
    steady = abs(order - other) < _STEADY + _CLEAR * other_se
    return order, steady and order < min(_USUAL, 0.5 - _CLEAR * se)


def moves_every_path(values: NDArray[np.float32]) -> bool:
    """Whether a finer grid moves all paths alike, and not a few of them far.

    A supremum without a limit moves only those paths whose peak the new times overtake.
    """
    moves = np.abs(values[0] - values[1])
    return bool(np.median(moves) > 0.6 * np.minimum(moves, np.quantile(moves, 0.98)).mean())


def _order(values: Floats, thinning: float) -> tuple[float, float]:
    """The order at which the mean move between three grids shrinks, and its standard error."""
    near, far = np.abs(np.diff(values, axis=0))
    if not min(near.mean(), far.mean()) > 1e-5:  # no more than rounding error
        return math.nan, math.nan
    se = (far / far.mean() - near / near.mean()).std() / math.sqrt(len(near))
    return math.log(far.mean() / near.mean(), thinning), se / math.log(thinning)
