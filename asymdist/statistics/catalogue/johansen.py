"""Johansen's tests of the cointegrating rank, with dim common trends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from asymdist.distributions.closed_forms import CHI_SQUARE_1
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.parameters import MAX_DIM
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data import cointegration as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import EVEN_PROBS, NodeGroup, Tabulation, doubled

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path

# By case: how many of 1, r and r² stand before the motions in G, and how many of those are fitted
# freely. A restricted term joins the motions. A free one gives a trend that takes the place of one.
_CASES = {1: (0, 0), 2: (1, 0), 3: (2, 1), 4: (2, 1), 5: (3, 2)}
_RESTRICTED = (2, 4)


def johansen_trace(path: Path, dim: int = 1, case: int = 3) -> Array:
    """The trace of ∫ dW G' (∫ G G')⁻¹ ∫ G dW'"""
    return _jointly(_trace, path, [case], [dim])[0, 0]


def johansen_max(path: Path, dim: int = 1, case: int = 3) -> Array:
    """The largest eigenvalue of ∫ dW G' (∫ G G')⁻¹ ∫ G dW'"""
    return _jointly(_largest, path, [case], [dim])[0, 0]


def _trace(path: Path, Q: Array) -> Array:
    return (Q**2).sum()


def _largest(path: Path, Q: Array) -> Array:
    return path.largest_eigenvalue(path.product(Q.T, Q))


def _jointly(
    reduce: Callable[[Path, Array], Array], path: Path, case: Sequence[int], dim: Sequence[int]
) -> Array:
    """Johansen's statistic at each case and dim.

    The matrix is Q'Q, where Q = ∫ G dW' once G is orthonormal. Fewer trends take its corner.
    """
    W, most = path.brownian(max(dim)), max(_CASES[one][0] for one in case)
    G = path.stack(*((path.time - 0.5) ** k for k in range(most)), W)
    gram = _with_exact_terms(path.integral(G, G), most, len(G) - 1)
    ito = path.stratonovich(G, W) - np.eye(G.shape[1], max(dim), -most, np.float32) / 2
    found = []
    for one in case:
        terms, free = _CASES[one]
        kept: Any = slice(None) if terms == most else np.r_[:terms, most : len(gram)]
        Q = path.product(path.whitening(gram[kept][:, kept]), ito[kept])[free:]
        found.append([reduce(path, Q[: d + (one in _RESTRICTED), :d]) for d in dim])
    return W.__array_namespace__().asarray(found)


def _with_exact_terms(gram: Array, terms: int, steps: int) -> Array:
    """∫ G G', with the entries of the deterministic terms summed in double precision.

    In single precision those sums are off by the same few millionths on every path, and with many
    trends the inverse magnifies that into a bias.
    """
    powers = np.vander(np.linspace(-0.5, 0.5, steps + 1), terms, increasing=True)
    weights = np.r_[0.5, np.ones(steps - 1), 0.5] / steps
    exact = np.pad(powers.T * weights @ powers, (0, len(gram) - terms)).astype(gram.dtype)
    fixed = np.arange(len(gram)) < terms
    return gram.__array_namespace__().where(np.outer(fixed, fixed), exact, gram)


def _allowance(probs: Floats, quantiles: Floats, dim: int, case: int) -> Floats:
    """A bound on the bias of the stored tables' last batch, from rounding and from its steps.

    That batch was summed without ``_with_exact_terms``. docs/accuracy.md has the measurements.
    """
    return quantiles * (5e-4 if dim >= 14 else 0)


def _check(dim: int, case: int) -> None:
    checks.dim(dim, MAX_DIM)
    if case not in _CASES:
        raise InputError(
            "case must be 1 (no terms), 2 (a restricted constant), 3 (a free constant), "
            "4 (a restricted trend) or 5 (a free trend)"
        )


def _table(reduce: Callable[[Path, Array], Array], paths: Sequence[int]) -> Tabulation:
    dims = ([1], [2, 3], range(4, 8), range(8, 14), range(14, 21))
    sizes = zip(dims, paths, (64, 128, 256, 512, 1024), strict=True)
    batches = [NodeGroup({"dim": dim}, 1000 * count, steps) for dim, count, steps in sizes]
    jointly = partial(_jointly, reduce)
    return Tabulation(
        (0, 1),
        {"case": [*_CASES]},
        EVEN_PROBS,
        jointly=jointly,
        batches=batches,
        allowance=_allowance,
    )


_ALIKE: dict[str, Any] = {
    "order": 2,
    "next_order": 3,
    "uses": ["brownian"],
    "closed_form": lambda dim, case: CHI_SQUARE_1 if dim == 1 and case in (3, 5) else None,
    "check": _check,
    "source": "Johansen (1995)",
}
TRACE = functional(
    johansen_trace,
    name="johansen-trace",
    steps=lambda dim, case: doubled(10 * dim, least=64),
    tabulation=_table(_trace, (20_000, 5000, 1500, 400, 150)),
    on_data=on_data.TRACE,
    **_ALIKE,
)
MAX = functional(
    johansen_max,
    name="johansen-max",
    steps=lambda dim, case: doubled(20 * dim, least=64),
    tabulation=_table(_largest, (20_000, 5000, 1700, 800, 400)),
    on_data=on_data.MAX,
    **_ALIKE,
)
