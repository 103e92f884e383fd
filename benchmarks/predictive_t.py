"""How far interpolation in the table of predictive-t misses, in the errors that look-ups state.

Below c_x = -128 the law without a constant is exact, from the Laplace transform of ∫ J² given J(1).
Above -5, one sample gives the laws at the table's nodes and between them, so noise nearly cancels.
Run, for about a minute: python benchmarks/predictive_t.py
"""

import itertools

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

import asymdist
from asymdist.floats import Floats
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import TRENDS
from asymdist.simulation.cells import Extras, PathLaw
from asymdist.simulation.jobs.draws import Block
from asymdist.simulation.jobs.table_job import joint_values
from asymdist.simulation.jobs.whole_paths import BlockPaths
from asymdist.sources.nodes import transform_of
from asymdist.sources.surface import Surfaces
from asymdist.statistics.catalogue.predictive_t import PREDICTIVE_T
from asymdist.statistics.law import Law
from asymdist.statistics.registry import law_of

PROBS = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99)
BETWEEN = (0.2, 0.5, 0.75, 0.9, 0.96, 0.98, 0.995, 1.0)
STEPS, BLOCKS, BLOCK = 64, 500, 2048


def mixed(values: Floats, weights: Floats, rho: float) -> Floats:
    """The quantiles of rho t + √(1 - rho²) z, where t has these values and z is normal."""
    spread = max(np.sqrt(1 - rho**2), 0.01)

    def gap(x: float, prob: float) -> float:
        return float(np.vdot(weights, ndtr((x - rho * values) / spread))) - prob

    return np.array([brentq(gap, -9, 9, (prob,), xtol=1e-6) for prob in PROBS])


def exact(c_x: float) -> tuple[Floats, Floats]:
    """Values and weights of the t at rho_xy = 1 without a constant, for c_x far below 0."""
    ends, chances = np.polynomial.hermite_e.hermegauss(20)
    squares, spread = ends[:, None] ** 2 / (-2 * c_x), (-2 * c_x**3) ** -0.5
    areas = -0.5 / c_x + spread * np.linspace(-7, 14, 3001)
    turns = np.linspace(-30, 30, 601) / spread
    rates = np.sqrt(c_x**2 - 2j * turns)
    transform = np.sqrt(rates / -c_x) * np.exp(-(1 + squares) * (rates + c_x) / 2)
    density = (transform @ np.exp(-1j * np.outer(turns, areas))).real
    weights = density / density.sum(axis=1, keepdims=True) * chances[:, None] / chances.sum()
    return ((squares - 1) / 2 - c_x * areas) / np.sqrt(areas), weights


def sampled(c_x: list[float]) -> Floats:
    """The t at rho_xy = 1, of shape (c_x, trends, paths)."""
    jointly, found = PREDICTIVE_T.tabulation.jointly, []
    program = (lambda path: jointly(path, TRENDS, [1.0])[:, 0, 0], False, (STEPS,))
    laws = [PathLaw(STEPS, c, Correlations(0, 0, 0).loadings()) for c in c_x]
    for first in range(0, BLOCKS * BLOCK, BLOCK):
        drawn = BlockPaths(Block(7, 0, first, BLOCK), STEPS, ["J"], "corrected", Extras(0, 1))
        found.append([joint_values(*program, drawn.paths(p), np.float32(p.c_x))[0] for p in laws])
    return np.concatenate(found, axis=-1)


def stored(c_x: float, trend: str, rho_xy: float) -> asymdist.CriticalTable:
    """The look-up at one point."""
    return asymdist.critical_value("predictive-t", c_x=c_x, trend=trend, rho_xy=rho_xy, prob=PROBS)


def far_misses() -> list[tuple[Floats, Floats]]:
    """The look-ups' misses and errors beyond the last node."""
    found = []
    for c_x, rho in itertools.product((-180, -300, -600, -2000, -10_000), (-1, -0.5, 0.75, 1)):
        ours = stored(c_x, "n", rho)
        found.append((ours.quantile - mixed(*exact(c_x), rho), ours.se))
    return found


def near_misses() -> list[tuple[Floats, Floats]]:
    """Interpolation's misses, and the look-ups' errors, from c_x = -1 to 5."""
    table = PREDICTIVE_T.tabulation
    nodes = sorted(float(c) for batch in table.batches for c in batch.nodes["c_x"] if c >= -5)
    middles = [(a + b) / 2 for a, b in itertools.pairwise(nodes) if a >= -1]
    shares = {}
    for c_x, by_trend in zip(nodes + middles, sampled(nodes + middles), strict=True):
        for trend, values in zip(TRENDS, by_trend, strict=True):
            counts, edges = np.histogram(values, 4000, (-8, 8))
            shares[c_x, trend] = (edges[1:] + edges[:-1]) / 2, counts / len(values)

    def law(c_x: float, trend: str, rho: float) -> Law:
        return law_of(PREDICTIVE_T, {"c_x": c_x, "trend": trend, "rho_xy": float(rho)})

    image, found = transform_of(law(0, "c", 1)), []
    surfaces = Surfaces(
        (law(c, t, rho), image.quantiles(PROBS, mixed(*shares[c, t], rho), np.zeros(len(PROBS))))
        for c, t, rho in itertools.product(nodes, TRENDS, table.nodes["rho_xy"])
    )
    for c_x, trend, rho in itertools.product(middles, TRENDS, BETWEEN):
        between = image.undone(surfaces.quantiles(law(c_x, trend, rho))).values
        found.append((between - mixed(*shares[c_x, trend], rho), stored(c_x, trend, rho).se))
    return found


def main() -> int:
    """The status is 1 if more than one miss in a hundred is beyond three errors."""
    missed = False
    print("Region | largest miss | in stated errors | share beyond 2 | largest stated error")
    for name, found in (("c_x below -128", far_misses()), ("c_x above -1", near_misses())):
        misses, errors = np.abs(found).swapaxes(0, 1)
        ratios = misses / errors
        figures = (misses.max(), ratios.max(), (ratios > 2).mean(), errors.max())
        print(name, *(f"{figure:.3g}" for figure in figures), sep=" | ")
        missed |= (ratios > 3).mean() > 0.01
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
