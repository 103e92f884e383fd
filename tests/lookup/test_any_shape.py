"""Laws with gaps, second modes, atoms, edges and long tails, whose right answers are known."""

import numpy as np
import pytest
from scipy import special, stats

import asymdist
from asymdist import AsymdistWarning, InputError
from asymdist.distributions.any_shape import Edges
from asymdist.distributions.continued import WholeCounts
from asymdist.statistics.tabulation import PROBS

DRAWS = 256_000


def counted(draw, draws=DRAWS):
    """The law of NumPy's draws, counted as a simulation counts them."""
    rng = np.random.default_rng(0)
    bins, groups = Edges.around(draw(rng, 2048)), draw(rng, draws).reshape(32, -1)
    counts = [np.bincount(bins.index(group), minlength=bins.count) for group in groups]
    return WholeCounts("the law", bins.histogram(np.array(counts, np.int32), draws))


def pvalues(law, x, tail="upper"):
    return law.pvalue(law.odds_against(np.array(x, float), tail), tail)


@pytest.mark.parametrize(
    "law",
    [stats.norm(), stats.cauchy(), stats.t(4), stats.chi2(1), stats.lognorm(1), stats.beta(3, 4)],
    ids=lambda law: law.dist.name,
)
def test_quantiles_and_pvalues_are_within_their_errors_far_into_both_tails(law):
    found = counted(lambda rng, n: law.rvs(n, random_state=rng))
    chances = np.array([1e-6, 1e-5, 1e-3, 0.3])
    for tail, side, x in (("lower", 1, law.ppf(chances)), ("upper", -1, law.isf(chances))):
        q, p = found.quantile_at(side * special.logit(chances)), pvalues(found, x, tail)
        assert (np.abs(q.value - x) < 4 * q.se).all()
        assert np.where(p.is_bound, p.value > chances, np.abs(p.value - chances) < 4 * p.se).all()
        assert p.se[2] < 2 * np.sqrt(1e-3 / DRAWS)


def test_a_normal_tail_is_extrapolated_usefully_and_ends_in_a_true_bound():
    law = counted(lambda rng, n: rng.standard_normal(n))
    assert law.quantile(1 - 1e-6).se < 0.3
    far = pvalues(law, [40])
    assert far.is_bound[0]
    assert 3 / DRAWS < far.value[0] < 10 / DRAWS
    assert (np.diff(law.log_odds(np.linspace(-50, 50, 2001)).value) >= 0).all()


def test_a_rare_second_mode_stops_the_extrapolation():
    law = counted(lambda rng, n: rng.standard_normal(n) + 12 * (rng.random(n) < 3e-5))
    with pytest.raises(InputError, match="fits no form"):
        law.quantile(1 - 1e-5)
    found = pvalues(law, [8])
    assert found.is_bound[0]
    assert found.value[0] > 3e-5


def test_errors_cover_an_edge_that_the_bins_cannot_resolve():
    law, probs = counted(lambda rng, n: 1 + rng.chisquare(1, n)), np.array([2e-4, 1e-3, 0.02, 0.05])
    found = law.quantile_at(special.logit(probs))
    assert (np.abs(found.value - 1 - stats.chi2.ppf(probs, 1)) < 4 * found.se).all()


def test_many_values_at_once_agree_with_few():
    law = counted(lambda rng, n: rng.standard_normal(n) + 8 * (rng.random(n) < 0.06))
    x, z = np.linspace(-3, 10, 1000), np.linspace(-6, 6, 1000)
    for ask, points in ((law.log_odds, x), (law.quantile_at, z)):
        many, few = ask(points), ask(points[::10])
        assert (np.abs(many.value[::10] - few.value) < many.se[::10]).all()


def signs(rng, nobs):
    return rng.standard_normal(nobs)


def test_a_sign_test_has_its_binomial_pvalues_and_critical_value():
    positives = asymdist.statistic(lambda x: (x > 0).sum(), design=signs)
    with pytest.warns(AsymdistWarning, match="has an atom: it takes the value 6 with a chance"):
        found = asymdist.pvalue(positives, [7, 8.5, 9, 11], nobs=12, reps=40_000)
    assert (np.abs(found.pvalue - stats.binom.sf([6, 8, 8, 10], 12, 0.5)) < 4 * found.se).all()
    with pytest.warns(AsymdistWarning, match="atom"):
        assert asymdist.critical_value(positives, nobs=12, level=0.05, reps=40_000) == 9


def test_an_atom_within_a_continuous_law_is_reported_and_counts_in_the_pvalue():
    law = counted(lambda rng, n: np.where(rng.random(n) < 0.01, 0.7, rng.standard_normal(n)))
    (atom,) = law.atoms
    assert atom.value == 0.7
    assert abs(atom.mass - 0.01) < 4 * np.sqrt(0.015 / DRAWS)
    above = 0.99 * stats.norm.sf(0.7)
    for tail, right in (("upper", above + 0.01), ("lower", 1 - above)):
        found = pvalues(law, [0.7], tail)
        assert abs(found.value[0] - right) < 4 * found.se[0]


def test_a_saved_table_says_where_it_cannot_resolve_a_gap_and_follows_a_long_tail():
    gapped = asymdist.statistic(lambda x: x[0] + 10 * (x[0] > 1.1), design=signs, name="gapped")
    table = asymdist.quantile_table(gapped, nobs=3, prob=PROBS[:-2], reps=50_000)
    with pytest.warns(AsymdistWarning, match="cannot resolve"):
        (row,) = asymdist.critical_value(gapped, nobs=3, prob=0.86, table=table).rows
    assert row.source == "user-table"
    assert abs(row.quantile - stats.norm.ppf(0.86)) < 3 * row.se

    cauchy = asymdist.statistic(lambda x: x[0] / x[1], design=signs, name="cauchy")
    table = asymdist.quantile_table(cauchy, nobs=3, prob=PROBS[:-2], reps=50_000)
    (row,) = asymdist.pvalue(cauchy, 3183.0, nobs=3, table=table).rows
    assert row.source == "user-table-tail"
    assert abs(row.pvalue - 1e-4) < 3 * row.se


@pytest.mark.parametrize(("offset", "unit"), [(1e7, 1), (-3e9, 10), (0, 1e-12), (1, 1e-7)])
def test_an_atom_is_found_alike_at_any_mean_and_in_any_unit(offset, unit):
    law = counted(lambda rng, n: offset + unit * np.maximum(rng.standard_normal(n), -0.5), 64_000)
    (atom,) = law.atoms
    assert abs(atom.mass - stats.norm.cdf(-0.5)) < 4 * np.sqrt(0.25 / 64_000)
    found = law.quantile(0.9)
    assert abs(found.value - offset - unit * stats.norm.ppf(0.9)) < 4 * found.se < 0.05 * unit


def test_values_that_rounding_ties_by_chance_make_no_atom():
    assert not counted(lambda rng, n: (2000 + rng.standard_normal(n)).astype(np.float32)).atoms
