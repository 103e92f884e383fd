"""The keywords that the functions on laws share. ``quantile_table`` describes each."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeAlias, TypedDict

from asymdist.arguments import ZERO, Names, Numbers
from asymdist.files.output import PathLike
from asymdist.processes.parameters import MODEL, TREND
from asymdist.progress import Progress
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import DEFAULT_SEED, Settings
from asymdist.sources.user_tables import TableLike
from asymdist.statistics.law import Law

Params: TypeAlias = Mapping[str, Any] | str | Iterable[str]  # or as in "trim=0.1,0.15"
_LONGEST_WITH_MORE = 500  # rows, up to which a statistic may ask for more than the usual samples


class LawKeywords(TypedDict, total=False):
    """Values for the parameters of a law, apart from c_x. ``Grid.asked`` reads them."""

    rho_xy: Annotated[Numbers, ZERO]
    rho_xeta: Annotated[Numbers, ZERO]
    rho_yeta: Annotated[Numbers, ZERO]
    model: Annotated[Names, MODEL.default]
    windows: Annotated[Names, "origin"]
    trend: Annotated[Names, TREND.default]
    params: Annotated[Params | None, None]
    dim: Annotated[Numbers | None, None]
    trim: Annotated[Numbers | None, None]
    case: Annotated[Numbers | None, None]
    b: Annotated[Numbers | None, None]
    kernel: Annotated[Names | None, None]


class FiniteKeywords(LawKeywords, total=False):
    """The parameters of a law that may be at a finite sample size."""

    nobs: Annotated[Numbers, math.inf]
    lags: Annotated[Numbers | None, None]


class SimulationKeywords(TypedDict, total=False):
    """How to simulate."""

    reps: Annotated[int | str | None, None]
    steps: Annotated[int | str | None, None]
    seed: Annotated[int | str, DEFAULT_SEED]
    workers: Annotated[int | str | None, None]
    device: Annotated[str, "cpu"]
    progress: Annotated[Progress | None, None]


class LongRunKeywords(TypedDict, total=False):
    """When a run stops, what it keeps, and where it is done."""

    tol: Annotated[float | str | None, None]
    checkpoint: Annotated[PathLike | None, None]
    scheduler: Annotated[str | None, None]
    client: Annotated[Any, None]


class RunKeywords(SimulationKeywords, LongRunKeywords, total=False):
    """How a request is carried out. ``Run.asked`` reads them."""

    recipe: Annotated[str, "corrected"]


class LookupKeywords(FiniteKeywords, SimulationKeywords, total=False):
    """The shared keywords of ``critical_value``, ``pvalue`` and ``limit``."""

    table: Annotated[TableLike | None, None]


class LongLookupKeywords(LookupKeywords, LongRunKeywords, total=False):
    """The keywords of a look-up whose simulation, if it needs one, may be a long run."""


class CurveKeywords(LawKeywords, RunKeywords, total=False):
    """The keywords of every curve of size or power."""

    tail: Annotated[str | None, None]
    table: Annotated[TableLike | None, None]


class SizeKeywords(CurveKeywords, FiniteKeywords, total=False):
    """The shared keywords of ``size_curve`` and ``check_validity``, which may take a finite T."""


def settings_of(given: SimulationKeywords, laws: Sequence[Law] = (), **more: Any) -> Settings:
    """The checked settings in a public function's keywords; ``more`` has a recipe or a tol.

    Unless the keywords set the number of draws, it is what suits the ``laws`` at a finite T.
    """
    where: dict[str, Any] = {"workers": given["workers"], "device": given["device"]}
    settings = Settings.of(given["reps"], given["steps"], given["seed"], **where, **more)
    if given["reps"] is not None or settings.tol is not None or settings.recipe == "paper":
        return settings
    engine = Engine(settings)
    usual = [reps for law in laws if (reps := engine.simulator(law).usual_reps(law))]
    fewest, most = min(usual, default=settings.reps), max(usual, default=settings.reps)
    most = most if all(law.nobs <= _LONGEST_WITH_MORE for law in laws) else settings.reps
    return dataclasses.replace(settings, reps=fewest if fewest < settings.reps else most)
