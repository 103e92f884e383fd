"""The choice of the block size by Kolmogorov-Smirnov distance (Section 4.2)."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asymdist.floats import Floats

# The grid's ratio q, its largest block as a share of T, and its smallest as a multiple of T^0.1.
_LM_GRID = (Fraction("0.85"), 0.27, 5)
_WALD_GRID = (Fraction("0.95"), 0.3, 15)


def block_grid(test: str, nobs: int) -> list[int]:
    """A test's candidate block sizes floor(q^j T), for j_min <= j <= j_max, in increasing order."""
    q, largest, smallest = _LM_GRID if test == "lm" else _WALD_GRID
    j_min, j_max = (math.floor(math.log(share, q)) for share in (largest, smallest / nobs**0.9))
    return sorted({math.floor(q**j * nobs) for j in range(j_min, j_max + 1)})


def shortest_sample(test: str) -> int:
    """The least T at which a test's grid of blocks has two sizes to compare."""
    return next(nobs for nobs in itertools.count(1) if len(block_grid(test, nobs)) > 1)


class Subsamples(NamedTuple):
    """One test's statistics in the windows of the chosen block size, and the distances compared."""

    block: int | None = None
    windows: Floats = np.empty(0)
    distances: Mapping[int, float] = {}  # Kolmogorov-Smirnov, from each size to the next


def choose_blocks(windows: Mapping[int, Floats], samples: int) -> list[Subsamples]:
    """Each sample's block: the smaller of the two adjacent sizes whose statistics are most alike.

    On a tie, the pair of larger sizes wins. ``windows`` holds for each size the statistics, of
    shape (samples, windows), with NaN for a dropped window. Sizes without windows are passed over.
    """
    alike: dict[tuple[int, ...], list[int]] = {}
    usable = {size: np.sum(~np.isnan(values), axis=1) for size, values in sorted(windows.items())}
    for k in range(samples):
        alike.setdefault(tuple(size for size in usable if usable[size][k]), []).append(k)

    chosen = [Subsamples()] * samples
    for sizes, members in alike.items():
        pairs = itertools.pairwise(
            windows[size][members if len(alike) > 1 else ...] for size in sizes
        )
        gaps = np.reshape([_kolmogorov_smirnov(*pair) for pair in pairs], (-1, len(members)))
        for k, own in zip(members if sizes else (), gaps.T, strict=False):
            block = sizes[len(own) - 1 - int(own[::-1].argmin())] if len(own) else sizes[0]
            kept = windows[block][k][~np.isnan(windows[block][k])]
            chosen[k] = Subsamples(block, kept, dict(zip(sizes, own.tolist(), strict=False)))
    return chosen


def _kolmogorov_smirnov(a: Floats, b: Floats) -> Floats:
    """The Kolmogorov-Smirnov distance between each row of a and the matching row of b.

    The values must be NaN or not negative. Such values sort as their bits do, which leaves the sign
    bit free to mark a value's origin. Single precision orders most rows. A distance is one division
    of whole numbers, so equal distances compare as equal.
    """
    with np.errstate(over="ignore"):
        keys = _merged(a.astype(np.float32).view(np.uint32), b.astype(np.float32).view(np.uint32))
    product = a.shape[1] * b.shape[1]
    steps = (keys & 1).view(np.int32) * (a.shape[1] + b.shape[1]) - b.shape[1]
    gaps = steps.cumsum(axis=1, dtype=np.int32 if product < 2**31 else np.int64)
    found = np.maximum(gaps.max(axis=1), -gaps.min(axis=1)) / product
    has_nan = np.isnan((keys[:, -1] >> 1).view(np.float32))
    if (unclear := has_nan | (keys[:, 1:] ^ keys[:, :-1] == 1).any(axis=1)).any():
        found[unclear] = _kolmogorov_smirnov_with_ties(a[unclear], b[unclear])
    return found


def _kolmogorov_smirnov_with_ties(a: Floats, b: Floats) -> Floats:
    """The Kolmogorov-Smirnov distances in double precision, allowing for ties and NaN."""
    in_a, in_b = ((~np.isnan(values)).sum(axis=1, keepdims=True) for values in (a, b))
    keys = _merged(a.view(np.uint64), b.view(np.uint64))
    places = np.arange(1, keys.shape[1] + 1)
    from_b = np.cumsum(keys & 1, axis=1).view(np.int64)
    gaps = np.abs(places * in_b - from_b * (in_a + in_b))[:, :-1]
    counted = (keys[:, 1:] ^ keys[:, :-1] > 1) & (places[:-1] < in_a + in_b)  # the last of equals
    return np.max(gaps * counted, axis=1) / (in_a * in_b)[:, 0]


def _merged(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """The bits of a and b sorted together by row, with a last bit that is 1 for a value of b."""
    keys = np.hstack([a << 1, b << 1 | 1])
    keys.sort(axis=1)
    return keys
