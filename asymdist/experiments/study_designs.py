"""The designs of a study, named or a user's own, behind one interface."""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from asymdist.arguments import choice, items, number_list
from asymdist.curves.selection import load_function
from asymdist.errors import InputError
from asymdist.experiments.designs import DESIGNS, Changes, read_design
from asymdist.experiments.paper_designs import Design
from asymdist.floats import Floats
from asymdist.processes.parameters import AUTO, AUTO_LAGS, Parameter, own_parameter
from asymdist.statistics.declared import arguments_of, name_of
from asymdist.statistics.law import located
from asymdist.statistics.on_data import Bound, DataStatistic, parameters_of
from asymdist.statistics.own import no_design, statistic
from asymdist.statistics.registry import CATALOGUE

_AUTO = (AUTO_LAGS.name, AUTO)  # the statistic chooses its lags, and the design keeps its own
SLOPE = ("rho_beta", "omega2")
_NUMERIC = [name for name in Changes.__annotations__ if name not in ("alternative", "garch")]


@dataclass(frozen=True)
class NamedSample:
    """A named design as a function of ``rng`` and ``nobs``."""

    design: Design

    def __call__(self, rng: np.random.Generator, nobs: int) -> tuple[Floats, Floats]:
        """One sample of y and x."""
        y, x = self.design.sample(nobs, [rng])
        return y[:, 0], x[:, 0]


class Cell(NamedTuple):
    """The samples of one design, with values for its parameters, at one size."""

    design: Bound
    nobs: int

    @property
    def named(self) -> Design | None:
        """The design, if it is one of those that are known by name."""
        function = self.design.function
        return function.design if isinstance(function, NamedSample) else None

    def one(self, rng: np.random.Generator) -> tuple[Any, ...]:
        """The arrays of one sample, from NumPy's generator."""
        try:
            found = self.design(rng, self.nobs)
        except InputError:
            raise
        except Exception as error:
            where = located((("nobs", self.nobs), *self.design.keywords))
            cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0].rstrip('.')}"
            raise InputError(f"The design failed{where}: {cause}.") from error
        return found if isinstance(found, tuple) else (found,)

    def shapes(self) -> list[tuple[int, ...]]:
        """The shapes of those of a sample's arrays that are not empty."""
        try:
            arrays = self.one(np.random.default_rng(0))
        except InputError as refusal:
            from asymdist.simulation.jobs.sampling import traced_shapes

            try:  # it may use what only JAX's arrays have
                found = traced_shapes(self.design.__call__, self.nobs)
            except Exception:
                raise refusal from refusal.__cause__
            arrays = found if isinstance(found, tuple) else (found,)
        return [shape for shape in map(np.shape, arrays) if 0 not in shape]

    def sample(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """A response and its predictor, as (nobs + 1, samples), for the tests of ``test``."""
        if self.named:
            return self.named.sample(nobs, rngs)
        samples = [self.one(rng) for rng in rngs]
        for shapes in (list(map(np.shape, arrays)) for arrays in samples):
            if shapes != [(nobs + 1,)] * 2:
                raise InputError(
                    f"The tests of a constant slope need y and x of nobs + 1 = {nobs + 1} values "
                    f"each, but the design gives the shapes {', '.join(map(str, shapes))}. Return "
                    "both for the same dates; the tests lag x themselves."
                )
        y, x = found = np.array(samples, float).transpose(1, 2, 0)
        if not np.isfinite(found).all():
            raise InputError(
                f"The design gives NaN or inf{located(self.design.keywords)}, which the tests of a "
                "constant slope cannot take."
            )
        return y, x


@dataclass(frozen=True)
class StudyDesign:
    """A design whose parameters are still to be set.

    A named one has no ``function``. It has ``changes``, and takes as parameters those further
    changes whose names are among ``asked``.
    """

    name: str
    function: Callable[..., Any] | None = None
    changes: Any = dataclasses.field(default=None, compare=False)
    asked: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Callable[..., Any]) -> "StudyDesign":
        """A user's function of ``rng`` and ``nobs``, or the design of a statistic on data."""
        if isinstance(given, DataStatistic) and given.design is no_design:
            raise InputError(
                f"{given.name} has no design to draw samples from. Give dgp, or make it with "
                "asymdist.statistic(function, design=...)."
            )
        function = given.design if isinstance(given, DataStatistic) else given
        return cls(name_of(function, "design").lstrip("_") or "design", function)

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters by name. Those of a named design have no default: it has its own."""
        if self.function:
            return {p.name: p for p in parameters_of(arguments_of(self.function)[2:], {})}
        names = (*SLOPE, *(name for name in _NUMERIC if name in self.asked))
        return {name: own_parameter(name, None, float) for name in names}

    def slope(self, values: Mapping[str, Any], nobs: int) -> dict[str, Any]:
        """The columns ``rho_beta`` and ``omega2``, which a user's design may not have."""
        found = values if self.function else vars(self._named(values, nobs))
        return {name: found.get(name) for name in SLOPE}

    def at(self, values: Mapping[str, Any], nobs: int) -> Cell:
        """The samples at these values of the parameters."""
        if self.function:
            usual = {name: p.default for name, p in self.parameters.items()}
            chosen = {name: value for name, value in values.items() if (name, value) != _AUTO}
            return Cell(Bound.of(self.function, usual | chosen, skip=2), nobs)
        design = self._named(values, nobs)
        design = design if design.omega2 else dataclasses.replace(design, rho_beta=None)
        return Cell(Bound(NamedSample(design), ()), nobs)

    def _named(self, values: Mapping[str, Any], nobs: int) -> Design:
        changes = self.changes | {n: values[n] for n in _NUMERIC if n in self.asked and n in values}
        design = read_design(self.name, cast(Changes, changes))
        return design.with_slope(values.get("rho_beta"), values.get("omega2", 0.0), nobs)


def design_entries(dgp: Any) -> Iterator[Any]:
    """The entries of ``dgp``, with a range such as 1:6 written out."""
    for item in items("dgp", dgp):
        is_range = isinstance(item, str) and re.fullmatch(r"[-\d.\s]*(:[-\d.\s]*)+", item)
        yield from (f"{n:g}" for n in number_list("dgp", item)) if is_range else [item]


def is_named(entry: Any) -> bool:
    """Whether an entry of ``dgp`` can only stand for one of the named designs."""
    return not (callable(entry) or ":" in str(entry) or str(entry).strip().lower() in CATALOGUE)


def read_designs(entries: list[Any], changes: Changes) -> list[StudyDesign]:
    """Names, laws of the catalogue, ``module:function`` references and functions."""
    found: dict[str, StudyDesign] = {}
    for entry in (one for k, one in enumerate(entries) if one not in entries[:k]):
        if is_named(entry):
            name = choice("dgp", str(entry).strip().lower().removeprefix("dgp"), DESIGNS)
            design = StudyDesign(name, changes=changes)
        elif callable(entry):
            design = StudyDesign.of(entry)
        else:
            design = StudyDesign.of((load_function if ":" in entry else statistic)(entry.strip()))
        if found.setdefault(design.name, design) != design:
            raise InputError(f"Two designs are called {design.name!r}. Rename one of them.")
    return list(found.values())
