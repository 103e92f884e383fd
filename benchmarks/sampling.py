"""A user's augmented Dickey-Fuller t from our pieces, against batched NumPy. Draws are included.

Run on one core: taskset -c 0 python benchmarks/sampling.py
"""

import time
from functools import partial
from typing import Any

import numpy as np
from timing import misses, seconds

from asymdist.floats import Floats
from asymdist.processes.least_squares import least_squares
from asymdist.processes.series import autoregression, lagged
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.sampling import Sampler

SAMPLES, LEAST = 2**16, 8
BATCHES = (128, 512, 2048)  # NumPy is given the best of these


def walk(rng: Any, nobs: int, lags: int) -> Any:
    """A random walk that leaves so many rows."""
    return autoregression(rng.standard_normal(nobs + lags + 1))


def adf(x: Any, lags: int) -> Any:
    """The t with a constant, as a user would write it."""
    dx = x[1:] - x[:-1]
    return least_squares(dx[lags:], x[lags:-1], lagged(dx, lags), trend="c").t[0]


def ours(sampler: Sampler) -> Floats:
    """The statistic on all the samples."""
    firsts = range(0, SAMPLES, sampler.block)
    return np.hstack([sampler(Block(0, 0, first, sampler.block))[0] for first in firsts])


def batched(nobs: int, lags: int, batch: int) -> Floats:
    """The statistic by the normal equations, with BLAS and LAPACK on a batch at a time."""
    rng, found = np.random.default_rng(0), []
    for _ in range(SAMPLES // batch):
        x = rng.standard_normal((batch, nobs + lags + 1)).cumsum(axis=1)
        dx = np.diff(x)
        past = (dx[:, lags - k : -k] for k in range(1, lags + 1))
        X, y = np.stack([x[:, lags:-1], np.ones((batch, nobs)), *past], axis=1), dx[:, lags:]
        inverse, scores = np.linalg.inv(X @ X.swapaxes(1, 2)), X @ y[..., None]
        slopes = inverse @ scores
        ssr = np.einsum("st,st->s", y, y) - (slopes * scores).sum(axis=(1, 2))
        found.append(slopes[:, 0, 0] / np.sqrt(ssr / (nobs - lags - 2) * inverse[:, 0, 0]))
    return np.hstack(found)


def usual(nobs: int, lags: int, batch: int) -> Floats:
    """The statistic as batches are most often written: a design matrix, einsum and residuals."""
    rng, found = np.random.default_rng(0), []
    for _ in range(SAMPLES // batch):
        x = rng.standard_normal((batch, nobs + lags + 1)).cumsum(axis=1)
        dx = np.diff(x)
        past = (dx[:, lags - k : -k] for k in range(1, lags + 1))
        X, y = np.stack([x[:, lags:-1], np.ones((batch, nobs)), *past], axis=2), dx[:, lags:]
        inverse = np.linalg.inv(np.einsum("sti,stj->sij", X, X))
        slopes = np.einsum("sij,sj->si", inverse, np.einsum("sti,st->si", X, y))
        ssr = ((y - np.einsum("sti,si->st", X, slopes)) ** 2).sum(axis=1)
        found.append(slopes[:, 0] / np.sqrt(ssr / (nobs - lags - 2) * inverse[:, 0, 0]))
    return np.hstack(found)


def race(nobs: int, lags: int) -> bool:
    """Whether we miss the target."""
    sampler = Sampler(lambda _: (partial(walk, lags=lags), [partial(adf, lags=lags)]), nobs)
    assert abs(ours(sampler).mean() - batched(nobs, lags, 512).mean()) < 4 * (2 / SAMPLES) ** 0.5
    missed = False
    for name, rival in {"NumPy by einsum": usual, "NumPy tuned for BLAS": batched}.items():
        rivals = (partial(rival, nobs, lags, batch) for batch in BATCHES)
        own, *others = seconds(partial(ours, sampler), *rivals, rounds=5, clock=time.process_time)
        each = f"{1e6 * own / SAMPLES:.2f} and {1e6 * min(others) / SAMPLES:.2f} µs a sample"
        missed |= misses(
            f"T = {nobs}, {lags} lags: {name} / ours", min(others) / own, LEAST, [each]
        )
    return missed


if __name__ == "__main__":
    raise SystemExit(int(any([race(100, 4), race(100, 0), race(50, 2), race(500, 4)])))
