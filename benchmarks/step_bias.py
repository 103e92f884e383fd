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
from asymdist.distributions.estimates import GROUPS
from asymdist.distributions.histograms import Bins, Histogram
from asymdist.processes.parameters import MODELS
from asymdist.simulation.jobs.draws import Block, draw_block
from asymdist.simulation.settings import LOWER_TAIL_STEPS, Settings, TimeGrid
from asymdist.statistics.paper import increments
from asymdist.statistics.paper.increments import BlockNormals, Increments
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.paper.tuned import Copies, Mixture
from asymdist.statistics.registry import PAPER

corrected = jax.jit(increments.corrected)
REFINEMENT = 4
C_X = (5, 0, -5, -25, -60, -400, -1000)  # with the ends of the ranges that share a number of steps
PROBS = (0.25, 0.5, 0.95, 0.99)
LOWER_PROBS, LOWER_C_X = (0.001, 0.01, 0.1), (0, -25)  # the lower tail has a finer grid
BINS = Bins(2.0**-30)
FAMILIES = (
    *Grid.of("lm", model=MODELS, rho_xy=(0, 0.9)).families,
    *Grid.of(["wald", "lt"], rho_xeta=0.9).families,
    *Grid.of(["sum", "product"], rho_xy=0.9, rho_xeta=0.3).families,
)


def coarsen(fine: BlockNormals, paths: Increments, c_x: float, grid: TimeGrid) -> BlockNormals:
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
    coarse = BlockNormals(x.reshape(shape), area.reshape(shape), dW / np.sqrt(h), slope, fine.rest)
    return BlockNormals(*(part.astype(np.float32) for part in coarse))


@jax.jit
def _values(paths: Increments, copies: Copies) -> list[jax.Array]:
    return [
        statistic.value(
            Mixture.of(law.correlations.loadings(), copies),
            *(part.function(paths, *part.options) for part in statistic.parts(law)),
        )
        for law, statistic in ((law, PAPER[law.statistic]) for law in FAMILIES)
    ]


def count_group(c_x: float, grid: TimeGrid, reps: int, group: int) -> NDArray[np.int32]:
    """Counts of shape (coarse and fine, families, bins)."""
    fine_grid = TimeGrid(REFINEMENT * grid.steps, REFINEMENT * grid.intervals)
    counts = np.zeros((2, len(FAMILIES), BINS.count), np.int32)
    for first in range(0, reps // GROUPS, fine_grid.block):
        draws, copies = draw_block(Block(1, group, first, fine_grid.block), fine_grid, 8)
        draws = BlockNormals(*(np.asarray(part, np.float64) for part in draws))
        with jax.enable_x64(True):
            paths = corrected(draws, Step.of(c_x, fine_grid.steps, np.float64))
            fine = _values(paths, copies)
        coarse_paths = corrected(coarsen(draws, paths, c_x, grid), Step.of(c_x, grid.steps))
        values = np.array([_values(coarse_paths, copies), fine], np.float32)
        index = BINS.index(values)
        for place in np.ndindex(counts.shape[:2]):
            counts[place] += np.bincount(index[place].ravel(), minlength=BINS.count)
    return counts


def report(c_x: float, probs: tuple[float, ...], reps: int) -> None:
    """Print one line: at each probability, the mean bias over the laws and the largest one."""
    settings = Settings.of()
    grid = settings.grid(c_x, LOWER_TAIL_STEPS if probs is LOWER_PROBS else 0)
    with ThreadPoolExecutor(settings.workers) as pool:
        groups = pool.map(functools.partial(count_group, c_x, grid, reps), range(GROUPS))
        counts = np.stack(list(groups), axis=2)
    coarse, fine = ([Histogram(one, BINS.edges, reps) for one in level] for level in counts)
    cells = []
    for prob in probs:
        gaps = []
        for a, b in zip(coarse, fine, strict=True):
            gap, scale = a.quantile(prob) - b.quantile(prob), b.quantile(prob).value / 100
            gaps.append((gap.value / scale, gap.se / scale))
        worst, se = max(gaps, key=lambda gap: abs(gap[0]))
        cells.append(f"{prob}: {np.mean(gaps, axis=0)[0]:+.2f}, {worst:+.2f} ({se:.2f})")
    print(f"c_x {c_x:>5}, {grid.steps:>4} steps", *cells, sep=" | ", flush=True)


def main() -> None:
    """Report on the body and upper tail of the laws, then on their lower tail."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=2**18)
    reps = parser.parse_args().reps
    print(
        f"Relative bias in %, over {len(FAMILIES)} laws. prob: mean, largest (its standard error)"
    )
    for c_x in C_X:
        report(c_x, PROBS, reps)
    for c_x in LOWER_C_X:
        report(c_x, LOWER_PROBS, reps)


if __name__ == "__main__":
    main()
