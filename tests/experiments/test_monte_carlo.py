"""The designs, and studies of the tests."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SEEDS, assert_errors_match_spread

from asymdist import InputError, constancy_test, monte_carlo, simulate_data
from asymdist.inference.diagnostics import description

pytestmark = pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")


def by_the_book(dgp, nobs, rho_beta, omega2, shocks):
    """The paper's recursions, one date at a time."""
    c0, c1, c2 = {"2": (0.4, 0.3, 0.3), "5": (3e-5, 0.8, 0.15), "common": (0.02, 0.86, 0.12)}[dgp]
    h, s, y, x = 1 if dgp == "2" else c0 / (1 - c1 - c2), 0, [0], [0]
    for u, v, b in shocks.T:
        if dgp == "2":
            e_x, driver = u, math.sqrt(h) * 0.6 * v
            e_y = -0.8 * e_x + driver
        else:
            e_x = driver = math.sqrt(h) * u
            e_y = -0.8 * e_x + v if dgp == "5" else math.sqrt(h) * (-0.95 * u + 0.3 * v)
        h, s = c0 + c1 * h + c2 * driver**2, rho_beta * s + b
        y.append(math.sqrt(omega2 * (1 - rho_beta**2)) * s * x[-1] + e_y)
        x.append((0.99 if dgp == "common" else 0.95) * x[-1] + e_x)
    return y, x


@pytest.mark.parametrize("dgp", ["2", "5", "common"])
def test_designs_follow_their_recursions(dgp):
    data = simulate_data(dgp, nobs=60, reps=3, rho_beta=0.8, omega2=0.1, seed=4)
    rng = np.random.default_rng(np.random.SeedSequence(4, spawn_key=(2, 0)))
    expected = by_the_book(dgp, 60, 0.8, 0.1, rng.standard_normal((3, 60)))
    np.testing.assert_allclose([data.y[2], data.x[2]], expected, atol=1e-12)


@pytest.mark.parametrize("dgp", [1, 4, "common"])
def test_root_correlation_garch_and_tails_can_be_set(dgp):
    data = simulate_data(
        dgp, nobs=50, reps=4000, root=0.5, correlation=0.4, garch=(2, 0.1, 0.1), df=12
    )
    e_x, e_y = data.x[:, -1] - 0.5 * data.x[:, -2], data.y[:, -1]
    assert abs(np.corrcoef(e_x, e_y)[0, 1] - 0.4) < 4 / math.sqrt(4000)
    assert abs(np.mean(e_x**2) - (1 if dgp == 1 else 2.5)) < 4 * stats.sem(e_x**2)


def test_students_tails_a_break_a_walk_and_a_shift_in_variance():
    heavy = simulate_data(1, nobs=20_000, root=0, df=4).x[0, 1:]
    assert stats.kstest(heavy * math.sqrt(2), "t", (4,)).pvalue > 1e-3

    null = simulate_data(1, nobs=100, reps=2000, x_mean=3)
    broken = simulate_data(
        1, nobs=100, reps=2000, x_mean=3, alternative="break", tau=0.29, omega2=4
    )
    slope = (broken.y - null.y)[:, 1:] / null.x[:, :-1]
    np.testing.assert_allclose(slope[0], [0] * 29 + [2] * 71, atol=1e-9)
    walk = simulate_data(1, nobs=100, reps=2000, x_mean=3, alternative="persistent", omega2=1)
    assert (
        stats.kstest((walk.y - null.y)[:, -1] / null.x[:, -2], stats.norm(0, 10).cdf).pvalue > 1e-3
    )
    shifted = simulate_data(1, nobs=100, reps=2000, variance_ratio=9)
    np.testing.assert_allclose(shifted.y[0, 1:] / null.y[0, 1:], [1] * 50 + [3] * 50)


@pytest.mark.slow
def test_a_study_decides_as_the_test_does(monkeypatch):
    monkeypatch.setattr(description, "fit_garch", lambda *_: None)
    design = {"dgp": "common", "nobs": 90, "omega2": 0.05, "reps": 21}
    options = {"tests": "lm,wald", "model": "demeaned", "level": 0.2}
    options["method"] = "subsampling,hybrid,stationary,asymptotic,size-corrected"
    data, study = simulate_data(**design), monte_carlo(**design, **options)
    frame = pd.concat(
        constancy_test(y, x, **options).to_frame() for y, x in zip(data.y, data.x, strict=True)
    )
    for row in study.rows:
        some = frame[(frame.test == row.test) & (frame.method == row.method)]
        assert row.rate == np.mean(some.statistic > some.critical_value)
        if row.median_block_share:
            assert row.median_block_share == some.block.median() / 90
    assert len({row.rate for row in study.rows}) > 3


@pytest.mark.slow
def test_cells_of_the_papers_tables():
    """Tables 2, 3, 4 and 5 at T = 100, DGP1, rho_beta = 0.6. They rest on 5,000 samples."""
    options = {"omega2": [0, 0.1], "tests": "lm,wald,sum", "reps": 2000}
    size_and_power = monte_carlo(1, **options).rows
    adjusted = monte_carlo(1, method="size-adjusted", **options).rows
    printed = [0.021, 0.037, 0.037, 0.099, 0.403, 0.404, 0.05, 0.05, 0.05, 0.201, 0.628, 0.633]
    for row, value in zip(size_and_power + adjusted, printed, strict=True):
        assert abs(row.rate - value) <= 4 * row.se * math.sqrt(1 + 2000 / 5000), row
    shares = [row.median_block_share for row in size_and_power[:3]]
    assert shares == pytest.approx([0.12, 0.26, 0.26], abs=0.02)


@pytest.mark.slow
def test_a_cell_is_the_same_in_any_grid_and_with_any_workers():
    alone = monte_carlo(3, nobs=80, omega2=0.1, method="bootstrap", draws=39, reps=70, workers=1)
    grid = monte_carlo(
        "1:3", nobs=80, omega2=[0, 0.1], method="bootstrap,fixed-regressor", draws=39, reps=70
    )
    assert set(alone.rows) < set(grid.rows)


@pytest.mark.slow
def test_errors_of_size_adjusted_power_match_the_spread_across_seeds():
    studies = [
        monte_carlo(omega2=0.05, method="size-adjusted", reps=2000, seed=seed)
        for seed in range(SEEDS)
    ]
    assert_errors_match_spread(
        *np.transpose([[(r.rate, r.se) for r in s.rows] for s in studies], (2, 0, 1))
    )


def test_the_command(cli, tmp_path):
    line = "montecarlo --dgp 1,common --nobs 80 --omega2 0,0.5 --reps 20 --method hybrid,stationary"
    done = cli(line, "--format", "csv", "--plot", "m.png")
    frame = pd.read_csv(io.StringIO(done.out))
    assert ",".join(frame) == "dgp,nobs,rho_beta,omega2,test,method,rate,se,median_block_share"
    assert list(frame.median_block_share.isna()) == list(frame.method == "stationary")
    assert (frame.se > 0).all()
    assert (tmp_path / "m.png").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dgp": 7}, "Unknown dgp"),
        ({"nobs": 50}, "too short"),
        ({"nobs": 100.5}, "whole number"),
        ({"omega2": -1}, "is a variance"),
        ({"rho_beta": 1}, "persistent alternative"),
        ({"alternative": "break", "rho_beta": 0.5}, "no rho_beta"),
        ({"tau": 0.3}, "break alternative"),
        ({"root": 1.5}, "too explosive"),
        ({"garch": (1, 0.6, 0.6)}, "below 1"),
        ({"df": 2}, "df must lie"),
        ({"method": "size-adjusted", "reps": 50}, "reps = 200"),
        ({"nobs": "100:1000", "omega2": "0:1:0.01"}, "above the limit"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        monte_carlo(**options)
