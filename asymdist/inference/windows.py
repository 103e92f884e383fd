"""The statistics of every window of a sample."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from asymdist.inference.longrun import truncation
from asymdist.inference.statistics import Regression, Specification
from asymdist.laws.exact import Floats
from asymdist.simulation.engine import Progress

# Values closer than this share of the largest differ by rounding error alone.
_SAME_VALUE = 1e-12
# Entries in one batch of windows: few enough for the work to stay in the processor's cache.
_BATCH = 60_000


def values_needed(test: str) -> int:
    """How many values x must take: two to fit a line, and three to fit a parabola."""
    return 2 if test == "lm" else 3


def shortest_windows(x: Floats) -> dict[int, NDArray[np.int64]]:
    """For 2 and for 3: the length that a window from each start needs for that many values.

    A length of ``len(x) + 1`` or more means that no window will do.
    """
    order = np.argsort(x)
    labels = np.empty(len(x), np.int64)
    gaps = np.diff(x[order]) > _SAME_VALUE * np.abs(x).max()
    labels[order] = np.concatenate([[0], np.cumsum(gaps)])

    starts, never = np.arange(len(x)), 2 * len(x) + 1
    changes = np.flatnonzero(np.diff(labels)) + 1
    runs = np.concatenate([labels[:1], labels[changes]])
    # A third value first shows where the runs stop alternating between two.
    breaks = np.flatnonzero(runs[2:] != runs[:-2]) + 1  # places in ``changes``
    second = np.searchsorted(changes, starts, side="right")
    third = np.append(breaks, len(changes))[np.searchsorted(breaks, second, side="right")]
    ends = np.append(changes, never)
    return {2: ends[second] - starts + 1, 3: ends[third] - starts + 1}


def window_statistics(
    y: Floats,
    x: Floats,
    spec: Specification,
    blocks: Mapping[str, Sequence[int]],
    workers: int = 1,
    progress: Progress | None = None,
) -> dict[str, dict[int, Floats]]:
    """For each test and each of its block sizes, the statistics of the windows that have one.

    A window is a sample of its own: it is demeaned afresh, and has its own lag truncation.
    One in which x takes too few values, or which is fitted perfectly, is dropped.
    """
    sizes = sorted({size for some in blocks.values() for size in some}, reverse=True)
    shortest = shortest_windows(x[:-1])
    work = functools.partial(_one_size, y, x, spec, blocks)
    found: dict[str, dict[int, Floats]] = {test: {} for test in blocks}
    pool, done = ThreadPoolExecutor(workers), 0
    try:
        for size, by_test in zip(sizes, pool.map(work, sizes), strict=True):
            for test, values in by_test.items():
                varied = shortest[values_needed(test)][: len(values)] <= size
                found[test][size] = values[varied & np.isfinite(values)]
            done += size
            if progress:
                progress(done / sum(sizes))
    finally:
        pool.shutdown(cancel_futures=True)
    return found


def _one_size(
    y: Floats, x: Floats, spec: Specification, blocks: Mapping[str, Sequence[int]], size: int
) -> dict[str, Floats]:
    # A truncation that the user has set shrinks with the sample as the default does.
    lags = truncation(size, scale=(spec.lags, truncation(len(y) - 1)))
    spec = dataclasses.replace(spec, lags=min(lags, spec.lags))
    tests = [test for test, some in blocks.items() if size in some]
    parts = [fit.statistics(tests) for fit in batches(y, x, spec, size)]
    return {test: np.concatenate([part[test] for part in parts]) for test in tests}


def batches(y: Floats, x: Floats, spec: Specification, size: int) -> Iterator[Regression]:
    """The regressions in all windows of ``size`` observations, in order, a few at a time."""
    Y, X = sliding_window_view(y, size + 1), sliding_window_view(x, size + 1)
    step = max(1, _BATCH // size)
    for first in range(0, len(Y), step):
        yield Regression(Y[first : first + step], X[first : first + step], spec)
