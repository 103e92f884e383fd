"""Closed forms, against published values and against other ways of computing them."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from asymdist import quantile_table
from asymdist.distributions import closed_forms as exact
from asymdist.processes.parameters import MODELS

# Anderson and Darling (1952); the chi-square; and, for Sum and Product, a separate quadrature.
STATIONARY = {
    "lm": (0.34730, 0.46136, 0.74346),
    "wald": (4.60517, 5.99146, 9.21034),
    "lt": (2.70554, 3.84146, 6.63490),
    "sum": (4.77777, 6.16407, 9.38294),
    "product": (0.80792, 1.23096, 2.57867),
}
CVM = exact.CRAMER_VON_MISES
LAWS = [CVM, exact.STATIONARY_SUM, exact.STATIONARY_PRODUCT, exact.CHI_SQUARE_1]


@pytest.mark.parametrize("name", STATIONARY)
@pytest.mark.parametrize("model", MODELS)
def test_stationary_limit_is_exact_at_any_correlations(name, model):
    rho = {"rho_xy": -0.6, "rho_xeta": 0.5, "rho_yeta": 0.2}
    table = quantile_table([name, "sum"], model=model, c_x=-math.inf, **rho)
    assert [row.quantile for row in table.rows[:3]] == pytest.approx(STATIONARY[name], abs=6e-6)
    assert {row.se for row in table.rows} == {0}


def test_wald_is_chi_square_at_every_c_x_without_correlation():
    for row in quantile_table("wald", c_x=[5, 0, -7, -1000], prob=[1e-9, 0.3, 0.999999]).rows:
        assert (row.quantile, row.se) == (pytest.approx(stats.chi2.ppf(row.prob, 2), rel=1e-9), 0)


@pytest.mark.parametrize("x", [0.02, 0.1, 0.499, 0.501, 1.0, 2.0])
def test_cramer_von_mises_against_inverting_its_characteristic_function(x):
    def integrand(t):
        z = np.sqrt(-2j * t)
        log_phi = (np.log(2 * z) - z - np.log1p(-np.exp(-2 * z))) / 2  # z / sinh z, unwrapped
        return (np.exp(log_phi - 1j * t * x)).imag / t

    pieces = np.linspace(0, 60, 241) ** 2
    area = sum(integrate.quad(integrand, a, b)[0] for a, b in itertools.pairwise(pieces))
    assert CVM.sf(x) == pytest.approx(0.5 + area / math.pi, abs=1e-9)


@pytest.mark.parametrize(
    ("law", "mean", "second"),
    [
        (CVM, 1 / 6, 1 / 20),
        (exact.STATIONARY_SUM, 2 + 1 / 6, 8 + 4 / 6 + 1 / 20),
        (exact.STATIONARY_PRODUCT, 2 / 6, 8 / 20),
    ],
)
def test_moments(law, mean, second):
    t = np.arange(-22, 5.2, 0.1)
    x = np.exp(t)
    assert np.trapezoid(x * law.sf(x), t) == pytest.approx(mean, rel=1e-7)
    assert np.trapezoid(2 * x * x * law.sf(x), t) == pytest.approx(second, rel=1e-7)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.name)
@pytest.mark.parametrize("prob", [1e-12, 0.001, 0.4, 0.6, 0.999])
def test_quantiles_invert_both_tails(law, prob):
    x = law.ppf(prob)
    assert law.cdf(x) == pytest.approx(prob, rel=1e-8, abs=0)
    assert law.sf(x) == pytest.approx(1 - prob, rel=1e-8)


def test_the_far_tails_of_product():
    law = exact.STATIONARY_PRODUCT
    assert law.cdf(1e-50) / 1e-50 == pytest.approx(law.cdf(1e-12) / 1e-12, rel=1e-9)
    wald = np.linspace(200, 700, 20_001)
    expected = np.trapezoid(CVM.sf(20_000 / wald) * stats.chi2.pdf(wald, 2), wald)
    assert law.sf(20_000) == pytest.approx(expected, rel=1e-8, abs=0)
