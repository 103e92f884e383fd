"""The statistics of every window of many samples."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from asymdist.floats import Floats
from asymdist.inference.statistics import moments
from asymdist.inference.statistics.running_sums import RunningSums
from asymdist.progress import Progress, staged
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

# Values closer than this share of the largest differ by rounding error alone.
_SAME_VALUE = 1e-12
# Entries in one batch of windows: few enough for the work to stay in the processor's cache.
_ENTRIES_IN_A_BATCH, _WINDOWS_AT_ONCE = 30_000, 4096
_LEAST_WINDOWS, _LEAST_SPAN = 8, 1024  # a stretch holds at least so many of its windows, and dates


def shortest_windows(x: Floats) -> dict[int, NDArray[np.int64]]:
    """For k = 2 and 3, the shortest window from each start in which x takes k distinct values.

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
    """Each test's statistic in each whole sample, from y and x of shape (dates, samples)."""
    found = [fit.statistics(tests) for fit in batches(y, x, spec, len(y) - 1, lags)]
    return {test: values[0] for test, values in found[0].items()}


def window_statistics(
    y: Floats,
    x: Floats,
    spec: Specification,
    lags: int,
    blocks: Mapping[str, Sequence[int]],
    *,
    device: str | None = None,
    progress: Progress | None = None,
) -> dict[str, dict[int, Floats]]:
    """For each test and each of its block sizes, statistics of shape (samples, windows).

    A window is a sample of its own: it is demeaned afresh, and has its own lag truncation, which is
    the default for its size, scaled as ``lags`` scales the full sample's default. A window in which
    x takes too few values, or which is fitted perfectly, gets NaN. On a ``device`` the formulas are
    compiled, which changes only the speed and the rounding.
    """
    sizes = sorted({size for some in blocks.values() for size in some}, reverse=True)
    found: dict[str, dict[int, Floats]] = {test: {} for test in blocks}
    if not sizes:
        return found
    each = [shortest_windows(sample) for sample in x[:-1].T]
    shortest = {count: np.array([lengths[count] for lengths in each]) for count in (2, 3)}
    by_sample = [np.ascontiguousarray(series.T) for series in (y, x)]

    def span_of(size: int) -> int:
        return min(len(y) - 1, max(_LEAST_WINDOWS * 2 ** size.bit_length(), _LEAST_SPAN))

    def work_of(size: int) -> tuple[tuple[str, ...], int]:
        # Each set of tests is compiled separately, so there are two: LM alone, and all.
        if all(test == "lm" or size not in some for test, some in blocks.items()):
            return ("lm",), 0
        return tuple(blocks), min(lags, truncation(size, scale=(lags, truncation(len(y) - 1))))

    done = 0
    for span, some in _groups(sizes, span_of).items():
        windows = _Windows(by_sample, spec, tuple(blocks), span, max(some), device)
        for (tests, own_lags), alike in _groups(some, work_of).items():
            for size, by_test in zip(alike, windows(tests, own_lags, alike), strict=True):
                for test, values in zip(tests, by_test, strict=True):
                    if size in blocks[test]:
                        needed = 2 if test == "lm" else 3  # values of x, for a line or a parabola
                        varied = shortest[needed][:, : values.shape[1]] <= size
                        found[test][size] = np.where(varied & np.isfinite(values), values, np.nan)
                staged(progress)((done := done + 1) / len(sizes))
    return found


def batches(
    y: Floats, x: Floats, spec: Specification, size: int, lags: int
) -> Iterator[Regression]:
    """The regressions in all windows of ``size`` observations, in order, a few at a time."""
    Y, X = (np.moveaxis(sliding_window_view(v, size + 1, axis=0), -1, 0) for v in (y, x))
    step = max(1, _ENTRIES_IN_A_BATCH // (size * y[0].size))
    for first in range(0, Y.shape[1], step):
        some = slice(first, first + step)
        yield Regression(Arrays(Y[:, some], X[:, some], lags), spec)


def _groups(sizes: Sequence[int], kind: Callable[[int], Any]) -> dict[Any, list[int]]:
    return {key: list(alike) for key, alike in itertools.groupby(sorted(sizes, key=kind), kind)}


class _Windows:
    """The windows of y and x, each of the shape (samples, dates), up to a ``longest`` size.

    Running sums cancel more as they grow, so they start afresh in stretches of ``span`` dates.
    """

    def __init__(
        self,
        series: Sequence[Floats],
        spec: Specification,
        tests: tuple[str, ...],
        span: int,
        longest: int,
        device: str | None,
    ) -> None:
        self._series, self._spec, self._device = series, spec, device
        self._span, self._step, self._last = span, span - longest + 1, series[0].shape[1] - 1 - span
        firsts = [*range(0, self._last, self._step), self._last]
        y, x = (np.stack([v[:, k : k + span + 1] for k in firsts], axis=1) for v in series)
        length = y.size + longest
        if device:
            from asymdist.inference.statistics.compiled import table_length

            length = table_length(length)
        keys = moments.tables_needed(spec, tests)
        self._sums = RunningSums(y.reshape(-1, span + 1), x.reshape(-1, span + 1), keys, length)

    def __call__(self, tests: tuple[str, ...], lags: int, sizes: Sequence[int]) -> Iterator[Floats]:
        """For each block size, the windows' statistics, of shape (tests, samples, windows)."""
        if self._device:
            from asymdist.inference.statistics.compiled import every_window

            found: Any = every_window(self._device, self._spec, tests, self._sums, lags, sizes)
        else:
            found = self._in_numpy(tests, lags, np.array(sizes))
        for size, flat in zip(sizes, found, strict=True):
            whole = flat.reshape(len(flat), len(self._series[0]), -1, self._span + 1)
            early = whole[:, :, :-1, : self._step].reshape(*whole.shape[:2], -1)[..., : self._last]
            values = np.concatenate([early, whole[:, :, -1, :-size]], axis=-1)
            self._recompute(values[:-1], (values[-1] == 0) | (lags > size), tests, lags, size)
            yield values[:-1]

    def _in_numpy(self, tests: tuple[str, ...], lags: int, sizes: NDArray[np.int64]) -> Floats:
        count, tables = self._sums.count, self._sums.tables(lags)
        rows, found = {key: k for k, key in enumerate(self._sums.keys)}, []
        for first in range(0, count, step := max(_WINDOWS_AT_ONCE // len(sizes), 1)):
            shifted = sliding_window_view(tables[:, first:], min(step, count - first), 1)

            def read(key: moments.Key, at_end: bool, shifted: Floats = shifted) -> Floats:
                return shifted[rows[key], sizes if at_end else slice(1)]

            values = moments.statistics(self._spec, tests, read, sizes[:, None].astype(float))
            found.append(np.stack(values, axis=1))
        return np.concatenate(found, axis=-1)

    def _recompute(
        self, values: Floats, wanted: Any, tests: tuple[str, ...], lags: int, size: int
    ) -> None:
        """Recompute term by term the ``wanted`` windows, for which running sums will not do."""
        samples, starts = np.nonzero(wanted)
        for first in range(0, len(starts), step := max(1, _ENTRIES_IN_A_BATCH // size)):
            sample, start = samples[first : first + step], starts[first : first + step]
            y, x = (v[sample, start + np.arange(size + 1)[:, None]] for v in self._series)
            found = Regression(Arrays(y, x, lags), self._spec).statistics(tests)
            values[:, sample, start] = list(found.values())
