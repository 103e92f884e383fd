"""A first look: the paper's four figures with their numbers, and verdicts on subsampling."""

from pathlib import Path

from asymdist.curves.grid import Grid
from asymdist.curves.validity import tabulate_verdicts
from asymdist.curves.validity_results import Validity
from asymdist.files.output import PathLike, check_writable, make_folder
from asymdist.progress import Progress
from asymdist.replication.figures import FIGURES, PROCEDURES, RememberingResolver, draw_figures
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings

_ENDINGS = (".png", ".pdf", "-quantiles.csv", "-size.csv")


def write_demo(
    out: PathLike, settings: Settings, progress: Progress | None = None
) -> tuple[Validity, list[Path]]:
    """Write the figures and their numbers into a folder. Return the verdicts and the files."""
    folder = make_folder(out)
    files = {n: [folder / f"{n}-{FIGURES[n]}{ending}" for ending in _ENDINGS] for n in FIGURES}
    verdict_files = [folder / "verdicts.csv", folder / "verdicts.md"]
    written = [path for some in (*files.values(), verdict_files) for path in some]
    for path in written:
        check_writable(path)

    resolver = RememberingResolver.of(Engine(settings, progress))
    for exhibit in draw_figures(list(FIGURES), resolver.stage(0, 0.6)):
        png, pdf, *tables = files[exhibit.name]
        exhibit.plot(png)
        exhibit.plot(pdf)
        for numbers, path in zip(exhibit.numbers.values(), tables, strict=True):
            numbers.save(path)
    judged = Grid.of(list(FIGURES.values()), rho_xy=-0.6, rho_xeta=-0.3)
    verdicts = tabulate_verdicts(judged, PROCEDURES, resolver.stage(0.6, 0.4))
    for path in verdict_files:
        verdicts.save(path)
    return verdicts, written
