"""Nyblom's L, for coefficients that follow a random walk."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asymdist.distributions.quadratic_forms import Quadratic
from asymdist.processes.linear_path import LinearPath
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data import stability as on_data
from asymdist.statistics.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def nyblom(path: Path, dim: int = 1) -> Array:
    """∫ |B|²"""
    return path.integral(path.bridge(path.brownian(dim)) ** 2).sum()


def _form(steps: int, dim: int) -> Quadratic:
    draws = LinearPath(steps)
    B = draws.bridge(draws.process())
    return Quadratic(draws.integral(B, B), copies=dim)


NYBLOM = functional(
    nyblom,
    order=2,
    uses=["brownian"],
    quadratic=_form,
    check=checks.dim,
    source="Nyblom (1989)",
    on_data=on_data.NYBLOM,
)
