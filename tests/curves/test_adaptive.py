"""Adaptive critical values, checked on plain NumPy samples that no fit has seen."""

import itertools
import math

import numpy as np
import pytest
from scipy import signal, stats

import asymdist
from asymdist import AsymdistWarning, constancy_test, critical_value, power_curve, size_curve
from asymdist.curves.adaptive import stored
from asymdist.curves.adaptive.joint import Joint, JointBins
from asymdist.curves.adaptive.rule import fit, knots_for
from asymdist.distributions.estimates import GROUPS
from asymdist.inference.diagnostics.persistence import gls_t
from asymdist.lookup.build import paper_tables
from asymdist.simulation.joint.pairs import Drawn
from asymdist.statistics.registry import law_of

Z = stats.norm.isf(0.05)


def near(rate, target, samples, slack=0.0):
    return abs(rate - target) < 3 * math.sqrt(target * (1 - target) / samples) + slack


def regressions(c_x, rho, samples=12_000, nobs=400):
    """The demeaned lagged x, the residuals and errors of y, and the unit-root t with no terms."""
    v, w = np.random.default_rng(27).standard_normal((2, samples, nobs))
    x = signal.lfilter([1], [1, -math.exp(c_x / nobs)], v)
    lagged, e = np.pad(x[:, :-1], ((0, 0), (1, 0))), rho * v + math.sqrt(1 - rho**2) * w
    guide = (x[:, -1] ** 2 / nobs - 1) / (2 * np.sqrt((lagged**2).mean(axis=1) / nobs))
    lagged = lagged - lagged.mean(axis=1, keepdims=True)
    slope = (lagged * e).sum(axis=1) / (lagged**2).sum(axis=1)
    return lagged, e - e.mean(axis=1, keepdims=True) - slope[:, None] * lagged, slope, guide


@pytest.mark.parametrize("c_x", [0, -6, -25])
def test_the_stored_rule_for_lm_has_its_size_on_plain_regressions(c_x):
    x, z, _, guide = regressions(c_x, -0.93)
    lm = (np.cumsum(x * z, axis=1) ** 2).mean(axis=1) / ((x**2).sum(axis=1) * (z**2).mean(axis=1))
    rules = stored.StoredRules(law_of("lm", {"model": "demeaned", "rho_xy": -0.93}))
    for level in (0.05, 0.15):
        assert near(np.mean(lm > rules.at(level)(guide)), level, len(lm))
    assert np.mean(lm > 0.46136) < 0.04  # the hybrid's value


def test_a_fit_finds_the_conditional_value_where_that_is_known():
    """S = 0.8 D + 0.6 N and D = theta + N. A rule that leaves 5% at each theta is 0.8 D + 0.6 Z."""
    rng, joints, flipped = np.random.default_rng(27), [], []
    for theta in np.linspace(-8, 8, 17):
        noise = rng.standard_normal((2, GROUPS, 2500))
        guide, values = theta + noise[0], 0.8 * (theta + noise[0]) + 0.6 * noise[1]
        bins = JointBins.around(Drawn(guide, values))
        counts = np.array([bins(Drawn(*one)) for one in zip(guide, values, strict=True)])
        joints.append(Joint(bins, counts))
        flipped.append(Joint(bins, counts, -1))
    for sign, some in ((1, joints), (-1, flipped)):
        rule = fit(some, 0.05, knots_for(some), sign)
        inner = np.abs(rule.knots) < 4
        gaps = (rule.values.value - 0.8 * rule.knots - sign * 0.6 * Z)[inner]
        assert np.abs(gaps).max() < 0.04
        assert (rule.values.se[inner] < 0.02).all()
        assert max(one.size(sign * rule(one.guide_values)) for one in some) == pytest.approx(0.05)


def test_a_rule_for_the_predictive_t_has_its_size_and_power_on_plain_regressions(tmp_path):
    options = {"tail": "upper", "level": 0.05, "rho_xy": -0.95, "over": "c_x=-12:0", "reps": 16_000}
    found = critical_value("predictive-t", guide="df-gls", **options)
    check = min(found.checks, key=lambda row: abs(row.c_x + 7))
    x, _, slope, guide = regressions(check.c_x, -0.95, nobs=1000)
    spread = np.sqrt((x**2).sum(axis=1))
    t, moved = slope * spread, 2 * spread / np.median(spread)
    assert near(np.mean(t > found.at(guide)), 0.05, 1 / (1 / len(t) + 1 / 16_000), slack=0.002)
    worst = check.worst_case_value
    assert worst == pytest.approx(
        float(critical_value("predictive-t", rho_xy=-0.95, prob=0.95)), abs=0.06
    )
    for power, critical in ((check.power, found.at(guide)), (check.worst_case_power, worst)):
        assert power == pytest.approx(np.mean(t + moved > critical), abs=0.03)
    assert check.power > check.worst_case_power + 0.04
    assert found.to_frame().guide_value.is_monotonic_increasing
    assert found.at(-99) == found.rows[0].quantile
    assert "two median standard errors" in " ".join(str(found).split())
    assert len(found.plot(tmp_path / "rule.png").axes) == 3


def two_means(rng, nobs, theta=0.0):
    return theta + rng.standard_normal(nobs), theta + 3 * rng.standard_normal(nobs)


def test_a_noisy_guide_is_warned_of_at_a_finite_size():
    first = asymdist.statistic(lambda y, x: y.mean() * 2, design=two_means, name="first")
    options = {"nobs": 4, "over": "theta=0:3", "level": 0.05, "reps": 8000}
    with pytest.warns(AsymdistWarning, match="weaker with the guide") as caught:
        found = critical_value(first, guide=lambda x: x.mean(), **options)
    assert len(caught) == 1
    assert max(row.size - 4 * row.size_se for row in found.checks) < 0.05
    assert found.checks[-1].worst_case_value == pytest.approx(6 + Z, abs=0.08)
    with pytest.raises(asymdist.InputError, match="does not depend on the nuisance"):
        critical_value(first, guide=lambda x: x.std(), **options)


def test_a_correlation_that_enters_only_the_joint_law_is_used():
    def statistic(path, mu=0.0):
        return path.W_y[-1] + mu

    def guide(path, mu=0.0):
        return path.W_x[-1] + mu

    first, second = (asymdist.functional(one, order=1) for one in (statistic, guide))
    options = {"over": "mu=0:6", "rho_xy": 0.9, "level": 0.05, "reps": 8000}
    found = critical_value(first, guide=second, **options)
    # S - D has the variance 2 (1 - rho), whatever mu is.
    assert found.at(3) == pytest.approx(3 + Z * math.sqrt(0.2), abs=0.1)
    assert found.rows[0].rho_xy == 0.9


LAW = {"model": "demeaned", "rho_xy": -0.8, "rho_xeta": -0.55, "rho_yeta": 0.8, "reps": 12_000}


def test_size_and_power_of_stored_rules_agree_between_two_simulations():
    rows = size_curve("product", c_x=[-3, "-inf"], method="adaptive", **LAW).rows
    assert abs(rows[0].size - 0.05) < 3 * rows[0].se < 0.005
    assert (rows[1].size, rows[1].se, rows[1].critical_value) == (0.05, 0, None)
    # A g so small changes nothing, but has the law simulated on whole paths.
    options = {"alternative": "break", "g": [1e-9, 8], "c_x": -3, "method": "adaptive,hybrid,exact"}
    null, adaptive, _, hybrid, _, exact = power_curve(
        "lm", model="demeaned", rho_xy=-0.9, reps=12_000, **options
    ).rows
    assert abs(null.power - 0.05) < 3 * null.se < 0.01
    assert hybrid.power + 0.05 < adaptive.power == pytest.approx(exact.power, abs=0.04)


@pytest.mark.parametrize("family", paper_tables(), ids=lambda law: f"{law.statistic}-{law.model}")
def test_stored_values_fall_as_the_level_rises_and_p_values_invert_them(family):
    for xy, xeta, partial in itertools.product((0.1, 1), (0.3, 1), (-1, 0.7)):
        rules = stored.StoredRules(stored._law_at(family, xy, xeta, partial))
        values = np.array([rules.at(level).values.value for level in stored.LEVELS])
        assert (np.diff(values, axis=0) < 0).all()
    for guide, level in ((-40, 0.3), (-2.2, 0.05), (5, 0.007)):
        assert rules.pvalue(guide, rules.at(level)(guide)).value == pytest.approx(level, rel=1e-5)
    assert rules.pvalue(0, 1e3).is_bound
    assert rules.pvalue(0, 1e-9).value > 0.99


def test_the_guide_on_data_is_the_df_gls_t():
    from arch.unitroot import DFGLS

    x = 1e6 + signal.lfilter([1], [1, -1.5, 0.51], np.random.default_rng(27).standard_normal(900))
    assert gls_t(x) == pytest.approx(DFGLS(x, lags=1).stat, rel=0.005)
    assert gls_t(np.ones(50)) is None


def test_a_test_on_data_reads_the_stored_rule_at_its_own_guide():
    data = asymdist.simulate_data(nobs=300, root=0.97, correlation=-0.9)
    y, x = data.y[0], data.x[0]
    result = constancy_test(y, x, tests="lm", method="adaptive", model="demeaned")
    (row,), rho = result.rows, result.diagnostics["x"].rho_xy
    rules = stored.StoredRules(law_of("lm", {"model": "demeaned", "rho_xy": rho}))
    assert (
        row.critical_value
        == pytest.approx(rules.at(0.05)(gls_t(x)))
        != pytest.approx(0.46136, abs=0.02)
    )
    for side in (0.999, 1.001):
        again = constancy_test(
            y,
            x,
            tests="lm",
            method="adaptive",
            model="demeaned",
            level=min(row.pvalue, 0.49) * side,
        )
        assert again.rows[0].reject == (row.pvalue <= min(row.pvalue, 0.49) * side)


@pytest.mark.parametrize(("test", "words"), [("product", "clusters"), ("lm", "changes")])
def test_the_adaptive_method_has_cautions_about_volatility(test, words):
    data = asymdist.simulate_data("leverage", nobs=600)
    with pytest.warns(AsymdistWarning, match=f"volatility {words}"):
        constancy_test(data.y[0], data.x[0], tests=test, method="adaptive", model="demeaned")


def test_a_start_far_from_the_mean_gets_a_caution():
    y, shocks = np.random.default_rng(27).standard_normal((2, 400))
    options = {"tests": "lm", "method": "adaptive", "model": "demeaned"}
    assert not constancy_test(
        y, asymdist.autoregression(shocks[1:], 0.9, start=0), **options
    ).notices
    with pytest.warns(AsymdistWarning, match="starts far from it"):
        constancy_test(y, asymdist.autoregression(shocks[1:], 0.9, start=6), **options)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("critical lm --guide df-gls", "needs the region"),
        ("critical lm --over rho_xy=-1:0 --guide df-gls", "does not depend on the nuisance"),
        ("critical lm --over c_x=-5:0 --guide wald", "does not depend on the nuisance"),
        ("critical df --over c_x=-5:0 --guide df", "its own guide"),
        ("critical sum --over c_x=-5:0,rho_xy=0:1,rho_xeta=0:1 --guide df", "too many dimensions"),
        ("size lm --guide df", "belongs to the adaptive method"),
        ("size kpss --method adaptive", "does not enter"),
        ("montecarlo --method adaptive --level 0.0001", "levels from 0.001"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    status, _, err = cli(line)
    assert status == 2
    assert cause in err
