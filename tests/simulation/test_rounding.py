"""Functionals and statistics for which single precision is not enough."""

import contextlib
import json
import math
import sqlite3

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist import AsymdistWarning, InputError, critical_value, functional, quantile_table
from asymdist.released import laws_as_begun
from asymdist.simulation.execution.checkpoint import Checkpoint
from asymdist.simulation.jobs.rounding import rounding_is_negligible

Z = stats.norm.ppf(0.95)


def precision(result):
    return json.loads(result.to_text("json"))["precision"]


def unexamined(function):
    """The functional without the pilot of its convergence, which is slow to compile."""
    return functional(function, order=1, steps=lambda **_: 64)


def residual_on_powers(count):
    def residual(path):
        return path.integral(path.residual(path.W_y, *(path.time**k for k in range(count))) ** 2)

    return residual


def large(path):
    return (1e7 + path.W_y[-1]) * (1 + 0 * path.time[-1])


def test_the_rule_allows_a_few_strays_but_no_gross_or_common_miss():
    fine = np.random.default_rng(0).standard_normal(256)
    few = np.arange(256) < 2
    assert rounding_is_negligible(fine.astype("f4"), fine)
    assert rounding_is_negligible(fine + 0.004 * few, fine)
    assert not rounding_is_negligible(fine + few, fine)
    assert not rounding_is_negligible(fine + 0.002, fine)
    assert not rounding_is_negligible(np.where(few, np.nan, fine), fine)
    assert not rounding_is_negligible(fine**2 + 5e-5, fine**2)  # which spoils the lower tail
    assert rounding_is_negligible((1 / fine).astype("f4"), 1 / fine)
    assert rounding_is_negligible(fine.clip(0).astype("f4"), fine.clip(0))


@pytest.mark.slow
def test_a_regression_on_powers_of_time_has_the_law_that_legendres_basis_gives():
    def legendre(path):
        terms = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(path.time)), 6)
        return path.integral(path.residual(path.W_y, terms) ** 2)

    with pytest.warns(AsymdistWarning, match="computed in double"):
        powers = critical_value(residual_on_powers(7), prob=0.95, reps=20_000)
    orthogonal = critical_value(legendre, prob=0.95, reps=20_000)
    assert (precision(powers), precision(orthogonal)) == ("float64", "float32")
    assert abs(powers.quantile - 0.0299) < 4 * powers.se < 0.001
    assert abs(powers.quantile - orthogonal.quantile) < orthogonal.se  # on the same paths


@pytest.mark.parametrize(
    ("function", "keywords", "expected"),
    [
        pytest.param(large, {}, 1e7 + Z, id="offset"),
        pytest.param(
            lambda p: jnp.log(jnp.cosh(60 * p.W_y[-1])) / 60,
            {},
            stats.halfnorm.ppf(0.95) - math.log(2) / 60,
            id="overflow",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            lambda p: (p.J[-1] - p.W_x[-1]) / p.c_x,
            {"c_x": -1e-6},
            Z / math.sqrt(3),
            id="cancellation between the paths",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_what_single_precision_would_spoil_is_computed_in_double(function, keywords, expected):
    with pytest.warns(AsymdistWarning, match="computed in double"):
        found = critical_value(unexamined(function), prob=0.95, reps=8192, **keywords)
    assert abs(found.quantile - expected) < 4 * found.se < 0.2
    assert precision(found) == "float64"


@pytest.mark.slow
def test_each_law_of_a_grid_takes_its_own_precision():
    def shifted(path, by: float = 0.0):
        return path.W_y[-1] + by

    with pytest.warns(AsymdistWarning, match="computed in double"):
        found = critical_value(shifted, params={"by": [0, 1e7]}, prob=0.95, reps=8192)
    assert found.quantile[1] - 1e7 == pytest.approx(found.quantile[0], abs=found.se[0] / 10)
    assert precision(found) == "float32, float64"


@pytest.mark.slow
def test_an_overflow_too_rare_for_the_pilot_is_found_again_in_double():
    def rare(path):  # which overflows on one path in 7,000
        return jnp.log(jnp.cosh(23.5 * path.W_y[-1])) / 23.5

    (found,) = quantile_table(unexamined(rare), prob=0.9999, reps=200_000).rows
    assert abs(found.quantile - (stats.halfnorm.ppf(0.9999) - math.log(2) / 23.5)) < 4 * found.se


@pytest.mark.slow
@pytest.mark.parametrize("count", [12, 16])
def test_a_functional_that_double_precision_would_spoil_is_refused(count):
    with pytest.raises(InputError, match=r"even (in )?double precision"):
        quantile_table(residual_on_powers(count), reps=8192)


@pytest.mark.slow
def test_a_functional_that_runs_only_in_single_precision_says_that_it_is_unchecked():
    def summed(path):
        return jax.lax.scan(lambda a, b: (a + b, None), jnp.float32(0), jnp.diff(path.W_y))[0]

    with pytest.warns(AsymdistWarning, match="rounding is not checked"):
        found = critical_value(unexamined(summed), prob=0.95, reps=8192)
    assert abs(found.quantile - Z) < 4 * found.se


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*has an atom")  # as single precision leaves it
def test_a_checkpoint_goes_on_in_the_precision_in_which_it_was_begun(tmp_path, monkeypatch):
    def run(name):
        return quantile_table(unexamined(large), prob=0.9, reps=8192, checkpoint=tmp_path / name)

    for _ in range(2):
        with pytest.warns(AsymdistWarning, match="computed in double"):
            assert precision(run("new")) == "float64"

    def commit(self, *given, usual=Checkpoint.commit):
        self.description.pop("in_single", None)
        usual(self, *given)

    with monkeypatch.context() as release:
        release.setattr(laws_as_begun.PathSimulator, "double", False)
        release.setattr(Checkpoint, "commit", commit)
        begun = run("old")
    with contextlib.closing(sqlite3.connect(tmp_path / "old")) as database:
        assert "in_single" not in database.execute("SELECT description FROM run").fetchone()[0]
    with pytest.warns(AsymdistWarning, match="begun in single"):
        resumed = run("old")
    assert (resumed.rows, precision(resumed)) == (begun.rows, "float32")


@pytest.mark.slow
@pytest.mark.parametrize(("nobs", "expected"), [(20, "float32"), (1001, "float64")])
def test_json_has_the_precision_of_a_law_on_samples(nobs, expected):
    assert precision(quantile_table("df", c_x=0, nobs=nobs, prob=0.5, reps=256)) == expected
