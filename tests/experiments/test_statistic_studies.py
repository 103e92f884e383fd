"""Studies of any statistic under any design, against closed forms and counts by hand."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import asymdist
from asymdist import InputError, monte_carlo, simulate_data
from asymdist.inference.rejection_rates import sample_seed
from asymdist.simulation.settings import DEFAULT_SEED

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
NOBS, REPS = 16, 20_000
# An error from 32 groups is itself off by 1 / √62 of its size. This allows 3.5 times that.
OF_AN_ERROR = 3.5 / math.sqrt(62)


def normal(rng, nobs, mu=0.0):
    return mu + rng.standard_normal(nobs)


def z(x):
    return x.sum() / len(x) ** 0.5


def t(x):
    return z(x) / x.std(ddof=1)


def z_of_most(x):
    return z(x[:-4])


def pair(rng, nobs, slope=0.0):
    x = np.cumsum(rng.standard_normal(nobs + 1))
    return slope * np.roll(x, 1) + rng.standard_normal(nobs + 1), x


def moment(y, x):
    return (y[1:] * x[:-1]).sum() / (x[:-1] ** 2).sum() ** 0.5


def plain_moment(y, x):
    return float(moment(y, x))


def normal_limit(function):
    """The limit of predictive-t at rho_xy = 0 is exactly the standard normal."""
    return asymdist.statistic(function, design=normal, limit="predictive-t", tail="upper")


def assert_near(row, expected):
    assert abs(row.rate - expected) <= 3.5 * row.se + 1e-12, (row, expected)


@pytest.fixture(scope="module")
def study():
    tests = list(map(normal_limit, (z, t, z_of_most)))
    methods = "asymptotic,finite,size-adjusted"
    options = {"params": {"mu": [0, 0.5]}, "null": "mu=0", "nobs": NOBS, "reps": REPS}
    return monte_carlo(tests=tests, method=methods, **options)


def test_the_t_test_has_its_noncentral_power(study):
    exact, limit = stats.t(NOBS - 1).isf(0.05), stats.norm.isf(0.05)
    for row in (row for row in study.rows if row.test == "t"):
        critical = limit if row.method == "asymptotic" else exact
        assert_near(row, stats.nct(NOBS - 1, row.mu * NOBS**0.5).sf(critical))
        assert abs(row.critical_value - critical) <= 3.5 * row.critical_value_se + 1e-9


def test_a_paired_difference_has_its_exact_variance(study):
    (gap,) = (
        one
        for one in study.differences
        if (one.test, one.other_test, one.method, one.mu) == ("z_of_most", "z", "asymptotic", 0.5)
    )
    margins = 0.5 * np.sqrt([NOBS - 4, NOBS]) - stats.norm.isf(0.05)
    (first, second), rho = stats.norm.cdf(margins), (1 - 4 / NOBS) ** 0.5
    both = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(margins)
    se = math.sqrt((first + second - 2 * both - (first - second) ** 2) / REPS)
    assert gap.se == pytest.approx(se, rel=OF_AN_ERROR)
    assert abs(gap.difference - (first - second)) < 3.5 * se


def test_the_error_of_power_covers_a_critical_value_from_the_same_shocks(study):
    critical = stats.norm.isf(0.05)
    power, ratio = (
        stats.norm.sf(critical - 2),
        stats.norm.pdf(critical - 2) / stats.norm.pdf(critical),
    )
    # Every sample that rejects under the null also rejects under the alternative.
    variance = power * (1 - power) + ratio**2 * 0.05 * 0.95 - 2 * ratio * 0.05 * (1 - power)
    row = study["z", "size-adjusted", 0.5]
    assert row.se == pytest.approx(math.sqrt(variance / REPS), rel=OF_AN_ERROR)


def test_every_format_has_the_parameters_and_the_differences(study):
    assert study.to_text("csv").startswith(
        "dgp,nobs,rho_beta,omega2,test,method,rate,se,median_block_share,mu"
    )
    document = json.loads(study.to_text("json"))
    assert document["settings"]["null"] == {"mu": 0}
    assert len(document["differences"]) == 18
    assert document["rows"][-1]["mu"] == 0.5
    assert "own design at mu = 0" in " ".join(str(study).split())
    assert "t less z" in study.to_text("latex")
    assert [(chart.x_label, len(chart.curves)) for chart in study.charts()] == [("mu", 3)] * 3
    assert pickle.loads(pickle.dumps(study)) == study


def test_a_statistics_own_parameter_moves_its_critical_value_in_both_tails():
    def scaled(x, scale=1.0):
        return scale * float(z(x))

    test, values = asymdist.statistic(scaled, design=normal), {"scale": [1, 9], "mu": -0.5}
    rows = monte_carlo(tests=test, params=values, tail="both", nobs=NOBS, reps=2000).rows
    critical = stats.norm.isf(0.025)
    for row in rows:
        assert_near(row, stats.norm.cdf(2 - critical) + stats.norm.sf(2 + critical))
    assert rows[1].lower_critical_value == pytest.approx(9 * rows[0].lower_critical_value)


def test_a_finite_value_is_for_samples_as_long_as_the_studys():
    def longer(rng, nobs):
        return rng.standard_normal(2 * nobs)

    def squares(x):
        return float(x @ x)

    test = asymdist.statistic(squares, design=normal)
    (row,) = monte_carlo(longer, tests=test, nobs=5, reps=2000).rows
    assert abs(row.critical_value - stats.chi2(10).isf(0.05)) < 3.5 * row.critical_value_se


def test_a_discrete_statistic_rejects_only_beyond_its_critical_value():
    def signs(x):
        return int((x > 0).sum())

    test = asymdist.statistic(signs, design=normal, tail="lower")
    for row in monte_carlo(tests=test, params="mu=0,-0.5", nobs=10, level=0.1, reps=2000).rows:
        assert_near(row, stats.binom(10, stats.norm.cdf(row.mu)).cdf(2))  # 3 would give 0.17


@pytest.mark.parametrize(("tail", "test"), [("both", moment), ("lower", plain_moment)])
def test_subsampling_on_a_named_design_is_the_count_by_hand(tail, test):
    design = {"nobs": 20, "reps": 100, "omega2": 0.5}
    data, rejected = simulate_data(2, **design), 0
    for y, x in zip(data.y, data.x, strict=True):
        # Each window has 7 rows, and 14 windows at 20% leave 2 beyond, or 1 in each tail.
        windows = sorted(moment(y[k : k + 8], x[k : k + 8]) for k in range(14))
        low, high = (windows[1], windows[-2]) if tail == "both" else (windows[2], math.inf)
        rejected += not low <= moment(y, x) <= high
    (row,) = monte_carlo(2, tests=test, method="subsampling", tail=tail, level=0.2, **design).rows
    assert (row.rate, row.median_block_share) == (rejected / 100, 7 / 20)


def test_the_papers_tests_keep_their_methods_on_a_users_design():
    options = {"tests": "wald", "method": "stationary", "level": 0.3, "reps": 64}
    (row,) = monte_carlo(pair, nobs=40, params="slope=0.1", **options).rows
    rngs = (np.random.default_rng(sample_seed(DEFAULT_SEED, k)) for k in range(64))
    values = np.array([asymdist.statistic("wald")(*pair(rng, 40, 0.1)) for rng in rngs])
    assert row.rate == np.mean(values > stats.chi2(2).isf(0.3))


def test_a_released_study_has_paired_differences():
    found = monte_carlo(tests="wald,sum", method="stationary", omega2=0.05, reps=640)
    (wald, total), (gap,) = found.rows, found.differences
    assert gap.difference == pytest.approx(total.rate - wald.rate)
    assert gap.se < math.hypot(wald.se, total.se) / 2


def test_failures_are_counted_and_do_not_reject():
    def fragile(x):
        if x[0] > 1:
            raise ValueError("too large")
        return z(x[1:])

    with pytest.warns(asymdist.AsymdistWarning) as caught:
        (row,) = monte_carlo(tests=normal_limit(fragile), nobs=5, level=0.4, reps=2000).rows
    assert all(any(text in str(w.message) for w in caught) for text in ("too large", "no decision"))
    assert stats.binomtest(row.undecided, 2000, stats.norm.sf(1)).pvalue > 0.001
    assert_near(row, 0.4 * stats.norm.cdf(1))


def test_the_command_resumes_a_checkpoint_unless_the_design_was_edited(cli, tmp_path):
    code = "def d(rng, nobs, a=0.0): return a + {} * rng.random(nobs)\ndef s(x): return float(x[0])"
    line = "montecarlo --tests m.py:s --dgp m.py:d --param a=0.5 --null a=0 --nobs 3 --format csv"
    line += " --method size-adjusted --reps"
    (tmp_path / "m.py").write_text(code.format(1))
    assert cli(line, 200, "--checkpoint", "c").status == 0
    assert cli(line, 400, "--checkpoint", "c").out == cli(line, 400).out
    (tmp_path / "m.py").write_text(code.format(2))
    assert "other settings" in cli(line, 400, "--checkpoint", "c").err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tests": z, "method": "subsampling"}, "no design"),
        ({"tests": z, "dgp": normal, "method": "asymptotic"}, "own limit"),
        ({"tests": z, "dgp": normal, "method": "size-adjusted"}, "Give --null"),
        ({"tests": z, "dgp": 1, "method": "subsampling"}, "gives 2 arrays"),
        ({"tests": "wald", "dgp": normal}, "need y and x"),
        ({"tests": "df", "method": "hybrid"}, "None of the methods"),
        ({"tests": "df", "params": "mu=1"}, "no parameter"),
        ({"tests": "df", "omega2": 1}, "serves the named designs"),
        ({"tests": "df", "dgp": normal, "c_x": -5, "null": "c_x=0"}, "no design takes it"),
        ({"tests": "df", "null": "c_x=0,1"}, "one value"),
        ({"tests": "df", "method": "subsampling", "nobs": 10**5}, "above the limit"),
        ({"tests": "df", "c_x": "0:-100:0.05"}, "above the limit"),
        ({"tests": "df", "draws": 99}, "belongs to none"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        monte_carlo(**options)
