"""The matrices of a functional that is claimed to be quadratic, by automatic differentiation.

On a grid, the paths are linear in their normal draws z. So a quadratic functional's gradient is
linear in z, and its changes along the axes are the columns of the matrix.
"""

import functools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import ClosedJaxpr, Var, jaxpr_as_fun
from scipy.linalg import toeplitz
from scipy.sparse.csgraph import connected_components

from asymdist.errors import InputError
from asymdist.laws.compiling import brief_kernel
from asymdist.laws.exact import Floats
from asymdist.laws.functional import Functional
from asymdist.laws.law import Law, Values, located
from asymdist.laws.path import Path
from asymdist.laws.processes import drivers, recipes
from asymdist.laws.quadratic.inversion import Quadratic, Spectrum
from asymdist.laws.quadratic.numerical import Forms, ladder
from asymdist.laws.tracing import evaluate, inputs_of, needs_of, split

_BATCH, _TRIALS = 32, 512  # points in one call; points at which the claim is tested
_ROUNDING = 1e-8  # relative; a function may use single-precision constants, but not arithmetic
_DIVISORS = {"div": 1, "integer_pow": 0, "pow": 0, "rsqrt": 0}  # the operand that may divide
Divisor = tuple[int, int] | None  # its place among those that the function has, and its power


class Extractor:
    """Gives a law's ``Forms`` on a grid with so many steps, and refuses a false claim."""

    def __init__(self, statistic: Functional, law: Law) -> None:
        self._statistic, self._law, self._arguments = statistic, law, statistic.arguments(law)
        self.needs = needs_of(statistic, self._arguments)
        self._motions = len(drivers(statistic.processes)) + self.needs.usage.dim
        self._first = ladder(0, self.needs.usage.times, 0)[0]  # steps, to test the claim on
        self._ready: tuple[int, Any] = (0, None)  # the numbers for one grid, while it is in hand

    def __call__(self, steps: int) -> Forms:
        found = self._forms(steps, self._divisor, _BATCH)
        self._ready = (0, None)
        if found is None:
            raise self._false_claim()
        return found

    @property
    def rows(self) -> float:
        """The rows to a step of one matrix that would be as large as all of its own."""
        return math.hypot(*(len(part.matrix) // self._first for part in self(self._first)[0]))

    @functools.cached_property
    def _divisor(self) -> Divisor:
        """What must multiply the function to make it quadratic: nothing, or one of its divisors."""
        steps = self._first
        with jax.enable_x64(True):
            program = jax.make_jaxpr(functools.partial(_value, *self._program(steps)))(
                np.zeros(self._size(steps)), *self._numbers(steps)
            )
        places = range(len(_divisors(program.jaxpr)))
        for divisor in [*((k, power) for k in places for power in (1, 2)), None]:
            if self._forms(steps, divisor, _TRIALS):
                return divisor
        raise self._false_claim()

    def _size(self, steps: int) -> int:
        return self._motions * steps + self.needs.usage.starts

    def _program(self, steps: int) -> tuple[Any, ...]:
        fixed, _ = split(self._arguments, inputs_of(self._statistic, self._arguments))
        return self._statistic, fixed, steps, self.needs.usage.dim

    def _numbers(self, steps: int) -> tuple[Any, ...]:
        """Each process as a matrix on its normals, which compiles faster than a recursion."""
        law, names = self._law, self._statistic.processes
        linear = {"brownian": np.tri(steps + 1, steps, -1) / math.sqrt(steps)}
        rows = recipes(names, steps, law.c_x, law.correlations.loadings())
        for name, (root, *weights) in zip(names, rows, strict=True):
            response = np.tril(toeplitz(np.append(0, root ** np.arange(steps))))[:, :-1]
            linear[name] = np.kron(weights, response)
        inputs = split(self._arguments, inputs_of(self._statistic, self._arguments))[1]
        return linear, law.c_x, inputs

    def _at(self, steps: int, divisor: Divisor, points: Floats) -> tuple[Floats, Floats]:
        """The values (points, 2) and gradients (points, 2, z) of numerator and denominator."""
        padded = np.resize(points, (_BATCH * math.ceil(len(points) / _BATCH), points.shape[1]))
        if steps != self._ready[0]:
            self._ready = steps, self._numbers(steps)
        program, numbers = (*self._program(steps), divisor), self._ready[1]
        with jax.enable_x64(True), jax.default_device(jax.local_devices(backend="cpu")[0]):
            batches = padded.reshape(-1, _BATCH, points.shape[1])
            found = [jax.device_get(_gradients(*program, some, *numbers)) for some in batches]
        values, gradients = (np.concatenate(one)[: len(points)] for one in zip(*found, strict=True))
        return values, gradients

    def _forms(self, steps: int, divisor: Divisor, trials: int) -> Forms | None:
        """The forms, if they give the function's values at so many points of all sizes."""
        rng, size = np.random.default_rng(0), self._size(steps)
        groups = np.split(np.arange(size), np.arange(steps, size)[self._edges(steps)])
        origin, probe = (rng.standard_normal(steps) for _ in range(2))
        # A ratio is 0 / 0 at z = 0, so work from another point, which is alike in every motion.
        base = np.concatenate([origin[: len(group)] for group in groups])

        def changes(moves: Floats) -> Floats:
            return self._at(steps, divisor, base + moves)[1] - slope

        (value,), (slope,) = self._at(steps, divisor, base[None])
        moves = np.zeros((len(groups), size))
        for move, group in zip(moves, groups, strict=True):
            move[group] = probe[: len(group)]
        responses = changes(moves)
        if not np.isfinite(responses).all():
            return None
        noise = (
            _ROUNDING / 1e3 * np.maximum(np.abs(responses).max(axis=(0, 2)), np.abs(slope).max(1))
        )

        scales = np.concatenate([np.ones(trials // 2), np.geomspace(1e-2, 1e3, trials // 2)])
        points = scales[:, None] * rng.standard_normal((trials, size))
        fitted, constants, parts = np.zeros((trials, 2)), value.copy(), []
        for places in _alike(groups, responses, slope, noise):
            own = places[0]
            matrices = np.zeros((2, len(own), len(own)))
            for k in range(0, len(own), _BATCH):
                some = own[k : k + _BATCH]
                units = (some[:, None] == np.arange(size)).astype(float)
                matrices[:, k : k + len(some)] = changes(units)[..., own].swapaxes(0, 1) / 2
            matrices = (matrices + matrices.swapaxes(1, 2)) / 2
            linear = slope[:, own] - 2 * matrices @ base[own]
            linear[np.abs(linear).max(axis=1) < noise] = 0
            constants -= len(places) * (matrices @ base[own] + linear) @ base[own]
            for z in (points[:, copy] for copy in places):
                fitted += (((z @ matrices) + linear[:, None]) * z).sum(axis=-1).T
            parts.append((matrices, linear, len(places)))
        typical = np.abs(fitted[: trials // 2]).mean(axis=0)
        constants[np.abs(constants) < _ROUNDING / 1e2 * typical] = 0
        allowed = _ROUNDING * (np.outer(1 + scales**2, typical) + 1e-4 * np.abs(constants))
        if not (np.abs(fitted + constants - self._at(steps, divisor, points)[0]) <= allowed).all():
            return None
        return self._signed(parts, constants, divisor is not None)

    def _edges(self, steps: int) -> Any:
        """Which of the draws after the first motion's begin a group: a motion, or one start."""
        places = np.arange(steps, self._size(steps))
        return (places % steps == 0) | (places >= self._motions * steps)

    def _signed(self, parts: list[Any], constants: Floats, is_ratio: bool) -> Forms:
        """The two forms, with the sign that makes the denominator positive."""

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
                f"The functional {self._statistic.name}{located(self._arguments)} has a "
                "denominator that takes both signs. Leave quadratic out, to simulate it."
            )
        return forms(0, sign), forms(1, sign)

    def _false_claim(self) -> InputError:
        return InputError(
            f"The functional {self._statistic.name}{located(self._arguments)} is not quadratic in "
            "its paths, nor one quadratic divided by another, or it is not finite. Leave quadratic "
            "out, to simulate it."
        )


def _alike(groups: list[Any], responses: Floats, slope: Floats, noise: Floats) -> list[list[Any]]:
    """The places in z of each set of coupled groups. Sets that have the same form are gathered."""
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
    statistic: Functional,
    fixed: Values,
    steps: int,
    dim: int,
    z: Array,
    linear: dict[str, Array],
    c_x: Array,
    inputs: dict[str, Array],
) -> Array:
    """The functional, given the normals of the drivers, the further motions and the starts."""
    own = len(drivers(statistic.processes))
    normals, starts = z[: (own + dim) * steps].reshape(own + dim, steps), z[(own + dim) * steps :]
    series = {name: linear[name] @ z[: own * steps] for name in statistic.processes}
    series |= {"brownian": linear["brownian"] @ normals[own:].T, "starts": starts}
    series |= {"c_x": c_x} if statistic.uses_c_x else {}
    return evaluate(statistic, (*fixed, *inputs.items()), Path(series, steps))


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
    statistic: Functional,
    fixed: Values,
    steps: int,
    dim: int,
    divisor: Divisor,
    points: Array,
    *numbers: Any,
) -> tuple[Array, Array]:
    """The numerator is the function times its divisor."""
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
