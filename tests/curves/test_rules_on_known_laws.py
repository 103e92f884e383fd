"""Critical values, verdicts and the search for a power, on laws and curves in closed form."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import expit, logit

from asymdist import functional, quantile_table
from asymdist.curves import detection
from asymdist.curves.critical_values import SCAN, CriticalValues
from asymdist.curves.procedures import Procedures, Rejections
from asymdist.curves.verdicts import Judge
from asymdist.distributions.estimates import GROUPS, Estimate
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.process import BrownianPaths
from asymdist.statistics.registry import law_of

FAMILY = law_of("lm", {})
Z = stats.norm.isf(0.05)


@dataclass
class Normal:
    """N(mean, 1), whose tail probabilities have a stated error."""

    mean: float
    se: float = 0.0

    def quantile(self, prob):
        return Estimate(self.mean + stats.norm.ppf(prob))

    def exceedance(self, threshold):
        return Estimate.stated(stats.norm.sf(threshold.value - self.mean), self.se)


def laws(means, far=0.0, se=0.0):
    """Normal laws, with the mean 0 at any c_x that is not named."""
    known = {FAMILY.at(c_x=c_x): Normal(means.get(c_x, 0.0), se) for c_x in SCAN}
    return known | {FAMILY.at(c_x=0.0, windows="far"): Normal(far)}


def judge_of(known):
    rejections = Rejections(Procedures.of(0.05, "subsampling", "origin"), known)
    return Judge(rejections, [FAMILY.at(c_x=c_x) for c_x in SCAN], 0.05)


@pytest.mark.parametrize(
    ("peak", "dip", "far", "kappa", "far_kappa"),
    [(2, -0.3, 0.7, 2, 1.3), (0.6, -1, 0.7, 1.5, 1.5), (2, -0.3, -1, 2, 3)],
)
def test_each_rule_by_hand(peak, dip, far, kappa, far_kappa):
    values = CriticalValues(FAMILY, 0.05, laws({-5: peak, -40: dip, -math.inf: 0.5}, far))
    for arguments, shift in {
        ("subsampling", "origin"): 0,
        ("subsampling", "far"): far,
        ("stationary", "origin"): 0.5,
        ("hybrid", "origin"): 0.5,
        ("hybrid", "origin", -5.0): peak,
        ("hybrid", "far"): max(far, 0.5),
        ("size-corrected", "origin"): kappa,
        ("size-corrected", "origin", -40.0): dip + kappa,
        ("size-corrected", "far"): far + far_kappa,
    }.items():
        assert values(*arguments)[0].value == pytest.approx(Z + shift), arguments


@pytest.mark.parametrize(
    ("side", "errors", "verdict"),
    [(-1, 1.01, "valid"), (-1, 0.99, "undecided"), (1, 0.99, "undecided"), (1, 1.01, "oversized")],
)
def test_a_verdict_turns_where_a_99_percent_bound_is_a_tenth_above_the_level(side, errors, verdict):
    se = 0.001
    size = 0.055 + side * errors * stats.t.ppf(0.99, GROUPS - 1) * se
    known = laws({-7: Z - stats.norm.isf(size)}, se=se)
    found = judge_of(known).judge("subsampling", "origin")
    assert (found.verdict, found.worst.law.c_x) == (verdict, -7)
    assert found.worst.size.value == pytest.approx(size)


def test_only_origin_windows_cover_roots_between_local_to_unity_and_stationary():
    judge = judge_of(laws({-40: -0.5}))
    origin, far = (judge.judge("subsampling", windows) for windows in ("origin", "far"))
    assert (origin.verdict, far.verdict) == ("oversized", "valid")
    assert (origin.worst.law.c_x, origin.worst.window_c_x) == (-math.inf, -40)
    assert origin.worst.size.value == pytest.approx(stats.norm.sf(Z - 0.5))


END = functional(lambda path: path.J[-1] * (1 - 2 * path.c_x) ** 0.5, stationary=stats.norm())


@pytest.mark.parametrize(
    ("tail", "probs"), [("upper", [0.9]), ("lower", [0.1]), ("both", [0.05, 0.95])]
)
def test_a_level_is_shared_among_the_tails_that_reject(tail, probs):
    rows = quantile_table(END, c_x="-inf", level=0.1, tail=tail).rows
    assert [row.quantile for row in rows] == pytest.approx(stats.norm.ppf(probs))


WIDTH = math.log(2) / 4
SIZES = [0.0, *np.exp(WIDTH * np.arange(-12, 13))]


def crossing(odds, target):
    """On a curve whose log-odds are a function of log g, and whose powers have the error 0.001."""
    powers = [0.01, *expit(odds(np.log(SIZES[1:])))]
    return detection.crossing(SIZES, [Estimate.stated(p, 0.001) for p in powers], target)


@pytest.mark.parametrize("target", [0.3, 0.5, 0.8])
def test_the_least_g_and_its_error_on_a_logistic_curve(target):
    found = crossing(lambda t: 2 * t - 0.2, target)
    assert found.value == pytest.approx(math.exp((logit(target) + 0.2) / 2), rel=1e-9)
    slope = 2 * target * (1 - target) / found.value
    # The slope is taken up to half a step away, where the log-odds differ by WIDTH.
    assert abs(math.log(found.se * slope / 0.001)) < WIDTH


@pytest.mark.parametrize("target", [0.3, 0.55, 0.8])
def test_the_search_takes_out_the_curvature(target):
    def odds(t):
        return 2 * t + 0.2 * t**2

    expected = optimize.brentq(lambda t: odds(t) - logit(target), -2, 2)
    bend = 0.4 * WIDTH / (2 + 0.4 * expected)  # a chord would be off by up to bend WIDTH / 8
    assert math.log(crossing(odds, target).value) == pytest.approx(
        expected, abs=bend**2 * WIDTH / 4
    )


@pytest.mark.parametrize("name", ["lm", "wald"])
def test_the_search_is_centred_in_units_of_the_noise_over_the_spread_of_x(name):
    def centre(c_x, **scales):
        departure = Departure("stationary", 0.0, Nuisance(**scales), 400)
        return np.median(
            detection.search_g(law_of(name, {"c_x": c_x}, None, BrownianPaths(departure)))[1:]
        )

    mean_square = integrate.quad(lambda r: -math.expm1(-10 * r) / 10, 0, 1)[0]
    expected = centre(0) * math.sqrt(0.5 / mean_square) * 2 / 3
    assert centre(-5, sigma_x=3, sigma_y=2) == pytest.approx(expected)
