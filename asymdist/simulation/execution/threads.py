"""Sharing work among this process's threads."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from asymdist.simulation.execution.memory import keep_scratch_memory


@contextlib.contextmanager
def threads(workers: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A ``map`` on ``workers`` threads. Calls not yet begun when the block is left are dropped."""
    keep_scratch_memory()
    if workers == 1:
        yield map
        return
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
