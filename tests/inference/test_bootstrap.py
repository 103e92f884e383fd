"""The GARCH residual bootstrap, and the check of a method's size."""

import io
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import GARCH, ZeroMean
from scipy import signal
from statsmodels.regression.linear_model import yule_walker
from support import assert_rates_within, one_sample

from asymdist import InputError, constancy_test, monte_carlo, simulate_data
from asymdist.inference.batch import Batch
from asymdist.inference.battery import Battery
from asymdist.inference.diagnostics.fitted_null import FittedNull, autoregression
from asymdist.inference.diagnostics.garch import boundary, fit_volatility
from asymdist.inference.diagnostics.leverage import fit_leverage
from asymdist.inference.methods.bootstrap import bootstrap_statistics

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
ALL = "lm,wald,sum,product,lt"


def test_the_garch_fit_against_arch():
    errors = one_sample(nobs=5000, garch=(0.1, 0.8, 0.1), root=0)[1][1:]
    theirs = ZeroMean(errors, volatility=GARCH()).fit(disp="off")
    ours = fit_volatility(errors)
    for name, value in (("beta[1]", ours.c1), ("alpha[1]", ours.c2)):
        assert abs(value - theirs.params[name]) < theirs.std_err[name] / 2
    assert np.corrcoef(ours.path, theirs.conditional_volatility**2)[0, 1] > 0.999
    assert boundary(ours.c1, ours.c2) is None


def test_the_fit_with_leverage_against_arch():
    errors = one_sample("leverage", nobs=8000)[0][1:]
    theirs = ZeroMean(errors, volatility=GARCH(o=1)).fit(disp="off")
    ours = fit_leverage(errors)
    rise, fall = (ours.c2 / ours.k * (1 + sign * ours.asymmetry) for sign in (1, -1))
    for name, value in (("beta[1]", ours.c1), ("alpha[1]", rise), ("gamma[1]", fall - rise)):
        assert abs(value - theirs.params[name]) < 2 * theirs.std_err[name]  # ours is on a grid
    assert np.corrcoef(ours.path, theirs.conditional_volatility**2)[0, 1] > 0.995
    # On the sample's own shocks, the recursion gives the sample back.
    again = ours.recursion().errors(np.arange(8000)[:, None])[:, 0]
    np.testing.assert_allclose(
        again, errors - ours.shocks.mean() * ours.scale * ours.path**0.5, atol=1e-9
    )


@pytest.mark.parametrize("coefficients", [[], [0.3], [0.2, 0, -0.4]])
@pytest.mark.filterwarnings("ignore:yule_walker currently returns")
def test_the_autoregression_of_the_errors_against_statsmodels(coefficients):
    noise = np.random.default_rng(0).standard_normal(2000)
    z = signal.lfilter([1], [1, *(-c for c in coefficients)], noise)
    found = -autoregression(z - z.mean())[1:]
    assert found == pytest.approx(
        yule_walker(z, len(coefficients), "mle")[0] if coefficients else []
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_volatility_in_its_samples_follows_falls_as_it_does_in_the_data(sign):
    y, x = one_sample("leverage", nobs=1000)
    ys, _ = FittedNull(sign * y, x, "intercept").bootstrap(np.random.default_rng(0), 100)
    after_a_rise = np.mean(np.sign(ys[1:-1]) * ys[2:] ** 2, axis=0) / np.var(y)
    assert sign * after_a_rise.mean() < -10 * after_a_rise.std() / math.sqrt(100)


def test_a_bootstrap_sample_follows_the_manuals_steps():
    y, x = one_sample("leverage", nobs=125, x_mean=5)
    fits = [fit_leverage(sm.OLS(v[1:], sm.add_constant(x[:-1])).fit().resid) for v in (y, x)]
    root = sm.WLS(x[1:], sm.add_constant(x[:-1]), 1 / fits[1].path).fit().params[1]
    root = min(root + (1 + 3 * root) / 125, 1)
    by_size, edges = np.argsort(abs(fits[0].shocks)), np.round(125 * (np.arange(21) / 20) ** 0.6)
    dates = []
    for date, uniform in enumerate(np.random.default_rng(0).random(125)):
        rank = list(by_size).index(date)
        low, high = edges[edges <= rank].max(), edges[edges > rank].min()
        dates.append(by_size[int(low + (high - low) * uniform)])

    errors = []
    for fit in fits:
        u, h, drawn = fit.shocks, fit.path[0], []
        fitted, stretched = (u**2 * (1 + k * fit.asymmetry * np.sign(u)) for k in (1, 1.5))
        news = fit.c2 / fit.k * stretched * fitted.mean() / stretched.mean()
        for date in dates:
            drawn.append(fit.scale * math.sqrt(h) * (u[date] - u.mean()))
            h = 1 - fit.c1 - fit.c2 + max(fit.c1 + news[date], 0) * h
        errors.append(drawn)
    moves = signal.lfilter([1], [1, -root], [x[0] - x.mean(), *errors[1]])
    found = FittedNull(y, x, "intercept").bootstrap(np.random.default_rng(0), 1)
    assert (abs(root) < 1, abs(fits[0].asymmetry) > 0.1) == (True, True)
    np.testing.assert_allclose(np.hstack(found).T, [[0, *errors[0]], x.mean() + moves], atol=1e-9)


def test_a_bootstrap_sample_keeps_the_start_and_the_sizes_of_shocks_but_not_the_path():
    y, x = one_sample(nobs=500, x_mean=40)
    ys, xs = FittedNull(y, x, "intercept").bootstrap(np.random.default_rng(0), 200)
    np.testing.assert_allclose(xs[0], x[0])
    assert np.corrcoef(np.abs(ys[1:]).mean(axis=1), np.abs(y[1:]))[0, 1] > 0.85
    assert abs(np.mean([np.corrcoef(np.diff(one), np.diff(x))[0, 1] for one in xs.T])) < 0.1
    assert np.corrcoef(np.diff(xs[:, 0]), ys[1:, 0])[0, 1] < -0.9


def test_compiling_and_workers_change_no_bootstrap_sample():
    data, tests = simulate_data("common", nobs=200, reps=3), ALL.split(",")
    plain, compiled = (
        bootstrap_statistics(
            Batch(
                np.array([data.y.T, data.x.T]),
                Battery.of(method="bootstrap", draws=499, workers=1 + compiled).options,
                dict.fromkeys(tests, ()),
                [np.random.SeedSequence(k) for k in range(3)],
                compiled,
            ),
            FittedNull,
        )
        for compiled in (False, True)
    )
    for test in tests:
        np.testing.assert_allclose(compiled[test], plain[test], rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("model", ["no-intercept", "intercept", "demeaned"])
def test_the_bootstrap_is_seeded_and_free_of_units(model):
    y, x = one_sample()
    options = {"tests": ALL, "model": model, "method": "bootstrap", "draws": 199}
    first = constancy_test(y, x, **options).rows
    again = constancy_test(3e5 * y + 2 * np.roll(x, 1), {"a": y, "x": x / 7}, **options).rows[5:]
    assert [row.pvalue for row in first] == [row.pvalue for row in again]
    assert first != constancy_test(y, x, seed=1, **options).rows
    usual = constancy_test(y, x, tests=ALL, model=model).rows
    for row, other in zip(first, usual, strict=True):
        assert (row.statistic, row.reject) == (other.statistic, row.pvalue <= 0.05)
        assert round(200 * row.pvalue, 9).is_integer()


@pytest.mark.slow
def test_the_bootstrap_repairs_the_size_under_leverage():
    """The recipe of release 0.2.0, which had no leverage, rejects 26% of these."""
    options = {"nobs": 200, "x_mean": 50, "reps": 1000, "draws": 39, "block": 40}
    subsampled, bootstrapped = monte_carlo(
        "leverage", tests="wald", method="subsampling,bootstrap", **options
    ).rows
    assert subsampled.rate > 0.2
    assert_rates_within([bootstrapped], 0.05, 0.06)  # that is, below 8.3%


@pytest.mark.slow
def test_the_bootstrap_keeps_its_size_in_other_designs():
    options = {"nobs": 200, "method": "bootstrap", "draws": 39, "reps": 1000}
    assert_rates_within(monte_carlo("1,6", **options).rows, 0.04, 0.06)
    assert_rates_within(monte_carlo("skewed,variance-break", **options).rows, 0.025, 0.07)


@pytest.mark.slow
def test_the_bootstrap_has_more_power_than_subsampling():
    rows = monte_carlo(omega2=0.5, tests="wald", method="bootstrap", draws=199, reps=400).rows
    assert_rates_within(rows, 0.72, 1)  # subsampling has 0.50


def test_the_volatility_warning_points_to_the_bootstrap_which_does_not_repeat_it():
    rows = constancy_test(*one_sample(nobs=600), tests="wald", method="subsampling,bootstrap").rows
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
    (row,) = constancy_test(*change(*one_sample(1)), tests="lm", method="bootstrap", draws=99).rows
    assert report in row.note
    assert 0 < row.pvalue <= 1


def test_the_size_check_shows_what_leverage_does():
    y, x = one_sample("leverage", nobs=600)
    options = {"tests": "wald,drift", "method": "subsampling", "draws": 19, "block": 40}
    result = constancy_test(y, x, check_size=True, size_reps=300, **options)
    wald, drift = result.rows
    assert (wald.size > 0.25, "more often than the level" in wald.note) == (True, True)
    assert abs(drift.size - 0.05) < 3 * math.sqrt(0.05 * 0.95 / 300)
    assert wald.size_se == pytest.approx(math.sqrt(wald.size * (1 - wald.size) / 300))
    unchecked = constancy_test(y, x, **options).rows
    assert [row.pvalue for row in result.rows] == [row.pvalue for row in unchecked]


def test_the_size_check_shows_what_serial_correlation_does():
    options = {"tests": "drift", "draws": 19, "check_size": True, "size_reps": 100}
    y, x = one_sample("serial", nobs=400)
    without, with_lags = (constancy_test(y, x, y_lags=k, **options).rows[0] for k in (0, "auto"))
    assert (without.size > 0.5, with_lags.size < 0.05 + 3 * 0.022) == (True, True)


def test_the_size_check_says_what_it_cannot_vouch_for():
    (y, x), options = one_sample(1), {"draws": 19, "check_size": True, "size_reps": 10}
    rows = constancy_test(y, x, tests="supf,drift", **options).rows
    assert ["cannot vouch" in row.note for row in rows] == [True, False]
    (row,) = constancy_test(y, x, tests="drift", control=np.sin(np.arange(201)), **options).rows
    assert "holds the controls fixed" in row.note


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    simulate_data(1, nobs=120).to_frame()[["y", "x"]].to_csv(tmp_path / "d.csv", index=False)
    line = "test d.csv --y y --x x --method hybrid,bootstrap,fixed-regressor --draws 39"
    done = cli(line, "--check-size", "--size-reps", 10, "--format", "csv", "--plot", "t.png")
    frame = pd.read_csv(io.StringIO(done.out))
    assert list(frame.test[frame.method == "fixed-regressor"]) == ["lm", "supf"]
    assert (len(frame), list(frame)[-3:], frame["size"].notna().all()) == (
        10,
        ["size", "size_se", "x_lags"],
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
        constancy_test(*one_sample(), **options)
