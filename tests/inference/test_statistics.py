"""The finite-sample statistics, against statsmodels and the paper's formulas taken literally."""

import itertools
import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import ALL, literal, series

from asymdist.inference.batch import Batch
from asymdist.inference.battery import Battery
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.registry import METHODS
from asymdist.inference.statistics.block_choice import block_grid, choose_blocks
from asymdist.inference.statistics.rolling import rolling_slope
from asymdist.inference.statistics.windows import batches, shortest_windows, window_statistics
from asymdist.processes.parameters import MODELS
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays


def ours(y, x, model="intercept", lags=4, residual_lambda=False):
    spec = Specification(model, lags is not None, residual_lambda)
    return {
        test: float(v)
        for test, v in Regression(Arrays(y, x, lags or 0), spec).statistics(ALL).items()
    }


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("lags", "residual"), [(None, False), (0, False), (5, False), (4, True)])
def test_statistics_against_statsmodels(model, lags, residual):
    y, x = series(1)
    assert ours(y, x, model, lags, residual) == pytest.approx(
        literal(y, x, model, lags, residual), rel=1e-9
    )


@pytest.mark.parametrize(("lags", "in_window"), [(4, 2), (10, 7), (0, 0)])
def test_a_window_is_a_sample_of_its_own(lags, in_window):
    """At T = 150 the default truncation is 4, and at b = 40 it is floor(2.95)."""
    y, x = series(2)
    blocks = {test: [40] for test in ALL}
    found = window_statistics(y[:, None], x[:, None], Specification("intercept"), lags, blocks)
    for start in (0, 57, 110):
        expected = literal(y[start : start + 41], x[start : start + 41], "intercept", in_window)
        assert {test: found[test][40][0, start] for test in ALL} == pytest.approx(
            expected, rel=1e-8
        )
    assert found["lm"][40].shape == (1, 111)


def awkward_samples(nobs):
    """Samples in which running sums cancel, as (dates, samples)."""
    y, x = np.transpose([series(seed, nobs=nobs) for seed in range(9, 18)], (1, 2, 0))
    dates = np.arange(nobs + 1)
    x[20:50, 0], y[100:125, 1] = 1.5, 0
    x[:, 2] += 1000
    x[:, 3] += 3000 * (dates > 300)
    y[40, 4] = 1e5
    y[1:, 5] += 300 * np.sign(np.sin(dates[1:] / 90)) * x[:-1, 5]
    y[:, 6] *= np.exp(-dates / 150)
    x[:, 7] *= np.exp(dates * 12 / nobs)
    x[200:400, 8] *= 1e-4
    return y, x


@pytest.mark.parametrize(
    ("spec", "device", "nobs"),
    [
        (Specification("intercept"), "cpu", 2500),
        (Specification("intercept"), None, 700),
        (Specification("no-intercept", residual_lambda=True), None, 1300),
        (Specification("demeaned", robust=False), None, 700),
    ],
)
def test_running_sums_agree_with_sums_term_by_term(spec, device, nobs):
    (y, x), sizes = awkward_samples(nobs), [6, 16, 23, 90, 400, nobs - 1]
    found = window_statistics(y, x, spec, 30, dict.fromkeys(ALL, sizes), device=device)
    for size in sizes:
        lags = min(30, truncation(size, scale=(30, truncation(nobs))))
        parts = [fit.statistics(ALL) for fit in batches(y, x, spec, size, lags)]
        for test in ALL:
            ours, plain = found[test][size], np.concatenate([part[test] for part in parts]).T
            kept = ~np.isnan(ours)
            assert kept[2:].all()
            np.testing.assert_allclose(ours[kept], plain[kept], rtol=1e-6, atol=1e-7)


def test_truncation_is_exact_at_cubes():
    assert [truncation(n) for n in (99, 100, 799, 800, 2700, 6399, 6400, 12_500, 1055)] == [
        *(3, 4, 7, 8, 12, 15, 16, 20, 8)
    ]


def test_block_grids():
    assert block_grid("lm", 100) == [8, 10, 12, 14, 16, 19, 23, 27]
    assert block_grid("wald", 100) == [23, 25, 26, 27, 29, 30]


def test_distances_tell_apart_what_single_precision_cannot():
    rng = np.random.default_rng(0)
    near = 1 + 1e-9 * rng.random((2, 3, 50))
    for a, b in (near, 1e300 * rng.random((2, 3, 50)), rng.exponential(size=(2, 3, 50))):
        found = [one.distances[10] for one in choose_blocks({10: a, 12: b[:, 2:]}, 3)]
        assert found == pytest.approx(stats.ks_2samp(a, b[:, 2:], axis=1).statistic)


def test_the_smaller_block_of_the_closest_pair_and_the_larger_pair_on_a_tie():
    rng = np.random.default_rng(0)
    windows = {size: rng.random((40, 90 - size)).round(1) for size in (10, 15, 20, 30)}
    windows[15][::2], windows[20][:, :7] = np.nan, np.nan
    for k, found in enumerate(choose_blocks(windows, 40)):
        kept = {b: v[k][~np.isnan(v[k])] for b, v in windows.items() if b != 15 or k % 2}
        pairs = itertools.pairwise(kept)
        expected = {a: stats.ks_2samp(kept[a], kept[b], method="asymp").statistic for a, b in pairs}
        assert found.distances == pytest.approx(expected)
        assert found.block == min(expected, key=lambda b: (round(expected[b], 12), -b))
        np.testing.assert_array_equal(found.windows, kept[found.block])
    tied = {10: [1.0, 2.0], 20: [2.0, 3.0], 30: [3.0, 4.0], 40: [9.0, 9.0]}
    assert choose_blocks({b: np.array([v]) for b, v in tied.items()}, 1)[0].block == 20


@given(st.lists(st.sampled_from([0.1 + 0.2, 0.3, 0.7, -2.0]), min_size=1, max_size=25))
def test_values_in_a_window_are_counted_up_to_rounding(values):
    x = np.array(values)
    shortest = shortest_windows(x)
    for start in range(len(x)):
        for size in range(1, len(x) - start + 1):
            distinct = len(set(x[start : start + size].round(9)))
            assert [shortest[k][start] <= size for k in (2, 3)] == [distinct >= 2, distinct >= 3]


def test_windows_with_a_flat_x_or_a_perfect_fit_are_dropped():
    y, x = series(3)
    x[20:50], y[100:125] = 1.5, 0
    blocks = {"lm": [20], "wald": [20]}
    found = window_statistics(y[:, None], x[:, None], Specification("intercept"), 4, blocks)
    # 11 windows lie in the flat stretch and 2 more have two values; 6 have a constant y.
    assert [np.isnan(found[test][20]).sum() for test in blocks] == [11 + 6, 13 + 6]


def decide(test, method, statistic, windows, level):
    one = METHODS[method](Batch(None, Battery.of(level=level).options, {}, [], False), 0)
    if method == "bootstrap":
        found = against_draws(statistic, np.repeat(windows, 1000), level)
    elif method == "stationary":
        found = one.decide(test, statistic)
    else:
        found = one.compare(test, statistic, windows)
    return (
        found.critical_value.value,
        found.pvalue().value,
        found.pvalue().is_bound,
        found.pvalue().se,
    )


@given(
    st.sampled_from(ALL),
    st.sampled_from(["subsampling", "hybrid", "stationary", "bootstrap"]),
    st.integers(0, 130),
    st.integers(1, 120),
    st.integers(1, 999),
)
def test_a_pvalue_agrees_with_the_decision_at_every_level(test, method, tenths, count, permille):
    statistic, level = tenths / 10, permille / 1000
    critical_value, pvalue, *_ = decide(test, method, statistic, np.arange(count) / 10, level)
    assert 0 < pvalue <= 1
    assert (pvalue <= level) == (statistic > critical_value)


def test_critical_values_by_hand():
    windows = np.arange(100, 0, -1) / 1000
    assert decide("lm", "subsampling", 0.0935, windows, 0.07)[:3] == (0.093, 0.07, False)
    assert decide("lm", "subsampling", 0.2, windows, 0.05)[:3] == (0.095, 0.01, True)
    hybrid = decide("lm", "hybrid", 0.34730, windows, 0.01)
    assert hybrid[:2] == pytest.approx((0.74346, 0.1), abs=1e-5)
    assert decide("wald", "stationary", 7, windows, 0.05)[1] == pytest.approx(math.exp(-3.5))


def test_rolling_slope_against_statsmodels():
    y, x = series(4)
    width, slope, se = rolling_slope(y, x, "intercept")
    fit = sm.OLS(y[-width:], sm.add_constant(x[-width - 1 : -1])).fit(cov_type="HC0")
    assert (slope[-1], se[-1]) == pytest.approx((fit.params[1], fit.bse[1]))
