"""What the engine needs to know about a statistic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.exact import ExactLaw
    from asymdist.laws.parameters import Law, Loadings


class Part(NamedTuple):
    """``function(increments, *options)`` reduces each path to a few numbers.

    A part is free of the correlations. Laws that ask for equal parts share the work.
    """

    function: Callable[..., Any]
    options: tuple[Any, ...] = ()


class Copies(NamedTuple):
    """The noise that turns one path into several, each of shape (copies, paths).

    A path is dear and these are cheap, so each path is used several times over.
    """

    sign: Array  # reverses what is left of W_2 without its leading coordinate
    lead: Array  # a standard normal: that coordinate
    free: tuple[Array, Array]  # standard normals: Wald's whitened score against W_3


class Mixture(NamedTuple):
    """W_y and W_eta as combinations of the three drivers of ``Increments``."""

    y: tuple[Array | float, ...]
    eta: tuple[Array | float, ...]
    free: tuple[Array | float, ...]  # what W_3 adds to the whitened score against W_eta

    @classmethod
    def of(cls, load: Loadings, copies: Copies) -> Mixture:
        """The weights for one set of correlations."""
        return cls(
            y=(load.y_x, load.y_2 * copies.sign, load.y_2 * copies.lead),
            eta=(load.eta_x, load.eta_2 * copies.sign, load.eta_2 * copies.lead),
            free=tuple(load.eta_3 * normal for normal in copies.free),
        )


@dataclass(frozen=True)
class Statistic:
    """A non-negative statistic whose large values reject.

    Attributes
    ----------
    name, label
        As users type it, and as it is printed.
    parameters
        Those of ``model`` and the correlations that enter the law.
    parts
        The reductions of a path that a law needs.
    value
        ``value(mixture, *parts)`` gives draws of shape (copies, paths).
    exact
        The law in closed form where there is one, which must include ``c_x = -inf``.
    smallest
        The smallest value that its histogram resolves, as a power of two.
    tails
        The powers of x in which the log-odds of the law become linear, far down and far up.
        The power 0 stands for log x.
    halves
        Which of ``wald`` and ``lm`` it is built from, and whose local alternatives it takes.
    assumes_normal_errors
        Whether its plain form divides by 2 sigma_y^4, rather than by the variance of eta.
    """

    name: str
    label: str
    parameters: tuple[str, ...]
    parts: Callable[[Law], tuple[Part, ...]]
    value: Callable[..., Array]
    exact: Callable[[Law], ExactLaw | None]
    smallest: float
    tails: tuple[float, float]
    halves: tuple[str, ...]
    assumes_normal_errors: bool = False

    # What a ``Functional`` may have otherwise.
    tail: ClassVar[str] = "upper"
    uses_c_x: ClassVar[bool] = True
    reaches_infinity: ClassVar[bool] = True
