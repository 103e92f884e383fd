"""Step bias: what is corrected, what widens an error, and what is refused."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from asymdist import AsymdistWarning, InputError, functional, quantile_table
from asymdist.distributions.estimates import Estimate
from asymdist.distributions.extrapolated import Extrapolated
from asymdist.simulation.jobs import pilots

RELEASED = Path(__file__).parents[1] / "contract" / "0.2.0"


def rounded_fixed_b(path):
    B = path.bridge(path.W_y)
    n = len(B) - 1
    k = int(0.02 * n)
    return path.W_y[-1] / jnp.sqrt(100 * (path.integral(B**2) - jnp.sum(B[k:] * B[:-k]) / n))


def untrimmed_sup_wald(path):
    B, r = path.bridge(path.W_y)[1:-1], path.time[1:-1]
    return jnp.max(B**2 / (r * (1 - r)))


@pytest.mark.slow
def test_a_rounded_lag_gets_more_steps_and_a_wider_error():
    """On 256 steps it is 1.8. The numerical route gives 2.012 for the same lag in path.lag."""
    with pytest.warns(AsymdistWarning, match="converges unevenly"):
        table = quantile_table(rounded_fixed_b, prob=0.975, reps=32_768)
    assert abs(table.rows[0].quantile - 2.012) < 3 * table.rows[0].se < 0.1
    assert table.extrapolations[0]["steps"][0] == 4096


@pytest.mark.slow
def test_a_supremum_without_a_limit_is_refused():
    with pytest.raises(InputError, match="has no limit"):
        quantile_table(untrimmed_sup_wald)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (functional(lambda p: p.W_y.max(), order=2), stats.halfnorm.ppf(0.9)),
        (lambda p: p.W_y[-1] + len(p.time) ** -0.25, stats.norm.ppf(0.9)),
    ],
)
def test_a_slower_rate_than_assumed_is_covered(function, expected):
    with pytest.warns(AsymdistWarning, match="errors are widened"):
        (row,) = quantile_table(function, prob=0.9, reps=16_384).rows
    assert abs(row.quantile - expected) < 2 * row.se


@pytest.mark.parametrize(
    "noise",
    [lambda: jax.random.normal(jax.random.key(0)), lambda: np.random.default_rng().random()],
)
def test_draws_of_its_own_are_refused(noise):
    with pytest.raises(InputError, match=r"draws.*path.brownian"):
        quantile_table(lambda path: path.W_y[-1] + noise())


class Biased:
    total = 100

    def __init__(self, value):
        self.quantile = lambda _: Estimate.stated(value, 1e-4)


def test_a_third_grid_corrects_or_widens():
    def found(bias, **options):
        return Extrapolated([Biased(1 + bias(h)) for h in (0.1, 0.2, 0.4)], 2, **options).quantile(
            0.9
        )

    assert (found(lambda h: h).value, found(lambda h: h).se) == pytest.approx((1, 1e-4))
    curved, slow = found(lambda h: h + h * h), found(lambda h: h**0.5)
    assert (curved.value, curved.se > 0.005) == (pytest.approx(1), True)
    assert slow.se == pytest.approx(slow.value - 1, rel=0.01)
    with pytest.raises(InputError, match="cannot be met by more paths"):
        found(lambda h: h**0.5, tol=0.01)


def test_results_show_the_steps_and_the_correction():
    """A maximum over n steps is too low by 0.5826 / √n."""
    table = quantile_table(lambda path: path.sup(path.W_y), reps=65_536)
    (shown,) = json.loads(table.to_text("json"))["extrapolations"]
    assert shown["steps"] == [256, 64, 16]
    assert abs(shown["correction"] - 0.5826 / 16) < 2 * table.rows[1].se
    assert "256/64/16 steps" in " ".join(str(table).split())


def test_a_function_that_needs_much_memory_gets_few_paths_at_a_time(monkeypatch):
    def spread(path):
        return (path.W_y[:, None] - path.W_y[None, :])[:, 0].max()

    widths, kernel = [], pilots.functional_values

    def watched(statistic, fixed, grids, paths, *numbers):
        widths.append(paths["W_y"].shape[-1] * grids[0] ** 2)
        return kernel(statistic, fixed, grids, paths, *numbers)

    monkeypatch.setattr(pilots, "functional_values", watched)
    (row,) = quantile_table(spread, prob=0.9, reps=4096).rows
    assert abs(row.quantile - stats.halfnorm.ppf(0.9)) < 4 * row.se
    assert 4 * max(widths) <= 2**27


@pytest.mark.filterwarnings("ignore:The checkpoint was begun with")
def test_a_checkpoint_of_version_1_is_extended_on_its_two_grids(tmp_path):
    path = shutil.copy(RELEASED / "catalogue.sqlite", tmp_path)
    law = {"statistic": ["df", "kpss"], "c_x": [0, -5], "trend": "c,ct", "reps": 12_000}
    extended, fresh = quantile_table(**law, checkpoint=path), quantile_table(**law)
    assert {tuple(one["steps"]) for one in extended.extrapolations} == {(256, 128)}
    for old, new in zip(extended.rows, fresh.rows, strict=True):
        assert abs(old.quantile - new.quantile) < (4 if old.statistic == "kpss" else 1) * old.se
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        assert database.execute("SELECT sum(paths) FROM counts").fetchone() == (2 * 12_000,)
