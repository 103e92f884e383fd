"""The two bootstraps, and the check of a method's size."""

import io
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import GARCH, ZeroMean

from asymdist import InputError, constancy_test, monte_carlo, simulate_data
from asymdist.inference.diagnostics.fitted_null import FittedNull
from asymdist.inference.diagnostics.garch import fit_volatility
from asymdist.inference.methods.bootstrap import bootstrap_statistics
from asymdist.inference.methods.fixed_regressor import fixed_regressor
from asymdist.inference.statistics.regression import Specification

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
ALL = "lm,wald,sum,product,lt"


def sample(dgp="common", nobs=200, **options):
    data = simulate_data(dgp, nobs=nobs, **options)
    return data.y[0], data.x[0]


def test_the_garch_fit_against_arch():
    errors = sample(nobs=5000, garch=(0.1, 0.8, 0.1), root=0)[1][1:]
    theirs = ZeroMean(errors, volatility=GARCH()).fit(disp="off")
    ours = fit_volatility(errors)
    for name, value in (("beta[1]", ours.c1), ("alpha[1]", ours.c2)):
        assert abs(value - theirs.params[name]) < theirs.std_err[name] / 2
    assert np.corrcoef(ours.path, theirs.conditional_volatility**2)[0, 1] > 0.999
    assert ours.trouble is None


def test_a_bootstrap_sample_keeps_the_start_and_the_sizes_of_shocks_but_not_the_path():
    y, x = sample(nobs=500, x_mean=40)
    ys, xs = FittedNull(y, x, "intercept").shuffled(np.random.default_rng(0), 200)
    np.testing.assert_allclose(xs[0], x[0])
    assert np.corrcoef(np.abs(ys[1:]).mean(axis=1), np.abs(y[1:]))[0, 1] > 0.85
    assert abs(np.mean([np.corrcoef(np.diff(one), np.diff(x))[0, 1] for one in xs.T])) < 0.1
    assert np.corrcoef(np.diff(xs[:, 0]), ys[1:, 0])[0, 1] < -0.9


def test_compiling_and_workers_change_no_bootstrap_sample():
    null, tests = FittedNull(*sample(), "intercept"), tuple(ALL.split(","))
    plain, compiled = (
        bootstrap_statistics(
            [(null, np.random.SeedSequence(k)) for k in range(3)],
            *(200, 499, Specification("intercept"), 5, tests),
            compiled=compiled,
            workers=1 + compiled,
        )
        for compiled in (False, True)
    )
    for test in tests:
        np.testing.assert_allclose(compiled[test], plain[test], rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("model", ["no-intercept", "intercept", "demeaned"])
def test_the_bootstrap_is_seeded_and_free_of_units(model):
    y, x = sample()
    options = {"tests": ALL, "model": model, "method": "bootstrap", "draws": 199}
    first = constancy_test(y, x, **options).rows
    again = constancy_test(3e5 * y + 2 * np.roll(x, 1), {"a": y, "x": x / 7}, **options).rows[5:]
    assert [row.pvalue for row in first] == [row.pvalue for row in again]
    assert first != constancy_test(y, x, seed=1, **options).rows
    usual = constancy_test(y, x, tests=ALL, model=model).rows
    for row, other in zip(first, usual, strict=True):
        assert (row.statistic, row.reject) == (other.statistic, row.pvalue <= 0.05)
        assert round(200 * row.pvalue, 9).is_integer()


def assert_sizes_within(rows, low, high):
    for row in rows:
        assert low - 3 * row.se < row.rate < high + 3 * row.se, row


def test_the_bootstrap_repairs_the_size_under_a_common_volatility():
    options = {"nobs": 200, "x_mean": 50, "reps": 400, "draws": 99}
    subsampled, bootstrapped = monte_carlo(
        "common", tests="wald", method="subsampling,bootstrap", **options
    ).rows
    assert subsampled.rate > 0.15
    assert_sizes_within([bootstrapped], 0.03, 0.09)


@pytest.mark.slow
@pytest.mark.parametrize(("nobs", "most"), [(100, 0.1), (200, 0.09), (500, 0.07)])
def test_the_bootstrap_keeps_its_size_in_every_design(nobs, most):
    options = {"nobs": nobs, "x_mean": 50, "method": "bootstrap", "draws": 99, "reps": 2000}
    assert_sizes_within(monte_carlo("1:6", **options).rows, 0.03, 0.065)
    assert_sizes_within(monte_carlo("common", **options).rows, 0.03, most)


@pytest.mark.slow
def test_the_bootstrap_has_more_power_than_subsampling():
    (row,) = monte_carlo(omega2=0.5, tests="wald", method="bootstrap", draws=199, reps=400).rows
    assert row.rate > 0.75 - 3 * row.se


def test_the_volatility_warning_points_to_the_bootstrap_which_does_not_repeat_it():
    rows = constancy_test(*sample(nobs=600), tests="wald", method="subsampling,bootstrap").rows
    assert ["--method bootstrap" in row.note for row in rows] == [True, False]


@pytest.mark.parametrize(
    ("change", "report"),
    [
        (lambda y, x: (np.sign(y) * (1 + np.arange(201) % 2), x), "y ends on the boundary c2 = 0"),
        (lambda y, x: (y * np.exp(np.arange(201) / 15), x), "y ends on the boundary"),
        (lambda y, x: (y, np.arange(201.0)), "x fails, since the series has no random error"),
        (lambda y, x: (y, x + 1.04 ** np.arange(201)), "explosive"),
    ],
)
def test_a_troubled_fit_is_handled_and_reported(change, report):
    (row,) = constancy_test(*change(*sample(1)), tests="lm", method="bootstrap", draws=99).rows
    assert report in row.note
    assert 0 < row.pvalue <= 1


def by_regressions(y, x, with_change):
    nobs, lagged = len(y), x[:-1]
    X = np.column_stack([np.ones(nobs), lagged, np.diff(x)][: 2 + with_change])
    fit = sm.OLS(y, X).fit()
    lm = np.sum(np.cumsum(lagged * fit.resid) ** 2) / (fit.ssr * np.sum(lagged**2))
    late = (lagged * (np.arange(1, nobs + 1) > k) for k in range(nobs // 10, 9 * nobs // 10 + 1))
    least = min(sm.OLS(y, np.column_stack([X, added])).fit().ssr for added in late)
    return lm, nobs * (fit.ssr - least) / least, fit.resid


def test_the_fixed_regressor_statistics_against_plain_regressions():
    y, x = sample(1, nobs=73, x_mean=4, omega2=0.2)
    found = fixed_regressor(y, x, "intercept", 3, np.random.default_rng(0))
    *expected, residuals = by_regressions(y[1:], x, with_change=True)
    assert [found["lm"][0], found["supf"][0]] == pytest.approx(expected)
    drawn = residuals * np.random.default_rng(0).standard_normal((3, 73))[2]
    assert [found["lm"][1][2], found["supf"][1][2]] == pytest.approx(
        by_regressions(drawn, x, False)[:2]
    )


def test_the_fixed_regressor_tests_hold_their_size_when_the_variance_triples():
    options = {"nobs": 200, "variance_ratio": 3, "method": "fixed-regressor", "draws": 99}
    rows = monte_carlo(1, reps=1500, **options).rows
    assert [row.test for row in rows] == ["lm", "supf"]
    assert_sizes_within(rows, 0.05, 0.05)
    assert (
        min(
            r.rate
            for r in monte_carlo(1, alternative="break", omega2=0.1, reps=100, **options).rows
        )
        > 0.8
    )


def test_the_size_check_shows_what_the_design_does():
    y, x = sample(nobs=400)
    options = {"tests": "wald", "method": "subsampling,bootstrap", "draws": 39, "block": 40}
    result = constancy_test(y, x, check_size=True, size_reps=300, **options)
    subsampled, bootstrapped = result.rows
    assert (subsampled.size > 0.12, "more often than the level" in subsampled.note) == (True, True)
    assert bootstrapped.size < 0.07 + 3 * bootstrapped.size_se
    assert subsampled.size_se == pytest.approx(
        math.sqrt(subsampled.size * (1 - subsampled.size) / 300)
    )
    unchecked = constancy_test(y, x, **options).rows
    assert [row.pvalue for row in result.rows] == [row.pvalue for row in unchecked]


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    simulate_data(1, nobs=120).to_frame()[["y", "x"]].to_csv(tmp_path / "d.csv", index=False)
    line = "test d.csv --y y --x x --method hybrid,bootstrap,fixed-regressor --draws 39"
    done = cli(line, "--check-size", "--size-reps", 10, "--format", "csv", "--plot", "t.png")
    frame = pd.read_csv(io.StringIO(done.out))
    assert list(frame.test[frame.method == "fixed-regressor"]) == ["lm", "supf"]
    assert (len(frame), list(frame)[-2:], frame["size"].notna().all()) == (
        10,
        ["size", "size_se"],
        True,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tests": "supf", "method": "hybrid"}, "do not fit the methods"),
        ({"tests": "wald", "method": "fixed-regressor"}, "do not fit the methods"),
        ({"draws": 99}, "draws belongs"),
        ({"method": "bootstrap", "draws": 10}, "Use 19 or more"),
        ({"method": "size-adjusted"}, "Unknown method"),
        ({"size_reps": 100}, "size check"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        constancy_test(*sample(), **options)
