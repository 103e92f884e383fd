"""Simulated laws, against separate code, published values and exact facts."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from support import ALL, NULL_QUANTILES

from asymdist import AsymdistWarning, quantile_table, simulate_paths
from asymdist.processes.parameters import MODELS
from asymdist.statistics.notation import LAW


def test_every_reference_quantile():
    grid = {"c_x": [0, -5, -20, -50], "rho_xy": [0, -0.3, -0.6, -0.9]}
    ours = pd.concat(
        [
            quantile_table(
                ["lm", "wald"], model=MODELS, rho_xeta=grid["rho_xy"], **grid
            ).to_frame(),
            quantile_table(["sum", "product"], rho_xeta=[0, -0.3], **grid).to_frame(),
        ]
    ).fillna({"model": "no-intercept", "rho_xy": 0, "rho_xeta": 0, "rho_yeta": 0})
    both = NULL_QUANTILES.astype({"c_x": float, "rho_yeta": float}).merge(ours, on=[*LAW, "prob"])
    assert len(both) == len(NULL_QUANTILES) == 384
    allowed = 4 * np.hypot(both.se_x, both.se_y) + 0.003 * both.quantile_x
    assert both[(both.quantile_x - both.quantile_y).abs() > allowed].empty


@pytest.mark.slow
def test_paper_recipe_matches_the_reference_to_its_own_precision():
    with pytest.warns(AsymdistWarning, match="step bias"):
        table = quantile_table("product", c_x=-5, rho_xy=-0.6, rho_xeta=-0.3, recipe="paper")
    assert (table.settings.reps, table.settings.steps) == (20_000, 1_000)
    wanted = NULL_QUANTILES.query(
        "statistic == 'product' & c_x == -5 & rho_xy == -.6 & rho_xeta == -.3"
    )
    for row, quantile in zip(table.rows, wanted["quantile"], strict=True):
        assert abs(row.quantile - quantile) < 4 * row.se
    assert 0.008 < table.rows[1].se / table.rows[1].quantile < 0.03


def test_far_windows_with_an_intercept_give_shins_law():
    table = quantile_table("lm", model="intercept", windows="far", c_x=0)
    assert [row.quantile for row in table.rows] == pytest.approx([0.231, 0.314, 0.533], rel=0.04)


def finite_sample(c_x, rho, model, windows, nobs, reps):
    """The statistics by plain regressions on simulated data, sharing no code with the engine."""
    rng = np.random.default_rng(7)
    matrix = [[1, rho[0], rho[1]], [rho[0], 1, rho[2]], [rho[1], rho[2], 1]]
    eigenvalues, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.abs(eigenvalues))
    e_x, e_y, eta = np.tensordot(root, rng.standard_normal((3, reps, nobs), np.float32), 1)
    x = signal.lfilter([0, 1], [1, -math.exp(c_x / nobs)], e_x) + (1e5 if windows == "far" else 0)

    def centred(v):
        return v - v.mean(axis=1, keepdims=True)

    def residual(v, on):
        return v - (np.vecdot(v, on) / np.vecdot(on, on))[:, None] * on

    def explained(on):
        return np.vecdot(on, eta) ** 2 / np.vecdot(on, on)

    z, regressor = (e_y, x) if model == "no-intercept" else (centred(e_y), centred(x))
    weight = centred(x) if model == "demeaned" else x
    S = np.cumsum(weight * residual(z, regressor), axis=1)
    lm = np.vecdot(S, S) / (nobs * np.vecdot(weight, weight))
    wald = explained(centred(x)) + explained(residual(centred(centred(x) ** 2), centred(x)))
    lt = explained(centred(regressor**2))
    return {"lm": lm, "wald": wald, "sum": wald + lm, "product": wald * lm, "lt": lt}


@pytest.mark.parametrize(
    ("c_x", "rho", "model", "windows"),
    [
        (0, (-0.6, 0.7, 0.1), "no-intercept", "origin"),
        (-8, (0.3, -0.2, 0.85), "intercept", "origin"),
        (-2, (0.6, 0.8, 0), "demeaned", "origin"),  # a singular matrix
        (-3, (-1, 1, -1), "intercept", "origin"),  # one driver
        (5, (-0.8, -0.8, 0.5), "no-intercept", "origin"),
        (0, (-0.9, 0.9, -0.7), "no-intercept", "far"),
        (0, (-0.6, 0.5, 0), "intercept", "far"),
    ],
)
@pytest.mark.slow
def test_laws_against_plain_regressions(c_x, rho, model, windows):
    # With no free noise to blur it, Lin-Teräsvirta shows the 1/T error of a short sample.
    nobs, reps = (8192, 3000) if abs(rho[1]) == 1 else (1024, 12_000)
    draws = finite_sample(c_x, rho, model, windows, nobs, reps)
    rhos = dict(zip(["rho_xy", "rho_xeta", "rho_yeta"], rho, strict=True))
    table = quantile_table(
        ALL, c_x=c_x, model=model, windows=windows, prob=[0.3, 0.6, 0.95], reps=60_000, **rhos
    )
    for row in table.rows:
        below = np.mean(draws[row.statistic] <= row.quantile)
        se = math.sqrt(row.prob * (1 - row.prob) * (1 / reps + 1 / 60_000))
        assert abs(below - row.prob) < 4 * se, row


@pytest.mark.slow
def test_given_W_x_wald_is_noncentral_chi_square():
    rho, paths = -0.6, simulate_paths(-2, reps=12_000, steps=1000)
    J, dW = paths.J[:, :-1], np.diff(paths.W_x)
    K = np.stack([J, J**2], axis=1)
    K -= K.mean(axis=2, keepdims=True)
    f = K @ dW[:, :, None]
    centrality = (f.mT @ np.linalg.solve(K @ K.mT / 1000, f)).ravel() * rho**2 / (1 - rho**2)
    for row in quantile_table("wald", c_x=-2, rho_xeta=rho).rows:
        given = stats.ncx2.cdf(row.quantile / (1 - rho**2), 2, centrality)
        se = math.sqrt(given.var() / len(given) + row.prob * (1 - row.prob) / 250_000)
        assert abs(given.mean() - row.prob) < 4 * se


@pytest.mark.parametrize("c_x", [0, -20])
@pytest.mark.slow
def test_lm_and_wald_are_independent_when_eta_is_uncorrelated(c_x):
    law, slices = {"c_x": c_x, "rho_xy": -0.9}, 1000
    probs = 0.25 + 0.75 * (np.arange(slices) + 0.5) / slices
    upper = quantile_table("lm", prob=probs, seed=1, **law).to_frame()["quantile"].to_numpy()
    for row in quantile_table(["sum", "product"], prob=0.95, seed=2, **law).rows:

        def tail(lm, row=row):
            return stats.chi2.sf(
                row.quantile - lm if row.statistic == "sum" else row.quantile / lm, 2
            )

        # The lowest quarter of LM lies between 0 and upper[0], which brackets its share.
        least, most = (0.75 * tail(upper).mean() + 0.25 * tail(lm) for lm in (1e-9, upper[0]))
        margin = 4 * math.sqrt(0.05 * 0.95 / 250_000)
        assert least - margin < 0.05 < most + margin


@pytest.mark.slow
def test_distant_c_x_nears_independent_cramer_von_mises_and_chi_square():
    rho = {"rho_xy": -0.6, "rho_xeta": -0.3, "rho_yeta": 0.8}
    rows = quantile_table(ALL, c_x=[-1000, "-inf"], prob=0.95, reps=60_000, **rho).rows
    for distant, limit in zip(rows[::2], rows[1::2], strict=True):
        # The reference has gaps of at most 7% at c_x = -50, and they shrink as 1/c_x.
        assert abs(distant.quantile - limit.quantile) < 4 * distant.se + 0.0035 * limit.quantile


def errors_off(draws, rows, paths):
    """How far the share of draws below each quantile is from its probability, in errors."""
    return [
        abs(np.mean(draws[row.statistic] <= row.quantile) - row.prob)
        / math.sqrt(row.prob * (1 - row.prob) * (1 / len(draws[row.statistic]) + 1 / paths))
        for row in rows
    ]


@pytest.mark.parametrize("sign", [1, -1])
def test_lm_is_even_in_rho_xy_and_wald_in_rho_xeta(sign):
    """The engine drops the signs, so its law at one sign must fit regressions at the other."""
    draws = finite_sample(0, (0.9 * sign, 0.9 * sign, 0.81), "no-intercept", "origin", 512, 5000)
    law = {"c_x": 0, "prob": [0.3, 0.6, 0.95], "reps": 20_000}
    for name, rho in (("lm", "rho_xy"), ("wald", "rho_xeta")):
        rows = quantile_table(name, **law, **{rho: [-0.9 * sign, 0]}).rows
        assert max(errors_off(draws, rows[:3], 20_000)) < 4
        assert max(errors_off(draws, rows[3:], 20_000)) > 4  # the correlation does matter


@pytest.mark.parametrize(
    ("model", "windows"),
    [("no-intercept", "origin"), ("intercept", "origin"), ("no-intercept", "far")],
)
def test_lin_terasvirta_against_plain_regressions(model, windows):
    draws = finite_sample(0, (0, -0.8, 0), model, windows, 512, 5000)
    law = {"c_x": 0, "model": model, "windows": windows, "prob": [0.3, 0.6, 0.95]}
    rows = quantile_table("lt", rho_xeta=-0.8, reps=20_000, **law).rows
    assert max(errors_off(draws, rows, 20_000)) < 4


@pytest.mark.slow
def test_lower_tail_of_lm_on_a_known_law():
    """With the weight 1 and a distant c_x, LM is all but Cramér-von Mises."""
    probs = [0.001, 0.01, 0.1]
    rows = quantile_table(
        "lm", model="intercept", windows="far", c_x=[-400, "-inf"], prob=probs
    ).rows
    for near, limit in zip(rows[:3], rows[3:], strict=True):
        # Projecting on J takes a share of about 2 / |c_x| from LM.
        assert abs(near.quantile - limit.quantile) < 4 * near.se + 0.005 * limit.quantile
