"""Simulating the tables that come with the package."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from asymdist.arguments import Names, choice_list
from asymdist.curves.adaptive import stored
from asymdist.curves.grid import Grid
from asymdist.curves.layout import grouped
from asymdist.curves.quantile_results import QuantileRow, QuantileTable
from asymdist.curves.quantiles import Probs, tabulate_quantiles
from asymdist.display.records import to_csv, to_json
from asymdist.display.result import FORMAT_VERSION
from asymdist.errors import InputError
from asymdist.files.output import PathLike, check_writable, make_folder, write_whole
from asymdist.lookup.critical import look_up_quantiles
from asymdist.processes.parameters import MODELS
from asymdist.progress import Progress, staged, stages
from asymdist.simulation.engine import Engine
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.path_simulator import usual_steps
from asymdist.simulation.settings import LOWER_TAIL, LOWER_TAIL_STEPS, MIN_TAIL_PATHS, Settings
from asymdist.sources.resolver import Resolver, closed_form
from asymdist.sources.shipped import read_shipped, shipped_law, stored_as, table_name
from asymdist.sources.surface import Surfaces
from asymdist.statistics.law import Law
from asymdist.statistics.notation import LAW
from asymdist.statistics.registry import CATALOGUE, PAPER, STATISTICS, TAKEN, law_of
from asymdist.statistics.tabulation import C_X_NODES, PROBS, doubled

DEFAULT_REPS, SEED = 7_000_000, 4
_LEAST_STEPS = 256  # twice the usual, so that the bias is small beside these errors
_LOWER_TAIL_SHARE = 16  # it needs a finer grid still, and far less precision
_ADAPTIVE_SHARE = 20  # a rule needs only its size to be right, to a few hundredths of a point
_CELLS_IN_A_PASS = 4000  # about 2 GiB; fewer passes draw the paths fewer times

RHO = (0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 1)
# For Sum and Product: the values of rho_xy, and of rho_xeta as a share of the largest feasible.
PAIRED_RHO_XY, PAIRED_SHARE = (0, 0.4, 0.6, 0.8, 0.9, 0.96, 1), (0, 0.4, 0.65, 0.82, 0.94, 1)
PARTS = ("paper", stored.SUBFOLDER, *(name for name, one in CATALOGUE.items() if one.tabulation))


def build_tables(
    out: PathLike,
    reps: int | str = DEFAULT_REPS,
    workers: int | str | None = None,
    progress: Progress | None = None,
    parts: Names = PARTS,
) -> list[Path]:
    """Write each table with its description, and the printable tables. Return the files."""
    settings = Settings.of(reps, seed=SEED, workers=workers)
    chosen = choice_list("part", parts, PARTS)
    least = round(_LOWER_TAIL_SHARE * MIN_TAIL_PATHS / PROBS[0])
    if settings.reps < least:
        raise InputError(f"The tables need reps = {least} or more, but got {settings.reps}.")
    folder = make_folder(out)
    check_writable(folder / "printable.md")
    costs = [{"paper": 15, stored.SUBFOLDER: 2}.get(part, 1) for part in chosen]
    written = []
    for part, stage in zip(chosen, stages(progress, costs), strict=True):
        if part == "paper":
            written += _paper(folder, settings, stage) + write_printable(folder)
        elif part == stored.SUBFOLDER:
            written += _adaptive(make_folder(folder / stored.SUBFOLDER), settings, stage)
        else:
            make = _functional if part in TAKEN else _in_batches
            written += make(folder, part, settings, stage)
    return written


def paper_tables() -> list[Law]:
    """A law from each table of the paper's statistics."""
    return [law for law in Grid.of(PAPER, model=MODELS).families if stored_as(law) == law]


def _paper(folder: Path, settings: Settings, progress: Progress) -> list[Path]:
    families = tuple(family for law in paper_tables() for family in _families(law))
    grid = Grid(families, tuple(map(float, C_X_NODES)))
    low, rest = ([p for p in PROBS if (p < LOWER_TAIL) == lower] for lower in (True, False))
    fewer = dataclasses.replace(settings, reps=settings.reps // _LOWER_TAIL_SHARE)
    runs = []
    for probs, run, steps, stage in (
        (low, fewer, LOWER_TAIL_STEPS, staged(progress, 0, 0.1)),
        (rest, settings, _LEAST_STEPS, staged(progress, 0.1, 0.9)),
    ):
        engine = Engine(run, stage, _LEAST_STEPS, _CELLS_IN_A_PASS)
        table = tabulate_quantiles(grid, Probs(probs), ["origin"], Resolver.of(engine))
        runs.append((table, {c: run.grid(c, steps).steps for c in C_X_NODES[:-1]}))
    return _write(folder, runs)


def _adaptive(folder: Path, settings: Settings, progress: Progress) -> list[Path]:
    fewer = dataclasses.replace(settings, reps=settings.reps // _ADAPTIVE_SHARE)
    families, written = paper_tables(), []
    for family, stage in zip(families, stages(progress, [1] * len(families)), strict=True):
        for name, text in stored.files_of(family, Resolver.of(Engine(fewer, stage))):
            write_whole(folder / name, text.encode())
            written.append(folder / name)
    return written


def _functional(folder: Path, name: str, settings: Settings, progress: Progress) -> list[Path]:
    plan = STATISTICS[name].tabulation
    assert plan is not None
    reps = round(
        max(settings.reps * plan.paths, MIN_TAIL_PATHS / min(1 - plan.probs[-1], *plan.probs))
    )
    own = {p.name: plan.nodes[p.name] for p in STATISTICS[name].own_parameters}
    common: dict[str, Any] = {n: values for n, values in plan.nodes.items() if n not in own}
    grid = Grid.of(name, params=own, **common)
    engine = Engine(dataclasses.replace(settings, reps=reps), progress)
    table = tabulate_quantiles(grid, Probs(plan.probs), ["origin"], Resolver(engine, [closed_form]))
    return _write(folder, [(table, {law.c_x: usual_steps(law) for law in grid.laws()})])


def _in_batches(folder: Path, name: str, settings: Settings, progress: Progress) -> list[Path]:
    from asymdist.simulation.jobs.table_job import TableJob

    statistic, runs = CATALOGUE[name], []
    plan = statistic.tabulation
    assert plan is not None
    fewest = MIN_TAIL_PATHS / min(1 - plan.probs[-1], *plan.probs)
    for batch, stage in zip(plan.batches, stages(progress, [1] * len(plan.batches)), strict=True):
        nodes, rows = {**plan.nodes, **batch.nodes}, []
        reps = round(max(batch.paths * settings.reps / DEFAULT_REPS, fewest))
        run = dataclasses.replace(settings, reps=reps)
        steps = {c: doubled(-8 * c, batch.steps) for c in map(float, nodes.pop("c_x", [0]))}
        jobs = [
            TableJob(statistic, nodes, [c for c in steps if steps[c] == n], n, run)
            for n in dict.fromkeys(steps.values())
        ]
        for job, totals in zip(jobs, Runner(run.workers).tally(jobs, reps, stage), strict=True):
            for point, found in zip(job.points, job.distributions(totals), strict=True):
                law, each = law_of(statistic, point), map(found.quantile, plan.probs)
                rows += [
                    QuantileRow.of(law, prob=prob, quantile=q.value, se=q.se)
                    for prob, q in zip(plan.probs, each, strict=True)
                ]
        runs.append((QuantileTable(tuple(rows), (), run), steps))
    return _write(folder, runs, [batch.nodes for batch in plan.batches])


def _write(
    folder: Path,
    runs: list[tuple[QuantileTable, dict[Any, int]]],
    nodes: Sequence[Mapping[str, Any]] = (),
) -> list[Path]:
    """A CSV file and its description for each statistic and model. A run has its steps by c_x."""
    description: dict[str, Any] = {
        "format": "asymdist.wide-quantiles",
        "format_version": FORMAT_VERSION,
        "seed": SEED,
        "recipe": runs[0][0].settings.recipe,
        "precision": "float32",
        "runs": [
            {
                "probs": list(dict.fromkeys(row.prob for row in table.rows)),
                "reps": table.settings.reps,
                "steps": steps,
            }
            for table, steps in runs
        ],
        "versions": runs[0][0].versions,
    }
    for run, some in zip(description["runs"], nodes, strict=False):
        run["nodes"] = {name: list(values) for name, values in some.items()}
    written = []
    for rows in grouped([row for table, _ in runs for row in table.rows], ("statistic", "model")):
        for suffix, text in ((".csv", _wide(rows)), (".json", to_json(description))):
            written.append(folder / (table_name(rows[0]) + suffix))
            write_whole(written[-1], text.encode())
    return written


def write_printable(folder: Path) -> list[Path]:
    """Write the 10, 5 and 1% values at round parameters, from the tables in a folder."""
    names = map(table_name, paper_tables())
    stored = Surfaces(pair for name in names for pair in read_shipped(folder / f"{name}.csv"))
    c_x, four = "0,-5,-10,-20,-50", (0, -0.3, -0.6, -0.9)
    single = Grid.of(
        ["lm", "wald", "lt"], model=MODELS, c_x=c_x + ",-inf", rho_xy=four, rho_xeta=four
    )
    paired = Grid.of(["sum", "product"], model=MODELS, rho_xy=four[::3], rho_xeta=four[:2])
    grid = dataclasses.replace(single, families=single.families + paired.families)
    resolver = Resolver.of(Engine(Settings.of()), partial(shipped_law, source=stored.quantiles))
    found = look_up_quantiles(grid, Probs.of(None, None), ["origin"], resolver)
    paths = [folder / "printable.md", folder / "printable.tex"]
    for path in paths:
        found.save(path)
    return paths


def _families(law: Law) -> Iterator[Law]:
    if None in (law.rho_xy, law.rho_xeta):
        yield from (law.at(rho_xy=float(rho), rho_xeta=float(rho)) for rho in RHO)
        return
    pairs = (
        (float(rho_xy), math.floor(1e6 * share * math.sqrt(1 - rho_xy**2) + 1e-7) / 1e6)
        for rho_xy, share in itertools.product(PAIRED_RHO_XY, PAIRED_SHARE)
    )
    for rho_xy, rho_xeta in dict.fromkeys(pairs):
        yield law.at(rho_xy=rho_xy, rho_xeta=rho_xeta)


def _wide(rows: Sequence[QuantileRow]) -> str:
    """A line for each law, with its quantiles and then their standard errors."""
    probs, law = dict.fromkeys(row.prob for row in rows), (*LAW, *dict(rows[0].params))
    lines = (
        [
            *(getattr(line[0], name) for name in law),
            *(float(f"{row.quantile:.6g}") for row in line),
            *(float(f"{row.se:.2g}") for row in line),
        ]
        for line in grouped(rows, law)
    )
    return to_csv([*law, *(f"{kind}_{prob}" for kind in ("q", "se") for prob in probs)], lines)
