"""A statistic on data, whose laws are at a finite sample size. This module does not import JAX."""

from __future__ import annotations

import functools
import inspect
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.exact import ClosedForm, closed_form
from asymdist.distributions.numerical import FiniteForm
from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure
from asymdist.processes.parameters import AUTO, AUTO_LAGS, COMMON, NOBS, WINDOW, Parameter
from asymdist.processes.process import Samples
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.declared import arguments_of, declared_by, is_named
from asymdist.statistics.law import Law, Statistic, Values, located


class Bound(NamedTuple):
    """A design or a statistic's function, with the values of those parameters that it takes."""

    function: Callable[..., Any]
    keywords: Values

    @classmethod
    def of(cls, function: Callable[..., Any], values: Mapping[str, Any], skip: int = 0) -> Bound:
        """Bind the values that the function has arguments for, after its first ``skip``."""
        names = [p.name for p in arguments_of(function)[skip:] if is_named(p) and p.name in values]
        return cls(function, tuple((n, values[n]) for n in names if (n, values[n]) != _AUTO))

    def __call__(self, *first: Any) -> Any:
        """Call the function."""
        return self.function(*first, **dict(self.keywords))

    def at(self, values: Mapping[str, Any]) -> Bound:
        """A copy with other values for some of its parameters."""
        return self._replace(keywords=tuple((n, values.get(n, v)) for n, v in self.keywords))


_AUTO = ("lags", AUTO)  # which leaves the function its default of None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DataStatistic(Statistic):
    """A function of one sample, with the design that draws such samples. ``statistic`` makes one.

    It goes wherever a statistic's name does, and can still be called on data.

    Attributes
    ----------
    limit
        The statistic whose law is this one's as nobs grows, if that is known.
    """

    on_data: DataForm = field()
    name: str
    tail: str
    limit: Statistic | None = None
    built_in: bool = False
    examples: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    kind, tabulation, about_size, reaches_infinity = "samples", None, "", False

    def __call__(self, *arrays: Any, **params: Any) -> Any:
        """The statistic's value on one sample."""
        return self.function(*arrays, **params)

    @property
    def function(self) -> Callable[..., Any]:
        """The function of the sample's arrays."""
        return self.on_data.function

    @property
    def design(self) -> Callable[..., Any]:
        """The function that draws one sample, as ``design(rng, nobs, ...)``."""
        return self.on_data.design

    @property
    def process(self) -> Samples:
        """The samples under which the statistic has its null law."""
        return Samples(design=self.design)

    def bound(self, law: Law) -> tuple[Bound, Bound]:
        """The design and the function at a law's values."""
        values = dict(law.values)
        return Bound.of(self.design, values, skip=2), Bound.of(self.function, values)

    def declarations(self, departure: Departure | None = None) -> tuple[Parameter, ...]:
        """The sample size, and the keyword arguments of the function and of the design."""
        if departure:
            raise InputError(
                "Local alternatives belong to the limit laws. Leave out nobs; or for power at a "
                "finite nobs, use montecarlo."
            )
        return self._declared

    @functools.cached_property
    def _declared(self) -> tuple[Parameter, ...]:
        # Our own take their limit's parameters, so that a flag means the same at any nobs.
        inherited = self.limit.declarations() if self.limit and self.built_in else ()
        found = {p.name: p for p in inherited if p is not WINDOW} | {NOBS.name: NOBS}
        arguments = [*keywords_of(self.function), *arguments_of(self.design)[2:]]
        for p in sorted(parameters_of(arguments, self.examples), key=lambda p: p.name != "lags"):
            known = found.setdefault(p.name, COMMON.get(p.name, p) if self.built_in else p)
            if (
                not self.built_in
                and None not in (known.default, p.default)
                and known.default != p.default
            ):
                raise InputError(
                    f"{self.name} has the default {p.name} = {known.default}, and its design has "
                    f"{p.default}. They are one parameter, so give both the same default."
                )
            found[p.name] = p if known.default is None else known
        return tuple(found.values())

    @property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """The parameters that have no column in a table of limits; nobs is among them."""
        return tuple(p for p in self._declared if p.name not in COMMON)

    @property
    def uses_c_x(self) -> bool:
        """Whether c_x enters the law."""
        return any(p.name == "c_x" for p in self._declared)

    def at_size(self, nobs: float) -> Statistic | None:
        """The statistic itself; or at nobs = inf, its limit."""
        return self if nobs < math.inf else self.limit

    def traced_at(self, examples: Mapping[str, Sequence[Any]]) -> DataStatistic:
        """A copy of a user's statistic, which knows the values that its parameters will have."""
        return self if self.built_in else replace(self, examples=examples)

    def coordinate(self, name: str) -> Callable[[float], float] | None:
        """Quantiles are smooth in a power of 1 / nobs."""
        return (lambda nobs: nobs**-self.on_data.order) if name == NOBS.name else None

    def check(self, law: Law) -> None:
        """Refuse values that leave too few rows, or that have no meaning on data."""
        if self.built_in and self.limit:
            usual = {p.name: law.get(p.name, p.default) for p in self.limit.declarations()}
            self.limit.check(Law(self.limit, self.limit.process, tuple(usual.items()), law.tail))
        if law.nobs < math.inf and law.c_x > -math.inf:
            self._supplied(self.on_data.check, law)

    def exact(self, law: Law) -> ClosedForm | None:
        """The law in closed form, where that is known at this nobs."""
        return closed_form(self._supplied(self.on_data.closed_form, law))

    def numerical(self, law: Law) -> Distribution | None:
        """The exact law of a ratio of quadratic forms in normal errors."""
        forms = functools.partial(self._supplied, self.on_data.quadratic, law)
        return FiniteForm(self.name + located(law.values), forms) if forms() else None

    def effort(self, law: Law) -> float:
        """The samples of a default run for a law, as a multiple of the usual number."""
        effort = self.on_data.effort
        return self._supplied(effort, law) if callable(effort) else effort

    @staticmethod
    def _supplied(function: Callable[..., Any] | None, law: Law) -> Any:
        return Bound.of(function, dict(law.values))() if function and law.nobs < math.inf else None


def keywords_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """The arguments of a function on data that come after the sample's arrays."""

    def is_array(p: inspect.Parameter) -> bool:
        return p.default is p.empty and p.kind is not p.KEYWORD_ONLY

    return list(itertools.dropwhile(is_array, arguments_of(function)))


def parameters_of(
    arguments: Sequence[inspect.Parameter], examples: Mapping[str, Sequence[Any]]
) -> list[Parameter]:
    """The parameters that these arguments declare. A common name keeps the function's default."""
    found = []
    for p in filter(is_named, arguments):
        if p.name in COMMON and p.name != WINDOW.name:
            found.append(_common(COMMON[p.name], p.default))
        elif p.name == AUTO_LAGS.name and p.default is None:
            found.append(AUTO_LAGS)
        else:
            found += declared_by([p], examples)
    return found


def _common(parameter: Parameter, default: Any) -> Parameter:
    if default is None or default is inspect.Parameter.empty:
        return parameter
    return parameter._replace(default=parameter.read(default)[0])
