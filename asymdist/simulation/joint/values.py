"""A statistic and its guide on the same draws: in the tuned pass, on whole paths, or on samples."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, cast

import jax
import numpy as np
from jax import Array

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.compiling import kernel
from asymdist.processes.correlations import Correlations, Loadings
from asymdist.processes.parameters import CORRELATIONS
from asymdist.simulation.cells import Extras, FunctionalCell, PathLaw
from asymdist.simulation.engine import Engine
from asymdist.simulation.jobs import pilots
from asymdist.simulation.jobs.draws import Block, draw_block
from asymdist.simulation.jobs.evaluation import evaluation_of
from asymdist.simulation.jobs.null_pass import reduce_paths
from asymdist.simulation.jobs.shifted import (
    processes_of,
    reduce_shifted,
    shift_numbers,
    shifted_values,
)
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.simulation.path_simulator import unplanned, usual_steps
from asymdist.simulation.settings import MAX_WORKERS, Settings, automatic_path_steps, block_size
from asymdist.statistics.declared import arguments_of
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law
from asymdist.statistics.on_data import Bound, DataStatistic, keywords_of
from asymdist.statistics.paper import guides, shifts
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.paper.tuned import Copies, Mixture, Tuned
from asymdist.statistics.registry import PAPER

_NULL = Departure("stationary", 0.0, Nuisance())
_shifted = kernel(static=1)(shifted_values)


class PairValues(Protocol):
    """Gives the values of some pairs that share their draws.

    Attributes
    ----------
    ratio
        How many times the bias of the first grid the second has; ``None`` if there is one grid.
    """

    block: int
    seconds: float
    threads: int
    code: list[Callable[..., Any]]
    ratio: Any

    def __call__(self, block: Block) -> Iterator[Drawn]:
        """The values of each pair on a block."""


def source_of(pair: Pair, engine: Engine) -> tuple[Callable[..., PairValues], Any]:
    """The kind of ``PairValues`` for a pair, and what other pairs must have to share its draws."""
    law, settings = pair.law, engine.settings
    if law.nobs < math.inf:
        return _guided_samples, pair
    is_null = law.definition.kind == "tuned" and not law.definition.departure(law)
    if is_null and guides.part_of(pair.guide):
        return TunedPairs, settings.grid(law.c_x)
    return PathPairs, (law.under(_departure(law)._replace(g=0.0)), pair.guide, _steps(pair, engine))


class TunedPairs:
    """The paper's null laws, with a Dickey-Fuller t as the guide."""

    ratio: Any = None
    threads = MAX_WORKERS

    def __init__(self, pairs: Sequence[Pair], engine: Engine) -> None:
        self._pairs, self._settings, self.code = pairs, engine.settings, list[Any]()
        self._grid = engine.settings.grid(pairs[0].law.c_x)
        self._own = [
            (guides.part_of(guide), *PAPER[law.statistic].parts(law)) for law, guide in pairs
        ]
        self._parts = tuple(dict.fromkeys(part for own in self._own for part in own))
        self.block = block_size(self._grid.block, self._grid.steps, engine.settings.device)
        self.seconds = 1e-8 * self._grid.steps * len({p.law.c_x for p in pairs}) + 1e-7 * len(pairs)

    def __call__(self, block: Block) -> Iterator[Drawn]:
        recipe, needed = self._settings.recipe, np.ones((1, len(self._parts)), bool)
        draws, copies = draw_block(block, self._grid, self._settings.copies)
        reduced: dict[float, list[Any]] = {}
        for (law, _), own in zip(self._pairs, self._own, strict=True):
            if law.c_x not in reduced:
                step = np.array([Step.of(law.c_x, self._grid.steps)], np.float32)
                reduced[law.c_x] = reduce_paths(recipe, self._parts, draws, step, needed)
            parts = [reduced[law.c_x][self._parts.index(part)] for part in own]
            numbers = np.array([law.c_x, *law.correlations.unsigned().loadings()], np.float32)
            yield Drawn(
                *map(np.asarray, tuned_values(PAPER[law.statistic], numbers, copies, parts))
            )


@kernel(static=1)
def tuned_values(
    statistic: Tuned, numbers: Array, copies: Copies, parts: list[Any]
) -> tuple[Array, Array]:
    """The guide and the statistic's copies. ``numbers`` has c_x and then the loadings."""
    (along_x, spread), *own = jax.tree.map(lambda stacked: stacked[0], parts)
    values = statistic.value(Mixture.of(Loadings(*numbers[1:]), copies), *own)
    return along_x + numbers[0] * spread, values[None]


class PathPairs:
    """Any limits, on whole paths and two grids. The pairs differ only in their alternatives."""

    def __init__(self, pairs: Sequence[Pair], engine: Engine) -> None:
        self._pairs, self._recipe, (law, guide) = pairs, engine.settings.recipe, pairs[0]
        steps, self._is_tuned = _steps(pairs[0], engine), law.definition.kind == "tuned"
        cells = [_cell(one, steps, engine) for one in [guide, law][: 2 - self._is_tuned]]
        if unit := getattr(law.definition, "noncentrality", None):
            moved = replace(cells[-1].functional, function=unit)
            cells.append(cells[-1]._replace(functional=moved))
        order = min([_order(one, engine) for one in (law, guide)])
        thinning = 4 if order < 1 else 2
        self._thinnings, self.ratio = (1, thinning), thinning**order
        if self._is_tuned and thinning != 2:
            self._thinnings, self.ratio = (1, 2), 2.0  # the bias that matters is the statistic's
        self._cells, self.code = cells, [cell.functional.function for cell in cells]
        self._evaluators = [pilots.Evaluator(cell, self._thinnings) for cell in cells]

        rho = Correlations(*(law.get(name, guide.get(name, 0.0)) for name in CORRELATIONS))
        if not rho.feasible:
            raise InputError(rho.infeasibility())
        self._names = {name: None for cell in cells for name in cell.functional.processes}
        self._paths = PathLaw(steps, law.get("c_x", guide.c_x), rho.loadings())
        if self._is_tuned:
            departure = _departure(law)
            self._names |= dict.fromkeys(processes_of(departure))
            self._paths = self._paths._replace(
                c_beta=departure.nuisance.c_beta if departure.alternative == "persistent" else 0.0,
                beta=departure.beta_loadings(rho.loadings(), law.definition.halves),
            )
        self._extras = Extras(*map(max, zip(*(cell.extras for cell in cells), strict=True)))
        points = steps * max(self._extras.dim, 1)
        self.block = block_size(path_block(points), points, engine.settings.device)
        self.seconds = 3e-8 * points + 1e-7 * len(pairs)
        self.threads = max(1, 2**30 // sum(one.memory for one in self._evaluators))

    def __call__(self, block: Block) -> Iterator[Drawn]:
        drawn = BlockPaths(block, self._paths.steps, [*self._names], self._recipe, self._extras)
        paths, found = drawn.paths(self._paths), []
        for cell, evaluator in zip(self._cells, self._evaluators, strict=True):
            given = drawn.double_paths(self._paths) if cell.double else paths
            others = self._names.keys() - cell.functional.processes
            found.append(evaluator({n: path for n, path in given.items() if n not in others}))
            pilots.require_finite(cell, found[-1])
        if not self._is_tuned:
            guide, values, *unit = found
            yield from [Drawn(guide, values[:, None], *unit)] * len(self._pairs)
            return
        law, reduced = self._pairs[0].law, {}
        tuned, intercept = PAPER[law.statistic], law.model not in (None, "no-intercept")
        departure = _departure(law)
        given = {name: paths[name] for name in processes_of(departure)}
        for part in tuned.parts(law):
            program = (part, departure.alternative or "stationary", intercept, self._thinnings)
            reduced[part] = reduce_shifted(*program, given, shift_numbers(departure))
        with jax.enable_x64(True):  # since the weights can be large
            each = (shifts.weights(_departure(one), tuned.halves) for one, _ in self._pairs)
            shifted = [_shifted(tuned, np.array(own), [*reduced.values()]) for own in each]
        yield from (Drawn(found[0], np.asarray(one)[:, None]) for one in shifted)


class SampleValues:
    """A statistic on data and other functions, on the samples of the statistic's design.

    The values of the others come as ``guide``, with an axis for them unless there is ``one_guide``.
    """

    ratio: Any = None

    def __init__(
        self,
        law: Law,
        others: Mapping[str, Bound],
        device: str,
        ours: bool,
        one_guide: bool = False,
    ) -> None:
        design, function = cast(DataStatistic, law.definition).bound(law)
        named, self._rows = {law.statistic: function, **others}, 1 if one_guide else slice(1, None)
        self._evaluation = evaluation_of(design, named, int(law.nobs), device, ours)
        self.block, self.seconds = self._evaluation.block, self._evaluation.seconds
        self.threads, self.code = self._evaluation.threads, self._evaluation.code
        self.why_plain = self._evaluation.why_plain

    def __call__(self, block: Block) -> Iterator[Drawn]:
        yield self._drawn(self._evaluation(block.seed, block.group, block.first))

    @property
    def pilot(self) -> list[Drawn]:
        """The values on the samples that the evaluation has already tried."""
        return [self._drawn(self._evaluation.pilot).part(0)]

    def _drawn(self, values: Floats) -> Drawn:
        for name, row in zip(self._evaluation.functions, values, strict=True):
            if not np.isfinite(row).all():
                cause = self._evaluation.failure or "NaN or inf"
                raise InputError(
                    f"The statistic {self._evaluation.place(name)} has no value on some samples "
                    f"({cause}), and this needs one on every sample. montecarlo counts such cases."
                )
        return Drawn(values[None, self._rows], values[None, :1])


def _guided_samples(pairs: Sequence[Pair], engine: Engine) -> SampleValues:
    ((law, guide),) = pairs
    function = OnLastArrays.of(cast(DataStatistic, guide.definition).bound(guide)[1])
    ours, named = (
        not (law.functional or guide.functional),
        {f"{guide.statistic} (the guide)": function},
    )
    return SampleValues(law, named, engine.settings.device, ours, one_guide=True)


@dataclass(frozen=True)
class OnLastArrays:
    """A function of so many of a sample's last arrays, as a test of x is of (y, x)."""

    function: Callable[..., Any]
    count: int

    @classmethod
    def of(cls, bound: Bound) -> Bound:
        """The same bound function, which passes over any first arrays that it does not take."""
        arguments = arguments_of(bound.function)
        if any(one.kind is one.VAR_POSITIONAL for one in arguments):
            return bound
        count = len(arguments) - len(keywords_of(bound.function))
        return bound._replace(function=cls(bound.function, count))

    def __call__(self, *arrays: Any, **keywords: Any) -> Any:
        """The function's value."""
        return self.function(*arrays[-self.count :], **keywords)


def _departure(law: Law) -> Departure:
    return law.definition.departure(law) or _NULL


def _order(law: Law, engine: Engine) -> float:
    """The power of the step in a limit's bias."""
    if not isinstance(law.definition, Functional):
        return 1.0
    return law.definition.order or float(engine.simulator(law).cell(law).scheme.order)


def _steps(pair: Pair, engine: Engine) -> int:
    """Steps enough for both. Ours are known to need only 4 to the time 1 / |c_x|."""
    wanted = [automatic_path_steps(one.c_x, 2) for one in pair]
    for one in pair:
        if one.functional:
            wanted.append(engine.simulator(one).cell(one).paths.steps)
        elif isinstance(one.definition, Functional):
            wanted.append(usual_steps(one.at(c_x=0.0)))
        else:
            shifted = one if one.definition.departure(one) else one.at(c_x=0.0)
            wanted.append(engine.simulator(one).steps_needed(shifted))
    return engine.settings.path_steps(min(pair.law.c_x, pair.guide.c_x, 0), max(wanted))


def _cell(law: Law, steps: int, engine: Engine) -> FunctionalCell:
    """A functional's cell at these steps. A user's has been examined by the usual pilots."""
    if law.functional:
        return cast(FunctionalCell, engine.simulator(law).cell(law)).on(steps)
    return pilots.with_extras(unplanned(law, Settings.of(), double=False).on(steps))
