"""From lists of parameter values to the laws that they name."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.arguments import (
    ZERO,
    Names,
    Numbers,
    Usual,
    choice,
    idle,
    number_list,
    omitted,
    stated,
    suggestion,
)
from asymdist.curves.departures import idle_parameters, read_departures
from asymdist.curves.keywords import FiniteKeywords, LawKeywords, Params
from asymdist.curves.selection import Statistics, read_statistics
from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure, NuisanceArguments
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import C_X, COMMON, NOBS, TAILS, WINDOW, check_c_x
from asymdist.signatures import among
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.statistics.declared import RESERVED
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.registry import law_of, on_data

DEFAULT_C_X = Usual("0:-50:2.5,-inf")  # the paper's grid, and its limit
SHORT = ("dim", "trim", "case", "b", "kernel", "lags")  # parameters that have flags of their own
MAX_LAWS, MAX_ROWS = 100_000, 1_000_000
# A family leaves out c_x, along which curves run, and the windows, which tests can differ in.
_OF_A_FAMILY = [p for p in COMMON.values() if p not in (C_X, WINDOW)]


@dataclass(frozen=True)
class Grid:
    """Every feasible combination of the values given.

    A *family* is a law whose c_x is still to be set: one curve of a plot.
    """

    families: tuple[Law, ...]
    c_x: tuple[float, ...]
    notices: tuple[str, ...] = ()

    @classmethod
    def asked(cls, statistic: Statistics, c_x: Any, given: LawKeywords, **options: Any) -> Grid:
        """The grid that a public function's keywords describe. ``options`` are those of ``of``."""
        params = by_name(given["params"])
        for name in (name for name in SHORT if given.get(name) is not None):
            if name in params:
                raise InputError(
                    f"{name} is given twice, alone and among the params. Give it once."
                )
            params[name] = given.get(name)
        common: dict[str, Any] = {p.name: given.get(p.name) for p in _OF_A_FAMILY}
        nobs = given.get("nobs", math.inf)
        return cls.of(statistic, c_x=c_x, nobs=nobs, params=params, **common, **options)

    @classmethod
    def departing(
        cls,
        statistic: Statistics,
        c_x: Any,
        given: FiniteKeywords,
        alternative: Names | None,
        g: Numbers | None,
        **options: Any,
    ) -> Grid:
        """The grid of ``asked``, for keywords that may also describe a local alternative."""
        nuisance = among(given, NuisanceArguments)
        if min(NOBS.read(given["nobs"])) < math.inf and nuisance.get("robust") is not None:
            given = given | {
                "params": by_name(given["params"]) | {"robust": nuisance.pop("robust")}
            }
        departures = read_departures(alternative, g, nuisance)
        return cls.asked(statistic, c_x, given, departures=departures, nuisance=nuisance, **options)

    @classmethod
    def of(
        cls,
        statistic: Statistics,
        *,
        c_x: Any = 0,
        nobs: Any = math.inf,
        params: Params | None = None,
        tail: str | None = None,
        departures: Sequence[Departure | None] = (None,),
        nuisance: Mapping[str, Any] | None = None,
        any_c_x: bool = False,
        also: Mapping[str, Any] | None = None,
        **common: Any,
    ) -> Grid:
        """Check the values, and combine those that each statistic declares.

        ``nuisance`` has the parameters of the departures as they were given, for a notice.
        ``any_c_x`` admits values too far down to simulate, which can still be interpolated.
        ``also`` has values that are not on the grid, but at which functionals will be called.
        """
        statistics, sizes = read_statistics(statistic), NOBS.read(nobs)
        given_own, notices = by_name(params), []
        if min(sizes) < math.inf:
            statistics = list(map(on_data, statistics))
        else:
            notices += _only_on_data(statistics, given_own)
        persistence = number_list("c_x", _usual_c_x(statistics) or c_x if omitted(c_x) else c_x)
        for value in (value for value in persistence if value > 0 or not any_c_x):
            check_c_x(value)
        shared = {p.name: p.read(common.get(p.name, p.default)) for p in _OF_A_FAMILY}
        shared = {name: shared[name] for name in shared if not omitted(common.get(name, ZERO))}
        tail = None if tail is None else choice("tail", tail, TAILS)

        kinds = []
        for first, one, own in _with_own_values(statistics, sizes, given_own, also or {}):
            # A statistic on data may have defaults of its own, which then hold for its limit too.
            declared = first.declarations() if first.at_size(1) else ()
            usual = {p.name: [p.default] for p in (*_OF_A_FAMILY, *declared)}
            values = (
                {name: usual[name] for name in usual if name not in ("c_x", "windows")}
                | shared
                | own
            )
            for process in (dataclasses.replace(one.process, departure=d) for d in departures):
                names = [p.name for p in one.declarations(process.departure)]
                axes = {name: values[name] for name in names if name in values}
                kinds.append((one, process, tail or first.tail, axes))
        count = sum(math.prod(map(len, axes.values())) for *_, axes in kinds)
        _refuse_above(MAX_LAWS, "laws", len(persistence) * count)
        laws = [
            law_of(one, dict(zip(axes, chosen, strict=True)), side, process)
            for one, process, side, axes in kinds
            for chosen in itertools.product(*axes.values())
        ]

        families = tuple(law for law in laws if law.correlations.feasible)
        skipped = [*{law.correlations: None for law in laws if not law.correlations.feasible}]
        if not families:
            raise InputError(skipped[0].infeasibility())
        by_default, entering = c_x is DEFAULT_C_X, {name for law in laws for name, _ in law.values}
        given = [n for n, v in common.items() if n in shared and stated(v, COMMON[n].default)]
        given += ["c_x"] * (not by_default and stated(c_x, 0))
        notices += [_skipped(skipped)] if skipped else []
        notices += [_ignored(name, statistics, entering) for name in given if name not in entering]
        endless = [_no_limit(law) for law in families if not reaches_infinity(law)]
        if endless and persistence == (-math.inf,):
            raise InputError(f"{endless[0]} Give a finite c_x.")
        if -math.inf in persistence and not by_default:
            notices += [f"{reason} That value is left out." for reason in dict.fromkeys(endless)]
        for law in (
            family.at(c_x=c_x)
            for family in families
            if family.nobs < math.inf
            for c_x in persistence
        ):
            law.definition.check(law)
        return cls(families, persistence, (*notices, *idle_parameters(families, nuisance or {})))

    def noting(self, *notices: str) -> Grid:
        """A copy of this grid, with further notices for the result."""
        return dataclasses.replace(self, notices=(*self.notices, *notices))

    @property
    def finite(self) -> list[Law]:
        """The laws of the grid that are at a finite sample size."""
        return [law for f in self.families if f.nobs < math.inf for law in self.curve(f)]

    def curve(self, family: Law) -> list[Law]:
        """The family at each c_x of the grid at which it has a law."""
        reached = (c for c in self.c_x if c > -math.inf or reaches_infinity(family))
        return list(dict.fromkeys(family.at(c_x=c_x) for c_x in reached))

    def laws(self, windows: Any = WINDOW.default) -> list[Law]:
        """Every law of the grid under each kind of window, curve by curve."""
        kinds = WINDOW.read(windows)
        if "far" in kinds and any(family.departure for family in self.families):
            raise InputError("Far windows belong to the plain null laws; leave windows out.")
        self.require_windows(kinds)
        return [law for f in self.families for k in kinds for law in self.curve(f.at(windows=k))]

    def require_windows(self, windows: Sequence[str]) -> None:
        """Refuse far windows for a statistic whose paths always start at 0."""
        for family in self.families if "far" in windows else ():
            if not family.get("windows"):
                raise InputError(f"{family.statistic} has no law for far windows; use origin.")

    def limit_rows(self, *factors: int) -> None:
        """Refuse a result with too many rows, when each law gives the product of ``factors``."""
        _refuse_above(MAX_ROWS, "rows", len(self.families) * len(self.c_x) * math.prod(factors))

    def limit_laws(self, shifted: int, rows_each: int) -> None:
        """Refuse too many laws or rows, when each law is also shifted in so many ways."""
        _refuse_above(MAX_LAWS, "laws", len(self.families) * len(self.c_x) * shifted)
        self.limit_rows(shifted, rows_each)

    def described(self) -> dict[str, Any]:
        """The grid as JSON, for a checkpoint to recognise."""
        own = {(f.functional, f.model, f.own): f for f in self.families if f.functional}
        engine = Engine(Settings.of())
        return {
            "statistics": list(dict.fromkeys(family.statistic for family in self.families)),
            "c_x": list(map(str, self.c_x)),
            "laws": list(map(_described, self.families)),
            "functionals": [engine.simulator(f).signature(f) for f in own.values()],
        }


def reaches_infinity(family: Law) -> bool:
    """Whether the family has a law at c_x = -inf."""
    statistic = family.definition
    return (statistic.reaches_infinity or not statistic.uses_c_x) and not family.departure


def by_name(params: Params | None) -> dict[str, Any]:
    """The values given for each parameter, still unchecked."""
    if params is None or isinstance(params, Mapping):
        return dict(params or {})
    found: dict[str, Any] = {}
    for text in (
        params if isinstance(params, Iterable) and not isinstance(params, str) else [params]
    ):
        name, _, values = str(text).partition("=")
        if not values.strip():
            raise InputError(
                f"Write a parameter as NAME=VALUES, as in trim=0.1,0.15, not {text!r}."
            )
        found.setdefault(name.strip().replace("-", "_"), []).append(values)
    return found


def one_value_each(family: Law, asked: Mapping[str, Any], option: str) -> dict[str, Any]:
    """The values to which an option such as ``null`` moves some of a family's parameters."""
    declared = {p.name: p for p in family.definition.declarations() if p.name != "windows"}
    found = {}
    for name, given in asked.items():
        if name not in declared:
            remedy = suggestion(str(name), list(declared)) if declared else " It has none."
            raise InputError(
                f"{option} names {name!r}, which is no parameter of {family.statistic}.{remedy}"
            )
        found[name], *more = declared[name].read(given)
        if more:
            raise InputError(f"{option} takes one value of {name}, but got {1 + len(more)}.")
    law = family.at(**found)
    if not law.correlations.feasible:
        raise InputError(law.correlations.infeasibility())
    if law.c_x == -math.inf and not reaches_infinity(law):
        raise InputError(f"{law.statistic} has no law at c_x = -inf. Give {option} a finite c_x.")
    if found:
        law.definition.check(law)
    return found


def _with_own_values(
    statistics: Sequence[Statistic],
    sizes: Sequence[float],
    given: Mapping[str, Any],
    also: Mapping[str, Any],
) -> Iterator[tuple[Statistic, Statistic, dict[str, Sequence[Any]]]]:
    """Each statistic, its form at each sample size, and the values of that form's parameters."""
    forms = [(first, _at_size(first, nobs), nobs) for first in statistics for nobs in sizes]
    known = list({p.name: None for _, one, _ in forms for p in one.own_parameters})
    known = [name for name in known if name != NOBS.name]
    for name in (name for name in given if name not in known):
        remedy = suggestion(str(name), known) if known else " Leave it out."
        if name in RESERVED:
            flagged = name in (*COMMON, NOBS.name)
            remedy = f" Results use that name, so {'use its flag' if flagged else 'rename it'}."
        names = " or ".join(one.name for one in statistics)
        raise InputError(f"{name!r} is no parameter of {names}.{remedy}")
    traced: dict[Statistic, Statistic] = {}
    for first, one, nobs in forms:
        # A limit takes the defaults of the statistic whose limit it is.
        usual = {p.name: p.default for p in (*one.own_parameters, *first.own_parameters)}
        usual[NOBS.name] = nobs
        for p in (p for p in one.own_parameters if usual[p.name] is None and p.name not in given):
            raise InputError(f"{one.name} needs a value for {p.name}; give --param {p.name}=VALUE.")
        own = {p.name: p.read(given.get(p.name, [usual[p.name]])) for p in one.own_parameters}
        _refuse_above(MAX_LAWS, "laws", math.prod(map(len, own.values())))
        more = {p.name: p.read(also[p.name]) for p in one.own_parameters if p.name in also}
        tried = {name: [*values, *more.get(name, ())] for name, values in own.items()}
        yield first, traced.setdefault(one, one.traced_at(tried)), own


def _at_size(statistic: Statistic, nobs: float) -> Statistic:
    if found := statistic.at_size(nobs):
        return found
    if nobs == math.inf:
        raise InputError(
            f"{statistic.name} is a statistic on data that names no limit. Give a finite nobs "
            "where a command takes one, or make it with asymdist.statistic(limit=...)."
        )
    raise InputError(
        f"{statistic.name} is taken as a functional of a path, which has no law at a finite nobs. "
        "For a function of data, use asymdist.statistic(function, design=...)."
    )


def _only_on_data(statistics: Sequence[Statistic], given: dict[str, Any]) -> list[str]:
    """Take out the values that enter only at a finite nobs, and return a notice about them."""
    limits = (_at_size(one, math.inf) for one in statistics)
    entering = {p.name for one in limits for p in one.own_parameters} | {NOBS.name}
    finite = {p.name: p for one in statistics for p in on_data(one).own_parameters}
    unused = [name for name in given if name in finite and name not in entering]
    for name in unused:
        finite[name].read(given.pop(name))
    return idle(unused, "only the law at a finite nobs depends on it")


def _usual_c_x(statistics: Sequence[Statistic]) -> list[float]:
    """The c_x to take if none is given: at a finite nobs, that of the designs; otherwise none."""
    on_samples = [one for one in statistics if one.at_size(1)]
    usual = {p.default for one in on_samples for p in one.declarations() if p.name == C_X.name}
    if len(usual) > 1:
        raise InputError("These statistics have different defaults for c_x. Give c_x.")
    return [*usual] or [0.0] * bool(on_samples)


def _ignored(name: str, statistics: Sequence[Statistic], entering: set[str]) -> str:
    """The notice about an idle parameter. Model and trend are easily given for each other."""
    other = {"model": "trend", "trend": "model"}.get(name)
    remedy = f" Its deterministic terms are set by {other}." * (other in entering)
    names = " or ".join(one.name for one in statistics)
    return f"{name} does not enter the law of {names}, so it is ignored.{remedy}"


def _no_limit(family: Law) -> str:
    if family.nobs < math.inf:
        return "At a finite nobs there is no c_x = -inf; c_x = -nobs gives white noise."
    if family.departure:
        return "At c_x = -inf there is only the plain null law."
    how = "" if family.functional is None else " (it would be the functional's stationary=)"
    return f"{family.statistic} has no law at c_x = -inf{how}."


def _described(law: Law) -> list[Any]:
    found: list[Any] = [law.statistic, law.model, *law.correlations, law.tail]
    found += [d.alternative, d.g, d.nobs, d.nuisance.changed] if (d := law.departure) else []
    return [*found, *law.definition.moved(law.own).items()]


def _refuse_above(limit: int, what: str, count: int) -> None:
    if count > limit:
        raise InputError(
            f"The grid has {count:,} {what}, above the limit of {limit:,}. "
            "Use fewer values, or split the run."
        )


def _skipped(triples: list[Correlations]) -> str:
    shown = ", ".join(f"({xy:g}, {xeta:g}, {yeta:g})" for xy, xeta, yeta in triples[:4])
    more = f" and {len(triples) - 4} more" if len(triples) > 4 else ""
    return (
        f"Skipped infeasible correlations, which no matrix can have: (rho_xy, rho_xeta, rho_yeta) "
        f"= {shown}{more}."
    )
