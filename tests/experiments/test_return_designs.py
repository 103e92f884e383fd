"""The designs that look like real returns, against their equations taken one date at a time."""

import math

import numpy as np
import pytest
from scipy import stats

from asymdist import AsymdistWarning, InputError, monte_carlo, simulate_data
from asymdist.experiments.controls import sample_with_controls
from asymdist.experiments.designs import DESIGNS

NAMES = list(DESIGNS)[7:]


def by_the_book(name, nobs):
    rng = np.random.default_rng(np.random.SeedSequence(4, spawn_key=(1, 0)))
    count = 100 + nobs + (12 if name == "overlap" else 1)
    (us, vs, _), ws = rng.standard_normal((3, count)), rng.standard_normal(count)
    us = -(rng.chisquare(8, count) - 8) / 4 if name == "skewed" else us
    h, own, wild, e, g, y, x = 1, 1, ws[0] < 0, 0, 0, [], [0, 0]
    for t, u, v, w in zip(range(-100, count), us, vs, ws, strict=False):
        wild ^= t > -100 and w < stats.norm.ppf(0.015)
        fixed = {
            "regimes": 2.2**wild,
            "variance-break": 2.5 ** (t <= nobs / 5),
            "dividend-yield": 1,
        }
        sigma = fixed.get(name, math.sqrt(h))
        e = sigma * u + 0.3 * e * (name == "serial")
        y.append(e * math.exp(0.06 * x[-1] * (name == "variance-in-x")))
        g = 0.78 * g + 0.2 * math.sqrt(1 - 0.78**2) * v
        others = {"rate": 1.39 * x[-1] - 0.4 * x[-2] + math.sqrt(own) * v}
        others["dividend-yield"] = 0.993 * x[-1] + g - e
        x.append(others.get(name, 0.99 * x[-1] + sigma * (-0.95 * u + 0.31 * v)))
        own = 0.02 + (0.86 + 0.12 * v**2) * own
        h = {
            "sv-leverage": math.exp(0.96 * math.log(h) + 0.2 * (-0.6 * u + 0.8 * w)),
            "skewed": 0.03 + (0.87 + 0.10 * u**2) * h,
        }.get(name, 0.03 + (0.86 + (0.03 + 0.16 * (u < 0)) * u**2) * h)
    y = [sum(y[100 + t : 100 + t + (12 if name == "overlap" else 1)]) for t in range(1, nobs + 1)]
    return [0, *y], x[102 : 103 + nobs]


@pytest.mark.parametrize("name", NAMES)
def test_each_design_follows_its_equations(name):
    data = simulate_data(name, nobs=150, reps=2, seed=4)
    np.testing.assert_allclose([data.y[1], data.x[1]], by_the_book(name, 150), atol=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_each_has_all_three_alternatives(name):
    options = {"nobs": 40, "reps": 400} | ({"horizon": 1} if name == "overlap" else {})
    null = simulate_data(name, **options)
    for alternative, variance in (("stationary", 1), ("persistent", 40), ("break", None)):
        data = simulate_data(name, alternative=alternative, omega2=4, **options)
        slope = (data.y - null.y)[:, 1:] / (2 * null.x[:, :-1])
        if variance:
            assert stats.kstest(slope[:, -1], stats.norm(0, math.sqrt(variance)).cdf).pvalue > 1e-3
        else:
            np.testing.assert_allclose(slope[0], [0] * 20 + [1] * 20, atol=1e-6)


def test_controls_are_persistent_and_move_with_y_as_their_kind_says():
    rngs = [np.random.default_rng(0)]
    y, _, *controls = sample_with_controls(DESIGNS["1"], 4000, ["exogenous", "endogenous"], rngs)
    for control, rho in zip(controls, (0, -0.9), strict=True):
        shocks = control[1:, 0] - 0.98 * control[:-1, 0]
        assert abs(np.corrcoef(shocks, y[1:, 0])[0, 1] - rho) < 4 * (1 - rho**2) / math.sqrt(4000)


@pytest.mark.parametrize(
    ("dgp", "changes", "cause"),
    [
        ("regimes", {"garch": (1, 0.1, 0.1)}, "has no garch"),
        ("rate", {"correlation": 0}, "has no correlation"),
        (1, {"horizon": 3}, "has no horizon"),
        ("leverage", {"garch": (1, 0.9, 0.05)}, "below 0.92"),
        ("serial", {"e_root": 1}, "e_root must lie"),
        ("levrage", {}, "Did you mean 'leverage'"),
    ],
)
def test_bad_input(dgp, changes, cause):
    with pytest.raises(InputError, match=cause):
        simulate_data(dgp, **changes)


def test_a_slope_that_never_moves_has_no_root():
    with pytest.warns(AsymdistWarning, match="rho_beta has no effect here, since omega2 is 0"):
        monte_carlo(rho_beta=0.9, tests="lm", reps=10)


def test_samples_that_overflow_are_refused():
    with pytest.raises(InputError, match="variance-in-x overflow at T = 60"):
        monte_carlo("variance-in-x", root=1.1, nobs=60, tests="drift", reps=10)


def test_the_notice_says_where_there_was_no_decision():
    with pytest.warns(AsymdistWarning, match=r"rejected: drift \(wild\) in overlap, up to 10\.$"):
        monte_carlo("leverage,overlap", nobs=400, tests="drift", draws=19, reps=10)
