"""Further motions, and the operations on vectors, ranges and lags."""

import math

import jax
import jax.numpy as jnp
import limits
import numpy as np
import pytest
from scipy import stats

from asymdist import InputError, Path, functional, quantile_table
from asymdist.processes.parameters import MAX_DIM

# From catalogue.csv of the references, with its precision: Estrella (2003); MacKinnon, Haug and
# Michelis (1999), case 3; and MacKinnon (1996), with a constant.
KNOWN = [
    (limits.sup_wald, {"dim": 2, "trim": [0.15, 0.25]}, 0.95, [11.872, 10.956], 0.001),
    (limits.johansen_trace, {"dim": 3}, 0.95, [29.797], 0.06),
    (limits.engle_granger, {"dim": 2}, 0.05, [-3.74017], 0.0009),
]


@pytest.mark.slow
@pytest.mark.parametrize(("function", "params", "prob", "expected", "precision"), KNOWN)
def test_known_laws(function, params, prob, expected, precision):
    rows = quantile_table(function, params=params, prob=prob, reps=65_536).rows
    for row, value in zip(rows, expected, strict=True):
        assert abs(row.quantile - value) < 4 * row.se + precision
        assert row.se < 0.01 * abs(value)


@pytest.mark.slow
def test_several_threads_can_solve_large_systems():
    """Given the regressors, the explained sum of squares is chi-square."""

    def explained(path):
        W = path.brownian(40)
        score = path.ito(W, path.W_y)
        return score @ jnp.linalg.solve(path.integral(W, W), score)

    (row,) = quantile_table(explained, prob=0.9, reps=2048, workers=4).rows
    assert abs(row.quantile - stats.chi2(40).ppf(0.9)) < 4 * row.se


@pytest.mark.slow
def test_the_motions_are_independent_of_each_other_and_of_the_rest():
    def squares(path):
        return (path.stack(path.brownian(40), path.W_x)[-1] ** 2).sum()

    for row in quantile_table(squares, prob=[0.1, 0.9], reps=4096).rows:
        assert abs(row.quantile - stats.chi2(41).ppf(row.prob)) < 4 * row.se


@pytest.mark.slow
def test_ou_processes_have_their_own_rates_and_starts():
    def ends(path, start="zero"):
        return path.at(path.ou(path.brownian(2), [-0.5, -3], start), 0.4).sum()

    rates = np.array([0.5, 3])
    variances = [(-np.expm1(-0.8 * rates) / (2 * rates)).sum(), (1 / (2 * rates)).sum()]
    rows = quantile_table(ends, params={"start": "zero,stationary"}, prob=0.9, reps=20_000).rows
    for row, variance in zip(rows, variances, strict=True):
        assert abs(row.quantile - stats.norm.ppf(0.9) * math.sqrt(variance)) < 4 * row.se


def test_a_lag_between_the_times_keeps_its_variance():
    """It is 4.5 steps long. Interpolating the path would take 5% from the variance."""

    def increment(path):
        return (path.W_y - path.lag(path.W_y, 4.5 / 256))[-1]

    with pytest.warns(UserWarning, match="step bias"):
        (row,) = quantile_table(increment, prob=0.9, steps=256, reps=131_072).rows
    assert abs(row.quantile - stats.norm.ppf(0.9) * math.sqrt(4.5 / 256)) < 4 * row.se


def test_the_operations_against_calculus():
    path = Path({}, 1000)
    r = path.time
    X, singular = path.stack(1, r), 1 / r
    hilbert = np.array([[1, 1 / 2], [1 / 2, 1 / 3]])
    for found, expected in [
        (path.integral(X, X), hilbert),
        (path.running_integral(X, X)[-1], hilbert),
        (path.integral(path.running_integral(X, X)), [[1 / 2, 1 / 6], [1 / 6, 1 / 12]]),
        (path.ito(X, path.stack(r, r**2, 1)), [[1, 1, 0], [1 / 2, 2 / 3, 0]]),
        (path.running_ito(X, r**2)[-1], [1, 2 / 3]),
        (path.ito(singular, r, over=(0.5, 1)), math.log(2)),
        (path.integral(singular, over=(0.1234, 0.9)), math.log(0.9 / 0.1234)),
        (path.sup(path.stack(singular, r), over=(0.25, 0.5)), [4, 0.5]),
        (path.regress(r**2, 1, r), [-1 / 6, 1]),
        (path.regress(r, 1, over=(0.2, 0.4)), [0.3]),
        (path.residual(path.stack(r**2, r), X)[0], [1 / 6, 0]),
        (path.detrend(path.stack(r**2, r), "ct")[0], [1 / 6, 0]),
        (path.at(X, 0.12345), [1, 0.12345]),
        (path.integral(path.lag(r, 0.3)), 0.7**2 / 2),
        (path.integral(path.lag(1 - r, -0.4)), 0.6**2 / 2),
        (path.bridge(path.stack(r**2))[500], [-0.25]),
    ]:
        np.testing.assert_allclose(found, expected, atol=1.1e-3)  # an Itô sum is off by a step


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda p: p.brownian(MAX_DIM + 1).sum(), f"from 1 to {MAX_DIM}"),
        (lambda p: p.brownian(1.5).sum(), "whole number"),
        (lambda p: (p.brownian(1) * p.brownian(1))[-1, 0], "calls brownian twice"),
        (lambda p: p.sup(p.W_y, over=(0.6, 0.4)), "is empty"),
        (lambda p: p.at(p.W_y, 1.2), r"must lie in \[0, 1\]"),
        (lambda p: p.at(p.W_y, jnp.exp(0.2)), "NaN"),
        (lambda p: p.ou(p.W_y, 0, "stationary")[-1], "negative rate"),
        (lambda p: p.ou(p.W_y, -1, "steady")[-1], "Unknown start"),
        (lambda p: jnp.einsum("i,j,k->ijk", p.W_y, p.W_y, p.W_y).max(), "too much memory"),
    ],
)
def test_bad_input(function, cause):
    with pytest.raises(InputError, match=cause):
        quantile_table(function, reps=1000)


def test_the_algebra_of_small_matrices_is_numpys():
    x = np.random.default_rng(0).standard_normal((5, 7, 30)).astype(np.float32)
    grams, path = x @ x.mT, Path({}, 4)
    C, largest = jax.vmap(path.whitening)(grams), jax.vmap(path.largest_eigenvalue)(grams)
    assert np.asarray(C) == pytest.approx(np.linalg.inv(np.linalg.cholesky(grams)), abs=1e-5)
    assert np.asarray(largest) == pytest.approx(np.linalg.eigvalsh(grams)[:, -1], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [8, 9])
def test_the_stratonovich_integral_keeps_the_variance_of_levys_area(steps):
    """It is 1/4. Straight lines would give (1 - 1/steps) / 4, and an odd step stays straight."""
    moves = np.random.default_rng(0).standard_normal((200_000, steps + 1, 2)) / math.sqrt(steps)
    W = (moves.cumsum(axis=1) - moves[:, :1]).astype(np.float32)
    A = np.asarray(jax.vmap(lambda W: Path({}, steps).stratonovich(W, W))(W))
    squares = (A[:, 0, 1] - A[:, 1, 0]) ** 2 / 4
    assert abs(squares.mean() - (1 - steps % 2 / steps**2) / 4) < 4 * stats.sem(squares)
    assert A[:, 0, 0] == pytest.approx(W[:, -1, 0] ** 2 / 2, abs=1e-5)


@pytest.mark.parametrize("lengths", [(0.1, 1), (0.25, 0.55), (0.95, 1)])
def test_the_search_over_windows_tries_them_all(lengths):
    W = np.random.default_rng(0).standard_normal((6, 41)).astype(np.float32)

    def rise(length, at_a, at_b):
        return (at_b[0] - at_a[0]) * length

    found = jax.vmap(lambda f: Path({}, 40).sup_over_windows(rise, f, lengths=lengths))(W)
    sizes = range(round(40 * lengths[0]), round(40 * lengths[1]) + 1)
    expected = np.max([(W[:, k:] - W[:, :-k]).max(axis=1) * k / 40 for k in sizes], axis=0)
    assert np.asarray(found) == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
def test_a_function_of_windows_may_use_parameters_and_the_path():
    @functional(order=1, steps=lambda scale: 64)
    def end(path, scale=2.0):
        def whole(length, at_a, at_b):
            return scale * (at_b[0] - at_a[0]) - length * path.W_x[-1]

        return path.sup_over_windows(whole, path.W_x, lengths=(0.999999, 1))

    for row in quantile_table(end, params={"scale": [2, 3]}, prob=0.9, reps=4096).rows:
        assert abs(row.quantile - (row.scale - 1) * stats.norm.ppf(0.9)) < 4 * row.se


def test_the_overshoot_gives_a_maximum_its_law_on_a_coarse_grid():
    @functional(order=1, next_order=1.5, steps=lambda: 64)
    def peak(path):
        return path.sup(path.brownian(1)[:, 0] + path.overshoot)

    found = quantile_table(peak, prob=[0.5, 0.95], reps=200_000)
    assert found.extrapolations[0]["steps"] == [64, 32, 16]
    assert abs(found.extrapolations[0]["correction"]) < 0.02  # the overshoot itself is 0.07
    for row in found.rows:
        assert abs(row.quantile - stats.halfnorm.ppf(row.prob)) < 4 * row.se
