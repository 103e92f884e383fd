"""Running a job's tasks, here or on a cluster, and adding up their counts."""

from __future__ import annotations

import collections
import contextlib
import itertools
import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.distributions.estimates import GROUPS
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.execution.memory import keep_scratch_memory
from asymdist.simulation.execution.shipping import OtherCodeError, in_processes
from asymdist.simulation.execution.tasks import SECONDS_IN_A_TASK, Counts, Job, Task, tasks

if TYPE_CHECKING:
    from asymdist.simulation.execution.checkpoint import Checkpoint
    from asymdist.simulation.execution.cluster import Cluster

_THREADS_TO_A_GPU = 2  # one computes while the other counts; each holds a block's draws
_LOG = logging.getLogger("asymdist")
_LONG_SECONDS = 600  # of work, from which the run says what it will take
_START_SECONDS = 3  # of work, below which worker processes would not repay their start
_SLOTS_SERVED = 16  # by one process that merges the counts of tasks of the usual length


class Runner:
    """Runs the jobs of one request in turn. A checkpoint knows them by their order."""

    def __init__(
        self, workers: int, checkpoint: Checkpoint | None = None, cluster: Cluster | None = None
    ) -> None:
        self._workers, self._checkpoint, self._cluster = workers, checkpoint, cluster
        keep_scratch_memory()
        self._number = 0
        self._paces: dict[int, float] = {}

    @property
    def seconds_per_path(self) -> float:
        """The time that one path has taken over all the jobs, without their compilation."""
        return sum(self._paces.values())

    @property
    def used(self) -> bool:
        """Whether the runner has been given a job."""
        return self._number > 0

    def restart(self) -> None:
        """Prepare for the same jobs again, with more paths."""
        self._number = 0

    def require(self, device: str) -> None:
        """Refuse a device that is absent. On a cluster, each task does that for its worker."""
        if device != "cpu" and not self._cluster:
            from asymdist.simulation.execution.devices import find_devices

            count = len(find_devices(device))
            self._workers = min(max(self._workers, count), _THREADS_TO_A_GPU * count)

    def tally(self, jobs: Sequence[Job], reps: int, progress: Progress | None) -> Iterator[Counts]:
        """Each job's counts over ``reps`` paths, with a row for each group."""
        for job, report in zip(jobs, stages(progress, [j.seconds for j in jobs]), strict=True):
            yield self._tally(job, reps, report)
        staged(progress)(1.0)

    def _tally(self, job: Job, reps: int, report: Progress) -> Counts:
        number, self._number = self._number, self._number + 1
        totals, done = np.zeros((GROUPS, job.size), np.int32), [0] * GROUPS
        ledger = self._checkpoint.ledger(number, job, totals, done) if self._checkpoint else None
        if sum(done) == reps:
            report(1.0)
            return totals
        seconds = SECONDS_IN_A_TASK
        if self._cluster and not (self._checkpoint and self._checkpoint.path):
            seconds *= max(1, self._cluster.slots() / _SLOTS_SERVED)

        began = None
        queue, work = tasks(job, reps, list(done), seconds), job.seconds * (reps - sum(done))
        if work > _LONG_SECONDS * self._workers:
            _LOG.info(f"This part of the run takes about {work / 60:,.0f} minutes of one core.")
        with contextlib.closing(self._results(job, queue, work)) as found:
            for task, counts in found:
                totals[task.group] += counts
                done[task.group] = task.stop
                if ledger:
                    ledger.note(task.group)
                began = began or (time.perf_counter(), sum(done))
                report(sum(done) / reps)
        if began and sum(done) > began[1]:
            self._paces[number] = (time.perf_counter() - began[0]) / (sum(done) - began[1])
        if ledger:
            ledger.write()
        return totals

    def _results(
        self, job: Job, queue: Iterator[Task], seconds: float
    ) -> Generator[tuple[Task, Counts]]:
        if self._cluster:
            with self._cluster.serving(job) as (submit, collect):
                yield from _in_order(queue, submit, collect, self._cluster.window)
            return
        if getattr(job, "in_processes", False) and self._workers > 1 and seconds > _START_SECONDS:
            queue, again = itertools.tee(queue)
            try:
                with in_processes(job, self._workers) as send:
                    window = 2 * self._workers
                    for found in _in_order(queue, send, lambda one: one.result(), lambda: window):
                        next(again)
                        yield found
                return
            except OtherCodeError as error:
                _LOG.warning(
                    f"Worker processes cannot run the function ({error}), so this one does."
                )
                queue = again
        workers = min(self._workers, getattr(job, "threads", self._workers))
        pool = ThreadPoolExecutor(workers)
        try:
            yield from _in_order(
                queue,
                lambda task: pool.submit(job, task),
                lambda future: future.result(),
                lambda: 2 * workers,
            )
        finally:
            pool.shutdown(cancel_futures=True)


def _in_order(
    queue: Iterator[Task],
    submit: Callable[[Task], Any],
    collect: Callable[[Any], Counts],
    window: Callable[[], int],
) -> Iterator[tuple[Task, Counts]]:
    """Keep a bounded number of tasks in flight, and yield them as they were submitted.

    What is done of a group is then always its first so many paths.
    """
    flying: collections.deque[tuple[Task, Any]] = collections.deque()
    while True:
        more = itertools.islice(queue, max(0, window() - len(flying)))
        flying.extend((task, submit(task)) for task in more)
        if not flying:
            return
        task, future = flying.popleft()
        yield task, collect(future)
