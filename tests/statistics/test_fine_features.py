"""Quadratic laws with a feature that coarse grids round, or do not see."""

import math

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist import functional, limit
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.gauged import GaugedLaw, Gauges
from asymdist.distributions.quadratic_forms import Quadratic


def test_gauges_take_out_the_rounding_of_a_jump():
    def share(steps):
        return 1 - math.ceil(0.493 * steps) / steps

    def gauges(grids):
        return np.array([[share(n) - share(fine[0])] for n in grids])

    steps, fine = list(range(214, 640, 28)), [262_146, 32_770, 4098]
    known = Gauges(steps, gauges(steps), fine, gauges(fine))
    law = GaugedLaw("late", lambda n: ([Quadratic(share(n) * np.eye(1))], None), known)
    found = law.exceedance(Estimate(stats.chi2.isf(0.05, 1) * 0.507))
    assert abs(found.value - 0.05) < found.se < 1e-5


def by_index(path, b):
    return path.W_y[int(b * (len(path.time) - 1))]


def singular(path, d):
    kernel = jnp.where(path.time < 1, jnp.maximum(1 - path.time, 1e-9) ** d, 0.0)
    return path.ito(kernel, path.W_y) * math.sqrt(1 + 2 * d)


def normal(variance):
    return stats.norm(0, math.sqrt(variance))


CASES = {
    "late": (lambda p: p.ito(p.time >= 0.493, p.W_y) ** 2, stats.chi2(1, scale=0.507), 1e-4),
    "near": (lambda p: p.ito(p.time >= 0.4999, p.W_y) ** 2, stats.chi2(1, scale=0.5001), 1e-4),
    "last": (lambda p: p.ito(jnp.where(p.time > 0.995, 11.0, 1.0), p.W_y), normal(1.6), 3e-3),
    "unseen": (lambda p: p.ito(jnp.where(p.time > 0.9999, 11.0, 1.0), p.W_y), normal(1.012), 0.1),
    "index": (lambda p: by_index(p, 0.3137) ** 2, stats.chi2(1, scale=0.3137), 1e-4),
    "ratio": (
        lambda p: by_index(p, 0.41) ** 2 / (p.W_y[-1] - by_index(p, 0.41)) ** 2,
        stats.f(1, 1, scale=0.41 / 0.59),
        2e-3,
    ),
    "aliased": (lambda p: p.ito(jnp.cos(192 * math.pi * p.time), p.W_y), normal(0.5), 1e-5),
    "singular": (lambda p: singular(p, -0.3), normal(1), 0.02),
    "fractional": (
        lambda p: p.integral(p.fractional(p.W_y, -0.3)) * math.gamma(1.7),
        normal(1 / 2.4),
        1e-5,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_error_covers_the_feature_and_is_useful(case):
    function, exact, precision = CASES[case]
    least = 1e-5 if case == "ratio" else 1e-6  # its 1e-6 point is 2e-12, and is refused
    law, chances = limit(functional(function, quadratic=True)), np.array([least, 0.5, 0.95])
    points = exact.ppf(chances)
    assert (np.abs(law.ppf(chances) - points) <= law.ppf_se(chances)).all()
    assert (np.abs(law.cdf(points) - chances) <= law.sf_se(points)).all()
    assert law.ppf_se(0.95) < precision * points[-1]
