"""How often the Wald test rejects a true null at 5%, in the two cases that the manual warns of.

Run: python benchmarks/finite_sample_size.py
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from unittest import mock

import numpy as np
from scipy.signal import lfilter

import asymdist
from asymdist.inference import diagnostics
from asymdist.laws.exact import Floats


def dgp1(nobs: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The paper's first design: weak GARCH in the part of y's error that x does not explain."""
    u, v = rng.standard_normal((2, nobs + 1))
    h = 1.0
    for t in range(nobs + 1):
        v[t] *= 0.6 * math.sqrt(h)
        h = 0.6 + 0.2 * h + 0.2 * v[t] ** 2
    return -0.8 * u + v, lfilter([1], [1, -0.95], u)


def common(nobs: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Returns and predictor share one GARCH volatility."""
    u, v = rng.standard_normal((2, nobs + 1))
    h = np.ones(nobs + 1)
    for t in range(nobs):
        h[t + 1] = 0.02 + (0.86 + 0.12 * u[t] ** 2) * h[t]
    return np.sqrt(h) * (-0.95 * u + 0.3 * v), lfilter([1], [1, -0.99], np.sqrt(h) * u)


def report(design: Callable[..., tuple[Floats, Floats]], nobs: int, method: str, reps: int) -> None:
    """Print the rejection rate, and how often the result warned of clustered volatility."""
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(reps):
        found = asymdist.constancy_test(
            *design(nobs, rng), tests="wald", method=method, force_wald=True
        )
        outcomes.append((found.rows[0].reject, found.diagnostics["x"].volatility_clusters))
    rate, warned = np.mean(outcomes, axis=0)
    se = math.sqrt(rate * (1 - rate) / reps)
    print(f"{design.__name__}, T = {nobs}, {method}: {rate:.3f} (se {se:.3f}); warned {warned:.2f}")


def main() -> None:
    """Run the designs, without the GARCH fit, which is slow and enters no decision."""
    with mock.patch.object(diagnostics, "fit_garch", return_value=None), warnings.catch_warnings():
        warnings.simplefilter("ignore", asymdist.AsymdistWarning)
        report(dgp1, 100, "asymptotic", 2000)
        report(common, 200, "subsampling", 1000)
        report(common, 500, "subsampling", 1000)


if __name__ == "__main__":
    main()
