"""Reports of how much of some work is done."""

import itertools
from collections.abc import Callable, Sequence
from typing import TypeAlias

from asymdist.errors import InputError

Progress: TypeAlias = Callable[[float], None]  # takes the share that is done, from 0 to 1


def staged(progress: Progress | None, start: float = 0, share: float = 1) -> Progress:
    """A progress function for a stage that begins at ``start`` and is ``share`` of the work."""
    if progress and not callable(progress):
        raise InputError(f"progress must be a function, such as print, but got {progress!r}.")
    return lambda done: progress(min(round(start + share * done, 12), 1.0)) if progress else None


def stages(progress: Progress | None, costs: Sequence[float]) -> list[Progress]:
    """A progress function for each of several stages in a row, which have these rough costs."""
    total, starts = sum(costs), itertools.accumulate(costs, initial=0.0)
    return [staged(progress, next(starts) / total, cost / total) for cost in costs]
