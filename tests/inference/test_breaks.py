"""Breaks in the slope: their test and dates against plain regressions, and what is said."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal, stats

from asymdist import InputError, analyze, constancy_test, monte_carlo
from asymdist.inference.statistics.breaks import BreakScan
from asymdist.inference.statistics.drift import DriftRegression
from asymdist.inference.statistics.slope_break import fit_breaks
from asymdist.inference.statistics.stability import Stability, impact
from asymdist.inference.verdicts import ConstancyPValues

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
NOBS, CHANCE = 200, 1e-3
TIME = np.arange(NOBS + 1) / NOBS
MONTHS = pd.period_range("2000-01", periods=NOBS + 1, freq="M", name="date")
STEP, REVERSED = TIME > 0.5, (TIME > 0.35) & (TIME <= 0.65)  # STEP is 1 from 2008-06


def sample(slope, seed=0, mean=2, intercept=0, root=0):
    """y and x, which has the root 0.93 and the variance 1."""
    u, e = np.random.default_rng(seed).standard_normal((2, NOBS + 1))
    x = mean + signal.lfilter([0.3676], [1, -0.93], u)
    y = signal.lfilter([1], [1, -root], intercept + slope * np.roll(x, 1) + e)
    return pd.Series(y, MONTHS, name="y"), pd.Series(x, MONTHS, name="x")


def rejections(reps, **design):
    """How many samples the joint test rejects at 5%, and the break test."""
    found = []
    for seed in range(reps):
        series = *(v.to_numpy() for v in sample(seed=seed, **design)), np.empty((0, NOBS + 1))
        null = Stability(*series, DriftRegression(*series, True), lambda _: 1)
        found.append([p.value <= 0.05 for p in ConstancyPValues.of(null, 39, seed)])
    return np.sum(found, axis=0)


def test_the_scan_is_a_weighted_regression_at_each_date():
    rng, rows = np.random.default_rng(0), np.arange(60)
    y, w, other = rng.standard_normal((3, 60))
    y, scale = y * np.hypot(1, 2 * w) + 2 * w * (rows > 24), rng.uniform(0.5, 2, 60)
    X = sm.add_constant(np.column_stack([w, other]))
    scan = BreakScan(y[None], X.T[None], scale)

    def fit(*added):
        return sm.WLS(y, np.column_stack([X, *added]), scale**2).fit()

    def t(found):
        return found.params[-1] / max(
            found.HC0_se[-1], found.bse[-1] * (found.df_resid / 60) ** 0.5
        )

    both, shifts = ({k: fit(*[rows < k, w * (rows < k)][:n]) for k in range(5, 56)} for n in (2, 1))
    for gain, fits in ((scan.gain[0], both), (scan.shift_gain[0], shifts)):
        assert gain[5:56] == pytest.approx([fit().ssr - one.ssr for one in fits.values()])
        assert {*gain[:5], *gain[56:]} == {-1}
    best = [min(fits.values(), key=lambda one: one.ssr) for fits in (both, shifts)]
    assert [scan.slope_t()[0], scan.shift_t()[0]] == pytest.approx([*map(t, best)])


def test_the_impact_statistic_by_loops():
    y, x = (v.to_numpy()[:50] for v in sample(STEP))
    parts = sm.OLS(x[1:], sm.add_constant(x[:-1])).fit().resid, y[1:]
    a, b = (np.clip(v / np.abs(v).mean(), -1.5, 1.5) for v in parts)
    g = (a - a.mean()) * (b - b.mean())
    g -= g.mean()
    total = sum((1 - 50**-0.5) ** (t - s - 1) * g[t] * g[s] for t in range(49) for s in range(t))
    assert impact(y[None], x[None])[0] == pytest.approx(total / (g @ g))


def test_the_slopes_and_omega_are_those_of_least_squares():
    y, x = (v.to_numpy() for v in sample(3 * (TIME > 0.3)))
    found = fit_breaks(y[1:], sm.add_constant(x[:-1]).T, 1, 0)
    sides = np.column_stack([TIME[1:] <= 0.3, TIME[1:] > 0.3])
    fit = sm.OLS(y[1:], np.hstack([sides * x[:-1, None], sides])).fit(cov_type="HC3")
    assert (found.slopes, found.errors) == (
        pytest.approx(fit.params[:2]),
        pytest.approx(fit.bse[:2]),
    )
    change = fit.t_test([-1, 1, 0, 0])
    expected = 0.21**0.5 * np.array([*change.effect, *change.conf_int()[0]])
    assert (found.omega, found.least_t) == (
        pytest.approx(expected),
        pytest.approx(change.tvalue.item()),
    )


def test_the_interval_for_the_date_covers_neither_too_seldom_nor_always():
    covered = 0
    for seed in range(300):
        x, e = np.random.default_rng(seed).standard_normal((2, NOBS))
        (date,) = fit_breaks(0.8 * STEP[1:] * x + e, sm.add_constant(x).T, 1, 0).dates
        covered += date.lower <= 100 <= date.upper
    assert stats.binom.ppf(CHANCE, 300, 0.9) <= covered < 300


@pytest.mark.parametrize(
    "null", [{"root": 0.9}, {"intercept": 2 * STEP}], ids=["persistent y", "shift"]
)
def test_a_constant_slope_is_seldom_rejected(null):
    assert rejections(150, slope=1, **null).max() <= stats.binom.isf(CHANCE, 150, 0.07)


@pytest.mark.parametrize(
    ("slope", "mean", "power"),
    [(STEP, 2, 0.8), (10 * STEP, 50, 0.95), (10 * np.sin(12 * TIME), 2, 0.95)],
    ids=["small", "large", "wave"],
)
def test_a_change_is_seen_whatever_its_size(slope, mean, power):
    assert rejections(30, slope=slope, mean=mean)[0] >= stats.binom.ppf(CHANCE, 30, power)


def test_a_study_of_the_break_test_keeps_its_size_under_leverage():
    (row,) = monte_carlo("leverage", tests="break", nobs=100, reps=300, draws=39, workers=1).rows
    assert stats.binomtest(round(300 * row.rate), 300, 0.05).pvalue > CHANCE


@pytest.fixture(scope="module")
def broken():
    return analyze(*sample(10 * STEP), draws=99)


def test_a_large_break_is_dated_and_measured(broken):
    (row,), path = broken.rows, broken.paths.set_index("date")
    assert (row.kind, row.break_date, row.break_lower, row.break_upper) == (
        "break",
        *["2008-06"] * 3,
    )
    errors = stats.norm.isf(CHANCE) / np.sqrt(100 * 0.5)  # x keeps about half its variance in each
    assert [row.slope_before, row.slope_after] == pytest.approx([0, 10], abs=errors)
    assert row.omega_lower < 5 < row.omega_upper < 6
    assert path.slope[["2008-05", "2008-06"]].tolist() == pytest.approx([0, 10], abs=errors)
    assert "at 2008-06 (90% interval: that date alone)" in broken.conclusion
    assert json.loads(broken.to_text("json"))["rows"][0]["breaks"][0]["after"] == row.slope_after


def test_a_break_is_in_the_table_and_the_picture(broken, typeset_page):
    assert "2008-06 to 2008-06" in str(broken)
    assert r"\label{tab:breaks}" in broken.to_text("latex")
    lines = {line.get_label(): line.get_ydata() for line in broken.plot().axes[0].lines}
    assert {*lines["slope between breaks"]} == {broken["x"].slope_before, broken["x"].slope_after}
    assert "Overfull" not in typeset_page(broken)


def test_a_break_that_is_reversed_gets_both_dates():
    (row,) = analyze(*sample(10 * REVERSED), draws=39).rows
    assert [one.date for one in row.breaks] == [str(MONTHS[71]), str(MONTHS[131])]
    assert row.omega_lower < 10 * REVERSED[1:].std() < row.omega_upper


def test_a_gradual_change_is_not_called_a_break():
    (row,) = analyze(*sample(8 * TIME), draws=39).rows
    assert (row.kind, row.break_date) == ("persistent", None)


def test_a_shift_in_the_intercept_is_named_as_such():
    found = analyze(*sample(1, intercept=5 * STEP), draws=99, level=0.01)
    assert (found["x"].kind, found["x"].shift_date) == ("constant", "2008-06")
    assert "intercept?" in str(found)
    assert "may be the intercept that moves" in found.conclusion


@pytest.mark.parametrize("y_lags", [None, 1])
def test_the_path_of_a_slope_on_ys_own_lag_has_its_level(y_lags, monkeypatch):
    """Whether the slope is fitted as a break, or else by the filter."""
    if y_lags:
        monkeypatch.setattr("asymdist.inference.moves.clear_breaks", lambda *_: None)
    y, slope = np.random.default_rng(0).standard_normal(1201), np.repeat([0.45, -0.05], 600)
    for t, own in enumerate(slope):
        y[t + 1] += own * y[t]
    path = analyze(y, y, draws=39, y_lags=y_lags).paths.slope
    # Each half's own least-squares slope has an error below 1 / √600.
    halves = [path[:500].mean(), path[-500:].mean()]
    assert halves == pytest.approx([0.45, -0.05], abs=stats.norm.isf(CHANCE) / 600**0.5)


def test_the_command_test_has_it(cli, tmp_path):
    pd.concat(sample(3 * STEP), axis=1).to_csv(tmp_path / "d.csv")
    line = "test d.csv --y y --x x --tests break --draws 99"
    row = pd.read_csv(io.StringIO(cli(f"{line} --format csv").out)).iloc[0]
    assert (row.method, row.reject, row.break_date) == ("wild", True, "2008-06")
    assert "Fitted with one break" in cli(line).out


def test_the_statistic_ignores_origins_units_and_the_true_slope():
    y, x = sample(0.5 * STEP, root=0.3)
    one, other = (
        constancy_test(*pair, tests="break", draws=39).rows[0]
        for pair in ((y, x), (9 - 1e3 * (y + 4 * x.shift().fillna(0)), 1e6 - x))
    )
    assert (other.statistic, other.pvalue) == pytest.approx((one.statistic, one.pvalue), rel=1e-5)


def test_what_the_break_test_cannot_do():
    y, x = sample(0)
    with pytest.raises(InputError, match="lets the intercept break too"):
        constancy_test(y, x, tests="break", model="no-intercept")
    (row,) = constancy_test(y.to_numpy(), 1.0 * STEP, tests="break", draws=19).rows
    assert (row.pvalue, "Not computed" in row.note) == (None, True)


@pytest.mark.parametrize("root", [0, 0.9])
def test_the_drift_test_alone_cautions_against_a_persistent_y(root):
    drift, of_break = constancy_test(*sample(0, root=root), tests="drift,break", draws=19).rows
    assert ("very persistent" in drift.note, "very persistent" in of_break.note) == (
        root > 0,
        False,
    )
