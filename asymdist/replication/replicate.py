"""Rebuilding the paper's figures and tables in a folder."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from asymdist._version import library_versions
from asymdist.arguments import Names, choice, idle, items, switch, whole_number
from asymdist.curves import layout
from asymdist.display.plots import save_figure
from asymdist.display.report import Report
from asymdist.display.result import Result, announced
from asymdist.files.output import PathLike, check_writable, make_folder, write_whole
from asymdist.inference.options import MAX_SAMPLES
from asymdist.progress import Progress, stages
from asymdist.replication import empirical, printed, rates, simulations
from asymdist.replication.exhibits import Exhibit
from asymdist.replication.figures import FIGURES, RememberingResolver, draw_figures
from asymdist.replication.page import report_page
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import DEFAULT_SEED, Settings

TABLES = tuple(f"table{number}" for number in (*range(1, 8), "c1", "c2"))
PARTS = (*FIGURES, *TABLES)
_GROUPS = {"all": PARTS, "figures": tuple(FIGURES), "tables": TABLES}
_QUICK_SAMPLES, _QUICK_PATHS, _MIN_SAMPLES = 300, 65_536, 200
_EMPIRICAL = ("table6", "table7")
_Stage = Callable[[Progress], Iterable[Exhibit]]


@dataclass(frozen=True)
class Effort:
    """The samples behind each entry of a table, and the paths behind each point of a figure."""

    samples: int
    paths: int
    seed: int
    workers: int


@dataclass(frozen=True, kw_only=True)
class ReplicationRow:
    """How one figure or table compares."""

    part: str
    title: str
    entries: int
    differing: int


@dataclass(frozen=True, repr=False)
class Replication(Result[ReplicationRow]):
    """The result of ``replicate``. ``exhibits`` has each part's entries, as a result of its own."""

    settings: Effort
    exhibits: dict[str, Exhibit]
    report: Path

    _KIND = "replication"
    _LIBRARIES = ("jax", "numpy", "scipy", "arch")

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        return "part", "title", "entries", "differing"

    def _report(self) -> Report:
        note = f"Each entry is beside the paper's in {self.report}."
        columns = layout.labels(self.rows, self.columns)
        panel = layout.panel("Replication of Nishi (arXiv 2309.04926)", columns)
        return Report([panel] if self.rows else [], note)


def replicate(
    out: PathLike = "replication",
    *,
    parts: Names = "all",
    data: PathLike | None = None,
    quick: bool = False,
    reps: int | str | None = None,
    seed: int | str = DEFAULT_SEED,
    workers: int | str | None = None,
    progress: Progress | None = None,
) -> Replication:
    """Write the paper's figures and tables as pictures, CSV and LaTeX, and ``report.html``.

    Parameters
    ----------
    out
        The folder. Each part is written as soon as it is done.
    parts
        Any of ``figure1`` to ``figure4``, ``table1`` to ``table7``, ``tablec1`` and ``tablec2``;
        or ``figures``, ``tables`` or ``all``.
    data
        Amit Goyal's file, without which Tables 6 and 7 are skipped.
    quick
        Use fewer samples and paths, and finish in about two minutes.
    reps
        The samples for each entry of a simulation table: by default the paper's 5,000.
    seed, workers, progress
        As in ``quantile_table``.
    """
    wanted = _parts(parts)
    settings = Settings.of(
        _QUICK_PATHS if switch("quick", quick) else None, seed=seed, workers=workers
    )
    usual = _QUICK_SAMPLES if quick else printed.SAMPLES
    samples = whole_number("reps", usual if reps is None else reps, _MIN_SAMPLES, MAX_SAMPLES)
    effort = Effort(samples, settings.reps, settings.seed, settings.workers)
    simulated = set(wanted) - set(_EMPIRICAL)
    needs = {"data": set(wanted) - simulated, "reps": simulated - set(FIGURES), "quick": simulated}
    given = {"data": data is not None, "reps": reps is not None, "quick": quick}
    notices = idle([n for n in needs if given[n] and not needs[n]], "no part needs it")
    if data is None and set(wanted) & set(_EMPIRICAL):
        notices.append(f"Skipped. {empirical.DIRECTIONS}")
        wanted = [part for part in wanted if part not in _EMPIRICAL]
    work = list(_stages(wanted, settings, samples, data))
    folder = make_folder(out)
    check_writable(page := folder / "report.html")

    found, pictures = {}, {}
    for (_, stage), report in zip(work, stages(progress, [cost for cost, _ in work]), strict=True):
        for exhibit in stage(report):
            found[exhibit.name], pictures[exhibit.name] = exhibit, _write(exhibit, folder)
    exhibits = {part: found[part] for part in wanted}
    remarks = [*_about(list(exhibits.values()), effort), *notices]
    write_whole(page, report_page(list(exhibits.values()), pictures, remarks).encode())
    rows = tuple(
        ReplicationRow(part=e.heading, title=e.title, entries=len(e.rows), differing=e.differences)
        for e in exhibits.values()
    )
    return announced(Replication(rows, tuple(notices), effort, exhibits, page))


def _parts(given: Names) -> list[str]:
    spelt = (str(item).replace(".", "").replace(" ", "") for item in items("parts", given))
    names = [choice("part", name, [*PARTS, *_GROUPS]) for name in spelt]
    return [part for part in PARTS if any(part in _GROUPS.get(name, [name]) for name in names)]


def _stages(
    wanted: list[str], settings: Settings, samples: int, data: PathLike | None
) -> Iterator[tuple[float, _Stage]]:
    """The work, with its rough seconds. A bad file is refused here, before any of it is done."""
    run = {"reps": samples, "seed": settings.seed, "workers": settings.workers}

    def study(make: Callable[..., Iterable[Exhibit]], *arguments: Any) -> _Stage:
        return lambda progress: make(*arguments, run | {"progress": progress})

    if data is not None and set(wanted) & set(_EMPIRICAL):
        dataset = empirical.read_goyal(os.fspath(data))
        yield 8, partial(empirical.empirical_tables, dataset, wanted, settings.workers)
    if figures := [name for name in wanted if name in FIGURES]:
        resolver = RememberingResolver.of(Engine(settings))
        yield 15, lambda progress: draw_figures(figures, resolver.using(progress=progress))
    if "table1" in wanted:
        yield 15 + samples / 80, study(rates.table1)
    for names, designs in ((("table2", "table3"), "1:3"), (("tablec1", "tablec2"), "4:6")):
        if set(names) & set(wanted):
            yield samples / 20, study(simulations.size_tables, names, designs, wanted)
    for name in (name for name in ("table4", "table5") if name in wanted):
        yield samples / 100, study(simulations.power_table, name)


def _write(exhibit: Exhibit, folder: Path) -> bytes:
    """Write one part's files, and return its PNG picture if it has one."""
    for suffix in ("csv", "tex"):
        exhibit.save(folder / f"{exhibit.name}.{suffix}")
        for kind, numbers in exhibit.numbers.items():
            numbers.save(folder / f"{exhibit.name}-{kind}.{suffix}")
    if exhibit.picture is None:
        return b""
    save_figure(exhibit.picture, folder / f"{exhibit.name}.pdf")
    return save_figure(exhibit.picture, folder / f"{exhibit.name}.png")


def _about(exhibits: list[Exhibit], effort: Effort) -> list[str]:
    entries, differing = sum(len(e.rows) for e in exhibits), sum(e.differences for e in exhibits)
    versions = ", ".join(map(" ".join, library_versions(Replication._LIBRARIES).items()))
    return [
        f"Of {entries} entries, {entries - differing} agree with the paper. Any others are marked, "
        "and the note under each table gives its rule. "
        "Standard errors of our simulations follow ±.",
        f"Simulation tables rest on {effort.samples:,} samples, and figures on {effort.paths:,} "
        f"paths, with the seed {effort.seed}. Made with {versions}.",
    ]
