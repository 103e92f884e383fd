"""The units of work. A job counts something over many paths, and a task is a share of the paths."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from asymdist.distributions.estimates import GROUPS

Counts: TypeAlias = NDArray[np.int32]

# Short enough for Ctrl-C to be prompt and a kill to lose little; long enough to hide its overhead.
SECONDS_IN_A_TASK = 0.3


class Task(NamedTuple):
    """The paths from ``start`` up to ``stop`` in one group."""

    group: int
    start: int
    stop: int

    def blocks(self, size: int) -> Iterator[tuple[int, int, int]]:
        """For each block that the task touches: its first path, and the range wanted within it.

        Blocks start at multiples of their size, so a path is computed alike in any task.
        """
        for first in range(self.start - self.start % size, self.stop, size):
            yield first, max(self.start - first, 0), min(self.stop - first, size)


class Job(Protocol):
    """Work that counts something over many paths.

    Integer counts add exactly, so their total does not depend on who counted which paths. A job can
    be pickled, and threads may share a job. It may have three further attributes. ``threads``
    limits the threads, ``in_processes`` asks for processes in their place, and ``code`` lists the
    functions of a user's that other processes must be sent.
    """

    @property
    def layout(self) -> Any:
        """What is counted, as JSON, by which a checkpoint recognises the job."""

    @property
    def size(self) -> int:
        """The number of counts."""

    @property
    def block(self) -> int:
        """The number of paths that are computed at once."""

    @property
    def seconds(self) -> float:
        """The rough time that one path takes, which sets a task's length and changes no number."""

    def __call__(self, task: Task) -> Counts:
        """The counts over the task's paths."""


def group_size(reps: int, group: int) -> int:
    """The number of paths, out of ``reps``, that fall in one group."""
    return (reps + GROUPS - 1 - group) // GROUPS


def tasks(job: Job, reps: int, done: Sequence[int], seconds: float) -> Iterator[Task]:
    """Tasks of about ``seconds`` each for the paths not yet ``done``, taking the groups in turn."""
    length = job.block * max(1, round(seconds / (job.seconds * job.block)))
    for edge in range(min(done) - min(done) % length, group_size(reps, 0), length):
        for group in range(GROUPS):
            task = Task(group, max(edge, done[group]), min(edge + length, group_size(reps, group)))
            if task.start < task.stop:
                yield task
