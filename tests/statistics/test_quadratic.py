"""Laws without simulation."""

import math
import subprocess
import sys

import jax.numpy as jnp
import limits
import numpy as np
import pytest
from scipy import stats

from asymdist import (
    AsymdistWarning,
    InputError,
    Quadratic,
    critical_value,
    functional,
    limit,
    pvalue,
    quantile_table,
    size_curve,
)
from asymdist.distributions.closed_forms import CRAMER_VON_MISES
from asymdist.sources.shipped import FOLDER, read_shipped
from asymdist.statistics.catalogue.kpss import kpss

quadratic = functional(quadratic=True)


def anderson_darling(path):
    return path.integral(limits.wald_process(path, 1))


# From catalogue.csv of the references, with its precision; the last is Anderson-Darling's.
@pytest.mark.parametrize(
    ("function", "law", "prob", "expected", "precision"),
    [
        (limits.nyblom, {"params": "dim=1,5"}, 0.95, [0.46136, 1.46506], 1e-5),
        (limits.ave_wald, {"params": "dim=3"}, [0.9, 0.99], [5.1496, 8.4074], 1e-4),
        (limits.df_coef, {"trend": "c"}, 0.05, [-14.093591], 1e-6),
        (limits.ers, {}, 0.05, [3.305], 1e-3),
        (limits.fixed_b_squared, {"params": "b=1"}, 0.95, [4.771**2], 0.01),
        (anderson_darling, {}, 0.95, [2.492367], 1e-6),
    ],
)
def test_known_laws(function, law, prob, expected, precision):
    found = critical_value(quadratic(function), prob=prob, **law)
    assert set(found.source) == {"numerical"}
    assert (np.abs(found.quantile - expected) < precision + found.se).all()
    assert (found.se < 1e-5 * np.abs(found.quantile)).all()


def levy_area(path):
    W = path.brownian(2)
    return path.ito(W[:, 0], W[:, 1]) - path.ito(W[:, 1], W[:, 0])


def variance_ratio(path):
    squares = path.brownian(7)[-1] ** 2
    return squares[:2].mean() / squares[2:].mean()


def stationary_ends(path):
    X = path.ou(path.brownian(2), [-1, -4], "stationary")[-1]
    return 2 * X[0] ** 2 + 8 * X[1] ** 2


@pytest.mark.parametrize(
    ("function", "exact"),
    [
        (lambda p: 3 + p.integral(p.W_y), stats.norm(3, 3**-0.5)),
        (lambda p: ((p.brownian(3)[-1] + 1) ** 2).sum(), stats.ncx2(3, 3)),
        (levy_area, stats.hypsecant(scale=2 / math.pi)),
        (variance_ratio, stats.f(2, 5)),
        (stationary_ends, stats.chi2(2)),
    ],
)
def test_closed_forms_in_both_tails(function, exact):
    law, chances = limit(quadratic(function)), np.array([1e-6, 0.3])
    np.testing.assert_allclose(law.cdf(exact.ppf(chances)), chances, rtol=1e-5)
    np.testing.assert_allclose(law.sf(exact.isf(chances)), chances, rtol=1e-5)
    assert (np.abs(law.ppf(chances) - exact.ppf(chances)) <= law.ppf_se(chances)).all()


def test_kpss_far_out_and_for_many_values():
    law = limit("kpss")
    assert law.cdf(0.005) == pytest.approx(CRAMER_VON_MISES.cdf(0.005), rel=1e-5, abs=0)
    values = np.geomspace(0.02, 40, 500)  # down to a p-value of 1e-87
    found, exact = pvalue("kpss", values), CRAMER_VON_MISES.sf(values)
    assert (np.abs(found.pvalue - exact) <= found.se + 1e-15 * exact).all()
    assert (found.se < 1e-5 * exact).all()
    assert pvalue("kpss", [-1, 1e6]).source.tolist() == ["exact", "bound"]


@pytest.mark.slow
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_kpss_agrees_with_its_function_and_its_simulated_table(trend):
    ((_, stored),) = read_shipped(FOLDER / f"kpss-{trend}.csv")
    found = critical_value("kpss", trend=trend, prob=stored.probs[5:]).quantile
    assert (np.abs(found - stored.values[5:]) < 4 * stored.se[5:] + 2e-4 * found).all()
    traced = critical_value(quadratic(kpss), trend=trend, prob=stored.probs[5])
    assert float(traced) == pytest.approx(found[0], rel=1e-6)


def test_a_look_up_of_kpss_needs_no_jax():
    code = "import asymdist, sys; asymdist.pvalue('kpss', 0.3); sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def slope(path):
    return path.ito(path.J, path.W_y + path.time) / path.integral(path.J**2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "law"),
    [
        (limits.df_coef, {"c_x": -10, "trend": "ct"}),
        (limits.ers, {"c_x": [-40, 2]}),
        (slope, {"c_x": -3, "rho_xy": -0.7}),
        (limits.fixed_b_squared, {"params": "b=0.125"}),
        (limits.ave_wald, {"params": "trim=0.2"}),
    ],
)
def test_the_two_routes_agree(function, law):
    computed = quantile_table(quadratic(function), prob=[0.05, 0.9], **law).rows
    simulated = quantile_table(function, prob=[0.05, 0.9], reps=65_536, **law).rows
    for a, b in zip(computed, simulated, strict=True):
        assert abs(a.quantile - b.quantile) < 4 * b.se
        assert a.se < b.se / 20


def test_sizes_are_computed_too():
    curve = size_curve(quadratic(lambda p: p.J[-1] ** 2), c_x=[0, -2])
    expected = stats.chi2.sf(stats.chi2.isf(0.05, 1) * 4 / -math.expm1(-4), 1)
    assert [row.size for row in curve.rows] == pytest.approx([0.05, expected], rel=1e-6)
    assert "without simulation" in " ".join(str(curve).split())


@pytest.mark.slow
def test_a_time_that_no_grid_has_gets_an_error_that_covers_it():
    law = limit(quadratic(lambda p: p.at(p.W_y, 0.3137) ** 2))
    assert abs(law.sf(1.0) - stats.chi2.sf(1 / 0.3137, 1)) < law.sf_se(1.0) < 1e-3


def test_forms_may_be_supplied():
    def forms(steps, dim):
        return Quadratic(np.eye(1), copies=dim)

    squares = functional(lambda p, dim=1: (p.brownian(dim)[-1] ** 2).sum(), quadratic=forms)
    found = critical_value(squares, params={"dim": 30}, prob=0.95)
    assert float(found) == pytest.approx(stats.chi2.ppf(0.95, 30), rel=1e-7)


@pytest.mark.slow
def test_a_process_too_fast_for_the_matrices_is_simulated_with_a_notice():
    with pytest.warns(AsymdistWarning, match="is simulated wherever"):
        found = critical_value(quadratic(lambda p: p.J[-1] ** 2), c_x=-1100, prob=0.9, reps=1000)
    assert found.source == ["simulated"]
    assert abs(float(found) - stats.chi2.ppf(0.9, 1) / 2200) < 4 * found.se[0]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (limits.sup_wald, "not quadratic"),
        (limits.fixed_b, "not quadratic"),
        (lambda p: p.integral(p.W_y**2) + 1e-6 * p.W_y[-1] ** 4, "not quadratic"),
        (lambda p: jnp.minimum(p.W_y[-1] ** 2, 40), "not quadratic"),
        (lambda p: p.W_x[-1] / p.W_y[-1], "both signs"),
        (lambda p: p.W_x[-1] ** 2 / p.W_x[-1] ** 2, "the same on every path"),
        pytest.param(lambda p: jnp.sum(p.W_y**2), "no limit", marks=pytest.mark.slow),
    ],
)
def test_a_false_claim_is_refused(function, cause):
    with pytest.raises(InputError, match=cause):
        critical_value(quadratic(function))
