"""The qLL statistic, for coefficients that move persistently in any way."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.processes.linear_path import LinearPath, square
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data import stability as on_data
from asymdist.statistics.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path

_C = on_data.C_QLL


def qll(path: Path, dim: int = 1) -> Array:
    """-Σ_j χ²_j(dim) · 100 / (100 + π² j²)"""
    return _of(path, path.ou(path.brownian(dim), -_C)).trace()


def _of(path: Any, J: Any) -> Any:
    """The limit of qLL as a functional of the OU process with the rate -10."""
    decay = math.exp(-_C) ** path.time.reshape(-1, 1)
    start = math.exp(-_C) * J[-1] + _C * path.integral(decay * J)
    gain = square(J[-1] + _C * path.integral(J)) - 2 * _C / -math.expm1(-2 * _C) * square(start)
    return gain - _C * square(J[-1]) - _C**2 * path.integral(J, J)


def _form(steps: int, dim: int) -> Quadratic:
    draws = LinearPath(steps)
    return Quadratic(_of(draws, draws.process(-_C)), copies=dim)


QLL = functional(
    qll,
    tail="lower",
    order=2,
    uses=["brownian"],
    quadratic=_form,
    check=checks.dim,
    source="Elliott and Müller (2006)",
    on_data=on_data.QLL,
)
