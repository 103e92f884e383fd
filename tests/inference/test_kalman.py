"""The Kalman filter against dense least squares, and what ``analyze`` makes of its output."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import signal, stats

from asymdist import analyze
from asymdist.inference import moves
from asymdist.inference.statistics import kalman
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.variation import Variation

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")

TEMPER = 1.85  # docs/data-methods.md
Z, FAR = stats.norm.isf([0.05, 1e-3])
NOBS = 200
X, ERRORS = np.random.default_rng(0).standard_normal((2, NOBS + 1))
Y = 2 * np.sin(np.arange(NOBS + 1) / 10) * np.roll(X, 1) + ERRORS


def standardised_residuals(y):
    """Those of y on 1 and lagged x, and the unit of slope that they give to the filter."""
    z = sm.OLS(y[1:], sm.add_constant(X[:-1])).fit().resid
    return z / z.std(), z.std() / X[:-1].std()


def covariances(root, variance, shocks, loading, supplied):
    """Of the slopes s, and of y. The errors get what s leaves of the supplied variance, or 1/10."""
    dates = np.arange(len(loading))
    own = root ** (2 * dates) * variance + shocks * (1 - root ** (2 * dates)) / (1 - root**2)
    S = own[np.minimum.outer(dates, dates)] * root ** abs(np.subtract.outer(dates, dates))
    V, at_the_floor = np.outer(loading, loading) * S, 0
    for t in dates:
        left = supplied[t] - (V[t, t] - V[t, :t] @ np.linalg.solve(V[:t, :t], V[:t, t]))
        V[t, t] += max(left, supplied[t] / 10)
        at_the_floor += left < supplied[t] / 10
    assert 0 < at_the_floor < len(dates)
    return S, V


def test_the_filter_and_the_smoother_are_generalised_least_squares():
    nobs = 80
    y, w, supplied = Y[1 : nobs + 1], X[:nobs], 1 + np.sin(np.arange(nobs)) ** 2
    regressors = np.column_stack([np.ones(nobs), Y[:nobs], np.arange(nobs) / nobs])
    sample = kalman.Observations(np.column_stack([regressors, y]), w, supplied)
    models = kalman.Models(np.array([0.5, 0.95]), np.array([0.6, 2.0]), np.array([-1.0, 0.4]))
    fit, smoothed = kalman.fit(sample, models), kalman.smooth(sample, models)
    for k, (root, variance, pivot) in enumerate(zip(*models, strict=True)):
        S, V = covariances(root, variance, models.shock_variance(nobs)[k], w - pivot, supplied)
        gls = sm.GLS(y, regressors, V).fit()
        assert fit.b[k] == pytest.approx(gls.params)
        assert fit.covariance[k] == pytest.approx(gls.normalized_cov_params)
        assert fit.deviance[k] == pytest.approx(gls.ssr + np.linalg.slogdet(V)[1])
        weights = S * (w - pivot) @ np.linalg.inv(V)
        through_b = weights @ regressors
        errors = S - weights @ V @ weights.T + through_b @ gls.normalized_cov_params @ through_b.T
        assert smoothed.slope[:, k] == pytest.approx(weights @ gls.resid)
        assert smoothed.variance[:, k] == pytest.approx(errors.diagonal())


def test_the_filter_is_given_the_lags_and_the_variance_that_they_leave(monkeypatch):
    given, smooth = [], kalman.smooth
    monkeypatch.setattr(kalman, "smooth", lambda *both: given.append(both[0]) or smooth(*both))
    y = signal.lfilter([1], [1, -0.4, -0.4], ERRORS)
    Variation(DriftRegression(y, X, np.empty((0, NOBS + 1)), True), 2).path()
    z, _ = standardised_residuals(y)
    lags = [sm.OLS(lag, sm.add_constant(X[:-1])).fit().resid for lag in sm.tsa.lagmat(z, 2).T]
    regressors = sm.add_constant(np.transpose(lags))
    assert given[0].columns == pytest.approx(np.column_stack([regressors, z]))
    # A variance has the relative error √(2 / T).
    left = np.mean(sm.OLS(z, regressors).fit().resid ** 2)
    assert given[0].variance.mean() == pytest.approx(left, rel=FAR * math.sqrt(2 / NOBS))


def test_the_band_adds_the_spread_between_models_to_their_own_variances(monkeypatch):
    """Both are so large here that the level's variance, about 1 / T, is lost beside them."""
    smooth, means = kalman.smooth, []

    def spread_out(sample, models):
        found = smooth(sample, models)
        means[:] = 100 * np.arange(len(models.root))
        return found._replace(slope=0 * found.slope + means, variance=0 * found.variance + 1e6)

    monkeypatch.setattr(kalman, "smooth", spread_out)
    path, (_, unit) = analyze(Y, X, draws=19, y_lags=0).paths, standardised_residuals(Y)
    centre = np.polyfit(X[:-1], Y[1:], 1)[0] + unit * np.mean(means)
    reach = unit * Z * math.sqrt(TEMPER * 1e6 + np.var(means))
    for name, side in (("lower", -1), ("slope", 0), ("upper", 1)):
        assert path[name].to_numpy() == pytest.approx(centre + side * reach)


SPREADS = np.array([[0.6], [0.2]])


def logs_of(models):
    """Of the half-life and of omega."""
    return np.log([math.log(0.5) / np.log(models.root), np.sqrt(models.variance)])


@pytest.fixture(scope="module")
def normal_likelihoods():
    """``analyze``, with likelihoods that are normal in those logs and have their peaks at random.

    For each: the logs of its estimates and intervals, and of the models that the path averages,
    less those of the peak; and the steps of its grid.
    """
    fit, smooth, seen, found = kalman.fit, kalman.smooth, {}, []
    units = np.array([[1], [210 * standardised_residuals(Y)[1]]])

    def normal(sample, models):
        seen["steps"] = [[np.diff(np.unique(nodes)).max()] for nodes in logs_of(models)]
        a, b = (logs_of(models) - peak) / SPREADS  # with the correlation 1/2
        deviance = (a**2 - a * b + b**2) / 0.75 + models.pivot**2
        return fit(sample, models)._replace(deviance=deviance)

    def noted(sample, models):
        seen["averaged"] = logs_of(models) - peak
        return smooth(sample, models)

    peaks = np.random.default_rng(0).uniform(*np.log([[4, 0.25], [32, 0.6]]), (12, 2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kalman, "fit", normal)
        patch.setattr(kalman, "smooth", noted)
        patch.setattr(moves, "best_break", lambda *_, **__: None)  # which would widen the bound
        for peak in peaks[..., None]:
            row = analyze(30 * Y, X / 7, draws=19, y_lags=0)["x"]
            ends = [
                [row.half_life_lower, row.half_life, row.half_life_upper],
                [row.omega_lower, row.omega, row.omega_upper],
            ]
            found.append((np.log(ends / units) - peak, seen["averaged"], seen["steps"]))
    return [np.array(part) for part in zip(*found, strict=True)]


def test_the_intervals_are_those_of_the_profile_likelihood(normal_likelihoods):
    """Interpolation must do no worse than rounding, whose error is uniform over a grid's step.

    The profile of omega is taken over the half-life's nodes alone. Their rounding moves it by the
    slope of the regression of one log on the other.
    """
    ends, _, steps = normal_likelihoods
    steps = np.array([[1, 0], [SPREADS[1, 0] / SPREADS[0, 0] / 2, 1]]) @ steps
    errors = (ends - Z * math.sqrt(TEMPER) * SPREADS * [-1, 0, 1]) / steps
    assert np.abs(errors).max() < 1 / 2
    assert np.abs(errors.mean(axis=0)).max() < FAR / math.sqrt(12 * len(errors))


def test_the_path_averages_over_the_posterior_of_a_flat_prior_for_omega(normal_likelihoods):
    """Then log omega is normal, and its mean is above the peak by its variance."""
    logs, variance = normal_likelihoods[1][:, 1], TEMPER * SPREADS[1, 0] ** 2
    assert logs.mean() == pytest.approx(variance, abs=FAR * math.sqrt(variance / logs.size))
    assert logs.var() == pytest.approx(variance, rel=FAR * math.sqrt(2 / logs.size))
