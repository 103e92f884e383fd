import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist.errors import InputError
from asymdist.processes.least_squares import least_squares
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.sampling import SampleNeeds, Sampler, code_of, sample_values


def shifted(mean):
    def design(rng, nobs):
        return mean + rng.standard_normal(nobs), rng.standard_normal(nobs)

    return design, [lambda x, y: x[0], lambda x, y: x[0] + y[-1]]


def block_of(sampler, seed=0, group=0, number=0):
    return Block(seed, group, number * sampler.block, sampler.block)


def test_functions_share_samples_whose_draws_depend_only_on_the_block():
    sampler = Sampler(shifted, 20, 0.0, vetted=True)
    first, both = values = sampler(block := block_of(sampler))
    assert stats.kstest(both - first, "norm").pvalue > 1e-3
    assert np.array_equal(sampler(block, part=slice(300, 900)), values[:, 300:900])
    assert sampler(block, 2.0) == pytest.approx(values + 2, abs=1e-5)
    others = [sampler(block_of(sampler, *key))[0] for key in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]]
    others.append(Sampler(shifted, 21, 0.0, vetted=True)(block)[0])
    links = np.corrcoef([first, both - first, *others]) - np.eye(6)
    assert np.abs(links).max() < 4 / sampler.block**0.5


def test_the_lanes_do_not_change_the_values():
    words = Block(0, 0, 0, 512).words_in_parts(6, (), 512)
    wide, narrow = (sample_values(*shifted(0.0), words, 3, lanes) for lanes in (256, 64))
    assert np.asarray(narrow) == pytest.approx(np.asarray(wide), abs=1e-6)


def test_samples_on_which_a_fit_loses_its_digits_are_found_in_double_precision():
    def bind(level):
        def design(rng, nobs):
            y, x = rng.standard_normal((2, nobs))
            return y, x + level * (y[0] > 2)

        return design, [lambda y, x: least_squares(y, x, trend="c").t[0], lambda y, x: y[0] ** 0.5]

    sampler = Sampler(bind, 12, 0.0, vetted=True)
    near, far = (sampler(block_of(sampler), level, slice(100, 2000)) for level in (0.0, 1e4))
    assert far[0] == pytest.approx(near[0], abs=1e-4)
    assert np.isnan(far[1]).mean() == pytest.approx(0.5, abs=4 * 0.5 / 1900**0.5)


def test_a_function_that_single_precision_would_spoil_is_run_in_double():
    assert not Sampler(shifted, 20, 0.0).double
    sampler = Sampler(shifted, 20, 1e7)
    assert stats.kstest(sampler(block_of(sampler))[0] - 1e7, "norm").pvalue > 1e-3


def test_counts_from_rng_are_not_taken_for_a_key_of_the_users_own():
    def counts(rng, nobs):
        return rng.poisson(rng.exponential(size=nobs))

    assert code_of(lambda _: (counts, [jnp.sum]), 5)
    with pytest.raises(InputError, match="key of its own"):
        code_of(lambda _: (counts, [lambda x: x.sum() + jax.random.normal(jax.random.key(0))]), 5)


def test_memory_is_bounded_at_any_width():
    for words in (1, 100, 10**4, 2**19):
        needs = SampleNeeds(words, 1000 * words, False)
        assert needs.block() % needs.lanes() == needs.block("gpu") % needs.lanes("gpu") == 0
        assert 4 * needs.block() * words <= max(2**21, 1024 * words)
        assert needs.lanes() * needs.memory <= max(2**26, needs.memory)


@pytest.mark.parametrize(
    ("design", "function", "cause"),
    [
        (lambda rng, nobs: jnp.ones(nobs), jnp.sum, "draws nothing"),
        (lambda rng, nobs: rng.random(nobs), jnp.cumsum, r"one number.*\(50,\)"),
        (lambda rng, nobs: rng.random(nobs), lambda x: None, "one number.*NoneType"),
        (lambda rng, nobs: rng.random((nobs, 10**5)), jnp.sum, "smaller nobs"),
    ],
)
def test_what_cannot_be_sampled_is_refused(design, function, cause):
    with pytest.raises(InputError, match=cause):
        Sampler(lambda _: (design, [function]), 50)
