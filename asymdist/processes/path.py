"""One simulated path as a functional sees it, with the operations of stochastic calculus."""

import functools
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.special import zeta

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.processes import algebra
from asymdist.processes.compiling import paths_last
from asymdist.processes.fractional import convolved, kernel_weights
from asymdist.processes.ou import recursion
from asymdist.processes.parameters import MAX_DIM, TRENDS
from asymdist.processes.window_maxima import largest_over_windows

Range: TypeAlias = tuple[Any, Any] | None

_OVERSHOOT = -float(zeta(0.5)) / math.sqrt(2 * math.pi)  # Siegmund's 0.5826
_MOST_NOTED = 16  # an array of more times than this is a curve, whose times no grid need have


@dataclass
class Usage:
    """What a functional has asked of its path. Times and rates are noted only if plain numbers."""

    series: set[str] = field(default_factory=set)
    dim: int = 0  # the number of further motions
    starts: int = 0  # single normal draws, as for stationary starts
    times: set[float] = field(default_factory=set)  # ends of ranges, and lags
    rate: float = 0.0  # the fastest rate among the functional's own OU processes
    fractional: bool = False  # whether it integrates to an order that is not a whole number


class Path:
    """One path of the processes on [0, 1], each an array whose first axis is time.

    The times are equally spaced, and their number is the engine's choice. So write limits:
    ``integral``, not ``sum``; and ``lag``, ``at`` or ``over``, not ``int(b * n)``. A process may
    be a scalar, a vector or a matrix at each time. ``over=(a, b)`` keeps to the times from a to b.
    """

    def __init__(self, series: Mapping[str, Any], steps: int, simulated: bool = False) -> None:
        self._series, self._steps, self._usage = series, steps, Usage()
        self._simulated = simulated  # whether the path is one of many, and is never differentiated
        self._dtype = jnp.result_type(float)

    @property
    def J(self) -> Array:
        """The OU process dJ = c_x J dr + dW_x, from 0."""
        return self._get("J")

    @property
    def W_x(self) -> Array:
        """The Brownian motion that drives J."""
        return self._get("W_x")

    @property
    def W_y(self) -> Array:
        """A Brownian motion with the correlation ``rho_xy`` with W_x."""
        return self._get("W_y")

    @property
    def W_eta(self) -> Array:
        """A Brownian motion, correlated with W_x by ``rho_xeta`` and with W_y by ``rho_yeta``."""
        return self._get("W_eta")

    @property
    def c_x(self) -> Array:
        """The persistence c_x of J, as a scalar."""
        return self._get("c_x")

    @property
    def time(self) -> Array:
        """The times r, from 0 to 1."""
        times = self._series.get("time", np.linspace(0, 1, self._steps + 1))
        return jnp.asarray(times, self._dtype)

    @property
    def overshoot(self) -> float:
        """How far, on average, a standard motion's peak lies above its highest value on the grid.

        Add the overshoot, times the volatility, to a process, and the bias of its supremum is of
        order 1, which means proportional to 1 / steps.
        """
        return _OVERSHOOT / math.sqrt(self._steps)

    def brownian(self, dim: int) -> Array:
        """Further standard motions, independent of all else, of shape (times, dim)."""
        if not isinstance(dim, numbers.Real) or dim % 1 or not 1 <= int(dim) <= MAX_DIM:
            raise InputError(f"brownian takes a whole number from 1 to {MAX_DIM}, but got {dim}")
        if self._usage.dim:
            raise InputError(
                "it calls brownian twice, which could mean the same motions or new ones. Call it "
                "once for all of them, and take columns"
            )
        self._usage.dim = int(dim)
        return self._get("brownian")[:, : int(dim)]

    def normal(self, count: int) -> Array:
        """``count`` standard normal numbers, independent of all else and new at each call."""
        first, self._usage.starts = self._usage.starts, self._usage.starts + count
        if self._usage.starts > MAX_DIM:
            raise InputError(f"it has more than {MAX_DIM} stationary starts and normal numbers")
        return self._series["starts"][first : self._usage.starts]

    def ou(self, W: Any, rate: Any, start: str = "zero") -> Array:
        """The OU process dX = rate X dr + dW, with one rate or a rate for each coordinate of W.

        ``start`` is ``zero`` or ``stationary``. In a stationary start each coordinate gets a value
        of its own, independent of all else, which suits standard and independent motions.
        """
        W, stationary = self._process(W), choice("start", start, ("zero", "stationary")) != "zero"
        known = [r for r in (rate if np.iterable(rate) else [rate]) if isinstance(r, numbers.Real)]
        if stationary and any(float(r) >= 0 for r in known):
            raise InputError(f"a stationary start needs a negative rate, but got {rate}")
        self._usage.rate = max([self._usage.rate, *(abs(float(r)) for r in known)])
        rate = jnp.broadcast_to(jnp.asarray(rate, self._dtype), W.shape[1:])
        y = jnp.where(rate == 0, 1e-20, rate / self._steps)
        X = recursion(jnp.exp(y), jnp.sqrt(jnp.expm1(2 * y) / (2 * y))[None] * jnp.diff(W, axis=0))
        if not stationary:
            return X
        normals = self.normal(rate.size).reshape(rate.shape)
        return X + (normals / jnp.sqrt(-2 * rate))[None] * jnp.exp(_outer(self.time, rate[None]))

    def fractional(self, W: Any, d: Any) -> Array:
        """The fractional integral ∫_0^r (r - s)^d dW(s) / Γ(1 + d), for d above -1/2.

        For a Brownian W this is the fractional motion of type II, with the Hurst index d + 1/2:
        the limit of the partial sums of an I(d) series that starts at 0.
        """
        W, d = self._process(W), float(d)
        if not -0.5 < d <= 10:
            raise InputError(f"fractional takes a d above -0.5 and up to 10, but got {d:g}")
        self._usage.fractional |= d % 1 != 0
        return convolved(kernel_weights(d, self._steps), jnp.diff(W, axis=0))

    def time_change(self, W: Any, clock: Any) -> Array:
        """The process ∫_0^r √clock'(s) dW(s), which for a Brownian W has the law of W(clock(r)).

        ``clock`` is the variance so far: a process that starts at 0 and never falls, or else the
        result is NaN. It is scalar or has the shape of W, and if random, it is independent of W.
        The law is exact at the grid's times.
        """
        W, clock = self._process(W), self._process(clock)
        if clock.ndim > 1 and clock.shape != W.shape:
            raise InputError(
                f"time_change takes a clock that is scalar or of the motion's shape {W.shape[1:]}, "
                f"but got the shape {clock.shape[1:]}"
            )
        gains, noise = jnp.diff(clock, axis=0), 1e-6 * jnp.abs(clock[-1:])  # of rounding
        valid = (gains >= -noise) & (jnp.abs(clock[:1]) <= noise)
        speeds = jnp.where(valid, jnp.sqrt(jnp.maximum(gains, 0) * self._steps), jnp.nan)
        return recursion(1, (speeds if clock.ndim > 1 else _along(speeds, W)) * jnp.diff(W, axis=0))

    def integral(self, f: Any, g: Any = None, *, over: Range = None) -> Array:
        """∫ f dr by the trapezoid rule; or with g, the matrix ∫ f g' dr."""
        weights = self._weights
        if over is not None:
            # The area under each time's hat function, up to either end.
            ends = (jnp.clip(end - self._places, -1, 1) for end in self._range(over))
            low, high = (u - u * jnp.abs(u) / 2 for u in ends)
            weights = (high - low) / self._steps
        given = (self._process(one) for one in (f, g) if one is not None)
        return self._sum(weights, *given, masked=over is not None)

    def ito(self, f: Any, W: Any, *, over: Range = None) -> Array:
        """The Itô integral ∫ f dW, which for vectors is ∫ f dW'. W may be any process."""
        weights: Any = np.ones(self._steps)
        if over is not None:
            ends = (self._rounded(end) - self._places[:-1] for end in self._range(over))
            low, high = (jnp.clip(end, 0, 1) for end in ends)
            weights = high - low
        f, dW = self._process(f)[:-1], jnp.diff(self._process(W), axis=0)
        return self._sum(weights, f, dW, masked=over is not None)

    def stratonovich(self, f: Any, W: Any) -> Array:
        """The Stratonovich integral ∫ f ∘ dW': ∫ f dW' plus half the covariation of f and W.

        The bias is of order 2. Straight lines between the times miss some of the area that f and W
        sweep. The missing area has the variance of the area that the last halving of the steps
        added, so the added area counts √2 times.
        """
        shape = self._process(f).shape[1:] + self._process(W).shape[1:]
        return algebra.stratonovich(self.stack(f), self.stack(W)).reshape(shape)

    def running_integral(self, f: Any, g: Any = None) -> Array:
        """The process ∫_0^r f ds, or ∫_0^r f g' ds."""
        f = self._process(f) if g is None else _outer(self._process(f), self._process(g))
        return recursion(1, (f[:-1] + f[1:]) / (2 * self._steps))

    def running_ito(self, f: Any, W: Any) -> Array:
        """The process ∫_0^r f dW'."""
        return recursion(1, _outer(self._process(f)[:-1], jnp.diff(self._process(W), axis=0)))

    def sup(self, f: Any, *, over: Range = None) -> Array:
        """The supremum over time of each coordinate of f."""
        f = self._process(f)
        low, high = map(self._rounded, self._range(over)) if over is not None else (0, self._steps)
        inside = (low <= self._places) & (self._places <= high)
        return jnp.where(_along(inside, f), f, -jnp.inf).max(axis=0)

    def sup_over_windows(
        self, f: Callable[..., Any], *processes: Any, lengths: tuple[Any, Any]
    ) -> Array:
        """The largest f(b - a, at_a, at_b) over the windows [a, b] whose lengths lie in a range.

        ``at_a`` and ``at_b`` list the values of the scalar processes at either end, and f must
        act on them entry by entry.
        """
        least, most = map(self._rounded, self._range(lengths))
        search, ends = functools.partial(largest_over_windows, f), [1.0] * len(processes)
        given = (least, most, *map(self._process, processes))
        if any(isinstance(c, jax.core.Tracer) for c in jax.make_jaxpr(f)(1.0, ends, ends).consts):
            # f uses a parameter or a value of the path, which ``paths_last`` could not pass on.
            return search(*(array[..., None] for array in given))[0]
        return paths_last(search)(*given)

    def at(self, f: Any, r: Any) -> Array:
        """The value f(r) of a process, at any time r from 0 to 1.

        For an array of times, the result has the array's axes in place of the axis of time.
        """
        f, places = self._process(f), self._places_of(r)
        if not places.ndim:
            return self._between(f, places, np.zeros(1, np.int32))[0]
        found = self._between(f, places.ravel(), np.zeros(places.size, np.int32))
        return found.reshape(places.shape + f.shape[1:])

    def lag(self, f: Any, b: Any) -> Array:
        """The process f(r - b), which is 0 where r - b is outside [0, 1]. A negative b leads."""
        times = np.arange(self._steps + 1, dtype=np.int32)
        return self._between(self._process(f), self._place(b, least=-1), times, sign=-1)

    def bridge(self, W: Any) -> Array:
        """The Brownian bridge W(r) - r W(1)."""
        W = self._process(W)
        return W - _outer(jnp.asarray(self._places / self._steps), W[-1:])

    def stack(self, *processes: Any) -> Array:
        """One vector process from constants, scalar processes and vector processes."""
        each = (self._process(f) for f in processes)
        columns = [f.reshape(len(f), math.prod(f.shape[1:])) for f in each]
        return algebra.side_by_side(*columns) if self._simulated else jnp.hstack(columns)

    def product(self, left: Any, right: Any) -> Array:
        """The matrix product ``left @ right``, computed faster where the matrices are small."""
        left, right = (jnp.asarray(matrix, self._dtype) for matrix in (left, right))
        return algebra.summed_products(left.T, right) if self._simulated else self._dot(left, right)

    def whitening(self, gram: Any) -> Array:
        """For ``gram`` = ∫ X X', the lower-triangular C that makes C X orthonormal.

        Row k gives the residual of X_k on the coordinates before k, scaled so that its square
        integrates to 1. C'C is the inverse of ``gram``.
        """
        return algebra.whitening(jnp.asarray(gram, self._dtype))

    def largest_eigenvalue(self, matrix: Any) -> Array:
        """The largest eigenvalue of a positive semi-definite matrix."""
        return algebra.largest_eigenvalue(jnp.asarray(matrix, self._dtype))

    def regress(self, f: Any, *on: Any, over: Range = None) -> Array:
        """The least-squares coefficients (∫ X X')^-1 ∫ X f' of f on X = ``stack(*on)``."""
        X = self.stack(*on)
        C = self.whitening(self.integral(X, X, over=over))
        slopes = self._dot(C.T, self._dot(C, self.integral(X, self.stack(f), over=over)))
        return slopes.reshape(X.shape[1:] + self._process(f).shape[1:])

    def residual(self, f: Any, *on: Any, over: Range = None) -> Array:
        """The residual process of f, from its least-squares regression on the processes ``on``."""
        return self._process(f) - self._dot(self.stack(*on), self.regress(f, *on, over=over))

    def detrend(self, f: Any, trend: str = "c") -> Array:
        """The residual of f on nothing (``n``), a constant (``c``), or a line in time (``ct``)."""
        f, degree = self._process(f), TRENDS.index(choice("trend", trend, TRENDS))
        # Orthogonal terms. As products of matrices, the fit keeps the paths' fast layout.
        for term in [np.ones(self._steps + 1), np.linspace(-0.5, 0.5, self._steps + 1)][:degree]:
            slope = self._dot([self._weights * term / (self._weights @ term**2)], f)
            f = f - self._dot(term[:, None], slope)
        return f

    @property
    def _weights(self) -> Any:
        """The weights of the trapezoid rule on the grid."""
        return np.concatenate([[0.5], np.ones(self._steps - 1), [0.5]]) / self._steps

    @property
    def _places(self) -> Any:
        return np.arange(self._steps + 1, dtype=self._dtype)

    def _get(self, name: str) -> Array:
        if name not in self._series:
            raise InputError(f"it reads path.{name}, which its 'uses' leaves out")
        self._usage.series.add(name)
        return self._series[name]

    def _process(self, f: Any) -> Array:
        """The values of f at every time of the grid. A constant is repeated."""
        values = jnp.asarray(f).astype(self._dtype)
        if values.shape[:1] not in ((), (self._steps + 1,)):
            raise InputError(
                f"an operation got an array of shape {values.shape}, where it needs a value for "
                f"each of the path's {self._steps + 1} times along the first axis"
            )
        return jnp.broadcast_to(values, (self._steps + 1, *values.shape[1:]))

    def _dot(self, left: Any, right: Array) -> Array:
        return jnp.tensordot(jnp.asarray(left, self._dtype), right, 1, precision="highest")

    def _sum(self, weights: Any, *factors: Array, masked: bool) -> Array:
        """The sum over time of weight f g'. If ``masked``, values of weight 0 may be NaN or inf."""
        f, *more = (jnp.where(_along(weights != 0, f), f, 0) if masked else f for f in factors)
        if more and f.ndim > 1 and more[0].ndim > 1:
            weighted = _outer(jnp.asarray(weights, self._dtype), f)
            if f.ndim == more[0].ndim == 2:
                return self.product(weighted.T, more[0])
            return self._dot(jnp.moveaxis(weighted, 0, -1), more[0])
        return self._dot(weights, _outer(f, *more) if more else f)

    def _place(self, r: Any, least: int = 0) -> Array:
        """One time or lag, in steps."""
        place = self._places_of(r, least)
        if place.ndim:
            raise InputError(f"a time or a lag must be one number, not of shape {place.shape}")
        return place

    def _places_of(self, r: Any, least: int = 0) -> Array:
        """The times r in steps. Out of range, a plain r is refused and a traced r gives NaN."""
        self._usage.series.add("rounding")
        given = (one for one in jax.tree.leaves(r) if isinstance(one, numbers.Real | np.ndarray))
        plain = [float(time) for one in given for time in np.asarray(one).flat]
        for time in plain:
            if not least <= time <= 1:
                raise InputError(f"a time or a lag must lie in [{least}, 1], but got {time:g}")
        if len(plain) <= _MOST_NOTED:
            self._usage.times.update(map(abs, plain))
        place = jnp.asarray(r, self._dtype) * self._steps
        on_the_grid = jnp.abs(place - place.round()) < 4 * np.spacing(self._places[-1])
        place = jnp.where(on_the_grid, place.round(), place)
        return jnp.where((least * self._steps <= place) & (place <= self._steps), place, jnp.nan)

    def _range(self, over: Any) -> tuple[Array, Array]:
        a, b = over
        if isinstance(a, numbers.Real) and isinstance(b, numbers.Real) and not a < b:
            raise InputError(f"the range from {float(a):g} to {float(b):g} is empty")
        low, high = self._place(a), self._place(b)
        return jnp.where(low <= high, low, jnp.nan), high

    def _rounded(self, place: Array) -> Array:
        """In a simulation, round a place at random to the grid, with chances that keep the mean.

        The law is then interpolated between the two nearest times. To interpolate the path instead
        would smooth it, and so take from its variance an amount that extrapolation cannot restore.
        """
        below = jnp.floor(place)
        if "rounding" not in self._series:
            return place
        return jnp.where(self._series["rounding"] < place - below, below + 1, below)

    def _between(self, f: Array, place: Array, origins: Any, sign: int = 1) -> Array:
        """The values of f at ``origins + sign * place``, and 0 outside the path."""

        def read(index: Array) -> Array:
            inside = _along((index >= 0) & (index <= self._steps), f)
            return jnp.where(inside, jnp.take(f, index, axis=0, mode="clip"), 0)

        whole = jnp.floor(place)
        first, share = origins + sign * whole.astype(np.int32), self._rounded(place) - whole
        share = _along(share, f) if share.ndim else share
        near = jnp.where(share == 1, 0, (1 - share) * read(first))
        return near + jnp.where(share == 0, 0, share * read(first + sign))


def _along(values: Any, f: Array) -> Any:
    """Reshape a value for each time so that it broadcasts against the process f."""
    return values.reshape(values.shape + (1,) * (f.ndim - 1))


def _outer(f: Array, g: Array) -> Array:
    """The outer product of two processes at each time."""
    return _along(f, g) * g.reshape(g.shape[:1] + (1,) * (f.ndim - 1) + g.shape[1:])
