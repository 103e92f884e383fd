"""Statistics given as a function of one whole path. This module does not import JAX."""

from __future__ import annotations

import functools
import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from asymdist.arguments import choice, number
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.exact import METHODS, ClosedForm, closed_form
from asymdist.distributions.numerical import (
    FEWEST_GRIDS,
    Forms,
    NumericalLaw,
    OddsLaw,
    step_sequence,
)
from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure
from asymdist.processes.parameters import (
    C_X,
    COMMON,
    PROCESSES,
    TAILS,
    TREND,
    TRENDS,
    Parameter,
    correlations_of,
)
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.declared import check_name, declared_by, name_of
from asymdist.statistics.law import Law, Statistic, Values, located, refusal
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from asymdist.processes.path import Path

SERIES = (*PROCESSES, "c_x", "brownian")
ORDERS = (0.5, 1.0, 2.0)


@dataclass(frozen=True, eq=False, repr=False)
class Functional(Statistic):
    """A statistic's limit as a function of a ``Path``. ``functional`` makes one.

    It goes wherever a statistic's name does, and can still be called with a path.
    """

    function: Callable[..., Any]
    name: str
    tail: str
    stationary: Any
    order: float | None
    declared: frozenset[str] | None
    _: KW_ONLY
    label: str = ""
    tabulation: Tabulation | None = None
    about_size: str = ""
    source: str = ""
    log_odds: Callable[..., float] | None = None
    quadratic: bool | Callable[..., Any] = False
    closed_form: Callable[..., Any] | None = None
    steps: Callable[..., int] | None = None
    next_order: float | None = None
    checker: Callable[..., Any] | None = None
    on_data: DataForm | None = None
    noncentrality: Callable[..., Any] | None = None
    built_in: bool = False
    # Values of its own parameters at which it is traced, beside the defaults; and which of those
    # parameters a compiled program can take as numbers.
    examples: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    inputs: dict[Any, tuple[str, ...]] = field(default_factory=dict, init=False)

    kind = "functional"

    def __call__(self, path: Path, trend: str | None = None, **params: Any) -> Any:
        """The functional's value on one path."""
        return self.function(path, **({"trend": trend} if self.takes_trend else {}), **params)

    @functools.cached_property
    def takes_trend(self) -> bool:
        """Whether the function has a parameter called ``trend``."""
        return "trend" in inspect.signature(self.function).parameters

    @functools.cached_property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """The function's further arguments whose default is a number, word, truth value or none."""
        further = list(inspect.signature(self.function).parameters.values())[1:]
        return tuple(declared_by(further, self.examples))

    @functools.cached_property
    def uses(self) -> frozenset[str]:
        """The attributes of the path that the function reads."""
        if self.declared is not None:
            return self.declared
        from asymdist.statistics.tracing import series_read

        tried: dict[str, Any] = {"trend": TRENDS if self.takes_trend else [None], **self.examples}
        each = (tuple(zip(tried, some, strict=True)) for some in itertools.product(*tried.values()))
        return series_read(self, list(each))

    def arguments(self, law: Law) -> Values:
        """The keywords with which the function is called for a law."""
        return ("trend", law.trend), *law.own

    def keywords(self, law: Law) -> dict[str, Any]:
        """All of a law's parameters that are arguments of the function."""
        return {name: value for name, value in self.arguments(law) if value is not None}

    def check(self, law: Law) -> None:
        """Let the functional's ``check`` refuse a law's values."""
        try:
            if self.checker:
                self.checker(**self.keywords(law))
        except Exception as error:
            raise refusal(self.name, self.arguments(law), error) from error

    def next_ratio(self, thinning: int) -> float | None:
        """How much the second term of the step bias grows on a grid so many times as coarse."""
        return thinning**self.next_order if self.next_order else None

    @property
    def is_computed(self) -> bool:
        """Whether the functional has quadratic forms or log-odds, which spare a simulation."""
        return bool(self.quadratic or self.log_odds)

    @property
    def processes(self) -> list[str]:
        """The processes among J, W_x, W_y and W_eta that the function reads."""
        return [name for name in PROCESSES if name in self.uses]

    @property
    def motions(self) -> tuple[bool, bool, bool]:
        """Whether each of W_x, W_y and W_eta is needed."""
        return bool(self.uses & {"J", "W_x"}), "W_y" in self.uses, "W_eta" in self.uses

    def declarations(self, departure: Departure | None = None) -> tuple[Parameter, ...]:
        """The function's arguments, and the parameters of the processes that it reads."""
        if departure:
            raise InputError(
                f"{self.name} has no local alternatives, nor their parameters. Leave those "
                "out. For its power along c_x or a parameter of its own, give --null NAME=VALUE."
            )
        rhos = (COMMON[name] for name in correlations_of(self.motions))
        c_x = [C_X] * bool(self.uses & {"J", "c_x"})
        return (*[TREND] * self.takes_trend, *rhos, *self.own_parameters, *c_x)

    @property
    def reaches_infinity(self) -> bool:
        """Whether the functional has a law at c_x = -inf."""
        return self.stationary is not None or not self.uses_c_x

    @property
    def formula(self) -> str:
        """The first line of the function's docstring."""
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def traced_at(self, examples: Mapping[str, Sequence[Any]]) -> Functional:
        """A copy of a user's functional, to be traced at these values of its own parameters."""
        return self if self.built_in else replace(self, examples=examples)

    def exact(self, law: Law) -> ClosedForm | None:
        """The law that was supplied for these values, or for c_x = -inf."""
        if law.c_x != -math.inf:
            return closed_form(self.closed_form(**dict(law.values)) if self.closed_form else None)
        by_trend = isinstance(self.stationary, dict)
        if by_trend and law.trend not in self.stationary:
            raise InputError(f"{self.name} supplies no stationary law for the trend {law.trend}.")
        supplied = self.stationary[law.trend] if by_trend else self.stationary
        return closed_form(_stationary_at(supplied, law) if _is_function(supplied) else supplied)

    def numerical(self, law: Law) -> Distribution | None:
        """The law from log-odds or quadratic forms on several grids, unless those are too large."""
        name, values = self.name + located(law.values), dict(law.values)
        if self.log_odds:
            odds = functools.partial(self.log_odds, **values)
            return OddsLaw(name, odds, step_sequence(0, (), 1))
        if callable(self.quadratic):
            forms: Callable[[int], Forms] = functools.partial(supplied_forms, self.quadratic, law)
            steps = step_sequence(abs(law.c_x), (), 1)
        elif self.quadratic:
            from asymdist.statistics.fine_features import extracted_law

            return extracted_law(name, self, law)
        else:
            return None
        return NumericalLaw(name, forms, steps) if len(steps) >= FEWEST_GRIDS else None


def _is_frozen(supplied: Any) -> bool:
    return all(hasattr(supplied, method) for method in METHODS)


def _is_function(supplied: Any) -> bool:
    return callable(supplied) and not _is_frozen(supplied)


def _stationary_at(function: Callable[..., Any], law: Law) -> Any:
    """The distribution that a function gives, called with those parameters that it names."""
    values = {name: value for name, value in law.values if name != "c_x"}
    try:
        named = inspect.signature(function).parameters
        takes_all = any(one.kind is one.VAR_KEYWORD for one in named.values())
        found = function(**{n: v for n, v in values.items() if takes_all or n in named})
    except Exception as error:
        hint = f". Its stationary may take {', '.join(values) or 'no parameters'}"
        raise refusal(law.statistic, tuple(values.items()), error, hint) from error
    if not _is_frozen(found):
        raise InputError(
            f"The stationary of {law.statistic}{located(tuple(values.items()))} must return a "
            f"frozen continuous distribution, such as scipy.stats.norm(), but returned {found!r}."
        )
    return found


def supplied_forms(quadratic: Callable[..., Any], law: Law, steps: int) -> Forms:
    """A law's quadratic forms on a grid, from a function that gives them in NumPy."""
    try:
        found = quadratic(steps, **dict(law.values))
        pair = [found] if isinstance(found, Quadratic) else found
        above, *below = (q._replace(matrix=np.add(q.matrix, q.matrix.T) / 2) for q in pair)
    except Exception as error:
        raise refusal(law.statistic, law.values, error) from error
    return [above], below or None


@overload
def functional(function: Callable[..., Any], /, **options: Any) -> Functional: ...
@overload
def functional(**options: Any) -> Callable[[Callable[..., Any]], Functional]: ...
def functional(
    function: Callable[..., Any] | None = None,
    /,
    *,
    tail: str = "upper",
    stationary: Any = None,
    order: float | None = None,
    next_order: float | None = None,
    name: str | None = None,
    uses: Iterable[str] | None = None,
    quadratic: bool | Callable[..., Any] = False,
    log_odds: Callable[..., float] | None = None,
    closed_form: Callable[..., Any] | None = None,
    steps: Callable[..., int] | None = None,
    check: Callable[..., Any] | None = None,
    label: str = "",
    tabulation: Tabulation | None = None,
    about_size: str = "",
    source: str = "",
    on_data: DataForm | None = None,
    noncentrality: Callable[..., Any] | None = None,
    **unknown: Any,
) -> Any:
    """Make a statistic of a function that takes one ``Path`` and returns one number.

    The result goes wherever a statistic's name does. So does a plain function, with the
    defaults below. If the function has a parameter ``trend``, it is given ``n``, ``c`` or ``ct``.
    Its other keyword arguments are parameters of the law, which ``params`` puts on a grid.

    Parameters
    ----------
    tail
        Which values reject: ``upper``, ``lower``, or ``both`` at half the level each.
    stationary
        The law at c_x = -inf: a frozen SciPy distribution, a function of any of the law's
        parameters that gives one, or a dict of either by trend. Before it is used, it is checked
        against the functional far from a unit root.
    order
        The power of the step in the discretisation's bias: 0.5 for maxima, 1 for Itô integrals,
        and 2 if there are only time integrals. By default a pilot run chooses 0.5 or 1.
    next_order
        The power in the bias's next term, if it is known. That term is then taken out too.
    name
        As it stands in results. The default is the function's name.
    uses
        The attributes of the path that it reads, ``brownian`` among them. By default they are
        found by tracing it.
    quadratic
        ``True`` claims that it is quadratic in the paths, or a ratio of two such. The claim is
        checked, and the law is found without simulation. To do that without JAX, give instead a
        function of ``steps`` and the law's parameters that returns a ``Quadratic``, or a pair.
    log_odds
        Another way to do without simulation: a function of ``steps``, ``x`` and the parameters that
        gives the log-odds of falling below x, with an error that is a series in 1 / steps.
    closed_form
        A function of the law's parameters that gives a frozen SciPy distribution where the law is
        known, and otherwise ``None``.
    steps
        A function of its parameters that gives the steps that it needs at the given ``order``, as
        a multiple of 16. No pilot run then examines its convergence.
    check
        A function of its parameters that raises an error for values that make no sense.
    noncentrality
        For a t statistic: a function with the same arguments that gives one over the standard
        error. An adaptive critical value's power is then found two median errors from the null.
    label, tabulation, about_size, source, on_data
        For a law of the catalogue: its printed name, the nodes of its stored table, a remark for
        tables of its size, its citation, and the statistic on data whose limit it is.

    Examples
    --------
    >>> import asymdist, scipy.stats
    >>> @functional(tail="both", stationary=scipy.stats.norm())
    ... def t_ratio(path):
    ...     J = path.detrend(path.J, "c")
    ...     return path.ito(J, path.W_y) / path.integral(J**2) ** 0.5
    >>> table = asymdist.quantile_table(t_ratio, c_x=[0, "-inf"], rho_xy=-0.9, prob=0.95)
    >>> [round(row.quantile, 1) for row in table.rows]
    [2.8, 1.6]
    """
    if unknown:
        raise TypeError(f"functional() got an unexpected keyword argument {min(unknown)!r}")
    tail = choice("tail", tail, TAILS)
    if order is not None and order not in ORDERS:
        raise InputError(f"order must be 0.5, 1 or 2, but got {order!r}.")
    if next_order is not None and not (order and order < number("next_order", next_order)):
        raise InputError(f"next_order must be above a given order, but got {next_order!r}.")
    if steps is not None and not (callable(steps) and order):
        raise InputError(
            "steps must be a function of the parameters, and needs an order beside it."
        )
    for law in stationary.values() if isinstance(stationary, dict) else [stationary]:
        if law is not None and not (_is_frozen(law) or callable(law)):
            raise InputError(
                "stationary must be a frozen continuous distribution, such as "
                f"scipy.stats.norm(), or a function that gives one, but got {law!r}."
            )
    declared = None if uses is None else frozenset([uses] if isinstance(uses, str) else uses)
    if declared is not None and not set() < declared <= set(SERIES):
        raise InputError(f"uses must name some of {', '.join(SERIES)}, but got {uses!r}.")
    check_name(name)

    if not (isinstance(quadratic, bool) or callable(quadratic)):
        raise InputError(f"quadratic must be True, False or a function, but got {quadratic!r}.")

    def make(function: Callable[..., Any]) -> Functional:
        if not callable(function):
            raise InputError(f"A functional must be a function of a path, but got {function!r}.")
        if isinstance(function, functools.partial) and isinstance(function.func, Functional):
            whole = function.func  # whose options hold for the part too
            part = functools.partial(whole.function, *function.args, **function.keywords)
            return replace(whole, function=part, name=name or whole.name)
        own = name or name_of(function, "functional")
        listed: dict[str, Any] = {
            "label": label,
            "tabulation": tabulation,
            "about_size": about_size,
            "source": source,
            "quadratic": quadratic,
            "log_odds": log_odds,
            "closed_form": closed_form,
            "steps": steps,
            "next_order": next_order,
            "checker": check,
            "on_data": on_data,
            "noncentrality": noncentrality,
        }
        return Functional(function, own, tail, stationary, order, declared, **listed)

    return make if function is None else make(function)
