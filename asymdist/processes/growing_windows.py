"""Regressions over windows that grow by a row at a time, for NumPy's arrays and JAX's alike.

Each row is rotated into a triangular factor, without square roots (Gentleman 1973). Differences of
running sums would lose the digits of a short window late in a long sample.
"""

from typing import Any, TypeAlias

import numpy as np

from asymdist.processes.either import Either, folded, library

# For each regressor: its squares that the earlier ones leave, and the later columns' slopes on it.
Factor: TypeAlias = list[tuple[Either, Either]]


def largest_t(y: Either, regressors: Either, starts: int, shortest: int) -> Either:
    """The largest t of the last regressor, over windows of at least ``shortest`` rows.

    A window begins at one of the first ``starts`` rows, and ends anywhere.
    """
    xp, count = library(y, regressors), regressors.shape[1]

    def add(state: Any, given: Any) -> Any:
        (factor, ssr, best), (row, end) = state, given
        rows = end - np.arange(float(starts))
        factor, rise = _rotated(factor, row[:, None], (rows > 0).astype(row.dtype))
        (spread, slope), ssr = factor[-1], ssr + rise
        signed_square = slope[0] * abs(slope[0]) * spread * (rows - count) / ssr
        return factor, ssr, xp.where(rows >= shortest, xp.maximum(best, signed_square), best)

    zeros = xp.zeros(starts, y.dtype)
    empty = [(zeros, xp.zeros((count - k, starts), y.dtype)) for k in range(count)]
    inputs = xp.hstack([regressors, y[:, None]]), xp.arange(1, len(y) + 1, dtype=y.dtype)
    with np.errstate(divide="ignore", invalid="ignore"):  # in windows that are yet too short
        best = folded(add, (empty, zeros, zeros - np.inf), inputs)[2].max()
    return xp.sign(best) * abs(best) ** 0.5


def _rotated(factor: Factor, row: Either, weight: Either) -> tuple[Factor, Either]:
    """The factor with one more row, and what that adds to the sum of squared residuals."""
    xp, grown = library(row), []
    for before, slopes in factor:
        after = before + weight * row[0] ** 2
        inverse = 1 / xp.where(after > 0, after, 1)
        kept = xp.where(after > 0, before * inverse, 1)
        grown.append((after, kept[None] * slopes + (weight * row[0] * inverse)[None] * row[1:]))
        row, weight = row[1:] - row[:1] * slopes, weight * kept
    return grown, weight * row[0] ** 2
