import math

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist import check_validity, functional, quantile_table, size_curve
from asymdist.curves.critical_values import METHODS, SCAN
from asymdist.distributions.closed_forms import CRAMER_VON_MISES
from asymdist.distributions.estimates import GROUPS, Estimate, largest

RHO = {"rho_xy": -0.6, "rho_xeta": -0.3}


@pytest.fixture(scope="module")
def verdicts():
    found = check_validity(
        ["lm", "wald", "sum", "product"], method=METHODS, windows=["origin", "far"], **RHO
    )
    return {(row.statistic, row.method, row.windows): row for row in found.rows}


def test_the_papers_conclusions(verdicts):
    expected = {"lm": "oversized", "wald": "valid", "sum": "valid", "product": "oversized"}
    assert {name: verdicts[name, "subsampling", "origin"].verdict for name in expected} == expected
    assert verdicts["lm", "hybrid", "origin"].verdict == "valid"
    assert verdicts["lm", "subsampling", "far"].verdict == "valid"


def test_largest_size_of_lm_follows_from_the_reference_quantile(verdicts):
    row = verdicts["lm", "subsampling", "origin"]
    expected, se = CRAMER_VON_MISES.sf(0.336679), 0.00029 * CRAMER_VON_MISES.pdf(0.336679)
    assert abs(row.max_size - expected) < 4 * math.hypot(row.se, se)
    assert row.worst_c_x == -math.inf


def test_size_correction_never_exceeds_the_level(verdicts):
    corrected = [row for row in verdicts.values() if row.method == "size-corrected"]
    assert max(row.max_size for row in corrected) <= 0.05 + 1e-12


def test_the_sentence_says_where_how_much_what_repairs_and_what_is_assumed(verdicts):
    row = verdicts["lm", "subsampling", "origin"]
    for words in ["c_x = -inf", "2.1", "hybrid critical value repairs", "assumes origin windows"]:
        assert words in row.sentence
    assert (row.repair, row.other_windows_verdict) == ("hybrid", "valid")
    for row in verdicts.values():
        assert ("instead" in row.sentence) == (row.other_windows_verdict != row.verdict)
        assert ("repairs" in row.sentence) == (row.verdict != "valid")


@pytest.mark.slow
def test_roots_between_local_to_unity_and_stationary_break_wald():
    origin, far = check_validity("wald", rho_xeta=-0.9, windows=["origin", "far"]).rows
    assert origin.max_size > stats.chi2.sf(5.77962, 2) - 4 * origin.se  # the reference q(-50)
    assert (origin.verdict, origin.repair, far.verdict) == ("oversized", "hybrid", "valid")
    assert -100 <= origin.worst_window_c_x <= -20


@pytest.mark.slow
def test_too_few_paths_leave_it_undecided():
    row = check_validity("wald", rho_xeta=-0.9, reps=500).rows[0]
    assert row.verdict == "undecided"
    assert "more paths" in row.sentence


def test_critical_values_follow_their_definitions():
    run = {"rho_xeta": -0.9, "reps": 20_000}
    q = {row.c_x: row.quantile for row in quantile_table("wald", c_x=SCAN, prob=0.9, **run).rows}
    kappa = max(max(q.values()) - q[0], q[-math.inf] - min(q.values()))
    rows = size_curve("wald", c_x="-inf", level="10%", method=METHODS, **run).rows
    expected = [q[0], max(q[0], q[-math.inf]), q[0] + kappa, q[-math.inf]]
    assert kappa > 0.1
    assert [row.critical_value for row in rows] == pytest.approx(expected, rel=1e-12)
    assert [row.size for row in rows] == pytest.approx(stats.chi2.sf(expected, 2), rel=1e-9)


@pytest.mark.filterwarnings("ignore:.*step bias")  # an end point has none
@pytest.mark.parametrize("limit", [stats.norm(), None], ids=["a law at -inf", "none"])
def test_size_correction_covers_a_quantile_that_peaks_at_a_finite_c_x(limit):
    """The law is N(3, 1) at c_x = -5 and N(0, 1) at both ends, so kappa is sup q - q(0) = 3."""

    @functional(stationary=limit, order=1)
    def humped(path):
        return path.W_x[-1] + 3 * jnp.exp(-((path.c_x + 5) ** 2))

    methods = ["subsampling", "size-corrected"]
    plain, corrected = size_curve(humped, c_x=-5, method=methods, reps=4096, steps=256).rows
    z = stats.norm.isf(0.05)
    assert abs(plain.size - stats.norm.sf(z - 3)) < 4 * plain.se
    assert abs(corrected.critical_value - (z + 3)) < 4 * corrected.critical_value_se
    assert corrected.size == pytest.approx(0.05)


def test_size_is_the_level_where_the_windows_are_right():
    row = size_curve("product", c_x=0, reps=5000, **RHO).rows[0]
    assert (row.size, row.se) == (0.05, 0)
    assert row.critical_value_se > 0


def test_a_tolerance_is_relative_to_the_size_or_else_to_the_level():
    for c_x, windows in (("-inf", "origin"), (0, "far")):
        curve = size_curve("lm", c_x=c_x, rho_xy=-0.6, windows=windows, reps=5000)
        (row,) = curve.rows
        scale = row.size if windows == "origin" else 0.05  # only origin windows over-reject
        assert curve.relative_error == pytest.approx(row.se / scale)


def test_far_windows_leave_wald_and_demeaned_alone():
    rows = size_curve(
        ["wald", "sum"], model="demeaned", c_x=-5, windows=["origin", "far"], reps=5000, **RHO
    ).rows
    assert (rows[0].size, rows[2].size) == (rows[1].size, rows[3].size)


def test_the_slight_over_rejection_of_sum_is_real():
    row = size_curve("sum", c_x=-50).rows[0]
    assert 0.05 + 4 * row.se < row.size < 0.0515


@pytest.mark.slow
def test_a_coincidence_of_quantiles_is_not_called_exact():
    """With few paths, the histograms of two laws often give the very same quantile."""
    for seed in range(12):
        row = size_curve("lm", c_x=-0.1, rho_xy=1, level=0.01, reps=1000, seed=seed).rows[0]
        assert row.se > 0 or row.size != 0.01


def test_a_maximum_is_exact_only_if_the_exact_term_wins_clearly():
    close, clear = size_curve(
        ["sum", "lm"], c_x="-inf", rho_xeta=0.15, method="hybrid", reps=2000, seed=0
    ).rows
    assert close.critical_value_se > 0
    assert close.se > 0
    assert (clear.critical_value_se, clear.size, clear.se) == (0, 0.05, 0)


def test_the_error_of_a_tied_maximum_matches_its_spread():
    noise = np.random.default_rng(0).standard_normal((4000, GROUPS)) / GROUPS
    found = [largest([Estimate(0.0), Estimate.counted(e.sum(), e - e.mean())]) for e in noise]
    reported = np.mean([estimate.se**2 for estimate in found])
    # The variance of max(0, Z) is 1/2 - 1/(2 pi), and 4,000 draws give the mean to 1.5%.
    assert reported * GROUPS == pytest.approx(0.5 - 0.5 / math.pi, rel=0.06)
