"""The parameters that select a limit law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from asymdist.errors import InputError

if TYPE_CHECKING:
    from asymdist.laws.alternatives import Departure
    from asymdist.laws.functional import Functional

MODELS = ("no-intercept", "intercept", "demeaned")
WINDOWS = ("origin", "far")
TRENDS = ("n", "c", "ct")
TAILS = ("upper", "lower", "both")
CORRELATIONS = ("rho_xy", "rho_xeta", "rho_yeta")
C_X_LOWEST, C_X_HIGHEST = -10_000.0, 5.0

# A determinant this far below zero is rounding error in a matrix on the boundary.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Law:
    """One limit law. A parameter on which the statistic does not depend is ``None``.

    ``windows`` says where the predictor starts: at 0 (``origin``), or so far from 0
    that its level dwarfs its movements (``far``). A functional's trend stands in ``model``.
    ``tail`` says which values reject, and ``functional`` is set only for a user's own.
    """

    statistic: str
    model: str | None
    c_x: float
    rho_xy: float | None
    rho_xeta: float | None
    rho_yeta: float | None
    windows: str = "origin"
    tail: str = "upper"
    departure: Departure | None = None
    functional: Functional | None = None

    @property
    def correlations(self) -> Correlations:
        """The correlations, with 0 for those that do not enter the law."""
        return Correlations(self.rho_xy or 0.0, self.rho_xeta or 0.0, self.rho_yeta or 0.0)


class Loadings(NamedTuple):
    """W_y = y_x W_x + y_2 W_2 and W_eta = eta_x W_x + eta_2 W_2 + eta_3 W_3.

    W_x, W_2 and W_3 are independent standard Brownian motions.
    """

    y_x: float
    y_2: float
    eta_x: float
    eta_2: float
    eta_3: float

    @property
    def rows(self) -> tuple[tuple[float, float, float], ...]:
        """The weights of W_x, of W_y and of W_eta on the three."""
        return (1.0, 0.0, 0.0), (self.y_x, self.y_2, 0.0), (self.eta_x, self.eta_2, self.eta_3)


class Correlations(NamedTuple):
    """The correlations among W_x, W_y and W_eta."""

    rho_xy: float
    rho_xeta: float
    rho_yeta: float

    @property
    def feasible(self) -> bool:
        """Whether they form a positive semi-definite matrix."""
        xy, xeta, yeta = self
        return (1 - xy**2) * (1 - xeta**2) - (yeta - xy * xeta) ** 2 >= -_ROUNDING

    def infeasibility(self) -> str:
        """Say why no matrix has these correlations, and what would do."""
        xy, xeta, yeta = self
        reach = math.sqrt((1 - xy**2) * (1 - xeta**2))
        return (
            f"No correlation matrix has rho_xy = {xy:.15g}, rho_xeta = {xeta:.15g} and rho_yeta = "
            f"{yeta:.15g} (it would not be positive semi-definite). With the first two, rho_yeta "
            f"must lie between {xy * xeta - reach:.6g} and {xy * xeta + reach:.6g}."
        )

    def loadings(self) -> Loadings:
        """The Cholesky factor of the matrix, which may be singular."""
        xy, xeta, yeta = self
        y_2, room = math.sqrt(1 - xy**2), math.sqrt(1 - xeta**2)
        eta_2 = (yeta - xy * xeta) / y_2 if y_2 else 0.0
        eta_2 = math.copysign(min(abs(eta_2), room), eta_2)  # rounding on the boundary
        return Loadings(xy, y_2, xeta, eta_2, math.sqrt(room**2 - eta_2**2))

    def unsigned(self) -> Correlations:
        """Reverse W_y and W_eta as needed to make both correlate positively with W_x.

        Neither reversal changes a null law, so laws that differ by one get equal numbers.
        """
        xy, xeta, yeta = self
        sign = math.copysign(1, xy * xeta if xy and xeta else yeta)
        return Correlations(abs(xy), abs(xeta), sign * yeta)


def check_c_x(c_x: float) -> float:
    """Refuse a persistence outside the range over which accuracy has been measured."""
    if c_x != -math.inf and not C_X_LOWEST <= c_x <= C_X_HIGHEST:
        hint = " The root is 1 + c_x/T, so mean reversion is c_x < 0." if c_x > 0 else ""
        raise InputError(
            f"c_x = {c_x:.15g} is out of range: the simulation covers {C_X_LOWEST:g} to "
            f"{C_X_HIGHEST:g}, and -inf is exact.{hint}"
        )
    return c_x


def check_correlation(name: str, rho: float) -> float:
    """Refuse a correlation outside [-1, 1]."""
    if not -1 <= rho <= 1:
        raise InputError(f"{name} is a correlation and must lie in [-1, 1], but got {rho:.15g}.")
    return rho
