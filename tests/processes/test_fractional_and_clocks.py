"""Fractional motions, changes of time, and values at many times, against their exact laws."""

import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate

from asymdist import InputError
from asymdist.processes.path import Path

STEPS = 128
TIMES = np.linspace(0, 1, STEPS + 1)
# A column for each normal draw, so that covariances are products of rows.
MOTION = np.tri(STEPS + 1, STEPS, -1, dtype=np.float32) / math.sqrt(STEPS)


def applied(operation):
    return np.asarray(jax.jit(lambda W: operation(Path({}, STEPS), W))(MOTION), float)


@pytest.mark.parametrize("d", [-0.45, -0.2, 0.3, 1])
def test_a_fractional_motion_has_its_covariances(d):
    X = applied(lambda path, W: path.fractional(W, d)) * math.gamma(1 + d)
    across = integrate.quad(lambda s: (1 - s) ** d, 0, 0.5, weight="alg", wvar=(0, d))[0]
    found = [X[-1] @ X[-1], X[64] @ X[64], X[-1] @ X[64], X[-1] @ MOTION[-1]]
    exact = [1 / (1 + 2 * d), 0.5 ** (1 + 2 * d) / (1 + 2 * d), across, 1 / (1 + d)]
    assert found == pytest.approx(exact, rel=8 / STEPS**1.55)
    assert not X[0].any()


def test_a_change_of_time_has_the_clock_for_its_covariance():
    clock = np.minimum(TIMES, 0.2037) + 0.04 * np.maximum(TIMES - 0.6, 0) ** 2
    X = applied(lambda path, W: path.time_change(W, clock))
    np.testing.assert_allclose(X @ X.T, np.minimum.outer(clock, clock), atol=1e-6)


@pytest.mark.parametrize("clock", [np.sin(3 * TIMES), 1 + TIMES])
def test_a_clock_that_falls_or_starts_late_gives_nan(clock):
    assert np.isnan(applied(lambda path, W: path.time_change(W, clock))[-1]).all()


def test_at_takes_an_array_of_times():
    times = np.array([[0, 0.3137], [0.5, 1]])
    each = applied(lambda path, W: jnp.stack([path.at(W, r) for r in times.ravel()]))
    np.testing.assert_allclose(applied(lambda path, W: path.at(W, times)), each.reshape(2, 2, -1))
    np.testing.assert_allclose(applied(lambda path, W: path.at(W, 1 - path.time)), MOTION[::-1])


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (lambda path, W: path.at(W, [0.5, 1.5]), "must lie in"),
        (lambda path, W: path.lag(W, [0.1, 0.2]), "one number"),
        (lambda path, W: path.fractional(W, -0.5), "above -0.5"),
        (lambda path, W: path.time_change(W, W[:, :2]), "scalar or of the motion's shape"),
    ],
)
def test_bad_arguments_are_refused(operation, cause):
    with pytest.raises(InputError, match=cause):
        applied(operation)
