"""A law is a statistic, a process, and values for their parameters."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeAlias

from asymdist.distributions.distribution import Distribution
from asymdist.distributions.exact import ClosedForm
from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import C_X, COMMON, CORRELATIONS, Parameter
from asymdist.processes.process import BrownianPaths, Process
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.tabulation import Tabulation

Values: TypeAlias = tuple[tuple[str, Any], ...]  # of parameters, by name


@dataclass(frozen=True)
class Law:
    """The law of the statistic ``definition`` under a ``process``. ``registry.law_of`` makes one.

    Each parameter is an attribute; a common one on which the law does not depend is ``None``.
    ``tail`` says which values reject.
    """

    definition: Statistic
    process: Process
    values: Values
    tail: str = "upper"

    @property
    def statistic(self) -> str:
        """The statistic's name."""
        return self.definition.name

    @property
    def functional(self) -> Statistic | None:
        """The statistic, if it is a user's own."""
        return None if self.definition.built_in else self.definition

    @property
    def departure(self) -> Departure | None:
        """The local alternative that the process follows, if there is one."""
        return self.process.departure

    def under(self, departure: Departure | None) -> Law:
        """A copy of this law under another local alternative, or under none."""
        return replace(self, process=replace(self.process, departure=departure))

    def get(self, name: str, default: Any = None) -> Any:
        """A parameter's value, or ``default`` if the law does not depend on it."""
        return dict(self.values).get(name, default)

    def at(self, **values: Any) -> Law:
        """A copy of this law at other values. Parameters that do not enter it change nothing."""
        return replace(self, values=tuple((n, values.get(n, old)) for n, old in self.values))

    @property
    def c_x(self) -> float:
        """The persistence; 0 if it does not enter."""
        return self.get("c_x", 0.0)

    @property
    def nobs(self) -> float:
        """The sample size; inf for a limit."""
        return self.get("nobs", math.inf)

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
    kind
        The name of the ``Simulator`` that simulates its laws.
    built_in
        Whether commands know it by name. A user's own statistic is not built in.
    halves
        Which of ``wald`` and ``lm`` it is built from, and whose local alternatives it takes.
    on_data
        The statistic's form on data, if it has one.
    has_fine_lower_tail
        Whether its small quantiles need a finer grid than the others do.
    """

    name: str
    label: str
    tail: str
    tabulation: Tabulation | None
    about_size: str
    source: str = "Nishi (arXiv 2309.04926)"
    kind: ClassVar[str]
    built_in: bool = True
    halves: tuple[str, ...] = ()
    on_data: DataForm | None = None
    has_fine_lower_tail: ClassVar[bool] = False

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}, tail={self.tail!r})"

    @abstractmethod
    def declarations(self, departure: Departure | None = None) -> tuple[Parameter, ...]:
        """The parameters of the statistic's null law, or of a law that departs from the null."""

    @abstractmethod
    def exact(self, law: Law) -> ClosedForm | None:
        """The law in closed form, if that is known."""

    def numerical(self, law: Law) -> Distribution | None:
        """The law as it is computed without simulation, if that can be done."""
        return None

    def departure(self, law: Law) -> Departure | None:
        """How a law differs from the statistic's null law, if it does."""
        return None

    def at_size(self, nobs: float) -> Statistic | None:
        """The statistic whose laws are this one's at a sample size, if it has such laws.

        Only a statistic on data has laws at a finite size. ``registry.on_data`` makes one.
        """
        return self if nobs == math.inf else None

    def coordinate(self, name: str) -> Callable[[float], float] | None:
        """The function of a parameter in which quantiles are smooth, if that is not the usual."""
        return self.tabulation.coordinates.get(name) if self.tabulation else None

    def traced_at(self, examples: Mapping[str, Sequence[Any]]) -> Statistic:
        """The statistic, told the values at which its own parameters will be set."""
        return self

    @property
    def process(self) -> Process:
        """The process under which the statistic has its null law."""
        return BrownianPaths()

    @property
    def is_computed(self) -> bool:
        """Whether ``numerical`` gives the statistic's law at any values."""
        return False

    @property
    def is_best_stored(self) -> bool:
        """Whether the statistic's table has several times the precision of a default run."""
        return self.uses_c_x

    @property
    def formula(self) -> str:
        """The statistic's limit in symbols, for the list of laws."""
        return ""

    @property
    @abstractmethod
    def reaches_infinity(self) -> bool:
        """Whether the statistic has a law at c_x = -inf."""

    def check(self, law: Law) -> None:  # noqa: B027
        """Refuse a law that the statistic cannot have."""

    def variant(self, law: Law) -> tuple[Any, ...]:
        """What sets apart the laws between which a table cannot be interpolated."""
        fixed = (law.get(p.name) for p in self.declarations() if not p.continuous)
        return (*fixed, law.correlations.rho_yeta)

    def plane(self, law: Law) -> tuple[float, float]:
        """The functions of rho_xy and rho_xeta in which the law's quantiles are smooth."""
        return law.correlations[:2]

    @property
    def own_parameters(self) -> tuple[Parameter, ...]:
        """The statistic's parameters that are not common to all statistics."""
        return ()

    def moved(self, values: Values) -> dict[str, Any]:
        """The statistic's own parameters that are off their defaults, for a checkpoint."""
        defaults = {p.name: p.default for p in self.own_parameters}
        return {name: value for name, value in values if value != defaults.get(name, value)}

    @property
    def uses_c_x(self) -> bool:
        """Whether c_x enters the law."""
        return C_X in self.declarations()

    @property
    def parameters(self) -> tuple[str, ...]:
        """The columns that the statistic's parameters fill, apart from c_x and the windows."""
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
