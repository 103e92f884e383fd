"""The confidence interval for c_x."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

from asymdist import InputError, constancy_test, limit, persistence_interval
from asymdist.inference.diagnostics.persistence import interval
from asymdist.statistics.paper.longrun import truncation


def series(c_x, nobs, count, ar=0.0, seed=0):
    shocks = lfilter([1], [1, -ar], np.random.default_rng(seed).standard_normal((count, nobs + 1)))
    shocks[:, 0] = 0
    return 7 + lfilter([1], [1, -math.exp(c_x / nobs)], shocks)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("ar", [0, 0.6])
def test_the_statistic_and_its_lags_against_statsmodels(trend, ar):
    (x,) = series(-5, 300, 1, ar)
    t, _, lags, *_ = adfuller(x, maxlag=truncation(300), regression=trend, autolag="BIC")
    found = persistence_interval(x, trend=trend)
    assert (found.statistic, found.lags) == (pytest.approx(t), lags)
    assert lags == (ar > 0)


@pytest.mark.parametrize("c_x", [-3, -30])
def test_at_each_end_the_statistic_is_a_critical_value(c_x):
    found = persistence_interval(series(c_x, 100_000, 1, seed=2)[0], confidence=0.9)
    for end, prob in ((found.lower, 0.95), (found.upper, 0.05)):
        assert limit("df", c_x=end).cdf(found.statistic) == pytest.approx(prob, abs=0.001)
    assert 0 < found.lower_se < 0.01 * (found.upper - found.lower)


@pytest.mark.parametrize(
    ("c_x", "ar"),
    [(-5, 0.5), *(pytest.param(c_x, 0, marks=pytest.mark.slow) for c_x in (2, 0, -5, -20))],
)
def test_it_covers_at_its_nominal_rate(c_x, ar):
    samples = series(c_x, 500, 1000, ar)
    for confidence in (0.9, 0.99):
        found = [interval(x, confidence) for x in samples]
        covered = sum(one.lower <= c_x <= one.upper for one in found)
        assert stats.binomtest(covered, len(samples), confidence).pvalue > 1e-3


@pytest.mark.parametrize("root", [0.8, 0, -0.5])
def test_it_covers_far_from_a_unit_root(root):
    samples = lfilter([1], [1, -root], np.random.default_rng(0).standard_normal((500, 501)))
    found = [interval(x, 0.95, lags=0) for x in samples]
    covered = sum(one.lower <= 500 * (root - 1) <= one.upper for one in found)
    assert stats.binomtest(covered, len(samples), 0.95).pvalue > 1e-3


def test_an_alternating_series_has_the_root_minus_one():
    x = (-1.0) ** np.arange(201) + 1e-7 * np.random.default_rng(0).standard_normal(201)
    assert persistence_interval(x, lags=0).lower == -400


def test_an_explosive_root_is_beyond_the_table_and_gets_no_asymptotic_decision():
    (x,) = series(15, 200, 1)
    y = np.random.default_rng(1).standard_normal(201)
    with pytest.warns(UserWarning, match="more explosive"):
        result = constancy_test(y, x, tests="wald", method="asymptotic")
    found = result.diagnostics["x"].persistence
    assert (found.lower, found.upper, result.rows[0].reject) == (5, math.inf, None)
    assert "above 5" in str(result)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (np.arange(50.0), {}, "no random root"),
        (np.ones(50), {}, "no random root"),
        ([1.0, 3.0, 2.0], {}, "too short"),
        (np.ones((50, 2)), {}, "one series"),
        (series(0, 50, 1)[0], {"confidence": 0.05}, "confidence must"),
        (series(0, 50, 1)[0], {"lags": 40}, "lags must"),
    ],
)
def test_bad_input(x, options, cause):
    with pytest.raises(InputError, match=cause):
        persistence_interval(x, **options)
