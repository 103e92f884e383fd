"""What the three look-ups share: their sources, and the reading of arrays."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from asymdist.arguments import MAX_VALUES, number
from asymdist.curves.grid import Grid
from asymdist.curves.keywords import (
    LongLookupKeywords,
    LongRunKeywords,
    LookupKeywords,
    settings_of,
)
from asymdist.curves.run import Run, first_round
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.processes.parameters import WINDOW
from asymdist.signatures import among
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import LOWER_TAIL_STEPS, RECIPES, unsimulated
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.sources.user_source import Serves, user_sources

_Result = TypeVar("_Result")


def resolver_for(given: LookupKeywords, grid: Grid, serves: Serves) -> Resolver:
    """The sources of a look-up: the exact ones, any table of the user's, and then ours."""
    engine = Engine(settings_of(given, grid.finite), given["progress"], LOWER_TAIL_STEPS)
    tables = user_sources(given["table"], serves)
    return Resolver.of(engine, *tables, shipped_law, if_unsimulated=unsimulated(given))


def looked_up(
    given: LongLookupKeywords, grid: Grid, serves: Serves, compute: Callable[[Resolver], _Result]
) -> _Result:
    """Compute a look-up's result, as a long run if the keywords ask for one."""
    if all(value is None for value in among(given, LongRunKeywords).values()):
        return compute(resolver_for(given, grid, serves))
    keywords: Any = {**given, "recipe": RECIPES[0]}
    run = Run.asked(keywords, grid, *user_sources(given["table"], serves), shipped_law)
    return dataclasses.replace(run, least_steps=LOWER_TAIL_STEPS).result(
        compute,
        lambda: {
            "command": "look-up",
            **grid.described(),
            "windows": WINDOW.read(given["windows"]),
        },
        first_round([0.01]),
    )


def array_of(name: str, given: Any) -> Floats:
    """Numbers of any shape, from an array, a scalar, or text as on the command line."""
    try:
        array = np.asarray(given.split(",") if isinstance(given, str) and "," in given else given)
    except ValueError:
        raise InputError(f"{name} must be a number or a regular array of numbers.") from None
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries; give numbers only.")
    if array.dtype.kind not in "fiu":
        if array.size > MAX_VALUES:
            raise InputError(f"{name} has over {MAX_VALUES:,} entries that are not plain numbers.")
        array = np.reshape([number(name, item) for item in array.ravel().tolist()], array.shape)
    if np.isnan(array).any():
        raise InputError(f"{name} is NaN; give a number.")
    return array.astype(float)
