"""One simulated path as a functional sees it, with the operations of stochastic calculus."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.forks import require_jax
from asymdist.laws.parameters import TRENDS
from asymdist.laws.processes import recursion


class Path:
    """The processes on [0, 1], each an array over the same equally spaced times from 0 to 1.

    The number of times is the engine's choice, so write limits: ``integral``, not ``sum``.
    """

    def __init__(self, series: Mapping[str, Any], steps: int) -> None:
        self._series, self._steps = series, steps
        self._read: set[str] = set()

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
        """A Brownian motion with the correlations ``rho_xeta`` and ``rho_yeta`` with those two."""
        return self._get("W_eta")

    @property
    def c_x(self) -> Array:
        """The persistence, as a scalar."""
        return self._get("c_x")

    @property
    def time(self) -> Array:
        """The times r, from 0 to 1."""
        return jnp.asarray(np.linspace(0, 1, self._steps + 1, dtype=np.float32))

    def integral(self, f: Any) -> Array:
        """∫ f dr over [0, 1], by the trapezoid rule."""
        return _product(self._weights, self._process(f))

    def ito(self, f: Any, W: Any) -> Array:
        """The Itô integral ∫ f dW over [0, 1]. W may be any process, J included."""
        terms = self._process(f)[:-1] * jnp.diff(self._process(W))
        return _product(np.ones(self._steps), terms)

    def running_integral(self, f: Any) -> Array:
        """The process ∫_0^r f ds."""
        f = self._process(f)
        return recursion(1, (f[:-1] + f[1:]) / (2 * self._steps))

    def running_ito(self, f: Any, W: Any) -> Array:
        """The process ∫_0^r f dW."""
        return recursion(1, self._process(f)[:-1] * jnp.diff(self._process(W)))

    def detrend(self, f: Any, trend: str = "c") -> Array:
        """The residual of f on nothing (``n``), a constant (``c``), or a line in time (``ct``)."""
        f, degree = self._process(f), TRENDS.index(choice("trend", trend, TRENDS))
        # Orthogonal terms. As products of matrices, the fit keeps the paths' fast layout.
        for term in [np.ones(self._steps + 1), np.linspace(-0.5, 0.5, self._steps + 1)][:degree]:
            slope = _product([self._weights * term / (self._weights @ term**2)], f)
            f = f - _product(term[:, None], slope)
        return f

    @property
    def _weights(self) -> Any:
        return np.concatenate([[0.5], np.ones(self._steps - 1), [0.5]]) / self._steps

    def _get(self, name: str) -> Array:
        if name not in self._series:
            raise InputError(f"it reads path.{name}, which its 'uses' leaves out")
        self._read.add(name)
        return self._series[name]

    def _process(self, f: Any) -> Array:
        values = jnp.asarray(f).astype(jnp.float32)
        if values.shape not in ((), (self._steps + 1,)):
            raise InputError(
                f"a helper got an array of shape {values.shape}, where it needs a value for each "
                f"of the path's {self._steps + 1} times"
            )
        return jnp.broadcast_to(values, (self._steps + 1,))


def _product(constants: Any, values: Array) -> Array:
    return jnp.matmul(np.asarray(constants, np.float32), values, precision="highest")


def evaluate(name: str, function: Callable[[Path], Any], path: Path) -> Array:
    """The value of the functional so named, with any failure explained."""
    try:
        returned = function(path)
    except Exception as error:
        cause = f"{type(error).__name__}: {(str(error).splitlines() or [''])[0]}"
        if isinstance(error, jax.errors.JAXTypeError):
            cause += " Use jax.numpy in place of numpy or math, and jnp.where in place of if"
        cause = str(error) if isinstance(error, InputError) else cause
        raise InputError(f"The functional {name} failed: {cause.rstrip('.')}.") from error
    returned = jnp.asarray(returned) if isinstance(returned, int | float) else returned
    kind = getattr(getattr(returned, "dtype", None), "kind", "other")
    if kind not in "fiub" or returned.shape != ():
        found = f"an array of shape {returned.shape}" if kind in "fiub" else type(returned).__name__
        raise InputError(
            f"The functional {name} must return one real number for a path, of shape (), "
            f"but returned {found}. Reduce a process with path.integral or jnp.max, or take its "
            "last value."
        )
    return jnp.asarray(returned).astype(jnp.float32)


def series_read(
    name: str, functions: Iterable[Callable[[Path], Any]], series: Sequence[str]
) -> frozenset[str]:
    """Those of the series that a functional reads in any of its versions."""
    require_jax()
    steps, read = 256, set()

    def trace(given: dict[str, Array]) -> None:
        for function in functions:
            evaluate(name, function, path := Path(given, steps))
            read.update(path._read)

    with jax.enable_x64(False):
        jax.eval_shape(trace, {s: np.zeros(() if s == "c_x" else steps + 1, "f4") for s in series})
    if not read - {"c_x"}:
        raise InputError(f"The functional {name} reads no process, so it is not random.")
    return frozenset(read)
