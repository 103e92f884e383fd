"""The units of work. A job counts something over many paths, and a task is a share of them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.estimates import GROUPS

Counts: TypeAlias = NDArray[np.int32]

# Short enough for Ctrl-C to be prompt and a kill to lose little; long enough to hide its overhead.
SECONDS_IN_A_TASK = 0.3


class Task(NamedTuple):
    """Paths ``start`` to ``stop`` of one group."""

    group: int
    start: int
    stop: int

    def blocks(self, size: int) -> Iterator[tuple[int, int, int]]:
        """The first path of each block that it touches, and the part of the block that it wants.

        Blocks start at multiples of their size, so a path is computed alike in any task.
        """
        for first in range(self.start - self.start % size, self.stop, size):
            yield first, max(self.start - first, 0), min(self.stop - first, size)


class Job(Protocol):
    """Integer counts add exactly, so their total does not depend on who counted which paths.

    A job can be pickled, and threads may share one. ``threads``, if it has that, limits them.
    """

    @property
    def layout(self) -> Any:
        """What is counted, as JSON, by which a checkpoint recognises the job."""

    @property
    def size(self) -> int:
        """The number of counts."""

    @property
    def block(self) -> int:
        """The paths that are computed at once."""

    @property
    def seconds(self) -> float:
        """The rough cost of one path. It sets the length of a task, and changes no number."""

    def __call__(self, task: Task) -> Counts:
        """The counts over the task's paths."""


def group_size(reps: int, group: int) -> int:
    """The number of paths in one group."""
    return (reps + GROUPS - 1 - group) // GROUPS


def tasks(job: Job, reps: int, done: Sequence[int], seconds: float) -> Iterator[Task]:
    """What is left of each group, in turns."""
    length = job.block * max(1, round(seconds / (job.seconds * job.block)))
    for edge in range(min(done) - min(done) % length, group_size(reps, 0), length):
        for group in range(GROUPS):
            task = Task(group, max(edge, done[group]), min(edge + length, group_size(reps, group)))
            if task.start < task.stop:
                yield task
