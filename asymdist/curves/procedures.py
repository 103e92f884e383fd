"""The tests whose size or power is asked for: levels, methods and kinds of window."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from asymdist.arguments import (
    Names,
    Numbers,
    choice_list,
    complement,
    idle,
    level_queries,
    number_list,
    omitted,
    probability_list,
)
from asymdist.curves.adaptive.guides import AdaptiveTests, Guide
from asymdist.curves.critical_values import (
    ADAPTIVE,
    FIXED,
    METHODS,
    RULES,
    CriticalValues,
    Stated,
    reference_laws,
    sides,
)
from asymdist.curves.grid import Grid, by_name, one_value_each
from asymdist.curves.keywords import CurveKeywords, Params
from asymdist.curves.nuisance.search import require_one_run
from asymdist.curves.quantiles import Probs
from asymdist.curves.run import Run, first_round
from asymdist.distributions.distribution import Distribution
from asymdist.distributions.estimates import Estimate
from asymdist.errors import InputError
from asymdist.processes.parameters import WINDOW
from asymdist.sources.resolver import Resolver
from asymdist.sources.user_source import user_sources
from asymdist.statistics.law import Law

PROCEDURE = ("level", "method", "windows")
ON_DATA = (*METHODS, ADAPTIVE)  # the methods that need nothing but the sample
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Procedures:
    """The checked levels, methods and kinds of window. Every combination is a test.

    Attributes
    ----------
    window_params, fixed
        What ``window_param`` and ``critical`` say, if they were given.
    guide
        That of the adaptive method, if it is not the usual one.
    """

    levels: Sequence[float]
    methods: Sequence[str]
    windows: Sequence[str]
    window_params: Mapping[str, Any] | None = None
    fixed: tuple[float, ...] = ()
    guide: Guide | None = None

    @classmethod
    def of(
        cls, level: Numbers, method: Names, windows: Names, methods: Sequence[str] = ON_DATA
    ) -> Procedures:
        """Check the three lists."""
        return cls(
            probability_list("level", level),
            choice_list("method", method, methods),
            WINDOW.read(windows),
        )

    def with_options(
        self,
        window_param: Params | None = None,
        guide: Guide | None = None,
        critical: Numbers | None = None,
        method: Names = (),
    ) -> Procedures:
        """A copy with these options. ``critical`` replaces a ``method`` that was left out."""
        fixed = () if critical is None else tuple(sorted(number_list("critical", critical))[::-1])
        if not all(map(math.isfinite, fixed)):
            raise InputError("critical is infinite; give a finite critical value.")
        methods = (*(() if fixed and omitted(method) else self.methods), *[FIXED] * bool(fixed))
        if guide and ADAPTIVE not in methods:
            raise InputError("guide belongs to the adaptive method. Choose that, or leave it out.")
        params = by_name(window_param)
        return replace(self, methods=methods, window_params=params, fixed=fixed, guide=guide)

    @property
    def each(self) -> list[tuple[float, str, str]]:
        """Every (level, method, windows)."""
        return list(itertools.product(self.levels, self.methods, self.windows))

    @property
    def subsample(self) -> bool:
        """Whether any method has windows."""
        return any(RULES[method].subsamples for method in self.methods)

    @property
    def notices(self) -> list[str]:
        """Queries about odd levels, and about windows that no method has."""
        given = ["windows"] * ("far" in self.windows) + ["window_param"] * bool(self.window_params)
        return level_queries(self.levels) + idle(
            given * (not self.subsample), "no method subsamples"
        )

    def stated(self, family: Law) -> Stated:
        """What the options say about one family's critical values, once that is checked."""
        if len(self.fixed) > 1 + (family.tail == "both"):
            raise InputError(
                "critical takes one value, or one for each of two tails, but got "
                f"{len(self.fixed)} for {family.statistic}, whose tail is {family.tail}."
            )
        window = one_value_each(family, self.window_params or {}, "window_param")
        return Stated(tuple(window.items()), self.fixed)

    def references(self, family: Law, also: Sequence[float] = ()) -> list[Law]:
        """The laws from which a family's critical values come; see ``reference_laws``."""
        return reference_laws(family, self.methods, self.windows, self.stated(family).window, also)

    def adaptive(self) -> AdaptiveTests | None:
        """The adaptive tests, if they are among the methods."""
        return AdaptiveTests(self.guide, self.levels) if ADAPTIVE in self.methods else None

    def probs(self, grid: Grid) -> list[float]:
        """The probabilities of the critical values, counted from the tail that rejects."""
        tails = {family.tail for family in grid.families}
        shares = (side for tail in tails for level in self.levels for side in sides(tail, level))
        return [complement(share) for _, share in shares]

    def run(
        self,
        given: CurveKeywords,
        grid: Grid,
        tabulate: Callable[[Resolver], _Result],
        request: dict[str, Any],
        shipped: bool = False,
    ) -> _Result:
        """Carry out a request about these procedures on a grid; see ``Run.asked``.

        ``request`` has what a checkpoint must match besides the grid and the procedures.
        """
        adaptive = self.adaptive()
        if adaptive and not all(map(adaptive.are_stored, grid.families)):
            require_one_run(given, "An adaptive rule that is not stored")
        tables = user_sources(given["table"], Probs(self.levels, True).reached)
        own = {name: value for name, value in vars(self).items() if value}
        own |= {"window_params": str(self.window_params)} if self.window_params else {}
        return Run.asked(given, grid, *tables, shipped=shipped).result(
            tabulate, lambda: {**request, **grid.described(), **own}, first_round(self.probs(grid))
        )


class Rejections:
    """How often each procedure rejects, under laws whose distributions are ``known``."""

    def __init__(self, procedures: Procedures, known: Mapping[Law, Distribution]) -> None:
        self.procedures, self._known, self._tests = procedures, known, procedures.adaptive()
        self._values: dict[tuple[Law, float], CriticalValues] = {}
        self._adaptive: dict[tuple[Law, float], Estimate] = {}

    def simulate_adaptive(self, laws: Iterable[Law], resolver: Resolver) -> None:
        """Find the rates of any adaptive tests, which need draws of their own."""
        if self._tests:
            self._adaptive |= self._tests.rates(list(dict.fromkeys(laws)), resolver)

    def rate(self, law: Law, level: float, method: str, windows: str, at: float = 0.0) -> Estimate:
        """The chance of rejecting, when the windows have the c_x ``at``."""
        if method == ADAPTIVE:
            return self._adaptive[law, level]
        values = self.critical_values(law, level)
        return values.size(self._known[law], values(method, windows, at))

    def fields(
        self, law: Law, rate: str, level: float, method: str, windows: str
    ) -> dict[str, Any]:
        """The fields of a row: the procedure, any critical values, and the ``rate``."""
        procedure = {"level": level, "method": method, "windows": windows}
        if method == ADAPTIVE:
            return procedure | NO_CRITICAL_VALUE | self._adaptive[law, level].named(rate, "se")
        values = self.critical_values(law, level)
        return procedure | values.fields(self._known[law], rate, method, windows)

    def critical_values(self, law: Law, level: float) -> CriticalValues:
        """The critical values that the laws of one family share."""
        if (key := (law.at(c_x=0.0), level)) not in self._values:
            self._values[key] = CriticalValues(*key, self._known, self.procedures.stated(key[0]))
        return self._values[key]


NO_CRITICAL_VALUE = dict.fromkeys(("critical_value", "critical_value_se"))
