"""The name and the parameters that a user's function declares by its signature."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from asymdist.errors import InputError
from asymdist.processes.parameters import COMMON, Parameter, own_parameter

_KINDS = {kind.__name__: kind for kind in (float, int, str, bool)}
_COUNTS = ("lags", "dim", "case")  # whole numbers, even without an annotation
# Results have these attributes, so an argument of such a name cannot be a parameter.
RESERVED = {
    *COMMON,
    *("statistic", "params", "of", "prob", "quantile", "se", "source", "value", "pvalue", "level"),
    *("method", "size", "max_size", "worst_c_x", "worst_window_c_x", "verdict", "repair", "g"),
    *("other_windows_verdict", "sentence", "alternative", "power", "nobs", "omega"),
    "fingerprint",
    *(f"{lower}critical_value{se}" for lower in ("", "lower_") for se in ("", "_se")),
}


def declared_by(
    arguments: Iterable[inspect.Parameter], examples: Mapping[str, Sequence[Any]]
) -> Iterator[Parameter]:
    """A parameter for each argument whose default is a number, a word, a truth value or absent."""
    for p in arguments:
        default = None if p.default is p.empty else p.default
        plain = p.default is p.empty or type(default) in _KINDS.values()
        if plain and is_named(p) and p.name not in RESERVED:
            hint = str(getattr(p.annotation, "__name__", p.annotation))
            kind = _KINDS.get(hint) or _KINDS.get(type(default).__name__, int)
            # A default of 0, say, does not tell whether values between whole ones make sense.
            real = any(type(value) is float for value in examples.get(p.name, ()))
            parameter = own_parameter(p.name, default, kind)
            whole = hint == "int" or (kind is int and p.name in _COUNTS)
            yield parameter._replace(continuous=parameter.continuous or real, whole=whole)


def is_named(argument: inspect.Parameter) -> bool:
    """Whether an argument can be given by its name."""
    return argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)


def arguments_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """A function's arguments; none if it is built into Python and does not show them."""
    try:
        return list(inspect.signature(function).parameters.values())
    except ValueError:
        return []


def name_of(function: Callable[..., Any], otherwise: str) -> str:
    """A function's name, as it may stand in results."""
    return re.sub(r"\W", "", getattr(function, "__name__", "")) or otherwise


def check_name(name: str | None) -> None:
    """Refuse a name that a user gives to a statistic, if it could not stand in every format."""
    if name is not None and not re.fullmatch(r"\w[\w .:()-]{0,79}", name):
        raise InputError(f"The name {name!r} must be up to 80 letters, digits and . : ( ) -")
