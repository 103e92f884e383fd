"""One request from start to end: where it runs, what it keeps on disk, and when it stops."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from asymdist._version import library_versions
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import RunKeywords, settings_of
from asymdist.distributions.estimates import GROUPS
from asymdist.errors import InputError
from asymdist.files.output import PathLike
from asymdist.progress import Progress, staged
from asymdist.released.laws_as_begun import as_begun
from asymdist.simulation.engine import Engine
from asymdist.simulation.execution.checkpoint import Checkpoint
from asymdist.simulation.execution.cluster import connected
from asymdist.simulation.execution.runner import Runner
from asymdist.simulation.settings import DEFAULT_CAP, Settings, unsimulated
from asymdist.sources.resolver import Resolver, Source
from asymdist.sources.shipped import best_shipped

_Result = TypeVar("_Result", bound=Any)  # a frozen dataclass with notices and relative_error

_FIRST_ROUND, _TAIL_PATHS = 2**15, 100
_MARGIN, _LEAST_GROWTH, _MOST_GROWTH = 1.1, 1.2, 16  # of the paths, from one round to the next
_HOPELESS = 2  # times the cap; an early estimate of the need is good to about that factor
_LIBRARIES = ("jax", "numpy", "scipy")
_LOG = logging.getLogger("asymdist")


@dataclass(frozen=True)
class Run:
    """The options that say how a request is carried out.

    ``has_steps`` is false for samples of data. ``usual_cap`` is the cap that a tolerance has
    unless the user sets one.
    """

    settings: Settings
    progress: Progress | None = None
    checkpoint: PathLike | None = None
    scheduler: str | None = None
    client: Any = None
    has_steps: bool = True
    usual_cap: int = DEFAULT_CAP
    least_steps: int = 0
    if_exact: Sequence[str] = ()  # notices for a request that needs no paths
    tables: Sequence[Source] = ()  # sources besides the exact ones
    optional: Sequence[Source] = ()  # further sources, if they leave nothing to simulate

    @classmethod
    def asked(cls, given: RunKeywords, grid: Grid, *tables: Source, shipped: bool = False) -> Run:
        """The run that a public function's keywords describe.

        With ``shipped``, our own tables may answer, unless the keywords say how to simulate.
        """
        settings, if_exact = (
            settings_of(given, grid.finite, recipe=given["recipe"], tol=given["tol"]),
            unsimulated(given),
        )
        optional = [best_shipped] * (shipped and not if_exact and settings.device == "cpu")
        where = (given["progress"], given["checkpoint"], given["scheduler"], given["client"])
        has_steps = any(family.nobs == math.inf for family in grid.families)
        return cls(settings, *where, has_steps, if_exact=if_exact, tables=tables, optional=optional)

    def result(
        self,
        compute: Callable[[Resolver], _Result],
        request: Callable[[], dict[str, Any]],
        first: int,
    ) -> _Result:
        """Compute a result, with more and more paths if there is a tolerance to meet.

        ``request`` describes, as JSON, what a checkpoint must have been made for. ``first``
        is the number of paths to begin with under a tolerance.
        """
        with self._opened(request) as (runner, checkpoint):
            runner.require(self.settings.device)
            if checkpoint and self.settings.tol is not None:
                found = self._until_precise(compute, runner, checkpoint, first)
            else:
                found = compute(self._resolver(runner, checkpoint))
        staged(self.progress)(1.0)
        return _with_notices(found, _other_versions(checkpoint) if runner.used else [])

    def _resolver(self, runner: Runner, checkpoint: Checkpoint | None) -> Resolver:
        engine = Engine(self.settings, self.progress, self.least_steps, runner=runner)
        resolver = Resolver.of(
            engine, *self.tables, optional=self.optional, if_unsimulated=self.if_exact
        )
        if not checkpoint:
            return resolver
        return as_begun(resolver, checkpoint.version, checkpoint.description["in_single"])

    @contextlib.contextmanager
    def _opened(
        self, request: Callable[[], dict[str, Any]]
    ) -> Iterator[tuple[Runner, Checkpoint | None]]:
        settings, checkpoint, cluster = self.settings, None, None
        with contextlib.ExitStack() as stack:
            if self.checkpoint is not None or settings.tol is not None:
                asked = {} if self.checkpoint is None else request()
                refined = settings.steps is None and self.has_steps
                fixed = {n: getattr(settings, n) for n in ("seed", "steps", "recipe", "device")}
                fixed["refinement of the steps for tol"] = settings.refinement if refined else 1
                description = {
                    "request": asked | fixed,
                    "reps": settings.reps,
                    "tol": settings.tol,
                    "versions": library_versions(_LIBRARIES),
                }
                checkpoint = Checkpoint(self.checkpoint, description)
                stack.callback(checkpoint.close)
                # The counts stay partly those of the versions that began them.
                checkpoint.description["versions"] = checkpoint.stored.get(
                    "versions", description["versions"]
                )
                in_single = checkpoint.stored.get("in_single", bool(checkpoint.stored))
                checkpoint.description["in_single"] = in_single
                checkpoint.require_room(settings.reps)
            if self.scheduler is not None or self.client is not None:
                cluster = stack.enter_context(connected(self.scheduler, self.client))
            yield Runner(settings.workers, checkpoint, cluster), checkpoint

    def _until_precise(
        self, compute: Callable[[Resolver], _Result], runner: Runner, store: Checkpoint, reps: int
    ) -> _Result:
        """Add rounds of paths until tol is met. Their sizes depend on numbers, not the clock."""
        cap, tol = self.settings.reps, self.settings.tol
        assert tol is not None
        draws = "paths" if self.has_steps else "samples"
        if store.stored.get("tol") == tol:
            reps = store.stored["reps"]
        else:
            reps = max([reps, *(GROUPS * paths for paths in store.paths_done().values())])
        shown, share = 0.0, 0.01
        while True:
            store.description["reps"] = reps = min(reps, cap)
            runner.restart()
            settings = dataclasses.replace(self.settings, reps=reps)
            found = compute(
                self._resolver(runner, store).using(settings=settings).stage(shown, share)
            )
            error = found.relative_error if runner.used else 0  # no paths would change it
            if error <= tol or reps == cap:
                return _with_notices(
                    found, [_shortfall(error, tol, f"{cap:,} {draws}")] * (error > tol)
                )

            needed = reps * max(_MARGIN * min(error / tol, 1e9) ** 2, _LEAST_GROWTH)
            if cap == self.usual_cap and needed > _HOPELESS * cap:
                raise InputError(
                    f"tol = {tol:g} would take about {needed:.1g} {draws}, above the cap of "
                    f"{cap:,}. Loosen tol, leave out any value near 0, or set another cap with "
                    "reps."
                )
            needed, done = min(needed, cap), reps
            reps = math.ceil(min(needed, _MOST_GROWTH * reps))
            shown += share
            share = 0.95 * (1 - shown) * (reps - done) / (needed - done)
            left = _time_left(runner.seconds_per_path * (needed - done))
            _LOG.info(
                f"After {done:,} {draws} the largest relative error is {error:.2g}. "
                f"tol = {tol:g} needs about {float(f'{needed:.2g}'):,.0f} "
                f"(the cap is {cap:,}){left}."
            )


def first_round(probs: Iterable[float]) -> int:
    """Paths enough to estimate the errors of the quantiles at these probabilities."""
    return max(_FIRST_ROUND, *(math.ceil(_TAIL_PATHS / min(p, 1 - p)) for p in probs))


def _time_left(seconds: float) -> str:
    unit, name = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
    return f": about {math.ceil(seconds / unit)} {name} left" if seconds else ""


def _shortfall(error: float, tol: float, cap: str) -> str:
    return (
        f"tol = {tol:g} is not met: at the cap of {cap} the largest relative standard "
        f"error is {error:.2g}. Raise the cap with reps."
    )


def _other_versions(checkpoint: Checkpoint | None) -> list[str]:
    if not checkpoint or not checkpoint.stored:
        return []
    then, now = checkpoint.stored["versions"], library_versions(_LIBRARIES)
    changed = [f"{name} {then[name]}" for name in then if then[name] != now.get(name)]
    notice = (
        f"The checkpoint was begun with {', '.join(changed)}, so the last digits may differ from "
        "those of one unbroken run."
    )
    return [notice] if changed else []


def _with_notices(result: _Result, notices: list[str]) -> _Result:
    return dataclasses.replace(result, notices=(*result.notices, *notices)) if notices else result
