"""Biases of a fractional order, and atoms that only the grid has."""

import math
import warnings

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist import functional, quantile_table
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.extrapolated import Stepwise
from asymdist.distributions.grid_atoms import shrinks
from asymdist.distributions.slow_bias import Slow
from asymdist.simulation.jobs.functional_values import FunctionalValues


@pytest.fixture
def simulated(monkeypatch):
    """Gives a function's law as the simulation leaves it."""
    laws, limit = [], FunctionalValues.limit

    def kept(self, *grids):
        laws.append(limit(self, *grids))
        return laws[-1]

    def run(function, reps):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(errors are widened|has an atom)")
            quantile_table(functional(function), prob=0.5, reps=reps)
        return laws[-1]

    monkeypatch.setattr(FunctionalValues, "limit", kept)
    return run


def assert_covered(law, ppf, probs):
    for prob in probs:
        point, chance = law.quantile(prob), law.exceedance(Estimate(float(ppf(prob))))
        assert abs(point.value - ppf(prob)) < 4 * point.se
        assert abs(chance.value - (1 - prob)) < 4 * chance.se


def test_only_an_atom_that_keeps_shrinking_is_the_grids():
    assert shrinks([0.035, 0.07, 0.14], 4)
    assert shrinks([0.1, 0.13, 0.168], 4)
    assert not shrinks([0.3 + 0.035, 0.3 + 0.07, 0.3 + 0.14], 4)
    assert not shrinks([0.5, 0.5, 0.5], 4)


@pytest.mark.parametrize(
    ("bias", "least"),
    [
        (lambda h: h**0.1, 0.085),
        (lambda h: h**0.4 - h, 0.17),
        (lambda h: h**0.5 * math.log(h), 0.3),
        (lambda h: h**0.25 * math.log(h), 0.08),
    ],
)
def test_a_slow_bias_is_covered_however_many_paths_there_are(bias, least):
    each = [Estimate.stated(bias(4**k / 1024), 1e-9, component=k) for k in range(3)]
    found, left = Slow(least, 2.6 * least, 4).limit(each)
    assert abs(found.value) < 2 * left


def test_a_supremum_has_no_atom_at_zero(simulated):
    law = simulated(lambda p: p.sup(p.W_y), 32_768)
    assert_covered(law, stats.halfnorm.ppf, [1e-4, 1e-3, 0.025, 0.1, 0.2, 0.5])
    assert law.quantile(0.025).se < 0.005


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "ppf"),
    [
        (lambda p: p.sup(p.bridge(p.W_y)), stats.rayleigh(scale=0.5).ppf),
        (lambda p: p.sup(p.W_y - 5 * p.time), stats.expon(scale=0.1).ppf),
        (lambda p: 3 - p.sup(p.W_y), lambda prob: 3 - stats.halfnorm.isf(prob)),
        (lambda p: p.sup(p.W_y + p.overshoot), stats.halfnorm.ppf),
        (lambda p: p.integral(p.W_y > 0), stats.arcsine.ppf),
        (lambda p: p.time[jnp.argmax(p.W_y)], stats.arcsine.ppf),
    ],
)
def test_other_atoms_of_the_grid_are_taken_out(simulated, function, ppf):
    law = simulated(function, 65_536)
    assert not isinstance(law, Stepwise)
    assert_covered(law, ppf, [1e-4, 0.025, 0.2, 0.5, 0.95, 0.999])


@pytest.mark.slow
def test_a_true_atom_stays_beside_one_of_the_grid(simulated):
    law = simulated(lambda p: jnp.minimum(p.sup(p.W_y), 1), 65_536)
    assert isinstance(law, Stepwise)
    assert_covered(law, stats.halfnorm.ppf, [1e-3, 0.025, 0.5])
    assert law.quantile(0.9).value == pytest.approx(1, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("d", "reps"), [(-0.3, 2_000_000), (-0.3, 20_000), (-0.45, 100_000)])
def test_a_singular_kernel_is_covered(simulated, d, reps):
    def rough(path):
        kernel = jnp.where(path.time < 1, jnp.maximum(1 - path.time, 1e-9) ** d, 0.0)
        return path.ito(kernel, path.W_y) * np.sqrt(1 + 2 * d)

    assert_covered(simulated(rough, reps), stats.norm.ppf, [1e-3, 0.05, 0.5, 0.95, 0.999])


@pytest.mark.slow
def test_a_singular_kernel_is_noticed_within_a_ratio(simulated):
    def ratio(path):
        kernel = jnp.where(path.time > 0, jnp.maximum(path.time, 1e-9) ** -0.3, 0.0)
        return path.ito(kernel, path.W_y) * 0.4**0.5 / jnp.abs(path.brownian(1)[-1, 0])

    assert_covered(simulated(ratio, 200_000), stats.cauchy.ppf, [1e-3, 0.1, 0.2, 0.95])


def sup_wald(path):
    B, r = path.bridge(path.W_y), path.time
    return path.sup(B**2 / (r * (1 - r)), over=(0.15, 0.85))


@pytest.mark.slow
@pytest.mark.parametrize("function", [sup_wald, lambda p: p.ito(p.time >= 0.493, p.W_y) ** 2])
def test_an_ordinary_law_is_read_as_one(simulated, function):
    law = simulated(function, 2000)
    assert (law.slow, law.lattice, law.grid_atoms) == (None, 0, ())


@pytest.mark.slow
def test_a_fractional_motion_needs_no_wider_error(simulated):
    law = simulated(lambda p: p.fractional(p.W_y, -0.3)[-1] * math.gamma(0.7) * 0.4**0.5, 65_536)
    assert law.slow is None
    assert_covered(law, stats.norm.ppf, [0.05, 0.95])
