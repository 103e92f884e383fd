"""The step bias that extrapolation leaves, against the same paths on a grid four times as fine.

The two runs share their paths, so their differences are far more precise than either.
Run: python benchmarks/path_bias.py
"""

from __future__ import annotations

import dataclasses

from asymdist.curves.grid import Grid
from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.process import BrownianPaths
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.statistics.law import Law
from asymdist.statistics.registry import law_of

SIZES = {"stationary": (5, 5), "persistent": (30, 16), "break": (15, 12)}  # g at c_x = -5


def report(name: str, laws: list[Law], probs: tuple[float, ...], reps: int) -> None:
    """Print the mean relative difference, and the largest with its standard error."""
    settings = Settings.of(reps)
    steps = Engine(settings).simulator(laws[0]).steps_needed(laws[0])
    usual, fine = (
        Engine(dataclasses.replace(settings, steps=n)).distributions(laws)
        for n in (steps, 4 * steps)
    )
    gaps = []
    for a, b in zip(usual, fine, strict=True):
        for prob in probs:
            gap, scale = a.quantile(prob) - b.quantile(prob), abs(b.quantile(prob).value) / 100
            gaps.append((gap.value / scale, gap.se / scale))
    worst, se = max(gaps, key=lambda gap: abs(gap[0]))
    mean = sum(gap for gap, _ in gaps) / len(gaps)
    print(f"{name}, c_x = {laws[0].c_x:g}: mean {mean:+.3f}%, largest {worst:+.3f}% ({se:.3f})")


def main() -> None:
    """At -64 for df, and at -16 for the rest, 256 steps are at their coarsest."""
    for c_x in (0, -64):
        grid = Grid.of("df", c_x=c_x, trend="n,c,ct")
        report("df", grid.laws(["origin"]), (0.01, 0.05), 2**18)
    for c_x, factor in ((-16, 1.7),):
        values = {"model": "intercept", "c_x": c_x, "rho_xy": -0.6, "rho_xeta": -0.3}
        laws = [
            law_of(test, values, process=BrownianPaths(Departure(name, factor * g, Nuisance())))
            for name, sizes in SIZES.items()
            for test, g in zip(("lm", "wald"), sizes, strict=True)
        ]
        report("alternatives", laws, (0.5,), 2**18)


if __name__ == "__main__":
    main()
