"""The statistics of every window of many samples."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from asymdist.forks import jax_works
from asymdist.inference.statistics.longrun import truncation
from asymdist.inference.statistics.regression import Regression, Specification
from asymdist.inference.statistics.sums import Arrays
from asymdist.laws.exact import Floats
from asymdist.progress import Progress
from asymdist.simulation.execution.threads import threads

# Values closer than this share of the largest differ by rounding error alone.
_SAME_VALUE = 1e-12
# Entries in one batch of windows: few enough for the work to stay in the processor's cache.
_BATCH = 30_000
LARGE = 80_000_000  # entries that repay the seconds that JAX takes to start and to compile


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


def sample_statistics(
    y: Floats, x: Floats, spec: Specification, lags: int, tests: tuple[str, ...]
) -> dict[str, Floats]:
    """The statistics of whole samples, from series of shape (dates, samples)."""
    found = _evaluator(y, x, spec, None)(tests, len(y) - 1, lags)
    return {test: values[0] for test, values in found.items()}


def window_statistics(
    y: Floats,
    x: Floats,
    spec: Specification,
    lags: int,
    blocks: Mapping[str, Sequence[int]],
    *,
    compiled: bool = False,
    device: str = "cpu",
    workers: int = 1,
    progress: Progress | None = None,
) -> dict[str, dict[int, Floats]]:
    """For each test and each of its block sizes, statistics of shape (samples, windows).

    A window is a sample of its own: it is demeaned afresh, and has its own lag truncation, which
    is to the default what ``lags`` is to the full sample's. One in which x takes too few values,
    or which is fitted perfectly, gets NaN. ``compiled`` changes only the speed and the rounding.
    """
    sizes = sorted({size for some in blocks.values() for size in some}, reverse=True)
    found: dict[str, dict[int, Floats]] = {test: {} for test in blocks}
    if not sizes:
        return found
    evaluate = _evaluator(y, x, spec, device if compiled else None)

    def work(size: int) -> dict[str, Floats]:
        own_lags = min(lags, truncation(size, scale=(lags, truncation(len(y) - 1))))
        # Each set of tests is compiled separately, so there are two: LM alone, and all.
        lm_alone = all(test == "lm" or size not in some for test, some in blocks.items())
        return evaluate(("lm",) if lm_alone else tuple(blocks), size, own_lags)

    each = [shortest_windows(sample) for sample in x[:-1].T]
    shortest = {count: np.array([lengths[count] for lengths in each]) for count in (2, 3)}
    done = 0
    with threads(workers if compiled else 1) as run:  # NumPy would hold the GIL
        for size, by_test in zip(sizes, run(work, sizes), strict=True):
            for test, values in by_test.items():
                if size in blocks[test]:
                    needed = 2 if test == "lm" else 3  # values of x, for a line or a parabola
                    varied = shortest[needed][:, : len(values)] <= size
                    kept = np.where(varied & np.isfinite(values.T), values.T, np.nan)
                    found[test][size] = np.ascontiguousarray(kept)
            done += size
            if progress:
                progress(done / sum(sizes))
    return found


def batches(
    y: Floats, x: Floats, spec: Specification, size: int, lags: int
) -> Iterator[Regression]:
    """The regressions in all windows of ``size`` observations, in order, a few at a time."""
    Y, X = (np.moveaxis(sliding_window_view(v, size + 1, axis=0), -1, 0) for v in (y, x))
    step = max(1, _BATCH // (size * y[0].size))
    for first in range(0, Y.shape[1], step):
        some = slice(first, first + step)
        yield Regression(Arrays(Y[:, some], X[:, some], lags), spec)


def _evaluator(
    y: Floats, x: Floats, spec: Specification, device: str | None
) -> Callable[[tuple[str, ...], int, int], dict[str, Floats]]:
    """A function of (tests, size, lags) that gives statistics of shape (windows, samples)."""
    if device and jax_works():
        from asymdist.inference.statistics.compiled import Loops

        return Loops(y, x, spec, device)

    def evaluate(tests: tuple[str, ...], size: int, lags: int) -> dict[str, Floats]:
        parts = [fit.statistics(tests) for fit in batches(y, x, spec, size, lags)]
        return {test: np.concatenate([part[test] for part in parts]) for test in tests}

    return evaluate
