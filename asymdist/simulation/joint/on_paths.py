"""Any limit beside its guide, on whole paths."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import jax
import numpy as np
from jax import Array

from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.compiling import kernel
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import CORRELATIONS
from asymdist.simulation.cells import Extras, FunctionalCell, PathLaw
from asymdist.simulation.engine import Engine
from asymdist.simulation.jobs import pilots
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.shifted import (
    processes_of,
    reduce_shifted,
    shift_numbers,
    shifted_values,
)
from asymdist.simulation.jobs.whole_paths import BlockPaths, path_block
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.simulation.path_simulator import unplanned, usual_steps
from asymdist.simulation.settings import Settings, automatic_path_steps, block_size
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law
from asymdist.statistics.paper import shifts
from asymdist.statistics.registry import PAPER

_NULL = Departure("stationary", 0.0, Nuisance())
_shifted_values = kernel(static=1)(shifted_values)


class PathPairs:
    """Any limits, on whole paths and two grids. The pairs have the same steps and normal draws."""

    def __init__(self, pairs: Sequence[Pair], engine: Engine) -> None:
        law, self._recipe = pairs[0].law, engine.settings.recipe
        self._steps, order = _steps(pairs[0], engine), min(_order(one, engine) for one in pairs[0])
        order = (
            1 if law.definition.kind == "tuned" else order
        )  # whose coarse grid has half the steps
        thinnings = (1, 4 if order < 1 else 2)
        self.ratio = thinnings[1] ** order
        # Pairs that differ only in g have the same paths.
        keys = [Pair(one.under(_departure(one)._replace(g=0.0)), guide) for one, guide in pairs]
        first = dict(zip(keys, pairs, strict=True))
        on_paths = {
            key: _OnPaths(pair, self._steps, thinnings, engine) for key, pair in first.items()
        }
        self._each = [(pair.law, on_paths[key]) for pair, key in zip(pairs, keys, strict=True)]

        cells = [cell for one in on_paths.values() for cell in one.cells]
        self._names = [*{name: None for one in on_paths.values() for name in one.names}]
        self._extras = Extras(*map(max, zip(*(cell.extras for cell in cells), strict=True)))
        points = self._steps * max(self._extras.dim, 1)
        self.block = block_size(path_block(points), points, engine.settings.device)
        self.seconds = 1e-8 * points * (len(on_paths) + 1) + 1e-7 * len(pairs)
        self.threads = max(1, 2**30 // max(one.memory for one in on_paths.values()))
        self.code = [*{cell.functional.function: None for cell in cells}]

    def __call__(self, block: Block) -> Iterator[Drawn]:
        drawn = BlockPaths(block, self._steps, self._names, self._recipe, self._extras)
        for on_paths, some in itertools.groupby(self._each, key=lambda one: one[1]):
            yield from on_paths(drawn, [law for law, _ in some])


class _OnPaths:
    """A pair on one law of the paths. Its cells are the guide's, and then any functional's."""

    def __init__(self, pair: Pair, steps: int, thinnings: tuple[int, ...], engine: Engine) -> None:
        (law, guide), self._thinnings = pair, thinnings
        self._is_tuned = law.definition.kind == "tuned"
        self.cells = [_cell(one, steps, engine) for one in [guide, law][: 2 - self._is_tuned]]
        if unit := getattr(law.definition, "noncentrality", None):
            own = self.cells[-1]
            self.cells.append(own._replace(functional=_with_function(own.functional, unit)))
        self._evaluators = [pilots.Evaluator(cell, thinnings) for cell in self.cells]
        self.memory = sum(one.memory for one in self._evaluators)

        rho = Correlations(*(law.get(name, guide.get(name, 0.0)) for name in CORRELATIONS))
        if not rho.feasible:
            raise InputError(rho.infeasibility())
        self.names = [name for cell in self.cells for name in cell.functional.processes]
        self._paths = PathLaw(steps, law.get("c_x", guide.c_x), rho.loadings())
        if self._is_tuned:
            departure = _departure(law)
            self.names += processes_of(departure)
            self._paths = self._paths._replace(
                c_beta=departure.nuisance.c_beta if departure.alternative == "persistent" else 0.0,
                beta=departure.beta_loadings(rho.loadings(), law.definition.halves),
            )

    def __call__(self, drawn: BlockPaths, laws: Sequence[Law]) -> Iterator[Drawn]:
        """The values under each of some laws, which differ at most in their g."""
        paths, found = drawn.paths(self._paths), []
        for cell, evaluator in zip(self.cells, self._evaluators, strict=True):
            given = drawn.double_paths(self._paths) if cell.double else paths
            others = set(self.names) - set(cell.functional.processes)
            found.append(evaluator({n: path for n, path in given.items() if n not in others}))
            pilots.require_finite(cell, found[-1])
        if self._is_tuned:
            yield from (Drawn(found[0], one[:, None]) for one in self._shifted(paths, laws))
        else:
            yield from [Drawn(found[0], found[1][:, None], *found[2:])] * len(laws)

    def _shifted(self, paths: dict[str, Array], laws: Sequence[Law]) -> list[Floats]:
        """One of the paper's statistics, under each law's departure from the null."""
        law, departure = laws[0], _departure(laws[0])
        tuned, intercept = PAPER[law.statistic], law.model not in (None, "no-intercept")
        program = (departure.alternative or "stationary", intercept, self._thinnings)
        given = {name: paths[name] for name in processes_of(departure)}, shift_numbers(departure)
        reduced = [reduce_shifted(part, *program, *given) for part in tuned.parts(law)]
        with jax.enable_x64(True):  # since the weights can be large
            each = (np.array(shifts.weights(_departure(one), tuned.halves)) for one in laws)
            return [np.asarray(_shifted_values(tuned, weights, reduced)) for weights in each]


@functools.lru_cache(maxsize=64)
def _with_function(statistic: Functional, function: Callable[..., Any]) -> Functional:
    """A functional like this one. Equal calls give one object, and so one compiled program."""
    return replace(statistic, function=function)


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


def share_of_paths(pair: Pair, engine: Engine) -> tuple[Any, ...]:
    """What pairs must have in common to be one ``PathPairs``."""
    names = (pair.law.statistic, pair.guide.statistic, _departure(pair.law).alternative)
    return *names, _steps(pair, engine), *(_order(one, engine) for one in pair)
