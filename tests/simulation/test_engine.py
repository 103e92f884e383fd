"""Standard errors, reproducibility and the pieces of the engine."""

import dataclasses
import gc
import math
import subprocess
import sys

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import SEEDS, assert_errors_match_spread

from asymdist import AsymdistWarning, InputError, quantile_table, size_curve
from asymdist.distributions.estimates import GROUPS, Estimate
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.distributions.split import Split
from asymdist.processes.correlations import Correlations
from asymdist.simulation import engine
from asymdist.simulation.jobs.draws import Block, draw_block
from asymdist.simulation.settings import Settings, TimeGrid
from asymdist.statistics.paper import increments
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.registry import PAPER, law_of

RHO = {"rho_xy": -0.6, "rho_xeta": -0.3}
corrected = jax.jit(increments.corrected)


@pytest.mark.slow
@pytest.mark.parametrize("reps", [1000, 30_000])
def test_standard_errors_of_quantiles_match_the_spread_across_seeds(reps):
    frames = [
        quantile_table(list(PAPER), c_x=-5, prob=[0.5, 0.9, 0.99], reps=reps, seed=s, **RHO)
        for s in range(SEEDS)
    ]
    values, errors = np.array([[(r.quantile, r.se) for r in t.rows] for t in frames]).T
    assert_errors_match_spread(values.T, errors.T)


@pytest.mark.slow
def test_standard_errors_of_sizes_cover_the_critical_value_too():
    curves = [
        size_curve(["lm", "product"], c_x=[-1, "-inf"], reps=8000, seed=s, **RHO)
        for s in range(SEEDS)
    ]
    values, errors = np.array([[(r.size, r.se) for r in c.rows] for c in curves]).T
    assert_errors_match_spread(values.T, errors.T)


@pytest.mark.slow
def test_a_cell_is_the_same_alone_and_in_any_grid(monkeypatch):
    monkeypatch.setattr(engine, "CELLS_IN_A_PASS", 37)
    grid = quantile_table(
        list(PAPER),
        c_x=[0, -7, -100],
        rho_xy="0:-0.9:0.1",
        rho_xeta=[0.2, -0.3],
        model=["demeaned", "intercept"],
        prob=[0.05, 0.95],
        reps=3001,
    )
    for name in PAPER:
        for c_x, prob in [(-7, 0.95), (-100, 0.95), (-7, 0.05)]:
            law = {"model": "intercept", "rho_xy": -0.9, "rho_xeta": -0.3}
            law = {key: law[key] for key in PAPER[name].parameters if key in law}
            alone = quantile_table(name, c_x=c_x, prob=prob, reps=3001, **law)
            assert alone.rows[0] in grid.rows


@pytest.mark.slow
def test_a_cell_is_the_same_among_few_and_many_values_of_c_x():
    few, many = (quantile_table("sum", c_x=c_x, reps=20_000, **RHO) for c_x in (-7, "0:-30"))
    assert set(few.rows) < set(many.rows)


def test_workers_change_no_digit():
    one, two = (
        quantile_table("product", c_x=[0, -5], reps=150_000, workers=workers, **RHO)
        for workers in (1, 2)
    )
    assert one.to_text("json") == two.to_text("json")


def test_every_bit_of_the_seed_and_every_path_counts():
    runs = [(1000, 1), (1000, 1 + 2**32), (1000, 1 + 2**64), (1001, 1)]
    rows = [quantile_table("lm", c_x=0, prob=0.9, reps=r, seed=s).rows[0] for r, s in runs]
    assert len({(row.quantile, row.se) for row in rows}) == len(runs)


def test_results_do_not_depend_on_jax_precision_mode():
    before = quantile_table("sum", c_x=-1, reps=2000, **RHO)
    jax.config.update("jax_enable_x64", True)
    try:
        assert quantile_table("sum", c_x=-1, reps=2000, **RHO) == before
    finally:
        jax.config.update("jax_enable_x64", False)


def test_exact_answers_need_neither_jax_nor_matplotlib():
    code = (
        "import sys; from asymdist.cli.main import main; main(['table', 'sum', '--c-x=-inf']);"
        "sys.exit(bool({'jax', 'matplotlib', 'arch'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "6.16407" in done.stdout) == (0, True)


def test_progress_rises_to_one():
    seen = []
    quantile_table("lm", c_x=0, prob=[0.1, 0.9], reps=2000, progress=seen.append)
    assert seen == sorted(seen)
    assert 0 < seen[0] < 0.1
    assert seen[-1] == 1


def test_a_statistic_that_is_nan_stops_the_run(monkeypatch):
    lm = PAPER["lm"]
    broken = dataclasses.replace(lm, value=lambda *parts: (lm.value(*parts) - 0.05) ** 0.5)
    monkeypatch.setitem(PAPER, "lm", broken)
    with pytest.raises(FloatingPointError, match="not a number"):
        quantile_table("lm", c_x=0, reps=1000)


def test_few_steps_get_a_notice_and_too_few_a_refusal():
    with pytest.warns(AsymdistWarning, match="step bias"):
        table = quantile_table("lm", c_x=-5, rho_xy=-0.6, prob=0.95, steps=37, reps=30_000)
    assert abs(table.rows[0].quantile - 0.358099) < 4 * table.rows[0].se  # the reference value
    with pytest.raises(InputError, match="at least 250 steps"):
        quantile_table("lm", c_x=-1000, steps=64)


@pytest.mark.parametrize("c_x", [5, 0, -1, -60, -400])
def test_ito_integrals_have_their_known_moments(c_x):
    """E (∫ g dW)^2 = E ∫ g^2, where J(r) is normal with variance (exp(2 c r) - 1) / (2 c)."""
    grid, r = Settings.of().grid(c_x), (np.arange(100_000) + 0.5) / 100_000
    variance = np.expm1(2 * c_x * r) / (2 * c_x) if c_x else r
    found = []
    for first in range(0, 40_000, grid.block):
        paths = corrected(
            draw_block(Block(3, 0, first, grid.block), grid, 8)[0], Step.of(c_x, grid.steps)
        )
        x = paths.drivers[0]
        found.append([x.dW.sum(0), x.J_dW.sum(0), x.J2_dW[0], paths.moments[1][0]])
    W, A, C, m2 = np.concatenate(found, axis=1, dtype=float)
    for sample, expected in [
        (A, 0),
        (W**2, 1),
        (A**2, variance.mean()),
        (W * C, variance.mean()),
        (m2, variance.mean()),
        (C**2, 3 * np.mean(variance**2)),
    ]:
        assert abs(sample.mean() - expected) < 4 * stats.sem(sample)


def test_finer_grids_refine_the_same_brownian_path():
    coarse, fine = (
        draw_block(Block(1, 2, 512, 512), TimeGrid(n, n // 4), 8)[0].x for n in (128, 512)
    )
    gathered = np.asarray(fine).reshape(128, 4, -1).sum(axis=1) / 2
    np.testing.assert_allclose(gathered, coarse.reshape(128, -1)[:, : fine.shape[-1]], atol=1e-5)


def test_copies_are_independent_standard_normals():
    copies = [draw_block(Block(5, group, 0, 2048), TimeGrid(128, 32), 8)[1] for group in range(100)]
    picks = np.random.default_rng(0).integers(8, size=(100, 2048))
    drawn = np.array([[c.lead, *c.free] for c in copies]).transpose(1, 0, 2, 3)
    lead, first, second = np.take_along_axis(drawn, picks[None, :, None], 2).reshape(3, -1)
    for normal in (lead, first, (lead + first + second) / math.sqrt(3)):
        assert stats.kstest(normal, "norm").pvalue > 1e-3
    assert stats.kstest(lead**2 + first**2 + second**2, "chi2", (3,)).pvalue > 1e-3


@pytest.mark.parametrize("law", [stats.chi2(1), stats.chi2(2), stats.lognorm(0.6, scale=0.1)])
def test_bins_are_fine_enough(law):
    bins = Bins(2.0**-48)
    counts = np.diff(np.round(2e9 * law.cdf([0, *bins.edges, np.inf]))).astype(np.int32)
    histogram = Histogram(np.tile(counts, (GROUPS, 1)), bins.edges, 10**10)
    for prob in np.linspace(0.1, 0.999, 50):
        x = histogram.quantile(prob).value
        assert x == pytest.approx(law.ppf(prob), rel=1e-4)
        assert histogram.exceedance(Estimate(x)).value == pytest.approx(1 - prob, rel=1e-9)


def test_a_size_with_no_rejection_is_not_called_exact():
    law = law_of("lm", {})
    size = next(engine.Engine(Settings.of(reps=1000)).distributions([law])).exceedance(Estimate(50))
    assert (size.value, size.se) == (0, pytest.approx(1 / 1000))


rhos = st.one_of(st.floats(-1, 1), st.sampled_from([-1.0, 0.0, 1.0]))


@given(rhos, rhos, rhos)
def test_loadings_reproduce_any_feasible_matrix(xy, xeta, partial):
    yeta = xy * xeta + partial * math.sqrt((1 - xy**2) * (1 - xeta**2))
    rho = Correlations(xy, xeta, yeta)
    assert rho.feasible
    y_x, y_2, *eta = rho.loadings()
    factor = np.array([[1, 0, 0], [y_x, y_2, 0], eta])
    matrix = [[1, xy, xeta], [xy, 1, yeta], [xeta, yeta, 1]]
    np.testing.assert_allclose(factor @ factor.T, matrix, atol=1e-7)


def test_histograms_are_freed_without_the_garbage_collector():
    """Or a large grid would hold those of its earlier passes."""

    def held():
        return sum(type(thing) is Split for thing in gc.get_objects())

    gc.disable()
    try:
        before = held()
        quantile_table(["lm", "sum"], c_x=-5, rho_xy=-0.5, reps=4096)
        assert held() == before
    finally:
        gc.enable()
