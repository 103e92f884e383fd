"""A law is a statistic with values for the parameters that it declares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import C_X, COMMON, CORRELATIONS, Parameter
from asymdist.statistics.tabulation import Tabulation

Values: TypeAlias = tuple[tuple[str, Any], ...]  # of parameters, by name


@dataclass(frozen=True)
class Law:
    """One limit law. ``registry.law_of`` makes one, and ``registry.definition`` has its statistic.

    Each parameter is an attribute; a common one on which the law does not depend is ``None``.
    ``tail`` says which values reject, and ``functional`` is set only for a user's own.
    """

    statistic: str
    values: Values
    tail: str = "upper"
    departure: Departure | None = None
    functional: Statistic | None = None

    def get(self, name: str, default: Any = None) -> Any:
        """A parameter's value, or ``default`` if the law does not depend on it."""
        return dict(self.values).get(name, default)

    def at(self, **values: Any) -> Law:
        """The same law with other values. Those on which it does not depend change nothing."""
        return replace(self, values=tuple((n, values.get(n, old)) for n, old in self.values))

    @property
    def c_x(self) -> float:
        """The persistence; 0 if it does not enter."""
        return self.get("c_x", 0.0)

    @property
    def windows(self) -> str:
        """Where the predictor starts."""
        return self.get("windows", "origin")

    @property
    def model(self) -> str | None:
        """The model or the trend, which results show in one column."""
        return self.get("model") or self.get("trend")

    @property
    def correlations(self) -> Correlations:
        """The correlations, with 0 for those that do not enter the law."""
        return Correlations(*(self.get(name) or 0.0 for name in CORRELATIONS))

    @property
    def own(self) -> Values:
        """The values of the parameters that are the statistic's own."""
        return tuple(pair for pair in self.values if pair[0] not in COMMON)

    def __getattr__(self, name: str) -> Any:
        values = dict(vars(self).get("values", ()))  # there are none yet while it is unpickled
        if name not in values and name not in COMMON:
            raise AttributeError(f"The law has no parameter {name!r}.")
        return values.get(name)


class Statistic(ABC):
    """What grids, tables and look-ups know of a statistic, however its law is found.

    Attributes
    ----------
    name, label
        As users type it, and as it is printed.
    tail
        Which values reject: ``upper``, ``lower`` or ``both``.
    tabulation
        ``None`` if it has no stored table.
    about_size
        A sentence for results about its size, if those could be misread.
    source
        Who derived its law.
    """

    name: str
    label: str
    tail: str
    tabulation: Tabulation | None
    about_size: str
    source: str = "Nishi (arXiv 2309.04926)"

    @abstractmethod
    def declarations(self, departure: Departure | None = None) -> tuple[Parameter, ...]:
        """The parameters of its null law, or of one that departs from that."""

    @abstractmethod
    def exact(self, law: Law) -> Any:
        """The law as an ``ExactLaw`` or a frozen SciPy distribution, if it is known."""

    @property
    @abstractmethod
    def reaches_infinity(self) -> bool:
        """Whether it has a law at c_x = -inf."""

    def check(self, law: Law) -> None:  # noqa: B027
        """Refuse a law that the statistic cannot have."""

    def variant(self, law: Law) -> tuple[Any, ...]:
        """What sets apart the laws between which a table cannot be interpolated."""
        fixed = (law.get(p.name) for p in self.declarations() if not p.continuous)
        return (*fixed, law.correlations.rho_yeta)

    def plane(self, law: Law) -> tuple[float, float]:
        """The functions of rho_xy and rho_xeta in which its quantiles are smooth."""
        return law.correlations[:2]

    @property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """Those of its parameters that are not common to all statistics."""
        return ()

    def moved(self, values: Values) -> dict[str, Any]:
        """Its own parameters that are not at their defaults, which a checkpoint must record."""
        defaults = {p.name: p.default for p in self.own_parameters}
        return {name: value for name, value in values if value != defaults.get(name, value)}

    @property
    def uses_c_x(self) -> bool:
        """Whether c_x enters the law."""
        return C_X in self.declarations()

    @property
    def parameters(self) -> tuple[str, ...]:
        """The columns of results that its parameters fill, apart from c_x and the windows."""
        return tuple(p.column for p in self.declarations() if p.name not in ("c_x", "windows"))


def located(values: Values) -> str:
    """Words such as `` at trim = 0.15``, for a message; none if there are no plain values."""
    shown = [f"{name} = {value}" for name, value in values if isinstance(value, str | int | float)]
    return f" at {', '.join(shown)}" if shown else ""


def refusal(name: str, values: Values, error: Exception, hint: str = "") -> InputError:
    """What to tell users about an error inside their own function."""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    cause = f"{kind}{(str(error).splitlines() or [''])[0]}{hint}".rstrip(".")
    return InputError(f"The functional {name} failed{located(values)}: {cause}.")
