"""Figures 1-4 of the paper, with their numbers and the verdicts that they suggest."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from asymdist.arguments import number_list
from asymdist.curves import layout
from asymdist.curves.grid import DEFAULT_C_X, Grid
from asymdist.curves.methods import SCAN
from asymdist.curves.quantiles import Probs, tabulate_quantiles
from asymdist.curves.results import SimulatedResult
from asymdist.curves.size import Procedures, tabulate_sizes
from asymdist.curves.validity import Validity, tabulate_verdicts
from asymdist.display.plots import draw, save_figure
from asymdist.files.output import PathLike, check_writable, make_folder
from asymdist.laws.parameters import Law
from asymdist.simulation.engine import Engine, Progress
from asymdist.simulation.estimates import Distribution
from asymdist.simulation.settings import Settings

_FOUR = (0, -0.3, -0.6, -0.9)
_RHO_XETA = {"lm": (0,), "wald": _FOUR, "sum": _FOUR[:2], "product": _FOUR[:2]}  # Figures 1 to 4
_PROCEDURES = Procedures.of(0.05, "subsampling", "origin")
_Part = TypeVar("_Part", bound=SimulatedResult[Any])


@dataclass(frozen=True)
class _RememberingEngine(Engine):
    """Simulates each law once, however many results need it."""

    known: dict[Law, Distribution] = field(default_factory=dict)

    def distributions(self, laws: Sequence[Law]) -> Iterator[Distribution]:
        new = [law for law in dict.fromkeys(laws) if law not in self.known]
        self.known.update(zip(new, super().distributions(new), strict=True))
        return (self.known[law] for law in laws)


def write_figures(
    out: PathLike, settings: Settings, progress: Progress | None = None
) -> tuple[Validity, list[Path]]:
    """Write the figures and their numbers into a folder. Return the verdicts and the files."""
    folder = make_folder(out)
    stems = {name: folder / f"figure{k}-{name}" for k, name in enumerate(_RHO_XETA, start=1)}
    endings = (".png", ".pdf", "-quantiles.csv", "-size.csv")
    files = {name: [Path(f"{stem}{end}") for end in endings] for name, stem in stems.items()}
    verdict_files = [folder / "verdicts.csv", folder / "verdicts.md"]
    written = [path for some in (*files.values(), verdict_files) for path in some]
    for path in written:
        check_writable(path)

    families = [
        family
        for name, rho_xeta in _RHO_XETA.items()
        for family in Grid.of(name, "no-intercept", 0, (_FOUR, rho_xeta, 0)).families
    ]
    judged = Grid.of(list(_RHO_XETA), "no-intercept", SCAN, (-0.6, -0.3, 0))
    grid = Grid(tuple(families), number_list("c_x", DEFAULT_C_X))
    engine = _RememberingEngine(settings, progress)
    quantiles = tabulate_quantiles(grid, Probs([0.95]), ["origin"], engine.stage(0, 0.6))
    sizes = tabulate_sizes(grid, _PROCEDURES, engine.stage(0.6, 0))
    verdicts = tabulate_verdicts(judged, _PROCEDURES, engine.stage(0.6, 0.4))

    for name, (png, pdf, *tables) in files.items():
        parts: list[SimulatedResult[Any]] = [
            _split(r, "statistic")[name] for r in (quantiles, sizes)
        ]
        for part, path in zip(parts, tables, strict=True):
            part.save(path)
        if name in ("sum", "product"):  # the paper gives each rho_xeta its own panels
            parts = [half for part in parts for half in _split(part, "rho_xeta").values()]
        figure = draw([chart for part in parts for chart in part.charts()])
        for path in (png, pdf):
            save_figure(figure, path)
    for path in verdict_files:
        verdicts.save(path)
    return verdicts, written


def _split(result: _Part, name: str) -> dict[Any, _Part]:
    return {
        getattr(rows[0], name): dataclasses.replace(result, rows=tuple(rows))
        for rows in layout.grouped(result.rows, [name])
    }
