"""From lists of parameter values to the laws that they name."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from asymdist.arguments import Names, Numbers, choice_list, number_list
from asymdist.errors import InputError
from asymdist.laws.parameters import (
    CORRELATIONS,
    MODELS,
    Correlations,
    Law,
    check_c_x,
    check_correlation,
)
from asymdist.laws.registry import STATISTICS

DEFAULT_C_X = "0:-50:2.5,-inf"  # the paper's grid, and its limit
MAX_LAWS, MAX_ROWS = 100_000, 1_000_000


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
        statistic: Names,
        model: Names,
        c_x: Numbers,
        correlations: Sequence[Numbers],
        any_c_x: bool = False,
    ) -> Grid:
        """Check the values, and combine those on which each statistic depends.

        ``any_c_x`` admits values too far down to simulate, which can still be interpolated.
        """
        statistics = [STATISTICS[name] for name in choice_list("statistic", statistic, STATISTICS)]
        persistence = number_list("c_x", c_x)
        for value in persistence:
            if value > 0 or not any_c_x:
                check_c_x(value)
        models = choice_list("model", model, MODELS)
        rhos = {
            name: tuple(check_correlation(name, rho) for rho in number_list(name, given))
            for name, given in zip(CORRELATIONS, correlations, strict=True)
        }

        axes: list[list[Sequence[str | float | None]]] = [
            [
                [s.name],
                models if "model" in s.parameters else [None],
                [0.0],
                *(rhos[name] if name in s.parameters else [None] for name in CORRELATIONS),
            ]
            for s in statistics
        ]
        _refuse_above(
            MAX_LAWS, "laws", len(persistence) * sum(math.prod(map(len, a)) for a in axes)
        )
        laws = [Law(*values) for a in axes for values in itertools.product(*a)]  # type: ignore[arg-type]

        families = tuple(law for law in laws if law.correlations.feasible)
        skipped = list(
            dict.fromkeys(law.correlations for law in laws if not law.correlations.feasible)
        )
        if not families:
            raise InputError(skipped[0].infeasibility())
        notices = [_skipped(skipped)] if skipped else []
        notices += [
            f"{name} does not enter the law of {' or '.join(s.name for s in statistics)}, "
            "so it is left empty."
            for name, values in {"model": models, **rhos}.items()
            if values not in ((0,), MODELS[:1])
            and not any(name in s.parameters for s in statistics)
        ]
        return cls(families, persistence, tuple(notices))

    def curve(self, family: Law) -> list[Law]:
        """The family at each c_x of the grid."""
        return [dataclasses.replace(family, c_x=c_x) for c_x in self.c_x]

    def laws(self, windows: Sequence[str]) -> list[Law]:
        """Every law of the grid under each kind of window, curve by curve."""
        return [
            dataclasses.replace(law, windows=kind)
            for family in self.families
            for kind in windows
            for law in self.curve(family)
        ]

    def limit_rows(self, *factors: int) -> None:
        """Refuse a result with too many rows, when each law gives the product of ``factors``."""
        _refuse_above(MAX_ROWS, "rows", len(self.families) * len(self.c_x) * math.prod(factors))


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
