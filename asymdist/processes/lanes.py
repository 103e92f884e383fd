"""``vmap`` for a CPU: a function of one path runs on many, which stay on the last axis throughout.

``jax.vmap`` moves them to the front as soon as two operands differ in shape. Loops then run along
time or along a short vector, and cannot use the processor's vector lanes.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.extend.core import Literal

_ENTRYWISE = {
    *("add", "sub", "mul", "div", "pow", "max", "min", "select_n", "clamp"),
    *("lt", "le", "gt", "ge", "eq", "ne", "and", "or"),
}


class _Value(NamedTuple):
    array: Any
    varies: bool  # if so, it has the paths' axis


def in_lanes(function: Callable[[Any], Array], paths: Any) -> Array:
    """A function's value on each path of a tree of arrays, like ``jax.vmap(function, -1, -1)``."""
    arrays = jax.tree.leaves(paths)
    program = jax.make_jaxpr(function)(jax.tree.map(lambda array: array[..., 0], paths))
    count = arrays[0].shape[-1]
    (found,) = _run(program, [_Value(array, True) for array in arrays], count)
    return _spread(found, jnp.shape(found.array)[: -1 if found.varies else None], count)


def _run(program: Any, given: Sequence[_Value], count: int) -> list[_Value]:
    jaxpr = program.jaxpr
    known = dict(zip(jaxpr.constvars, (_Value(c, False) for c in program.consts), strict=True))
    known.update(zip(jaxpr.invars, given, strict=True))

    def read(name: Any) -> _Value:
        if isinstance(name, Literal):
            return _Value(jnp.asarray(name.val, name.aval.dtype), False)  # type: ignore[attr-defined]
        return known[name]

    for equation in jaxpr.eqns:
        found = _applied(equation, [read(name) for name in equation.invars], count)
        known.update(zip(equation.outvars, found, strict=True))
    return [read(name) for name in jaxpr.outvars]


def _applied(equation: Any, values: list[_Value], count: int) -> list[_Value]:
    name, options, arrays = equation.primitive.name, equation.params, [v.array for v in values]
    if not any(value.varies for value in values):
        return [_Value(array, False) for array in _bound(equation, *arrays)]
    if name == "jit":
        return _run(options["jaxpr"], values, count)
    shape = equation.outvars[0].aval.shape if equation.outvars else ()
    if name in _ENTRYWISE:
        found = _bound(equation, *(_spread(value, shape, count) for value in values))
    elif name == "broadcast_in_dim":
        axes = (*options["broadcast_dimensions"], len(shape))
        found = [lax.broadcast_in_dim(arrays[0], (*shape, count), axes)]
    elif name in ("reshape", "squeeze") and (name == "squeeze" or not options["dimensions"]):
        found = [arrays[0].reshape(*shape, count)]
    elif name == "concatenate":
        each = zip(values, equation.invars, strict=True)
        found = _bound(equation, *(_spread(value, own.aval.shape, count) for value, own in each))
    else:
        axes = tuple(-1 if value.varies else None for value in values)
        found = jax.vmap(lambda *one: _bound(equation, *one), axes, -1)(*arrays)
    return [_Value(array, True) for array in found]


def _bound(equation: Any, *arrays: Any) -> list[Any]:
    primitive = equation.primitive
    options = primitive.get_bind_params(equation.params)
    inner, options = ((), options) if isinstance(options, dict) else options  # before JAX 0.10
    found = primitive.bind(*inner, *arrays, **options)
    return list(found) if primitive.multiple_results else [found]


def _spread(value: _Value, shape: Sequence[int], count: int) -> Array:
    array = value.array if value.varies else jnp.asarray(value.array)[..., None]
    return jnp.broadcast_to(array, (*shape, count))
