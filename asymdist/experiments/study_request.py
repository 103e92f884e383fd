"""From the keywords of ``monte_carlo`` to a study of any statistics under any designs."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from asymdist.arguments import (
    Names,
    Numbers,
    choice_list,
    level_queries,
    number_list,
    omitted,
    whole_number,
)
from asymdist.curves.grid import by_name
from asymdist.curves.keywords import Params
from asymdist.curves.run import Run
from asymdist.errors import InputError
from asymdist.experiments.designs import Changes
from asymdist.experiments.statistic_results import StatisticStudy
from asymdist.experiments.statistic_study import SLOWEST_SAMPLES, Study
from asymdist.experiments.study_designs import SLOPE, StudyDesign, design_entries, read_designs
from asymdist.experiments.study_grid import StudyGrid
from asymdist.experiments.study_tests import STUDY_METHODS, WINDOWS, StudyTest, read_tests
from asymdist.inference.battery import Battery
from asymdist.inference.methods.registry import METHODS
from asymdist.inference.options import MAX_SAMPLES, MIN_SAMPLES, Options
from asymdist.processes.parameters import MAX_NOBS, MIN_NOBS
from asymdist.signatures import among
from asymdist.simulation.settings import LOWER_TAIL_STEPS, Settings
from asymdist.sources.shipped import shipped_law

_FLAGGED = (
    *("model", "robust", "lags", "c_x", "trend", "rho_xy", "dim", "trim", "case", "b", "kernel"),
    *SLOPE,
)  # the parameters that have keywords of their own
_OF_RELEASED_METHODS = ("residual_lambda", "draws", "y_lags", "control")


class GridKeywords(TypedDict, total=False):
    """The keywords of ``monte_carlo`` for the parameters of any statistics and designs."""

    params: Annotated[Params | None, None]
    null: Annotated[Params | None, None]
    tail: Annotated[str | None, None]
    trend: Annotated[Names | None, None]
    rho_xy: Annotated[Numbers | None, None]
    dim: Annotated[Numbers | None, None]
    trim: Annotated[Numbers | None, None]
    case: Annotated[Numbers | None, None]
    b: Annotated[Numbers | None, None]
    kernel: Annotated[Names | None, None]


def any_study(
    dgp: Any, nobs: Numbers, tests: Any, typed: Mapping[str, Any], given: Mapping[str, Any]
) -> StatisticStudy:
    """Check and run a study. ``typed`` has the keywords without their defaults; ``given``, with."""
    settings = Settings.of(**{name: given[name] for name in ("seed", "workers", "device", "tol")})
    reps = given["reps"]
    reps = None if reps is None else whole_number("reps", reps, MIN_SAMPLES, MAX_SAMPLES)
    typed = {name: value for name, value in typed.items() if value is not None}
    study = Study(_grid(dgp, nobs, tests, typed, given), settings.device)
    reps = reps or (study.usual_samples if settings.tol is None else MAX_SAMPLES)
    if reps < study.least_samples:
        raise InputError(f"A simulated critical value needs reps = {study.least_samples} or more.")
    run = Run(
        dataclasses.replace(settings, reps=reps),
        **{name: given[name] for name in ("progress", "checkpoint", "scheduler", "client")},
        has_steps=bool(study.laws),
        usual_cap=MAX_SAMPLES,
        least_steps=LOWER_TAIL_STEPS,
        tables=[shipped_law],
    )
    first = max(SLOWEST_SAMPLES, study.usual_samples // 10, study.least_samples)
    return run.result(study.run, study.request, first)


def _grid(
    dgp: Any, nobs: Numbers, named: Any, typed: Mapping[str, Any], given: Mapping[str, Any]
) -> StudyGrid:
    method = given["method"]
    methods = None if method is None else choice_list("method", method, STUDY_METHODS)
    if named is None:
        released = [name for name in methods or () if name in METHODS]
        named = Battery.of(True, method=released or None).options.tests
    tests = read_tests(named, methods, given["tail"])
    changes, first = among(typed, Changes), tests[0]
    if omitted(dgp) and first.statistic and not first.is_released:
        designs = [StudyDesign.of(first.statistic)]
    else:
        designs = read_designs(list(design_entries(dgp)), changes)

    # The flag of a change to the named designs also serves any function that has that argument.
    own = [one.parameters for one in designs if one.function] + [one.parameters for one in tests]
    has_named = not all(design.function for design in designs)
    flagged = [name for name in changes if not has_named or any(name in some for some in own)]
    values = by_name(given["params"])
    for name in (name for name in (*_FLAGGED, *changes) if name in typed):
        if name in values:
            raise InputError(f"{name} is given twice, alone and among the params. Give it once.")
        if name in (*_FLAGGED, *flagged):
            values[name] = typed[name]

    null = by_name(given["null"])
    designs = [dataclasses.replace(design, asked=(*values, *null)) for design in designs]

    read = Options.read(
        {n: given[n] for n in ("level", "block")}, tests=(), methods=None, workers=1
    )
    options = {name: given[name] for name in (*_OF_RELEASED_METHODS, "seed", "workers", "device")}
    _require_methods(tests, options | {"block": read.block})
    sizes = [whole_number("nobs", n, MIN_NOBS, MAX_NOBS) for n in number_list("nobs", nobs)]
    notices = dict.fromkeys(level_queries([read.level]))
    return StudyGrid(
        designs, sizes, tests, values, null, read.level, read.block, options, notices=notices
    )


def _require_methods(tests: list[StudyTest], options: Mapping[str, Any]) -> None:
    """Refuse an option that no method in use has, or that some rows could not follow."""
    takes = {name for test in tests for one in test.released for name in METHODS[one].takes}
    takes |= {"block"} if any(WINDOWS in test.sources for test in tests) else set()
    for name in (*_OF_RELEASED_METHODS, "block"):
        if options[name] is None or options[name] is False:
            continue
        on_data = any(t.sources and (name == "control" or t.is_released) for t in tests)
        if name in ("control", "residual_lambda") and on_data:
            raise InputError(
                f"{name} cannot be given to a test that is taken as a statistic on data, as under "
                "the methods finite and size-adjusted here. Leave it out."
            )
        if name not in takes:
            raise InputError(f"{name} belongs to none of these tests' methods. Leave it out.")
