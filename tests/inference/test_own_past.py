"""Lags of y, excluded dates, and grids of responses and horizons."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal, stats
from statsmodels.stats.multitest import multipletests

from asymdist import InputError, analyze, constancy_test, predictability_test, simulate_data
from asymdist.inference.statistics.fixed_design import FixedDesign
from asymdist.inference.statistics.ivx import instrument

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
NOBS, CHANCE = 200, 1e-3
MONTHS = pd.period_range("2005-01", periods=NOBS + 1, freq="M", name="date")


def independent(root, seed=0):
    """A frame of a y with this root, an unrelated persistent x, and noise z."""
    e, u, z = np.random.default_rng(seed).standard_normal((3, NOBS + 1))
    y, x = signal.lfilter([1], [1, -root], e), signal.lfilter([1], [1, -0.95], u)
    return pd.DataFrame({"y": 3 + y, "x": x, "z": z}, MONTHS)


DATA = independent(0.65)


def test_lags_of_y_are_their_own_instruments():
    y, x = DATA.y.to_numpy()[1:], DATA.x.to_numpy()[1:]
    lags, zeta = sm.tsa.lagmat(DATA.y.to_numpy(), 2)[2:], instrument(x)
    X, Z = (sm.add_constant(np.column_stack([one, lags])) for one in (x[:-1], zeta))
    row = predictability_test(DATA.y, DATA.x, y_lags=2, method="ivx").rows[0]
    assert row.slope == pytest.approx(np.linalg.solve(Z.T @ X, Z.T @ y[1:])[1])
    assert (row.y_lags, row.nobs, row.start) == (2, NOBS - 1, "2005-02")


@pytest.mark.parametrize("root", [pytest.param(0.3, marks=pytest.mark.slow), 0.9])
def test_a_persistent_y_is_not_found_predictable(root):
    frames = (independent(root, seed) for seed in range(150))
    rows = [predictability_test(d.y.values, d.x.values, draws=19).rows[0] for d in frames]
    rejections = sum((row.pvalue or 1) <= 0.05 for row in rows)
    assert stats.binomtest(rejections, 150, 0.05).pvalue > CHANCE
    assert sum(row.pvalue is None for row in rows) <= stats.binom.isf(CHANCE, 150, 0.01)


def test_the_lags_are_announced_and_the_plain_statistic_has_none():
    found = predictability_test(DATA.y, DATA.x, draws=19)
    assert "beyond the response's own past" in " ".join(str(found).split())
    assert found.to_frame().y_lags[0] > 0
    plain = predictability_test(DATA.y, DATA.x, robust=False, method="ivx")
    assert (plain.rows[0].y_lags, "y_lags" in plain.columns) == (0, False)
    assert "serially correlated" in plain.rows[0].note


def test_a_lag_that_is_already_a_regressor_is_not_added_again():
    once, own = (
        predictability_test(DATA.y, DATA.x, control=2 * DATA.y, y_lags=k, draws=19) for k in (0, 1)
    )
    assert once.rows == own.rows


def test_the_path_is_at_the_level_of_the_slope_beyond_the_lags():
    y = signal.lfilter([1], [1, -0.7], DATA.x.shift().fillna(0) + DATA.z)
    found = analyze(y, DATA.x.to_numpy(), draws=39)
    assert found.paths.slope.mean() == pytest.approx(
        1, abs=stats.norm.isf(CHANCE) * found["x"].slope_se
    )


def test_supf_takes_ys_own_lag_as_a_control():
    y, x = DATA.y.to_numpy(), DATA.x.to_numpy()
    X = sm.add_constant(np.column_stack([x[:-1], y[:-1], np.diff(x)]))
    late = (x[:-1] * (np.arange(1, NOBS + 1) > k) for k in range(20, 181))
    least = min(sm.OLS(y[1:], np.column_stack([X, added])).fit().ssr for added in late)
    supf = NOBS * (sm.OLS(y[1:], X).fit().ssr - least) / least
    assert FixedDesign(y, np.array([x, 5 - y]), "intercept", 0).observed()[1] == pytest.approx(supf)
    assert constancy_test(y, x, control=y, tests="supf", draws=39).rows[0].pvalue


@pytest.mark.parametrize("examine", [analyze, predictability_test])
def test_the_values_of_excluded_dates_change_nothing(examine):
    spoilt = DATA.copy()
    spoilt.loc["2020-03":"2020-05"] += 1e4
    one, other = (
        examine(d.y, d[["x", "y"]], control=d.z, exclude="2020-03:2020-05", y_lags=2, draws=39)
        for d in (DATA, spoilt)
    )
    assert one.rows == other.rows
    assert one.rows[0].nobs == NOBS - 1 - 3 - 2
    assert "excluding 2020-03:2020-05" in " ".join(str(one).split())


def test_each_y_keeps_its_own_lagged_x_across_an_excluded_date():
    y = 2 * DATA.x.shift() + 1e-6 * DATA.z
    assert predictability_test(y, DATA.x, exclude="2010", draws=19).params["x"] == pytest.approx(
        2, abs=1e-5
    )


def test_a_date_that_drives_the_slope_is_named():
    data = DATA.assign(x=independent(0, 1).z)
    data.loc["2020-03", "x"], data.loc["2020-04", "z"] = 15, 30
    found, without = (analyze(data.z, data.x, exclude=k, draws=99) for k in (None, "2020-04"))
    assert found["x"].driving_dates == ("2020-04",)
    for text in (found.conclusion, found.to_text("latex")):
        assert "2020-04 has an outsized part" in text
    assert f"the slope is {without['x'].slope:#.3g}" in found.conclusion
    assert without["x"].driving_dates == ()


def test_several_responses_are_adjusted_together(cli, tmp_path):
    DATA.to_csv(tmp_path / "d.csv")
    done = cli("analyze d.csv --y y --y z --x x,y --draws 99 --format csv --paths p.csv")
    found = pd.read_csv(io.StringIO(done.out))
    assert (found.response.tolist(), found.predictor.tolist()) == ([*"yyzz"], [*"xyxy"])
    for test in ("predictability", "constancy"):
        expected = multipletests(found[f"{test}_pvalue"], method="holm")[1]
        assert found[f"{test}_adjusted"].to_numpy() == pytest.approx(expected)
    assert analyze(DATA.z, DATA.x, draws=99)["x"].constancy_pvalue == found.constancy_pvalue[2]
    assert set(pd.read_csv(tmp_path / "p.csv").response) == {"y", "z"}


def test_a_grid_of_responses_and_horizons(cli, tmp_path):
    DATA.assign(flat=1.0).to_csv(tmp_path / "d.csv")
    line = "predictability d.csv --y y,z --y flat --x x --horizon 1,4 --horizon 12 --method ivx"
    found = pd.read_csv(io.StringIO(cli(f"{line} --format csv").out))
    assert found.horizon.tolist() == [1, 4, 12] * 3
    assert found.adjusted[:6].to_numpy() == pytest.approx(
        multipletests(found.pvalue[:6], method="holm")[1]
    )
    assert found.pvalue[6:].isna().all()
    alone = predictability_test(DATA.z, DATA.x, horizon=4, method="ivx")
    grid = predictability_test(DATA[["y", "z"]], DATA.x, horizon=[1, 4], method="ivx")
    assert grid["z", 4].pvalue == alone.rows[0].pvalue == pytest.approx(found.pvalue[4])
    assert "the slope is per period" in alone.to_text("latex")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exclude": "1990"}, "names no row"),
        ({"exclude": "2005:2020"}, "T = 8 without the excluded dates"),
        ({"exclude": "2005:2021"}, "T = 0 without the excluded dates"),
        ({"y_lags": 30}, "can bear 20 lags"),
        ({"y": DATA[["y", "y"]]}, "Two responses are named 'y'"),
        ({"y": 1e200 * DATA.y, "x": 1e-200 * DATA.x}, "of the order of 1e.400"),
    ],
)
@pytest.mark.parametrize("examine", [analyze, predictability_test])
def test_bad_input(examine, options, cause):
    with pytest.raises(InputError, match=cause):
        examine(**{"y": DATA.y, "x": DATA.x, "draws": 19} | options)


def test_overlapping_sums_are_not_explained_away_as_a_break_or_by_lags():
    data = simulate_data("overlap", nobs=200, reps=60)
    rows = [predictability_test(*one, draws=19).rows[0] for one in zip(data.y, data.x, strict=True)]
    assert sum(row.pvalue is not None for row in rows) <= stats.binom.isf(CHANCE, 60, 0.04)
    assert sum("overlap" not in row.note for row in rows) <= stats.binom.isf(CHANCE, 60, 0.02)
