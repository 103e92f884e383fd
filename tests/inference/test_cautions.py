"""What the results say about serial correlation, overlap, and the meaning of a rejection."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.api import OLS, add_constant
from support import one_sample

from asymdist import constancy_test, simulate_data
from asymdist.inference.diagnostics.serial import serial_pvalue
from asymdist.inference.statistics.drift import DriftRegression

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


def fits(dgp, reps, **options):
    data = simulate_data(dgp, nobs=300, reps=reps, **options)
    return [
        DriftRegression(y, x, np.empty((0, 301)), True) for y, x in zip(data.y, data.x, strict=True)
    ]


def test_volatility_alone_seldom_raises_an_alarm():
    some = fits("leverage", 1500, df=5)
    alarms = sum(serial_pvalue(fit.errors) < 0.01 for fit in some)
    assert stats.binomtest(alarms, 1500, 0.01).pvalue > 1e-3
    assert not any(fit.overlap for fit in some)


@pytest.mark.parametrize("horizon", [2, 3, 12])
def test_the_span_of_an_overlap_is_found(horizon):
    assert {fit.overlap for fit in fits("overlap", 20, horizon=horizon)} == {horizon}


def test_serial_errors_get_a_caution_on_the_tests_that_they_break():
    y, x = one_sample("serial", nobs=600)
    result = constancy_test(y, x, tests="lm,wald,drift", block=40, draws=19)
    assert ["serially correlated" in row.note for row in result.rows] == [True, True, False]
    assert any(
        notice.startswith("LM and Wald on x: The residuals are") for notice in result.notices
    )
    assert "serially correlated" in constancy_test(y, x, tests="drift", y_lags=0).rows[0].note
    calm = constancy_test(*one_sample("leverage", nobs=600), tests="lm", block=40)
    assert (calm.notices, calm.diagnostics["x"].overlap) == ((), None)


def test_each_caution_is_printed_once_and_names_its_tests(cli, tmp_path):
    y, x = one_sample("overlap", nobs=400)
    pd.DataFrame({"y": y, "a": x, "b": np.roll(x, 3)}).to_csv(tmp_path / "d.csv", index=False)
    done = cli("test d.csv --y y --x a,b --tests lm,wald --block 40")
    text = " ".join((done.out + done.err).split())
    assert text.count("returns that overlap") == 1
    assert "LM and Wald on a, b: y looks like sums of 12 returns that overlap" in text


def test_overlap_is_named_by_a_test_that_gives_no_decision():
    row = constancy_test(*one_sample("overlap", nobs=400), tests="supf", draws=19).rows[0]
    assert row.reject is None
    assert "sums of 12 returns" in row.note


@pytest.mark.parametrize(("first", "count"), [(1, 12), (80, 30), (189, 12), (80, 11)])
def test_a_stretch_of_equal_returns_is_named_and_leaves_drift_undecided(first, count):
    y, x = one_sample("leverage", nobs=200)
    dates = pd.period_range("1990-01", periods=201, freq="M")
    y = pd.Series(y, dates, copy=True)
    y.iloc[first : first + count] = 0
    lm, drift = constancy_test(y, pd.Series(x, dates), tests="lm,drift", draws=19).rows
    span = f"does not change from {dates[first]} to {dates[first + count - 1]}."
    assert [span in lm.note, span in drift.note, drift.reject is None] == [count >= 12] * 3
    assert lm.reject is not None


def test_a_constant_that_is_left_out_gets_a_caution():
    y, x = one_sample(1, nobs=200)
    for shift in (0, 1):
        result = constancy_test(y + shift, x, tests="drift", model="no-intercept", draws=19)
        white = OLS(y[1:] + shift, add_constant(x[:-1])).fit(cov_type="HC0")
        assert result.diagnostics["x"].constant_pvalue == pytest.approx(white.pvalues[0])
        assert ("needs an intercept" in result.rows[0].note) == bool(shift)


def test_a_wald_rejection_is_explained_once_and_points_to_the_drift_test():
    y, x = one_sample("variance-in-x", nobs=600)
    result = constancy_test(y, {"a": x, "b": -x}, tests="wald,sum", method="stationary")
    assert result.conclusion.count("plain heteroskedasticity") == 1
    assert all(words in result.conclusion for words in ("by Wald or Sum", "--tests drift"))
    assert "variance" not in constancy_test(y, x, tests="lm", method="stationary").conclusion


@pytest.mark.parametrize(
    ("options", "notice"),
    [
        ({"tests": "lm", "force_wald": True}, "force_wald has no effect"),
        (
            {"tests": "lm", "residual_lambda": True, "lags": 2},
            "residual_lambda, lags have no effect",
        ),
        ({"tests": "drift", "model": "demeaned"}, "demeaned has no effect"),
        ({"tests": "drift", "robust": False}, "plain has no effect"),
        ({"tests": "wald", "reps": 5000, "seed": 1}, "reps, seed have no effect"),
        ({"tests": "lm", "level": "95%"}, "Did you mean 0.05"),
    ],
)
def test_an_option_that_cannot_act_gets_a_notice(options, notice):
    assert notice in constancy_test(*one_sample(1, nobs=100), **options).notices[0]
