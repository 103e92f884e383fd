"""The keywords that the functions on laws share. ``quantile_table`` describes each."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeAlias, TypedDict

from asymdist.arguments import Names, Numbers
from asymdist.files.output import PathLike
from asymdist.processes.parameters import MODEL, TREND
from asymdist.progress import Progress
from asymdist.simulation.settings import DEFAULT_SEED, Settings
from asymdist.sources.user_tables import TableLike

Params: TypeAlias = Mapping[str, Any] | str | Iterable[str]  # or as in "trim=0.1,0.15"


class LawKeywords(TypedDict, total=False):
    """Values for the parameters of a law, apart from c_x. ``Grid.asked`` reads them."""

    rho_xy: Annotated[Numbers, 0]
    rho_xeta: Annotated[Numbers, 0]
    rho_yeta: Annotated[Numbers, 0]
    model: Annotated[Names, MODEL.default]
    windows: Annotated[Names, "origin"]
    trend: Annotated[Names, TREND.default]
    params: Annotated[Params | None, None]
    dim: Annotated[Numbers | None, None]
    trim: Annotated[Numbers | None, None]
    case: Annotated[Numbers | None, None]
    b: Annotated[Numbers | None, None]
    kernel: Annotated[Names | None, None]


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


class LookupKeywords(LawKeywords, SimulationKeywords, total=False):
    """The shared keywords of ``critical_value``, ``pvalue`` and ``limit``."""

    table: Annotated[TableLike | None, None]


class CurveKeywords(LawKeywords, RunKeywords, total=False):
    """The shared keywords of ``size_curve``, ``check_validity`` and ``power_curve``."""

    tail: Annotated[str | None, None]
    table: Annotated[TableLike | None, None]


def settings_of(given: SimulationKeywords, recipe: str = "corrected", tol: Any = None) -> Settings:
    """The checked settings in a public function's keywords."""
    return Settings.of(
        given["reps"], given["steps"], given["seed"], recipe, given["workers"], given["device"], tol
    )
