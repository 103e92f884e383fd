"""What the commands on data share: a sample's checks, and going from predictor to predictor."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from asymdist.caching import cached_property
from asymdist.display.result import Result
from asymdist.errors import InputError
from asymdist.inference.diagnostics.description import flat_stretch
from asymdist.inference.report.wording import gathered
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.projections import basis_of, levels
from asymdist.inference.statistics.windows import shortest_windows
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.execution.threads import threads
from asymdist.statistics.paper.regression import PERFECT_FIT
from asymdist.statistics.paper.sums import in_own_units

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset, Sample

Found = TypeVar("Found")
_Result = TypeVar("_Result", bound=Result[Any])


def from_arrays(y: Any, x: Any, control: Any, examine: Callable[[Dataset], _Result]) -> _Result:
    """Examine a user's arrays, and add what reading them showed to the result's notices."""
    from asymdist.files.arrays import dataset_from_arrays, index_notices  # needs pandas

    result = examine(dataset := dataset_from_arrays(y, x, control))
    notices = (*index_notices(y, x, control), *dataset.notes, *result.notices)
    return dataclasses.replace(result, notices=notices)


def each_predictor(
    dataset: Dataset,
    examine: Callable[[Sample, Progress], Found],
    progress: Progress | None,
    workers: int = 1,
) -> tuple[dict[str, Found], dict[str, str]]:
    """By name, what was found for each predictor; and why each of the others was not tested."""
    found, failures, names = {}, {}, dataset.predictors
    reports = dict(zip(names, stages(progress, [1] * len(names)), strict=True))
    together = workers > 1 and len(names) > 1

    def attempt(name: str) -> Found | InputError:
        try:
            return examine(dataset.sample(name), staged(None) if together else reports[name])
        except InputError as error:
            return error

    with threads(workers if together else 1) as mapped:
        for name, outcome in zip(names, mapped(attempt, names), strict=True):
            if isinstance(outcome, InputError):
                failures[name] = str(outcome)
            else:
                found[name] = outcome
            reports[name](1.0)
    if not found:
        name, cause = next(iter(failures.items()))
        several = f"None of the {len(failures)} predictors can be tested. The first, {name!r}: "
        raise InputError((several if len(failures) > 1 else "") + cause)
    return found, failures


def left_out(samples: Iterable[Sample], failures: Mapping[str, str]) -> list[str]:
    """Notices of the rows that were trimmed, and of the predictors that could not be tested."""
    trimmed = gathered([(sample.x_name, note) for sample in samples for note in sample.notes])
    return trimmed + [f"{name} was not tested. {cause}" for name, cause in failures.items()]


class FittedSample:
    """One predictor's sample with its regression, which is fitted once for all the tests.

    Attributes
    ----------
    data, units
        y, x and any controls as rows, each divided by its own unit; and those units.
    flat
        The first and last dates of a long run of equal values of y, if there is one.
    """

    def __init__(self, sample: Sample, intercept: bool = True) -> None:
        self.sample, self.intercept, self.flat = sample, intercept, flat_stretch(sample)
        columns = np.column_stack([sample.y, sample.x, *sample.controls.values()])
        data, self.units = in_own_units(columns)
        self.data = np.ascontiguousarray(data.T)

    @cached_property
    def regression(self) -> DriftRegression:
        """y_t on x_{t-1} and the lagged controls, by least squares."""
        return DriftRegression(self.data[0], self.data[1], self.data[2:], self.intercept)

    def require_a_regression(self) -> None:
        """Refuse regressors that are constant or collinear, and a y that leaves no residuals."""
        sample, data, intercept = self.sample, self.data, self.intercept
        regressors, y = levels(data[1:, :-1], intercept), data[0, 1:]
        span = f"from {sample.dates[0]} to {sample.dates[-2]}"
        names = [sample.x_name, *sample.controls]
        for count, name in enumerate(names, start=1):
            if shortest_windows(data[count, :-1])[2][0] > len(y):
                raise InputError(
                    f"The regressor {name!r} is constant {span}, so it has no slope to test. Leave "
                    "it out, or use a longer sample."
                )
            if count > 1 and len(basis_of(regressors[: count + intercept])) < count + intercept:
                others = ", ".join(map(repr, names[: count - 1]))
                raise InputError(
                    f"The regressor {name!r} is collinear with {others} {span}. Leave it out."
                )
        left = self.regression.errors
        if np.ptp(y) == 0 or left @ left <= PERFECT_FIT * (y @ y):
            raise InputError(
                f"{sample.y_name!r} is constant or fitted perfectly by lagged "
                f"{', '.join(map(repr, names))} from {sample.dates[0]} to {sample.dates[-1]}, so "
                "there are no residuals to test. Check that y is not made from x."
            )
