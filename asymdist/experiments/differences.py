"""The differences between the rates of tests that were run on the same samples."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.distributions.estimates import Estimate
from asymdist.statistics.law import Values

CASE = ("dgp", "nobs", "rho_beta", "omega2")  # the released columns that name a design


@dataclass(frozen=True, kw_only=True)
class WithParameters:
    """A row of a study. Each of its ``params``, which are (name, value), is also an attribute."""

    params: Values = ()

    def __getattr__(self, name: str) -> Any:
        values = dict(vars(self).get("params", ()))  # there are none yet while it is unpickled
        if name not in values:
            raise AttributeError(f"The row has no {name!r}.")
        return values[name]


@dataclass(frozen=True, kw_only=True)
class RateDifference(WithParameters):
    """The rate of ``test`` under ``method``, less that of ``other_test`` on the same samples.

    Attributes
    ----------
    se
        The difference's standard error. It allows for the shared samples, and covers the errors of
        both critical values.
    """

    dgp: str
    nobs: int
    rho_beta: float | None
    omega2: float | None
    test: str
    method: str
    other_test: str
    other_method: str
    difference: float
    se: float


def differences(rated: Sequence[tuple[Any, Estimate]], reps: int) -> Iterator[RateDifference]:
    """Compare the rows of one design, each of which comes with its rate and its groups' errors.

    Two tests are compared under each method that they share, or else under all that they have.
    """
    methods: dict[str, set[str]] = {}
    values: dict[tuple[str, str], set[Any]] = {}
    for row, _ in rated:
        methods.setdefault(row.test, set()).add(row.method)
        for name, value in getattr(row, "params", ()):
            values.setdefault((row.test, name), set()).add(value)
    on_the_grid = {name for (_, name), some in values.items() if len(some) > 1}
    for (other, other_rate), (row, rate) in itertools.combinations(rated, 2):
        ours, theirs = (dict(getattr(one, "params", ())) for one in (row, other))
        comparable = row.method == other.method or not methods[row.test] & methods[other.test]
        differing = {name for name, value in ours.items() if theirs.get(name, value) != value}
        if row.test != other.test and comparable and not differing & on_the_grid:
            gap = rate - other_rate
            yield RateDifference(
                **{name: getattr(row, name) for name in (*CASE, "test", "method")},
                params=tuple(pair for pair in (theirs | ours).items() if pair[0] not in differing),
                other_test=other.test,
                other_method=other.method,
                difference=round(gap.value, 14) + 0.0,  # equal rates may differ in their last bits
                # Tests that agreed on every sample might not on the next, so allow for one.
                se=max(gap.se, 1 / reps) if row.se or other.se else 0.0,
            )
