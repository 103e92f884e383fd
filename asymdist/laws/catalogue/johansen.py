"""Johansen's tests of the cointegrating rank, with dim common trends."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asymdist.errors import InputError
from asymdist.laws.catalogue import checks
from asymdist.laws.functional import functional

if TYPE_CHECKING:
    from jax import Array

    from asymdist.laws.path import Path


def johansen_trace(path: Path, dim: int = 1, case: int = 3) -> Array:
    """The trace of ∫ dW G' (∫ G G')⁻¹ ∫ G dW'"""
    return _matrix(path, dim, case).trace()


def johansen_max(path: Path, dim: int = 1, case: int = 3) -> Array:
    """The largest eigenvalue of ∫ dW G' (∫ G G')⁻¹ ∫ G dW'"""
    matrix = _matrix(path, dim, case)
    return matrix.__array_namespace__().linalg.eigvalsh(matrix)[-1]


def _matrix(path: Path, dim: int, case: int) -> Any:
    W, r = path.brownian(dim), path.time
    # A restricted term joins the motions. A free one gives a trend that takes the place of one.
    cases: dict[int, tuple[list[Any], str]] = {
        1: ([W], "n"),
        2: ([W, 1], "n"),
        3: ([W[:, :-1], r], "c"),
        4: ([W, r], "c"),
        5: ([W[:, :-1], r**2], "ct"),
    }
    terms, trend = cases[case]
    G = path.detrend(path.stack(*terms), trend)
    A = path.ito(G, W)
    return A.T @ A.__array_namespace__().linalg.solve(path.integral(G, G), A)


def _check(dim: int, case: int) -> None:
    checks.dim(dim)
    if case not in range(1, 6):
        raise InputError(
            "case must be 1 (no terms), 2 (a restricted constant), 3 (a free constant), "
            "4 (a restricted trend) or 5 (a free trend)"
        )


_ALIKE: dict[str, Any] = {"order": 1, "uses": ["brownian"], "check": _check}
TRACE = functional(johansen_trace, name="johansen-trace", source="Johansen (1995)", **_ALIKE)
MAX = functional(johansen_max, name="johansen-max", source="Johansen (1995)", **_ALIKE)
