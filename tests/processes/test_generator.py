import functools
import inspect

import jax
import numpy as np
import pytest
from scipy import stats

from asymdist.errors import InputError
from asymdist.processes.compiling import brief_kernel
from asymdist.processes.generator import Generator

N, LEVEL = 20_000, 1e-4  # about 30 tests share this level
CONTINUOUS = [
    ("standard_normal", (), stats.norm()),
    ("normal", (1, 3), stats.norm(1, 3)),
    ("lognormal", (0.5, 2), stats.lognorm(2, scale=np.exp(0.5))),
    ("random", (), stats.uniform()),
    ("uniform", (-1, 3), stats.uniform(-1, 4)),
    ("standard_exponential", (), stats.expon()),
    ("exponential", (2,), stats.expon(scale=2)),
    ("laplace", (1, 2), stats.laplace(1, 2)),
    ("logistic", (1, 2), stats.logistic(1, 2)),
    ("standard_t", (2.5,), stats.t(2.5)),
    ("standard_t", (30,), stats.t(30)),
    ("standard_cauchy", (), stats.cauchy()),
    ("chisquare", (1,), stats.chi2(1)),
    ("gamma", (1, 3), stats.gamma(1, scale=3)),
    ("standard_gamma", (5000,), stats.gamma(5000)),
    ("beta", (0.4, 3), stats.beta(0.4, 3)),
]
DISCRETE = [
    ("integers", (-2, 5), stats.randint(-2, 5)),
    ("binomial", (1, 0.3), stats.binom(1, 0.3)),
    ("binomial", (200, 0.3), stats.binom(200, 0.3)),
    ("poisson", (2.5,), stats.poisson(2.5)),
]


@functools.cache
def words():
    return np.random.default_rng(0).integers(-(2**31), 2**31, 100 * N, np.int32)


def drawn(draw, *traced):
    found = brief_kernel()(lambda bits, *more: draw(Generator(bits), *more))(words(), *traced)
    return jax.tree.map(np.asarray, found)


def many(draw, count=5000):
    each = brief_kernel()(jax.vmap(lambda bits: draw(Generator(bits))))
    return np.asarray(each(words()[: 16 * count].reshape(count, 16)))


def follows(counts, law):
    """Spreading each count over its own chance makes it uniform."""
    spread = np.random.default_rng(1).random(len(counts))
    return stats.kstest(law.cdf(counts) - spread * law.pmf(counts), "uniform").pvalue > LEVEL


def test_each_method_has_its_law_and_calls_are_independent():
    cases = CONTINUOUS + DISCRETE
    found = drawn(lambda rng: [getattr(rng, name)(*given, size=N) for name, given, _ in cases])
    for (name, _, law), values in zip(CONTINUOUS, found, strict=False):
        assert stats.kstest(values, law.cdf).pvalue > LEVEL, name
    for (name, _, law), values in zip(DISCRETE, found[len(CONTINUOUS) :], strict=True):
        assert values.dtype.kind == "i"
        assert follows(values, law), name
    links = stats.spearmanr(np.array(found), axis=1).statistic - np.eye(len(cases))
    assert np.abs(links).max() < 5 / N**0.5


@pytest.mark.slow
def test_parameters_may_be_traced():
    for name, given, law in [case for case in CONTINUOUS + DISCRETE if case[1]]:
        values = drawn(lambda rng, *p, name=name: getattr(rng, name)(*p, size=N), *given)
        assert (
            follows(values, law)
            if hasattr(law, "pmf")
            else stats.kstest(values, law.cdf)[1] > LEVEL
        )


def test_arguments_have_numpys_names_and_draws_its_shapes():
    for name in (name for name in vars(Generator) if name[0] != "_"):
        own, other = (inspect.signature(getattr(g, name)) for g in (Generator, np.random.Generator))
        assert [*own.parameters] == [p for p in other.parameters if p != "out"], name

    def draw(rng):
        return [
            rng.normal(),
            rng.normal(np.zeros((3, 1)), [1, 2]),
            rng.chisquare([1, 2], (4, 2)),
            rng.integers([3, 4, 5], endpoint=True),
            rng.multivariate_normal([0, 0], np.eye(2), (5, 3)),
            rng.choice(np.ones((4, 3)), (2, 5), axis=1),
            rng.choice(1, p=[1.0]),
            rng.permutation(np.ones((4, 3))),
            rng.standard_normal((6, 0)),
        ]

    ours = jax.eval_shape(lambda bits: draw(Generator(bits)), words())
    assert [one.shape for one in ours] == [np.shape(one) for one in draw(np.random.default_rng(0))]


def test_a_normal_vector_may_be_singular_but_needs_a_covariance_matrix():
    cov = np.array([[4, -2, 1], [-2, 1, -0.5], [1, -0.5, 2]])
    good, bad = drawn(
        lambda rng, *covs: [rng.multivariate_normal([1, 2, 3], one, N) for one in covs],
        cov,
        cov - np.diag([0, 0.1, 0]),
    )
    variances = np.diag(cov)
    assert (abs(good.mean(axis=0) - [1, 2, 3]) < 4 * np.sqrt(variances / N)).all()
    assert (
        abs(np.cov(good.T) - cov) < 4 * np.sqrt((np.outer(variances, variances) + cov**2) / N)
    ).all()
    assert np.isnan(bad).all()


def test_permutations_and_choices_have_their_chances():
    p = np.array([0.5, 0.3, 0.2, 0])
    orders = many(lambda rng: rng.permutation(3))
    assert (
        stats.chisquare(np.unique(orders, axis=0, return_counts=True)[1], np.full(6, 5000 / 6))[1]
        > LEVEL
    )
    picks = drawn(lambda rng: rng.choice(4, N, p=p))
    assert stats.chisquare(np.bincount(picks), N * p[:3]).pvalue > LEVEL
    pairs, counts = np.unique(
        many(lambda rng: rng.choice(4, 2, False, p)), axis=0, return_counts=True
    )
    first, second = p[pairs.T]
    assert stats.chisquare(counts, 5000 * first * second / (1 - first)).pvalue > LEVEL


def test_what_it_cannot_do_is_refused():
    with pytest.raises(AttributeError):
        drawn(lambda rng: rng.vonmises(0, 1))
    with pytest.raises(ValueError, match="scale < 0"):
        drawn(lambda rng: rng.normal(0, -1))
    with pytest.raises(NotImplementedError):
        drawn(lambda rng: rng.integers(2**30))
    with pytest.raises(InputError, match="same numbers"):
        drawn(lambda rng: jax.lax.fori_loop(0, 5, lambda _, x: x + rng.normal(), 0.0))
    assert np.isnan(drawn(lambda rng, df: rng.standard_t(df), -1.0))
