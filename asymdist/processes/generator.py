"""A stand-in for NumPy's ``Generator`` that JAX can trace, so that a design can be compiled."""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from asymdist.errors import InputError
from asymdist.processes import variates
from asymdist.processes.either import library

_Method = TypeVar("_Method", bound=Callable[..., Array])
_WIDEST = 2**24  # range of integers, within which no chance is off by more than 2e-5 of itself
_LONGEST_TABLE = 10_000  # the largest n or lam of a count that is drawn by inversion


def _checked(method: _Method) -> _Method:
    """Let NumPy's method of that name refuse bad arguments, unless some are traced."""

    @functools.wraps(method)
    def checked(self: "Generator", *given: Any, **named: Any) -> Array:
        if library(*jax.tree.leaves((given, named))) is np:
            getattr(np.random.default_rng(0), method.__name__)(*given, **named)
        return method(self, *given, **named)

    return cast(_Method, checked)


class Generator:
    """Draws for one sample, by methods with the names and arguments of NumPy's.

    Each call takes the next of ``words``, which are independent and hold 32 random bits each, so
    calls are independent. ``used`` counts them. Draws have JAX's current precision, whatever
    ``dtype`` says. A traced parameter outside its range gives NaN, where draws are floats.
    """

    def __init__(self, words: Array) -> None:
        self._words, self.used, self._trace = words, 0, _current_trace()

    def standard_normal(self, size: Any = None, dtype: Any = float) -> Array:
        """Standard normal draws."""
        return variates.normal(self._take(_shape(size))).astype(float)

    @_checked
    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Array:
        """Normal draws with the mean ``loc`` and the standard deviation ``scale``."""
        return _scaled(self.standard_normal, loc, scale, size)

    @_checked
    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Array:
        """Draws whose logarithm is normal."""
        return jnp.exp(self.normal(mean, sigma, size))

    @_checked
    def multivariate_normal(
        self,
        mean: Any,
        cov: Any,
        size: Any = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
    ) -> Array:
        """Normal vectors along a last axis. A ``cov`` that is no covariance matrix gives NaN."""
        factor = variates.semidefinite_factor(_floats(cov))
        z = self.standard_normal((*_shape(size), len(factor)))
        terms = (z[..., k, None] * _floats(factor[:, k], z.shape) for k in range(len(factor)))
        return sum(terms, _floats(mean, z.shape))

    def random(self, size: Any = None, dtype: Any = float) -> Array:
        """Uniform draws on [0, 1)."""
        return lax.shift_right_logical(self._take(_shape(size)), np.int32(8)).astype(float) / 2**24

    @_checked
    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Array:
        """Uniform draws between ``low`` and ``high``."""
        shape = _shape(size, low, high)
        return _scaled(self.random, low, _floats(high, shape) - _floats(low, shape), shape)

    def standard_exponential(
        self, size: Any = None, dtype: Any = float, method: str = "zig"
    ) -> Array:
        """Exponential draws with the mean 1."""
        return variates.exponential(self._take(_shape(size))).astype(float)

    @_checked
    def exponential(self, scale: Any = 1.0, size: Any = None) -> Array:
        """Exponential draws with the mean ``scale``."""
        return _scaled(self.standard_exponential, 0, scale, size)

    @_checked
    def laplace(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Array:
        """Draws from the double exponential law."""
        draw = self.standard_exponential
        return _scaled(lambda shape: draw(shape) - draw(shape), loc, scale, size)

    @_checked
    def logistic(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Array:
        """Draws from the logistic law."""
        draw = self.standard_exponential
        return _scaled(lambda shape: jnp.log(draw(shape) / draw(shape)), loc, scale, size)

    @_checked
    def standard_t(self, df: Any, size: Any = None) -> Array:
        """Draws from Student's t."""
        shape = _shape(size, df)
        return variates.student(self._take((2, *shape)), _positive(df, shape))

    def standard_cauchy(self, size: Any = None) -> Array:
        """Draws from the Cauchy law."""
        return self.standard_t(1.0, size)

    @_checked
    def standard_gamma(self, shape: Any, size: Any = None, dtype: Any = float) -> Array:
        """Gamma draws with the scale 1."""
        return jnp.exp(self._log_gamma(shape, _shape(size, shape)))

    @_checked
    def gamma(self, shape: Any, scale: Any = 1.0, size: Any = None) -> Array:
        """Gamma draws with the mean ``shape * scale``."""
        draw = functools.partial(self.standard_gamma, shape)
        return _scaled(draw, 0, scale, _shape(size, shape, scale))

    @_checked
    def chisquare(self, df: Any, size: Any = None) -> Array:
        """Chi-square draws."""
        return 2 * self.standard_gamma(_floats(df) / 2, size)

    @_checked
    def beta(self, a: Any, b: Any, size: Any = None) -> Array:
        """Draws from the beta law."""
        shape = _shape(size, a, b)
        return lax.logistic(self._log_gamma(a, shape) - self._log_gamma(b, shape))

    @_checked
    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
    ) -> Array:
        """Whole numbers from ``low`` to below ``high``; or, given one bound, from 0 to below it."""
        low, high = (0, low) if high is None else (low, high)
        shape, xp = _shape(size, low, high), library(low, high)
        span = xp.asarray(high, int) - xp.asarray(low, int) + int(endpoint)
        if xp is np and max(span.max(), np.abs(low).max()) > _WIDEST:
            raise NotImplementedError(f"Compiled draws of integers reach only to {_WIDEST:,}.")
        found = variates.below(self._take((2, *shape)), jnp.broadcast_to(span, shape))
        found += jnp.broadcast_to(jnp.asarray(low, int), shape)
        return found.astype(jax.dtypes.canonicalize_dtype(dtype))

    @_checked
    def binomial(self, n: Any, p: Any, size: Any = None) -> Array:
        """The successes in ``n`` trials."""
        from scipy.special import bdtrc

        shape = _shape(size, n, p)
        if _is_small_number(n) and n == 1:
            return (self.random(shape) < _floats(p, shape)).astype(int)
        if _is_small_number(n) and _is_small_number(p):
            return self._inverted(bdtrc(np.arange(n), int(n), p), shape)
        return counts_by_key(
            jax.random.binomial, self._take((2,)), _floats(n, shape), _floats(p, shape)
        )

    @_checked
    def poisson(self, lam: Any = 1.0, size: Any = None) -> Array:
        """Poisson counts with the mean ``lam``."""
        from scipy.special import pdtrc

        shape = _shape(size, lam)
        if _is_small_number(lam):
            return self._inverted(pdtrc(np.arange(lam + 8 * math.sqrt(lam) + 16), lam), shape)
        return counts_by_key(jax.random.poisson, self._take((2,)), _floats(lam, shape))

    @_checked
    def permutation(self, x: Any, axis: int = 0) -> Array:
        """An array in a random order along one axis; or, for a number, so many from 0."""
        x = jnp.arange(x) if np.ndim(x) == 0 else jnp.asarray(x)
        first, second = self._take((2, x.shape[axis]))  # two keys, so that none tie
        order = lax.sort((first, second, jnp.arange(len(first))), num_keys=2)[2]
        return jnp.take(x, order, axis)

    @_checked
    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Array:
        """Entries of an array along one axis; or, for a number, of so many from 0."""
        a, shape = jnp.arange(a) if np.ndim(a) == 0 else jnp.asarray(a), _shape(size)
        count = a.shape[axis]
        if p is not None and jnp.shape(p := _floats(p)) != (count,):
            raise ValueError("a and p must have the same size")
        if replace and p is None:
            places = self.integers(count, size=shape)
        elif replace:
            places = self._inverted(p[::-1].cumsum()[-2::-1] if count > 1 else p[:0], shape)
        elif math.prod(shape) > count:
            raise ValueError("Without replacement, size cannot exceed the population.")
        else:  # with chances, the order is that in which exponential clocks ring
            clocks = None if p is None else self.standard_exponential(count) / p
            order = self.permutation(count) if clocks is None else jnp.argsort(clocks)
            places = order[: math.prod(shape)].reshape(shape)
        return jnp.take(a, places, axis)

    def _take(self, shape: tuple[int, ...]) -> Array:
        if _current_trace() != self._trace:
            raise InputError(
                "The design draws from rng inside a function that JAX traces, such as the body of "
                "lax.scan, where every turn would get the same numbers. Draw all the shocks first, "
                "and pass them in."
            )
        first, self.used = self.used, self.used + math.prod(shape)
        return lax.slice_in_dim(self._words, first, self.used).reshape(shape)

    def _log_gamma(self, order: Any, shape: tuple[int, ...]) -> Array:
        words = self._take((variates.GAMMA_WORDS, *shape))
        return variates.log_gamma(words, _positive(order, shape, or_zero=True))

    def _inverted(self, beyond: Any, shape: tuple[int, ...]) -> Array:
        """Counts that exceed 0, 1, 2, ... with these falling chances."""
        chance = variates.small_uniform(self._take(shape)).astype(float)
        way = "compare_all" if len(beyond) <= 64 else "scan"
        return jnp.searchsorted(-jnp.asarray(beyond), -chance, "right", method=way).astype(int)


@functools.partial(jax.jit, static_argnums=0)
def counts_by_key(draw: Callable[..., Array], words: Array, *parameters: Array) -> Array:
    """Counts from one of JAX's own samplers, with a key made of two of the sample's words."""
    key = jax.random.wrap_key_data(lax.bitcast_convert_type(words, jnp.uint32), impl="threefry2x32")
    return draw(key, *parameters).astype(int)


def _current_trace() -> Any:
    from jax.extend import core

    return (core if hasattr(core, "get_opaque_trace_state") else jax.core).get_opaque_trace_state()


def _shape(size: Any, *parameters: Any) -> tuple[int, ...]:
    """The shape of the draws: ``size``, or else that to which the parameters broadcast."""
    if size is None:
        return np.broadcast_shapes(*(_floats(one).shape for one in parameters))
    return np.broadcast_shapes(size)  # which refuses what is no shape


def _floats(value: Any, shape: tuple[int, ...] | None = None) -> Any:
    """A parameter as an array, which stays NumPy's if it can; with a shape, JAX's and so broad."""
    value = library(*jax.tree.leaves(value)).asarray(value, float)
    return value if shape is None else jnp.broadcast_to(value, shape)


def _positive(value: Any, shape: tuple[int, ...], or_zero: bool = False) -> Array:
    value = _floats(value)
    return _floats(library(value).where(value >= 0 if or_zero else value > 0, value, np.nan), shape)


def _scaled(draw: Callable[[Any], Array], loc: Any, scale: Any, size: Any) -> Array:
    shape = _shape(size, loc, scale)
    return _floats(loc, shape) + _positive(scale, shape, or_zero=True) * draw(shape)


def _is_small_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and bool(value <= _LONGEST_TABLE)
