"""The laws under local alternatives, against a reference and against finite samples."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import DATA, SEEDS, assert_errors_match_spread

from asymdist import AsymdistWarning, InputError, limit, load_table, power_curve, quantile_table
from asymdist.statistics.paper.longrun import truncation
from asymdist.statistics.paper.regression import Regression, Specification
from asymdist.statistics.paper.sums import Arrays

# From separate code: 200,000 paths of 1,000 Euler steps, good to about 0.005.
REFERENCE = pd.read_csv(DATA / "local-power.csv")
ALL = ["lm", "wald", "sum", "product", "lt"]
PROBS = [0.3, 0.5, 0.7, 0.9]


@pytest.mark.parametrize(("case", "rows"), [*REFERENCE.groupby(["statistic", "alternative"])])
def test_reference_powers(case, rows):
    law = rows.iloc[0][["c_x", "rho_xy", "rho_xeta"]].to_dict()
    curve = power_curve(case[0], alternative=case[1], g=[0, *rows.g], reps=65_536, **law)
    null, *found = curve.rows
    assert (null.power, null.se) == (0.05, 0)
    np.testing.assert_allclose([row.power for row in found], rows.power, atol=0.012)


@pytest.mark.parametrize(
    "alternative",
    [
        pytest.param("stationary", marks=pytest.mark.slow),
        pytest.param("persistent", marks=pytest.mark.slow),
        "break",
    ],
)
def test_g_of_zero_is_the_null_law_and_a_tiny_g_is_next_to_it(alternative):
    law = {"c_x": -5, "rho_xy": -0.6, "rho_xeta": -0.3, "prob": 0.9, "reps": 65_536}
    null = quantile_table(ALL, **law).rows
    rows = quantile_table(ALL, alternative=alternative, g=[0, 1e-6], **law).rows
    for expected, zero, tiny in zip(null, rows[::2], rows[1::2], strict=True):
        assert (zero.quantile, zero.se) == (expected.quantile, expected.se)
        assert abs(tiny.quantile - expected.quantile) < 4 * math.hypot(tiny.se, expected.se)


def finite_statistics(make, tests, spec, nobs, samples, lags=None):
    """``make(u, v, w)`` turns three arrays of normals (nobs, samples) into e_x, e_y and a slope."""
    rng, found = np.random.default_rng(1), []
    for _ in range(samples // 50):
        e_x, e_y, slope = make(*rng.standard_normal((3, nobs, 50)))
        y, x = np.zeros((2, nobs + 1, 50))
        x[1:] = lfilter([1], [1, -(1 - 5 / nobs)], e_x, axis=0)
        y[1:] = slope * x[:-1] + e_y
        own_lags = (lags or truncation(nobs)) * spec.robust
        found.append(list(Regression(Arrays(y, x, own_lags), spec).statistics(tests).values()))
    return dict(zip(tests, np.concatenate(found, axis=1), strict=True))


def misses(finite, table):
    """How far the share of samples below each limit quantile is from its probability, in errors."""
    return [
        abs(np.mean(finite[row.statistic] < row.quantile) - row.prob)
        / math.sqrt(row.prob * (1 - row.prob) * (1 / len(finite[row.statistic]) + 1 / 32_768))
        for row in table.rows
    ]


def limit_table(tests, **options):
    return quantile_table(tests, c_x=-5, prob=PROBS, reps=32_768, **options)


@pytest.mark.parametrize(
    ("model", "robust"),
    [
        pytest.param("no-intercept", False, marks=pytest.mark.slow),
        pytest.param("intercept", False, marks=pytest.mark.slow),
        ("demeaned", True),
    ],
)
def test_lm_under_a_stationary_slope_that_follows_past_shocks_to_x(model, robust):
    """s_t = (e_{x,t-1} / sigma_x + w_t) / √2, so Lambda_{x beta} = sigma_x / √2."""
    nobs, g, half = 2000, 2, math.sqrt(0.5)

    def make(u, v, w):
        s = half * (np.roll(u, 1, axis=0) + w)
        return 3 * u, 2 * (-0.6 * u + 0.8 * v), g * s / nobs**0.5

    finite = finite_statistics(make, ["lm"], Specification(model, robust), nobs, 3000)
    law = {"alternative": "stationary", "g": g, "model": model, "robust": robust, "rho_xy": -0.6}
    law |= {"sigma_x": 3, "sigma_y": 2, "rho_xbeta": half, "rho_ybeta": -0.6 * half}
    assert max(misses(finite, limit_table("lm", lambda_xbeta=3 * half, **law))) < 4
    assert max(misses(finite, limit_table("lm", **law))) > 4


def test_the_corrected_median_of_theorem_1():
    """Separate code found 0.162 at T = 2,000, and 0.271 by the theorem as it is printed."""
    law = {"alternative": "stationary", "g": 2, "lambda_xbeta": 1, "rho_xbeta": 1, "c_x": -5}
    (row,) = quantile_table("lm", prob=0.5, reps=32_768, **law).rows
    assert row.quantile == pytest.approx(0.162, abs=0.002 + 4 * row.se)


@pytest.mark.slow
def test_wald_under_a_stationary_slope_that_is_correlated_with_the_error():
    nobs, g, m = 10_000, 1.5, 2
    rho = m / nobs**0.25

    def make(u, v, w):
        return 2 * u, v / 2, g * (rho * v + math.sqrt(1 - rho**2) * w) / nobs**0.75

    finite = finite_statistics(make, ["wald", "lt"], Specification("intercept", False), nobs, 1000)
    law = {"alternative": "stationary", "g": g, "model": "intercept", "sigma_x": 2, "sigma_y": 0.5}
    assert max(misses(finite, limit_table(["wald", "lt"], m=m, **law))) < 4
    assert max(misses(finite, limit_table(["wald", "lt"], **law))) > 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "model", [pytest.param("no-intercept", marks=pytest.mark.slow), "intercept"]
)
@pytest.mark.parametrize(
    ("alternative", "tests", "g", "rate", "nobs"),
    [
        pytest.param("persistent", ["lm", "sum", "product"], 50, 1.5, 2000, marks=pytest.mark.slow),
        ("persistent", ["wald", "lt"], 25, 1.25, 8000),
        ("break", ["lm", "sum", "product"], 15, 1, 2000),
        pytest.param("break", ["wald", "lt"], 12, 0.75, 8000, marks=pytest.mark.slow),
    ],
)
def test_a_persistent_or_breaking_slope_in_long_samples(alternative, tests, g, rate, nobs, model):
    def make(u, v, w):
        if alternative == "break":
            s = (np.arange(1, nobs + 1) > 0.3 * nobs)[:, None]
        else:
            s = lfilter([1], [1, -(1 - 3 / nobs)], 0.6 * u + 0.8 * w, axis=0)
        return u, -0.6 * u + 0.8 * v, g * s / nobs**rate

    finite = finite_statistics(make, tests, Specification(model, False), nobs, 1000)
    law = {"tau": 0.3} if alternative == "break" else {"c_beta": -3, "rho_xbeta": 0.6}
    if "lm" in tests:
        law |= {"rho_xy": -0.6} | ({} if alternative == "break" else {"rho_ybeta": -0.36})
    table = limit_table(tests, alternative=alternative, g=g, model=model, **law)
    assert max(misses(finite, table)) < 4


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:lambda_xeta does not enter")
def test_w_and_w_star_when_eta_is_serially_correlated():
    """e_y^2 has the mean 1 + a sign(e_{x,t-1}), and a size that lasts for two dates.

    With n = w_t^2 + w_{t-1}^2 over 2 and b = 1 + a sign(u_{t-1}), e_y = ±(n b)^(1/2). So
    var(eta) = 2 (1 + a^2) - 1, its first autocovariance is 1/2, and Lambda = a E|u|.
    """
    a, nobs = 0.6, 10_000

    def make(u, v, w):
        n = (w**2 + np.roll(w, 1, axis=0) ** 2) / 2
        return u, np.sign(v) * np.sqrt(n * (1 + a * np.sign(np.roll(u, 1, axis=0)))), 0

    variance, Lambda = 1 + 2 * a**2, a * math.sqrt(2 / math.pi)
    law = {"rho_xeta": Lambda / math.sqrt(variance + 1), "lambda_xeta": Lambda}
    law |= {"sigma_eta": math.sqrt(variance), "sigma_eta_lr": math.sqrt(variance + 1)}
    tables = {robust: limit_table(["wald", "lt"], robust=robust, **law) for robust in (False, True)}
    for robust, table in tables.items():
        spec = Specification("no-intercept", robust)
        finite = finite_statistics(make, ["wald", "lt"], spec, nobs, 1000)
        assert max(misses(finite, table)) < 4
        assert max(misses(finite, tables[not robust])) > 4
    null = limit_table(["wald", "lt"], rho_xeta=law["rho_xeta"])  # Theorem 3
    assert [row.quantile for row in tables[True].rows] == [row.quantile for row in null.rows]


def test_a_larger_long_run_variance_scales_the_chi_square():
    rows = power_curve("wald", g=0, sigma_eta=1, sigma_eta_lr=2, method="stationary", reps=30_000)
    (row,) = rows.rows
    assert abs(row.power - stats.chi2.sf(stats.chi2.isf(0.05, 2) / 4, 2)) < 4 * row.se


def test_plain_lt_has_the_kurtosis_factor():
    plain, robust = (
        power_curve("lt", g=0, sigma_eta=3, method="stationary", **options).rows[0]
        for options in ({"reps": 30_000}, {"robust": True})
    )
    assert abs(plain.power - stats.chi2.sf(stats.chi2.isf(0.05, 1) / 4.5, 1)) < 4 * plain.se
    assert robust.power == 0.05


@pytest.mark.slow
def test_an_early_break_is_resolved_and_its_target_found():
    """The break comes within the first of the usual 256 steps."""
    law = {"alternative": "break", "tau": 0.003, "nobs": 10**6, "reps": 400}
    curve = power_curve("lm", g=1e6, **law)
    assert curve.rows[0].power > 0.8
    assert 0 < curve.detections[0].omega < 1


def test_other_critical_values_are_those_of_the_size_curve():
    from asymdist import size_curve

    law = {"c_x": -10, "rho_xy": -0.9, "method": "subsampling,hybrid", "reps": 20_000}
    powers, sizes = power_curve("lm", g=0, **law), size_curve("lm", **law)
    assert [(r.power, r.se) for r in powers.rows] == [(r.size, r.se) for r in sizes.rows]
    assert powers.columns[-2:] == ("se", "method")


@pytest.fixture(scope="module")
def compared():
    return power_curve(ALL[:3], nobs=400, c_x=-5, rho_xy=-0.6, omega=[0, 0.1], reps=20_000)


def test_a_sample_size_puts_the_tests_on_one_axis(compared):
    lm, wald, total = compared.rows[1::2]
    assert (lm.g, wald.g, total.g) == pytest.approx((2, 0.1 * 400**0.75, 0.1 * 400**0.75))
    for row in (lm, wald):
        law = {"c_x": -5, "rho_xy": row.rho_xy or 0}
        (alone,) = power_curve(row.statistic, g=row.g, reps=20_000, **law).rows
        assert (alone.power, alone.se) == (row.power, row.se)


def test_the_smallest_omega_has_the_target_power_or_is_never_reached(compared):
    lm, wald, _ = compared.detections
    assert (lm.omega, lm.highest_power) == (None, pytest.approx(0.22, abs=0.02))
    near = [wald.omega - wald.se, wald.omega, wald.omega + wald.se]
    low, at, high = power_curve("wald", nobs=400, omega=near, c_x=-5, reps=20_000).rows
    assert abs(at.power - 0.8) < at.se
    assert (high.power - low.power) / 2 == pytest.approx(at.se, rel=0.5)
    assert "power reaches only" in str(compared)


@pytest.mark.slow
def test_at_a_sample_size_sum_takes_both_shifts():
    law = {"alternative": "persistent", "g": 60, "c_x": -5, "reps": 20_000}
    (limit_row,), (both,) = (power_curve("sum", **law, **more).rows for more in ({}, {"nobs": 50}))
    assert both.power > limit_row.power + 0.1


@pytest.mark.slow
def test_errors_of_power_match_the_spread_across_seeds():
    curves = [
        power_curve("lm,product", alternative="break", nobs=200, omega=0.05, reps=8000, seed=seed)
        for seed in range(SEEDS)
    ]
    pairs = [
        [(r.power, r.se) for r in c.rows] + [(d.omega, d.se) for d in c.detections] for c in curves
    ]
    assert_errors_match_spread(*np.transpose(pairs, (2, 0, 1)))


@pytest.mark.slow
def test_limit_and_table_agree_under_an_alternative():
    law = {"alternative": "break", "g": 15, "c_x": -5, "reps": 20_000, "steps": 512}
    frozen, (row,) = limit("lm", **law), quantile_table("lm", prob=0.5, **law).rows
    assert (frozen.source, frozen.ppf(0.5)) == ("simulated", pytest.approx(row.quantile))
    assert "break alternative, g = 15" in repr(frozen)


@pytest.mark.slow
def test_the_command_prints_saves_and_plots(cli, tmp_path):
    done = cli("power lm wald --alternative break --c-x -5 --g 0,8 --reps 2000 --format csv")
    frame = pd.read_csv(io.StringIO(done.out))
    assert ",".join(frame) == (
        "statistic,model,c_x,rho_xy,rho_xeta,rho_yeta,alternative,g,level,power,se"
    )
    assert list(frame.model) == ["no-intercept"] * 4  # R[J B] brings the model into Wald's law
    line = "power lm wald --alternative break --tau 0.3 --nobs 200 --reps 2000"
    assert cli(line, "--out", "p.json", "--plot", "p.png").status == 0
    saved = json.loads((tmp_path / "p.json").read_text())
    assert (saved["parameters"], len(saved["detections"])) == ({"tau": 0.3}, 2)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("law", [{"alternative": "break", "g": 5}, {"lambda_xeta": 1}])
def test_a_table_of_other_laws_is_not_taken_for_null_laws(tmp_path, law, suffix):
    quantile_table("wald", c_x=0, reps=2000, **law).save(tmp_path / f"t.{suffix}")
    with pytest.raises(InputError, match="depart from the null"):
        load_table(tmp_path / f"t.{suffix}")


def test_a_parameter_that_does_nothing_gets_a_notice():
    with pytest.warns(AsymdistWarning, match="tau does not enter"):
        power_curve("wald", g=0, tau=0.3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("power lm --c-x=-inf", "only the plain null law"),
        ("power df", "no local alternatives"),
        ("power lm --alternative break --tau 1", "between 0 and 1"),
        ("power lm --sigma-x 0", "sigma_x must lie"),
        ("power lm --g 1e9", "at most 1e+06"),
        ("power lm --g inf", "at most 1e+06"),
        ("power lm --omega 0.1", "give nobs"),
        ("power lm --g 1 --omega 1 --nobs 100", "not both"),
        ("power lm --g 1 --rho-xy 0.9 --rho-xbeta 0.9 --rho-ybeta -0.9", "No correlation matrix"),
        ("power wald --lambda-xeta 1 --method size-corrected", "robust"),
        ("table lm --g 1", "go together"),
        ("table lm --tau 0.3", "belongs to an alternative"),
        ("table lm --alternative break --g 1 --windows far", "Far windows"),
    ],
)
def test_bad_input(cli, line, cause):
    done = cli(line)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
