"""What the commands on data share: a sample's checks, and going from predictor to predictor."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from asymdist.caching import cached_property
from asymdist.display.result import Result
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.inference.diagnostics.description import flat_stretch
from asymdist.inference.report.wording import gathered, regression_label
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.projections import basis_of, levels
from asymdist.inference.statistics.stability import overlap_beside_a_break
from asymdist.inference.statistics.windows import shortest_windows
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.execution.threads import threads
from asymdist.statistics.paper.regression import PERFECT_FIT
from asymdist.statistics.paper.sums import in_own_units

if TYPE_CHECKING:
    from asymdist.files.dataset import Dataset, Sample

_WIDEST_UNITS = 1e280  # of a slope, which leaves room below the largest number
Found = TypeVar("Found")
_Result = TypeVar("_Result", bound=Result[Any])


class Pair(NamedTuple):
    """A response and a predictor. ``label`` names the response too, if there are several."""

    response: str
    predictor: str
    label: str


def pairs_of(datasets: Sequence[Dataset]) -> list[Pair]:
    """Each response with each predictor."""
    several = len(datasets) > 1
    names = ((dataset.y_name, name) for dataset in datasets for name in dataset.predictors)
    return [Pair(y, x, regression_label(y, x, several)) for y, x in names]


def from_arrays(
    responses: Sequence[Any], x: Any, control: Any, examine: Callable[[list[Dataset]], _Result]
) -> _Result:
    """Examine a user's arrays, and add what reading them showed to the result's notices."""
    from asymdist.files.arrays import dataset_from_arrays, index_notices  # needs pandas

    datasets = [dataset_from_arrays(y, x, control) for y in responses]
    names = [dataset.y_name for dataset in datasets]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"Two responses are named {name!r}. Give each its own name.")
    result = examine(datasets)
    notices = (*index_notices(*responses, x, control), *inferred(datasets), *result.notices)
    return dataclasses.replace(result, notices=notices)


def responses_in(y: Any) -> list[Any]:
    """Each series of a DataFrame or a dict; anything else is one response."""
    import pandas as pd

    if isinstance(y, pd.DataFrame) and y.shape[1]:
        return [column for _, column in y.items()]
    return [{name: y[name]} for name in y] if isinstance(y, Mapping) and y else [y]


def inferred(datasets: Sequence[Dataset]) -> tuple[str, ...]:
    """What was inferred about the data as they were read, with each note once."""
    return tuple(dict.fromkeys(note for dataset in datasets for note in dataset.notes))


def each_pair(
    datasets: Sequence[Dataset],
    examine: Callable[[Sample, Progress], Found],
    progress: Progress | None,
    workers: int = 1,
) -> tuple[dict[Pair, Found], dict[Pair, str]]:
    """What was found for each response and predictor; and why each other pair was not tested."""
    found, failures, pairs = {}, {}, pairs_of(datasets)
    reports = dict(zip(pairs, stages(progress, [1] * len(pairs)), strict=True))
    together, by_name = workers > 1 and len(pairs) > 1, {one.y_name: one for one in datasets}

    def attempt(pair: Pair) -> Found | InputError:
        try:
            sample = by_name[pair.response].sample(pair.predictor)
            return examine(sample, staged(None) if together else reports[pair])
        except InputError as error:
            return error

    with threads(workers if together else 1) as mapped:
        for pair, outcome in zip(pairs, mapped(attempt, pairs), strict=True):
            if isinstance(outcome, InputError):
                failures[pair] = str(outcome)
            else:
                found[pair] = outcome
            reports[pair](1.0)
    if not found:
        first, cause = next(iter(failures.items()))
        things = "regressions" if datasets[1:] else "predictors"
        several = f"None of the {len(pairs)} {things} can be tested. The first, {first.label!r}: "
        raise InputError((several if len(failures) > 1 else "") + cause)
    return found, failures


def left_out(samples: Mapping[Pair, Sample], failures: Mapping[Pair, str]) -> list[str]:
    """Notices of the rows that were trimmed, and of the predictors that could not be tested."""
    trimmed = gathered([(pair.label, note) for pair in samples for note in samples[pair].notes])
    return trimmed + [f"{pair.label} was not tested. {cause}" for pair, cause in failures.items()]


class FittedSample:
    """One predictor's sample with its regression, which is fitted once for all the tests.

    Attributes
    ----------
    data, units
        y, x and any controls as rows, each divided by its own unit; and those units.
    flat
        The first and last dates of a long run of equal values of y, if there is one.
    past
        By their order, the lags of y beyond which x is to predict, in the unit of y.
    """

    def __init__(
        self, sample: Sample, intercept: bool = True, past: Mapping[int, Floats] | None = None
    ) -> None:
        self.sample, self.intercept, self.flat = sample, intercept, flat_stretch(sample)
        columns = np.column_stack([sample.y, sample.x, *sample.controls.values()])
        data, self.units = in_own_units(columns)
        self.data = np.ascontiguousarray(data.T)
        self.past = {lag: values / self.units[0] for lag, values in (past or {}).items()}

    @property
    def series(self) -> tuple[Floats, Floats, Floats]:
        """The rows of ``data``: y, x and the controls."""
        return self.data[0], self.data[1], self.data[2:]

    @cached_property
    def regressors(self) -> Floats:
        """A constant, and then lagged x, the lagged controls and ``past``, less their means."""
        return levels(np.vstack([self.data[1:, :-1], *self.past.values()]), True)

    @cached_property
    def slope_units(self) -> Floats:
        """What turns a slope on each row of ``data`` but y into one in the user's units."""
        names = [self.sample.x_name, *self.sample.controls]
        for name, power in zip(
            names, np.log10(self.units[0]) - np.log10(self.units[1:]), strict=True
        ):
            if abs(power) > np.log10(_WIDEST_UNITS):
                raise InputError(
                    f"The slope of {self.sample.y_name!r} on {name!r} would be of the order of "
                    f"1e{power:+.0f}, which is beyond what can be computed. Give one of them in "
                    "other units."
                )
        return np.asarray(self.units[0] / self.units[1:])

    @cached_property
    def overlap(self) -> int | None:
        """The number of terms in each y, if y looks like sums that overlap."""
        return (
            overlap_beside_a_break(*self.series, self.regression)
            if self.intercept
            else self.regression.overlap
        )

    @cached_property
    def regression(self) -> DriftRegression:
        """y_t on x_{t-1} and the lagged controls, by least squares."""
        return DriftRegression(*self.series, self.intercept)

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
