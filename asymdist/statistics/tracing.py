"""Calling a functional, and tracing it without numbers to learn what it needs."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import ClosedJaxpr, Jaxpr, jaxpr_as_fun

from asymdist.errors import InputError
from asymdist.forks import require_jax
from asymdist.processes.compiling import brief_kernel
from asymdist.processes.parameters import MAX_DIM, PROCESSES
from asymdist.processes.path import Path, Usage
from asymdist.statistics.law import Values, refusal

_LAPACK = {
    *("cholesky", "eig", "eigh", "geqrf", "geqp3", "hessenberg", "householder_product", "lu"),
    *("qr", "schur", "svd", "triangular_solve", "tridiagonal", "tridiagonal_solve"),
    "fft",  # not LAPACK's, but it too may wait for XLA's other threads
}
_EXTREMES = {
    "reduce_max",
    "reduce_min",
    "argmax",
    "argmin",
    "cummax",
    "cummin",
    "reduce_or",
    "reduce_and",
}
_SMALL_FACTOR = 16
_PRODUCTS = {"mul", "integer_pow", "square", "dot_general", "reduce_prod", "cumprod"}
_LIVE_ARRAYS = 6  # this many of a functional's largest arrays are taken to be in memory at once


class Needs(NamedTuple):
    """A functional's ``Usage`` of its path, and roughly the bytes that one path then takes."""

    usage: Usage
    memory: int
    factorises: bool  # whether the functional solves a system or decomposes a matrix
    has_extreme: bool  # whether it takes a maximum or a minimum over an array, or in a loop

    @property
    def rate(self) -> float:
        """The inverse of the shortest span of time that the functional's grid must resolve."""
        gaps = np.diff(sorted({round(time, 9) for time in (0, 1, *self.usage.times)}))
        return max(self.usage.rate, 1 / float(min(gaps[0], gaps[-1], gaps.max())))


def evaluate(statistic: Any, arguments: Values, path: Path) -> Array:
    """The value of a functional on a path, with any failure explained."""
    try:
        returned = statistic(path, **dict(arguments))
    except Exception as error:
        jax_only = isinstance(error, jax.errors.JAXTypeError)
        hint = " Use jax.numpy in place of numpy or math, and jnp.where in place of if" * jax_only
        raise refusal(statistic.name, arguments, error, hint) from error
    returned = jnp.asarray(returned) if isinstance(returned, int | float) else returned
    kind = getattr(getattr(returned, "dtype", None), "kind", "other")
    if kind not in "fiub" or returned.shape != ():
        found = f"an array of shape {returned.shape}" if kind in "fiub" else type(returned).__name__
        raise InputError(
            f"The functional {statistic.name} must return one real number for a path, of shape "
            f"(), but returned {found}. Reduce a process with path.integral or path.sup, or take "
            "its last value."
        )
    return jnp.asarray(returned).astype(jnp.result_type(float))


@functools.lru_cache(maxsize=4096)
def needs_of(statistic: Any, arguments: Values, steps: int = 256) -> Needs:
    """What a functional needs, found by tracing it with plain Python arguments.

    The functional may refuse those arguments. A functional that makes random draws is refused.
    """
    program, usage = _traced(statistic, arguments, (), steps)
    if has_own_key(program):
        raise InputError(
            f"The functional {statistic.name} draws from a JAX key of its own, so every path would "
            "get the same draws. Take further motions from path.brownian(dim); their last values "
            "are independent standard normals."
        )
    return Needs(usage, *footprint(program), _has_extreme(program))


def footprint(program: ClosedJaxpr) -> tuple[int, bool]:
    """Roughly the bytes that a program needs in single precision, and whether it calls LAPACK."""
    equations = list(_equations(program.jaxpr))
    sizes = sorted(math.prod(getattr(v.aval, "shape", ())) for e in equations for v in e.outvars)
    return 4 * sum(sizes[-_LIVE_ARRAYS:]), any(e.primitive.name in _LAPACK for e in equations)


def has_own_key(program: ClosedJaxpr) -> bool:
    """Whether a traced program draws from one of JAX's generators, other than through ``rng``."""
    names = (e.primitive.name for e in _equations(program.jaxpr, "counts_by_key"))
    return any(name.startswith(("random_", "threefry", "rng_")) for name in names)


def multiplies_integers(program: ClosedJaxpr) -> bool:
    """Whether a traced program multiplies integers, which can overflow 32 bits without a sign.

    A small constant factor, as in the index of a loop, does not count.
    """
    return any(
        np.issubdtype(e.outvars[0].aval.dtype, np.signedinteger)
        and all(np.max(np.abs(getattr(v, "val", np.inf))) > _SMALL_FACTOR for v in e.invars)
        for e in _equations(program.jaxpr)
        if e.primitive.name in _PRODUCTS
    )


def usage_of(function: Callable[[Path], Array], steps: int) -> Usage:
    """What a function that may return many numbers asks of its path."""
    return _traced(lambda path: function(path).sum(), (), (), steps)[1]


def series_read(statistic: Any, versions: list[Values]) -> frozenset[str]:
    """The attributes of the path that a functional reads at any of these arguments."""
    read = {name for some in versions for name in needs_of(statistic, some).usage.series} - {
        "rounding"
    }
    if not read - {"c_x"}:
        raise InputError(f"The functional {statistic.name} reads no process, so it is not random.")
    first, again = (_traced(statistic, versions[0], (), 256)[0] for _ in range(2))
    same = (np.array_equal(*pair, True) for pair in zip(first.consts, again.consts, strict=True))
    if str(first) != str(again) or not all(same):
        raise InputError(
            f"The functional {statistic.name} changes from one call to the next, as if it made "
            "random draws of its own. Take further motions from path.brownian(dim)."
        )
    return frozenset(read)


def split(arguments: Values, names: tuple[str, ...]) -> tuple[Values, dict[str, float]]:
    """Split arguments into those that select a compiled program, and its inputs, the ``names``."""
    return tuple(p for p in arguments if p[0] not in names), {n: dict(arguments)[n] for n in names}


def inputs_of(statistic: Any, arguments: Values) -> tuple[str, ...]:
    """The real-valued arguments that need not be known to compile a functional."""
    reals = tuple(name for name, value in arguments if type(value) is float)
    key = (reals, split(arguments, reals)[0])
    if key not in statistic.inputs:
        names: tuple[str, ...] = ()
        for name in reals:
            names += (name,) * _acts_alike(statistic, arguments, (*names, name))
        statistic.inputs[key] = names
    return statistic.inputs[key]


def _acts_alike(statistic: Any, arguments: Values, names: tuple[str, ...]) -> bool:
    """Whether a functional gives the same values when these arguments are JAX's and not Python's.

    With JAX's values the functional may fail, as in ``if trim > 0.5``; or take another branch, as
    in ``isinstance(b, float)``.
    """
    steps, rng = 256, np.random.default_rng(0)
    try:
        programs = [_traced(statistic, arguments, some, steps)[0] for some in ((), names)]
    except InputError:
        return False
    given = {n: rng.normal(size=(4, *a.shape)).astype("f4") for n, a in _zero_series(steps).items()}
    given |= {n: given[n].cumsum(axis=1) / 16 for n in (*PROCESSES, "brownian")}

    def both(series: dict[str, Array], inputs: dict[str, float]) -> list[Any]:
        flat = (jax.tree.leaves((series, some)) for some in ({}, inputs))
        return [jaxpr_as_fun(p)(*some) for p, some in zip(programs, flat, strict=True)]

    with jax.enable_x64(False), jax.default_device(jax.local_devices(backend="cpu")[0]):
        found = brief_kernel()(jax.vmap(both, (0, None)))(given, split(arguments, names)[1])
    plain, traced = np.array(found)
    return np.allclose(plain, traced, rtol=1e-4, atol=0, equal_nan=True)


def _zero_series(steps: int) -> dict[str, Any]:
    """Zeros in the shape of each series that a path has, on which to trace."""
    shapes = {"c_x": (), "rounding": (), "starts": (MAX_DIM,), "brownian": (steps + 1, MAX_DIM)}
    shapes |= dict.fromkeys(PROCESSES, (steps + 1,))
    return {name: np.zeros(shape, np.float32) for name, shape in shapes.items()}


def _traced(
    statistic: Any, arguments: Values, names: tuple[str, ...], steps: int
) -> tuple[Any, Usage]:
    """A functional's JAX program, with the ``names`` as inputs, and its usage of the path."""
    require_jax()
    (fixed, inputs), paths = split(arguments, names), []

    def call(series: dict[str, Array], inputs: dict[str, Array]) -> Array:
        paths.append(Path(series, steps))
        return evaluate(statistic, (*fixed, *inputs.items()), paths[0])

    with jax.enable_x64(False):
        return jax.make_jaxpr(call)(_zero_series(steps), inputs), paths[0]._usage


def _has_extreme(program: ClosedJaxpr) -> bool:
    names = {equation.primitive.name for equation in _equations(program.jaxpr)}
    return bool(names & _EXTREMES or (names & {"scan", "while"} and names & {"max", "min"}))


def _equations(program: Any, but_within: str = "") -> Iterator[Any]:
    """The equations of a JAX program, and of every program nested within it."""
    for equation in program.eqns:
        yield equation
        if but_within and equation.params.get("name") == but_within:
            continue
        for inner in jax.tree.leaves(list(equation.params.values())):
            if isinstance(inner, Jaxpr | ClosedJaxpr):
                yield from _equations(getattr(inner, "jaxpr", inner), but_within)
