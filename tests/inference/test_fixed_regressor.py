"""The tests of Georgiev, Harvey, Leybourne and Taylor (2018)."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from support import GOYAL, assert_rates_within, one_sample

from asymdist import constancy_test, monte_carlo, simulate_data
from asymdist.inference.diagnostics.serial import serial_t_beside_a_moving_slope
from asymdist.inference.methods.fixed_regressor import FixedRegressor
from asymdist.inference.statistics.fixed_design import FixedDesign, best_lags

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
needs_goyal = pytest.mark.skipif(
    not GOYAL.exists(), reason="Goyal's workbook is not beside the checkout"
)
STUDY = {"nobs": 200, "method": "fixed-regressor", "draws": 39}


def regressors(series, lags):
    """A constant, the lagged levels, and the changes with their lags."""
    frame = pd.DataFrame(series.T)
    return sm.add_constant(
        pd.concat(
            [frame.shift(), *(frame.diff().shift(k) for k in range(lags + 1))], axis=1
        ).to_numpy()
    )


def by_regressions(y, X):
    nobs, lagged, fit = len(y), X[:, 1], sm.OLS(y, X).fit()
    lm = np.sum(np.cumsum(lagged * fit.resid) ** 2) / (fit.ssr * np.sum(lagged**2))
    late = (lagged * (np.arange(1, nobs + 1) > k) for k in range(nobs // 10, 9 * nobs // 10 + 1))
    least = min(sm.OLS(y, np.column_stack([X, added])).fit().ssr for added in late)
    return [lm, nobs * (fit.ssr - least) / least], fit.resid


@pytest.mark.parametrize(("lags", "controls"), [(0, 0), (2, 0), (1, 1)])
def test_the_statistics_against_plain_regressions(lags, controls):
    y, x = one_sample(1, nobs=73, x_mean=4, omega2=0.2)
    series = np.array([x, one_sample(1, nobs=73, seed=1)[1]][: 1 + controls])
    design, X = FixedDesign(y, series, "intercept", lags), regressors(series, lags)[lags + 1 :]
    expected, residuals = by_regressions(y[lags + 1 :], X)
    assert design.observed() == pytest.approx(expected)
    drawn = residuals * np.random.default_rng(0).standard_normal((3, 73 - lags))[2]
    assert design.drawn(3, np.random.default_rng(0))[:, 2] == pytest.approx(
        by_regressions(drawn, X[:, : 2 + controls])[0]
    )


@pytest.mark.parametrize("dx_root", [0, 0.5])
def test_the_lags_are_those_of_bic(dx_root):
    y, x = one_sample("leverage", dx_root=dx_root)
    bic = [sm.OLS(y[6:], regressors(x[None], lags)[6:]).fit().bic for lags in range(6)]
    assert best_lags(y, x[None], "intercept") == np.argmin(bic) == (dx_root > 0)


@needs_goyal
def test_the_published_table_2a():
    """Annual log returns on the dividend yield, 1926-2015: LM 0.326 and SupF 7.054."""
    data = pd.read_excel(GOYAL, sheet_name="Annual", index_col="yyyy", engine="calamine")
    y, x = (
        np.log(v / data.Index.shift()).loc[1926:2015] for v in (data.Index + data.D12, data.D12)
    )
    lm, supf = constancy_test(y, x, method="fixed-regressor").rows
    # They scale SupF by the 90 rows, where we have T = 89. No p-value depends on that.
    assert [lm.statistic, supf.statistic * 90 / 89] == pytest.approx([0.326, 7.054], abs=5e-4)


@needs_goyal
def test_the_monthly_dividend_yield_gets_no_decision(cli):
    line = "test --preset goyal --x DP --from 1927 --to 2014 --method fixed-regressor"
    text = " ".join(cli(line, GOYAL).out.split())
    assert "No test gives a decision for DP" in text
    assert "LM and SupF on DP: No decision: the residuals stay serially correlated" in text


@pytest.mark.slow
def test_they_hold_their_size_when_the_variance_triples_or_the_changes_are_correlated():
    assert_rates_within(monte_carlo(1, variance_ratio=3, reps=1000, **STUDY).rows, 0.045, 0.05)
    assert_rates_within(monte_carlo("leverage", dx_root=0.5, reps=1000, **STUDY).rows, 0.045, 0.05)


def test_a_dividend_yield_gets_no_decision_but_a_break_is_still_found():
    for row in monte_carlo("dividend-yield", reps=100, **STUDY).rows:
        assert (row.rate, row.undecided) == (0, 100)
    rows = monte_carlo(1, alternative="break", omega2=0.1, reps=100, **STUDY).rows
    assert min(row.rate for row in rows) > 0.8


def test_the_check_on_the_residuals_is_a_standard_normal_under_heteroskedasticity():
    data, found = simulate_data("leverage", nobs=300, reps=1000), []
    for y, x in zip(data.y, data.x, strict=True):
        design = FixedDesign(y, x[None], "intercept", 0)
        found.append(serial_t_beside_a_moving_slope(design.errors, design.x, design.full))
    assert stats.kstest(found, "norm").pvalue > 1e-3


@pytest.mark.parametrize(("t", "undecided"), [(1.6, []), (1.7, [True]), (2.4, [False, True])])
def test_less_serial_correlation_sets_aside_a_rejection(t, undecided, monkeypatch):
    monkeypatch.setattr(FixedRegressor, "serial_t", t)
    samples = {k > 0: one_sample(1, alternative="break", omega2=k) for k in (0, 1)}
    rows = {k: constancy_test(*one, tests="supf", draws=99).rows[0] for k, one in samples.items()}
    assert [rejects for rejects, row in rows.items() if row.reject is None] == undecided
