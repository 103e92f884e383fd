"""From a list of laws to their distributions, in passes of bounded memory."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Self, TypeAlias, TypeVar

import numpy as np

from asymdist.errors import InputError
from asymdist.laws.exact import ExactLaw
from asymdist.laws.parameters import Law
from asymdist.laws.registry import STATISTICS
from asymdist.simulation.cells import Cell, Task
from asymdist.simulation.estimates import Bins, ClosedForm, Distribution, Histogram
from asymdist.simulation.settings import GROUPS, LARGEST_BLOCK, Settings

Progress: TypeAlias = Callable[[float], None]
_Result = TypeVar("_Result")

CELLS_IN_A_PASS = 640  # their histograms take about 200 MB
_STEPS_IN_A_TASK = 50_000_000  # under a second, so that Ctrl-C and progress stay prompt


@dataclass(frozen=True)
class Engine:
    """Finds distributions under fixed settings.

    ``progress`` is called with the share of a request that is done, from 0 to 1.
    """

    settings: Settings
    progress: Progress | None = None
    least_steps: int = 0  # raises the number of steps that is chosen for each c_x
    cells_in_a_pass: int | None = None

    def stage(self, start: float, share: float) -> Self:
        """The same engine, for a request that is one stage of the work."""
        return replace(self, progress=staged(self.progress, start, share))

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Yield each law's distribution, in order: exact where possible, else simulated.

        Laws that stand close together in the list and have the same c_x share their paths.
        """
        settings, passes = self.settings, self._passes(laws)
        if settings.device != "cpu":
            from asymdist.simulation.blocks import find_device

            find_device(settings.device)
        for number, sources in enumerate(passes):
            report = staged(self.progress, number / len(passes), 1 / len(passes))
            cells = list(dict.fromkeys(source for source in sources if isinstance(source, Cell)))
            histograms = _simulate(cells, settings, report) if cells else {}
            report(1.0)
            for source in sources:
                yield histograms[source] if isinstance(source, Cell) else ClosedForm(source)
            del histograms

    def check(self, laws: Sequence[Law], probs: Sequence[float]) -> list[str]:
        """Refuse quantiles that the settings cannot give, and return any notices about bias."""
        simulated = {law.c_x for law in laws if not is_exact(law)}
        if not simulated:
            return []
        self.settings.require_tail(probs)
        return self.settings.bias_notices(simulated, probs)

    def _passes(self, laws: Sequence[Law]) -> list[list[Cell | ExactLaw]]:
        passes: list[list[Cell | ExactLaw]] = [[]]
        held: set[Cell] = set()
        for law in laws:
            if exact := STATISTICS[law.statistic].exact(law):
                passes[-1].append(exact)
                continue
            cell = Cell.of(law, self.settings.grid(law.c_x, self.least_steps))
            if cell not in held and len(held) == (self.cells_in_a_pass or CELLS_IN_A_PASS):
                passes.append([])
                held.clear()
            held.add(cell)
            passes[-1].append(cell)
        return passes


def staged(progress: Progress | None, start: float, share: float) -> Progress:
    """Report on one stage of the work, which begins at ``start`` and makes up ``share`` of it."""
    if progress and not callable(progress):
        raise InputError(f"progress must be a function, such as print, but got {progress!r}.")
    return lambda done: progress(min(start + share * done, 1.0)) if progress else None


def is_exact(law: Law) -> bool:
    """Whether the law has a closed form."""
    return STATISTICS[law.statistic].exact(law) is not None


def _simulate(cells: list[Cell], settings: Settings, report: Progress) -> dict[Cell, Histogram]:
    from asymdist.simulation.blocks import Counter  # exact laws need no JAX

    bins = {cell: Bins(cell.statistic.smallest) for cell in cells}
    totals = {cell: np.zeros((GROUPS, bins[cell].count), np.int32) for cell in cells}
    done = 0
    for task, counts in _run(Counter(cells, settings), _tasks(cells, settings), settings.workers):
        for cell, row in counts.items():
            totals[cell][task.group] += row
        done += task.stop - task.start
        report(done / settings.reps)
    for cell, total in totals.items():
        if total.sum(dtype=np.int64) != settings.reps * settings.copies:
            raise FloatingPointError(
                f"{cell.statistic.label} was not a number on some paths at c_x = {cell.c_x:g}."
            )
    return {cell: Histogram(totals[cell], bins[cell], settings.reps) for cell in cells}


def _tasks(cells: list[Cell], settings: Settings) -> Iterator[Task]:
    steps = list({cell.c_x: cell.grid.steps for cell in cells}.values())
    cost = sum(steps) + 2 * max(steps)  # drawing costs about as much as two values of c_x
    length = LARGEST_BLOCK * max(1, _STEPS_IN_A_TASK // (cost * LARGEST_BLOCK))
    for start in range(0, settings.group_size(0), length):
        for group in range(GROUPS):
            if start < settings.group_size(group):
                yield Task(group, start, min(start + length, settings.group_size(group)))


def _run(
    work: Callable[[Task], _Result], tasks: Iterator[Task], workers: int
) -> Iterator[tuple[Task, _Result]]:
    """Run tasks on threads, yielding results as they come, with few in flight."""
    pool = ThreadPoolExecutor(workers)
    try:
        running = {pool.submit(work, task): task for task in itertools.islice(tasks, workers + 1)}
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                for task in itertools.islice(tasks, 1):
                    running[pool.submit(work, task)] = task
                yield running.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)
