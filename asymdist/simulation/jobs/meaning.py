"""Whether compiled code means what the same code means on NumPy's arrays.

It may not. A ``try`` catches the error that tracing raises, a change through a view is lost, and
an index past the end is clamped.
"""

import copy
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import jax
import numpy as np

from asymdist.floats import Floats
from asymdist.simulation.jobs.sampling import as_in_numpy

OTHER_MEANING = "traced, it gives other values than on NumPy's arrays"
_ALIKE = 1e-4  # relative, since a user's constants may be in single precision


class Replaying:
    """An ``rng`` whose calls, whatever they ask for, give these draws in turn."""

    def __init__(self, draws: Iterable[Any]) -> None:
        self._draws = iter(draws)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *_, **__: next(self._draws)[()]


def means_the_same(
    compiled: Floats, functions: Sequence[Callable[..., Any]], samples: Sequence[Callable[[], Any]]
) -> bool:
    """Whether the values (functions, samples) are those that NumPy's arrays give, uncompiled.

    Each of ``samples`` is called for its arrays. Code that only JAX's arrays can run passes.
    """
    scales = np.nan_to_num(np.abs(compiled), posinf=0).max(axis=1)
    for k, draw in enumerate(samples):
        for function, value, scale in zip(functions, compiled[:, k], scales, strict=True):
            try:
                with warnings.catch_warnings(action="ignore"), jax.enable_x64(True), as_in_numpy():
                    sample = draw()
                    arrays = sample if isinstance(sample, tuple) else (sample,)
                    plain = float(function(*map(copy.copy, arrays)))
            except (AttributeError, TypeError):
                continue  # as from x.at[0], or from a traced index into NumPy's array
            except Exception:
                plain = np.nan
            if not np.isclose(value, plain, rtol=0, atol=_ALIKE * scale, equal_nan=True):
                return False
    return True
