"""The three ways to start that the README shows, each with what to type and what it prints."""

import inspect
import warnings
from collections.abc import Iterator
from typing import Any

import asymdist
from asymdist.simulation.settings import Settings


def kolmogorov(path: Any) -> Any:
    """The largest distance of a Brownian bridge from 0."""
    return path.sup(abs(path.bridge(path.W_y)))  # W_y is a Brownian motion on [0, 1]


def ways_in(settings: Settings) -> Iterator[str]:
    """The text of each of the three examples, computed when it is asked for.

    Only the second example uses the run's paths and seed.
    """
    yield _shown(
        "1. A critical value at once",
        "asymdist critical lm --c-x -7 --rho-xy -0.5",
        asymdist.critical_value("lm", c_x=-7, rho_xy=-0.5),
    )
    source = inspect.getsource(kolmogorov).replace(": Any) -> Any", ")")
    yield _shown(
        "2. A law of your own, in Python",
        f"import asymdist\n{source}print(asymdist.critical_value(kolmogorov, level=0.05))",
        asymdist.critical_value(
            kolmogorov, level=0.05, reps=settings.reps, seed=settings.seed, workers=settings.workers
        ),
    )
    data = asymdist.example_data()
    # The result's own text has its cautions.
    with warnings.catch_warnings(action="ignore", category=asymdist.AsymdistWarning):
        found = asymdist.analyze(
            data.excess_return, {"DFY": data.BAA - data.AAA, "tbill": data.tbill}
        )
    yield _shown(
        "3. Real data: do the default spread and the T-bill rate predict US stock returns?",
        "asymdist example | asymdist analyze - --y excess_return --x DFY=BAA-AAA --x tbill",
        found,
    )


def _shown(title: str, typed: str, result: object) -> str:
    indented = "".join(f"    {line}\n" for line in typed.splitlines())
    return f"{title}\n{'=' * len(title)}\n\n{indented}\n{result}\n"
