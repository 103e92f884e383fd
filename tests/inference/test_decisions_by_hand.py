"""Critical values, p-values and their errors, where the answer is known in closed form."""

import math
import re

import numpy as np
import pytest
from scipy import stats
from support import series

from asymdist import constancy_test, critical_value, monte_carlo, persistence_interval, pvalue
from asymdist.distributions.estimates import Estimate
from asymdist.inference.batch import Batch
from asymdist.inference.battery import Battery
from asymdist.inference.methods.asymptotic import Asymptotic
from asymdist.inference.methods.draws import against_draws
from asymdist.inference.methods.limit_laws import WithLimitLaws
from asymdist.inference.methods.subsampling import against_windows
from asymdist.inference.rejection_rates import RateJob
from asymdist.inference.report.rows import OVERSIZED, ConstancyRow, size_checked

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


@pytest.mark.parametrize("percent", [1, 5, 10, 29])
def test_the_subsampling_value_is_the_empirical_quantile_of_any_number_of_windows(percent):
    for count in range(1, 201):
        windows = np.arange(count, 0, -1.0)
        rank = -(-(100 - percent) * count // 100)  # the ceiling, in whole numbers
        assert against_windows(0, windows, percent / 100).critical_value.value == rank, count


class ShiftedLaws:
    """Limit laws whose quantiles are the chi-square's plus a shift, which has an error."""

    def __init__(self, shifts):
        self.shifts = shifts

    def quantile(self, c_x, level):
        shift, se = self.shifts.get(c_x, (0, 0.03))
        return Estimate.stated(shift - 2 * math.log(level), se)


@pytest.mark.parametrize(
    ("peak", "kappa", "se"),
    [(2, 2, 0.05), (0.6, 0.8, 0.13)],
    ids=["sup q - q(0)", "q(-inf) - inf q"],
)
def test_kappa_is_the_larger_of_its_two_terms(monkeypatch, peak, kappa, se):
    """In the stored laws the first term never wins clearly, so these laws are made up."""
    laws = ShiftedLaws({-5: (peak, 0.04), -40: (-0.3, 0.12), -math.inf: (0.5, 0.05)})
    monkeypatch.setattr(WithLimitLaws, "limits", lambda *_: laws)
    options = {"tests": "wald", "method": "subsampling,size-corrected", "block": 30}
    plain, corrected = constancy_test(*series(1), **options).rows
    assert corrected.critical_value == pytest.approx(plain.critical_value + kappa)
    assert corrected.critical_value_se == pytest.approx(se)


def test_bonferroni_is_exact_where_the_least_favourable_c_x_is_an_end_of_the_interval():
    """LM's quantiles rise as c_x falls, so the lower end of the 99% interval decides."""
    y, e = np.random.default_rng(0).standard_normal((2, 201))
    x = np.cumsum(e) - e[0]
    result = constancy_test(y, x, tests="lm", method="asymptotic", model="demeaned")
    (row,), lowest = result.rows, persistence_interval(x, confidence=0.99).lower
    law = {"model": "demeaned", "c_x": lowest, "rho_xy": result.diagnostics["x"].rho_xy}
    assert row.critical_value == pytest.approx(float(critical_value("lm", level=0.04, **law)))
    assert row.pvalue == pytest.approx(float(pvalue("lm", row.statistic, **law)) + 0.01)


def test_a_study_takes_the_nearest_stored_law_of_sum():
    """With rho_yeta = 0, the squares of the other two correlations add up to 1 at most."""
    y = np.random.default_rng(0).exponential(size=201)
    x = np.cumsum(y - 1) - (y[0] - 1) + np.random.default_rng(1).standard_normal(201).cumsum() / 2
    found = constancy_test(y, x, tests="lm", method="stationary").diagnostics["x"]
    assert found.rho_xy**2 + found.rho_xeta**2 > 1
    options = Battery.of(tests="sum", method="asymptotic", c_x=0).options
    batch = Batch(np.array([y, x])[..., None], options, {"sum": []}, [None], False, in_study=True)
    law = {"rho_xy": found.rho_xy, "rho_xeta": math.cos(math.asin(found.rho_xy))}
    expected = critical_value("sum", model="intercept", c_x=0, level=0.05, **law)
    assert Asymptotic(batch, 0).decide("sum", 1.0).critical_value.value == pytest.approx(
        float(expected)
    )


def test_a_bootstrap_counts_the_sample_itself_and_has_binomial_errors():
    drawn = np.arange(1, 1000) / 500  # as if uniform, with the density 1/2
    found = against_draws(1.8, drawn, 0.05)
    assert found.critical_value.value == drawn[-50]
    assert found.critical_value.se == pytest.approx(2 * stats.binom.std(999, 0.05) / 1000)
    p, bound = found.pvalue(), against_draws(3, drawn, 0.05).pvalue()
    assert (p.value, p.is_bound, p.se) == pytest.approx(
        (0.101, False, stats.binom.std(999, 0.101) / 999)
    )
    assert (bound.value, bound.is_bound, bound.se) == (0.001, True, 0)


def test_a_bound_on_a_pvalue_is_printed_rounded_up():
    y, x = series(1)
    y += 5 * np.roll(x, 1) * (np.arange(151) > 75)
    result = constancy_test(y, x, tests="lm", method="subsampling", model="demeaned", block=11)
    assert (result.rows[0].pvalue, result.rows[0].pvalue_is_bound) == (1 / 140, True)
    assert re.search(r"< 0\.008\b", str(result))  # 1/140 is 0.00714


def test_a_rate_has_a_binomial_error():
    (row,) = monte_carlo(tests="lm", method="stationary", level=0.4, reps=64).rows
    assert 0 < row.rate < 1
    assert row.se == pytest.approx(stats.binom.std(64, row.rate) / 64)


def test_the_median_block_has_the_error_of_a_median():
    """With equally likely sizes, that is their range over twice the root of their number."""

    class Even(Battery):
        def blocks(self, nobs):
            return {"lm": list(range(1, 10_001))}

    job = RateJob(None, 40_000, Even.of(tests="lm", method="subsampling"), None, 0)
    totals = np.zeros((1, job.size), int)
    job._parts(totals, "lm")[0][:] = 1
    expected = 5000 / 40_000, 10_000 / (2 * math.sqrt(10_000)) / 40_000
    assert job.block_share(totals, "lm", "subsampling") == pytest.approx(expected)


@pytest.mark.parametrize(("size", "flagged"), [(0.079, False), (0.081, True)])
def test_a_size_is_flagged_three_errors_above_the_level(size, flagged):
    row = ConstancyRow(predictor="x", test="lm", model="intercept", method="hybrid")
    assert (
        OVERSIZED in size_checked(row, Estimate.stated(size, 0.01), 0, 0.05, []).cautions
    ) == flagged
