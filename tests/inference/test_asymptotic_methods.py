"""Tests on data that use the limit laws."""

import math

import numpy as np
import pytest
from scipy import stats
from support import series

from asymdist import InputError, constancy_test, critical_value, pvalue, size_curve
from asymdist.curves.critical_values import SCAN

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


@pytest.fixture(scope="module")
def data():
    """x starts at 0, and its errors move with y's errors and with their squares."""
    u, v = np.random.default_rng(3).standard_normal((2, 301))
    return u, np.cumsum(0.5 * (u**2 - 1) - 0.6 * u + 0.4 * v) - 0.5 * (u[0] ** 2 - 1)


def law_of(result):
    found = result.diagnostics["x"]
    return {
        "model": "intercept",
        **{k: getattr(found, k) for k in ("rho_xy", "rho_xeta", "rho_yeta")},
    }


@pytest.mark.parametrize(("c_x", "level"), [(None, 0.05), (None, 0.01), (-12.5, 0.05)])
def test_asymptotic_takes_the_least_favourable_c_x_or_the_stated_one(data, c_x, level):
    result = constancy_test(*data, tests="lm,wald,lt", method="asymptotic", c_x=c_x, level=level)
    found, dense, spent = result.diagnostics["x"].persistence, c_x, 0
    if c_x is None and level > 0.01:
        dense, spent = np.linspace(found.lower, min(found.upper, 5), 300), 0.01
    elif c_x is None:  # nothing is left to spend on an interval
        dense = np.append(-np.geomspace(1, 1000, 60) + 1, -math.inf)
    for row in result.rows:
        expected = pvalue(row.test, row.statistic, c_x=dense, **law_of(result))
        allowed = 4 * expected.se.max() + 1e-12
        assert row.pvalue == pytest.approx(min(expected.pvalue.max() + spent, 1), abs=allowed)
        critical = critical_value(row.test, c_x=dense, level=level - spent, **law_of(result))
        assert row.critical_value == pytest.approx(
            critical.quantile.max(), abs=4 * critical.se.max()
        )
        assert (row.block, row.reject) == (None, row.pvalue <= level)
    assert result.rows[1].critical_value_se > 0
    assert "standard error" in result.rows[1].note


def test_sum_is_simulated_at_all_three_correlations(data):
    result = constancy_test(*data, tests="sum", method="asymptotic", c_x=0, reps=30_000, seed=5)
    (row,) = result.rows
    (expected,) = size_curve("sum", c_x=0, reps=30_000, seed=5, **law_of(result)).rows
    assert (row.critical_value, row.critical_value_se) == pytest.approx(
        (expected.critical_value, expected.critical_value_se)
    )


def test_size_corrected_is_subsampling_plus_kappa(data):
    result = constancy_test(*data, tests="lm,wald", method="subsampling,size-corrected")
    for plain, corrected in (result.rows[:2], result.rows[2:]):
        q = critical_value(plain.test, c_x=SCAN, level=0.05, **law_of(result)).quantile
        kappa = max(q.max() - q[0], q[-1] - q.min())
        assert kappa > 0.05
        assert corrected.critical_value == pytest.approx(plain.critical_value + kappa)
        assert (corrected.block, corrected.pvalue >= plain.pvalue) == (plain.block, True)


@pytest.mark.parametrize("method", ["asymptotic", "size-corrected"])
def test_the_decision_turns_at_the_pvalue(data, method):
    options = {"tests": "wald", "method": method}
    p = constancy_test(*data, **options).rows[0].pvalue
    below, above = (constancy_test(*data, level=p * k, **options).rows[0] for k in (0.999, 1.001))
    assert (below.reject, above.reject) == (False, True)
    assert (below.pvalue, above.pvalue) == pytest.approx((p, p))


@pytest.mark.parametrize("method", ["asymptotic", "size-corrected"])
@pytest.mark.parametrize(
    ("model", "undecided"),
    [("intercept", ["lm"]), ("no-intercept", ["lm", "lt"]), ("demeaned", [])],
)
def test_a_predictor_far_from_zero_gets_no_decision_from_a_law_that_needs_it_near(
    method, model, undecided
):
    y, x = series(1)
    rows = constancy_test(y, x + 50, tests="lm,wald,lt", method=method, model=model).rows
    assert [row.test for row in rows if row.reject is None] == undecided
    assert [row.test for row in rows if "--model demeaned" in row.note] == undecided


def test_centring_does_not_make_a_predictor_start_at_zero():
    y, x = series(1)
    x = x + np.linspace(0, 30, 151)
    options = {"tests": "lm", "method": "asymptotic", "c_x": 0}
    without, with_intercept = (
        constancy_test(y, x - x.mean(), model=model, **options).rows[0]
        for model in ("no-intercept", "intercept")
    )
    assert without.reject is None
    assert (with_intercept.reject is not None, "only roughly" in with_intercept.note) == (
        True,
        True,
    )


def test_plain_lt_is_scaled_by_the_kurtosis():
    y, x = series(2, 400)
    z = y[1:] - np.polyval(np.polyfit(x[:-1], y[1:], 1), x[:-1])
    row = constancy_test(y, x, tests="lt", robust=False, method="asymptotic", c_x="-inf").rows[0]
    factor = (stats.kurtosis(z, fisher=False) - 1) / 2
    assert row.critical_value == pytest.approx(factor * stats.chi2.isf(0.05, 1))
    assert row.pvalue == pytest.approx(stats.chi2.sf(row.statistic / factor, 1))


def test_a_trend_has_no_correlations_and_so_no_asymptotic_decision():
    row = constancy_test(series(1)[0], np.arange(151), tests="lm", method="asymptotic").rows[0]
    assert (row.reject, "no random error" in row.note) == (None, True)


def test_c_x_needs_the_asymptotic_method(data):
    with pytest.raises(InputError, match="asymptotic method only"):
        constancy_test(*data, c_x=-5)
