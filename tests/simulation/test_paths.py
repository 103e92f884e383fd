import numpy as np
import pytest
from scipy import stats

from asymdist import InputError, simulate_paths


@pytest.mark.parametrize("c_x", [2, 0, -1e-4, -5, -1000])
def test_the_joint_law_is_exact_even_with_few_steps(c_x):
    paths = simulate_paths(c_x, rho_xy=-0.6, rho_xeta=0.3, rho_yeta=0.4, reps=40_000, steps=4)
    J, x, y, eta = (series[:, -1] for series in (paths.J, paths.W_x, paths.W_y, paths.W_eta))
    with_x = np.expm1(c_x) / c_x if c_x else 1
    for product, expected in [
        (J * J, np.expm1(2 * c_x) / (2 * c_x) if c_x else 1),
        (J * x, with_x),
        (J * y, -0.6 * with_x),
        (x * eta, 0.3),
        (y * eta, 0.4),
        (eta * eta, 1),
        (paths.W_y[:, 2] * y, 0.5),
    ]:
        assert abs(product.mean() - expected) < 4 * stats.sem(product)


def test_paths_are_shared_across_c_x_and_extended_by_reps():
    few, many = simulate_paths(0, reps=3, steps=50), simulate_paths(-9, reps=7, steps=50)
    np.testing.assert_allclose(few.J, few.W_x, atol=1e-12)
    np.testing.assert_allclose(few.W_y, many.W_y[:3], atol=1e-12)
    assert not many.J[:, 0].any()
    assert many.to_frame().shape == (7 * 51, 6)
    assert not many.J.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c_x": "-inf"}, "no paths"),
        ({"c_x": [0, -1]}, "one number"),
        ({"rho_xy": 0.9, "rho_xeta": 0.9}, "No correlation matrix"),
        ({"reps": 10**6, "steps": 10**4}, "limit"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        simulate_paths(**arguments)
