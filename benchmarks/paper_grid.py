"""The paper's grid, and the measure of efficiency on it."""

from __future__ import annotations

import numpy as np

C_X = tuple(-2.5 * k for k in range(21))
RHO_XY = (0.0, -0.3, -0.6, -0.9)
RHO_XETA = (0.0, -0.3)
PROB = 0.95
EULER_STEPS = 1000

Key = tuple[str, float, float | None, float | None]  # statistic, c_x, rho_xy, rho_xeta
Points = dict[Key, tuple[float, float]]  # the 95% point and its standard error


def keys(c_x: float) -> list[Key]:
    """The cells at one c_x. Wald at rho_xeta = 0 is chi-square, so no contender is given it."""
    cells: list[Key] = [("lm", c_x, rho_xy, None) for rho_xy in RHO_XY]
    cells.append(("wald", c_x, None, RHO_XETA[1]))
    for statistic in ("sum", "product"):
        cells += [(statistic, c_x, rho_xy, rho_xeta) for rho_xy in RHO_XY for rho_xeta in RHO_XETA]
    return cells


def mean_squared_error(points: Points) -> float:
    """The mean over the grid of the squared relative standard error."""
    cells = [points[key] for c_x in C_X for key in keys(c_x)]
    return float(np.mean([(se / quantile) ** 2 for quantile, se in cells]))
