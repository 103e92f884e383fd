"""Intervals by inverting a law."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import asymdist
from asymdist import AsymdistWarning, confidence_interval, functional

Z = stats.norm.isf(0.025)


def normal(mean):
    def law(path, mu: float = 0.0):
        return path.W_y[-1]

    return functional(law, closed_form=lambda mu: stats.norm(mean(mu)), uses=["W_y"])


def ends(row):
    return row.lower, row.median, row.upper


def test_the_interval_of_campbell_and_yogo():
    (row,) = confidence_interval("df-gls", -2).rows
    assert (row.lower, row.upper) == pytest.approx((-16.365, 1.087), abs=0.3)
    assert (row.parameter, row.shape, row.c_x) == ("c_x", "interval", None)
    assert 0 < row.upper_se < 0.02


@pytest.mark.parametrize("reach", [3, 1e4])
def test_a_curved_mean_is_inverted_in_a_range_of_any_width(reach):
    found = confidence_interval(
        normal(lambda mu: mu**3), 3, over={"mu": (-reach, reach)}, confidence=[0.95, 0.5]
    )
    for row, z in zip(found.rows, (Z, stats.norm.isf(0.25)), strict=True):
        assert ends(row) == pytest.approx(np.cbrt([3 - z, 3, 3 + z]), abs=1e-6)


def test_sets_that_are_empty_unbounded_or_in_pieces_say_so():
    with pytest.warns(AsymdistWarning) as caught:
        rows = confidence_interval(normal(lambda mu: mu**2), [4, -5, 26], over="mu=-5:5").rows
    pieces, empty, both = rows
    inner, outer = np.sqrt([4 - Z, 4 + Z])
    assert np.ravel(pieces.pieces) == pytest.approx([-outer, -inner, inner, outer], abs=1e-3)
    assert [row.shape for row in rows] == ["pieces", "empty", "pieces, unbounded"]
    assert (pieces.median, ends(empty), both.upper) == (None, (None, None, None), 5)
    text = " ".join(str(one.message) for one in caught)
    assert all(words in text for words in ("in pieces", "empty: the value is too low", "unbounded"))


@pytest.mark.filterwarnings("ignore:.*(unbounded|nearer end)")
def test_only_an_end_that_our_laws_set_is_infinite():
    assert confidence_interval("df-gls", 3).rows[0].upper == math.inf
    assert confidence_interval("predictive-t", -1.8, rho_xy=-0.9).rows[0].lower == -math.inf
    (row,) = confidence_interval("df-gls", -0.1, over="c_x=-inf:0").rows
    assert (row.median, row.upper) == (0, 0)
    assert confidence_interval("df", -25).rows[0].median == pytest.approx(-2 * 25**2, rel=0.01)


@pytest.mark.filterwarnings("ignore:.*(unbounded|estimate)")
def test_a_set_beyond_the_search_is_not_called_empty():
    low, high = confidence_interval("df-gls", [-30, 1000]).rows
    assert (low.shape, low.lower, low.median) == ("unbounded", -math.inf, None)
    assert (high.shape, high.lower, high.upper) == ("unbounded", 5, math.inf)
    assert confidence_interval("lm", 0.3, over="c_x=-inf:0").rows[0].median == -math.inf


def test_a_law_with_atoms_is_refused():
    count = asymdist.statistic(
        lambda x: x.sum(), design=lambda rng, nobs, p=0.5: rng.random(nobs) < p, name="count"
    )
    with pytest.raises(asymdist.InputError, match="continuous law"):
        confidence_interval(count, 3, nobs=20, over="p=0.1:0.9", reps=1000)


def test_a_whole_parameter():
    chi2 = functional(
        lambda path, dim=1: path.W_y[-1], closed_form=lambda dim: stats.chi2(dim), uses=["W_y"]
    )
    dims = np.arange(1, 41)
    kept = dims[np.abs(stats.chi2.cdf(12, dims) - 0.5) <= 0.475]
    assert ends(confidence_interval(chi2, 12, over="dim=1:40").rows[0]) == (kept[0], 13, kept[-1])


def test_a_finite_sample_gives_the_interval_of_the_noncentral_t():
    def design(rng, nobs, mu=0):
        return mu + rng.standard_normal(nobs)

    t = asymdist.statistic(lambda x: x.mean() / x.std(ddof=1) * len(x) ** 0.5, design=design)
    (row,) = confidence_interval(t, 2.5, nobs=6, over="mu=-2:4", reps=30_000).rows
    for found, se, prob in zip(
        ends(row), (row.lower_se, row.median_se, row.upper_se), (0.975, 0.5, 0.025), strict=True
    ):
        exact = optimize.brentq(lambda mu, p=prob: stats.nct.cdf(2.5, 5, mu * 6**0.5) - p, -1, 3)
        assert abs(found - exact) < 3.5 * se < 0.05


def test_intervals_cover_at_their_rate_and_the_estimate_is_median_unbiased():
    samples, nobs, c_x = 400, 1000, -8
    x = asymdist.autoregression(
        np.random.default_rng(27).standard_normal((nobs, samples)), 1 + c_x / nobs, start=0
    )
    t = (x[:-1] * np.diff(x, axis=0)).sum(axis=0) / np.sqrt((x[:-1] ** 2).sum(axis=0))
    frame = confidence_interval("df", t.round(2), trend="n", confidence=0.8).to_frame()
    frame = frame.set_index("value").loc[t.round(2)]
    covered = ((frame.lower <= c_x) & (c_x <= frame.upper)).mean()
    assert abs(covered - 0.8) < 3 * math.sqrt(0.8 * 0.2 / samples)
    assert abs((frame["median"] < c_x).mean() - 0.5) < 3 * 0.5 / math.sqrt(samples)


def test_the_persistence_interval_is_the_same_inversion():
    x = asymdist.autoregression(np.random.default_rng(27).standard_normal(50_000), 1 - 15 / 50_000)
    found = asymdist.persistence_interval(x, lags=0)
    (row,) = confidence_interval("df", found.statistic).rows
    assert (row.lower, row.upper) == pytest.approx((found.lower, found.upper), abs=0.05)


def test_the_command(cli, tmp_path):
    status, out, _ = cli("interval df-gls -2 -1 --confidence 90% --format csv --plot belt.png")
    header, *rows = out.splitlines()
    assert (status, len(rows)) == (0, 2)
    assert (tmp_path / "belt.png").exists()
    assert "value,parameter,confidence,lower,median,upper" in header


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("interval kpss 0.3", "does not enter"),
        ("interval df -2 --over gamma=0:1", "no numeric parameter"),
        ("interval df -2 --over c_x=0:0", "some width"),
        ("interval lm 0.3 --over c_x=-5:0,rho_xy=0:1", "one parameter"),
        ("interval df -2 --c-x -5", "both a value and a range"),
        ("interval df -2 --confidence 0.05", "Is it 0.95"),
        ("interval df inf", "infinite"),
        ("interval df -2 --confidense 0.9", "Did you mean"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    status, _, err = cli(line)
    assert status == 2
    assert cause in err
