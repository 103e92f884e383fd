"""Keeping the C allocator from handing a kernel's scratch memory back after every call."""

import functools

import numpy as np

_LARGEST_LEARNT = 2**25 - 2**16  # bytes: just under the most that glibc will learn


@functools.cache
def keep_scratch_memory() -> None:
    """Allocate and free one large block, untouched, so that glibc keeps such blocks from then on.

    glibc maps each large request afresh, until it has seen a block of that size freed. Every page
    then faults on its first use, under a lock that all threads share. This changes no setting.
    """
    np.empty(_LARGEST_LEARNT, np.uint8)
