"""Tests for an explosive episode: the largest Dickey-Fuller t over windows at least trim long."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from asymdist.errors import InputError
from asymdist.statistics.catalogue import checks
from asymdist.statistics.catalogue.on_data import bubbles as on_data
from asymdist.statistics.functional import functional
from asymdist.statistics.tabulation import EVEN_PROBS, NodeGroup, Tabulation, doubled

if TYPE_CHECKING:
    from jax import Array

    from asymdist.processes.path import Path


def sadf(path: Path, trim: float = 0.1) -> Array:
    """The largest Dickey-Fuller t with a constant, over [0, r] for r from trim to 1"""
    return _from_zero(path, path.brownian(1)[:, 0])((trim, 1))


def gsadf(path: Path, trim: float = 0.1) -> Array:
    """The same over all windows at least trim long"""
    return _anywhere(path, path.brownian(1)[:, 0])((trim, 1))


def _t_squared(misses: tuple[float, float], length: Any, at_a: Any, at_b: Any) -> Any:
    """The square of t = ∫ X dW / √∫ X², with its sign, which spares each window a square root.

    X is W less its mean in the window, and the ends give W, ∫ W and ∫ W².
    As an end moves, t has the volatility |X| / √∫ X². That times the end's entry of ``misses``
    is what the grid misses of the peak.
    """
    mean = (at_b[1] - at_a[1]) * (1 / length)
    first, last = at_a[0] - mean, at_b[0] - mean
    above = (last**2 - first**2 - length) / 2 + misses[0] * abs(first) + misses[1] * abs(last)
    return above * abs(above) / (at_b[2] - at_a[2] - length * mean**2)


def _root(square: Array) -> Array:
    return square.__array_namespace__().sign(square) * abs(square) ** 0.5


def _sums(path: Path, W: Array) -> list[Array]:
    return [W, path.running_integral(W), path.running_integral(W**2)]


def _from_zero(path: Path, W: Array) -> Callable[[Any], Array]:
    t2 = _t_squared((0, path.overshoot), path.time, (0, 0, 0), _sums(path, W))
    return lambda lengths: _root(path.sup(t2, over=lengths))


def _anywhere(path: Path, W: Array) -> Callable[[Any], Array]:
    t2, sums = partial(_t_squared, (path.overshoot,) * 2), _sums(path, path.detrend(W, "c"))
    return lambda lengths: _root(path.sup_over_windows(t2, *sums, lengths=lengths))


def _jointly(windows: Any, path: Path, trim: Sequence[float]) -> Array:
    """The largest t at each trimming. Those fall, so each only adds some shorter windows."""
    largest, xp = windows(path, path.brownian(1)[:, 0]), path.time.__array_namespace__()
    parts = (largest((short, long)) for long, short in itertools.pairwise((1, *trim)))
    return xp.stack([*itertools.accumulate(parts, xp.maximum)])


def _table(windows: Any, *batches: tuple[Sequence[float], int, int]) -> Tabulation:
    return Tabulation(
        tails=(-2, 2),
        probs=EVEN_PROBS,
        jointly=partial(_jointly, windows),
        batches=[NodeGroup({"trim": trims}, paths, steps) for trims, paths, steps in batches],
        coordinates={"trim": lambda trim: math.sqrt(-math.log(trim))},
        signed=True,
    )


def _check(least: float, cause: str, trim: float) -> None:
    checks.trim(1)(trim)
    if trim < least:
        raise InputError(f"trim must be at least {least}, or {cause}")


_LONG, _USUAL = (0.9, 0.85, 0.8, 0.7, 0.6, 0.5), (0.4, 0.3, 0.25, 0.2)
_SHORT, _SHORTER = (0.15, 0.1, 0.075, 0.05, 0.0375, 0.025), (0.015625, 0.009375)
_ALIKE: dict[str, Any] = {
    "order": 1,
    "next_order": 1.5,
    "uses": ["brownian"],
    "steps": lambda trim: doubled(max(32 / trim, 16 / (1 - trim)), least=320),
}
SADF = functional(
    sadf,
    tabulation=_table(
        _from_zero, (_LONG + _USUAL, 12_000_000, 320), (_SHORT + _SHORTER, 1_600_000, 5120)
    ),
    check=partial(_check, 0.001, "the shortest window would hold too few steps"),
    source="Phillips, Wu and Yu (2011)",
    on_data=on_data.SADF,
    **_ALIKE,
)
GSADF = functional(
    gsadf,
    tabulation=_table(
        _anywhere, (_LONG, 5_000_000, 320), (_USUAL, 1_000_000, 320), (_SHORT, 300_000, 1280)
    ),
    # A short window's sums are differences of far larger ones.
    check=partial(_check, 0.01, "single precision would fail"),
    source="Phillips, Shi and Yu (2015)",
    on_data=on_data.GSADF,
    **_ALIKE,
)
