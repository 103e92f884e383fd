"""The stored tables' errors, where they once left out a bias."""

import jax
import numpy as np
import pytest
from scipy import optimize, stats

from asymdist import critical_value, limit
from asymdist.simulation.cells import Extras
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.table_job import joint_values
from asymdist.simulation.jobs.whole_paths import BlockPaths
from asymdist.statistics.catalogue.johansen import johansen_trace


@pytest.mark.slow
def test_rounding_does_not_bias_johansens_trace_with_many_trends():
    """Summed in single precision, the deterministic terms raise its mean by 0.06%."""
    drawn, law = BlockPaths(Block(0, 0, 0, 256), 640, [], "corrected", Extras(16)), None
    program = (lambda path: johansen_trace(path, 16, 5), False, (640,))
    single = np.asarray(joint_values(*program, drawn.paths(law), np.float32(0)))
    with jax.enable_x64(True), jax.numpy_dtype_promotion("standard"):
        paths = {name: np.asarray(path, float) for name, path in drawn.paths(law).items()}
        double = np.asarray(joint_values(*program, paths, 0.0))
    assert abs(np.mean(single / double - 1)) < 5e-5


def test_the_error_of_johansens_trace_covers_fresh_runs():
    """468,000 further paths, less their rounding, put this point at 606.47 ± 0.11."""
    found = critical_value("johansen-trace", dim=16, case=5, prob=0.95)
    assert abs(found.quantile - 606.47) < 1.5 * found.se < 0.6


@pytest.mark.parametrize(
    ("c_x", "rho_xy", "prob", "exact"),
    [(-600, 1, 0.05, -1.6730), (-2000, 1, 0.05, -1.66047), (-2000, 0.75, 0.05, -1.65659)],
)
def test_the_error_of_the_predictive_t_covers_its_exact_law_far_out(c_x, rho_xy, prob, exact):
    """benchmarks/predictive_t.py finds these values by inverting a Laplace transform."""
    found = critical_value("predictive-t", c_x=c_x, rho_xy=rho_xy, trend="n", prob=prob)
    assert abs(found.quantile - exact) < 1.5 * found.se < 0.006


@pytest.mark.parametrize(("c_x", "rho_xy"), [(1.375, 0.98), (2, -0.96), (3, 0.98)])
def test_the_error_of_the_predictive_t_covers_an_explosive_law_between_correlations(c_x, rho_xy):
    """The law is that at rho_xy = 1, times rho_xy, plus an independent normal."""
    chances = (np.arange(4000) + 0.5) / 4000
    along = rho_xy * limit("predictive-t", c_x=c_x, rho_xy=1, trend="n").ppf(chances)
    mixture, probs = stats.norm(along, (1 - rho_xy**2) ** 0.5), [0.01, 0.05, 0.5, 0.95, 0.99]
    right = [optimize.brentq(lambda x, p=p: mixture.cdf(x).mean() - p, -9, 9) for p in probs]
    found = critical_value("predictive-t", c_x=c_x, rho_xy=rho_xy, trend="n", prob=probs)
    assert (abs(found.quantile - np.array(right)) < 2 * found.se).all()
