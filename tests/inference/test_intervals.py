"""Intervals and bands, which must be neither too narrow nor too wide.

``analyze`` multiplies its variances by a documented factor, to allow for fat tails. So with normal
errors, its 90% intervals should be between one and √TEMPER times as wide as exact ones.
"""

import math

import numpy as np
import pytest
from scipy import signal, stats

from asymdist import analyze, persistence_interval

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")

TEMPER = 1.85  # docs/data-methods.md
Z = stats.norm.isf(0.05)
CHANCE = 1e-3  # of a false alarm, at each bound
ROOT, OMEGA, NOBS = 0.9, 0.5, 400


def moving_slope(rng, nobs=NOBS):
    """y, x and the slope, which is a stationary AR(1) about 1."""
    x, e, v = rng.standard_normal((3, nobs + 1))
    v[1:] *= math.sqrt(1 - ROOT**2)
    slope = 1 + OMEGA * signal.lfilter([1], [1, -ROOT], v)
    return slope * np.roll(x, 1) + e, x, slope[1:]


def analyzed(y, x, **options):
    return analyze(y, x, draws=19, y_lags=0, workers=1, **options)


@pytest.fixture(scope="module", params=[30, pytest.param(400, marks=pytest.mark.slow)])
def samples(request):
    """The row, the path and the true slope of each."""
    rng = np.random.default_rng(0)
    found = [(analyzed(y, x), s) for y, x, s in (moving_slope(rng) for _ in range(request.param))]
    return [(result["x"], result.paths, slope) for result, slope in found]


def interval(row, name):
    return np.array([getattr(row, name + end) for end in ("_lower", "", "_upper")])


def assert_mean_within(values, low, high):
    reach = stats.t.isf(CHANCE, len(values) - 1) * stats.sem(values)
    assert low - reach < np.mean(values) < high + reach


def test_the_slope_band_covers_neither_too_seldom_nor_too_often(samples):
    shares = [np.mean((path.lower < s) & (s < path.upper)) for _, path, s in samples]
    assert_mean_within(shares, 0.9, 1 - 2 * stats.norm.sf(Z * math.sqrt(TEMPER)))
    errors = [2 * Z * (path.slope - s) / (path.upper - path.lower) for _, path, s in samples]
    assert_mean_within([np.mean(e**2) for e in errors], 1 / TEMPER, 1)
    assert_mean_within([np.mean(e) for e in errors], 0, 0)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("half_life", math.log(0.5) / math.log(ROOT)),
        # The expected variance of an AR(1) about its sample mean.
        ("omega", OMEGA * math.sqrt(1 - np.mean(ROOT ** abs(np.c_[:NOBS] - np.r_[:NOBS])))),
    ],
    ids=["half-life", "omega"],
)
def test_the_intervals_of_a_moving_slope_match_the_errors_of_the_estimates(samples, name, truth):
    rows = [row for row, _, _ in samples if row.half_life]
    with np.errstate(divide="ignore"):  # omega's interval may start at 0
        lower, value, upper = np.log([interval(row, name) / truth for row in rows]).T
    covered, most = np.sum((lower < 0) & (upper > 0)), 1 - 2 * stats.norm.sf(Z * math.sqrt(TEMPER))
    assert stats.binom.ppf(CHANCE, len(rows), 0.9) <= covered
    assert covered <= stats.binom.isf(CHANCE, len(rows), most)
    # Few samples cannot show that a count is too high, but the sizes of their errors can.
    errors = Z * value / np.where(value > 0, value - lower, upper - value)
    low, high = stats.chi2.interval(1 - 2 * CHANCE, len(rows))
    assert low / TEMPER < errors @ errors < high


def test_beside_a_close_control_the_band_is_that_of_least_squares():
    """The level's error then far exceeds the slope's moves."""
    e, u, v = np.random.default_rng(0).standard_normal((3, NOBS + 1))
    control = u + 0.02 * v
    path = analyzed(e, u, control=control).paths
    X = np.column_stack([np.ones(NOBS), u[:-1], control[:-1]])
    slopes, (squares,), *_ = np.linalg.lstsq(X, e[1:])
    se = math.sqrt(TEMPER * squares / (NOBS - 3) * np.linalg.inv(X.T @ X)[1, 1])
    # Each estimate of the errors' standard deviation has the relative error 1 / √(2 T).
    widths = (path.upper - path.lower).to_numpy() / (2 * Z * se)
    assert widths == pytest.approx(1, abs=stats.norm.isf(CHANCE) / math.sqrt(NOBS))
    assert np.abs(path.slope - slopes[1]).max() < 0.1 * se


@pytest.mark.parametrize(("trend", "c_x"), [("n", -2), ("c", -20), ("ct", -10)])
def test_the_persistence_interval_misses_equally_on_either_side(trend, c_x):
    nobs, count, confidence = 400, 300, 0.6
    shocks = np.random.default_rng(0).standard_normal((count, nobs))
    series = signal.lfilter([1], [1, -1 - c_x / nobs], np.pad(shocks, ((0, 0), (1, 0))))
    found = [persistence_interval(x, confidence=confidence, trend=trend, lags=0) for x in series]
    for misses in (sum(c_x < one.lower for one in found), sum(one.upper < c_x for one in found)):
        assert stats.binomtest(misses, count, (1 - confidence) / 2).pvalue > CHANCE
