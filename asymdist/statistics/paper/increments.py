"""From normal draws to the integrals of one OU path that the null laws are built from.

[0, 1] is cut into intervals of a few steps each. Only J moves step by step; everything
else is formed once for each interval. Arrays have intervals on the first axis and paths on
the last. docs/simulation.md derives both schemes.
"""

import itertools
import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.processes.compiling import apart
from asymdist.processes.ou import autoregression
from asymdist.statistics.paper.simpson import Step


class BlockNormals(NamedTuple):
    """Independent standard normals for a block of paths."""

    x: Array  # (intervals, steps in an interval, paths): the innovations of J
    area: Array  # the same shape: the area between J and its chord over a step
    level: Array  # (intervals, paths): the increment of W_2
    slope: Array  # (intervals, paths): W_2 along the movement of J within the interval
    rest: Array  # (1, paths): W_2 along what ``level`` and ``slope`` leave of J^2


class Driver(NamedTuple):
    """The integrals of 1, J and J^2 against one driving path W."""

    dW: Array  # by interval
    J_dW: Array  # by interval
    J2_dW: Array  # over [0, 1]


class Increments(NamedTuple):
    """The integrals of a block of OU paths. An integral over [0, 1] has the shape (1, paths).

    The drivers are W_x and two pieces of an independent Brownian motion W_2: W_2 without its
    leading coordinate, and the direction of that coordinate. Adding any fresh standard normal times
    the second piece to the first gives a Brownian motion again.
    """

    J_dr: Array  # by interval
    J2_dr: Array  # by interval
    moments: tuple[Array, ...]  # of J, J^2, J^3 and J^4, over [0, 1]
    drivers: tuple[Driver, ...]
    # 1 if the path moves on between the ends of an interval, and 0 in a discrete model.
    continuous: Array

    @property
    def width(self) -> float:
        """The length of an interval."""
        return 1 / len(self.J_dr)

    @staticmethod
    def total(terms: Array) -> Array:
        """Add terms up over the intervals; as a product, this is faster on a CPU than ``sum``."""
        return jnp.matmul(jnp.ones((1, len(terms)), terms.dtype), terms, precision="highest")

    @staticmethod
    def running(terms: Array) -> Array:
        """The running total of the terms, at the end of each interval."""
        return autoregression(1, terms)[1]


def corrected(draws: BlockNormals, step: Step) -> Increments:
    """The integrals by the bias-corrected scheme.

    The scheme takes exact OU transitions, Simpson's rule in time, and Itô's formula against W_x.
    """
    # Fused with what follows, the path would be walked again for each array derived from it.
    always = step.root > 0
    return apart(always, _ito, draws, step, *apart(always, _simpson, draws, step))


def euler(draws: BlockNormals, step: Step) -> Increments:
    """The integrals by the paper's recipe: an AR(1)'s normalised sums, one step to an interval."""
    h = 1 / len(draws.x)
    dW = math.sqrt(h) * draws.x[:, 0]
    _, J = autoregression(step.root, dW, lagged=True)
    x = Driver(dW, J * dW, Increments.total(J**2 * dW))
    return _with_W_2(draws, [h * J**p for p in (1, 2, 3, 4)], x, continuous=False)


def _simpson(draws: BlockNormals, step: Step) -> tuple[Array, Array, list[Array]]:
    """J at the start and end of each interval, and the integrals of its first four powers."""
    intervals, per_interval, _ = draws.x.shape
    innovations = [step.sd * draws.x[:, k] for k in range(per_interval)]

    def advance(J: Array, innovation: Array) -> Array:
        return step.root * J + innovation

    def walk(*start_and_innovations: Array) -> list[Array]:
        return list(itertools.accumulate(start_and_innovations, advance))

    # The recursion is linear, so only the starts of the intervals need a sequential pass.
    _, start = autoregression(step.root**per_interval, walk(*innovations)[-1], lagged=True)
    _, *inner, end = points = walk(start, *innovations)
    midpoints = [
        step.pull * (left + right) + step.wander * draws.area[:, k]
        for k, (left, right) in enumerate(itertools.pairwise(points))
    ]

    def rule(p: int) -> Array:
        terms = start**p + end**p + 2 * sum(J**p for J in inner) + 4 * sum(J**p for J in midpoints)
        return terms / (6 * per_interval * intervals)

    I1, I2, I3, I4 = (rule(p) for p in (1, 2, 3, 4))
    blur, I0 = step.blur, 1 / intervals
    dr = [I1, I2 + blur * I0, I3 + 3 * blur * I1, I4 + blur * (6 * I2 + 3 * blur * I0)]
    return start, end, dr


def _ito(draws: BlockNormals, step: Step, start: Array, end: Array, dr: list[Array]) -> Increments:
    """The integrals against W_x, from the time integrals ``dr`` by Itô's formula.

    For p = 1, 2, 3: d(J^p) / p = J^(p-1) dW_x + c_x J^p dr + (p - 1) J^(p-2) dr / 2.
    """
    dW = end - start - step.c_x * dr[0]
    J_dW = step.gain_2 * ((end**2 - start**2 - 1 / len(start)) / 2 - step.c_x * dr[1])
    m1, m3, J = Increments.total(dr[0]), Increments.total(dr[2]), end[-1:]
    J2_dW = step.gain_3 * (J**3 / 3 - m1 - step.c_x * m3) + step.spill * (J - step.c_x * m1)
    return _with_W_2(draws, dr, Driver(dW, J_dW, J2_dW), continuous=True)


def _with_W_2(draws: BlockNormals, dr: list[Array], x: Driver, continuous: bool) -> Increments:
    """Complete the integrals with the two pieces of W_2 that ``Increments`` describes."""
    total = Increments.total
    moments = tuple(total(part) for part in dr)
    whole = _independent_driver(draws, dr, moments[3])

    # The leading direction is J cos(pi v), with v the share of ∫ J^2 that has passed. LM is
    # mostly the square of this one coordinate. Any unit direction would give the same law.
    u = 1 - (2 * Increments.running(dr[1]) - dr[1]) / moments[1]
    cosine = u * (3 - u * u)  # near enough, up to scale
    unit = cosine * lax.rsqrt(total(cosine**2 * dr[1]))
    lead = Driver(unit * dr[0], unit * dr[1], total(unit * dr[2]))
    coordinate = total(unit * whole.J_dW)
    others = Driver(*(part - coordinate * along for part, along in zip(whole, lead, strict=True)))
    return Increments(dr[0], dr[1], moments, (x, others, lead), jnp.asarray(continuous, u.dtype))


def _independent_driver(draws: BlockNormals, dr: list[Array], m4: Array) -> Driver:
    """Draw the integrals against W_2, which are normal given J, by Gram-Schmidt on 1, J, J^2."""
    width = 1 / len(dr[0])
    mean, mean_square = dr[0] / width, dr[1] / width
    # The ridge, a few rounding errors wide, keeps the spread positive where J barely moves.
    precision = np.finfo(m4.dtype)
    ridge = 8 * float(precision.eps) * dr[1] + float(precision.tiny)
    spread = jnp.sqrt(jnp.abs(dr[1] - mean * dr[0]) + ridge)
    tilt = (dr[2] - mean * dr[1]) / spread
    unexplained = m4 - Increments.total(mean_square * dr[1] + tilt**2)
    dW = math.sqrt(width) * draws.level
    return Driver(
        dW=dW,
        J_dW=mean * dW + spread * draws.slope,
        J2_dW=Increments.total(mean_square * dW + tilt * draws.slope)
        + jnp.sqrt(jnp.maximum(unexplained, 0)) * draws.rest,  # negative only by rounding
    )
