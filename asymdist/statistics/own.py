"""Making a statistic of a user's function on data."""

import dataclasses
from collections.abc import Callable
from typing import Any, cast, overload

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.processes.parameters import TAILS
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.declared import check_name, name_of
from asymdist.statistics.functional import Functional, functional
from asymdist.statistics.law import Statistic
from asymdist.statistics.on_data import DataStatistic
from asymdist.statistics.registry import STATISTICS, on_data


def no_design(rng: Any, nobs: int) -> Any:
    """The design of a statistic that was given none."""
    raise InputError(
        "The statistic has no design to draw its samples from. Give it one, as in "
        "asymdist.statistic(function, design=walk)."
    )


@overload
def statistic(function: Callable[..., Any] | str, /, **options: Any) -> DataStatistic: ...
@overload
def statistic(**options: Any) -> Callable[[Callable[..., Any]], DataStatistic]: ...
def statistic(
    function: Callable[..., Any] | str | None = None,
    /,
    *,
    design: Callable[..., Any] | str | None = None,
    tail: str | None = None,
    limit: Callable[..., Any] | str | None = None,
    name: str | None = None,
    order: float | None = None,
    **unknown: Any,
) -> Any:
    """Make a statistic of a function that takes one sample's arrays and returns one number.

    The result goes wherever a statistic's name does, together with ``nobs``. The keyword arguments
    of the function and of the design are the parameters of its law. Functions that JAX can trace
    are compiled. Any others run on one sample at a time, in worker processes.

    Given a name, such as ``"df"``, this returns the catalogue's own statistic, to call on data or,
    with a ``design``, to simulate under that.

    Parameters
    ----------
    design
        ``design(rng, nobs, ...)`` draws one sample: an array, or a tuple of arrays, with time on
        the first axis. ``rng`` has the methods of NumPy's ``Generator``, and must supply all the
        random numbers. The name of a law of the catalogue stands for that law's design.
    tail
        Which values reject: ``upper``, ``lower`` or ``both``. The default is that of any
        ``limit``, and otherwise ``upper``.
    limit
        The functional that has the statistic's limit law, or the name of one in the catalogue.
    name
        As it stands in results. The default is the function's name.
    order
        Quantiles are taken to be smooth in 1 / nobs**order. It is 1, or 0.5 for a maximum.

    Examples
    --------
    >>> import asymdist
    >>> def walk(rng, nobs):
    ...     return asymdist.autoregression(rng.standard_normal(nobs + 1))
    >>> @statistic(design=walk, tail="lower")
    ... def unit_root(x):
    ...     return asymdist.least_squares(x[1:] - x[:-1], x[:-1], trend="c").t[0]
    >>> round(float(asymdist.critical_value(unit_root, nobs=25, level=0.05)), 1)
    -3.0
    """
    if unknown:
        raise TypeError(f"statistic() got an unexpected keyword argument {min(unknown)!r}")
    check_name(name)
    if order not in (None, 0.5, 1):
        raise InputError(f"order must be 1, or 0.5 for a maximum, but got {order!r}.")
    if not (design is None or isinstance(design, str) or callable(design)):
        raise InputError(f"design must be a function of rng and nobs, but got {design!r}.")
    drawn = _ours(design).design if isinstance(design, str) else design

    def make(given: Callable[..., Any] | str) -> DataStatistic:
        given = _ours(given) if isinstance(given, str) else given
        if not callable(given):
            raise InputError(f"A statistic must be a function of data, but got {given!r}.")
        if not isinstance(given, DataStatistic):
            form = DataForm(given, no_design)
            given = DataStatistic(on_data=form, name=name_of(given, "statistic"), tail="upper")
        if (design, tail, limit, name, order) == (None,) * 5:
            return given
        form = given.on_data
        if drawn:  # what is known of a law under its own design does not hold under another
            form = DataForm(form.function, drawn, order=form.order, longest=form.longest)
        claimed = given.limit if limit is None else _limit(limit, name or given.name)
        usual = claimed.tail if claimed and given.design is no_design else given.tail
        return DataStatistic(
            on_data=form._replace(order=order or form.order),
            name=name or given.name,
            tail=usual if tail is None else choice("tail", tail, TAILS),
            limit=claimed,
        )

    return make if function is None else make(function)


def _ours(name: str) -> DataStatistic:
    return cast(DataStatistic, on_data(STATISTICS[choice("statistic", name, STATISTICS)]))


def _limit(given: Any, name: str) -> Statistic:
    """A claimed limit. A user's functional takes the name of the statistic whose limit it is."""
    if isinstance(given, str):
        return STATISTICS[choice("limit", given, STATISTICS)]
    if isinstance(given, DataStatistic):
        raise InputError(f"limit must be a functional of a path, but {given.name} is on data.")
    made = given if isinstance(given, Functional) else functional(given)
    return dataclasses.replace(made, name=name, built_in=False)
