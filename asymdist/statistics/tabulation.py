"""What a statistic says about its stored table: where the nodes lie, and the shape of its law."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from asymdist.floats import Floats

PROBS = (
    *(0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85),
    *(0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9999),
)
C_X_NODES = (
    *(5, 4.7, 4.3, 3.9, 3.5, 3, 2.5, 2, 1.5, 1, 0.5, 0, -0.5, -1, -1.75, -2.5, -3.5, -5, -6.5, -8),
    *(-10, -14, -20, -28, -40, -60, -100, -180, -400, -math.inf),
)


# For tables with fewer paths, or whose two tails are both used.
EVEN_PROBS = (0.0005, *PROBS[:-1])


class NodeGroup(NamedTuple):
    """Some of a table's nodes, simulated together on so many paths of at least so many steps."""

    nodes: Mapping[str, Sequence[Any]]
    paths: int
    steps: int


class Tabulation(NamedTuple):
    """How a statistic's laws are stored and interpolated.

    Attributes
    ----------
    tails
        The powers of x in which the log-odds of the law become linear, far down and far up.
        The power 0 stands for log x.
    nodes, probs, paths
        The values of each parameter in the table, its probabilities, and its paths as a share of
        those of the paper's statistics.
    jointly, batches
        A function of a path and of each parameter's nodes, apart from c_x, that gives the values at
        all those nodes, with an axis for each parameter and perhaps a last one for further values
        of the same laws. It is called for each batch, whose nodes are added to ``nodes``.
    order
        That of the step bias of ``jointly``, if it is not the statistic's.
    coordinates
        For a parameter, the function of it in which quantiles are smooth. That of c_x is by
        default 1 / (20 - c_x), and must be 0 at -inf.
    signed
        Whether it can be negative, and its quantiles are to be interpolated as they stand.
    centre
        For one that can be negative and also very large, roughly its middle as a function of c_x.
    centred_limit
        If it has no law at c_x = -inf, the limit of its quantiles less ``centre``.
    allowance
        A function of the probabilities, the quantiles and a law's parameters that gives any error
        of the table in ``tables/`` that has been measured, and that its own errors leave out.
    """

    tails: tuple[float, float]
    nodes: Mapping[str, Sequence[Any]] = {}
    probs: tuple[float, ...] = PROBS
    paths: float = 1
    jointly: Callable[..., Any] | None = None
    batches: Sequence[NodeGroup] = ()
    order: float | None = None
    coordinates: Mapping[str, Callable[[float], float]] = {}
    signed: bool = False
    centre: Callable[[float], float] | None = None
    centred_limit: Callable[[Sequence[float]], Floats] | None = None
    allowance: Callable[..., Floats] | None = None


def doubled(wanted: float, least: int) -> int:
    """The first doubling of ``least`` steps that is enough. Each number is compiled apart."""
    return least * 2 ** math.ceil(math.log2(max(wanted / least, 1)) - 1e-9)
