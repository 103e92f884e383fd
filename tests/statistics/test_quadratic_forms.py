"""Quadratic forms with linear terms, constants and correlated motions, against closed forms."""

import math

import numpy as np
import pytest
from jax.scipy.special import logit, ndtr
from scipy import special, stats

from asymdist import Quadratic, functional, limit
from asymdist.distributions.quadratic_forms import Spectrum

CHANCES = np.array([1e-4, 0.3])


def random_form(rng):
    root = rng.standard_normal((4, 4))
    return Quadratic(root + root.T, rng.standard_normal(4), rng.standard_normal(), copies=3)


def test_a_form_less_a_multiple_of_another_has_that_value_at_any_point():
    rng = np.random.default_rng(0)
    above, below, z = random_form(rng), random_form(rng), rng.standard_normal((3, 4))

    def value(form):
        return sum(v @ form.matrix @ v + form.linear @ v for v in z[: form.copies]) + form.constant

    assert value(above.less(1.7, below)) == pytest.approx(value(above) - 1.7 * value(below))


def test_a_reflected_noncentral_chi_square():
    """7 - 2 Σ |z + m|², over three copies of four normals, is at most 7."""
    m = np.array([0.5, -1, 0, 2])
    form = Spectrum.of([Quadratic(-2 * np.eye(4), -4 * m, 7 - 6 * m @ m, copies=3)])
    exact = stats.ncx2(12, 3 * m @ m, scale=2)
    assert (form.mean, form.sd, form.highest) == pytest.approx((7 - exact.mean(), exact.std(), 7))
    for chance in (1e-9, 0.3, 0.999):
        assert form.log_odds(7 - exact.ppf(chance)) == pytest.approx(-special.logit(chance))


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_a_quantiles_error_is_in_the_units_of_the_statistic(scale):
    def biased(steps):
        """Its bias is of the first order, and its limit is a chi-square."""
        return Quadratic(scale * math.exp(1 / steps) * np.eye(1), copies=3)

    law = limit(functional(lambda p: scale * (p.brownian(3)[-1] ** 2).sum(), quadratic=biased))
    exact, errors = stats.chi2.ppf(CHANCES, 3, scale=scale), law.ppf_se(CHANCES)
    assert (np.abs(law.ppf(CHANCES) - exact) <= errors).all()
    assert (errors < 1e-5 * exact).all()


def noncentral_ratio(path):
    """Both of its sides are negative."""
    normal = path.W_x[-1] + path.at(path.W_y, 0.3) + (path.c_x + 3)
    return -(normal**2) / -(path.brownian(2)[-1] ** 2).mean()


def test_a_traced_ratio_has_its_correlation_its_c_x_and_its_own_time():
    variance = 1 + 0.3 + 2 * -0.6 * 0.3
    exact = stats.ncf(1, 2, 1 / variance, scale=variance)
    law = limit(functional(noncentral_ratio, quadratic=True), c_x=-2, rho_xy=-0.6)
    assert law.sf(exact.isf(CHANCES)) == pytest.approx(CHANCES, rel=1e-5)


def test_a_law_that_is_given_by_its_log_odds_may_be_negative():
    def logistic(path):
        return 1 + logit(ndtr(path.W_y[-1]))

    law = limit(functional(logistic, log_odds=lambda steps, x: x - 1))
    chances = np.array([0, 0.1, 0.9])
    assert law.ppf(chances) == pytest.approx(stats.logistic.ppf(chances, loc=1))
