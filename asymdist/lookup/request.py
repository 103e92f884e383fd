"""What the three look-ups share: their sources, and the reading of arrays."""

from typing import Any

import numpy as np

from asymdist.arguments import MAX_VALUES, number
from asymdist.curves.keywords import LookupKeywords, settings_of
from asymdist.errors import InputError
from asymdist.floats import Floats
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import LOWER_TAIL_STEPS, unsimulated
from asymdist.sources.resolver import Resolver
from asymdist.sources.shipped import shipped_law
from asymdist.sources.user_source import Serves, user_sources


def resolver_for(given: LookupKeywords, serves: Serves) -> Resolver:
    """The sources of a look-up: the exact ones, any table of the user's, and then ours."""
    engine = Engine(settings_of(given), given["progress"], LOWER_TAIL_STEPS)
    tables = user_sources(given["table"], serves)
    return Resolver.of(engine, *tables, shipped_law, if_unsimulated=unsimulated(given))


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
