"""Counting a statistic's values over the samples of a design."""

from typing import Any

import numpy as np

from asymdist.distributions.any_shape import Edges
from asymdist.distributions.histograms import Histogram
from asymdist.errors import InputError
from asymdist.simulation.execution.tasks import Counts, Task
from asymdist.simulation.jobs.evaluation import Evaluation
from asymdist.simulation.settings import MIN_REPS, Settings
from asymdist.simulation.simulator import NO_VALUE


class SampleJob:
    """A ``Job`` for the law of one statistic. Its last count is of the samples with no value."""

    def __init__(self, cell: Any, evaluation: Evaluation, settings: Settings) -> None:
        self.cells, self._evaluation, self._settings = [cell], evaluation, settings
        (self._name,), (pilot,) = evaluation.functions, evaluation.pilot
        self._bins = Edges.around(pilot[np.isfinite(pilot)])
        self.layout = [self._name, cell.law.values, evaluation.block]
        self.size, self.block, self.seconds = (
            self._bins.count + 1,
            evaluation.block,
            evaluation.seconds,
        )
        self.threads, self.code = evaluation.threads, evaluation.code
        self.in_processes = bool(evaluation.why_plain)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"cells": []}  # workers need only the functions, not the law's limit

    def __call__(self, task: Task) -> Counts:
        """The histogram over the task's samples."""
        counts = np.zeros(self.size, np.int32)
        for first, start, stop in task.blocks(self.block):
            values = self._evaluation(self._settings.seed, task.group, first, slice(start, stop))[0]
            # NaN sorts last, so it falls in the last bin, and from there is moved one further.
            counts += np.bincount(self._bins.index(values) + np.isnan(values), minlength=self.size)
        return counts

    def distributions(self, totals: Counts) -> list[Histogram]:
        """The law among the samples that have a value, with a notice about any others."""
        reps, failed = self._settings.reps, int(totals[:, -1].sum())
        cause = self._evaluation.failure or "NaN or an error"
        words = (
            f"The statistic {self._evaluation.place(self._name)} {NO_VALUE} {failed:,} of "
            f"{reps:,} samples ({cause})."
        )
        if failed and reps - failed < max(MIN_REPS, reps / 2):
            raise InputError(f"{words} That leaves too few for its law.")
        found = self._bins.histogram(totals[:, :-1], reps - failed)
        if failed:
            found.notices = (
                f"{words} The law is that of the others, so a chance may be off by up to "
                f"{failed / reps:.2g} beyond its standard error.",
            )
        return [found]
