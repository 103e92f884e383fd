"""The statistics of the GARCH residual bootstrap's samples."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from asymdist.inference.fitted import FittedNull
from asymdist.inference.statistics import Specification
from asymdist.inference.windows import sample_statistics
from asymdist.laws.exact import Floats

_ENTRIES = 60_000  # in a batch of samples, which has a random stream of its own
_COMPILED_SAMPLES, _COMPILED_ENTRIES = 1024, 2**21  # the most in one call of the compiled loops


def bootstrap_statistics(
    nulls: Sequence[tuple[FittedNull, np.random.SeedSequence]],
    nobs: int,
    draws: int,
    spec: Specification,
    lags: int,
    tests: tuple[str, ...],
    *,
    compiled: bool,
    workers: int,
) -> dict[str, Floats]:
    """Each test's statistics, of shape (nulls, draws). Neither option changes a sample."""
    step = max(1, min(_ENTRIES // nobs, 128))
    batches = [
        (null, seed, min(step, draws - k * step))
        for null, parent in nulls
        for k, seed in enumerate(parent.spawn(-(-draws // step)))
    ]
    room = min(_COMPILED_SAMPLES, _COMPILED_ENTRIES // nobs) if compiled else 0
    calls, held = [batches[:1]], batches[0][2]
    for batch in batches[1:]:
        held += batch[2]
        if held > room:
            calls.append([])
            held = batch[2]
        calls[-1].append(batch)

    def work(some: list[tuple[FittedNull, np.random.SeedSequence, int]]) -> dict[str, Floats]:
        samples = [null.shuffled(np.random.default_rng(seed), n) for null, seed, n in some]
        y, x = (np.hstack(series) for series in zip(*samples, strict=True))
        return sample_statistics(y, x, spec, lags, tests, compiled)

    # Freeing one large array teaches glibc to keep the memory of the batches' temporaries, rather
    # than to return it and fault it in again. That nearly halves the time.
    np.empty(2**21)
    with ThreadPoolExecutor(workers) as pool:
        parts = list((pool.map if workers > 1 else map)(work, calls))
    return {t: np.concatenate([part[t] for part in parts]).reshape(-1, draws) for t in tests}
