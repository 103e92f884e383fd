"""From the options that describe an alternative, to the departures from the null."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from asymdist.arguments import Names, Numbers, choice_list, number_list
from asymdist.errors import InputError
from asymdist.processes.alternatives import (
    ALTERNATIVES,
    LARGEST,
    Departure,
    Nuisance,
    NuisanceArguments,
)
from asymdist.statistics.law import Law


def read_departures(
    alternative: Names | None, g: Numbers | None, nuisance: NuisanceArguments
) -> list[Departure | None]:
    """A departure for each alternative and g. With neither, the null law, or Section 5.2's."""
    parameters = Nuisance.of(nuisance)
    if (alternative is None) != (g is None):
        raise InputError(
            f"alternative and g go together: name one of {', '.join(ALTERNATIVES)}, and give its "
            "size g."
        )
    if alternative is None or g is None:
        allowed = Departure(None, 0.0, Nuisance()).entering(("wald",))
        if stray := [name for name in parameters.changed if name not in allowed]:
            raise InputError(f"{stray[0]} belongs to an alternative; give alternative and g too.")
        return [Departure(None, 0.0, parameters) if parameters.changed else None]
    return [
        Departure(name, size, parameters)
        for name in choice_list("alternative", alternative, ALTERNATIVES)
        for size in read_sizes("g", g)
    ]


def read_sizes(name: str, given: Numbers) -> tuple[float, ...]:
    """Read values of g or of omega. A negative one reverses the coefficient's moves."""
    values = number_list(name, given)
    if (largest := max(values, key=math.fabs)) and abs(largest) > LARGEST:
        raise InputError(f"{name} must be at most {LARGEST:g} in size, but got {largest:g}.")
    return values


def idle_parameters(families: Iterable[Law], given: Mapping[str, Any]) -> list[str]:
    """A notice for each nuisance parameter that was given, and enters none of the laws."""
    entering: set[str] = set()
    for family in (family for family in families if family.definition.halves):
        departure = family.departure or Departure(None, 0.0, Nuisance())
        entering |= departure.entering(family.definition.halves)
    names = (name for name, value in given.items() if value is not None)
    return [f"{name} does not enter these laws." for name in names if name not in entering]
