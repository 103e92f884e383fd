"""The rule behind ``convergence``, on made-up gaps in units of the scale."""

import itertools

import numpy as np
import pytest

from asymdist.curves.convergence_rule import Approach, judge, scale_of, usable_from
from asymdist.curves.convergence_wording import about_verdict
from asymdist.distributions.estimates import Estimate

SIZES = (50, 100, 200, 400, 800, 1600)


def approach(gap, sizes=SIZES, se=0.003, limit_se=0.0, rng=None, prob=0.5):
    nobs = np.array(sizes, float)
    noise = rng.standard_normal(len(nobs) + 1) if rng else np.zeros(len(nobs) + 1)
    quantiles, errors = 7 + 2 * (gap(nobs) + se * noise[1:]), np.full(len(nobs), 2 * se)
    return Approach(prob, nobs, quantiles, errors, 7 + 2 * limit_se * noise[0], 2 * limit_se, 2)


def verdict(*arguments, **keywords):
    return judge([approach(*arguments, **keywords)]).verdict


TRUE = {
    "no gap": lambda n: 0 * n,
    "large, in 1/T": lambda n: 100 / n + 1000 / n**2,
    "large, in its root": lambda n: -4 / n**0.5 + 3 / n,
    "a hump at the largest sizes": lambda n: 6 / n**0.5 - 100 / n,
    "a rate of 0.3": lambda n: n**-0.3,
    "a trim that rounds": lambda n: 40 * (0.033 * n % 1) / n - 1 / n**0.5,
}
FALSE = {
    "a constant gap": lambda n: 0.1 + 0 * n,
    "a gap that passes 0 at the last size": lambda n: 0.1 - 4 / n**0.5,
    "a gap that shrinks towards a constant": lambda n: -0.1 - 40 / n,
    "slow divergence": lambda n: 0.1 * np.log(n / 1600),
    "collapse": lambda n: (50 / n) ** 0.5 - 1,
}
ERRORS = [(0, 0), (0.003, 0), (0.003, 0.01), (0.008, 0), (0.015, 0.015)]


@pytest.mark.parametrize("name", TRUE)
def test_a_true_limit_never_differs(name):
    rng = np.random.default_rng(0)
    found = {verdict(TRUE[name], SIZES, *errors, rng) for errors in ERRORS for _ in range(25)}
    assert "differs" not in found


@pytest.mark.parametrize("name", FALSE)
def test_a_false_limit_never_agrees(name):
    rng = np.random.default_rng(0)
    found = {verdict(FALSE[name], SIZES, *errors, rng) for errors in ERRORS for _ in range(25)}
    assert "agrees" not in found


@pytest.mark.parametrize("se", [0, 0.002])
def test_precise_quantiles_decide(se):
    assert {verdict(TRUE[name], se=se) for name in list(TRUE)[:3]} == {"agrees"}
    assert {verdict(FALSE[name], se=se) for name in ("a constant gap", "collapse")} == {"differs"}


def test_the_limits_error_does_not_average_out_over_the_sizes():
    assert verdict(FALSE["a constant gap"], se=0.001, limit_se=0.04) == "undecided"
    assert verdict(TRUE["no gap"], se=0.001, limit_se=0.04) == "undecided"


def test_a_lasting_gap_within_the_tolerance_is_left_open():
    assert verdict(lambda n: 0.035 + 0 * n, se=0) == "undecided"
    assert verdict(lambda n: 0.005 + 0 * n, se=0) == "agrees"


@pytest.mark.parametrize(
    ("gap", "sizes", "expected"),
    [
        (lambda n: 5 / n, (400, 1600), "agrees"),
        (lambda n: 0.4 + 5 / n, (400, 1600), "differs"),
        (lambda n: 0.1 + 0 * n, (400, 1600), "undecided"),  # as the top of a hump would look
        (lambda n: 200 / n, (400, 1600), "undecided"),  # nothing checks a line through two points
        (lambda n: 0.4 + 0 * n, (20, 40), "undecided"),
    ],
)
def test_two_sizes_decide_only_plain_cases(gap, sizes, expected):
    assert verdict(gap, sizes) == expected


def test_a_resting_gap_refutes_nothing_while_another_closes_fast():
    resting, closing = approach(FALSE["a constant gap"]), approach(lambda n: 6 * n**-0.4)
    assert judge([resting, closing]).verdict == "undecided"


def test_a_gap_that_shrinks_very_slowly_is_left_open():
    assert verdict(lambda n: n**-0.15, se=0) == "undecided"


@pytest.mark.parametrize("se", [0.0005, 0.003, 0.01])
def test_gsadf_at_the_top_of_its_hump_does_not_differ(se):
    """Its quartiles and 95% point at T = 50 to 400, from 60,000 samples, and its limit's."""
    quantiles = {
        0.25: (0.9099, 0.8038, 0.8041, 0.8265, 0.9873),
        0.5: (1.3992, 1.1909, 1.1663, 1.1737, 1.3248),
        0.75: (2.0826, 1.6472, 1.5683, 1.5537, 1.6852),
        0.95: (3.8613, 2.4968, 2.2669, 2.1995, 2.2673),
    }
    quartiles = [quantiles[prob][-1] for prob in (0.25, 0.5, 0.75)]
    for some in (list(c) for k in (2, 3, 4) for c in itertools.combinations(range(4), k)):
        nobs, errors = np.array(SIZES, float)[some], np.full(len(some), se)
        approaches = [
            Approach(prob, nobs, np.array(q)[some], errors, q[-1], se, scale_of(q[-1], quartiles))
            for prob, q in quantiles.items()
        ]
        assert judge(approaches).verdict == "undecided", nobs


def test_many_close_sizes_still_decide():
    assert verdict(FALSE["a constant gap"], range(100, 1601, 100)) == "differs"


def test_one_quantile_refutes_a_law_and_is_named():
    judgement = judge([approach(TRUE["no gap"], prob=0.95), approach(FALSE["a constant gap"])])
    sentence = about_verdict(judgement, [0.5, 0.95])
    assert judgement.verdict == "differs"
    assert "50% quantile is 7.2000 ±0.0060 at T = 1600" in sentence
    assert "10.0% of the scale" in sentence


def test_an_open_verdict_names_its_remedy():
    noisy, slow = approach(TRUE["no gap"], se=0.1), approach(TRUE["a hump at the largest sizes"])
    assert about_verdict(judge([noisy]), [0.5]).endswith("Raise reps.")
    assert "nobs, such as 6400" in about_verdict(judge([slow]), [0.5])


def test_the_scale_grows_in_the_tails():
    assert [scale_of(q, (1, 2, 4)) for q in (-5, 2, 9)] == [7, 3, 7]


def test_a_limit_is_usable_only_where_every_larger_size_is_surely_near():
    def first(*sizes, se=0.001):
        return usable_from(SIZES[:4], [Estimate.stated(size, se) for size in sizes], 0.05)

    assert first(0.05, 0.07, 0.055, 0.045) == 200
    assert first(0.05, 0.05, 0.05, 0.039) is None
    assert first(0.05, 0.05, 0.05, 0.05, se=0.006) is None
