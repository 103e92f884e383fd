"""The two baselines: 1,000 Euler steps on all cores, in single precision like the engine."""

from __future__ import annotations

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
from numpy.typing import NDArray
from paper_grid import C_X, EULER_STEPS, PROB, RHO_XETA, RHO_XY, Points, keys

from asymdist.distributions.estimates import GROUPS
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.processes.correlations import Correlations

Singles = NDArray[np.float32]
f32 = np.float32

LOADINGS = np.array(
    [Correlations(xy, xeta, 0.0).loadings() for xy in RHO_XY for xeta in RHO_XETA], f32
)
BINS = Bins(2.0**-8)
_OFFSET, _COUNT, _DROPPED = BINS.offset, BINS.count, BINS.DROPPED_BITS
_LANES = 64


def numpy_recipe(reps: int, workers: int) -> Points:
    """One run of ``reps`` paths for each c_x and pair of correlations."""
    runs = list(itertools.product(C_X, RHO_XY, RHO_XETA))
    with ThreadPoolExecutor(workers) as pool:
        results = pool.map(lambda k: _numpy_run(k, reps, *runs[k]), range(len(runs)))
        return {key: point for result in results for key, point in result.items()}


def _numpy_run(seed: int, reps: int, c_x: float, rho_xy: float, rho_xeta: float) -> Points:
    from scipy.signal import lfilter

    rng, n = np.random.Generator(np.random.SFC64(seed)), EULER_STEPS
    load = Correlations(rho_xy, rho_xeta, 0.0).loadings()
    lag, recursion = f32([0, 1]), f32([1, -math.exp(c_x / n)])

    def dot(a: Singles, b: Singles) -> Singles:
        return np.vecdot(a, b)[:, None]

    lms, walds = [], []
    for _ in range(reps // _LANES):
        e_x, e_2 = rng.standard_normal((2, _LANES, n), f32)
        z_1, z_2 = rng.standard_normal((2, _LANES, 1), f32)
        J = lfilter(lag, recursion, e_x)
        e_y, e_eta = load.y_x * e_x + load.y_2 * e_2, load.eta_x * e_x + load.eta_2 * e_2
        J2, V = J * J, dot(J, J)
        S = np.cumsum(J * e_y - dot(J, e_y) / V * J2, axis=1)
        lms.append(dot(S, S) / (n * V))
        K1, K2 = J - J.mean(axis=1, keepdims=True), J2 - V / n
        M11 = dot(K1, K1)
        K2 -= dot(K1, K2) / M11 * K1
        first = dot(K1, e_eta) / np.sqrt(M11) + load.eta_3 * z_1
        second = dot(K2, e_eta) / np.sqrt(dot(K2, K2)) + load.eta_3 * z_2
        walds.append(first**2 + second**2)
    lm, wald = np.concatenate(lms), np.concatenate(walds)

    def point(values: Singles) -> tuple[float, float]:
        below, middle, above = np.quantile(values, [PROB - 0.01, PROB, PROB + 0.01])
        return middle, (above - below) / 0.02 * math.sqrt(PROB * (1 - PROB) / len(values))

    return {
        ("lm", c_x, rho_xy, None): point(lm),
        ("wald", c_x, None, rho_xeta): point(wald),
        ("sum", c_x, rho_xy, rho_xeta): point(wald + lm),
        ("product", c_x, rho_xy, rho_xeta): point(wald * lm),
    }


def numba_baseline(reps: int, workers: int) -> Points:
    """One fused, vectorised pass whose draws serve the whole grid."""
    roots = np.exp(np.array(C_X) / EULER_STEPS).astype(f32)
    blocks = max(1, reps // (GROUPS * _LANES))

    def run(group: int) -> NDArray[np.int32]:
        rng = np.random.Generator(np.random.SFC64(group))
        counts = np.zeros((len(C_X), len(keys(0)), _COUNT), np.int32)
        for _ in range(blocks):
            words = rng.bit_generator.random_raw((EULER_STEPS + 1) * _LANES).view(np.int32)
            _fused_pass(_box_muller(words), roots, LOADINGS, counts)
        return counts

    with ThreadPoolExecutor(workers) as pool:
        counts = np.stack(list(pool.map(run, range(GROUPS))))
    points = {}
    for i, c_x in enumerate(C_X):
        for j, key in enumerate(keys(c_x)):
            estimate = Histogram(counts[:, i, j], BINS.edges, blocks * GROUPS * _LANES).quantile(
                PROB
            )
            points[key] = estimate.value, estimate.se
    return points


_compile = numba.njit(fastmath=True, nogil=True, error_model="numpy")


@_compile
def _box_muller(words: NDArray[np.int32]) -> Singles:
    """Normals from random bits. Series stand in for log, sin and cos, so that it vectorises."""
    half = len(words) // 2
    out = np.empty(2 * half, f32)
    radial, angular, first, second = words[:half], words[half:], out[:half], out[half:]
    for i in range(half):
        bits = f32(f32(np.int32(radial[i] & 0x7FFFFFFF)) + f32(0.5)).view(np.int32)
        mantissa = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(f32)
        z = (mantissa - f32(math.sqrt(2))) / (mantissa + f32(math.sqrt(2)))
        q = z * z
        log = z * (f32(2) + q * (f32(2 / 3) + q * (f32(2 / 5) + q * f32(2 / 7))))
        log += (f32(np.int32(bits >> 23)) - f32(127 + 31 - 0.5)) * f32(math.log(2))
        radius = np.sqrt(np.abs(f32(2) * log))
        a = f32(angular[i]) * f32(math.pi / 4 * 2.0**-31)  # a quarter of the angle
        q = a * a
        sin = a * (f32(1) - q * (f32(1 / 6) - q * (f32(1 / 120) - q * f32(1 / 5040))))
        cos = f32(1) - q * (f32(0.5) - q * (f32(1 / 24) - q * (f32(1 / 720) - q * f32(1 / 40320))))
        sin, cos = f32(2) * sin * cos, cos * cos - sin * sin
        first[i], second[i] = f32(2) * radius * sin * cos, radius * (cos * cos - sin * sin)
    return out


@_compile
def _running_sums(draws: Singles, root: np.float32) -> Singles:
    """J and 14 sums for each lane. They stay in registers for four steps at a time."""
    L = _LANES
    s = np.zeros(15 * L, f32)
    for t in range(0, EULER_STEPS, 4):
        e = draws[2 * L * t : 2 * L * (t + 4)]
        for i in range(L):
            J, A, B, V, m1 = s[i], s[L + i], s[2 * L + i], s[3 * L + i], s[4 * L + i]
            m3, m4, Cx, C2 = s[5 * L + i], s[6 * L + i], s[7 * L + i], s[8 * L + i]
            AA, AB, BB = s[9 * L + i], s[10 * L + i], s[11 * L + i]
            AV, BV, VV = s[12 * L + i], s[13 * L + i], s[14 * L + i]
            for k in range(4):
                e_x, e_2, J2 = e[2 * L * k + i], e[2 * L * k + L + i], J * J
                A, B, V, m1 = A + J * e_x, B + J * e_2, V + J2, m1 + J
                m3, m4, Cx, C2 = m3 + J2 * J, m4 + J2 * J2, Cx + J2 * e_x, C2 + J2 * e_2
                AA, AB, BB = AA + A * A, AB + A * B, BB + B * B
                AV, BV, VV = AV + A * V, BV + B * V, VV + V * V
                J = root * J + e_x
            s[i], s[L + i], s[2 * L + i], s[3 * L + i], s[4 * L + i] = J, A, B, V, m1
            s[5 * L + i], s[6 * L + i], s[7 * L + i], s[8 * L + i] = m3, m4, Cx, C2
            s[9 * L + i], s[10 * L + i], s[11 * L + i] = AA, AB, BB
            s[12 * L + i], s[13 * L + i], s[14 * L + i] = AV, BV, VV
    return s.reshape(15, L)


@_compile
def _tally(counts: NDArray[np.int32], value: float) -> None:
    counts[min(max((f32(value).view(np.int32) >> _DROPPED) - _OFFSET, 0), _COUNT - 1)] += 1


@_compile
def _fused_pass(draws: Singles, roots: Singles, load: Singles, counts: NDArray[np.int32]) -> None:
    n, L = EULER_STEPS, _LANES
    W = np.zeros(2 * L, f32)
    for t in range(n):
        e = draws[2 * L * t : 2 * L * (t + 1)]
        for i in range(2 * L):
            W[i] += e[i]
    free = draws[2 * L * n :]
    for c, root in enumerate(roots):
        sums = _running_sums(draws, root)
        for i in range(L):
            _, A, B, V, m1, m3, m4, Cx, C2, AA, AB, BB, AV, BV, VV = sums[:, i]
            a, b = A / V, B / V
            xx, second = AA - 2 * a * AV + a * a * VV, BB - 2 * b * BV + b * b * VV
            x2 = AB - a * BV - b * AV + a * b * VV
            L11 = math.sqrt(V - m1 * m1 / n)
            L21 = (m3 - m1 * V / n) / L11
            L22 = math.sqrt(m4 - V * V / n - L21 * L21)
            u1, v1 = (A - m1 / n * W[i]) / L11, (B - m1 / n * W[L + i]) / L11
            u2, v2 = (Cx - V / n * W[i] - L21 * u1) / L22, (C2 - V / n * W[L + i] - L21 * v1) / L22
            for k in range(8):  # cells are in the order of paper_grid.keys
                y_x, y_2 = load[k, 0], load[k, 1]
                eta_x, eta_2, eta_3 = load[k, 2], load[k, 3], load[k, 4]
                lm = (y_x * y_x * xx + 2 * y_x * y_2 * x2 + y_2 * y_2 * second) / (n * V)
                f1 = eta_x * u1 + eta_2 * v1 + eta_3 * free[i]
                f2 = eta_x * u2 + eta_2 * v2 + eta_3 * free[L + i]
                wald = f1 * f1 + f2 * f2
                if k % 2 == 0:
                    _tally(counts[c, k // 2], lm)
                if k == 1:
                    _tally(counts[c, 4], wald)
                _tally(counts[c, 5 + k], wald + lm)
                _tally(counts[c, 13 + k], wald * lm)
