"""Local power along any parameter."""

import io
import json

import pandas as pd
import pytest
from scipy import stats

from asymdist import AsymdistWarning, InputError, functional, power_curve


def mean(path, drift=0.0, scale=1.0):
    return scale * path.W_y[-1] + drift


@pytest.mark.parametrize("tail", ["upper", "both"])
def test_a_drift_against_the_normal_law(tail):
    params = {"drift": [0, 1, 2.5], "scale": [1, 2]}
    curve = power_curve(mean, null="drift=0", params=params, tail=tail, reps=20_000)
    cut = stats.norm.isf(0.025 if tail == "both" else 0.05)
    for row in curve.rows:
        shift = row.drift / row.scale
        expected = stats.norm.sf(cut - shift) + (tail == "both") * stats.norm.cdf(-cut - shift)
        assert abs(row.power - expected) < 4 * row.se + 1e-12
    assert (curve.rows[0].power, curve.rows[0].se) == (0.05, 0)
    (chart,) = curve.charts()
    assert (chart.x_label, len(chart.curves)) == ("drift", 2)
    assert json.loads(curve.to_text("json"))["null"] == {"drift": 0}
    assert all("drift" in curve.to_text(form) for form in ("table", "latex", "csv"))


def test_dickey_fuller_along_c_x(cli):
    """Bao, Broda and Kan (2026), through catalogue.csv of the references."""
    done = cli("power df --null c_x=0 --c-x -5 --reps 50000 --format csv --plot p.svg")
    (row,) = pd.read_csv(io.StringIO(done.out)).itertuples()
    assert abs(row.power - 0.116514) < 4 * row.se


def test_a_quadratic_law_needs_no_paths_and_c_x_has_a_default_grid():
    squared = functional(lambda path: path.J[-1] ** 2, quadratic=True, tail="lower")
    rows = power_curve(squared, null={"c_x": 0}).rows
    assert (rows[0].c_x, rows[-1].c_x) == (0, -30)
    assert rows[-1].power == pytest.approx(stats.chi2.cdf(60 * stats.chi2.ppf(0.05, 1), 1))


def test_a_checkpoint_knows_the_null(tmp_path):
    run = {"params": "drift=1", "reps": 1000, "checkpoint": tmp_path / "c"}
    assert power_curve(mean, null="drift=0", **run) == power_curve(mean, null="drift=0", **run)
    with pytest.raises(InputError, match="other settings"):
        power_curve(mean, null="drift=0.5", **run)


def test_options_that_cannot_act_get_a_notice():
    with pytest.warns(AsymdistWarning) as caught:
        power_curve(mean, null="drift=0", g=3, method="hybrid", reps=1000)
    said = " ".join(str(one.message) for one in caught)
    assert all(words in said for words in ("g has no", "method has no", "its own null"))


@pytest.mark.parametrize(
    ("statistic", "null", "cause"),
    [
        (mean, "drfit=0", "Did you mean 'drift'"),
        (mean, "drift=0,1", "one value"),
        (mean, "drift", "NAME=VALUES"),
        (mean, "c_x=0", "no parameter of mean"),
        (mean, None, "--null"),
        ("df", "c_x=-inf", "no law at c_x = -inf"),
    ],
)
def test_bad_input(statistic, null, cause):
    with pytest.raises(InputError, match=cause):
        power_curve(statistic, null=null)


def test_rivals_with_one_curve_each_share_a_panel():
    curve = power_curve(["df-coef", "ers"], null="c_x=0", c_x=[0, -5], trend=["c", "ct"])
    drawn = [[one.label for one in chart.curves] for chart in curve.charts()]
    assert drawn == [["df-coef", "ers"]] * 2
