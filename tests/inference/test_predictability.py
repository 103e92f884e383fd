"""IVX against published values and plain loops, and what its command says."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from support import GOYAL, assert_rates_within, one_sample

from asymdist import InputError, constancy_test, monte_carlo, predictability_test, simulate_data
from asymdist.inference.statistics.ivx_bootstrap import wild_samples

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
KMS = GOYAL.with_name("kms.csv")
Y, X = one_sample("leverage", nobs=120)
OTHER = one_sample("rate", nobs=120, seed=3)[1]


def instrument(x):
    zeta = np.zeros_like(x)
    for t in range(1, len(x)):
        zeta[t] = (1 - (len(x) - 1) ** -0.95) * zeta[t - 1] + x[t] - x[t - 1]
    return zeta[:-1]


@pytest.mark.skipif(not KMS.exists(), reason="needs the data of Kostakis et al.")
@pytest.mark.parametrize(
    ("names", "horizon", "slopes", "walds"),
    [
        ("DE", 1, ["-0.0033"], [0.393, 0.393]),
        ("DE", 4, [], [0.138, 0.138]),
        ("DE", 12, [], [0.005, 0.005]),
        ("DP", 1, ["0.006489"], [2.031, 2.031]),
        ("DP", 4, ["0.006931"], [2.271, 2.271]),
        ("DP,TBL", 1, ["0.0061", "-0.0807"], [1.819, 1.957, 3.644]),
        ("EP,TBL", 12, [], [6.383, 3.166, 7.614]),
    ],
)
def test_the_published_values(cli, names, horizon, slopes, walds):
    flags = f"--x {names} --horizon {horizon} --joint --plain --method ivx --format csv"
    rows = pd.read_csv(io.StringIO(cli(f"predictability {KMS} --y Ret {flags}").out))
    assert rows.statistic.round(3).tolist() == walds
    for slope, printed in zip(rows.slope, slopes, strict=False):
        assert f"{slope:.{len(printed.partition('.')[2])}f}" == printed
    assert rows.pvalue.tolist() == pytest.approx(stats.chi2.sf(rows.statistic, rows.df))


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize("robust", [False, True])
def test_the_statistic_by_loops(horizon, robust):
    T, K, zeta = 120, horizon, instrument(X)
    N, e = T - K + 1, sm.OLS(Y[1:], sm.add_constant(X[:-1])).fit().resid
    u, weights = sm.OLS(X[1:], X[:-1]).fit().resid, [(h, 1 - h / 5) for h in range(1, 5)]
    uu = u @ u + 2 * sum(w * u[h:] @ u[:-h] for h, w in weights)
    ue = u @ e + sum(w * u[h:] @ e[:-h] for h, w in weights)
    y, x, z = (np.array([v[t : t + K].sum() for t in range(N)]) for v in (Y[1:], X[:-1], zeta))
    A = zeta[:N] @ (x - x.mean())
    M = z**2 @ e[K - 1 :] ** 2 if robust else z @ z * (e @ e) / T
    M -= N * (e @ e - ue**2 / uu) / T * z.mean() ** 2
    row = predictability_test(Y, X, horizon=K, robust=robust, method="ivx").rows[0]
    assert (row.slope, row.se) == pytest.approx((zeta[:N] @ (y - y.mean()) / A, M**0.5 / abs(A)))
    assert (row.statistic, row.nobs) == (pytest.approx((row.slope / row.se) ** 2), N)


def test_units_and_the_slope_of_a_control_change_no_test():
    one = predictability_test(Y, X, control=OTHER, draws=99).rows[0]
    y = 1e150 * (Y + 2 + 3 * np.roll(OTHER, 1))
    two = predictability_test(y, -1e-100 * X, control=OTHER, draws=99).rows[0]
    together = predictability_test(Y, {"x": X, "c": OTHER}, joint=True, draws=99).rows
    assert two.slope == pytest.approx(-1e250 * one.slope)
    for row in (two, together[0]):
        assert (row.statistic, row.pvalue) == pytest.approx((one.statistic, one.pvalue))
    assert [(row.predictor, row.df) for row in together] == [("x", 1), ("c", 1), ("(joint)", 2)]


def test_the_bootstrap_gives_both_residuals_of_a_date_one_sign():
    fit = sm.OLS(X[1:], sm.add_constant(X[:-1])).fit()
    e = sm.OLS(Y[1:], sm.add_constant(X[:-1])).fit().resid
    y, x, _ = next(wild_samples(Y, X[None], {}, 5, np.random.default_rng(1)))
    signs = y[:, 1:] / e
    assert np.unique(signs.round(9)).tolist() == [-1, 1]
    root = sm.OLS(X[1:], sm.add_constant(np.column_stack([X[:-1], Y[1:]]))).fit().params[1]
    assert np.allclose(x[:, 0, 1:] - min(root, 1) * x[:, 0, :-1], signs * fit.resid)
    assert np.allclose(x[:, 0, 0], X[0] - X.mean())
    y, x, _ = next(wild_samples(Y, np.array([X, OTHER]), {}, 5, np.random.default_rng(1)))
    assert np.allclose(x[:, 0, 1:] - fit.params[1] * x[:, 0, :-1], signs * fit.resid)
    assert not x[..., 0].any()


def test_the_bootstrap_keeps_its_size_where_the_variance_breaks():
    data = simulate_data("variance-break", nobs=100, reps=400, root=1)
    found = [
        predictability_test(y, x, draws=39, seed=k).rows[0].pvalue <= 0.05
        for k, (y, x) in enumerate(zip(data.y, data.x, strict=True))
    ]
    assert stats.binomtest(sum(found), 400, 0.05).pvalue > 1e-3


def test_overlapping_returns_get_no_pvalue_and_serial_errors_a_caution():
    overlap, serial = (
        predictability_test(*one_sample(dgp, nobs=600), draws=19, y_lags=0).rows[0]
        for dgp in ("overlap", "serial")
    )
    assert (overlap.pvalue, serial.pvalue is None) == (None, False)
    assert "--horizon 12" in overlap.note
    assert "serially correlated" in serial.note
    assert predictability_test(Y, X, method="ivx").notices == ()


@pytest.mark.parametrize(("ones", "has_pvalue", "is_cautioned"), [(2, 0, 1), (7, 1, 1), (15, 1, 0)])
def test_a_dummy_with_few_ones(ones, has_pvalue, is_cautioned):
    x = np.isin(np.arange(121), 3 + 7 * np.arange(ones))
    (row,) = predictability_test(Y, x, draws=19).rows
    assert (row.pvalue is not None, "fewer than 10 dates" in row.note) == (has_pvalue, is_cautioned)
    assert predictability_test(Y, x, robust=False, method="ivx").rows[0].note == ""


def test_chi_square_with_several_regressors_gets_a_caution():
    assert "far too small" in predictability_test(Y, X, control=OTHER, method="ivx").rows[0].note


def test_one_bad_predictor_does_not_stop_the_others(cli, tmp_path):
    pd.DataFrame({"y": Y, "x": X, "flat": 1.0}).to_csv(tmp_path / "d.csv", index=False)
    done = cli("predictability d.csv --y y --x flat,x --draws 99 --format json")
    flat, x = json.loads(done.out)["rows"]
    assert (flat["pvalue"], "constant" in flat["note"]) == (None, True)
    assert x["pvalue"] == pytest.approx(predictability_test(Y, X, draws=99).rows[0].pvalue)
    assert "flat: Not tested." in cli("predictability d.csv --y y --x flat,x").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x": {"a": X, "b": 1 - X}, "joint": True}, "'b' is collinear with 'a'"),
        ({"x": {"a": X}, "control": {"a": OTHER}, "joint": True}, "'a' would stand for two"),
        ({"x": np.random.default_rng(0).random((121, 13)), "joint": True}, "can bear 12"),
        ({"horizon": 61}, "too few rows of T = 120. Use at most 60"),
        ({"x": np.arange(121) % 12 == 0, "horizon": 12}, "seasonal dummy"),
        ({"x": np.arange(121) > 112, "horizon": 12}, "at the horizon 12"),
        (
            {"x": {"a": X, "b": X + 3e-4 * X.std() * OTHER / OTHER.std()}, "joint": True},
            "almost coll",
        ),
        ({"horizon": 0}, "horizon"),
        ({"method": "ivx", "draws": 99}, "belongs to the wild method"),
        ({"y": np.roll(X, 1)}, "fitted perfectly"),
        ({"y": Y[:15], "x": X[:15]}, "too short"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        predictability_test(**{"y": Y, "x": X} | options)


def test_the_ivx_form_of_wald():
    y, x = one_sample(1, nobs=150)
    zeta, z = instrument(x), sm.OLS(y[1:], sm.add_constant(x[:-1])).fit().resid
    fit = sm.OLS(z**2, sm.add_constant(np.column_stack([zeta, zeta**2]))).fit()
    (row,) = constancy_test(y, x, tests="wald", method="ivx").rows
    assert row.statistic == pytest.approx(150 * fit.ess / fit.ssr)
    assert row.pvalue == pytest.approx(stats.chi2.sf(row.statistic, 2))
    assert "needs errors whose variance is constant" in row.note
    assert constancy_test(*one_sample("leverage", nobs=600), method="ivx").rows[0].reject is None
    assert_rates_within(monte_carlo(1, nobs=600, method="ivx", reps=2000).rows, 0.04, 0.06)
