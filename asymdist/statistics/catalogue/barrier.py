"""The chance that the squared length of a stationary OU process stays below a barrier.

The process's length is replaced by a chain on cells, which have their stationary masses and the
diffusion's conductances. The error is a series in the square of the step.
"""

import math

import numpy as np
from scipy.special import chdtr, chdtrc, chdtri, gammaln

from asymdist.floats import Floats

_TALBOT_NODES, _LEAST_MASS = 20, 1e-290


def log_odds_of_staying(steps: int, x: float, dim: int, span: float) -> float:
    """The log-odds that dim squared coordinates, correlated by exp(-|s| / 2), sum to below x.

    They must do so throughout a ``span`` of s.
    """
    if x <= 0 or chdtr(dim, x) < 1e-200:
        return -math.inf
    if (outside := chdtrc(dim, x)) < 1e-280:
        return math.inf
    # Each tail is found directly, so that a tiny chance keeps its digits.
    shares = np.linspace(0, 1, 2 * steps + 1)
    if x < chdtri(dim, 1 / (2 + 2 * span)):
        stays = _log_staying(*_chain(math.sqrt(x) * shares, dim), span)
        return stays - math.log(-math.expm1(stays))
    # The cells are finest at the barrier, since a high one is reached only from nearby.
    leaves = outside + _absorbed(*_chain(math.sqrt(x) * np.sin(np.pi * shares / 2), dim), span)
    return math.log1p(-leaves) - math.log(leaves)


def _chain(points: Floats, dim: int) -> tuple[Floats, Floats]:
    """Each cell's mass, and its conductance outwards. Edges and centres alternate in ``points``."""
    squares, edges = points[::2] ** 2, points[2::2]
    lower, upper = np.diff(chdtr(dim, squares)), -np.diff(chdtrc(dim, squares))
    masses = np.where(squares[1:] < dim, lower, upper)
    logs = (dim - 1) * np.log(edges) - edges**2 / 2 - (dim / 2 - 1) * math.log(2) - gammaln(dim / 2)
    conductances = np.exp(logs) / (2 * np.diff(np.append(points[1::2], points[-1])))
    return masses[masses > _LEAST_MASS], conductances[masses > _LEAST_MASS]


def _log_staying(masses: Floats, conductances: Floats, span: float) -> float:
    from scipy.linalg import eigh_tridiagonal

    roots, inner = np.sqrt(masses), conductances[:-1]
    diagonal = (conductances + np.append(0, inner)) / masses
    rates, modes = eigh_tridiagonal(diagonal, -inner / roots[1:] / roots[:-1])
    return math.log((roots @ modes) ** 2 @ np.exp((rates[0] - rates) * span)) - rates[0] * span


def _absorbed(masses: Floats, conductances: Floats, span: float) -> float:
    """Invert the Laplace transform, a ladder's admittance over s², along Talbot's contour."""
    angles, radius = np.pi * np.arange(1, _TALBOT_NODES) / _TALBOT_NODES, 0.4 * _TALBOT_NODES / span
    cotangents = 1 / np.tan(angles)
    s = radius * np.append(1, angles * (cotangents + 1j))
    weights = np.append(0.5, 1 + 1j * (angles + (angles * cotangents - 1) * cotangents))
    admittance = np.zeros_like(s)
    for mass, conductance in zip(masses.tolist(), conductances.tolist(), strict=True):
        admittance = 1 / (1 / (admittance + s * mass) + 1 / conductance)
    return float(radius / _TALBOT_NODES * (weights @ (np.exp(s * span) * admittance / s**2)).real)
