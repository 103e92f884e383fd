"""Figures 1-4 of the paper, with their numbers and what its text says of them."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from asymdist.arguments import number_list
from asymdist.curves import layout
from asymdist.curves.common_results import SimulatedResult
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.procedures import Procedures
from asymdist.curves.quantile_results import QuantileTable
from asymdist.curves.quantiles import Probs, tabulate_quantiles
from asymdist.curves.size import tabulate_sizes
from asymdist.curves.size_results import SizeCurve
from asymdist.display.plots import draw
from asymdist.distributions.distribution import Distribution
from asymdist.replication import printed
from asymdist.replication.exhibits import ComparedEntry, Exhibit
from asymdist.sources.resolver import Resolver
from asymdist.statistics.law import Law
from asymdist.statistics.notation import assignment, written

FIGURES = {"figure1": "lm", "figure2": "wald", "figure3": "sum", "figure4": "product"}
PROCEDURES = Procedures.of(0.05, "subsampling", "origin")
_RHO_XY, _CLEAR = (0, -0.3, -0.6, -0.9), 3
_RULE = (
    "The paper's curves are pictures, so these are the claims of its Section 4.3. A test exceeds "
    "its level if some size on the curves is three standard errors above 5%. The paper sees a "
    "slight excess for Wald and Sum at rho_xeta = 0, and puts it down to approximation error."
)
_Part = TypeVar("_Part", bound=SimulatedResult[Any])


@dataclass(frozen=True)
class RememberingResolver(Resolver):
    """Simulates each law once, however many results need it."""

    found: dict[Law, Distribution] = field(default_factory=dict)

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        """Each law's distribution, from memory if it has been found before."""
        new = [law for law in dict.fromkeys(laws) if law not in self.found]
        self.found.update(zip(new, super().distributions(new), strict=True))
        return (self.found[law] for law in laws)


def draw_figures(names: Sequence[str], resolver: Resolver) -> list[Exhibit]:
    """The named figures."""
    families: list[Law] = []
    for statistic in map(FIGURES.__getitem__, names):
        rho_xeta = [rho or 0 for rho in printed.OVERSIZED[statistic]]
        families += Grid.of(statistic, rho_xy=_RHO_XY, rho_xeta=rho_xeta).families
    grid = Grid(tuple(families), number_list("c_x", DEFAULT_C_X))
    quantiles = _split(tabulate_quantiles(grid, Probs([0.95]), ["origin"], resolver), "statistic")
    sizes = _split(tabulate_sizes(grid, PROCEDURES, resolver.stage(1, 0)), "statistic")
    return [_exhibit(name, quantiles[FIGURES[name]], sizes[FIGURES[name]]) for name in names]


def _exhibit(name: str, quantiles: QuantileTable, sizes: SizeCurve) -> Exhibit:
    statistic, rows = FIGURES[name], []
    if statistic in printed.LIMITS:
        limit = next(row.quantile for row in quantiles.rows if row.c_x == -math.inf)
        case = {"claim": "95% point at c_x = -inf"}
        stated = printed.LIMITS[statistic]
        rows.append(ComparedEntry(case=case, ours=limit, se=0.0, paper=stated, allowed=0.005))
    for rho_xeta, curves in _split(sizes, "rho_xeta").items():
        exceeds = any(row.size - _CLEAR * row.se > row.level for row in curves.rows)
        where = "" if rho_xeta is None else f" at {assignment('rho_xeta', rho_xeta)}"
        ours, paper = (
            "yes" if it else "no" for it in (exceeds, printed.OVERSIZED[statistic][rho_xeta])
        )
        case = {"claim": f"subsampling exceeds its level{where}"}
        rows.append(ComparedEntry(case=case, ours=ours, paper=paper))

    parts: list[SimulatedResult[Any]] = [quantiles, sizes]
    if statistic in ("sum", "product"):  # the paper gives each rho_xeta its own panels
        parts = [half for part in parts for half in _split(part, "rho_xeta").values()]
    picture = draw([chart for part in parts for chart in part.charts()])
    title = f"95% points and asymptotic size of {written('statistic', statistic)}"
    numbers: dict[str, Any] = {"quantiles": quantiles, "size": sizes}
    return Exhibit(tuple(rows), (), sizes.settings, name, title, _RULE, picture, numbers)


def _split(result: _Part, name: str) -> dict[Any, _Part]:
    return {
        getattr(rows[0], name): dataclasses.replace(result, rows=tuple(rows))
        for rows in layout.grouped(result.rows, [name])
    }
