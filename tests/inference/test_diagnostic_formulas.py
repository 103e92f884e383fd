"""The diagnostics of a sample, against statsmodels, arch and closed forms."""

import dataclasses
import math

import numpy as np
import pytest
import statsmodels.api as sm
from arch.univariate import GARCH, ZeroMean
from scipy import linalg, signal, stats
from statsmodels.tsa.stattools import acf, adfuller
from support import series

from asymdist import constancy_test, critical_value, persistence_interval
from asymdist.inference.diagnostics.description import clustering_pvalue
from asymdist.inference.diagnostics.garch import fit_volatility, garch_scales

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")

Y, X = series(1) * np.array([[300], [0.02]])


@pytest.fixture(scope="module")
def found():
    return constancy_test(Y, X, tests="lm", method="stationary", lags=5).diagnostics["x"]


def test_slopes_and_offsets_are_in_the_units_of_the_data(found):
    slopes = [np.polyfit(X[:-1], v[1:], 1)[0] for v in (Y, X)]
    assert (found.slope, found.root) == pytest.approx(slopes)
    assert found.start_offset == pytest.approx(abs(X[0]) / np.std(X))
    assert found.mean_offset == pytest.approx(abs(np.mean(X)) / np.std(X))


def test_correlations_are_two_sided_long_run_ones(found):
    e_x, z = (sm.OLS(v[1:], sm.add_constant(X[:-1])).fit().resid for v in (X, Y))
    errors = np.stack([e_x, z, z**2 - np.mean(z**2)])
    parzen = np.array([108, 93, 60, 27, 8, 1]) / 108  # at 0, 1/6, ..., 5/6
    covariance = errors @ linalg.toeplitz(np.pad(parzen, (0, len(z) - 6))) @ errors.T
    scales = np.sqrt(np.diag(covariance))
    expected = (covariance / np.outer(scales, scales))[np.triu_indices(3, 1)]
    assert (found.rho_xy, found.rho_xeta, found.rho_yeta) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("root", "nobs", "clustering", "excluded"),
    [
        (0.89, 280, 0.009, True),
        (0.91, 1000, 0.009, False),
        (0.89, 270, 0.009, False),
        (0.89, 280, 0.011, False),
    ],
)
def test_each_threshold_of_a_stationary_garch_predictor(found, root, nobs, clustering, excluded):
    changed = dataclasses.replace(found, root=root, nobs=nobs, x_clustering=clustering)
    assert changed.stationary_garch == excluded


def test_the_clustering_test_weights_the_autocorrelations_of_chi_square_scores():
    residuals = np.random.default_rng(0).standard_t(4, 200)
    scores = stats.chi2.ppf(stats.rankdata(np.abs(residuals)) / 201, 1)
    weights = 0.85 ** np.arange(1, 21)
    spread = math.sqrt(np.sum(weights**2) / 200)  # each autocorrelation has the variance 1/T
    expected = stats.norm.sf(weights @ acf(scores, nlags=20)[1:], scale=spread)
    assert clustering_pvalue(residuals) == pytest.approx(expected)


def variances(errors, c0, c1, c2, first):
    h = [first]
    for error in errors[:-1]:
        h.append(c0 + c1 * h[-1] + c2 * error**2)
    return np.array(h)


def test_simulated_and_fitted_variances_follow_the_garch_recursion():
    shocks = np.random.default_rng(0).standard_normal(2000)
    scales = garch_scales(shocks, 0.3, 0.7, 0.2, first=5)
    errors = scales * shocks
    np.testing.assert_allclose(scales**2, variances(errors, 0.3, 0.7, 0.2, 5))

    fit, variance = fit_volatility(errors), np.mean(errors**2)
    c0 = variance * (1 - fit.c1 - fit.c2)
    np.testing.assert_allclose(fit.path, variances(errors, c0, fit.c1, fit.c2, variance))
    theirs = ZeroMean(errors, volatility=GARCH()).fit(disp="off")
    for name, value in (("beta[1]", fit.c1), ("alpha[1]", fit.c2)):
        assert abs(value - theirs.params[name]) < theirs.std_err[name] / 2


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_bic_chooses_as_statsmodels_does_where_the_choice_is_close():
    shocks = np.random.default_rng(0).standard_normal((30, 151))
    walks = signal.lfilter([1], [1, -0.15, -0.1], shocks).cumsum(axis=1)
    expected = [adfuller(x, maxlag=4, autolag="BIC")[2] for x in walks]
    assert [persistence_interval(x).lags for x in walks] == expected
    assert len(set(expected)) > 1


@pytest.mark.parametrize("root", [0.7, 0, -0.5])
def test_far_from_a_unit_root_the_interval_is_the_textbook_one(root):
    nobs = 10_000
    x = signal.lfilter([1], [1, -root], np.random.default_rng(0).standard_normal(nobs + 1))
    fit = sm.OLS(x[1:], sm.add_constant(x[:-1])).fit()
    found = persistence_interval(x, lags=0)
    ends = 1 + np.array([found.lower, found.upper]) / nobs
    # They differ at the order 1/T, by a bias of (1 + 3 root)/T and a curvature of 2 root/T.
    np.testing.assert_allclose(ends, fit.conf_int()[1], atol=6 / nobs)


def test_the_error_of_an_end_is_that_of_the_table_times_the_slope():
    """The slope of the end against the quantile is found by changing the confidence."""
    x = signal.lfilter([1], [1, -0.6], np.random.default_rng(0).standard_normal(201))
    found, wider = (persistence_interval(x, confidence=c, lags=0) for c in (0.9, 0.91))
    c_x = -100 * math.acos(1 + found.lower / 200) ** 2
    at, beyond = critical_value("df", c_x=c_x, prob=[0.95, 0.955]).rows
    slope = (found.lower - wider.lower) / (beyond.quantile - at.quantile)
    # An error from 32 groups is good to 13%, and the interval takes the larger of two neighbours.
    assert found.lower_se == pytest.approx(slope * at.se, rel=0.13)
