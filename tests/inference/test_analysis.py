"""``analyze``: its filter against statsmodels, its tests against their own commands, its output."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import ConciseDateFormatter
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests
from statsmodels.tsa.statespace.mlemodel import MLEModel

import asymdist
from asymdist import InputError, analyze
from asymdist.inference.statistics import kalman
from asymdist.inference.statistics.variance import forecast_variance

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
COLUMNS = (
    "predictor,nobs,root,slope,slope_se,predictability_pvalue,constancy_pvalue,"
    "predictability_adjusted,constancy_adjusted,kind,half_life,omega,omega_lower,omega_upper,note,"
    "break_date,break_lower,break_upper,slope_before,slope_after,own_lags"
)


def moving(root, omega, nobs=500, seed=0):
    """y, x and the slope, for an exogenous x."""
    u, e, v = np.random.default_rng(seed).standard_normal((3, nobs + 1))
    x, slope = lfilter([0.6], [1, -0.8], u), omega * lfilter([(1 - root**2) ** 0.5], [1, -root], v)
    return slope * np.roll(x, 1) + e, x, slope[1:]


@pytest.fixture(scope="module")
def frame():
    y, x, _ = moving(0.98, 0.7, 300)
    noise = np.random.default_rng(1).standard_normal((2, 301))
    months = pd.period_range("1990-01", periods=301, freq="M", name="date")
    columns = {"y": y + 0.5 * np.roll(noise[0], 1), "moves": x, "a_b&c": noise[0], "idle": noise[1]}
    return pd.DataFrame(columns | {"flat": 1.0}, months)


@pytest.fixture(scope="module")
def result(frame):
    return analyze(frame.y, frame.iloc[:, 1:], draws=199)


def test_the_filter_and_the_smoother_are_statsmodels():
    y, x, _ = moving(0.9, 0.3, 150)
    y, w, z = y[1:], x[:-1], np.cos(np.arange(150))
    total = 2 + np.sin(np.arange(150)) ** 2
    models = kalman.Models(np.array([0.9]), np.array([0.09]), np.array([0.4]))
    sample, loading = kalman.Observations(np.column_stack([z, y]), w, total), w - 0.4
    ours, found = kalman.smooth(sample, models), kalman.fit(sample, models)

    # The errors' variance is what the slope leaves of the total.
    shocks, P, h = models.shock_variance(150)[0], 0.09, []
    for load, f in zip(loading, total, strict=True):
        h.append(f - P * load**2)
        P = 0.81 * (P - (P * load) ** 2 / f) + shocks

    def theirs(b, doubt):
        model = MLEModel(y, k_states=2, k_posdef=1)
        model["design"], model["obs_cov"] = np.array([[loading, z]]), np.array([[h]])
        model["transition"], model["selection"] = np.diag([0.9, 1]), [[1], [0]]
        model["state_cov"] = [[shocks]]
        model.initialize_known([0, b], np.diag([0.09, doubt]))
        return model.ssm.smooth()

    diffuse, known = theirs(0, 1e6), theirs(found.b[0, 0], 0)
    assert ours.slope[:, 0] == pytest.approx(diffuse.smoothed_state[0], abs=1e-5)
    assert ours.variance[:, 0] == pytest.approx(diffuse.smoothed_state_cov[0, 0], rel=1e-4)
    assert kalman.prediction_errors(sample, models)[:, 0] == pytest.approx(known.forecasts_error[0])
    assert found.deviance[0] + 150 * np.log(2 * np.pi) == pytest.approx(-2 * known.llf)


@pytest.mark.parametrize("root", [0.4, 0.95, 0.998])
def test_omega_is_the_spread_within_the_sample(root):
    shocks = kalman.Models(np.array([root]), np.array([4.0]), np.zeros(1)).shock_variance(300)[0]
    covariance = shocks / (1 - root**2) * root ** np.abs(np.subtract.outer(*[np.arange(300)] * 2))
    assert covariance.diagonal().mean() - covariance.mean() == pytest.approx(4)


def test_the_forecast_of_the_variance_follows_a_break_only_after_it():
    z, w = np.random.default_rng(0).standard_normal((2, 2000))
    found = forecast_variance(z * np.repeat([1, 5], 1000), w)
    assert found[1000] < 3 < 15 < found[1100:].mean() < 35


@pytest.mark.parametrize(("root", "kind"), [(0.6, "short-lived"), (0.99, "persistent")])
def test_a_long_sample_shows_the_size_the_kind_and_the_path(root, kind):
    y, x, slope = moving(root, 0.6, 3000)
    found = analyze(y, x, draws=39)
    row, path, slope = found["x"], found.paths, slope[-found["x"].nobs :]
    assert (row.kind, row.kind_is_clear) == (kind, True)
    assert 0.6 * slope.std() < row.omega_lower < slope.std() < row.omega_upper < 1.6 * slope.std()
    assert row.half_life_lower < np.log(0.5) / np.log(root) < row.half_life_upper
    assert np.std(path.slope - slope) < (0.5 if root > 0.9 else 0.9) * slope.std()
    assert ((path.lower < slope) & (slope < path.upper)).mean() > 0.85


def test_volatility_is_not_counted_as_variation():
    """With these variances, an independent slope with omega = 1 would be the same model."""
    y, x, _ = moving(0.5, 0, 3000)
    row = analyze(y * np.hypot(1, np.roll(x, 1)) * np.repeat([3, 1], [600, 2401]), x, draws=39)["x"]
    assert (row.kind, row.half_life, row.omega_lower) == ("constant", None, 0)
    assert row.omega_upper < 0.7


def test_the_band_allows_for_a_control_that_is_close_to_x():
    y, u, v = np.random.default_rng(0).standard_normal((3, 201))
    found = analyze(y, u.cumsum(), control=u.cumsum() + 0.3 * v, draws=39)
    assert (found.paths.upper - found.paths.lower).min() > 2 * 1.645 * 0.9 / (0.3 * 200**0.5)


def test_one_date_sets_no_bound():
    found = analyze(
        np.random.default_rng(0).standard_normal(201), 1.0 * (np.arange(201) == 90), draws=39
    )
    assert found["x"].omega_upper == np.inf
    assert ("no bound" in str(found), "do not bound" in found.conclusion) == (True, True)


def test_units_and_origins_do_not_matter():
    y, x, _ = moving(0.95, 0.5, 200)
    one, other = (
        analyze(*pair, draws=39, y_lags=0)
        for pair in ((y, x), (1e3 * y + 7 * np.roll(x, 1), 5 - x / 1e4))
    )
    for name in ("omega", "omega_lower", "omega_upper"):
        assert getattr(other["x"], name) == pytest.approx(1e7 * getattr(one["x"], name), rel=1e-5)
    assert other.paths.slope.to_numpy() == pytest.approx(-1e7 * one.paths.slope - 7e4, rel=1e-4)


def test_the_tests_are_those_of_their_own_commands(frame, result):
    y, x = frame.y, frame.iloc[:, 1:4]
    ivx, drift = (
        asymdist.predictability_test(y, x, draws=199),
        asymdist.constancy_test(y, x, tests="drift", draws=199),
    )
    assert result.pvalues.predictability_pvalue[:3].equals(ivx.pvalues)
    assert result.params[:3].equals(ivx.params)
    assert result.bse[:3].equals(ivx.bse)
    assert result["idle"].root == pytest.approx(drift.diagnostics["idle"].root)
    assert analyze(frame.y, frame.iloc[:, 1:], draws=199, workers=1).rows == result.rows


def test_holms_adjustment_counts_the_predictors_that_were_tested(result):
    for test in ("predictability", "constancy"):
        found = result.pvalues.dropna().sort_values(f"{test}_pvalue")
        steps = multipletests(found[f"{test}_pvalue"], method="holm")[1]
        assert found[f"{test}_adjusted"].to_numpy() == pytest.approx(steps)


def test_a_bad_predictor_keeps_its_row(result):
    assert (result["flat"].nobs, result["flat"].kind) == (None, None)
    assert "is constant" in result["flat"].note
    assert set(result.paths.predictor) == {"moves", "a_b&c", "idle"}


def test_the_paragraph(result):
    assert "each of 3 lagged predictors, 1990-01 to 2015-01 (T = 300)" in result.conclusion
    assert "finds predictability for a_b&c" in result.conclusion
    assert "rejects a constant slope for moves" in result.conclusion
    assert "upper end of the 90% interval" in result.conclusion


@pytest.mark.parametrize("scale", [1, 1e-9, 1e9])
def test_it_fits_100_columns(frame, scale):
    x = (
        frame.iloc[:, 1:3]
        .add_prefix("a very long name " * 4)
        .mask(frame.y.cumsum() * 0 + np.arange(301) < 9, axis=0)
    )
    x["other"] = frame.idle
    text = str(analyze(scale * frame.y, x, draws=39))
    assert max(map(len, text.splitlines())) <= 100
    assert "[2] is a very long name" in " ".join(text.split())


def test_the_latex_is_one_float_for_a_paper(result, typeset_page):
    latex = result.to_text("latex")
    assert latex.count(r"\begin{table}") == latex.count(r"\label{") == 1
    assert latex.rstrip().endswith(r"\end{table}")
    assert re.search(r"moves .*\^\{\*\*\\phantom", latex)
    assert not re.search(r"--\w|-\{\}-|\w=\)", latex)
    assert "Overfull" not in typeset_page(result)


def test_the_picture_is_one_page_with_dates(result):
    figure = result.plot()
    assert (len(figure.axes), figure.get_figheight() < 10) == (3, True)
    assert isinstance(figure.axes[0].xaxis.get_major_formatter(), ConciseDateFormatter)
    assert figure.axes[0].lines[0].get_xdata()[0] == np.datetime64("1990-02-01")
    assert "<table>" in result._repr_html_()


def test_overlapping_returns_get_no_finding():
    data = asymdist.simulate_data("overlap", nobs=400)
    found = analyze(data.y[0], data.x[0], draws=39)
    assert found.pvalues.isna().all(axis=None)
    assert (found["x"].omega, found["x"].note.count("overlap")) == (None, 1)
    assert "could not be tested" in found.conclusion
    with pytest.raises(InputError, match="0 predictors have a path"):
        found.plot()


def test_the_command(cli, frame, result, tmp_path):
    frame.set_axis(["y", "moves", "a", "idle", "flat"], axis=1).to_csv(tmp_path / "d.csv")
    line = "analyze d.csv --y y --x moves,a,idle,flat --draws 199"
    done = cli(f"{line} --format csv --paths p.csv")
    assert done.out.splitlines()[0] == COLUMNS
    found = pd.read_csv(io.StringIO(done.out))
    assert found.omega_upper[:3].tolist() == pytest.approx([r.omega_upper for r in result.rows[:3]])
    paths = pd.read_csv(tmp_path / "p.csv")
    assert list(paths.columns) == ["date", "predictor", "slope", "lower", "upper"]
    assert (len(paths), paths.date[0]) == (900, "1990-02")
    assert json.loads(result.to_text("json"))["conclusion"] == result.conclusion
    for flags, cause in (
        ("--paths d.csv", "same file"),
        ("--level 2", "level"),
        ("--y-lags 50", "can bear"),
    ):
        done = cli(f"{line} {flags}")
        assert (done.status, cause in done.err) == (2, True)


def test_many_predictors_get_enough_draws():
    y, *x = np.random.default_rng(0).standard_normal((5, 41))
    assert analyze(y, np.transpose(x), level=0.01).settings.draws == 1999
    assert "no adjusted p-value can" in analyze(y, np.transpose(x), draws=39).notices[0]


@pytest.mark.parametrize(
    ("y_unit", "x_unit", "mean"), [(1e200, 1, 0), (1, 1e200, 0), (1e-200, 1e-200, 0), (1, 1, 1e8)]
)
def test_extreme_units_and_means(y_unit, x_unit, mean):
    y, x, _ = moving(0.95, 0.1, 100)
    one, other = analyze(y, x, draws=39), analyze(y_unit * y + mean, x_unit * x + mean, draws=39)
    assert other["x"].root == pytest.approx(np.polyfit(x[:-1], x[1:], 1)[0])
    assert other["x"].constancy_pvalue == one["x"].constancy_pvalue
    assert other["x"].omega_upper * x_unit / y_unit == pytest.approx(one["x"].omega_upper, rel=1e-4)
    assert max(map(len, str(other).splitlines())) <= 100


def test_no_share_is_above_the_whole_and_nothing_is_called_constant():
    y, x, _ = moving(0.5, 0, 25)
    found = analyze(y, x, draws=39)
    assert found["x"].omega_upper * x[:-1].std() > y[1:].std()
    assert (found["x"].share_upper, "cause all of the variance" in found.conclusion) == (1, True)
    assert found.to_frame().kind[0] == "constant"
    assert "none seen" in str(found)
    assert found.plot().axes[0].get_title().startswith("x\nno move seen")


def test_a_pvalue_near_the_level_gets_more_draws_unless_they_are_set():
    y, x, _ = moving(0.5, 0, 40)
    level = analyze(y, x, draws=9999, seed=1)["x"].predictability_pvalue
    free, held = (analyze(y, x, level=round(level + 0.005, 3), draws=n)["x"] for n in (None, 999))
    assert free.predictability_draws > held.predictability_draws == 999
    assert free.predictability_pvalue_se < held.predictability_pvalue_se / 2
    assert "another seed could reverse" in held.note


def test_both_pictures_draw_a_slope_alike(frame, result):
    rolling = asymdist.constancy_test(frame.y, frame.idle, tests="drift", draws=19).plot().axes[-1]
    ours, theirs = (axes.get_legend_handles_labels() for axes in (result.plot().axes[-1], rolling))
    assert ours[1][1:] == theirs[1][1:] == ["pointwise 90% band", "full-sample slope", "zero"]
    slope = np.polyfit(frame.idle[:-1], frame.y[1:], 1)[0]
    assert [lines[2].get_ydata()[0] for lines, _ in (ours, theirs)] == pytest.approx([slope] * 2)
