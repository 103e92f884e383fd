"""A statistic whose null laws come from the tuned pass, which shares all the work that it can."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from asymdist.distributions.exact import ExactLaw
from asymdist.errors import InputError
from asymdist.processes.alternatives import Departure
from asymdist.processes.correlations import Loadings
from asymdist.processes.parameters import C_X, MODEL, WINDOW, Parameter
from asymdist.statistics.data_form import DataForm
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.tabulation import Tabulation

if TYPE_CHECKING:
    from jax import Array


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
    chance: Array | float = 1.0  # uniform on (0, 1)


class Combination(NamedTuple):
    """A statistic made of Wald and another, and the Wald with which that other gives it a value."""

    other: Tuned
    wald_needed: Callable[[Any, Any], Any]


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tuned(Statistic):
    """A non-negative statistic whose large values reject.

    Attributes
    ----------
    depends_on
        Its parameters, besides c_x and the windows.
    parts
        The reductions of a path that a law needs.
    value
        ``value(mixture, *parts)`` gives draws of shape (copies, paths).
    closed_form
        The law in closed form where there is one, which must include ``c_x = -inf``.
    smallest
        The smallest value that its histogram resolves, as a power of two.
    assumes_normal_errors
        Whether its plain form divides by 2 sigma_y^4, rather than by the variance of eta.
    combination
        Set for Sum and Product, whose parts are then Wald's and the other's.
    """

    name: str
    label: str
    depends_on: tuple[Parameter, ...]
    parts: Callable[[Law], tuple[Part, ...]]
    value: Callable[..., Array]
    closed_form: Callable[[Law], ExactLaw | None]
    smallest: float
    tabulation: Tabulation
    halves: tuple[str, ...] = field()
    assumes_normal_errors: bool = False
    combination: Combination | None = None
    on_data: DataForm | None = None

    tail, about_size, reaches_infinity = "upper", "", True
    kind, has_fine_lower_tail = "tuned", True

    def declarations(self, departure: Departure | None = None) -> tuple[Parameter, ...]:
        """The law's parameters. Where the slope moves slowly, the model is always among them."""
        model = [MODEL] if departure and departure.involves_regressors else []
        return tuple({p.name: p for p in (*model, *self.depends_on, WINDOW, C_X)}.values())

    def exact(self, law: Law) -> ExactLaw | None:
        """The closed form, which only a null law can have."""
        return None if self.departure(law) else self.closed_form(law)

    def departure(self, law: Law) -> Departure | None:
        """How the law differs from the null law, if it does."""
        found = law.departure
        found = found.normally_scaled() if found and self.assumes_normal_errors else found
        return found if found and found.moves(self.halves) else None

    @property
    def is_best_stored(self) -> bool:
        """False for Sum and Product, which a run partly integrates, and so finds more precisely."""
        return not self.combination

    def check(self, law: Law) -> None:
        """Refuse another tail."""
        if law.tail != self.tail:
            raise InputError(f"Only large values of {self.name} reject, so leave tail out.")

    def variant(self, law: Law) -> tuple[Any, ...]:
        """Models and windows that need the same parts have the same laws."""
        return self.parts(law), law.correlations.unsigned().rho_yeta

    def plane(self, law: Law) -> tuple[float, float]:
        """A law is even in each correlation, unless it has all three."""
        rho_xy, rho_xeta, rho_yeta = law.correlations.unsigned()
        return (rho_xy, rho_xeta) if rho_yeta else (rho_xy**2, rho_xeta**2)
