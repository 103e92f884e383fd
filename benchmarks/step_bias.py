"""The step bias of the engine: its quantiles against those of the same paths, refined.

The refined paths have four times as many steps and intervals and are in double precision, so
the differences include rounding error too. Run: python benchmarks/step_bias.py
"""

from __future__ import annotations

import argparse
import functools
from concurrent.futures import ThreadPoolExecutor

import jax
import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from asymdist.curves.grid import Grid
from asymdist.laws.increments import Draws, Increments, corrected
from asymdist.laws.parameters import MODELS
from asymdist.laws.simpson import Step
from asymdist.laws.statistic import Copies, Mixture
from asymdist.simulation.cells import Cell
from asymdist.simulation.draws import draw_block
from asymdist.simulation.estimates import Bins, Histogram
from asymdist.simulation.settings import GROUPS, Settings, TimeGrid

REFINEMENT = 4
C_X = (5, 0, -5, -25, -50, -100, -1000)  # the ends of each range that shares a number of steps
PROBS = (0.01, 0.5, 0.95, 0.99)
BINS = Bins(2.0**-30)
FAMILIES = (
    *Grid.of("lm", MODELS, 0, ((0, 0.9), 0, 0)).families,
    *Grid.of(["wald", "lt"], "no-intercept", 0, (0, 0.9, 0)).families,
    *Grid.of(["sum", "product"], "no-intercept", 0, (0.9, 0.3, 0)).families,
)


def coarsen(fine: Draws, paths: Increments, c_x: float, grid: TimeGrid) -> Draws:
    """The draws that give the same J, the same ∫ J and the same W_2 on the coarser grid."""
    width = fine.x.shape[-1]
    small, large = Step.of(c_x, REFINEMENT * grid.steps, np.float64), Step.of(c_x, grid.steps)

    def gather(terms: NDArray[np.float64]) -> NDArray[np.float64]:
        return terms.reshape(-1, REFINEMENT, width).sum(axis=1)

    J = lfilter([small.sd], [1, -small.root], fine.x.reshape(-1, width), axis=0)
    J = np.vstack([np.zeros(width), J])
    area = fine.area.reshape(-1, width)
    rule = (1 + 4 * small.pull) * (J[:-1] + J[1:]) + 4 * small.wander * area
    J, rule = J[::REFINEMENT], gather(rule) / REFINEMENT
    x = (J[1:] - large.root * J[:-1]) / large.sd
    area = (rule - (1 + 4 * large.pull) * (J[:-1] + J[1:])) / (4 * large.wander)

    U, V, h = np.asarray(paths.J_dr), np.asarray(paths.J2_dr), paths.width
    dW = np.sqrt(h) * fine.level
    J_dW = U / h * dW + np.sqrt(V - U * U / h) * fine.slope
    U, V, dW, J_dW, h = gather(U), gather(V), gather(dW), gather(J_dW), REFINEMENT * h
    slope = (J_dW - U / h * dW) / np.sqrt(V - U * U / h)
    shape = (grid.intervals, -1, width)
    coarse = Draws(x.reshape(shape), area.reshape(shape), dW / np.sqrt(h), slope, fine.rest)
    return Draws(*(part.astype(np.float32) for part in coarse))


@jax.jit
def _values(paths: Increments, copies: Copies) -> list[jax.Array]:
    return [
        cell.statistic.value(
            Mixture.of(cell.loadings, copies),
            *(part.function(paths, *part.options) for part in cell.parts),
        )
        for cell in (Cell.of(family, TimeGrid(0, 0)) for family in FAMILIES)
    ]


def count_group(c_x: float, reps: int, group: int) -> NDArray[np.int32]:
    """Counts of shape (coarse and fine, families, bins)."""
    grid = Settings.of().grid(c_x)
    fine_grid = TimeGrid(REFINEMENT * grid.steps, REFINEMENT * grid.intervals)
    counts = np.zeros((2, len(FAMILIES), BINS.count), np.int32)
    for first in range(0, reps // GROUPS, fine_grid.block):
        draws, copies = draw_block(1, group, first, fine_grid, 8)
        draws = Draws(*(np.asarray(part, np.float64) for part in draws))
        with jax.enable_x64(True):
            paths = corrected(draws, Step.of(c_x, fine_grid.steps, np.float64))
            fine = _values(paths, copies)
        coarse_paths = corrected(coarsen(draws, paths, c_x, grid), Step.of(c_x, grid.steps))
        values = np.array([_values(coarse_paths, copies), fine], np.float32)
        index = ((values.view(np.int32) >> BINS.DROPPED_BITS) - BINS.offset).clip(0, BINS.count - 1)
        for place in np.ndindex(counts.shape[:2]):
            counts[place] += np.bincount(index[place].ravel(), minlength=BINS.count)
    return counts


def main() -> None:
    """Print, for each c_x and probability, the mean bias and the largest one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=2**19)
    reps = parser.parse_args().reps
    print(f"Relative bias in %, over {len(FAMILIES)} laws: mean, and largest (standard error)")
    print(f"{'c_x':>6} {'steps':>5}", *(f"{f'prob {p}':>23}" for p in PROBS))
    for c_x in C_X:
        with ThreadPoolExecutor(Settings.of().workers) as pool:
            groups = pool.map(functools.partial(count_group, c_x, reps), range(GROUPS))
            counts = np.stack(list(groups), axis=2)
        coarse, fine = ([Histogram(one, BINS, reps) for one in level] for level in counts)
        cells = []
        for prob in PROBS:
            gaps = []
            for a, b in zip(coarse, fine, strict=True):
                gap, scale = a.quantile(prob) - b.quantile(prob), b.quantile(prob).value / 100
                gaps.append((gap.value / scale, gap.se / scale))
            worst, se = max(gaps, key=lambda gap: abs(gap[0]))
            cells.append(f"{np.mean(gaps, axis=0)[0]:+.3f}, {worst:+.3f} ({se:.3f})".rjust(23))
        print(f"{c_x:>6} {Settings.of().grid(c_x).steps:>5}", *cells, flush=True)


if __name__ == "__main__":
    main()
