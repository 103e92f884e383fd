"""Ways of steering XLA, each of which measures faster on a CPU."""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.custom_batching import custom_vmap

from asymdist.forks import require_jax


def _supported(options: dict[str, Any]) -> dict[str, Any]:
    """The compiler options that this version of XLA accepts. Options change only the speed."""
    require_jax()
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:
        each = (_supported({name: value}) for name, value in options.items() if len(options) > 1)
        return {name: value for one in each for name, value in one.items()}
    return options


# Workers already fill the cores, and spreading a worker's share over them again only adds waiting.
# So no loop is split, no sum goes to YNNPACK's threads, and steps run in the order that reuses
# memory.
_ONE_CORE = _supported(
    {
        "xla_disable_hlo_passes": "cpu-parallel-task-assigner",
        "xla_cpu_experimental_ynn_fusion_type": "",
        "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
        "xla_cpu_prefer_vector_width": 512,  # where the processor has such vectors
    }
)
_QUICK = _supported({"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False})


def kernel(static: int = 0, donate: tuple[int, ...] = ()) -> Callable[[Callable[..., Any]], Any]:
    """Compile a whole program for one worker. Its first ``static`` arguments select the program."""
    return lambda function: jax.jit(
        _with_full_products(function),
        static_argnums=range(static),
        donate_argnums=donate,
        compiler_options=_ONE_CORE,
    )


def brief_kernel(static: int = 0) -> Callable[[Callable[..., Any]], Any]:
    """``kernel`` for a program that runs too briefly to repay the time that optimising takes."""
    options = _ONE_CORE | _QUICK
    return lambda function: jax.jit(
        _with_full_products(function), static_argnums=range(static), compiler_options=options
    )


def _with_full_products(function: Callable[..., Any]) -> Callable[..., Any]:
    """Keep a GPU from shortening the floats of a matrix product that names no precision."""

    @functools.wraps(function)
    def traced(*arguments: Any, **keywords: Any) -> Any:
        with jax.default_matmul_precision("highest"):
            return function(*arguments, **keywords)

    return traced


def apart(when: Any, function: Callable[..., Any], *arguments: Any) -> Any:
    """``function(*arguments)`` if ``when`` holds, and otherwise zeros.

    XLA fuses nothing across a branch. The results are thus computed once and stored, rather than
    again for each use, and their bits do not depend on the rest of the program.
    """
    traced: Any = jax.jit(function)

    def zeros(*_: Any) -> Any:
        shapes = traced.eval_shape(*arguments)
        return jax.tree.map(lambda shape: jnp.zeros(shape.shape, shape.dtype), shapes)

    return lax.cond(when, traced, zeros, *arguments)


def paths_last(function: Callable[..., Array]) -> Callable[..., Array]:
    """Turn a function of arrays with a last axis for paths into a function of one path's arrays.

    ``vmap`` would put the paths first inside a loop, where they could not fill a vector. An
    argument that is the same for all paths has a last axis of length 1.
    """

    @custom_vmap
    def one(*arrays: Array) -> Array:
        return function(*(a[..., None] for a in arrays))[..., 0]

    @one.def_vmap
    def many(size: int, batched: list[bool], *arrays: Array) -> tuple[Array, bool]:
        pairs = zip(arrays, batched, strict=True)
        found = function(*(jnp.moveaxis(a, 0, -1) if b else a[..., None] for a, b in pairs))
        return jnp.moveaxis(found, -1, 0), True

    return one
