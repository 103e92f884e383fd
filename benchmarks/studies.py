"""Studies of the drift test and of the bootstrap, against fused Numba kernels.

Each kernel takes the place of ours in the same study, which must then give the same rates. So both
sides share the fits and the random numbers. Run on an idle machine: python benchmarks/studies.py
"""

from functools import partial
from typing import Any
from unittest import mock

import numba
import numpy as np
from timing import misses, seconds

import asymdist
from asymdist.floats import Floats
from asymdist.inference.statistics import compiled
from asymdist.inference.statistics.drift import slope_roots
from asymdist.statistics.paper.longrun import parzen

_compile = numba.njit(fastmath=True, nogil=True, error_model="numpy")
STUDY = partial(asymdist.monte_carlo, "leverage", nobs=300, reps=256)


@_compile
def _zeros(series: Floats) -> Floats:
    return np.zeros(series.shape[1], series.dtype)


@_compile
def _unexplained(series: Floats, basis: Floats) -> None:
    """Take two orthonormal rows out of each column, in place."""
    first, second = _zeros(series), _zeros(series)
    for t in range(len(series)):
        a, b, row = basis[0, t], basis[1, t], series[t]
        for i in range(len(row)):
            first[i] += a * row[i]
            second[i] += b * row[i]
    for t in range(len(series)):
        a, b, row = basis[0, t], basis[1, t], series[t]
        for i in range(len(row)):
            row[i] -= a * first[i] + b * second[i]


@_compile
def _drift(
    signs: Any, z: Floats, plain: Floats, basis: Floats, scale: Floats, w: Floats, roots: Floats
) -> Floats:
    """With an intercept and one lag."""
    T, L = signs.shape
    e, lag, found = np.empty((T, L), z.dtype), np.zeros((T, L), z.dtype), np.empty((len(roots), L))
    for t in range(T):
        for i in range(L):
            e[t, i] = z[t] if signs[t, i] else -z[t]
    _unexplained(e, plain)
    for t in range(T):
        if t + 1 < T:
            for i in range(L):
                lag[t + 1, i] = e[t, i] * scale[t + 1]
        for i in range(L):
            e[t, i] *= scale[t]
    _unexplained(e, basis)
    _unexplained(lag, basis)
    size, along = _zeros(e), _zeros(e)
    for t in range(T):
        for i in range(L):
            size[i] += lag[t, i] ** 2
            along[i] += lag[t, i] * e[t, i]
    along /= size
    for t in range(T):
        for i in range(L):
            e[t, i] -= along[i] * lag[t, i]
    for k, root in enumerate(roots):
        s, c0, c1, c2 = _zeros(e), _zeros(e), _zeros(e), _zeros(e)
        for t in range(T):
            a, b, wt, et, lt = basis[0, t], basis[1, t], w[t], e[t], lag[t]
            for i in range(L):
                r = wt * s[i]
                c0[i] += a * r
                c1[i] += b * r
                c2[i] += lt[i] * r
                s[i] = root * s[i] + wt * et[i]
        s, total, squares, c2 = _zeros(e), _zeros(e), _zeros(e), c2 / size
        for t in range(T):
            a, b, wt, et, lt = basis[0, t], basis[1, t], w[t], e[t], lag[t]
            for i in range(L):
                term = (wt * s[i] - a * c0[i] - b * c1[i] - lt[i] * c2[i]) * et[i]
                total[i] += term
                squares[i] += term * term
                s[i] = root * s[i] + wt * et[i]
        found[k] = total / np.sqrt(squares)
    return found


@_compile
def _samples(
    u: Floats, by_size: Any, starts: Any, sizes: Any, of_y: Any, of_x: Any, x0: float, root: float
) -> Any:
    """The series y from t = 1, and x less its mean from t = 0."""
    T, L = u.shape
    y, x = np.empty((T, L)), np.full((T + 1, L), x0)
    h_y, h_x = np.full(L, of_y.first), np.full(L, of_x.first)
    for t in range(T):
        for i in range(L):
            date = by_size[starts[t] + int(sizes[t] * u[t, i])]
            y[t, i] = np.sqrt(h_y[i]) * of_y.shocks[date]
            x[t + 1, i] = root * x[t, i] + np.sqrt(h_x[i]) * of_x.shocks[date]
            h_y[i] = min(of_y.c0 + of_y.growth[date] * h_y[i], T)
            h_x[i] = min(of_x.c0 + of_x.growth[date] * h_x[i], T)
    return y, x


@_compile
def _statistics(y: Floats, x: Floats, level: float, weights: Floats) -> Floats:
    """LM*, W*, Sum and Product with an intercept. y is overwritten."""
    T, L = y.shape
    mx, my = x[:-1].sum(axis=0) / T, y.sum(axis=0) / T
    xx, xy, x3, x4 = np.zeros(L), np.zeros(L), np.zeros(L), np.zeros(L)
    for t in range(T):
        for i in range(L):
            w = x[t, i] - mx[i]
            xx[i] += w * w
            xy[i] += w * y[t, i]
            x3[i] += w * w * w
            x4[i] += w * w * w * w
    slope, skew, v = xy / xx, x3 / xx, xx / T
    zz, f1, f2, S, SS, gg = (
        np.zeros(L),
        np.zeros(L),
        np.zeros(L),
        np.zeros(L),
        np.zeros(L),
        np.zeros(L),
    )
    for t in range(T):
        for i in range(L):
            w = x[t, i] - mx[i]
            z = y[t, i] - my[i] - slope[i] * w
            y[t, i] = z * z
            zz[i] += z * z
            f1[i] += w * z * z
            f2[i] += (w * w - v[i] - skew[i] * w) * z * z
            g = (x[t, i] + level) * z
            S[i] += g
            SS[i] += S[i] * S[i]
            gg[i] += g * g
    spread = x4 - xx * v - skew * x3
    b1, b2, zz, variance, Lambda = f1 / xx, f2 / spread, zz / T, np.zeros(L), np.zeros(L)
    for t in range(T):
        for i in range(L):
            w = x[t, i] - mx[i]
            y[t, i] -= zz[i] + b1[i] * w + b2[i] * (w * w - v[i] - skew[i] * w)
            variance[i] += y[t, i] ** 2
        for k in range(1, min(len(weights), t) + 1):
            weight, now, then, after, before = (
                weights[k - 1],
                y[t],
                y[t - k],
                x[t - k + 1],
                x[t - k],
            )
            for i in range(L):
                variance[i] += 2 * weight * then[i] * now[i]
                Lambda[i] += weight * (after[i] - before[i]) * now[i]
    lm = SS / (T * gg)
    wald = ((f1 - Lambda) ** 2 / xx + (f2 + skew * Lambda) ** 2 / spread) / (variance / T)
    return np.stack((lm, wald, wald + lm, wald * lm))


def fused_drift(_: Any, __: int, null: Any, signs: Any) -> Floats:
    """In place of ``drift_kernel``, and like it in single precision."""
    return _drift(signs, *(one.astype(np.float32) for one in (*null[:5], slope_roots(len(signs)))))


def fused_bootstrap(_: Any, lags: int, __: Any, recipe: Any, uniforms: Floats) -> Floats:
    """In place of ``bootstrap_kernel``."""
    root = min(recipe.root + (1 + 3 * recipe.root) / len(uniforms), 1)
    y, x = _samples(uniforms, *recipe[:5], recipe.x[0] - recipe.x.mean(), root)
    return _statistics(y, x, recipe.x.mean(), np.asarray(parzen(lags)))


def race(name: str, kernel: Any, **options: Any) -> bool:
    """Whether our study takes over 1.5 times as long."""

    def theirs() -> Any:
        with mock.patch.object(compiled, f"{name}_kernel", kernel):
            return STUDY(**options)

    assert STUDY(**options).rows == theirs().rows
    own, other = seconds(partial(STUDY, **options), theirs, rounds=2)
    return misses(
        f"{name}: theirs / ours", other / own, 1 / 1.5, [f"{own:.1f} s and {other:.1f} s"]
    )


if __name__ == "__main__":
    drift = race("drift", fused_drift, tests="drift", y_lags=1)
    raise SystemExit(int(race("bootstrap", fused_bootstrap, method="bootstrap") or drift))
