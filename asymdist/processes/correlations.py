"""The correlations among the three Brownian motions, and the weights that give them."""

from __future__ import annotations

import math
from typing import NamedTuple

# A determinant this far below zero is rounding error in a matrix on the boundary.
_ROUNDING = 1e-13


class Loadings(NamedTuple):
    """The Cholesky weights in W_y = y_x W_x + y_2 W_2, W_eta = eta_x W_x + eta_2 W_2 + eta_3 W_3.

    W_x, W_2 and W_3 are independent standard Brownian motions.
    """

    y_x: float
    y_2: float
    eta_x: float
    eta_2: float
    eta_3: float

    @property
    def rows(self) -> tuple[tuple[float, float, float], ...]:
        """The weights of W_x, of W_y and of W_eta on the independent motions W_x, W_2 and W_3."""
        return (1.0, 0.0, 0.0), (self.y_x, self.y_2, 0.0), (self.eta_x, self.eta_2, self.eta_3)


class Correlations(NamedTuple):
    """The correlations among W_x, W_y and W_eta."""

    rho_xy: float
    rho_xeta: float
    rho_yeta: float

    @property
    def feasible(self) -> bool:
        """Whether the three correlations form a positive semi-definite matrix."""
        xy, xeta, yeta = self
        return (1 - xy**2) * (1 - xeta**2) - (yeta - xy * xeta) ** 2 >= -_ROUNDING

    def infeasibility(self) -> str:
        """Say why no matrix has these correlations, and which values of rho_yeta would do."""
        xy, xeta, yeta = self
        reach = math.sqrt((1 - xy**2) * (1 - xeta**2))
        return (
            f"No correlation matrix has rho_xy = {xy:.15g}, rho_xeta = {xeta:.15g} and rho_yeta = "
            f"{yeta:.15g} (it would not be positive semi-definite). With the first two, rho_yeta "
            f"must lie between {xy * xeta - reach:.6g} and {xy * xeta + reach:.6g}."
        )

    def loadings(self) -> Loadings:
        """The Cholesky factor of the correlation matrix, which may be singular."""
        xy, xeta, yeta = self
        y_2, room = math.sqrt(1 - xy**2), math.sqrt(1 - xeta**2)
        eta_2 = (yeta - xy * xeta) / y_2 if y_2 else 0.0
        eta_2 = math.copysign(min(abs(eta_2), room), eta_2)  # rounding on the boundary
        return Loadings(xy, y_2, xeta, eta_2, math.sqrt(room**2 - eta_2**2))

    def unsigned(self) -> Correlations:
        """Reverse W_y and W_eta as needed to make both correlate positively with W_x.

        Neither reversal changes a null law, so laws that differ by a reversal get equal numbers.
        """
        xy, xeta, yeta = self
        sign = math.copysign(1, xy * xeta if xy and xeta else yeta)
        return Correlations(abs(xy), abs(xeta), sign * yeta)
