"""Size and verdicts from real subsampling."""

import math

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, stats

import asymdist
from asymdist import check_validity, size_curve
from asymdist.curves.windows.real_verdict import Case, Trend
from asymdist.curves.windows.request import Cut
from asymdist.distributions.estimates import Estimate
from asymdist.statistics.subsampled import Subsampled, WindowQuantile


def loud_end(rng, nobs, scale=1.0):
    """Normal draws, of which the last has another scale."""
    return rng.standard_normal(nobs) * jnp.where(np.arange(nobs) == nobs - 1, scale, 1.0)


LAST = asymdist.statistic(lambda x: x[-1], design=loud_end, name="last")


def test_sizes_are_those_of_an_order_statistic_of_independent_windows():
    """At T = 1000 there are 39 windows, of which the last ends before the sample does."""
    curve = size_curve(LAST, nobs=1000, params={"scale": [1, 2]}, tail="both", level=0.1, reps=4000)
    upper = stats.beta(38, 2)  # the law of the chance below the 38th of 39
    for row in curve.rows:
        exact = (
            2
            * integrate.quad(
                lambda u, s=row.scale: upper.pdf(u) * stats.norm.sf(stats.norm.ppf(u) / s), 0, 1
            )[0]
        )
        assert abs(row.size - exact) < 3 * row.se < 0.03
        assert abs(row.critical_value - stats.norm.ppf(upper.median())) < 4 * row.critical_value_se
        assert (row.windows, row.nobs, row.block) == ("real", 1000, 25)
    assert exact > 0.35
    assert "do not overlap" in " ".join(str(curve).split())


def test_a_window_is_tested_at_the_root_of_the_sample():
    def root(x, c_x=0.0):
        return 1 + c_x / (len(x) - 1) + 0 * x[0]

    assert WindowQuantile(root, 200, 20, ((1, 0.1),), 9)(np.zeros(201), c_x=-10.0) == pytest.approx(
        0.95
    )
    x = np.arange(100.0)
    assert (
        Subsampled(np.max, 100, 10, ((1, 0.25),), 4)(x) == 99 - 69
    )  # windows start at 0, 30, 60, 90


def variance_break(rng, nobs):
    scale = np.where(np.arange(nobs) < nobs / 5, 1, 0.2)
    return asymdist.autoregression(scale * rng.standard_normal(nobs), start=0)


def test_the_dickey_fuller_test_under_a_break_in_variance_is_oversized(tmp_path):
    test = asymdist.statistic("df", design=variance_break, name="broken")
    found = check_validity(test, nobs=[200, 400, 1000], reps=500)
    (row,) = found.rows
    assert row.verdict == "oversized"
    assert abs(row.max_size - 0.44) < 0.05 + 3 * row.se
    assert [nobs for nobs, *_ in row.sizes] == [200, 400, 1000]
    assert "c_x" not in row.sentence.split(":")[0][20:]
    assert found.to_frame().limit_size[0] > 0.35
    assert found.plot(tmp_path / "sizes.png")


class Outcome:
    """An outcome whose sizes are given, and whose limit is the windows' quantile itself."""

    def __init__(self, nobs, rate, median, settles):
        self.cut, self.medians = Cut(nobs, 0, round(nobs**0.5)), [Estimate(median)]
        self.rates = {(0.05, "subsampling"): Estimate.stated(rate, 0.0005)}
        self.spread = lambda _: Estimate(nobs**-0.25 if settles else 1)

    def size_at(self, test, quantiles):
        return Estimate.stated(quantiles[0].value, 0.0005)


@pytest.mark.parametrize(
    ("rates", "medians", "settles", "limit", "verdict"),
    [
        ((0.03, 0.04, 0.045), (0.03, 0.04, 0.045), True, 0.05, "valid"),
        ((0.03, 0.05, 0.06), (0.03, 0.05, 0.06), True, 0.07, "oversized"),
        ((0.12, 0.08, 0.06), (0.05, 0.05, 0.05), True, 0.05, "undecided"),  # it may yet come down
        ((0.09, 0.09, 0.09), (0.05, 0.05, 0.05), True, 0.09, "oversized"),  # it shows no sign of it
        ((0.055, 0.055, 0.055), (0.09, 0.09, 0.09), True, 0.09, "undecided"),
        ((0.055, 0.055, 0.055), (0.01, 0.01, 0.01), True, 0.01, "undecided"),
        ((0.05, 0.05, 0.05), (0.02, 0.05, 0.05), True, 0.05, "undecided"),  # extrapolations differ
        ((0.04, 0.04, 0.04), (0.09, 0.09, 0.09), False, 0.04, "valid"),  # as with a random scale
    ],
)
def test_the_limit_decides_only_with_the_rate(rates, medians, settles, limit, verdict):
    outcomes = list(map(Outcome, (1000, 4000, 16_000), rates, medians, [settles] * 3))
    trend = Trend.of(Case(None), outcomes, (0.05, "subsampling"))
    assert (trend.limit.value, trend.verdict) == (pytest.approx(limit), verdict)


def test_a_random_scale_is_not_taken_for_an_oversized_test():
    """The limit is mixed normal, and each sample's windows have that sample's own scale."""
    mixed = asymdist.statistic(
        lambda x: x[-1],
        design=lambda rng, nobs: jnp.exp(2 * rng.standard_normal()) * rng.standard_normal(nobs),
    )
    (row,) = check_validity(mixed, nobs=[200, 400, 1000], reps=2000).rows
    assert row.verdict != "oversized"
    assert "not seen to settle" in row.sentence


def test_the_hybrid_and_a_fixed_value_on_real_windows():
    quiet = asymdist.statistic(
        lambda x: x[-1] * (1 if len(x) > 100 else 0.1),
        design=loud_end,
        limit=asymdist.functional(lambda path: path.W_y[-1], closed_form=stats.norm, uses=["W_y"]),
    )
    plain, hybrid, fixed = size_curve(
        quiet, nobs=1000, method="subsampling,hybrid", critical=1, reps=4000
    ).rows
    assert plain.size > 0.4
    assert hybrid.critical_value == pytest.approx(stats.norm.isf(0.05))
    assert abs(hybrid.size - 0.05) < 3 * hybrid.se
    assert abs(fixed.size - stats.norm.sf(1)) < 3 * fixed.se


def ar1(rng, nobs, c_x=0.0):
    return asymdist.autoregression(rng.standard_normal(nobs), 1 + c_x / nobs, start=0)


def root_t(x, c_x=0.0):
    return asymdist.least_squares(x[1:] - (1 + c_x / (len(x) - 1)) * x[:-1], x[:-1], trend="c").t[0]


@pytest.mark.slow
def test_intervals_for_a_root_as_andrews_and_guggenberger_found():
    symmetric = asymdist.statistic(lambda x, c_x=0.0: abs(root_t(x, c_x)), design=ar1)
    assert check_validity(symmetric).rows[0].verdict == "valid"
    (row,) = check_validity(
        asymdist.statistic(root_t, design=ar1, tail="both"), nobs=[500, 1000, 2000]
    ).rows
    assert row.verdict == "oversized"
    assert row.worst_c_x < -10


@pytest.mark.slow
def test_a_search_with_real_windows_in_plain_python():
    plain = asymdist.statistic(
        lambda x: float(x[-1]),
        design=lambda rng, nobs, scale=1.0: np.r_[
            rng.standard_normal(nobs - 1), scale * rng.standard_normal()
        ],
    )
    (row,) = check_validity(plain, over="scale=0.5:3", nobs=[200, 400, 1000]).rows
    assert (row.verdict, row.scale) == ("oversized", pytest.approx(3, abs=0.3))
    assert abs(row.limit_size - stats.norm.sf(stats.norm.isf(0.05) / 3)) < 3.5 * row.limit_size_se
    assert math.isfinite(size_curve(plain, over="scale=0.5:3", nobs=1000).rows[0].scale)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("validity lm --nobs 100", "too short"),
        ("validity lm --nobs 4000,4010,4020", "twice the last"),
        ("validity lm --windows real,far", "apart"),
        ("validity lm --nobs 4000 --windows far", "real ones"),
        ("validity lm --windows real --level 0.001", "too many"),
        ("validity lm --nobs 4000 --method stationary", "only for subsampling"),
        ("size lm --windows real --window-param rho_xy=0", "Leave window_param out"),
        ("size lm --windows real --method adaptive", "no windows"),
        ("size lm --windows real --checkpoint work.sqlite", "cannot take checkpoint"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    status, _, err = cli(line)
    assert status == 2
    assert cause in err
