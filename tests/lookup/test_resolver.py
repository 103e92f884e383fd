"""One way from a law to its numbers, whichever source has it."""

import copy
import inspect
import pickle

import numpy as np
import pytest
from scipy import special, stats

import asymdist
from asymdist import InputError
from asymdist.curves.critical_values import SCAN
from asymdist.distributions.distribution import Mirrored
from asymdist.distributions.estimates import Estimate
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.statistics.registry import law_of
from asymdist.statistics.tabulation import PROBS


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(
    ("name", "values", "source"),
    [
        ("wald", {}, "exact"),
        ("predictive-t", {}, "exact"),
        ("kpss", {"trend": "ct"}, "numerical"),
        ("df", {"c_x": -3.0}, "interpolated"),
        ("sum", {"rho_xy": 0.5, "rho_yeta": 0.3}, "simulated"),
    ],
)
def test_every_distribution_inverts_its_own_quantiles(name, values, source, mirrored):
    resolver = Resolver.of(Engine(Settings.of(8192)), shipped_law)
    (law,) = resolver.distributions([law_of(name, values)])
    law, probs = Mirrored(law) if mirrored else law, np.array([0.3, 0.7])
    found = law.quantile_at(special.logit(probs))
    assert law.source == source
    assert ((found.se == 0) == (source == "exact")).all()
    assert law.pvalue(law.log_odds(found.value)).value == pytest.approx(1 - probs, rel=1e-4)
    assert law.quantile(0.3).value == pytest.approx(found.value[0], rel=1e-9)
    assert law.exceedance(Estimate(found.value[1])).value == pytest.approx(0.3, rel=1e-4)


def test_errors_from_the_same_draws_cancel_and_others_add():
    shares = np.tile([0.1, -0.1], 16)
    counted, stated = Estimate.counted(1.0, shares), Estimate.stated(2.0, 0.3)
    assert counted.se == pytest.approx(32 * stats.sem(shares))
    assert (counted - counted).se == (stated - stated).se == 0
    assert (counted - stated).se == pytest.approx(np.hypot(counted.se, 0.3))


def test_a_look_up_follows_a_law_with_a_gap():
    """Z, plus 5 where it is above its 65% point: the gap lies between two usual nodes."""

    cut = float(stats.norm.ppf(0.65))

    @asymdist.functional(order=2, steps=lambda: 16)
    def gapped(path):
        return path.W_y[-1] + 5 * (path.W_y[-1] > cut).astype(path.W_y.dtype)

    probs = np.array([0.45, 0.55, 0.62, 0.68, 0.75, 0.95])
    found = asymdist.critical_value(gapped, prob=probs, reps=50_000)
    right = stats.norm.ppf(probs) + 5 * (probs > 0.65)
    assert (np.abs(found.quantile - right) < 4 * found.se).all()
    assert found.se.max() < 0.03


@pytest.fixture(scope="module")
def table():
    return asymdist.quantile_table("lm", c_x=[0, -5], rho_xy=-0.9, prob=PROBS[3:-4], reps=20_000)


def test_a_users_table_serves_size_and_power(table):
    law = {"c_x": -5, "rho_xy": -0.9}
    size, stored = (asymdist.size_curve("lm", **law, table=one) for one in (table, None))
    (row,), (right,) = size.rows, stored.rows
    (own,) = (r.quantile for r in table.rows if (r.c_x, r.prob) == (0, 0.95))
    assert row.critical_value == pytest.approx(own)
    assert row.se > 3 * right.se
    assert abs(row.size - right.size) < 4 * row.se
    assert '"source": "user-table"' in size.to_text("json")
    (power,) = asymdist.power_curve("lm", **law, null="c_x=0", table=table).rows
    assert power.power == row.size


def test_a_verdict_says_where_a_table_was_not_used(table):
    with pytest.warns(asymdist.AsymdistWarning, match="does not cover these values for LM"):
        assert (
            asymdist.check_validity("lm", rho_xy=-0.9, table=table).rows[0].verdict == "oversized"
        )


def test_a_chance_beyond_a_tables_reach_is_refused():
    narrow = asymdist.quantile_table("lm", c_x=[0, -20], rho_xy=-0.9, prob=[0.94, 0.96], reps=5000)
    with pytest.raises(InputError, match="does not reach the chance"):
        asymdist.size_curve("lm", c_x=-20, rho_xy=-0.9, table=narrow)


@pytest.mark.parametrize("name", ["lm", "df"])
def test_a_law_of_ours_is_the_same_after_a_copy(name):
    law = law_of(name, {"c_x": -3.0})
    assert pickle.loads(pickle.dumps(law)) == copy.deepcopy(law) == law


def test_shared_keywords_are_shown_and_a_stray_one_is_refused():
    assert inspect.signature(asymdist.size_curve).parameters["recipe"].default == "corrected"
    with pytest.raises(TypeError, match="unexpected keyword argument 'rho'"):
        asymdist.size_curve("lm", rho=0.5)


def test_the_errors_of_a_tables_laws_do_not_cancel_in_the_size_correction():
    """The value is q(-inf) + q(0) - inf q here, so its error is about that of two quantiles."""
    law = {"rho_xeta": -0.3}
    table = asymdist.quantile_table("wald", c_x=SCAN[:-1], **law, prob=PROBS[3:-4], reps=4000)
    (row,) = asymdist.size_curve("wald", c_x=-5, **law, method="size-corrected", table=table).rows
    assert row.critical_value_se > 0.5 * min(r.se for r in table.rows if r.prob == 0.95)


def test_a_table_that_serves_power_brings_no_notice_and_tol_asks_no_more_of_it(table):
    law = {"c_x": -5, "rho_xy": -0.9, "table": table}
    assert not asymdist.power_curve("lm", g=[0, 5], reps=2000, **law).notices
    with pytest.warns(asymdist.AsymdistWarning, match="tol has no effect"):
        assert len(asymdist.size_curve("lm", tol=1e-4, **law).notices) == 1


def test_a_biased_table_passes_on_its_notice(tmp_path):
    with pytest.warns(asymdist.AsymdistWarning, match="step bias"):
        table = asymdist.quantile_table("lm", c_x=0, rho_xy=-0.9, steps=16, reps=2000)
    table.save(tmp_path / "biased.json")
    for given in (table, tmp_path / "biased.json"):
        with pytest.warns(asymdist.AsymdistWarning, match="written with this notice: steps = 16"):
            asymdist.critical_value("lm", rho_xy=-0.9, table=given)
