"""Correlations, rates, transitions and the calculus of a path, against their definitions."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from asymdist import critical_value
from asymdist.distributions import closed_forms as exact
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.correlations import Correlations
from asymdist.processes.ou import transition
from asymdist.processes.path import Path
from asymdist.statistics.registry import PAPER, law_of

TRIPLES = list(itertools.product([-0.8, -0.3, 0, 0.5, 0.9], repeat=3))


def matrix(xy, xeta, yeta):
    return np.array([[1, xy, xeta], [xy, 1, yeta], [xeta, yeta, 1]])


def test_correlations_are_feasible_just_when_no_eigenvalue_is_negative():
    for rho in TRIPLES:
        assert Correlations(*rho).feasible == (np.linalg.eigvalsh(matrix(*rho))[0] > -1e-12), rho


def test_dropping_the_signs_only_reverses_motions():
    for rho in TRIPLES:
        signs = [np.array([1, y, eta]) for y in (1, -1) for eta in (1, -1)]
        reversals = {tuple((matrix(*rho) * np.outer(s, s))[np.triu_indices(3, 1)]) for s in signs}
        assert Correlations(*rho).unsigned() == max(reversals)


def test_an_interpolated_quantile_is_flat_where_the_correlation_is_zero():
    """A smooth even function moves as rho^2 there, up to a share of the order of rho^2."""
    q = critical_value("lm", c_x=0, rho_xy=[0.01, 0.02, 0.03], level=0.05).quantile
    assert (q[2] - q[0]) / (q[1] - q[0]) == pytest.approx((9 - 1) / (4 - 1), rel=0.05)


@pytest.mark.parametrize("name", ["sum", "product"])
def test_a_combination_is_exact_only_if_its_halves_are_independent(name):
    """Here LM is Cramér-von Mises and Wald is chi-square, but rho_yeta ties them together."""
    law = law_of(name, {"windows": "far", "model": "no-intercept", "c_x": -5, "rho_xy": 0.3})
    assert PAPER[name].exact(law) is not None
    assert PAPER[name].exact(law.at(rho_yeta=0.8)) is None


@pytest.mark.parametrize("level", [1e-20, 0.05, 0.9])
def test_the_upper_quantile_and_the_density_of_a_closed_form(level):
    x = stats.chi2.isf(level, 1)
    assert exact.CHI_SQUARE_1.isf(level) == pytest.approx(x, rel=1e-9)
    assert exact.CHI_SQUARE_1.pdf(x) == pytest.approx(stats.chi2.pdf(x, 1), rel=1e-6, abs=0)


def test_the_two_series_for_cramer_von_mises_agree_where_they_meet():
    """Each has its largest truncation error there. Smirnov's second term is about 4e-11."""
    bessel, smirnov = exact.CRAMER_VON_MISES.sf([0.5 - 1e-14, 0.5])
    assert bessel == pytest.approx(smirnov, abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("alternative", "wald", "lm"),
    [("stationary", 3 / 4, 1 / 2), ("persistent", 5 / 4, 3 / 2), ("break", 3 / 4, 1)],
)
def test_one_omega_shifts_each_half_at_its_rate_in_table_1(alternative, wald, lm):
    omega, nobs, both = 0.01, 400, ("wald", "lm")
    g = {"wald": omega * nobs**wald, "lm": omega * nobs**lm}
    faster = max(g, key=g.get)
    departure = Departure(alternative, g[faster], Nuisance(), nobs)
    assert departure.rate(both) == max(wald, lm)
    assert departure.shifts(both) == pytest.approx(g)
    assert departure._replace(nobs=None).shifts(both) == {faster: g[faster]}


def test_eta_has_the_scale_of_normal_errors_by_default():
    scale = stats.chi2(1, scale=3**2).std()
    assert Nuisance(sigma_y=3).eta_scales == pytest.approx((scale, scale))
    assert Nuisance(sigma_y=3, sigma_eta=2).eta_scales == (2, 2)


def test_the_loadings_of_W_beta_are_the_last_row_of_the_cholesky_factor():
    rho, beta = (-0.6, 0.4, 0.1), np.array([[0.5, -0.2, 0.3]])
    nuisance = Nuisance(rho_xbeta=0.5, rho_ybeta=-0.2, rho_etabeta=0.3)
    departure = Departure("persistent", 1.0, nuisance, nobs=100)
    found = departure.beta_loadings(Correlations(*rho).loadings(), ("wald", "lm"))
    expected = np.linalg.cholesky(np.block([[matrix(*rho), beta.T], [beta, 1]]))[-1]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("c_x", [4, -0.007, -0.1, -30])
def test_a_transition_projects_the_innovation_of_J_on_that_of_W_x(c_x):
    step = 1 / 8
    mean = integrate.quad(lambda s: math.exp(c_x * s), 0, step)[0] / step
    left = integrate.quad(lambda s: (math.exp(c_x * s) - mean) ** 2, 0, step)[0]
    expected = math.exp(c_x * step), mean * math.sqrt(step), math.sqrt(left)
    # The series for a short step leaves out a share of (c_x step)^2, which is below 1e-6.
    assert transition(c_x, 8) == pytest.approx(expected, rel=1e-6)


def test_the_calculus_of_a_path_against_sums_and_a_weighted_fit():
    steps = 16
    r = np.linspace(0, 1, steps + 1)
    f, W = np.random.default_rng(0).standard_normal((2, steps + 1)).astype(np.float32)
    path, area = Path({}, steps), integrate.cumulative_trapezoid(f, r, initial=0)
    sums = np.cumsum([0, *(f[k] * (W[k + 1] - W[k]) for k in range(steps))])
    root_weights = np.sqrt(integrate.trapezoid(np.eye(steps + 1), r))
    for found, expected in [
        (path.time, r),
        (path.integral(f), area[-1]),
        (path.running_integral(f), area),
        (path.ito(f, W), sums[-1]),
        (path.running_ito(f, W), sums),
        (path.detrend(f, "n"), f),
        (path.detrend(f, "c"), f - area[-1]),
        (path.detrend(f, "ct"), f - np.polyval(np.polyfit(r, f, 1, w=root_weights), r)),
    ]:
        np.testing.assert_allclose(found, expected, atol=1e-5)  # single precision
