"""From lists of parameter values to the laws that they name."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asymdist.arguments import Names, Numbers, choice, choice_list, number_list
from asymdist.curves.statistics import Statistics, read_statistics
from asymdist.errors import InputError
from asymdist.laws.alternatives import Departure
from asymdist.laws.functional import Functional
from asymdist.laws.parameters import (
    CORRELATIONS,
    MODELS,
    TAILS,
    TRENDS,
    Correlations,
    Law,
    check_c_x,
    check_correlation,
)
from asymdist.laws.registry import FUNCTIONALS, definition
from asymdist.laws.statistic import Statistic
from asymdist.simulation.cells import FunctionalCell, cell_of
from asymdist.simulation.settings import Settings

DEFAULT_C_X = "0:-50:2.5,-inf"  # the paper's grid, and its limit
DEFAULT_TREND = "c"
MAX_LAWS, MAX_ROWS = 100_000, 1_000_000
_DEFAULTS = {"model": MODELS[0], "trend": DEFAULT_TREND, **dict.fromkeys(CORRELATIONS, 0)}


@dataclass(frozen=True)
class Grid:
    """Every feasible combination of the values given.

    A *family* is a law whose c_x is still to be set: one curve of a plot.
    """

    families: tuple[Law, ...]
    c_x: tuple[float, ...]
    notices: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        statistic: Statistics,
        model: Names,
        c_x: Numbers,
        correlations: Sequence[Numbers],
        any_c_x: bool = False,
        trend: Names = DEFAULT_TREND,
        tail: str | None = None,
        departures: Sequence[Departure | None] = (None,),
    ) -> Grid:
        """Check the values, and combine those on which each statistic depends.

        ``any_c_x`` admits values too far down to simulate, which can still be interpolated.
        """
        statistics, persistence = read_statistics(statistic), number_list("c_x", c_x)
        for value in persistence:
            if value > 0 or not any_c_x:
                check_c_x(value)
        values: dict[str, Sequence[Any]] = {
            "model": choice_list("model", model, MODELS),
            "trend": choice_list("trend", trend, TRENDS),
        }
        for name, given in zip(CORRELATIONS, correlations, strict=True):
            values[name] = [check_correlation(name, rho) for rho in number_list(name, given)]

        kinds = [(s, d, _entering(s, d)) for s in statistics for d in departures]
        count = sum(math.prod(len(values[name]) for name in names) for _, _, names in kinds)
        _refuse_above(MAX_LAWS, "laws", len(persistence) * count)
        laws = [
            _family(s, departure, tail, dict(zip(names, chosen, strict=True)))
            for s, departure, names in kinds
            for chosen in itertools.product(*(values[name] for name in names))
        ]

        families = tuple(law for law in laws if law.correlations.feasible)
        skipped = list(
            dict.fromkeys(law.correlations for law in laws if not law.correlations.feasible)
        )
        if not families:
            raise InputError(skipped[0].infeasibility())
        idle = [
            name
            for name, default in _DEFAULTS.items()
            if list(values[name]) != [default] and not any(name in names for _, _, names in kinds)
        ]
        by_default = c_x is DEFAULT_C_X
        if not by_default and persistence != (0,) and not any(s.uses_c_x for s in statistics):
            idle.append("c_x")
        notices = [_skipped(skipped)] if skipped else []
        notices += [
            f"{name} does not enter the law of {' or '.join(s.name for s in statistics)}, "
            "so it is left empty."
            for name in idle
        ]
        endless = [_no_limit(law) for law in families if not reaches_infinity(law)]
        if endless and persistence == (-math.inf,):
            raise InputError(f"{endless[0]} Give a finite c_x.")
        if -math.inf in persistence and not by_default:
            notices += [f"{reason} That value is left out." for reason in dict.fromkeys(endless)]
        return cls(families, persistence, tuple(notices))

    def curve(self, family: Law) -> list[Law]:
        """The family at each c_x of the grid at which it has a law."""
        if not definition(family).uses_c_x:
            return [family]
        reached = (c for c in self.c_x if c > -math.inf or reaches_infinity(family))
        return [dataclasses.replace(family, c_x=c_x) for c_x in reached]

    def laws(self, windows: Sequence[str]) -> list[Law]:
        """Every law of the grid under each kind of window, curve by curve."""
        if "far" in windows and any(family.departure for family in self.families):
            raise InputError("Far windows belong to the plain null laws; leave windows out.")
        self.require_windows(windows)
        return [
            dataclasses.replace(law, windows=kind)
            for family in self.families
            for kind in windows
            for law in self.curve(family)
        ]

    def require_windows(self, windows: Sequence[str]) -> None:
        """Refuse far windows for a functional, whose paths always start at 0."""
        for family in self.families if "far" in windows else ():
            if isinstance(definition(family), Functional):
                raise InputError(f"{family.statistic} has no law for far windows; use origin.")

    def limit_rows(self, *factors: int) -> None:
        """Refuse a result with too many rows, when each law gives the product of ``factors``."""
        _refuse_above(MAX_ROWS, "rows", len(self.families) * len(self.c_x) * math.prod(factors))

    def limit_laws(self, shifted: int, rows_each: int) -> None:
        """The same, when each law is also shifted in so many ways."""
        _refuse_above(MAX_LAWS, "laws", len(self.families) * len(self.c_x) * shifted)
        self.limit_rows(shifted, rows_each)

    def described(self) -> dict[str, Any]:
        """The grid as JSON, for a checkpoint to recognise."""
        own = {(f.functional, f.model): f for f in self.families if f.functional}
        return {
            "statistics": list(dict.fromkeys(family.statistic for family in self.families)),
            "c_x": list(map(str, self.c_x)),
            "laws": [
                [f.statistic, f.model, *f.correlations, f.tail, *_described(f.departure)]
                for f in self.families
            ],
            "functionals": [_signature(f) for f in own.values()],
        }


def reaches_infinity(family: Law) -> bool:
    """Whether the family has a law at c_x = -inf."""
    return definition(family).reaches_infinity and not family.departure


def _entering(statistic: Statistic | Functional, departure: Departure | None) -> list[str]:
    names = list(statistic.parameters)
    if isinstance(statistic, Functional):
        if departure:
            raise InputError(
                f"{statistic.name} has no local alternatives, nor their parameters. Leave those "
                "out; the size command traces its rejections against c_x."
            )
        return ["trend" if name == "model" else name for name in names]
    if departure and departure.involves_regressors and "model" not in names:
        names.insert(0, "model")
    return names


def _family(
    statistic: Statistic | Functional,
    departure: Departure | None,
    tail: str | None,
    values: dict[str, Any],
) -> Law:
    tail = statistic.tail if tail is None else choice("tail", tail, TAILS)
    if isinstance(statistic, Statistic) and tail != statistic.tail:
        raise InputError(f"Only large values of {statistic.name} reject, so leave tail out.")
    is_own = isinstance(statistic, Functional) and statistic.name not in FUNCTIONALS
    return Law(
        statistic.name,
        model=values.get("model") or values.get("trend"),
        c_x=0.0,
        **{name: values.get(name) for name in CORRELATIONS},
        windows="origin",
        tail=tail,
        departure=departure,
        functional=statistic if is_own else None,  # type: ignore[arg-type]
    )


def _no_limit(family: Law) -> str:
    if family.departure:
        return "At c_x = -inf there is only the plain null law."
    how = "" if family.functional is None else " (it would be the functional's stationary=)"
    return f"{family.statistic} has no law at c_x = -inf{how}."


def _described(departure: Departure | None) -> list[Any]:
    if departure is None:
        return []
    return [departure.alternative, departure.g, departure.nobs, departure.nuisance.changed]


def _signature(family: Law) -> dict[str, Any]:
    from asymdist.simulation.pilots import signature

    cell = cell_of(dataclasses.replace(family, c_x=-1.0), Settings.of())
    assert isinstance(cell, FunctionalCell)
    return signature(cell)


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
