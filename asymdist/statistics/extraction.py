"""The matrices of a functional that is claimed to be quadratic, by automatic differentiation.

On a grid, the paths are linear in their normal draws z. So a quadratic functional's gradient is
linear in z, and the gradient's changes along the axes are the columns of the matrix.
"""

import functools
import itertools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import ClosedJaxpr, Var, jaxpr_as_fun
from scipy.linalg import toeplitz
from scipy.sparse.csgraph import connected_components

from asymdist.distributions.numerical import MAX_ORDER, Forms, step_sequence
from asymdist.distributions.quadratic_forms import Quadratic, Spectrum
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.compiling import brief_kernel
from asymdist.processes.ou import drivers, process, recipes
from asymdist.processes.path import Path
from asymdist.statistics.law import Law, Values, located
from asymdist.statistics.tracing import evaluate, inputs_of, needs_of, split

_BATCH, _TRIALS = 32, 512  # points in one call; points at which the claim is tested
_SMOOTH_PATHS = 3
_ROUNDING, _NOISE = 1e-8, 1e-11  # relative: a miss that refutes the claim; a term that counts as 0
_DIVISORS = {"div": 1, "integer_pow": 0, "pow": 0, "rsqrt": 0}  # the operand that may divide
# The first and last times. A weight like 1 / (r (1 - r)) makes every derivative NaN unless it is
# finite, even where it is masked. So the ends may have to move by a hair, inwards or outwards.
_ENDS = ((0.0, 1.0), (1e-30, 1 - 2**-53), (-1e-30, 1 + 2**-52))
Divisor = tuple[int, int] | None  # a divisor's place among the functional's divisors, and its power


class Extractor:
    """Gives a law's ``Forms`` on any grid, and refuses a functional that is not quadratic."""

    def __init__(self, statistic: Any, law: Law) -> None:
        self._statistic, self._law = statistic, law
        self.usage = needs_of(statistic, statistic.arguments(law)).usage
        self._first = step_sequence(0, self.usage.times, 0)[0]  # steps, to test the claim on

    def __call__(self, steps: int) -> Forms:
        ends, divisor = self._ends_and_divisor
        found = _OfNormals(self._statistic, self._law, steps, ends).forms(divisor, _BATCH)
        if found is None:
            raise self._false_claim()
        return found

    def gauges(self, steps: int) -> tuple[Floats, Floats]:
        """A few numbers that describe the forms on a grid however fine, and the scale of each.

        They are the values of numerator and denominator on fixed smooth paths, the squared
        lengths of their gradients there, and those gradients' products with the paths.
        """
        ends, divisor = self._ends_and_divisor
        return _OfNormals(self._statistic, self._law, steps, ends).gauges(divisor)

    @property
    def rows(self) -> float:
        """The rows per step of a single matrix with as many entries as all the form's matrices."""
        return math.hypot(*(len(part.matrix) // self._first for part in self(self._first)[0]))

    @functools.cached_property
    def _ends_and_divisor(self) -> tuple[tuple[float, float], Divisor]:
        """The end times that keep the functional finite, and its denominator if it is a ratio."""
        grids = [_OfNormals(self._statistic, self._law, self._first, ends) for ends in _ENDS]
        for divisor in grids[0].divisors():
            for ends, grid in zip(_ENDS, grids, strict=True):
                if grid.forms(divisor, _TRIALS):
                    return ends, divisor
        raise self._false_claim()

    def _false_claim(self) -> InputError:
        return InputError(
            f"The functional {self._law.statistic}{located(self._law.own)} is not quadratic in its "
            "paths, nor one quadratic divided by another, or it is not finite. Leave quadratic "
            "out, to simulate it."
        )


class _OfNormals:
    """A functional as a function of the normal draws z, on one grid of times."""

    def __init__(self, statistic: Any, law: Law, steps: int, ends: tuple[float, float]) -> None:
        arguments, names = statistic.arguments(law), statistic.processes
        usage, self._law, self._steps = needs_of(statistic, arguments).usage, law, steps
        # The draws come in groups: those of each motion, and then each start.
        sizes = [steps] * (len(drivers(names)) + usage.dim) + [1] * usage.starts
        self._size = sum(sizes)
        self._groups = np.split(np.arange(self._size), np.cumsum(sizes)[:-1])
        rows = recipes(names, steps, law.c_x, law.correlations.loadings())
        linear = {name: np.array(row) for name, row in zip(names, rows, strict=True)}
        if steps <= MAX_ORDER:
            # Each process as a matrix on its draws, which compiles faster than a recursion.
            for name, (root, *weights) in zip(names, rows, strict=True):
                response = np.tril(toeplitz(np.append(0, root ** np.arange(steps))))[:, :-1]
                linear[name] = np.kron(weights, response)
            linear["brownian"] = np.tri(steps + 1, steps, -1) / math.sqrt(steps)
        given: dict[str, Any] = {"time": np.r_[ends[0], np.arange(1, steps) / steps, ends[1]]}
        given |= {"c_x": np.float64(law.c_x)} if statistic.uses_c_x else {}
        fixed, inputs = split(arguments, inputs_of(statistic, arguments))
        self._program, self._numbers = (statistic, fixed, steps, usage.dim), (linear, given, inputs)

    def divisors(self) -> list[Divisor]:
        """The denominators to try: each random divisor in the functional, its square, and none."""
        with jax.enable_x64(True):
            value = functools.partial(_value, *self._program)
            program = jax.make_jaxpr(value)(np.zeros(self._size), *self._numbers).jaxpr
        return [*itertools.product(range(len(_divisors(program))), (1, 2)), None]

    def forms(self, divisor: Divisor, trials: int) -> Forms | None:
        """The quadratic forms, if they give the functional's values at ``trials`` random points.

        The points are of many sizes. If any value is missed, the result is ``None``.
        """
        rng, at = np.random.default_rng(0), functools.partial(self._at, divisor)
        # A ratio is 0 / 0 at z = 0, so work from another point, which is alike in every motion.
        base, probe = (
            np.concatenate([draws[: len(group)] for group in self._groups])
            for draws in rng.standard_normal((2, self._steps))
        )
        (constants,), (slope,) = at(base[None])
        moves = np.array([np.isin(np.arange(self._size), group) for group in self._groups])
        responses = at(base + moves * probe)[1] - slope
        if not np.isfinite(responses).all():
            return None
        noise = _NOISE * np.maximum(np.abs(responses).max(axis=(0, 2)), np.abs(slope).max(axis=1))

        scales = np.concatenate([np.ones(trials // 2), np.geomspace(1e-2, 1e3, trials // 2)])
        points = scales[:, None] * rng.standard_normal((trials, self._size))
        fitted, parts = np.zeros((trials, 2)), []
        for places in _coupled(self._groups, responses, slope, noise):
            own, columns = places[0], []
            for k in range(0, len(own), _BATCH):
                units = own[k : k + _BATCH, None] == np.arange(self._size)
                columns.append((at(base + units)[1] - slope)[..., own])
            hessians = np.concatenate(columns).swapaxes(0, 1)
            matrices = (hessians + hessians.swapaxes(1, 2)) / 4
            linear = slope[:, own] - 2 * matrices @ base[own]
            linear[np.abs(linear).max(axis=1) < noise] = 0
            constants = constants - len(places) * (matrices @ base[own] + linear) @ base[own]
            for z in (points[:, copy] for copy in places):
                fitted += (((z @ matrices) + linear[:, None]) * z).sum(axis=-1).T
            parts.append((matrices, linear, len(places)))
        typical = np.abs(fitted[: trials // 2]).mean(axis=0)
        constants[np.abs(constants) < 10 * _NOISE * typical] = 0
        allowed = _ROUNDING * (np.outer(1 + scales**2, typical) + 1e-4 * np.abs(constants))
        if not (np.abs(fitted + constants - at(points)[0]) <= allowed).all():
            return None
        return self._signed(parts, constants, divisor is not None)

    def gauges(self, divisor: Divisor) -> tuple[Floats, Floats]:
        """The numbers and scales of ``Extractor.gauges``."""
        rng, times = np.random.default_rng(0), np.arange(self._steps + 1) / self._steps
        points = np.empty((_SMOOTH_PATHS, self._size))
        for point, group in itertools.product(points, self._groups):
            drift, *waves = rng.standard_normal(4)
            path = drift * times + waves[0] * np.sin(2.3 * times + waves[1]) + waves[2] * times**3
            point[group] = np.diff(path) * math.sqrt(self._steps) if len(group) > 1 else drift
        values, gradients = self._at(divisor, points)
        squares = (gradients**2).sum(axis=-1)
        products = np.einsum("psz,qz->pqs", gradients, points).reshape(-1, 2)
        size = np.sqrt(squares.mean(axis=0))
        size = np.where(size > _NOISE * np.abs(values).max(axis=0), size, math.inf)  # a constant
        scales = [np.broadcast_to(size, (len(values) + len(products), 2)), squares * 0 + size**2]
        return np.vstack([values, products, squares]).ravel(), np.vstack(scales).ravel()

    def _at(self, divisor: Divisor, points: Floats) -> tuple[Floats, Floats]:
        """The values (points, 2) and gradients (points, 2, z) of numerator and denominator."""
        width = _BATCH if self._steps <= MAX_ORDER else 1
        batches = np.resize(points, (math.ceil(len(points) / width), width, self._size))
        with jax.enable_x64(True), jax.default_device(jax.local_devices(backend="cpu")[0]):
            calls = (_gradients(*self._program, divisor, some, *self._numbers) for some in batches)
            found = list(map(jax.device_get, calls))
        values, gradients = (np.concatenate(one)[: len(points)] for one in zip(*found, strict=True))
        return values, gradients

    def _signed(self, parts: list[Any], constants: Floats, is_ratio: bool) -> Forms:
        """The forms of numerator and denominator, signed so that the denominator is positive."""

        def forms(side: int, sign: int) -> list[Quadratic]:
            found = [
                Quadratic(sign * m[side], sign * b[side] if b[side].any() else None, 0.0, copies)
                for m, b, copies in parts
            ]
            return [found[0]._replace(constant=sign * constants[side]), *found[1:]]

        if not is_ratio:
            return forms(0, 1), None
        sign = 1 if constants[1] + sum(k * m[1].trace() for m, _, k in parts) > 0 else -1
        below = Spectrum.of(forms(1, sign))
        if below.sd and below.mirrored().highest > _ROUNDING * below.mean:
            raise InputError(
                f"The functional {self._law.statistic}{located(self._law.own)} has a "
                "denominator that takes both signs. Leave quadratic out, to simulate it."
            )
        return forms(0, sign), forms(1, sign)


def _coupled(groups: list[Any], responses: Floats, slope: Floats, noise: Floats) -> list[list[Any]]:
    """The places in z of each set of coupled groups of draws. Sets of equal form are gathered."""
    felt: Any = (np.abs(responses) > noise[:, None]).any(axis=1)
    count, labels = connected_components(np.array([felt[:, g].any(axis=1) for g in groups]))
    kinds: list[tuple[Floats, list[Any]]] = []
    for members in (np.flatnonzero(labels == label) for label in range(count)):
        places = np.concatenate([groups[k] for k in members])
        seen = np.concatenate([responses[members], slope[None]])[..., places]
        for known, found in kinds:
            if known.shape == seen.shape and (np.abs(known - seen) <= noise[:, None]).all():
                found.append(places)
                break
        else:
            kinds.append((seen, [places]))
    return [found for _, found in kinds]


def _value(
    statistic: Any,
    fixed: Values,
    steps: int,
    dim: int,
    z: Array,
    linear: dict[str, Array],
    given: dict[str, Array],
    inputs: dict[str, Array],
) -> Array:
    """The functional's value, given the normals z of the drivers, further motions and starts."""
    own = len(drivers(statistic.processes))
    normals, starts = z[: (own + dim) * steps].reshape(own + dim, steps), z[(own + dim) * steps :]
    series = {"starts": starts}
    if steps <= MAX_ORDER:
        series |= {name: linear[name] @ z[: own * steps] for name in statistic.processes}
        series["brownian"] = linear["brownian"] @ normals[own:].T
    else:
        for name in statistic.processes:
            series[name] = process(list(linear[name][1:]), list(normals[:own]), linear[name][0])
        series["brownian"] = process([steps**-0.5], [normals[own:].T])
    return evaluate(statistic, (*fixed, *inputs.items()), Path(series | given, steps))


def _divisors(program: Any) -> list[Any]:
    """The random scalars by which a traced function divides, last first."""
    random, found = {program.invars[0]}, []
    for equation in program.eqns:
        inputs = [v if isinstance(v, Var) and v in random else None for v in equation.invars]
        if any(v is not None for v in inputs):
            random.update(equation.outvars)
        place = _DIVISORS.get(equation.primitive.name)
        operand: Any = None if place is None else inputs[place]
        if operand is not None and operand.aval.size == 1 and equation.params.get("y", -1) < 0:
            found.append(operand)
    return found[::-1]


@brief_kernel(static=5)
def _gradients(
    statistic: Any,
    fixed: Values,
    steps: int,
    dim: int,
    divisor: Divisor,
    points: Array,
    *numbers: Any,
) -> tuple[Array, Array]:
    """The values and gradients of numerator and denominator at each point z.

    The denominator is the divisor, or 1. The numerator is the functional times the denominator.
    """
    value = functools.partial(_value, statistic, fixed, steps, dim)
    traced = jax.make_jaxpr(value)(points[0], *numbers)
    program, flat = traced.jaxpr, jax.tree.leaves(numbers)
    if divisor:
        program = program.replace(outvars=[*program.outvars, _divisors(program)[divisor[0]]])

    def both(z: Array) -> tuple[Array, Array]:
        whole, *below = jaxpr_as_fun(ClosedJaxpr(program, traced.consts))(z, *flat)
        denominator = below[0].reshape(()) ** divisor[1] if divisor else 1.0
        return (jnp.stack([whole * denominator, denominator]),) * 2

    gradients, values = jax.vmap(jax.jacrev(both, has_aux=True))(points)
    return values, gradients
