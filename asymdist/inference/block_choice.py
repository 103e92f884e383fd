"""The choice of the block size by Kolmogorov-Smirnov distance (Section 4.2)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from asymdist.laws.exact import Floats

# q, the largest block as a share of T, and the smallest as a multiple of T^0.1.
_LM_GRID = (Fraction("0.85"), 0.27, 5)
_WALD_GRID = (Fraction("0.95"), 0.3, 15)


def block_grid(test: str, nobs: int) -> list[int]:
    """The sizes floor(q^j T) for j_min <= j <= j_max, in increasing order."""
    q, largest, smallest = _LM_GRID if test == "lm" else _WALD_GRID
    j_min, j_max = (math.floor(math.log(share, q)) for share in (largest, smallest / nobs**0.9))
    return sorted({math.floor(q**j * nobs) for j in range(j_min, j_max + 1)})


def shortest_sample(test: str) -> int:
    """The least T at which the grid has two sizes to compare."""
    return next(nobs for nobs in itertools.count(1) if len(block_grid(test, nobs)) > 1)


def distances(windows: Mapping[int, Floats]) -> dict[int, Fraction]:
    """For each size, the distance from its windows' law to that of the next larger size.

    Sizes that have no windows are passed over.
    """
    laws = {size: np.sort(windows[size]) for size in sorted(windows) if len(windows[size])}
    return {a: _kolmogorov_smirnov(laws[a], laws[b]) for a, b in itertools.pairwise(laws)}


def chosen_block(by_size: Mapping[int, Fraction]) -> int:
    """The smaller block of the closest pair; on a tie, of the pair of larger blocks."""
    return min(by_size, key=lambda size: (by_size[size], -size))


def _kolmogorov_smirnov(a: Floats, b: Floats) -> Fraction:
    """Of two sorted samples, as an exact fraction so that a tie is a tie."""
    points = np.concatenate([a, b])
    in_a, in_b = (np.searchsorted(sample, points, side="right") for sample in (a, b))
    return Fraction(int(np.abs(in_a * len(b) - in_b * len(a)).max()), len(a) * len(b))
