"""Each way of saving time against the plain way of getting the same numbers."""

import math
import shutil
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats
from support import DATA

import asymdist
from asymdist import check_validity, quantile_table, size_curve
from asymdist.distributions.estimates import Estimate
from asymdist.processes import variates
from asymdist.processes.correlations import Correlations
from asymdist.processes.lanes import in_lanes
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.simulation.tuned_simulator import TunedSimulator
from asymdist.statistics.paper import wald
from asymdist.statistics.paper.tuned import Copies, Mixture
from asymdist.statistics.registry import law_of


def test_the_normal_quantiles_are_scipys():
    words = np.r_[-(2**31) : 2**31 : 2**14 + 128, 2**31 - 1].astype(np.int32)
    expected = math.sqrt(2) * special.erfinv(np.asarray(variates.signed_uniform(words), float))
    assert np.abs(np.asarray(variates.normal(words)) / expected - 1).max() < 1e-6


def test_lanes_give_what_vmap_gives():
    def function(given):
        f, time = given["f"], jnp.linspace(0, 1, 9)
        both = jnp.concatenate([f * time[:, None], jnp.ones((9, 1))], axis=1).T
        steps = jax.lax.scan(lambda s, row: (s + row, s), both[:, 0], both.T)[1]
        chosen = jnp.where(time > given["u"], jax.nn.relu(steps[:, 0]), 2).reshape(3, 3)
        return jnp.linalg.solve(chosen + 9 * jnp.eye(3), both @ time) * jnp.sort(f[:, 1])[4]

    rng = np.random.default_rng(0)
    paths = {"f": rng.random((9, 2, 5), np.float32), "u": rng.random(5, np.float32)}
    expected = np.asarray(jax.vmap(function, -1, -1)(paths))
    assert np.asarray(in_lanes(function, paths)) == pytest.approx(expected, rel=1e-5)
    assert in_lanes(lambda _: jnp.ones(2), paths).shape == (2, 5)


@pytest.mark.parametrize("centre", [0.5, 2.0])
def test_the_copies_that_are_picked_have_the_central_law(centre):
    rng, load = np.random.default_rng(0), Correlations(0, 0.6, 0).loadings()
    copies = Copies(1, 0, tuple(rng.standard_normal((2, 200_000))), rng.random(200_000))
    mixture, scores = (
        Mixture.of(load, copies),
        wald.Score([(centre, 0), (0, 0), (0, 0)], None, None),
    )
    picked = wald.is_central(mixture, scores, load.eta_3, copies.chance)
    assert (
        stats.binomtest(picked.sum(), 200_000, math.exp(-((0.75 * centre) ** 2) / 2)).pvalue > 1e-3
    )
    assert stats.kstest(wald.WALD.value(mixture, scores)[picked] / 0.64, "chi2", [2]).pvalue > 1e-3


@pytest.mark.parametrize(("rho_xeta", "rho_yeta"), [(0, 0), (-0.3, 0.5), (0.8, 0)])
def test_integrating_wald_agrees_with_counting_it(rho_xeta, rho_yeta):
    law = {"c_x": -2, "rho_xy": 0.6, "rho_xeta": rho_xeta, "rho_yeta": rho_yeta}
    options = {"prob": [0.3, 0.95, 0.995], "reps": 40_000, **law}
    ours = quantile_table(["sum", "product"], **options)
    with mock.patch.object(TunedSimulator, "combination", return_value=None):
        plain = quantile_table(["sum", "product"], seed=1, **options)
    for row, other in zip(ours.rows, plain.rows, strict=True):
        assert abs(row.quantile - other.quantile) < 4 * math.hypot(row.se, other.se)
    assert rho_xeta or ours.rows[1].se < plain.rows[1].se / 5


def test_the_far_tail_allows_for_the_plain_copies_that_were_not_seen():
    whole, *near = quantile_table(
        "sum", c_x=-5, rho_xeta=[0, 0.001, 0.01], prob=0.9999, reps=100_000
    ).rows
    assert all(abs(row.quantile - whole.quantile) < 3 * row.se for row in near)
    law = law_of("sum", {"c_x": -5.0, "rho_xeta": 0.5})
    (found,) = Engine(Settings.of(4096)).distributions([law])
    for x in (30, 60, 200):
        chance = found.exceedance(Estimate.stated(x, 0.05))
        assert stats.chi2(2).sf(x) < chance.value + 3 * chance.se < 1e-3


def test_the_errors_of_two_stored_tails_do_not_cancel():
    law = {"rho_xy": -0.1, "c_x": -20}
    (row,) = size_curve("predictive-t", method="stationary", **law).rows
    each = asymdist.pvalue("predictive-t", [-1.96, 1.96], **law).se / 2
    assert row.se == pytest.approx(math.hypot(*each), rel=0.05)


@pytest.mark.filterwarnings("ignore:The checkpoint was begun with")
def test_a_checkpoint_of_version_2_goes_on_counting_every_value(tmp_path):
    path, options = (
        shutil.copy(DATA / "checkpoint-v2-table.sqlite", tmp_path),
        {"c_x": -5, "rho_xeta": [0, 0.3], "prob": 0.9},
    )
    resumed = quantile_table("product", reps=4096, checkpoint=path, **options)
    with mock.patch.object(TunedSimulator, "combination", return_value=None):
        for row, other in zip(
            resumed.rows, quantile_table("product", reps=4096, **options).rows, strict=True
        ):
            assert abs(row.quantile - other.quantile) < 0.1 * other.se


def test_sizes_come_from_the_tables_unless_a_run_is_asked_for():
    for name, law in (("lm", {"rho_xy": -0.6}), ("predictive-t", {"rho_xy": -0.9})):
        stored, simulated = (
            size_curve(name, c_x=[-3, -11], **law, **run) for run in ({}, {"reps": 30_000})
        )
        assert ("stored" in str(stored), "stored" in str(simulated)) == (True, False)
        for ours, row in zip(stored.rows, simulated.rows, strict=True):
            assert abs(ours.size - row.size) < 4 * row.se
            assert 0 < ours.se < row.se * math.sqrt(30_000 / 250_000)
    found = check_validity("lm", rho_xy=-0.6, method="subsampling,hybrid,size-corrected")
    assert [row.verdict for row in found.rows] == ["oversized", "valid", "valid"]
    assert '"source": "interpolated"' in found.to_text("json")


@pytest.mark.parametrize(
    "more", [{"statistic": ["lm", "product"]}, {"statistic": "lm", "level": 1e-4}]
)
@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
def test_tables_do_not_answer_where_they_may_be_less_precise(more):
    assert "stored" not in str(size_curve(c_x=-3, rho_xy=0.5, **more))


@pytest.mark.parametrize(
    "options",
    [
        {"tests": "drift", "y_lags": 2},
        {"tests": "drift", "control": np.random.default_rng(0).standard_normal(81).cumsum()},
        {"method": "bootstrap", "tests": "lm,product,lt", "model": "demeaned"},
    ],
)
@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
def test_compiled_bootstraps_are_numpys(options, monkeypatch):
    data = asymdist.simulate_data("leverage", nobs=80)
    plain = asymdist.constancy_test(data.y[0], data.x[0], draws=299, **options)
    monkeypatch.setattr("asymdist.inference.predictor.DATES_WORTH_COMPILING", 0)
    compiled = asymdist.constancy_test(data.y[0], data.x[0], draws=299, **options)
    assert compiled.pvalues.equals(plain.pvalues)
    assert compiled.critical_values.to_numpy() == pytest.approx(plain.critical_values, rel=1e-9)
