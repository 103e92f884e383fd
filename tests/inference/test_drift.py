"""The drift test, and controls."""

import io
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal
from support import assert_rates_within, one_sample

from asymdist import InputError, constancy_test, monte_carlo, simulate_data
from asymdist.inference.statistics.drift import DriftRegression, slope_roots
from asymdist.inference.statistics.variance import smooth_variance

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
Y, X = one_sample("leverage", nobs=120, omega2=0.02, x_mean=3)
CONTROL = one_sample(1, nobs=120, seed=1)[1]


def drift(y=Y, x=X, **options):
    return constancy_test(y, x, tests="drift", **{"draws": 99} | options).rows[0]


def by_the_book(response, regressors, x, h, lags, centred):
    """The steps of docs/data-methods.md, with statsmodels and a loop over dates."""
    e = pd.Series(sm.OLS(response, regressors).fit().resid)
    null = np.column_stack([regressors, *(e.shift(k, fill_value=0) for k in range(1, lags + 1))])
    z = sm.WLS(e.to_numpy(), null, 1 / h).fit().resid
    w, found = x - np.average(x, weights=1 / h) * centred, []
    for rho in slope_roots(len(e)):
        r = [w[t] * sum(rho ** (t - s - 1) * w[s] * z[s] / h[s] for s in range(t)) for t in e.index]
        terms = sm.WLS(r, null, 1 / h).fit().resid * z / h
        found.append(terms.sum() / math.sqrt(terms @ terms))
    return z, found


@pytest.mark.parametrize(("lags", "intercept"), [(0, True), (2, True), (1, False)])
def test_the_t_ratios_against_plain_regressions(lags, intercept):
    fit = DriftRegression(Y, X, np.empty((0, 121)), intercept)
    regressors = sm.add_constant(X[:-1]) if intercept else X[:-1]
    given = (regressors, X[:-1], fit.scale**-2, lags, intercept)
    z, observed = by_the_book(Y[1:], *given)
    signs = np.sign(np.random.default_rng(0).random((4, 120)) - 0.5)
    t = np.array([observed, *(by_the_book(z * some, *given)[1] for some in signs)])
    expected = (t - t.mean(axis=0)) / t.std(axis=0)
    np.testing.assert_allclose(fit.t_ratios(lags, 4, np.random.default_rng(0)), expected, atol=1e-8)


def test_the_draws_rebuild_the_most_endogenous_control():
    endogenous = signal.lfilter([1], [1, -0.9], Y + 0.3 * np.diff(CONTROL, prepend=0))
    fit = DriftRegression(Y, X, np.array([CONTROL, endogenous]), True)
    lagged = [v[:-1] - v[:-1].mean() for v in (X, CONTROL, endogenous)]
    given = (X[:-1], fit.scale**-2, 0, True)
    z, observed = by_the_book(Y[1:], sm.add_constant(np.column_stack(lagged)), *given)
    own = sm.OLS(lagged[2][1:], lagged[2][:-1]).fit()
    loading, t = own.resid @ z[:-1] / (z @ z), [observed]
    for signs in np.sign(np.random.default_rng(0).random((4, 120)) - 0.5):
        rebuilt = lagged[2] + signal.lfilter([0, loading], [1, -own.params[0]], z * (signs - 1))
        t.append(by_the_book(z * signs, sm.add_constant(np.c_[lagged[0], rebuilt]), *given)[1])
    expected = (t - np.mean(t, axis=0)) / np.std(t, axis=0)
    np.testing.assert_allclose(fit.t_ratios(0, 4, np.random.default_rng(0)), expected, atol=1e-8)


def test_the_roots_and_their_half_lives():
    assert 1 / (1 - slope_roots(108)) == pytest.approx([2, 6, 18, 54])
    assert len(slope_roots(107)) == 3
    assert np.isclose(slope_roots(120) ** drift().half_life, 0.5).sum() == 1


def test_the_fitted_variance_follows_a_break_and_a_link_with_x():
    w, u = np.random.default_rng(0).standard_normal((2, 4000))
    for truth in (np.repeat([1.0, 9.0], 2000), 1 + w**2):
        h = smooth_variance(np.sqrt(truth) * u, w)
        # A smooth of root 0.9 averages 38 squares, which leaves its log an error of 0.23.
        assert np.std(np.log(h / truth)) < 0.23 < np.std(np.log(truth))


@pytest.mark.parametrize("model", ["intercept", "no-intercept"])
def test_units_and_constant_slopes_change_nothing(model):
    first = drift(control=CONTROL, model=model)
    shift = 5 * (model == "intercept")
    y = -1e6 * Y + 3e6 * np.roll(X, 1) - 2e6 * np.roll(CONTROL, 1) + 1e6 * shift
    again = drift(y, (X + shift) / 7, control=(shift - CONTROL) * 1e-9, model=model)
    assert (again.statistic, again.critical_value) == pytest.approx(
        (first.statistic, first.critical_value)
    )
    assert first.reject == (first.pvalue <= 0.05)
    assert drift(control=CONTROL, model=model, seed=1).critical_value != first.critical_value


@pytest.mark.slow
def test_it_keeps_its_size_where_wald_fails():
    rows = monte_carlo(
        "leverage,variance-in-x,serial", nobs=150, tests="drift", draws=39, reps=600
    ).rows
    assert_rates_within(rows, 0.045, 0.05)


def test_without_lags_it_needs_uncorrelated_errors():
    (row,) = monte_carlo("serial", nobs=400, tests="drift", y_lags=0, draws=19, reps=100).rows
    assert row.rate > 0.5


@pytest.mark.slow
def test_it_keeps_its_size_with_controls_and_without_an_intercept():
    study = {"nobs": 100, "tests": "drift", "draws": 39, "reps": 1500}
    for more in (
        {"control": ["endogenous"] * 3},
        {"control": "exogenous"},
        {"model": "no-intercept"},
    ):
        assert_rates_within(monte_carlo("leverage", **study, **more).rows, 0.04, 0.055)


@pytest.mark.parametrize(
    ("slope", "power"),
    [({"rho_beta": 0.6}, 0.5), ({"rho_beta": 0.98}, 0.71), ({"alternative": "break"}, 0.65)],
)
def test_it_detects_each_kind_of_slope(slope, power):
    """The powers are from separate code, with a somewhat different recipe."""
    options = {"nobs": 200, "omega2": 0.03, "y_lags": 0, "draws": 99, "reps": 200}
    assert_rates_within(monte_carlo(1, tests="drift", **slope, **options).rows, power - 0.03, 1)


def test_the_half_life_tells_a_short_lived_slope_from_a_persistent_one():
    for rho, low, high in ((0.6, 1, 4), (0.98, 12, 120)):  # the truth is 1.4 and 34
        data = simulate_data("leverage", nobs=600, omega2=0.02, rho_beta=rho, reps=9)
        found = [drift(y, x, draws=39).half_life for y, x in zip(data.y, data.x, strict=True)]
        assert low <= np.median(found) <= high


def test_a_control_takes_away_the_rejection_that_its_absence_causes():
    y, x = one_sample("leverage", nobs=600)
    other = one_sample(1, nobs=600, seed=1)[1]
    y = y + 0.3 * np.roll(other, 1)
    assert drift(y, x, y_lags=0).reject
    assert drift(y, x, control=other).statistic == pytest.approx(
        drift(one_sample("leverage", nobs=600)[0], x, control=other).statistic
    )


def test_the_lags_follow_the_errors():
    y, x = one_sample("leverage", nobs=1000)
    assert drift(y, x, draws=19).y_lags == 1
    assert drift(y + 0.5 * np.roll(y, 3), x, draws=19).y_lags >= 3


@pytest.mark.parametrize("second", [0.1, 0.2, 0.25, 0.3])
def test_a_lag_must_gain_twice_what_bic_asks(second):
    y, x = one_sample(1, nobs=300)
    fit = DriftRegression(y + second * np.roll(y, 2), x, np.empty((0, 301)), True)
    w = x[:-1] - np.average(x[:-1], weights=fit.scale**2)
    lagged = np.column_stack([pd.Series(fit.errors).shift(k, fill_value=0) for k in (1, 2)])
    one, two = (
        sm.WLS(
            fit.errors,
            np.c_[np.ones(300), w, lagged[:, :k]],
            fit.scale**2 / (1 + w**2 / np.mean(w**2)),
        )
        .fit()
        .ssr
        for k in (1, 2)
    )
    assert fit.best_lags(2) == 1 + (300 * math.log(one / two) > 2 * math.log(300))


def test_overlapping_returns_get_no_decision_unless_the_lags_are_set():
    y, x = one_sample("overlap", nobs=400)
    automatic, given = drift(y, x), drift(y, x, y_lags=12)
    assert (automatic.reject, automatic.pvalue, given.reject is None) == (None, None, False)
    assert all("sums of 12 returns" in row.note for row in (automatic, given))


@pytest.mark.parametrize(
    ("y", "x"),
    [
        (Y, np.median(X) < X),
        (Y, np.arange(121)),
        (Y, np.arange(121) == 50),
        (np.where(np.arange(121) % 3, 0, Y), X),
        (np.where(np.arange(121) == 50, 1e12, Y), X),
        (Y[:21], X[:21]),
    ],
)
def test_awkward_data_get_an_answer(y, x):
    assert 0 < drift(y, x).pvalue <= 1


def test_the_command_its_columns_and_its_picture(cli, tmp_path):
    pd.DataFrame({"y": Y, "x": X, "c": CONTROL.cumsum()}).to_csv(tmp_path / "d.csv", index=False)
    done = cli("test d.csv --y y --x x --control diff(c) --tests drift --y-lags 2 --format csv")
    (row,) = pd.read_csv(io.StringIO(done.out)).itertuples()
    result = constancy_test(Y[1:], X[1:], control=CONTROL[1:], tests="drift", y_lags=2)
    assert (row.method, row.nobs, row.y_lags, "Trimmed 1 row" in done.err) == ("wild", 119, 2, True)
    assert row.statistic == pytest.approx(result.rows[0].statistic)
    assert "controlling for lagged control" in " ".join(str(result).split())
    t, line = result.plot(tmp_path / "drift.png").axes[0].lines
    assert t.get_xdata()[t.get_ydata().argmax()] == pytest.approx(row.half_life)
    assert [t.get_ydata().max(), line.get_ydata()[0]] == pytest.approx(
        [row.statistic, row.critical_value]
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"control": np.full(121, 0.3)}, "'control' is constant"),
        ({"control": 2 - 3 * X}, "collinear with 'x'"),
        ({"control": {"a": CONTROL, "b": X + CONTROL}}, "'b' is collinear with 'x', 'a'"),
        ({"control": np.roll(Y, -1)}, "fitted perfectly"),
        ({"control": CONTROL[:100]}, "'control' has 100"),
        ({"y_lags": 12, "control": CONTROL}, "can bear 12 lags and controls"),
        ({"y_lags": -1}, "y_lags must be"),
        ({"y_lags": "automatic"}, "Did you mean 'auto'"),
        ({"tests": "lm", "y_lags": 1}, "y_lags belongs to the wild method"),
        ({"tests": "lm,drift", "control": CONTROL}, "hybrid method cannot take controls"),
        ({"method": "bootstrap"}, "do not fit the methods"),
        ({"block": 20}, "block belongs"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        constancy_test(Y, X, **{"tests": "drift"} | options)


def test_a_study_refuses_what_its_samples_cannot_bear(cli):
    for line, cause in (("--nobs 15", "drift needs 20"), ("--y-lags 11", "can bear 10")):
        status, _, err = cli(f"montecarlo --tests drift {line}")
        assert (status, cause in err) == (2, True)


@pytest.mark.parametrize(("dgp", "nobs"), [("variance-break", 60), ("leverage", 5000)])
def test_a_studys_single_precision_moves_no_t_ratio_by_what_would_show(dgp, nobs):
    data = simulate_data(dgp, nobs=nobs, reps=1, x_mean=1e4, df=3)
    fit = DriftRegression(data.y[0], data.x[0], np.empty((0, nobs + 1)), True)
    exact = fit.t_ratios(2, 64, np.random.default_rng(0))
    rough = fit.t_ratios(2, 64, np.random.default_rng(0), "cpu", rough=True)
    assert 0 < np.abs(rough - exact).max() < 1e-3  # neighbouring draws of 999 are 0.01 apart
