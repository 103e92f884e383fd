"""Which way a statistic and its guide are drawn: in the tuned pass, on paths, or on samples."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from asymdist.simulation.engine import Engine
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.joint.on_paths import PathPairs, share_of_paths
from asymdist.simulation.joint.on_samples import guided_samples
from asymdist.simulation.joint.pairs import Drawn, Pair
from asymdist.simulation.joint.tuned import TunedPairs
from asymdist.statistics.paper import guides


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
        return guided_samples, pair
    is_null = law.definition.kind == "tuned" and not law.definition.departure(law)
    if is_null and guides.part_of(pair.guide):
        return TunedPairs, settings.grid(law.c_x)
    return PathPairs, share_of_paths(pair, engine)
