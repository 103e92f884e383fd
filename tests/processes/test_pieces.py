import subprocess
import sys

import jax
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.covariance import kernel as arch_kernels

from asymdist.errors import InputError
from asymdist.processes.compiling import brief_kernel
from asymdist.processes.least_squares import detrend, least_squares
from asymdist.processes.series import autoregression, lagged, long_run_variance, trend_terms

DATA = np.random.default_rng(0).standard_normal((83, 4))


def test_an_autoregression_obeys_its_equation():
    for shocks, root in [(DATA[:, 0], -0.7), (DATA, [1, 0.5, 0, 1.1]), (np.eye(12), 0.9)]:
        x = autoregression(shocks, root)
        assert x[0] == pytest.approx(shocks[0])
        assert x[1:] - np.multiply(root, x[:-1]) == pytest.approx(shocks[1:])
        x = autoregression(shocks, root, start=3)
        assert np.all(x[0] == 3)
        assert x[1:] - np.multiply(root, x[:-1]) == pytest.approx(shocks)


def test_lags_are_those_of_statsmodels():
    assert np.array_equal(lagged(DATA, 3), sm.tsa.lagmat(DATA, 3, trim="both"))
    assert lagged(DATA, 0).shape == (83, 0)


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_least_squares_is_that_of_statsmodels(trend):
    y, X = DATA[:, 0], DATA[:, 1:].cumsum(axis=0) + 1000
    ours = least_squares(pd.Series(y), X[:, 0].tolist(), pd.DataFrame(X[:, 1:]), trend=trend)
    theirs = sm.OLS(y, sm.tsa.add_trend(X, trend)).fit(method="qr")
    names = {"coefficients": "params", "se": "bse", "t": "tvalues", "residuals": "resid"}
    for own, other in (names | {"ssr": "ssr", "variance": "scale", "df_resid": "df_resid"}).items():
        assert getattr(ours, own) == pytest.approx(getattr(theirs, other), rel=1e-7)
    rows = np.eye(len(theirs.params))
    for which in (1, [0, 2], (2, 1), slice(0, 3)):
        places = list(which) if isinstance(which, tuple) else which
        assert ours.f(which) == pytest.approx(theirs.f_test(rows[places]).fvalue)


def test_several_responses_are_each_fitted_alone():
    both, second = (least_squares(y, DATA[:, 2:], trend="c") for y in (DATA[:, :2], DATA[:, 1]))
    assert both.t[:, 1] == pytest.approx(second.t)
    assert both.f([0, 1])[1] == pytest.approx(second.f([0, 1]))
    assert both.residual_products == pytest.approx(both.residuals.T @ both.residuals)


@pytest.mark.parametrize("lags", [0, 5, 60])
def test_long_run_variances_are_those_of_arch(lags):
    for name, peer in [("bartlett", arch_kernels.Bartlett), ("parzen", arch_kernels.Parzen)]:
        expected = peer(DATA, bandwidth=lags).cov.long_run
        assert long_run_variance(DATA, lags, kernel=name) == pytest.approx(expected)
    expected = arch_kernels.QuadraticSpectral(DATA[:, 0], lags + 0.5, center=False).cov.long_run
    found = long_run_variance(DATA[:, 0], kernel="qs", bandwidth=lags + 0.5, demean=False)
    assert found == pytest.approx(expected.item())


def test_jax_gives_what_numpy_does():
    def everything(shocks):
        x = autoregression(shocks[:, :2], 0.9, start=1)
        fit = least_squares(x[2:], lagged(x, 2), trend="ct")
        variances = long_run_variance(x, 3), long_run_variance(x[:, 0], 40, kernel="parzen")
        return fit.t, fit.f([1, 3]), fit.residuals, detrend(x, "ct"), *variances

    for ours, exact in zip(brief_kernel()(everything)(DATA), everything(DATA), strict=True):
        assert np.asarray(ours) == pytest.approx(exact, rel=1e-4, abs=1e-4)


def test_a_fit_that_has_lost_its_digits_gives_nan():
    t = brief_kernel()(lambda y, x: least_squares(y, x, trend="c").t[0])
    y, x = DATA[:, 0], DATA[:, 1]
    expected = least_squares(y, x, trend="c").t[0]
    assert float(t(y, x + 10)) == pytest.approx(expected, abs=1e-3)
    assert np.isnan([t(y, x + 1000), t(y + 1000, x), t(y, 0 * x)]).all()
    with jax.enable_x64(True):
        assert float(t(y + 1000, x + 1000)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: least_squares(DATA[:5, 0], DATA[:5, 1:], trend="ct"), "has 5.*at least 6"),
        (lambda: least_squares(DATA[1:, 0], DATA[:, 1]), "82 rows, and regressor 1 has 83"),
        (lambda: least_squares(DATA[:, 0], np.ones(83), trend="c"), "collinear: column 2 of 2"),
        (lambda: least_squares(DATA[:, 0] * np.nan, DATA[:, 1]), "NaN"),
        (lambda: least_squares(DATA[:, 0], 1), r"shape \(\)"),
        (lambda: least_squares(DATA[:, 0], DATA[:, 1]).f([0, 1]), "distinct places"),
        (lambda: least_squares(DATA[:, 0], DATA[:, 1:]).f([2, -1]), "distinct places"),
        (lambda: lagged(DATA, 83), "Too few rows"),
        (lambda: lagged(DATA, 1.5), "whole number"),
        (lambda: trend_terms(5, "t"), "Unknown trend"),
        (lambda: autoregression(DATA[:, 0], [0.5, 0.2]), "one for each series"),
        (lambda: long_run_variance(DATA), "either lags or a bandwidth"),
        (lambda: long_run_variance(DATA, bandwidth=0), "positive"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_statistics_on_numpy_arrays_do_not_import_jax():
    code = """
import sys, numpy
from asymdist.statistics.registry import STATISTICS
for form in (one.on_data for one in STATISTICS.values()):
    sample = form.design(numpy.random.default_rng(0), 50)
    value = form.function(*sample) if isinstance(sample, tuple) else form.function(sample)
    assert isinstance(value, numpy.float64) and numpy.isfinite(value), form
assert "jax" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
